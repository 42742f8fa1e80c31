"""Readying a scenario for the method that it names."""

from typing import Any

from seirweb.errors import InputError
from seirweb.messages import Message
from seirweb.sources import downloads, rtlive, tracker
from seirweb.studies.edits import Changes, edited
from seirweb.studies.multipop.regions import lookup, states
from seirweb.studies.multipop.regions.paper_groups import with_its_groups
from seirweb.studies.multipop.scenario import Scenario
from seirweb.studies.multipop.scenario.calibration import Calibration, Reporting, RtCurve
from seirweb.studies.multipop.scenario.method import METHODS, REVISION
from seirweb.studies.multipop.scenario.observations import CountsByAge

# The notices on how one fit was made, which another scenario does not inherit.
ABOUT_THE_FIT = ("method_changed", "ages_missing")
_FIRST_CASE_GROUP_SD = 0.3  # the default of revision 1


def prepared(scenario: Scenario) -> Scenario:
    """The scenario as a calibration, with all that its method needs and nothing left of another's.

    Preparing twice changes nothing.
    """
    options = with_drafts(options_of(scenario))
    return with_defaults(with_its_groups(as_calibration(scenario, options, {})))


def options_of(scenario: Scenario) -> Calibration:
    """The calibration's settings for a new fit, with today's default in place of an earlier one."""
    options = scenario.options
    if scenario.revision > 1 or options.reporting.case_group_sd != _FIRST_CASE_GROUP_SD:
        return options
    return edited(options, {"reporting.case_group_sd": Reporting().case_group_sd})


def with_drafts(options: Calibration) -> Calibration:
    """A new fit steps on drafts if its method can, unless they have been turned off."""
    if options.drafts is False:
        return options
    return options.model_copy(update={"drafts": METHODS[options.method].uses_drafts or None})


def as_calibration(
    scenario: Scenario, options: Calibration, dates: Changes, *, from_file: bool = False
) -> Scenario:
    """The scenario as a fit by the current revision, with a what-if's levers as what happened."""
    was_saved = bool(scenario.calibration or from_file)
    has_changed = scenario.has_notice("method_changed") or (
        was_saved and scenario.revision < REVISION
    )
    now = _updated(scenario, what_if=None, calibration=options, revision=REVISION, **dates)
    return now.with_notice("method_changed", applies=has_changed and not now.method.is_from_paper)


def with_defaults(scenario: Scenario) -> Scenario:
    """Add a state's public reports and, for the paper, rt.live's curve and the first infections."""
    scenario = _with_its_curve(lookup.with_public_reports(scenario))
    observations = scenario.observations
    # A user's own copy of the tracker is known only by the notice that it was given.
    if observations and (
        observations.source == tracker.NAME or scenario.has_notice("ages_missing")
    ):
        scenario = with_public_ages(scenario, observations.deaths_by_age)
    state = _whole_state(scenario)
    if (
        state
        and scenario.start == state.start
        and scenario.initial_infectious in (None, state.infectious)
    ):
        known = state.infectious if scenario.method.is_from_paper else None
        scenario = _updated(scenario, initial_infectious=known)
    return scenario


def with_public_ages(scenario: Scenario, had: CountsByAge | None) -> Scenario:
    """A state with the deaths by age that it `had`, else with NCHS's, else with a notice of why."""
    if scenario.synthetic or not (scenario.observations and _whole_state(scenario)):
        return scenario
    own = had.of_groups(scenario.names) if had else None
    ages = own or states.deaths_by_age(scenario.region, scenario.names)
    observations = scenario.observations.model_copy(update={"deaths_by_age": ages})
    return _updated(scenario, observations=observations).with_notice(
        "ages_missing", applies=ages is None and scenario.method.fits_ages
    )


def _whole_state(scenario: Scenario) -> states.State | None:
    """The scenario's state, unless its people are too few or too many, as a county's are."""
    state = states.STATES.get(scenario.region)
    return state if state and abs(scenario.populations.sum() / state.residents - 1) < 0.5 else None


def _updated(scenario: Scenario, **fields: Any) -> Scenario:
    """The scenario with these fields, validated again only if one of them differs."""
    changes = {name: value for name, value in fields.items() if value != getattr(scenario, name)}
    return edited(scenario, changes) if changes else scenario


def _with_its_curve(scenario: Scenario) -> Scenario:
    """A curve of the user's own is left alone."""
    if scenario.rt_curve and scenario.rt_curve.source != rtlive.NAME:
        return scenario
    is_wanted = scenario.model_copy(update={"rt_curve": None}).wants_rt_curve
    return (
        _updated(scenario, rt_curve=_public_curve(scenario) if is_wanted else None)
        .with_notice("hindsight", applies=is_wanted and scenario.data_end < states.END)
        .with_notice("degenerate_curve", applies=is_wanted and scenario.region == "HI")
    )


def _public_curve(scenario: Scenario) -> RtCurve:
    """rt.live's, or the scenario's copy of it where the file is not at hand."""
    state, path = states.STATES.get(scenario.region), downloads.find(downloads.RTLIVE)
    curve = scenario.rt_curve
    if state and path:
        values = rtlive.mean_rt(path, scenario.region, state.start, scenario.data_end)
        curve = RtCurve(source=rtlive.NAME, start=state.start, values=values) if values else None
    if curve:
        return curve
    code = "curve_not_downloaded" if state and not path else "curve_not_published"
    message = Message(code, {"name": scenario.name})
    raise InputError(message, {"calibration.rt_prior": message})
