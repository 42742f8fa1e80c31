"""Every lever moved one step at a time, and what that does to the gap."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from seirweb.errors import InputError
from seirweb.memory import remembered
from seirweb.studies.edits import Changes, edited, value_at
from seirweb.studies.multipop.gaps.gaps import Gaps
from seirweb.studies.multipop.policy.drafts import burden_of, without_data
from seirweb.studies.multipop.policy.levers import as_json, levers_of
from seirweb.studies.multipop.policy.readings import SWITCHES
from seirweb.studies.multipop.run.burden import Burden
from seirweb.studies.multipop.run.ensemble import Ensemble
from seirweb.studies.multipop.run.forward import outside_of
from seirweb.studies.multipop.run.result import Result
from seirweb.studies.multipop.scenario import Scenario
from seirweb.studies.multipop.scenario.edits import as_what_if, settings_of
from seirweb.studies.statistics import estimate
from seirweb.threads import mapped

MOST_MEMBERS, FEWEST_MEMBERS = 256, 16
# Runs × members × groups × days, with mixing's cost: enough for 256 members of any stored fit.
MOST_WORK = 60_000_000
_MIXING_DOUBLES_AT = 30  # groups


@dataclass(frozen=True, eq=False)
class Step:
    """A lever's move, and what it changes in each member."""

    path: str
    value: Any
    gap: np.ndarray  # in deaths or admissions; below zero is narrower
    total: np.ndarray  # in all groups


@dataclass(frozen=True, eq=False)
class Ranking:
    """The gap is the excess outcomes of `groups`, or their shortfall if no group has an excess."""

    groups: list[str]
    is_excess: bool
    gap: np.ndarray  # in each member, before any step
    steps: list[Step]  # the largest median change in the gap first


def rank(gaps: Gaps) -> Ranking:
    """The levers by their effect on the gap, each moved from the result's own settings.

    Making exposure or severity equal is left out where the data cannot say what it would do.
    """
    moves, start, burdens = _moved(gaps.result)
    if gaps.result.divides_gaps:
        switches, switched = _switched(gaps.result, gaps.reference_name)
        moves, burdens = moves | switches, burdens | switched
    sound = [n for n in gaps.others if gaps.names[n] in gaps.result.sound_groups] or gaps.others
    above = [n for n in sound if np.nanmedian(gaps.excess[n]) > 0]
    chosen, sign = above or sound, 1 if above else -1

    def gap_in(burden: Burden) -> np.ndarray:
        return sign * burden.excess(gaps.reference)[chosen].sum(axis=0)

    gap, steps = gap_in(start), []
    for path, burden in burdens.items():
        total = (burden.total() - start.total()).sum(axis=0)
        steps.append(Step(path, moves[path], gap_in(burden) - gap, total))
    steps.sort(key=lambda step: -abs(estimate(step.gap)["q50"]))
    return Ranking([gaps.names[n] for n in chosen], bool(above), gap, steps)


@remembered  # Another tab, or another reference group, then needs none of these runs again.
def _moved(result: Result) -> tuple[Changes, Burden, dict[str, Burden]]:
    """The moves, the burden before any, and that after each that there is room for."""
    scenario = as_what_if(without_data(result.scenario))
    # Fatality feeds back into nothing, so one run can move every group's own CFR lever at once.
    tied = scenario.what_if and scenario.what_if.cfr_as
    moves: Changes = {}
    batches: dict[str, Changes] = {}
    for path, lever in levers_of(scenario).items():
        if lever.allows(value := lever.stepped()):
            moves[path] = as_json(value)
            shared = lever.kind in ("cfr", "cfr_spread") and not tied
            batches.setdefault(lever.kind if shared else path, {})[path] = moves[path]
    groups = len(scenario.groups)
    cost = (
        (len(batches) + len(SWITCHES)) * scenario.days * groups * (1 + groups / _MIXING_DOUBLES_AT)
    )
    ensemble = result.ensemble.first(int(np.clip(MOST_WORK / cost, FEWEST_MEMBERS, MOST_MEMBERS)))
    # This also compiles the kernel, which must not happen in a pool of threads.
    start = burden_of(scenario, ensemble, outside_of(scenario, ensemble))
    return moves, start, _after(scenario, ensemble, start, batches.values())


@remembered
def _switched(result: Result, reference: str) -> tuple[Changes, dict[str, Burden]]:
    """The same for the levers that give other groups the reference's values."""
    scenario, start = as_what_if(without_data(result.scenario)), _moved(result)[1]
    now = settings_of(scenario)
    moves = {path: None if value_at(now, path) else reference for path in SWITCHES}
    ensemble = result.ensemble.first(start.outcomes.shape[-1])
    return moves, _after(scenario, ensemble, start, [dict([move]) for move in moves.items()])


def _after(
    scenario: Scenario, ensemble: Ensemble, start: Burden, batches: Iterable[Changes]
) -> dict[str, Burden]:
    outside = outside_of(scenario, ensemble)

    def run(changes: Changes) -> dict[str, Burden]:
        try:
            burden = burden_of(edited(scenario, changes), ensemble, outside)
        except InputError:  # Such as a CFR too high for the oldest residents.
            return {}
        if len(changes) == 1:
            return dict.fromkeys(changes, burden)
        return {path: _one_group(start, burden, int(path.split(".")[1])) for path in changes}

    return dict(item for done in mapped(run, batches) for item in done.items())


def _one_group(start: Burden, moved: Burden, group: int) -> Burden:
    outcomes = start.outcomes.copy()
    outcomes[group] = moved.outcomes[group]
    return Burden(start.people, start.infections, outcomes)
