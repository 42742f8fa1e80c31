"""A scenario from a user's own files."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Annotated, Any

import pandas as pd
from pydantic import Field

from seirweb.measures import MEASURES
from seirweb.sources import tracker
from seirweb.sources.uploads.answers import Answers, Question
from seirweb.sources.uploads.counts import Counts, counts_table, read_counts
from seirweb.sources.uploads.deaths_by_age import AgeCounts, read_deaths_by_age
from seirweb.sources.uploads.labels import TOTAL, UNKNOWN
from seirweb.sources.uploads.population import Population, population_table, read_population
from seirweb.sources.uploads.priors import Curve, Matrix, read_matrix, read_rt
from seirweb.studies.edits import edited
from seirweb.studies.multipop import method_defaults, paper_regions, regions, states, stored
from seirweb.studies.multipop.own.dates import Dates, shares_period, timing
from seirweb.studies.multipop.own.deaths_by_age import with_deaths_by_age
from seirweb.studies.multipop.own.groups import (
    dap_flags,
    from_base,
    from_population,
    no_population,
    unmatched,
)
from seirweb.studies.multipop.own.people import contact_changes
from seirweb.studies.multipop.own.reports import deaths_of, observations_of, running_totals
from seirweb.studies.multipop.scenario import MAX_CELLS, Calibration, Group, Scenario
from seirweb.studies.validation import validate

_USUAL_CELLS = MAX_CELLS // 2

Base = Scenario | str | None


@dataclass(frozen=True)
class File:
    name: str
    content: bytes
    answers: Answers = field(default_factory=Answers)


@dataclass(frozen=True)
class Readings:
    counts: Counts
    population: Population | None = None
    curve: Curve | None = None
    matrix: Matrix | None = None
    deaths_by_age: AgeCounts | None = None


class Details(Dates):
    """What the files do not say. All of it is optional."""

    name: Annotated[str, Field(max_length=120)] = ""
    daps: tuple[str, ...] | None = None  # None: the base's, or else by the criteria
    calibration: Calibration = Calibration()


def scenario_from_files(files: Mapping[str, File], details: Details, base: Base = None) -> Scenario:
    """`files` has `deaths`, and may have `population`, `rt`, `contacts` and `deaths_by_age`.

    `base`, a scenario or a region's code, gives whatever the files and `details` do not.
    """
    deaths = files["deaths"]
    code = base.region if isinstance(base, Scenario) else base or ""
    region = deaths.answers.region or (code if code in states.STATES else "")
    answers = replace(deaths.answers, region=region)
    read = Readings(read_counts(counts_table(deaths.content, deaths.name, answers), answers))
    region = region or read.counts.region
    if file := files.get("population"):
        answers = replace(file.answers, region=region)
        table = population_table(file.content, file.name, answers)
        read = replace(read, population=read_population(table, answers))
    if file := files.get("rt"):
        answers = replace(file.answers, region=region)
        read = replace(read, curve=read_rt(file.content, file.name, answers))
    if file := files.get("contacts"):
        read = replace(read, matrix=read_matrix(file.content, file.name))
    if file := files.get("deaths_by_age"):
        read = replace(read, deaths_by_age=_read_by_age(file, region))
    return scenario_of(read, details, base)


def base_with_ages(file: File, details: Details, base: Scenario | str) -> Scenario:
    """A scenario or a region that has its own deaths, with the deaths by age in `file`."""
    scenario = regions.load(base, details.until) if isinstance(base, str) else base
    dates = details.model_dump(include={"start", "lockdown", "reopening"}, exclude_none=True)
    scenario = edited(scenario, {"what_if": None, "calibration": details.calibration} | dates)
    scenario = method_defaults.prepared(scenario)  # The method decides which groups there are.
    if details.daps is not None:
        scenario = edited(scenario, dap_flags(scenario, details.daps))
    region = file.answers.region or (scenario.region if scenario.region in states.STATES else "")
    return with_deaths_by_age(scenario, _read_by_age(file, region))


def _read_by_age(file: File, region: str) -> AgeCounts:
    return read_deaths_by_age(file.content, file.name, replace(file.answers, region=region))


def scenario_of(read: Readings, details: Details, base: Base = None) -> Scenario:
    """A scenario that is ready to calibrate. Its notes say all that was assumed on the way."""
    read = replace(read, counts=_usable(read.counts))
    counts, deaths = read.counts, deaths_of(read.counts)
    like = _base(read, details, base)
    if read.population:
        groups, notes = from_population(counts, read.population, like)
    else:
        assert like
        groups, notes = from_base(counts, like), []
    dated = like if like and shares_period(like, deaths) else None
    when = timing(counts, details, dated, keeps_end=isinstance(base, Scenario))
    names = [group.name for group in groups]
    remarks = counts.notes + (read.population.notes if read.population else [])
    remarks += unmatched(counts, names)
    content = _inherited(like, groups, with_dates=bool(dated)) | when.fields | _curve(read.curve)
    notes = [*content.get("notes", ()), *notes, *when.notes]
    content |= {
        "name": details.name or content.get("name") or counts.region[:120] or "Your region",
        "groups": groups,
        "synthetic": counts.synthetic or bool(like and like.synthetic and not read.population),
        "calibration": _affordable(details.calibration, len(groups), when.fields),
        "observations": observations_of(counts, names, remarks, rises_only=when.rises_only),
        "notes": list(dict.fromkeys(notes + (read.curve.notes if read.curve else []))),
    }
    return _finished(validate(Scenario, content), read, details, keeps_daps=like is not None)


def _usable(counts: Counts) -> Counts:
    first = tracker.FIRST_USABLE.get(regions.find_code(counts.region) or "")
    if not (counts.is_tracker and first):
        return counts
    measures = {name: series.between(first, date.max) for name, series in counts.measures.items()}
    if measures == counts.measures:
        return counts
    note = f"Reports before {first} are left out: they omit most groups."
    kept = {name: series for name, series in measures.items() if series.dates}
    return replace(counts, measures=kept, notes=[*counts.notes, note])


def _base(read: Readings, details: Details, base: Base) -> Scenario | None:
    """The scenario that gives what the files do not. A state's residents come from the census."""
    if base is None and not read.population:
        base = regions.find_code(read.counts.region)
        if base not in states.STATES:
            raise Question(
                f"{read.counts.source} gives no populations. Add a file with each group's.",
                "--population FILE",
            )
    if isinstance(base, str):
        if base in paper_regions.REGIONS:
            base = stored.load(base).scenario
        elif base not in states.STATES:
            base = regions.load(base)
        elif read.population:
            return None
        else:
            base = states.build(base, _as_tracker(read.counts), details.until)
    if base is None or read.population or not details.calibration.follows_paper:
        return base
    # The paper's methods have groups of their own, which decide whose deaths are kept.
    own = {"what_if": None, "observations": None, "calibration": details.calibration}
    return method_defaults.prepared(edited(base, own | _curve(read.curve)))


