"""Results that need not be computed again: those that ship, and this machine's own ensembles.

What ships holds our runs and none of the county's counts.
"""

import json
from contextlib import suppress
from functools import cache
from pathlib import Path

from seirweb import atomic, paths
from seirweb.errors import InputError
from seirweb.studies.network import archive, presets
from seirweb.studies.network.ensemble import Ensemble
from seirweb.studies.network.scenario import Scenario
from seirweb.studies.network.tallies import Runs

FOLDER = paths.DATA / "network"
BASIS, ENSEMBLE = "basis.json", "ensemble.npz"
CODES = tuple(presets.PAPER_LABELS)
_CACHE, _CACHED = "network-ensembles", 50


def ensemble(scenario: Scenario) -> Ensemble | None:
    return _shipped_ensemble() if _ships(scenario) else remembered(Ensemble, scenario)


def remembered(kind: type[archive.Record], scenario: Scenario) -> archive.Record | None:
    with suppress(OSError, InputError):
        return archive.unpack(kind, _cached(scenario).read_bytes(), ENSEMBLE)
    return None


def runs(scenario: Scenario) -> Runs | None:
    for code in CODES if _ships(scenario) else ():
        if presets.load(code).what_if == scenario.what_if:
            return runs_of_preset(code)
    return None


def runs_of_preset(code: str) -> Runs:
    return archive.unpack(Runs, (FOLDER / f"{code}.npz").read_bytes(), code)


def remember(scenario: Scenario, found: object) -> None:
    """Cache an ensemble, so that a what-if does not repeat its calibration. The oldest go."""
    with suppress(OSError, InputError):
        folder = paths.private_folder(_CACHE)
        atomic.write({_cached(scenario): archive.pack(found)})
        for file in sorted(folder.glob("*.npz"), key=lambda file: file.stat().st_mtime)[:-_CACHED]:
            file.unlink()


def _ships(scenario: Scenario) -> bool:
    return scenario.basis == json.loads((FOLDER / BASIS).read_bytes())


@cache
def _shipped_ensemble() -> Ensemble:
    return archive.unpack(Ensemble, (FOLDER / ENSEMBLE).read_bytes(), ENSEMBLE)


def _cached(scenario: Scenario) -> Path:
    return paths.home() / _CACHE / f"{scenario.basis_digest}.npz"
