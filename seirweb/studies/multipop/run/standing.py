"""Whether each group's estimate can be relied on. Sentences speak only of the sound groups."""

from typing import Literal

import numpy as np

from seirweb.studies.multipop.evidence.likelihood import outcome_reports
from seirweb.studies.multipop.evidence.periods import periods_of, repaired
from seirweb.studies.multipop.scenario import Scenario
from seirweb.studies.statistics import UNSTABLE_BELOW
from seirweb.studies.validation import Frozen

# The model misses a total if it is off by this factor and by this many Poisson standard deviations.
MISSED_FACTOR, MISSED_SDS = 1.25, 2.5
# A few records misclassed from a large group can swamp a small one. That is suspected in a group
# under this share of residents, which may be half infected and at this multiple of the others.
SMALL_SHARE, FAR_ABOVE = 0.05, 2.5


class Standing(Frozen):
    """A group's standing. The reason quotes no reported count, so a stored fit can carry it."""

    status: Literal["sound", "unstable", "not followed"] = "sound"
    reason: str = ""  # completes "... because"


def standings_of(
    scenario: Scenario, totals: np.ndarray, infections: np.ndarray, *, is_fitted: bool
) -> tuple[Standing, ...]:
    """Each group's, from its mean running total of the outcome (days, G) and infections (G, M)."""
    outcome = scenario.outcome
    reported = _against_reports(scenario, totals) if is_fitted else {}
    implausible = _implausible(scenario, infections) if is_fitted else set()
    few = Standing(status="unstable", reason=f"the model gives it under {UNSTABLE_BELOW} {outcome}")
    swamped = Standing(
        status="not followed",
        reason=f"the model can reach its {outcome} only by infecting an implausible share of it; "
        f"its {outcome} and its residents may be classed in different ways",
    )
    found = []
    for index, name in enumerate(scenario.names):
        standing = reported.get(name, few if totals[-1, index] < UNSTABLE_BELOW else Standing())
        found.append(swamped if standing.status == "sound" and name in implausible else standing)
    return tuple(found)


def _against_reports(scenario: Scenario, model: np.ndarray) -> dict[str, Standing]:
    if scenario.observations is None:
        return {}
    reports, outcome = outcome_reports(scenario), scenario.outcome
    totals, zero = reports.latest(scenario.data_end), f"its reported {outcome} are zero"
    least, most = reports.bounds(scenario.data_end)
    exact = periods_of(scenario, reports, repaired(scenario, reports)[0])

    def standing(name: str, modelled: np.ndarray) -> Standing:
        if name not in totals:
            reason = f"its {outcome} are not reported, so it rests on assumptions alone"
            return Standing(status="not followed", reason=reason)
        if periods := exact.get(name):
            expected, counted = periods.modelled(modelled).sum(), periods.counts.sum()
            if _misses(expected, counted):
                side = "fewer" if expected < counted else "more"
                reason = f"the model gives it far {side} {outcome} than were reported"
                reason = reason if totals[name] else zero
                return Standing(status="not followed", reason=reason)
        is_suppressed = (least[name] < most[name]).any()
        if is_suppressed and not (periods and periods.counts.sum()):
            reason = f"every count of its {outcome} above zero is suppressed"
        elif not totals[name]:
            reason = zero
        elif totals[name] < UNSTABLE_BELOW:
            has = "may have" if is_suppressed else "has"
            reason = f"it {has} under {UNSTABLE_BELOW} {outcome}"
        else:
            return Standing()
        return Standing(status="unstable", reason=reason)

    return {name: standing(name, model[:, n]) for n, name in enumerate(scenario.names)}


def _misses(expected: float, counted: float) -> bool:
    low, high = sorted((expected, counted))
    return bool(high > MISSED_FACTOR * low and 2 * (np.sqrt(high) - np.sqrt(low)) > MISSED_SDS)


def _implausible(scenario: Scenario, infections: np.ndarray) -> set[str]:
    sizes = scenario.populations.sum(axis=1)
    middle, high = np.nanquantile(infections, [0.5, 0.95], axis=1)
    others = (middle.sum() - middle) / np.maximum(sizes.sum() - sizes, 1)
    is_small = sizes < SMALL_SHARE * sizes.sum()
    suspect = is_small & (high > sizes / 2) & (middle / sizes > FAR_ABOVE * others)
    return {name for name, flag in zip(scenario.names, suspect, strict=True) if flag}
