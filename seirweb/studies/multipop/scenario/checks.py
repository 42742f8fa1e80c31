"""What a scenario's settings must satisfy together, beyond each one's own limits."""

from typing import TYPE_CHECKING, Any

import numpy as np

from seirweb.models.multipop.ages import anchored
from seirweb.studies.base import ALL
from seirweb.studies.multipop.scenario.contacts import PERIODS
from seirweb.studies.multipop.scenario.method import PAPER_CURVES, suited
from seirweb.studies.validation import fault

if TYPE_CHECKING:
    from seirweb.studies.multipop.scenario.model import Scenario

MAX_DAYS = 1827
# Members × groups × days. A run holds about 50 bytes for each.
MAX_CELLS = 40_000_000


def require_consistent(scenario: "Scenario") -> None:
    _dates_are_in_order(scenario)
    _groups_fit_together(scenario)
    _suits_its_disease(scenario)
    _mixing_is_square(scenario)
    _is_within_limits(scenario)
    _extras_match(scenario)
    _what_if_suits_its_baseline(scenario)


def _dates_are_in_order(scenario: "Scenario") -> None:
    if not 1 < scenario.days <= MAX_DAYS:
        raise fault("end", f"Choose a date after the start, {scenario.start}, within five years.")
    if scenario.until and not scenario.start < scenario.until <= scenario.end:
        raise fault(
            "until", f"Choose a date after the start, {scenario.start}, up to {scenario.end}."
        )
    if scenario.lockdown is None and scenario.reopening is None:
        return
    if scenario.lockdown is None or scenario.reopening is None:
        missing = "reopening" if scenario.lockdown else "lockdown"
        raise fault(missing, "Give both a lockdown and a reopening date, or neither.")
    if not scenario.start < scenario.lockdown < scenario.end:
        raise fault(
            "lockdown",
            f"Choose a lockdown between the start, {scenario.start}, and {scenario.end}.",
        )
    if scenario.reopening <= scenario.lockdown:
        raise fault("reopening", f"Choose a reopening after the lockdown, {scenario.lockdown}.")


def _groups_fit_together(scenario: "Scenario") -> None:
    people = scenario.populations.sum(axis=0)
    if not (people @ scenario.severity.fatal and people @ scenario.severity.severe):
        raise fault(
            "groups",
            "Nobody is of an age at which the severity curves are above 0, so there is no "
            "fatality curve to scale. Check the ages and `severity`.",
        )
    # The kernel caps each chance at 1, so a steep curve may take any CFR that the paper's can.
    shapes = [np.array(each.fatal) for each in (scenario.severity, PAPER_CURVES)]
    highest_cfr = max(1 / anchored(shape, people).max() for shape in shapes if people @ shape)
    widest = scenario.method.widest_cfr_spread
    for index, group in enumerate(scenario.groups):
        if group.cfr_spread > widest:
            raise fault(
                f"groups.{index}.cfr_spread",
                f"Enter at most {widest:.0%} ({widest} as a fraction).",
            )
        if group.name == ALL or group.name in scenario.names[:index]:
            raise fault(f"groups.{index}.name", f"{group.name!r} is taken. Choose another.")
        if group.cfr > highest_cfr:
            limit = np.floor(1000 * highest_cfr) / 1000
            raise fault(
                f"groups.{index}.cfr",
                f"Enter at most {limit:.1%} ({limit:g} as a fraction): above that, the oldest "
                "residents' chance of dying would pass 100%.",
            )
        if group.course and len(group.course.rt) != scenario.days:
            raise fault(f"groups.{index}.course.rt", f"Give {scenario.days} values, one a day.")
        if (group.course is None) != (scenario.groups[0].course is None):
            raise fault(f"groups.{index}.course", "Give every group a course, or none.")


def _suits_its_disease(scenario: "Scenario") -> None:
    if scenario.options.method not in suited(scenario.disease.kind, scenario.outcome):
        raise fault(
            "calibration.method",
            "The paper's methods fit deaths from COVID-19 in 2020. Choose recommended.",
        )
    if scenario.observations and scenario.reports is None:
        raise fault("outcome", f"No {scenario.outcome} are reported. Choose what is, or add them.")
    if scenario.vaccination is None and any(group.coverage for group in scenario.groups):
        raise fault("vaccination", "A group has coverage, but there is no vaccine. Add one.")
    for name in scenario.vaccination.first_groups if scenario.vaccination else ():
        if name not in scenario.names:
            raise fault("vaccination.first_groups", f"Choose from {', '.join(scenario.names)}.")


def _mixing_is_square(scenario: "Scenario") -> None:
    count = len(scenario.groups)
    for period in PERIODS:
        matrix = getattr(scenario.mixing, period)
        if isinstance(matrix, tuple) and not (
            len(matrix) == count
            and all(len(row) == count and row[n] == 1 for n, row in enumerate(matrix))
        ):
            raise fault(
                f"mixing.{period}", f"Give {count} rows of {count}, with 1 on the diagonal."
            )


def _is_within_limits(scenario: "Scenario") -> None:
    most = MAX_CELLS // (len(scenario.groups) * scenario.days)
    if scenario.calibration and scenario.calibration.members > most:
        raise fault("calibration.members", f"Enter {most:,} or less for a region this size.")


def _extras_match(scenario: "Scenario") -> None:
    own = ("deaths.", f"{scenario.outcome}.counts.")  # These have no column for All.
    for path, name in scenario.observations.named_groups().items() if scenario.observations else ():
        if name not in scenario.names and (name != ALL or path.startswith(own)):
            raise fault(f"observations.{path}", "No group has this name. Rename it.")
    if (scenario.initial_infectious or 0) > scenario.populations.sum() / 3:
        raise fault("initial_infectious", "Enter at most a third of the population.")
    truth = scenario.truth
    if truth and not (
        truth.groups[0].course and (truth.names, truth.start) == (scenario.names, scenario.start)
    ):
        raise fault("truth", "Give it this scenario's start and groups, each with a course.")


def _what_if_suits_its_baseline(scenario: "Scenario") -> None:
    if scenario.what_if is None:
        return
    if scenario.baseline.what_if:
        raise fault("what_if.baseline", "A baseline cannot be a what-if. Use its baseline.")
    for lever in ("rt_cap", "cfr_as"):
        if getattr(scenario.what_if, lever) not in (None, *scenario.names):
            raise fault(f"what_if.{lever}", f"Choose one of {', '.join(scenario.names)}.")
    if bool(scenario.turns) != bool(scenario.baseline.turns):
        raise fault("lockdown", "A what-if can move intervention dates, not add or remove them.")
    before = _fixed(scenario.baseline)
    for path, value in _fixed(scenario).items():
        if value != before.get(path):
            raise fault(path, "A what-if cannot change this. Edit a scenario file and run that.")


def _fixed(scenario: "Scenario") -> dict[str, Any]:
    """What the members of an ensemble are tied to."""
    whole = (
        "revision", "start", "end", "until", "early_fatality", "rt_curve", "initial_infectious",
        "outcome", "calibration", "observations", "as_of",
    )  # fmt: skip
    fixed = {name: getattr(scenario, name) for name in whole} | {"groups": scenario.names}
    fixed["disease.transmission"] = scenario.disease.transmission
    fixed["disease.unreached"] = scenario.disease.unreached
    for index, group in enumerate(scenario.groups):
        fixed[f"groups.{index}.population"] = group.population
        fixed[f"groups.{index}.course"] = group.course
    return fixed
