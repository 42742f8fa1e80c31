"""The main study's levers all moved at once, and their partial rank correlations (PRCC)."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from functools import partial
from typing import Any

import numpy as np

from seirweb.errors import InputError
from seirweb.inference.sensitivity import prcc, sobol
from seirweb.memory import remembered
from seirweb.studies.edits import edited
from seirweb.studies.multipop.gaps.gaps import Gaps
from seirweb.studies.multipop.policy.drafts import burden_of, without_data
from seirweb.studies.multipop.policy.presets import scaled_mixings
from seirweb.studies.multipop.policy.ranking import DAYS, FACTOR
from seirweb.studies.multipop.run.burden import Burden
from seirweb.studies.multipop.run.forward import outside_of
from seirweb.studies.multipop.run.result import Result
from seirweb.studies.multipop.scenario import Scenario
from seirweb.studies.multipop.scenario.edits import as_what_if

SAMPLES, MEMBERS = 128, 16
SPREAD = 1 - FACTOR
_MOST_GROUPS = 8  # whose fatality moves: the largest


@dataclass(frozen=True, eq=False)
class Correlations:
    paths: list[str]
    samples: int  # those that the scenario allows
    total: np.ndarray  # (levers,) with all deaths or admissions
    gap: np.ndarray  # with the other groups' outcomes beyond the reference's rate at each age


def correlate(gaps: Gaps) -> Correlations | None:
    """How outcomes follow levers moved all at once; None if they are too near their limits."""
    paths, runs = _runs(gaps.result)
    inputs, outputs = [], []
    for sample, burden in runs:
        totals = np.array([burden.total(), burden.excess(gaps.reference)]).sum(1)
        if np.isfinite(totals).any():
            inputs.append(sample)
            outputs.append(np.nanmedian(totals, axis=1))
    if len(inputs) < SAMPLES // 4:
        return None
    return Correlations(paths, len(inputs), *prcc(np.array(inputs), np.array(outputs)))


@remembered  # Another tab, or another reference group, then needs none of these runs again.
def _runs(result: Result) -> tuple[list[str], list[tuple[np.ndarray, Burden]]]:
    """The levers' paths, and each sample that the scenario allows with its burden."""
    scenario = as_what_if(without_data(result.scenario))
    moves, members, runs = dict(_moves(scenario)), result.ensemble.first(MEMBERS), []
    outside = outside_of(scenario, members)
    for sample in sobol(-np.ones(len(moves)), np.ones(len(moves)), SAMPLES, seed=1):
        changes = {path: move(by) for (path, move), by in zip(moves.items(), sample, strict=True)}
        with suppress(InputError):  # Such as a lockdown before the start.
            runs.append((sample, burden_of(edited(scenario, changes), members, outside)))
    return list(moves), runs


def _moves(scenario: Scenario) -> Iterator[tuple[str, Callable[[float], Any]]]:
    """Each lever's value, as a function of a number from −1 to 1."""
    if scenario.lockdown and scenario.reopening:
        yield "lockdown", partial(_shifted, scenario.lockdown)
        yield "reopening", partial(_shifted, scenario.reopening)
    for kind in ("dap", "ndap"):
        yield f"contacts.{kind}.scale", partial(_scaled, getattr(scenario.contacts, kind).scale)
    for path in scaled_mixings(scenario, 1):
        yield path, partial(_mixing, scenario, path)
    sizes = [-group.size for group in scenario.groups]
    for index in sorted(np.argsort(sizes)[:_MOST_GROUPS].tolist()):
        yield f"groups.{index}.cfr", partial(_scaled, scenario.groups[index].cfr)


def _shifted(day: date, by: float) -> str:
    return (day + timedelta(days=round(DAYS * by))).isoformat()


def _scaled(value: float, by: float) -> float:
    return value * (1 + SPREAD * by)


def _mixing(scenario: Scenario, path: str, by: float) -> Any:
    return scaled_mixings(scenario, _scaled(1, by))[path]
