"""Twin experiments: fit synthetic deaths whose truth is known, and is no draw from the prior."""

from dataclasses import dataclass, replace
from statistics import fmean

import numpy as np
from validation_common import table

import seirweb
from seirweb.models.multipop.solver import solve
from seirweb.report.numbers import is_clear, ratio
from seirweb.studies.edits import edited
from seirweb.studies.multipop.fit import prior
from seirweb.studies.multipop.regions import stored
from seirweb.studies.multipop.run.conditions import conditions_of
from seirweb.studies.multipop.run.ensemble import Ensemble
from seirweb.studies.multipop.run.fit_report import barely_constrained
from seirweb.studies.multipop.run.forward import members_of
from seirweb.studies.multipop.scenario import Scenario
from seirweb.studies.multipop.scenario.observations import Observations
from seirweb.studies.statistics import Q05, Q95

SEEDS = range(20)
UNEQUAL, IDENTICAL, EQUAL_RATES = "Unequal groups", "Identical groups", "Equal rates, own ages"
REPORT_NOISE = 0.15
# The truth is a broken line. Each corner is drawn evenly from these days and levels of R_t(n).
_CORNERS = [
    ((0, 0), (2.6, 3.6)), ((14, 22), (2.4, 3.4)), ((28, 42), (0.55, 0.9)), ((70, 100), (0.55, 0.9)),
    ((115, 150), (0.75, 1.15)), ((165, 205), (0.75, 1.2)), ((225, 270), (1.0, 1.5)),
    ((311, 311), (0.8, 1.4)),
]  # fmt: skip


@dataclass(frozen=True)
class Outcome:
    rt_covered: float  # over the constrained days of every group
    rt_width: float  # the median of q95 over q05
    # For each group with enough deaths to be compared with the largest.
    ratio_covered: list[bool]
    gap_claimed: list[bool]
    infections_covered: bool  # the whole region's


def section() -> str:
    runs = {
        kind: [_outcome(kind, seed) for seed in SEEDS] for kind in (UNEQUAL, IDENTICAL, EQUAL_RATES)
    }
    covered = {kind: fmean(run.rt_covered for run in found) for kind, found in runs.items()}
    claims = {kind: sum(any(run.gap_claimed) for run in found) for kind, found in runs.items()}
    header = [
        "Truth", "R_t(n) covered (worst twin)", "Band's top ÷ bottom", "Rate ratios covered",
        "Twins with a gap reported", "Total infections covered",
    ]  # fmt: skip
    rows = [
        [
            kind,
            f"{covered[kind]:.0%} ({min(run.rt_covered for run in found):.0%})",
            f"{np.median([run.rt_width for run in found]):.2f}",
            f"{np.mean([hit for run in found for hit in run.ratio_covered]):.0%}",
            f"{claims[kind]} of {len(found)}",
            f"{sum(run.infections_covered for run in found)} of {len(found)}",
        ]
        for kind, found in runs.items()
    ]
    return table(header, rows)


def _outcome(kind: str, seed: int) -> Outcome:
    rng = np.random.default_rng([seed, len(kind)])
    scenario = blank_twin(kind)
    truth = true_members(scenario, kind, rng)
    runs = true_curves(scenario, truth)
    observations = death_reports(scenario, runs["deaths"][..., 0], rng)
    result = seirweb.fit(edited(scenario, {"observations": observations}), seed=seed)

    constrained = np.ones(scenario.days, dtype=bool)
    for first, last, _ in barely_constrained(result.scenario, result.fit):
        constrained[scenario.day(first) : scenario.day(last) + 1] = False
    low, high = result.bands["rt"][[Q05, Q95]][:, constrained, :-1]
    true_rt = truth.rt[constrained, :, 0]
    true_rates = _attack(scenario, truth)[:, 0]
    groups = result.summary["groups"]
    ratios = [
        (groups[name]["infection_rate_ratio"], true_rates[n] / true_rates[0])
        for n, name in enumerate(scenario.names)
        if n and name in result.sound_groups
    ]
    total = groups["All"]["infections"]
    return Outcome(
        rt_covered=float(np.mean((low <= true_rt) & (true_rt <= high))),
        rt_width=float(np.median(high / low)),
        ratio_covered=[found["q05"] <= true <= found["q95"] for found, true in ratios],
        gap_claimed=[is_clear(found, ratio, 1.0) for found, _ in ratios],
        infections_covered=total["q05"] <= runs["infections"][-1].sum() <= total["q95"],
    )


