"""Explore epidemic disparity scenarios. Only the names in `__all__` are public."""

from seirweb.api.brief import brief
from seirweb.api.check import check
from seirweb.api.data import data_status, fetch_data
from seirweb.api.experiments import experiment
from seirweb.api.herd import herd
from seirweb.api.hosting import serve, warm_up, worker
from seirweb.api.multipop import fit, simulate, whatif
from seirweb.api.network import network
from seirweb.api.projection import project
from seirweb.errors import InputError
from seirweb.studies.multipop.result import Result
from seirweb.studies.multipop.scenario import Scenario

__all__ = [
    "InputError",
    "Result",
    "Scenario",
    "brief",
    "check",
    "data_status",
    "experiment",
    "fetch_data",
    "fit",
    "herd",
    "network",
    "project",
    "serve",
    "simulate",
    "warm_up",
    "whatif",
    "worker",
]
