"""One-click what-ifs, as the values to give the levers."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from seirweb.errors import InputError
from seirweb.memory import by_identity
from seirweb.studies.edits import Changes, is_within, value_at
from seirweb.studies.multipop.gaps.gaps import reference_in
from seirweb.studies.multipop.policy.levers import Lever, levers_of
from seirweb.studies.multipop.scenario import Scenario
from seirweb.studies.multipop.scenario.edits import changes_made, settings_of
from seirweb.studies.multipop.scenario.vaccination import Vaccination

MORE_MIXING = 10
# Extra doses are given on top of any preset.
DOSES = ("vaccination.extra_doses", "vaccination.first_groups", "vaccination.oldest_first")


@dataclass(frozen=True)
class Preset:
    key: str
    label: str
    explanation: str
    _changes: Callable[[Scenario, str], Changes]
    _is_offered: Callable[[Scenario], object] = lambda scenario: True
    headline: str = ""  # the change as a headline names it, with a place for the `reference`

    def changes(self, scenario: Scenario, reference: str) -> Changes:
        """Values by path, or an `InputError` that says why the preset does not apply.

        Dates and mixing move from the baseline's, so applying a preset twice changes no more.
        """
        return self._changes(scenario, scenario.names[reference_in(scenario, reference)])

    def unavailable(self, scenario: Scenario, reference: str) -> str | None:
        """Why the preset does not apply, or None if it does."""
        try:
            self.changes(scenario, reference)
        except InputError as error:
            return str(error)
        return None


def offered(scenario: Scenario) -> list[Preset]:
    """The presets that suit the scenario's disease. Some may still be unavailable."""
    return [preset for preset in PRESETS if preset._is_offered(scenario)]


def _require_dates(scenario: Scenario) -> None:
    if not scenario.turns:
        raise InputError("This scenario has no lockdown dates.")


def _date_lever(scenario: Scenario, path: str) -> Lever:
    _require_dates(scenario)
    return levers_of(scenario.baseline, "date")[path]


def _contacts(scenario: Scenario, whose: str) -> dict[str, float]:
    """The contact levers of "dap" or "ndap", each under the path that it has for "dap"."""
    own = f"contacts.{whose}"
    return {
        f"contacts.dap{path.removeprefix(own)}": lever.value
        for path, lever in levers_of(scenario, "scale", "scaling").items()
        if is_within(path, own)
    }


def _require_groups(scenario: Scenario) -> None:
    if len(scenario.groups) < 2:
        raise InputError("This needs at least two groups.")


def _earlier_lockdown(scenario: Scenario, _: str) -> Changes:
    lever = _date_lever(scenario, "lockdown")
    if not lever.allows(lockdown := lever.moved(days=-7)):
        raise InputError(
            f"The run starts on {scenario.start}, too late for a lockdown a week earlier."
        )
    return {"lockdown": lockdown.isoformat()}


def _later_reopening(scenario: Scenario, _: str) -> Changes:
    reopening = _date_lever(scenario, "reopening").value
    if reopening >= scenario.end:
        raise InputError(f"The run ends on {scenario.end}, before any reopening has an effect.")
    return {"reopening": (reopening + pd.DateOffset(months=1)).date().isoformat()}


def _equal_contacts(scenario: Scenario, _: str) -> Changes:
    _require_dates(scenario)
    if not any(group.dap for group in scenario.groups):
        raise InputError("No group is marked as more exposed. Mark one under the levers first.")
    if scenario.method.has_flat_contacts:
        method = scenario.options.method
        raise InputError(f"The {method} method gives every group the same contacts already.")
    changes = _contacts(scenario, "ndap")
    if changes == _contacts(scenario.baseline, "dap"):
        raise InputError("All groups cut their contacts equally already.")
    # Renormalising would cancel the fall in contacts and keep only their shift between ages.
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
    levers = levers_of(scenario.baseline, "mixing")
    changes = {path: lever.moved(factor=MORE_MIXING) for path, lever in levers.items()}
    if changes == {path: lever.moved() for path, lever in levers.items()}:
        raise InputError(
            "Mixing is at 0 or at its most, so it cannot be multiplied. Set it by hand."
        )
    return changes


