"""One-click what-ifs, as the values to give the levers."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any, get_args

import numpy as np
import pandas as pd

from seirweb.errors import InputError
from seirweb.studies.disparity.gaps import reference_in
from seirweb.studies.multipop.contacts import PERIODS, ScalingName
from seirweb.studies.multipop.scenario import Scenario

Changes = dict[str, Any]
MORE_MIXING = 10


@dataclass(frozen=True)
class Preset:
    key: str
    label: str
    explanation: str
    _changes: Callable[[Scenario, str], Changes]

    def changes(self, scenario: Scenario, reference: str | None = None) -> Changes:
        """Values by path, or an `InputError` that says why the preset does not apply.

        Dates and mixing move from the baseline's, so applying a preset twice changes no more.
        """
        return self._changes(scenario, scenario.names[reference_in(scenario, reference)])

    def unavailable(self, scenario: Scenario, reference: str | None = None) -> str | None:
        """Why the preset does not apply, or None if it does."""
        try:
            self.changes(scenario, reference)
        except InputError as error:
            return str(error)
        return None


def scalings(scenario: Scenario, kind: str) -> Iterator[tuple[str, float]]:
    """The contact levers of "dap" or "ndap", by their paths after `contacts.<kind>.`."""
    profile = getattr(scenario.contacts, kind)
    yield "scale", profile.scale
    for period in PERIODS[1:]:
        for name in get_args(ScalingName):
            yield f"{period}.{name}", getattr(getattr(profile, period), name)


def scaled_mixing(scenario: Scenario, period: str, factor: float) -> float | list[list[float]]:
    """The period's R^C between groups times `factor`, as a level or a matrix, as it was given."""
    given = getattr(scenario.mixing, period)
    scaled = np.minimum(np.multiply(given, factor), 1).round(12)
    if scaled.ndim:
        np.fill_diagonal(scaled, 1)
    return scaled.tolist()


def _dates(scenario: Scenario) -> tuple[date, date]:
    if scenario.lockdown is None or scenario.reopening is None:
        raise InputError("This scenario has no intervention dates to move.")
    return scenario.lockdown, scenario.reopening


def _require_groups(scenario: Scenario) -> None:
    if len(scenario.groups) < 2:
        raise InputError("This needs at least two groups.")


def _earlier_lockdown(scenario: Scenario, _: str) -> Changes:
    lockdown = _dates(scenario.baseline)[0] - timedelta(days=7)
    if lockdown <= scenario.start:
        raise InputError(
            f"The run starts on {scenario.start}, too late for a lockdown a week earlier."
        )
    return {"lockdown": lockdown.isoformat()}


def _later_reopening(scenario: Scenario, _: str) -> Changes:
    reopening = _dates(scenario.baseline)[1]
    if reopening >= scenario.end:
        raise InputError(f"The run ends on {scenario.end}, before any reopening has an effect.")
    return {"reopening": (reopening + pd.DateOffset(months=1)).date().isoformat()}


def _equal_contacts(scenario: Scenario, _: str) -> Changes:
    if not any(group.dap for group in scenario.groups):
        raise InputError("No group is a DAP here. Choose one under the levers first.")
    if scenario.options.method == "paper-1":
        raise InputError("The paper-1 method gives every group the same contacts already.")
    wanted = dict(scalings(scenario, "ndap"))
    if wanted == dict(scalings(scenario.baseline, "dap")):
        raise InputError("DAP and NDAP contacts are the same already.")
    # Renormalising would cancel the fall in contacts and keep only their shift between ages.
    changes = {f"contacts.dap.{path}": value for path, value in wanted.items()}
    return changes | {"what_if.renormalise": False}


def _reference_rt(scenario: Scenario, reference: str) -> Changes:
    _require_groups(scenario)
    courses = [group.course.rt for group in scenario.groups if group.course]
    if courses and np.less_equal(courses, courses[scenario.names.index(reference)]).all():
        raise InputError(f"No group's Rₜ(n) is ever above that of {reference} here.")
    return {"what_if.rt_cap": reference}


def _equal_fatality(scenario: Scenario, reference: str) -> Changes:
    """Give every group the reference's fitted fatality, which equal priors would not do."""
    _require_groups(scenario)
    return {"what_if.cfr_as": reference}


def _more_mixing(scenario: Scenario, _: str) -> Changes:
    _require_groups(scenario)
    baseline = scenario.baseline
    changes = {p: scaled_mixing(baseline, p, MORE_MIXING) for p in PERIODS}
    if all(np.array_equal(value, getattr(baseline.mixing, p)) for p, value in changes.items()):
        raise InputError(
            "Mixing is at 0 or at its most, so it cannot be multiplied. Set it by hand."
        )
    return {f"mixing.{period}": value for period, value in changes.items()}


PRESETS = (
    Preset(
        "earlier-lockdown",
        "Lockdown a week earlier",
        "People respond as they did, and as fast, seven days sooner.",
        _earlier_lockdown,
    ),
    Preset(
        "later-reopening",
        "Reopening a month later",
        "Transmission holds at its end-of-lockdown level for another month.",
        _later_reopening,
    ),
    Preset(
        "equal-contacts",
        "DAP contacts as NDAP's",
        "From the lockdown on, DAP groups cut their contacts as far as the others did.",
        _equal_contacts,
    ),
    Preset(
        "reference-rt",
        "Transmission no higher than the reference's",
        "Each day, every group takes the reference group's Rₜ(n) where that is lower.",
        _reference_rt,
    ),
    Preset(
        "equal-fatality",
        "Equal fatality",
        "At any given age, every group has the reference group's chance of dying once infected.",
        _equal_fatality,
    ),
    Preset(
        "more-mixing",
        "More mixing",
        "Ten times the contact between groups in every period, on top of that within them.",
        _more_mixing,
    ),
)
