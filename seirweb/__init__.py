"""Explore epidemic disparity scenarios. Only the names in `__all__` are public."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from seirweb.api.brief import brief
    from seirweb.api.check import check
    from seirweb.api.data import data_status, fetch_data
    from seirweb.api.experiments import experiment
    from seirweb.api.herd import herd
    from seirweb.api.hosting import serve, warm_up, worker
    from seirweb.api.load import load
    from seirweb.api.multipop import fit, simulate, whatif
    from seirweb.api.network import network
    from seirweb.api.projection import project
    from seirweb.errors import InputError
    from seirweb.studies.multipop.run.result import Result
    from seirweb.studies.multipop.scenario import Scenario

    __version__: str

__all__ = [
    "InputError",
    "Result",
    "Scenario",
    "__version__",
    "brief",
    "check",
    "data_status",
    "experiment",
    "fetch_data",
    "fit",
    "herd",
    "load",
    "network",
    "project",
    "serve",
    "simulate",
    "warm_up",
    "whatif",
    "worker",
]

# Each is imported on first use, as every job is a new process that needs few of them.
_MODULES = {
    "api.brief": ("brief",),
    "api.check": ("check",),
    "api.data": ("data_status", "fetch_data"),
    "api.experiments": ("experiment",),
    "api.herd": ("herd",),
    "api.hosting": ("serve", "warm_up", "worker"),
    "api.load": ("load",),
    "api.multipop": ("fit", "simulate", "whatif"),
    "api.network": ("network",),
    "api.projection": ("project",),
    "errors": ("InputError",),
    "studies.multipop.run.result": ("Result",),
    "studies.multipop.scenario": ("Scenario",),
}


def __getattr__(name: str) -> Any:
    if name == "__version__":  # Kept, since Dash asks for it with every figure.
        return globals().setdefault(name, import_module("importlib.metadata").version("seirweb"))
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"seirweb.{module}"), name)
    raise AttributeError(f"module 'seirweb' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
