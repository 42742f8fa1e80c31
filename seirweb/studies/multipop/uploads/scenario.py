"""A scenario from a user's own files."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date, timedelta
from typing import Annotated, Any

import pandas as pd
from pydantic import Field

from seirweb.measures import MEASURES
from seirweb.sources import downloads, tracker
from seirweb.sources.uploads.answers import Question
from seirweb.sources.uploads.counts import Counts
from seirweb.sources.uploads.labels import TOTAL, UNKNOWN
from seirweb.sources.uploads.population import Population
from seirweb.sources.uploads.priors import Curve
from seirweb.studies.edits import edited
from seirweb.studies.multipop.regions import lookup, method_defaults, paper_regions, states, stored
from seirweb.studies.multipop.scenario import Scenario, disease_files
from seirweb.studies.multipop.scenario.calibration import Calibration
from seirweb.studies.multipop.scenario.checks import MAX_CELLS, MAX_DAYS
from seirweb.studies.multipop.scenario.edits import stated_settings
from seirweb.studies.multipop.scenario.groups import Group
from seirweb.studies.multipop.scenario.method import METHODS, REVISION
from seirweb.studies.multipop.uploads import residents
from seirweb.studies.multipop.uploads.dates import Dates, is_in_2020, shares_period, timing
from seirweb.studies.multipop.uploads.files import Base, Readings
from seirweb.studies.multipop.uploads.groups import (
    dap_flags,
    from_base,
    from_population,
    no_population,
    unmatched,
    with_rates_as_counts,
)
from seirweb.studies.multipop.uploads.people import contact_changes
from seirweb.studies.multipop.uploads.reports import observations_of, outcome_of, running_totals
from seirweb.studies.validation import validate

_USUAL_CELLS = MAX_CELLS // 2


class Details(Dates):
    """What the files do not say. All of it is optional."""

    name: Annotated[str, Field(max_length=120)] = ""
    calibration: Calibration = Calibration()


def scenario_of(read: Readings, details: Details, base: Base = None) -> Scenario:
    """The scenario of a user's counts. Its notes say all that was assumed on the way."""
    assert read.counts
    counts = _in_period(_usable(read.counts), details)
    is_known = is_in_2020(outcome_of(counts)) or counts.outcome == "deaths"
    if not (is_known or read.disease or isinstance(base, Scenario)):
        raise disease_files.which(counts.source)
    is_seasonal = bool(read.disease and read.disease.disease.kind == "seasonal")
    population = read.population or _from_column(counts, base)
    if population:
        counts = with_rates_as_counts(counts, population)
        like = _base(counts, read, details, base, has_people=True)
        groups, notes = from_population(counts, population, like)
    else:
        counts, groups, like = _of_base(counts, read, details, base)
        notes = []
    deaths = counts.measures[counts.outcome]
    is_alike = like and (like.disease.kind == "seasonal" or not is_seasonal)
    dated = like if like and is_alike and shares_period(like, deaths) else None
    when = timing(
        counts, details, dated, keeps_end=isinstance(base, Scenario), is_seasonal=is_seasonal
    )
    names = [group.name for group in groups]
    remarks = counts.notes + (population.notes if population else [])
    remarks += unmatched(counts, names)
    content = _inherited(like, groups, with_dates=bool(dated)) | when.fields | _curve(read.curve)
    if not is_alike:  # A state's are about 2020.
        content |= {"notes": (), "notices": ()}
    notes = [*content.get("notes", ()), *notes, *when.notes]
    content |= {
        "revision": REVISION,
        "name": details.name or content.get("name") or counts.region[:120] or "Your region",
        "groups": groups,
        "outcome": counts.outcome,
        "synthetic": counts.synthetic or bool(like and like.synthetic and not population),
        "calibration": _affordable(details.calibration, len(groups), when.fields),
        "observations": observations_of(counts, names, remarks, rises_only=when.rises_only),
        "notes": list(dict.fromkeys(notes + (read.curve.notes if read.curve else []))),
    }
    scenario = validate(Scenario, content)
    if counts.is_tracker and not population:
        had = base.observations if isinstance(base, Scenario) else None
        scenario = method_defaults.with_public_ages(scenario, had.deaths_by_age if had else None)
    changes: dict[str, Any] = {} if like else dap_flags(scenario, None)
    if read.matrix:
        contacts, notes = contact_changes(read.matrix, scenario.groups)
        changes |= contacts | {"notes": [*scenario.notes, *notes]}
    return edited(scenario, changes) if changes else scenario


def _usable(counts: Counts) -> Counts:
    first = tracker.FIRST_USABLE.get(lookup.find_code(counts.region) or "")
    if not (counts.is_tracker and first):
        return counts
    measures = {name: series.between(first, date.max) for name, series in counts.measures.items()}
    if measures == counts.measures:
        return counts
    note = f"Reports before {first} are left out: they omit most groups."
    kept = {name: series for name, series in measures.items() if series.dates}
    return replace(counts, measures=kept, notes=[*counts.notes, note])


def _in_period(counts: Counts, details: Details) -> Counts:
    """The counts of five years at most. The limit is on the period fitted, not on the file."""
    first = min(series.dates[0] for series in counts.measures.values())
    last = max(series.dates[-1] for series in counts.measures.values())
    longest = timedelta(days=MAX_DAYS - 1)
    if last - first <= longest:
        return counts
    start = max(first, details.start or first)
    if min(last, details.until or last) - start > longest:
        raise Question(
            f"{counts.source} runs from {first} to {last}, and a fit covers five years at most. "
            "Choose its last day, or its first.",
            flags="--until DATE or --start DATE",
        )
    measures = {name: s.between(start, start + longest) for name, s in counts.measures.items()}
    return replace(counts, measures={name: s for name, s in measures.items() if s.dates})


