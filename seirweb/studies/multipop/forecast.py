"""Fit up to a date, and carry each member on beyond it."""

from datetime import date, timedelta
from typing import Any

from seirweb.errors import InputError
from seirweb.studies.edits import edited
from seirweb.studies.multipop.scenario import MAX_DAYS, Scenario

MAX_FORECAST_DAYS = 365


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
