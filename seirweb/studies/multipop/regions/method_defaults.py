"""Readying a scenario for the method that it names."""

from typing import Any

import numpy as np

from seirweb.errors import InputError
from seirweb.measures import OPTIONAL_MEASURES
from seirweb.sources import downloads, nchs, rtlive, tracker
from seirweb.studies.base import ALL
from seirweb.studies.edits import Changes, edited
from seirweb.studies.multipop.regions import lookup, paper_regions, states, stored
from seirweb.studies.multipop.scenario import Scenario
from seirweb.studies.multipop.scenario.calibration import Calibration, Reporting, RtCurve
from seirweb.studies.multipop.scenario.contacts import PERIODS
from seirweb.studies.multipop.scenario.edits import stated_settings
from seirweb.studies.multipop.scenario.model import REVISION, Group
from seirweb.studies.multipop.scenario.observations import DeathsByAge, Observations

NAMES = {
    "recommended": "Recommended",
    "paper-1": "Paper 1: equal contacts, curve shifted",
    "paper-2": "Paper 2: unequal contacts, curve shifted",
    "paper-3": "Paper 3: unequal contacts, curve reshaped",
}
METHOD_CHANGED = (
    "The recommended method has changed since this scenario was saved: it takes a published "
    "fatality curve by age, gives fatality wider priors, and fits cases and deaths by age. The "
    "numbers therefore differ from the earlier run's. `seirweb simulate` reruns the saved scenario "
    "with its own curves."
)
AGES_MISSING = (
    "Ages at death were not fitted, because the National Center for Health Statistics' table has "
    "not been downloaded. Get the public data (`seirweb data fetch`) and fit again."
)
NOTICES = (METHOD_CHANGED, AGES_MISSING)  # the notes that `seirweb fit` always prints
_TABLE_3 = "Groups and their shares of residents are those of Fleurantin et al., Table 3."
_HINDSIGHT = "rt.live's curve was estimated in January 2021, so it carries some hindsight."
_HAWAII = "rt.live's fit of Hawaii is degenerate: from October its curve says little."
_FIRST_CASE_GROUP_SD = 0.3  # the default of revision 1
_NOT_IN_THE_TRACKER = [name for name, each in OPTIONAL_MEASURES.items() if not each.tracker_prefix]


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
    """A new fit by `recommended` steps on drafts, unless they have been turned off."""
    if options.drafts is False:
        return options
    return options.model_copy(update={"drafts": None if options.follows_paper else True})


def as_calibration(
    scenario: Scenario, options: Calibration, dates: Changes, *, from_file: bool = False
) -> Scenario:
    """The scenario as a fit by the current revision, with a what-if's levers as what happened."""
    notes = scenario.notes
    if options.follows_paper:
        notes = _noting(notes, METHOD_CHANGED, applies=False)
    elif scenario.revision < REVISION and (scenario.calibration or from_file):
        notes = _noting(notes, METHOD_CHANGED, applies=True)
    settings = {"what_if": None, "calibration": options, "revision": REVISION, "notes": notes}
    return _updated(scenario, **settings, **dates)


def with_defaults(scenario: Scenario) -> Scenario:
    """Add a state's public reports and, for the paper, rt.live's curve and the first infections."""
    scenario = _with_its_curve(lookup.with_public_reports(scenario))
    observations = scenario.observations
    # A user's own copy of the tracker is known only by the note that it was given.
    if observations and (observations.source == tracker.NAME or AGES_MISSING in scenario.notes):
        scenario = with_public_ages(scenario, observations.deaths_by_age)
    state = _whole_state(scenario)
    if (
        state
        and scenario.start == state.start
        and scenario.initial_infectious in (None, state.infectious)
    ):
        known = state.infectious if scenario.options.follows_paper else None
        scenario = _updated(scenario, initial_infectious=known)
    return scenario


def with_public_ages(scenario: Scenario, had: DeathsByAge | None) -> Scenario:
    """A state with the deaths by age that it `had`, else with NCHS's, else with a note of why."""
    if scenario.synthetic or not (scenario.observations and _whole_state(scenario)):
        return scenario
    ages = _ages_of(scenario.names, had) or states.deaths_by_age(scenario.region, scenario.names)
    is_missed = ages is None and scenario.is_revised and scenario.options.deaths_by_age
    return _updated(
        scenario,
        observations=scenario.observations.model_copy(update={"deaths_by_age": ages}),
        notes=_noting(scenario.notes, AGES_MISSING, applies=is_missed),
    )


def _whole_state(scenario: Scenario) -> states.State | None:
    """The scenario's state, unless its people are too few or too many, as a county's are."""
    state = states.STATES.get(scenario.region)
    return state if state and abs(scenario.populations.sum() / state.residents - 1) < 0.5 else None


def _noting(notes: tuple[str, ...], note: str, *, applies: bool) -> tuple[str, ...]:
    others = tuple(other for other in notes if other != note)
    return (*others, note) if applies else others


def _updated(scenario: Scenario, **fields: Any) -> Scenario:
    """The scenario with these fields, validated again only if one of them differs."""
    changes = {name: value for name, value in fields.items() if value != getattr(scenario, name)}
    return edited(scenario, changes) if changes else scenario