def _state_of(counts: Counts, base: Base) -> str:
    code = lookup.find_code(counts.region) if base is None else base
    return code if isinstance(code, str) and code in states.STATES else ""


def _from_column(counts: Counts, base: Base) -> Population | None:
    """The file's own populations, unless the census or the scenario has them, with their ages."""
    if isinstance(base, Scenario) and set(counts.groups) & set(base.names):
        return None
    is_in_census = _state_of(counts, base) and residents.are_usual_races(counts)
    return None if is_in_census else residents.in_column(counts)


def _of_base(
    given: Counts, read: Readings, details: Details, base: Base
) -> tuple[Counts, list[Group], Scenario]:
    """The counts, their groups and their scenario, with the people of the census or of `base`."""
    code = _state_of(given, base)
    if base is None and not code:
        raise Question(
            f"{given.source} gives no populations. Add a file with each group's, or name the US "
            "state if the groups are its races.",
            flags="--population FILE",
        )
    counts = residents.with_census_names(given) if code else given
    is_joint, people = counts is not given, {}
    if code and (is_joint or any(series.per for series in counts.measures.values())):
        people = residents.of_state(code, counts.groups, pacific_as_asian=is_joint)
        counts = residents.as_counts(counts, {name: ages.sum() for name, ages in people.items()})
    like = _base(counts, read, details, code or base, has_people=False)
    assert like
    counts = residents.as_counts(counts, {group.name: group.size for group in like.groups})
    groups = [
        group.model_copy(update={"population": tuple(people["Asian"].tolist())})
        if is_joint and group.name == "Asian"
        else group
        for group in from_base(counts, like)
    ]
    return counts, groups, like


def _base(
    counts: Counts, read: Readings, details: Details, base: Base, *, has_people: bool
) -> Scenario | None:
    """The scenario that gives what the files do not. A state's residents come from the census."""
    if isinstance(base, str):
        if base in paper_regions.REGIONS and (has_people or _suits_stored(counts, base)):
            base = stored.load(base).scenario
        elif base not in states.STATES:
            base = lookup.load(base)
        elif has_people:
            return None
        else:
            last = (
                None
                if counts.is_tracker
                else max(counts.measures[counts.outcome].dates[-1], states.END)
            )
            base = states.build(base, _as_tracker(counts), details.until or last)
    if base is None or has_people or not METHODS[details.calibration.method].is_from_paper:
        return base
    # The paper's methods have groups of their own, which decide whose deaths are kept.
    own = {"what_if": None, "observations": None, "calibration": details.calibration}
    return method_defaults.prepared(edited(base, own | _curve(read.curve)))


def _suits_stored(counts: Counts, code: str) -> bool:
    """Whether a stored fit has people for these races. If not, the census may have them."""
    lacking = set(counts.groups) & set(tracker.GROUPS) - {
        "Other",
        *stored.load(code).scenario.names,
    }
    return counts.is_tracker or not lacking or downloads.find(downloads.CENSUS) is None


def _as_tracker(counts: Counts) -> tracker.StateReports:
    def table(measure: str) -> pd.DataFrame:
        series = counts.measures.get(measure)
        totals = running_totals(series)[0] if series else pd.DataFrame(index=days)
        return totals.reindex(columns=[*tracker.GROUPS, UNKNOWN, TOTAL])

    deaths = counts.measures[counts.outcome]
    if strangers := [name for name in deaths.groups if name not in tracker.GROUPS]:
        raise no_population(counts, strangers, "the census")
    days = pd.Index(deaths.dates, dtype=object)
    tables = {name: table(name) for name, measure in MEASURES.items() if measure.tracker_prefix}
    tables["deaths"] = table(counts.outcome)  # It is these that decide the groups.
    return tracker.StateReports(tables, notes=(), source=counts.source)


def _inherited(base: Scenario | None, groups: list[Group], *, with_dates: bool) -> dict[str, Any]:
    """The base's settings, less any that belong to other people or another period."""
    if base is None:
        return {}
    content, dropped = stated_settings(base), set()
    content["notices"] = [n for n in base.notices if n.code not in method_defaults.ABOUT_THE_FIT]
    if [group.population for group in groups] != [group.population for group in base.groups]:
        dropped |= {"notes", "notices", "initial_infectious"}
    if [group.name for group in groups] != base.names:
        dropped |= {"mixing"}
    if not with_dates:
        dropped |= {"region", "as_of", "until", "early_fatality", "rt_curve", "initial_infectious"}
    return {name: value for name, value in content.items() if name not in dropped}


def _affordable(options: Calibration, groups: int, dates: Mapping[str, Any]) -> Calibration:
    """The options, with fewer members for many groups or years unless a number was asked for."""
    days = (dates["end"] - dates["start"]).days + 1
    most = _USUAL_CELLS // (groups * max(days, 1))
    if "members" in options.model_fields_set or options.members <= most:
        return options
    return options.model_copy(update={"members": max(most // 50 * 50, 50)})


def _curve(curve: Curve | None) -> dict[str, Any]:
    if curve is None:
        return {}
    fields = {"source": curve.source[:200], "start": curve.start, "values": curve.values}
    return {"rt_curve": fields}
