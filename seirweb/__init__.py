"""Explore epidemic disparity scenarios. Only the names in `__all__` are public."""

from seirweb.api.brief import brief
from seirweb.api.data import data_status, fetch_data
from seirweb.api.hosting import serve
from seirweb.api.multipop import fit, simulate, whatif
from seirweb.errors import InputError
from seirweb.studies.multipop.result import Result
from seirweb.studies.multipop.scenario import Scenario

__all__ = [
    "InputError",
    "Result",
    "Scenario",
    "brief",
    "data_status",
    "fetch_data",
    "fit",
    "serve",
    "simulate",
    "whatif",
]
