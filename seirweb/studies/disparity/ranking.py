"""Every lever moved one step at a time, and what that does to the gap."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

import numpy as np

from seirweb.errors import InputError
from seirweb.models.multipop.solver import available_threads, solve_by_age
from seirweb.studies.disparity.burden import Burden
from seirweb.studies.disparity.panel import Panel
from seirweb.studies.disparity.presets import scaled_mixing, scalings
from seirweb.studies.edits import edited
from seirweb.studies.multipop.contacts import PERIODS
from seirweb.studies.multipop.edits import as_what_if
from seirweb.studies.multipop.ensemble import Ensemble
from seirweb.studies.multipop.forward import members_of, setting_of
from seirweb.studies.multipop.scenario import Scenario

FACTOR = 0.9
DAYS = 7
MOST_MEMBERS, FEWEST_MEMBERS = 256, 16
# Runs × members × groups × days: what all 256 members of a state with eight groups need.
MOST_CELLS = 50_000_000


@dataclass(frozen=True, eq=False)
class Step:
    """A lever's move, and what it changes in each member."""

    path: str
    value: Any
    gap: np.ndarray  # in deaths; below zero is narrower
    deaths: np.ndarray  # in all groups


@dataclass(frozen=True, eq=False)
class Ranking:
    """The gap is the excess deaths of `groups`, or their shortfall if no group has an excess."""

    groups: list[str]
    is_excess: bool
    gap: np.ndarray  # in each member, before any step
    steps: list[Step]  # the largest median change in the gap first


def rank(panel: Panel) -> Ranking:
    """Steps start from the result's own settings, so a what-if shows what is left to gain."""
    scenario = as_what_if(_without_data(panel.result.scenario))
    moves = {
        path: (value, moved)
        for path, value in _moves(scenario, panel.reference_name)
        if (moved := _moved(scenario, {path: value}))
    }
    # Fatality feeds back into nothing, so one run shows each group's own CFR lever at once.
    shared = {
        field: edited(scenario, {p: value for p, (value, _) in moves.items() if p.endswith(field)})
        for field in (".cfr", ".cfr_spread")
    }
    if scenario.what_if and scenario.what_if.cfr_as:
        shared = {}  # One group's lever now moves them all.
    own = {path: moved for path, (_, moved) in moves.items() if not path.endswith(tuple(shared))}
    affordable = MOST_CELLS // ((len(own) + 3) * len(panel.names) * scenario.days)
    ensemble = panel.result.ensemble.first(int(np.clip(affordable, FEWEST_MEMBERS, MOST_MEMBERS)))

    start = _burden(scenario, ensemble)  # Also compiles the kernel, which a pool must not.
    with ThreadPoolExecutor(available_threads()) as pool:
        runs = own | shared
        burdens = dict(
            zip(runs, pool.map(lambda s: _burden(s, ensemble), runs.values()), strict=True)
        )

    above = [n for n in panel.others if np.nanmedian(panel.excess_deaths[n]) > 0]
    chosen, sign = above or panel.others, 1 if above else -1

    def gap_in(burden: Burden) -> np.ndarray:
        return sign * burden.excess_deaths(panel.reference)[chosen].sum(axis=0)

    gap, steps = gap_in(start), []
    for path, (value, _) in moves.items():
        burden = burdens[path] if path in own else _one_group(start, burdens, path)
        deaths = (burden.total("deaths") - start.total("deaths")).sum(axis=0)
        steps.append(Step(path, value, gap_in(burden) - gap, deaths))
    steps.sort(key=_size, reverse=True)
    return Ranking([panel.names[n] for n in chosen], bool(above), gap, steps)


def _moves(scenario: Scenario, reference: str) -> Iterator[tuple[str, Any]]:
    """Dates a week towards a longer lockdown, numbers 10% lower, and switches the other way."""
    if scenario.lockdown and scenario.reopening:
        yield "lockdown", (scenario.lockdown - timedelta(DAYS)).isoformat()
        yield "reopening", (scenario.reopening + timedelta(DAYS)).isoformat()
    for kind in ("dap", "ndap"):
        for path, value in scalings(scenario, kind):
            yield f"contacts.{kind}.{path}", FACTOR * value
    for period in PERIODS:
        yield f"mixing.{period}", scaled_mixing(scenario, period, FACTOR)
    for index, group in enumerate(scenario.groups):
        yield f"groups.{index}.dap", not group.dap
        yield f"groups.{index}.cfr", FACTOR * group.cfr
        yield f"groups.{index}.cfr_spread", FACTOR * group.cfr_spread
    for switch in ("rt_cap", "cfr_as"):
        yield f"what_if.{switch}", None if getattr(scenario.what_if, switch) else reference


def _moved(scenario: Scenario, changes: dict[str, Any]) -> Scenario | None:
    try:
        return edited(scenario, changes)
    except InputError:  # No room for the step, such as a lockdown before the start.
        return None


def _without_data(scenario: Scenario) -> Scenario:
    """A forward run reads none of it, and validating it for each lever would take longest."""
    blank: dict[str, Any] = {"observations": None, "truth": None}
    if scenario.what_if:
        baseline = {"baseline": _without_data(scenario.baseline)}
        blank["what_if"] = scenario.what_if.model_copy(update=baseline)
    return scenario.model_copy(update=blank)


def _burden(scenario: Scenario, ensemble: Ensemble) -> Burden:
    with np.errstate(invalid="ignore", over="ignore"):  # Such members come out as NaN.
        members = members_of(scenario, ensemble)
    _, by_age = solve_by_age(setting_of(scenario), members, threads=1)
    sound = np.isfinite(by_age["deaths"]).all(axis=(0, 1))
    kept = {name: np.where(sound, values, np.nan) for name, values in by_age.items()}
    return Burden(scenario.populations, **kept)


def _one_group(start: Burden, burdens: dict[str, Burden], path: str) -> Burden:
    """`start`, with one group's deaths from the run that moved this lever for every group."""
    _, index, field = path.split(".")
    deaths = start.deaths.copy()
    deaths[int(index)] = burdens[f".{field}"].deaths[int(index)]
    return Burden(start.people, start.infections, deaths)


def _size(step: Step) -> float:
    finite = step.gap[np.isfinite(step.gap)]
    return abs(float(np.median(finite))) if len(finite) else 0.0
