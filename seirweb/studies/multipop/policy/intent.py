"""Which way a what-if's changes push, from what its levers mean and not from running it."""

from collections.abc import Iterator
from datetime import date
from fnmatch import fnmatchcase
from typing import Any

import numpy as np

from seirweb.studies.edits import value_at
from seirweb.studies.multipop.scenario import Scenario
from seirweb.studies.multipop.scenario.edits import changes_made, settings_of

PROTECTS, EXPOSES = -1, 1
# What a higher number or a later date does. Those that only say when or for whom do neither.
_RAISING = {
    "lockdown": EXPOSES,
    "reopening": PROTECTS,
    "contacts.*dap.*": EXPOSES,
    "mixing.before": EXPOSES,
    "mixing.lockdown": EXPOSES,
    "mixing.reopened": EXPOSES,
    "disease.immune": PROTECTS,
    "groups.*.coverage*": PROTECTS,
    "vaccination.start": EXPOSES,
    "vaccination.delay": EXPOSES,
    "vaccination.against_*": PROTECTS,
    "vaccination.extra_doses": PROTECTS,
    "vaccination.first_groups": 0,
    "vaccination.oldest_first": 0,
    "what_if.intervention.strength": PROTECTS,
    "what_if.intervention.*": 0,
}


def intent(scenario: Scenario) -> int:
    """PROTECTS or EXPOSES if every change does; 0 if they differ, or if one could do either."""
    before, pushes = settings_of(scenario.baseline), set[int]()
    for path, value in changes_made(scenario).items():
        pushes.update(_pushes(path, value_at(before, path), value))
    return pushes.pop() if len(pushes) == 1 else 0


def _pushes(path: str, before: Any, after: Any) -> Iterator[int]:
    raising = next((way for pattern, way in _RAISING.items() if fnmatchcase(path, pattern)), None)
    if path == "what_if.rt_cap":
        yield PROTECTS
    elif raising is None:
        yield from (PROTECTS, EXPOSES)
    elif raising:
        moves = np.sign(_numbers(after) - _numbers(before))
        if moves.ndim == 2:  # A matrix of mixing has ones here, where a single number has none.
            np.fill_diagonal(moves, 0)
        yield from (raising * int(move) for move in np.unique(moves) if move)


def _numbers(value: Any) -> np.ndarray:
    return np.array(date.fromisoformat(value).toordinal() if isinstance(value, str) else value)