def _vaccination(scenario: Scenario) -> Vaccination:
    if scenario.baseline.vaccination is None:
        raise InputError("This scenario has no vaccine. Choose a disease that has one.")
    return scenario.baseline.vaccination


def _equal_vaccination(scenario: Scenario, reference: str) -> Changes:
    _vaccination(scenario)
    groups = scenario.baseline.groups
    wanted = groups[scenario.names.index(reference)].vaccinated
    changes: Changes = {}
    for index, group in enumerate(groups):
        if not np.array_equal(group.vaccinated, wanted):
            changed = group.model_copy(update={"coverage_by_age": tuple(wanted)})
            changes[f"groups.{index}.coverage_by_age"] = wanted.tolist()
            changes[f"groups.{index}.coverage"] = changed.usual_coverage
    if not changes:
        raise InputError("Every group has the same coverage at each age already.")
    return changes


def _earlier_vaccination(scenario: Scenario, _: str) -> Changes:
    start = _vaccination(scenario).start - pd.DateOffset(months=1)
    return {"vaccination.start": start.date().isoformat()}


def _no_vaccination(scenario: Scenario, _: str) -> Changes:
    _vaccination(scenario)
    return {path: float(lever.least) for path, lever in levers_of(scenario, "coverage").items()}


def _has_vaccine(scenario: Scenario) -> bool:
    return scenario.vaccination is not None


def _may_lock_down(scenario: Scenario) -> bool:
    return bool(scenario.turns) or scenario.disease.kind == "outbreak"


PRESETS = (
    Preset(
        "earlier-lockdown",
        "Lockdown a week earlier",
        "People respond as they did, and as fast, seven days sooner.",
        _earlier_lockdown,
        _may_lock_down,
    ),
    Preset(
        "later-reopening",
        "Reopening a month later",
        "Transmission holds at its end-of-lockdown level for another month.",
        _later_reopening,
        _may_lock_down,
    ),
    Preset(
        "equal-contacts",
        "Equal contacts",
        "From the lockdown on, the more exposed groups cut their contacts as far as the others.",
        _equal_contacts,
        _may_lock_down,
        "Equal cuts in contacts",
    ),
    Preset(
        "equal-vaccination",
        "Equal vaccination",
        "At each age, every group has the reference group's coverage.",
        _equal_vaccination,
        _has_vaccine,
        "Vaccination equal to {reference} residents’",
    ),
    Preset(
        "earlier-vaccination",
        "Vaccination a month earlier",
        "The same people are vaccinated, each a month sooner. Protection does not wane.",
        _earlier_vaccination,
        _has_vaccine,
    ),
    Preset(
        "no-vaccination",
        "No vaccination",
        "Nobody is vaccinated, and nobody behaves differently.",
        _no_vaccination,
        _has_vaccine,
    ),
    Preset(
        "reference-rt",
        "Capped transmission",
        "Each day, every group takes the reference group's transmission where that is lower.",
        _reference_rt,
        headline="Transmission capped at {reference} residents’",
    ),
    Preset(
        "equal-fatality",
        "Equal severity",
        "At any given age, an infection is as dangerous in every group as in the reference group.",
        _equal_fatality,
        headline="Severity equal to {reference} residents’",
    ),
    Preset(
        "more-mixing",
        "More mixing",
        "Ten times the contact between groups in every period, on top of that within them.",
        _more_mixing,
        lambda scenario: not scenario.mixing.at_random,
        "Ten times the mixing between groups",
    ),
)


@by_identity
def preset_making(scenario: Scenario) -> tuple[Preset, str] | None:
    """The preset that makes this what-if but for its DOSES, and a reference with which it does."""
    baseline = scenario.baseline
    moved = {path: new for path, new in changes_made(scenario).items() if path not in DOSES}
    values = settings_of(baseline)
    for preset in PRESETS if moved else ():
        for reference in baseline.names if "{reference}" in preset.headline else baseline.names[:1]:
            if preset.unavailable(baseline, reference):
                continue
            changes = preset.changes(baseline, reference).items()
            if moved == {path: new for path, new in changes if new != value_at(values, path)}:
                return preset, reference
    return None