def _with_its_curve(scenario: Scenario) -> Scenario:
    """A curve of the user's own is left alone."""
    options, curve = scenario.options, scenario.rt_curve
    if curve and curve.source != rtlive.NAME:
        return scenario
    notes = [note for note in scenario.notes if note not in (_HINDSIGHT, _HAWAII)]
    if options.rt_prior == "dates" or not (options.rt_prior or options.follows_paper):
        return _updated(scenario, rt_curve=None, notes=tuple(notes))
    state, path = states.STATES.get(scenario.region), downloads.find(downloads.RTLIVE)
    if state and path:
        values = rtlive.mean_rt(path, scenario.region, state.start, scenario.data_end)
        curve = RtCurve(source=rtlive.NAME, start=state.start, values=values) if values else None
    if curve is None:
        raise _no_curve(scenario, is_missing=bool(state and not path))
    notes += [_HINDSIGHT] if scenario.data_end < states.END else []
    notes += [_HAWAII] if scenario.region == "HI" else []
    return _updated(scenario, rt_curve=curve, notes=tuple(notes))


def _no_curve(scenario: Scenario, *, is_missing: bool) -> InputError:
    cause = (
        "which has not been downloaded. Get the public data (`seirweb data fetch`), or choose"
        if is_missing
        else f"and there is none for {scenario.name}. Choose"
    )
    message = (
        f"This calibration takes its R_t(n) prior from rt.live's curve, {cause} the date-based "
        "prior instead (`--rt-prior dates`, or “dates” among the calibration settings)."
    )
    return InputError(message, {"calibration.rt_prior": message})


def with_its_groups(scenario: Scenario) -> Scenario:
    """Swap the census's groups for Table 3's, or back. Any other groups are the user's own."""
    if scenario.region not in paper_regions.REGIONS:
        return scenario
    fit = stored.load(scenario.region)
    census, table_3 = fit.scenario.groups, _table_3_groups(scenario.region, fit.residents_by_age)
    wanted, other = (table_3, census) if scenario.options.follows_paper else (census, table_3)
    if not _people(scenario.groups) <= _people(other):
        return scenario

    observations = scenario.observations
    is_public = observations is None or observations.source == tracker.NAME
    at_hand = is_public and downloads.find(downloads.TRACKER)
    reports = states.public_reports(scenario.region) if at_hand else None
    # A group with no deaths reported, as in Table 3's Delaware, could not be fitted.
    if reports:
        wanted = tuple(group for group in wanted if reports.deaths[group.name].count())
    elif observations:
        wanted = tuple(group for group in wanted if group.name in observations.deaths)
    had = {group["name"]: group for group in stated_settings(scenario)["groups"]}
    groups = [
        had.get(group.name, {"name": group.name, "dap": group.dap})
        | {"population": group.population}
        for group in wanted
    ]
    names = [group.name for group in wanted]
    own_notes = [n for n in scenario.notes if n not in (_TABLE_3, *fit.scenario.notes)]
    notes = list(fit.scenario.notes)
    if scenario.options.follows_paper:
        notes = [_TABLE_3, *(note for note in notes if note in states.CAVEATS.values())]
    changes = {
        "groups": groups,
        "notes": [*notes, *own_notes],
        "observations": observations and _regrouped(scenario.region, observations, names, reports),
    }
    return edited(scenario, changes | _remixed(scenario, names))


def _table_3_groups(code: str, residents_by_age: tuple[float, ...]) -> tuple[Group, ...]:
    region = paper_regions.REGIONS[code]
    return tuple(
        Group(
            name=name,
            population=tuple(round(share * people, 1) for people in residents_by_age),
            dap=name in region.daps,
        )
        for name, share in region.shares.items()
    )


def _people(groups: tuple[Group, ...]) -> set[tuple[str, tuple[float, ...]]]:
    return {(group.name, group.population) for group in groups}


def _regrouped(
    code: str, observations: Observations, names: list[str], reports: tracker.StateReports | None
) -> Observations:
    """The observations of the groups in `names`, read afresh from `reports` if there are any."""
    kept, content = {*names, ALL}, observations.model_dump()
    extras = [content[measure] for measure in OPTIONAL_MEASURES]
    for columns in (content["deaths"], *(extra["counts"] for extra in extras if extra)):
        for name in set(columns) - kept:
            del columns[name]
    content["serosurvey"] = [row for row in content["serosurvey"] if row["group"] in kept]
    if reports:
        fresh = states.observations_of(code, reports, names)
        content |= fresh.model_dump(exclude={"serosurvey", *_NOT_IN_THE_TRACKER})
    ages = observations.deaths_by_age
    if ages and ages.source == nchs.NAME:
        ages = states.deaths_by_age(code, names) or ages
    return Observations(**content | {"deaths_by_age": _ages_of(names, ages)})


def _ages_of(names: list[str], ages: DeathsByAge | None) -> DeathsByAge | None:
    """The part of a table of deaths by age that is about these groups or everyone, if any is."""
    if ages is None:
        return None
    counts = {name: cells for name, cells in ages.counts.items() if name in (*names, ALL)}
    return ages.model_copy(update={"counts": counts}) if counts else None


def _remixed(scenario: Scenario, names: list[str]) -> dict[str, list[list[float]]]:
    """R^C given pair by pair, for other groups. A new group mixes at the old pairs' median."""
    changes = {}
    shared = [name for name in names if name in scenario.names]
    new, old = ([among.index(name) for name in shared] for among in (names, scenario.names))
    for period in PERIODS:
        if isinstance(given := getattr(scenario.mixing, period), tuple):
            before = np.array(given)
            after = np.full((len(names),) * 2, np.median(before[~np.eye(len(before), dtype=bool)]))
            after[np.ix_(new, new)] = before[np.ix_(old, old)]
            np.fill_diagonal(after, 1)
            changes[f"mixing.{period}"] = after.tolist()
    return changes
