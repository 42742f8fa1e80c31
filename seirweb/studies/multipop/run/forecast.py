"""Fit up to a date, and carry each member on beyond it."""

from dataclasses import replace
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd

from seirweb.errors import InputError
from seirweb.inference import scores
from seirweb.inference.counts import with_noise
from seirweb.models.multipop.solver import solve
from seirweb.studies.base import ALL
from seirweb.studies.edits import edited
from seirweb.studies.multipop.run.conditions import conditions_of
from seirweb.studies.multipop.run.ensemble import KNOT_DAYS, Ensemble
from seirweb.studies.multipop.run.forward import first_draft_in_a_fit, members_of
from seirweb.studies.multipop.scenario import Scenario
from seirweb.studies.multipop.scenario.checks import MAX_DAYS
from seirweb.studies.multipop.scenario.method import Easing

MAX_FORECAST_DAYS = 365
_DRAWS = 4  # of the reporting noise for each member, to steady the outer quantiles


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
    error = scenario.method.outcome.errors.week_error
    reported = with_noise(expected, rng, shared_axis=1, error=error)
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
