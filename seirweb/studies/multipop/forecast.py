"""Fit up to a date, and carry each member on beyond it."""

from dataclasses import replace
from datetime import date, timedelta
from typing import Any

import numpy as np

from seirweb.errors import InputError
from seirweb.models.multipop.solver import solve
from seirweb.studies.edits import edited
from seirweb.studies.multipop.ensemble import Ensemble
from seirweb.studies.multipop.forward import members_of, setting_of
from seirweb.studies.multipop.prior import KNOT_DAYS
from seirweb.studies.multipop.scenario import MAX_DAYS, Scenario

MAX_FORECAST_DAYS = 365
# The sd of a day's step in log R_t(n). Over four weeks the walk then moves as far as the
# `recommended` prior's curves do.
SHARED_STEP, GROUP_STEP = 0.05, 0.025
# People respond to a wave and relax in a lull, so growth and decline fade over about this long.
FADING_DAYS = 14.0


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


def carried_on(scenario: Scenario, ensemble: Ensemble, rng: np.random.Generator) -> Ensemble:
    """The members with R_t(n) beyond `until`.

    Each one's level fades to that at which its epidemic stood still on that day, and a random walk
    in logs is laid over it.
    """
    last = scenario.day(scenario.data_end)
    if last == scenario.days - 1:
        return ensemble
    ahead = np.arange(last, scenario.days - 1 + KNOT_DAYS, KNOT_DAYS)
    scores = rng.standard_normal((len(ahead), 1 + len(scenario.groups), ensemble.size))
    steps = np.sqrt(KNOT_DAYS) * (SHARED_STEP * scores[:, :1] + GROUP_STEP * scores[:, 1:])
    steps[0] = 0
    faded = -np.expm1((last - ahead) / FADING_DAYS)[:, None, None]
    logs = steps.cumsum(axis=0) - faded * np.log(_last_effective(as_known(scenario), ensemble))
    future = ensemble.rt_on(ahead[:1]) * np.exp(logs).astype(np.float32)
    past = ensemble.knots < last
    return replace(
        ensemble,
        knots=np.append(ensemble.knots[past], ahead),
        rt=np.concatenate([ensemble.rt[past], future]),
    )


def _last_effective(scenario: Scenario, ensemble: Ensemble) -> np.ndarray:
    """Each member's effective number on the last day, over all who are infectious."""
    outputs = ["rt_effective", "infectious"]
    runs = solve(setting_of(scenario), members_of(scenario, ensemble), outputs)
    effective = np.average(runs["rt_effective"][-1], axis=0, weights=runs["infectious"][-1] + 1e-30)
    return np.maximum(effective, 0.25)  # The paper's clipped R_t(n) can be all but zero.
