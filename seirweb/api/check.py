"""Reading a user's files without fitting them, and the options that `fit` shares with that."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from seirweb.api.common import given
from seirweb.errors import InputError
from seirweb.measures import MEASURES
from seirweb.models.multipop.ages import AGE_BANDS
from seirweb.sources import text
from seirweb.sources.uploads.age_columns import holds_deaths_by_age
from seirweb.sources.uploads.answers import Answers, some
from seirweb.sources.uploads.cells import bounds
from seirweb.sources.uploads.count_columns import columns_of
from seirweb.sources.uploads.counts import Counts, Series, counts_table, read_counts
from seirweb.sources.uploads.deaths_by_age import AgeCounts, read_deaths_by_age
from seirweb.sources.uploads.headings import meaning_of
from seirweb.sources.uploads.labels import TOTAL
from seirweb.sources.uploads.population import population_table, read_population
from seirweb.sources.uploads.priors import RT_HEADINGS, label_column, read_matrix, read_rt
from seirweb.sources.uploads.table import Table
from seirweb.studies.base import ALL
from seirweb.studies.multipop.evidence import require_fittable
from seirweb.studies.multipop.own.files import File, Readings
from seirweb.studies.multipop.own.people import people_by_age
from seirweb.studies.multipop.own.reports import deaths_of, repaired, running_totals
from seirweb.studies.multipop.request import Request, scenario_for
from seirweb.studies.validation import Frozen, validate

Place = str | Path


@dataclass(frozen=True)
class Checked:
    table: pd.DataFrame
    notes: list[str]


class _Reading(Frozen):
    region: str = ""
    sheet: str = ""
    dates: str = ""
    counts: str | dict[str, str] = ""
    suppressed: str = ""
    columns: dict[str, str] = {}  # noqa: RUF012
    groups: dict[str, str] = {}  # noqa: RUF012
    population_sheet: str = ""
    population_columns: dict[str, str] = {}  # noqa: RUF012


def check(file: Place, *, population: Place | None = None, **reading: Any) -> Checked:
    """Read a file as `fit` would, and say what was done.

    It may hold counts, populations, deaths by age, R_t or contacts. Counts come back as `date`,
    `group`, `measure` and `cumulative`, then the `least` and `most` that the running total can be.
    `population` is a file to check the counts against.

    `reading` settles what a file leaves open: `region`, `sheet`, `dates` (`day-first` or
    `month-first`), `counts` (`cumulative` or `new`, or these by measure), `suppressed` (the range
    of a `*`), `columns` (uses by heading), `groups` (names by label), `population_sheet` and
    `population_columns`.
    """
    files = files_at({"deaths": file, "population": population}, reading)
    first = files["deaths"]
    table = counts_table(first.content, first.name, first.answers)
    kind = "deaths" if population else _kind_of(table, first.answers)
    if kind == "population":
        return _population(
            files_at({kind: file}, {"population_sheet": first.answers.sheet} | reading)[kind]
        )
    if kind == "deaths_by_age":
        answers = replace(first.answers, sheet=table.sheet)
        return _deaths_by_age(read_deaths_by_age(first.content, first.name, answers))
    if kind == "rt":
        curve = read_rt(first.content, first.name, first.answers)
        days = pd.date_range(curve.start, periods=len(curve.values)).date
        return Checked(pd.DataFrame({"date": days, "rt": curve.values}), curve.notes)
    if kind == "contacts":
        matrix = read_matrix(first.content, first.name)
        values = pd.DataFrame(
            matrix.values, pd.Index(matrix.labels, name="contacts"), matrix.labels
        )
        return Checked(values.reset_index(allow_duplicates=True), matrix.notes)
    checked = _counts(read_counts(table, first.answers))
    if population:
        scenario = scenario_for(Request(files=Readings().read(files)))
        require_fittable(scenario)
        assert scenario.observations
        notes = [*checked.notes, *scenario.observations.notes, *scenario.notes]
        return replace(checked, notes=list(dict.fromkeys(notes)))
    return checked


def files_at(paths: Mapping[str, Place | None], reading: Mapping[str, Any]) -> dict[str, File]:
    """The files that are given, each with the answers that concern it. `reading` is `check`'s."""
    said = validate(_Reading, given(reading))
    counts = said.counts if isinstance(said.counts, dict) else {"": said.counts}
    answers = {
        "deaths": Answers(
            counts={measure: kind for measure, kind in counts.items() if kind},
            **said.model_dump(exclude={"counts", "population_sheet", "population_columns"}),
        ),
        "population": Answers(said.region, said.population_sheet, columns=said.population_columns),
        "rt": Answers(said.region, dates=said.dates),
        "deaths_by_age": Answers(
            said.region, dates=said.dates, suppressed=said.suppressed, groups=said.groups
        ),
    }
    if paths.get("deaths") is None:  # Then `sheet` can only mean this file's.
        answers["deaths_by_age"] = replace(answers["deaths_by_age"], sheet=said.sheet)
    return {
        kind: File(Path(path).name, text.read_bytes(Path(path)), answers.get(kind, Answers()))
        for kind, path in paths.items()
        if path is not None
    }


def _kind_of(table: Table, answers: Answers) -> str:
    keys = [text.key(heading) for heading in table.header]
    measures = {meaning_of(heading).measure for heading in table.header}
    if not answers.columns and holds_deaths_by_age(table):
        return "deaths_by_age"
    # Other measures' words, such as "hospital", are also found in the names of groups.
    if answers.columns or measures & {"deaths", "cases"}:
        return "deaths"
    if label_column(table) is not None:
        return "contacts"
    if any(column.use == "date" or column.is_a_date for column in columns_of(table, answers)):
        return "rt" if set(keys) & set(map(text.key, RT_HEADINGS)) else "deaths"
    return "deaths" if any(re.search("date|week", key) for key in keys) else "population"


def _population(file: File) -> Checked:
    table = population_table(file.content, file.name, file.answers)
    population = read_population(table, file.answers)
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


def _counts(counts: Counts) -> Checked:
    tables, notes = [], list(counts.notes)
    for measure, series in counts.measures.items():
        tables.append(_running_totals(measure, series))
        notes += _series_notes(measure, series)
    try:
        deaths_of(counts)
    except InputError as error:
        notes.append(str(error))
    table = pd.concat(tables).sort_values(["date", "group"], kind="stable", ignore_index=True)
    return Checked(table, notes)


def _running_totals(measure: str, series: Series) -> pd.DataFrame:
    """A measure as `check` gives it: no row if missing, and no `cumulative` if suppressed."""
    least, most = (table.to_dict("list") for table in running_totals(series))
    rows = [
        (day, name, measure, np.nan if isinstance(cell, tuple) else low, low, high)
        for name in series.groups
        for day, cell, low, high in zip(
            series.dates, series.counts[name], least[name], most[name], strict=True
        )
        if cell is not None
    ]
    return pd.DataFrame(rows, columns=["date", "group", "measure", "cumulative", "least", "most"])


def _series_notes(measure: str, series: Series) -> list[str]:
    notes = [f"Repair before a fit, {measure}: {text}" for text in repaired(series)[1]]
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