def _as_tracker(counts: Counts) -> tracker.StateReports:
    def table(measure: str) -> pd.DataFrame:
        series = counts.measures.get(measure)
        totals = running_totals(series)[0] if series else pd.DataFrame(index=days)
        return totals.reindex(columns=[*tracker.GROUPS, UNKNOWN, TOTAL])

    deaths = counts.measures["deaths"]
    if strangers := [name for name in deaths.groups if name not in tracker.GROUPS]:
        raise no_population(counts, strangers, "the census")
    days = pd.Index(deaths.dates, dtype=object)
    tables = {name: table(name) for name, measure in MEASURES.items() if measure.tracker_prefix}
    return tracker.StateReports(tables, notes=(), source=counts.source)


def _inherited(base: Scenario | None, groups: list[Group], *, with_dates: bool) -> dict[str, Any]:
    """The base's settings, less any that belong to other people or another period."""
    if base is None:
        return {}
    dropped = {"what_if", "truth", "observations"}
    if [group.population for group in groups] != [group.population for group in base.groups]:
        dropped |= {"notes", "initial_infectious"}
    if [group.name for group in groups] != base.names:
        dropped |= {"mixing"}
    if not with_dates:
        dropped |= {"region", "until", "early_fatality", "rt_curve", "initial_infectious"}
    return base.model_dump(exclude=dropped)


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


def _finished(
    scenario: Scenario, read: Readings, details: Details, *, keeps_daps: bool
) -> Scenario:
    changes: dict[str, Any] = {}
    if details.daps is not None or not keeps_daps:
        changes |= dap_flags(scenario, details.daps)
    if read.matrix:
        contacts, notes = contact_changes(read.matrix, scenario.groups)
        changes |= contacts | {"notes": [*scenario.notes, *notes]}
    scenario = edited(scenario, changes) if changes else scenario
    return with_deaths_by_age(scenario, read.deaths_by_age) if read.deaths_by_age else scenario
