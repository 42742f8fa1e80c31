"""Reading a user's files without fitting them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd

from seirweb.api.common import command
from seirweb.api.reading import answers_for, file_at, files_at, save_reading
from seirweb.api.tables import People, is_given
from seirweb.errors import InputError
from seirweb.measures import MEASURES
from seirweb.models.multipop.ages import AGE_BANDS
from seirweb.sources import text
from seirweb.sources.uploads import shapes
from seirweb.sources.uploads.age_columns import holds_deaths_by_age
from seirweb.sources.uploads.answers import Answers, some
from seirweb.sources.uploads.cells import bounds
from seirweb.sources.uploads.columns import DATE_HEADINGS, date_column, dates_across
from seirweb.sources.uploads.counts import Counts, Series, counts_table
from seirweb.sources.uploads.dates import parse_day
from seirweb.sources.uploads.deaths_by_age import AgeCounts
from seirweb.sources.uploads.headings import measures_in
from seirweb.sources.uploads.labels import TOTAL
from seirweb.sources.uploads.people_columns import PLAIN
from seirweb.sources.uploads.plan import USES
from seirweb.sources.uploads.population import Population
from seirweb.sources.uploads.priors import RT_HEADINGS, label_column
from seirweb.sources.uploads.table import Table
from seirweb.studies.base import ALL
from seirweb.studies.multipop.evidence.likelihood import require_fittable
from seirweb.studies.multipop.request import Request, scenario_for
from seirweb.studies.multipop.scenario.checks import MAX_DAYS
from seirweb.studies.multipop.uploads import residents
from seirweb.studies.multipop.uploads.files import Readings
from seirweb.studies.multipop.uploads.groups import with_rates_as_counts
from seirweb.studies.multipop.uploads.people import people_by_age
from seirweb.studies.multipop.uploads.reports import outcome_of, repaired, running_totals


@dataclass(frozen=True)
class Checked:
    table: pd.DataFrame
    notes: list[str]
    accounts: list[str] = field(default_factory=list)  # where each measure's counts went


@command
def check(file: People, *, population: People | None = None, **reading: Any) -> Checked:
    """Read a file or a DataFrame as `fit` would, and say what was done.

    It may hold counts, populations, deaths by age, R_t or contacts. Counts come back as `date`,
    `group`, `measure` and `cumulative`, then the `least` and `most` that the running total can be.
    `population` is a file to check the counts against, and to turn rates into counts.

    If the file can be read in more than one way, the error lists every open question. Answer with
    the command's flags as keywords: `region`, `sheet`, `dates`, `weeks`, `as_of`, `measure`,
    `unit`, `absent`, `probable`, `rows`, `breakdown` and `suppressed` take text; `counts` takes a
    kind, or kinds by measure; `columns` uses by heading; `groups` names by label; and `where` a
    cell, or a list of them, by heading. `sheet`, `columns` and `where` are for another file if
    they start with `population_` or `by_age_`. `save_reading` is a file to keep the answers in,
    and `reading` one to take them from.
    """
    people = {"population": population} if is_given(population) else {}
    kind, table = ("deaths", None) if people else _kind_at(file, reading)
    files = files_at({kind: file} | people, reading)
    if kind == "deaths":
        files[kind] = replace(files[kind], table=table)
    read = Readings(given_on=date.today()).read(files, to_fit=False)
    read.require_readable()
    checked = _checked(read)
    save_reading(files, reading)
    return checked


def _kind_at(given: People, reading: dict[str, Any]) -> tuple[str, Table | None]:
    """What a lone file holds, going by what is said of it or else by its table of counts."""
    answers, _ = answers_for(["deaths", "population", "deaths_by_age"], reading)
    counts, people = answers["deaths"], answers["population"]
    uses = set(counts.columns.values())
    if (
        isinstance(given, Mapping)
        or people.columns
        or people.where
        or people.sheet
        or uses - set(USES)
        or uses == {"people", "group"}
    ):
        return "population", None
    if answers["deaths_by_age"].columns or answers["deaths_by_age"].where:
        return "deaths_by_age", None
    if counts.as_of or counts.measure or counts.rows or uses & {"date", "value", *MEASURES}:
        return "deaths", None
    file = file_at(given, "deaths", counts)
    table = counts_table(file.content, file.name, counts)
    return _kind_of(table, counts), table


def _kind_of(table: Table, answers: Answers) -> str:
    keys = [text.key(heading) for heading in table.header]
    if not answers.columns and holds_deaths_by_age(table):
        return "deaths_by_age"
    # Other measures' words, such as "hospital", are also found in the names of groups.
    measures = {name for heading in table.header for name in measures_in(heading, abroad=True)}
    measures |= {"deaths"} & set(map(text.key, table.rows[0]))
    if measures & {"deaths", "cases"}:
        return "deaths"
    if label_column(table) is not None:
        return "contacts"
    table = shapes.with_dates(table, answers)
    dated = date_column(table, list(range(len(table.header))))
    if dated is not None and set(keys) & set(map(text.key, RT_HEADINGS)):
        return "rt"
    if dates_across(table, dated):
        return "deaths"
    days = set(table.cells(dated)) if dated is not None else set()
    has_people = any("pop" in key and PLAIN.fullmatch(key) for key in keys)
    if has_people and not measures and (len(days) < 2 or _are_yearly(days)):
        return "population"
    # A lone date under "Last update", or years under "Reference date", make no series of reports.
    is_reported = len(days) > 1 or any(key in DATE_HEADINGS or "week" in key for key in keys)
    return "deaths" if is_reported or (days and measures) else "population"


def _are_yearly(cells: set[str]) -> bool:
    return len({day.year for day in map(parse_day, cells) if day}) == len(cells)


def _checked(read: Readings) -> Checked:
    if read.counts:
        return _counts(read, read.counts)
    if read.deaths_by_age:
        return _deaths_by_age(read.deaths_by_age)
    if curve := read.curve:
        days = pd.date_range(curve.start, periods=len(curve.values)).date
        return Checked(pd.DataFrame({"date": days, "rt": curve.values}), curve.notes)
    if matrix := read.matrix:
        values = pd.DataFrame(
            matrix.values, pd.Index(matrix.labels, name="contacts"), matrix.labels
        )
        return Checked(values.reset_index(allow_duplicates=True), matrix.notes)
    assert read.population
    return _population(read.population)


def _population(population: Population) -> Checked:
    people, notes = people_by_age(population)
    rows = [[name, population.totals[name], *ages.round(1)] for name, ages in people.items()]
    return Checked(
        pd.DataFrame(rows, columns=["group", "population", *AGE_BANDS]),
        ["Read as a population file.", *population.notes, *notes],
    )


def _deaths_by_age(read: AgeCounts) -> Checked:
    """Deaths by age as `check` gives them: no row if missing, and no `deaths` if suppressed."""
    rows = [
        (ALL if name == TOTAL else name, band, np.nan if isinstance(n, tuple) else n, *bounds(n))
        for name, counts in read.counts.items()
        for band, n in zip(read.bands, counts, strict=True)
        if n is not None
    ]
    until = f", up to {read.until}" if read.until else ""
    return Checked(
        pd.DataFrame(rows, columns=["group", "age", "deaths", "least", "most"]),
        [f"Read as deaths by age{until}.", *read.notes],
    )


def _counts(read: Readings, counts: Counts) -> Checked:
    if population := read.population or residents.in_column(counts):
        counts = with_rates_as_counts(counts, population)
    tables, notes = [], list(counts.notes)
    for measure, series in counts.measures.items():
        tables.append(_running_totals(measure, series))
        notes += _series_notes(measure, series)
    if read.population and "deaths" in counts.measures:
        notes += _fit_notes(read, counts.measures["deaths"])
    else:
        notes += population.notes if population else []
        try:
            outcome_of(counts)
        except InputError as error:
            notes.append(str(error))
    table = pd.concat(tables).sort_values(["date", "group"], kind="stable", ignore_index=True)
    accounts = [account.sentence for account in counts.accounts]
    return Checked(table, list(dict.fromkeys(notes)), accounts)


def _fit_notes(read: Readings, deaths: Series) -> list[str]:
    """What a fit would say of these files; of their first five years, if they have more."""
    limit = deaths.dates[0] + timedelta(days=MAX_DAYS - 1)
    kept = [day for day in deaths.dates if day <= limit]
    until = kept[-1] if kept != deaths.dates else None
    scenario = scenario_for(Request(files=read, until=until))
    require_fittable(scenario)
    assert scenario.observations
    notes = [*scenario.observations.notes, *scenario.notes, *map(str, scenario.notices)]
    if until:
        notes.append("A fit covers five years at most, so it needs a first or a last day.")
    return notes


def _running_totals(measure: str, series: Series) -> pd.DataFrame:
    """A measure as `check` gives it: no row if missing, and no `cumulative` if suppressed."""
    least, most = (table.to_dict("list") for table in running_totals(series))
    measure += f" per {series.per}" if series.per else ""
    rows = [
        (day, name, measure, np.nan if is_hidden else low, low, high)
        for name in series.groups
        for day, cell, low, high in zip(
            series.dates, series.counts[name], least[name], most[name], strict=True
        )
        if cell is not None
        for is_hidden in [isinstance(cell, tuple) and (name, day) not in series.partial]
    ]
    return pd.DataFrame(rows, columns=["date", "group", "measure", "cumulative", "least", "most"])


def _series_notes(measure: str, series: Series) -> list[str]:
    notes = [f"Repair before a fit, {measure}: {text}" for text in repaired(series)[1]]
    notes = [] if series.per else notes
    least, most = running_totals(series)
    if series.kind == "current":
        people = MEASURES[measure].label.lower()
        notes.append(f"The measure {measure} is {people} on the day, not a running total.")
    if series.kind == "new" and (short := [g for g in series.groups if (least[g] < most[g]).any()]):
        notes.append(
            f"After a missing or suppressed count, the running total of {measure} is the least "
            f"that it can be ({some(short, 8)}). A fit takes each count as it was reported."
        )
    return notes
