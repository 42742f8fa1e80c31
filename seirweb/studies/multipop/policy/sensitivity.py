"""The main study's levers all moved at once, and their partial rank correlations (PRCC)."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from seirweb.errors import InputError
from seirweb.inference.sensitivity import prcc, sobol
from seirweb.memory import remembered
from seirweb.studies.edits import edited
from seirweb.studies.multipop.gaps.gaps import Gaps
from seirweb.studies.multipop.policy.drafts import burden_of, without_data
from seirweb.studies.multipop.policy.levers import DAYS, FACTOR, Lever, as_json, levers_of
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
    levers, members, runs = _chosen(scenario), result.ensemble.first(MEMBERS), []
    outside = outside_of(scenario, members)
    for sample in sobol(-np.ones(len(levers)), np.ones(len(levers)), SAMPLES, seed=1):
        changes = {
            lever.path: as_json(lever.moved(factor=1 + SPREAD * by, days=round(DAYS * by)))
            for lever, by in zip(levers, sample, strict=True)
        }
        with suppress(InputError):  # Such as a lockdown before the start.
            runs.append((sample, burden_of(edited(scenario, changes), members, outside)))
    return [lever.path for lever in levers], runs


def _chosen(scenario: Scenario) -> list[Lever]:
    largest = np.argsort([-group.size for group in scenario.groups])[:_MOST_GROUPS]
    levers = levers_of(scenario, "date", "scale", "mixing", "cfr").values()
    return [lever for lever in levers if lever.group is None or lever.group in largest]
