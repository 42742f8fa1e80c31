"""Explore epidemic disparity scenarios. Only the names in `__all__` are public."""

from seirweb.api import data_status, fetch_data, fit, serve, simulate, whatif
from seirweb.errors import InputError
from seirweb.studies.multipop.result import Result
from seirweb.studies.multipop.scenario import Scenario

__all__ = [
    "InputError",
    "Result",
    "Scenario",
    "data_status",
    "fetch_data",
    "fit",
    "serve",
    "simulate",
    "whatif",
]