def blank_twin(kind: str) -> Scenario:
    """Connecticut's people and dates. Its first group is the largest."""
    labels = {"region": "", "name": "Synthetic twin", "synthetic": True, "calibration": None}
    scenario = edited(stored.load("CT").scenario, labels)
    if kind != UNEQUAL:  # Any mixing would infect a small group faster than a large one.
        scenario = edited(scenario, {"mixing": {"before": 0, "lockdown": 0, "reopened": 0}})
    if kind != IDENTICAL:
        return scenario
    ages = scenario.populations.sum(axis=0) / scenario.populations.sum()
    groups = [{"name": g.name, "population": (g.size * ages).tolist()} for g in scenario.groups]
    return edited(scenario, {"groups": groups})


def true_members(scenario: Scenario, kind: str, rng: np.random.Generator) -> Ensemble:
    days, count = np.arange(scenario.days), len(scenario.groups)
    corners = np.array([[rng.uniform(*limits) for limits in corner] for corner in _CORNERS])
    rt = np.tile(np.interp(days, *corners.T)[:, None], count)
    infectious = scenario.populations.sum(axis=1) * 5e-5 * 2 ** rng.uniform(-1, 1)
    cfr = np.full(count, scenario.groups[0].cfr * rng.uniform(0.9, 1.1))
    if kind == UNEQUAL:  # Each group steps to a factor of its own at the lockdown, and again later.
        for day in (scenario.turns[0], rng.integers(100, 220)):
            rt[day:, 1:] *= rng.uniform(0.92, 1.2, count - 1)
        infectious *= 2 ** rng.uniform(-0.7, 0.7, count)
        cfr *= rng.uniform(0.9, 1.1, count)
    centre = prior.median(scenario, 1)
    truth = replace(
        centre,
        rt=rt[..., None],
        exposed=2 * infectious[:, None],
        infectious=infectious[:, None],
        cfr=cfr[:, None],
        times=centre.times * rng.uniform(0.9, 1.1, centre.times.shape),
        early_fatality=3 ** rng.uniform(0, 1, 1),
    )
    return _with_equal_rates(scenario, truth) if kind == EQUAL_RATES else truth


def _with_equal_rates(scenario: Scenario, truth: Ensemble) -> Ensemble:
    """Scale each group's R_t(n), by bisection, until it ends as infected as the first group."""
    low, high = np.full((2, len(scenario.groups), 1), [[[0.1]], [[2.0]]])
    low[0] = high[0] = 1
    for _ in range(20):
        middle = (low + high) / 2
        rates = _attack(scenario, replace(truth, rt=truth.rt * middle))
        low, high = np.where(rates < rates[0], [middle, high], [low, middle])
    assert np.allclose(rates, rates[0], rtol=0.02)
    return replace(truth, rt=truth.rt * middle)


def true_curves(scenario: Scenario, truth: Ensemble) -> dict[str, np.ndarray]:
    return solve(conditions_of(scenario), members_of(scenario, truth), ["deaths", "infections"])


def _attack(scenario: Scenario, truth: Ensemble) -> np.ndarray:
    return (
        true_curves(scenario, truth)["infections"][-1] / scenario.populations.sum(axis=1)[:, None]
    )


def death_reports(scenario: Scenario, deaths: np.ndarray, rng: np.random.Generator) -> Observations:
    """Sundays and Wednesdays from 12 April, like the tracker, with noise that all groups share."""
    days = [day for day in range(45, scenario.days) if day % 7 in (3, 6)]
    noise = rng.gamma(REPORT_NOISE**-2, REPORT_NOISE**2, (len(days), 1))
    totals = rng.poisson(noise * np.diff(deaths[days], axis=0, prepend=0)).cumsum(axis=0)
    return Observations(
        source="synthetic reports, drawn from the model",
        dates=tuple(scenario.dates[day] for day in days),
        deaths=dict(zip(scenario.names, totals.T.tolist(), strict=True)),
    )
