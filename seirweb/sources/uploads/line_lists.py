"""Tables with a row for each person. They are counted as they are read, and no row is kept."""

import re
from collections.abc import Sequence
from dataclasses import replace

from seirweb.errors import InputError
from seirweb.measures import MEASURES
from seirweb.sources.uploads import filters
from seirweb.sources.uploads.answers import Option, Question, Say, option
from seirweb.sources.uploads.columns import (
    Column,
)
from seirweb.sources.uploads.count_columns import Candidate
from seirweb.sources.uploads.headings import Meaning, measures_in
from seirweb.sources.uploads.plan import MAX_GROUPS, Plan, Survey
from seirweb.sources.uploads.profile import PLACES, Profile, distinct

_OUTCOME = re.compile("outcome|status|death|died|deceased|fatal|covid|cause")
_FATAL = re.compile(
    r"(?i)(?!.*\b(not|non)\b).*(fatal|died|dead|death|deceased|covid)|(yes|y|true|1)$"
)
_COORDINATE = re.compile("lat(itude)?|lon(g|gitude)?|lng|[xy]")


def is_line_list(survey: Survey, found: Sequence[Candidate]) -> bool:
    """Whether each row is one person. `found` are the columns that could be counts."""
    if survey.answers.rows == "person":
        return True
    if survey.dated is None or any(c.column.use != "value" or not c.group for c in found):
        return False
    dates, outcomes = survey.profiles[survey.dated], _outcomes(survey)
    is_of_deaths = "deaths" in measures_in(dates.heading) or bool(outcomes)
    is_even = len(set(dates.values.values())) == 1  # as many rows on each date
    figures = [
        column
        for column in survey.numbers
        if column.tried and column not in outcomes
        if not (
            column.topic in ("code", *PLACES)
            or column.is_headed_exactly
            or _COORDINATE.fullmatch(column.key)
        )
    ]
    if not figures:
        return is_of_deaths or not is_even
    if is_even or not is_of_deaths or survey.answers.measure:
        return False
    # Where a column counts people, no two rows have the same date and labels.
    keys = [dates, *(column for column in survey.labels if len(column.levels) <= 30)]
    person = [option("rows", "person", f"{len(dates.cells):,} people")]
    columns = [Option(c.column.heading, (c.says("deaths"),), c.sample) for c in found]
    is_likely = distinct(keys) < len(dates.cells)
    raise Question(
        f"{survey.file}: is each row one person, or does a column count the deaths?",
        person + columns if is_likely else columns + person,
        likely=is_likely or len(columns) == 1,
    )


def _outcomes(survey: Survey) -> list[Profile]:
    return [
        column
        for column in (*survey.labels, *survey.numbers)
        if _OUTCOME.search(column.key) and column.topic != "time"
        and len(column.values) <= 30 and any(map(_FATAL.match, column.values))
    ]  # fmt: skip


def plan_of(survey: Survey) -> Plan:
    if survey.dated is None:
        raise InputError(f"{survey.file} has dates across it, so its rows are not people.")
    outcomes = [column for column in _outcomes(survey) if column.position not in survey.uses]
    hints = measures_in(survey.profiles[survey.dated].heading)
    for column in outcomes if survey.answers.measure in ("", "deaths") else ():
        if len(column.levels) > 1 and column.position not in survey.used:
            order = sorted(column.values, key=lambda c: (not _FATAL.match(c), -column.values[c]))
            options = [filters.only(column, c, f"{column.values[c]:,} rows") for c in order]
            everyone = Option("All of them", (Say("columns", "ignore", column.name),))
            prompt = f"{survey.file} has a row for each person. Which {column.heading} is a death?"
            raise Question(prompt, [*options, everyone])
    died = "deaths" in hints or any(all(map(_FATAL.match, c.values)) for c in outcomes)
    if not (measure := survey.answers.measure or ("deaths" if died else "")):
        hints += measures_in(survey.file)
        order = sorted(MEASURES, key=lambda name: name not in hints)
        raise Question(
            f"{survey.file} has no column of counts. If each row is one person, what is counted?",
            [option("measure", name) for name in order],
            likely=bool(hints),
        )
    survey.labels = [c for c in survey.labels if c not in outcomes and c.topic != "code"]
    survey.whole = survey.whole.with_column("Rows", ["1"] * len(survey.whole.rows))
    survey.table = survey.table.with_column("Rows", ["1"] * len(survey.table.rows))
    survey.table = survey.table.noting("Each row is counted as one person. Only the sums are kept.")
    counted = Column(len(survey.profiles), "Rows", measure, Meaning(measure, "new"))
    _group_people(survey)
    return replace(survey.plan([counted]), is_line_list=True)


def _group_people(survey: Survey) -> None:
    """Find a line list's groups. Whatever else it says of each person is added up."""
    dimensions = survey.dimensions([], grouped=False)
    few = [c for c in survey.labels if 1 < len(c.levels) <= 2 * MAX_GROUPS and c.topic != "notes"]
    if not survey.with_use("group") and (group := dimensions.group_among(few)):
        survey.uses[group.position] = "group"
        survey.table = survey.table.noting(f"The groups are in the column {group.name}.")
    for column in survey.labels:
        is_open = column.position not in (*survey.uses, *survey.used)
        if is_open and column.topic == "place" and len(column.levels) > 1:
            raise dimensions.question(column, "has several regions")
        if is_open and column.holds == "ethnicity":
            survey.uses[column.position] = "add"
