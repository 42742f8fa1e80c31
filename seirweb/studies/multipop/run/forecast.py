"""Fit up to a date, and carry each member on beyond it."""

from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd

from seirweb.errors import InputError
from seirweb.inference import scores
from seirweb.inference.counts import with_noise
from seirweb.measures import OUTCOMES
from seirweb.models.multipop.solver import solve
from seirweb.studies.base import ALL
from seirweb.studies.edits import edited
from seirweb.studies.multipop.fit.prior import KNOT_DAYS
from seirweb.studies.multipop.run.conditions import conditions_of
from seirweb.studies.multipop.run.ensemble import Ensemble
from seirweb.studies.multipop.run.forward import first_draft_in_a_fit, members_of
from seirweb.studies.multipop.scenario import Scenario
from seirweb.studies.multipop.scenario.model import MAX_DAYS

MAX_FORECAST_DAYS = 365
_DRAWS = 4  # of the reporting noise for each member, to steady the outer quantiles


@dataclass(frozen=True)
class Easing:
    """How R_t(n) carries on where no report bears on it.

    People respond to a wave and relax in a lull, so growth and decline fade.
    """

    lead: int  # days before the last report at which it begins
    fading_days: float
    step: float  # the sd of a day's step in log R_t(n); each group adds its own, of half this


# The last days' infections have not been reported yet. Left to the prior, they come out too many.
# These settings scored best in the states that docs/validation.md names as used for choosing.
WITH_CASES, WITH_DEATHS = Easing(14, 7.0, 0.04), Easing(21, 7.0, 0.04)
UNREVISED = Easing(0, 14.0, 0.05)
# This scored best in the seasons that docs/seasons.md names as used for choosing.
IN_SEASON = Easing(9, 28.0, 0.03)


def easing_for(scenario: Scenario, *, has_cases: bool) -> Easing:
    if scenario.disease.is_seasonal and scenario.outcome == "admissions":
        return IN_SEASON
    if not scenario.is_revised:
        return UNREVISED
    return WITH_CASES if has_cases or scenario.outcome == "admissions" else WITH_DEATHS


def with_forecast(scenario: Scenario, until: date | None, days: int = 0) -> Scenario:
    """The scenario fitted to `until` (by default, as it is now) and run for `days` more.

    An intervention after `until` was not known on that day, so it is taken out.
    """
    until = until or scenario.data_end
    if not 0 <= days <= MAX_FORECAST_DAYS:
        raise InputError(f"Choose a forecast of 0 to {MAX_FORECAST_DAYS} days.")
    if not scenario.start < until <= scenario.start + timedelta(days=MAX_DAYS):
        raise InputError(f"Choose a last day after the start, {scenario.start}, within five years.")
    end = until + timedelta(days=days)
    changes: dict[str, Any] = {"end": end, "until": until if days else None}
    if scenario.lockdown and scenario.lockdown >= until:
        changes |= {"lockdown": None, "reopening": None}
    elif scenario.reopening and until < scenario.reopening <= end:
        changes["reopening"] = end + timedelta(days=1)
    return edited(scenario, changes)


def as_known(scenario: Scenario) -> Scenario:
    """The scenario as it stood on its last day of data. A fit sees no more than this."""
    end = scenario.data_end
    changes: dict[str, Any] = {"end": end, "until": None}
    if scenario.lockdown and scenario.lockdown >= end:
        changes |= {"lockdown": None, "reopening": None}
    elif scenario.reopening and scenario.reopening > end:
        changes["reopening"] = end + timedelta(days=2 * KNOT_DAYS)
    return scenario.model_copy(update=changes)


def carried_on(
    scenario: Scenario, ensemble: Ensemble, easing: Easing, rng: np.random.Generator
) -> Ensemble:
    """The members with R_t(n) carried on to the scenario's end.

    Each one's level fades to that at which its epidemic stood still when the easing began, and a
    random walk in logs is laid over it.
    """
    first = max(scenario.day(scenario.data_end) - easing.lead, 1)
    if first == scenario.days - 1:
        return ensemble
    ahead = np.arange(first, scenario.days - 1 + KNOT_DAYS, KNOT_DAYS)
    noise = rng.standard_normal((len(ahead), 1 + len(scenario.groups), ensemble.size))
    steps = np.sqrt(KNOT_DAYS) * easing.step * (noise[:, :1] + noise[:, 1:] / 2)
    steps[0] = 0
    faded = -np.expm1((first - ahead) / easing.fading_days)[:, None, None]
    logs = steps.cumsum(axis=0) - faded * np.log(_effective(as_known(scenario), ensemble, first))
    future = ensemble.rt_on(ahead[:1]) * np.exp(logs).astype(np.float32)
    past = ensemble.knots < first
    return replace(
        ensemble,
        knots=np.append(ensemble.knots[past], ahead),
        rt=np.concatenate([ensemble.rt[past], future]),
    )


def _effective(scenario: Scenario, ensemble: Ensemble, day: int) -> np.ndarray:
    """Each member's effective reproduction number on `day`, over all who are infectious: (M,)."""
    outputs = ["rt_effective", "infectious"]
    runs = solve(
        conditions_of(scenario),
        members_of(scenario, ensemble),
        outputs,
        drafts_from=first_draft_in_a_fit(scenario),
    )
    weights = runs["infectious"][day] + 1e-30
    effective = np.average(runs["rt_effective"][day], axis=0, weights=weights)
    return np.maximum(effective, 0.25)  # The paper's clipped R_t(n) can be all but zero.


def weekly_quantiles(scenario: Scenario, expected: np.ndarray) -> pd.DataFrame:
    """The table of forecast.csv, from each member's expected outcome in H weeks, (H, G, M).

    All groups share a week's reporting noise, as they share a health department.
    """
    expected = np.tile(expected[..., np.isfinite(expected).all(axis=(0, 1))], _DRAWS)
    rng = np.random.default_rng(0)
    reported = with_noise(expected, rng, shared_axis=1, error=OUTCOMES[scenario.outcome].week_error)
    quantiles = scores.quantiles_of(
        np.concatenate([reported, reported.sum(axis=1)[:, None]], axis=1)
    )
    index = pd.MultiIndex.from_product(
        [range(1, len(expected) + 1), [*scenario.names, ALL], scores.LEVELS],
        names=["horizon", "group", "quantile"],
    )
    table = pd.DataFrame({"value": quantiles.ravel().round(2)}, index).reset_index()
    ends = [scenario.data_end + timedelta(weeks=week) for week in table["horizon"]]
    table.insert(1, "target_end_date", ends)
    return table
