"""A serosurvey as a table: each group's residents, and how many were tested and positive."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from seirweb.errors import InputError
from seirweb.sources import text
from seirweb.sources.group_tables import REGION, rows_of_region
from seirweb.sources.uploads.columns import RACE_HEADINGS
from seirweb.sources.uploads.labels import usual_name
from seirweb.sources.uploads.opening import read_table
from seirweb.sources.uploads.table import Table

_GROUP = ("group", *RACE_HEADINGS, "name")
_POPULATION = ("population", "residents", "people", "pop")
_TESTED = ("tested", "sample size", "sampled", "number tested", "n tested", "tests", "sample", "n")
_POSITIVE = ("positive", "seropositive", "positives", "number positive", "n positive", "reactive")
_SHARES = ("fraction", "seroprevalence", "prevalence", "share positive", "positive share", "share")
_PERCENTS = (
    "percent",
    *(f"{word} percent" for word in ("positive", "seropositive", "seroprevalence", "prevalence")),
    *(f"percent {word}" for word in ("positive", "seropositive")),
)
HEADINGS = (*_GROUP, *_POPULATION, *_TESTED, *_POSITIVE, *_SHARES, *_PERCENTS, *REGION)


@dataclass(frozen=True)
class Serosurvey:
    groups: list[dict[str, str | int]]  # name, population, tested, positive
    lines: list[int]  # each group's line in the file
    region: str  # empty if the file names none
    synthetic: bool
    notes: list[str]


def read_serosurvey(content: bytes, name: str, regions: Sequence[str] = ()) -> Serosurvey:
    """A user's serosurvey. `regions` name the place to take from a file that holds several."""
    table = read_table(content, name, HEADINGS)
    # "Positive" and "% positive" are different columns.
    table = replace(table, header=[cell.replace("%", " percent ").strip() for cell in table.header])
    table.require(*_GROUP)
    table, region = rows_of_region(table, regions)
    column = table.require(*_GROUP)
    names = table.cells(column)
    if "" in names:
        raise InputError(f"{table.place(names.index(''), column)} is empty. Name the group.")
    population = _counts(table, table.require(*_POPULATION))
    tested = _counts(table, table.require(*_TESTED))
    positive, notes = _positives(table, tested)
    groups: list[dict[str, str | int]] = [
        {"name": usual_name(label), "population": people, "tested": sample, "positive": found}
        for label, people, sample, found in zip(names, population, tested, positive, strict=True)
    ]
    return Serosurvey(groups, table.lines, region, table.synthetic, table.notes + notes)


def _filled(table: Table, column: int, *, whole: bool) -> list[float]:
    values = table.numbers(column, whole=whole)
    if None in values:
        raise InputError(
            f"{table.place(values.index(None), column)} has no number. Enter one or remove the row."
        )
    return [value for value in values if value is not None]


def _counts(table: Table, column: int) -> list[int]:
    values = _filled(table, column, whole=True)
    for row, value in enumerate(values):
        if value < 0 or value % 1 or "%" in table.rows[row][column]:
            raise InputError(
                f"{table.place(row, column)}: {table.rows[row][column]!r} is not a number of "
                "people. Enter a whole number; shares go in a column named seroprevalence."
            )
    return [int(value) for value in values]


def _positives(table: Table, tested: list[int]) -> tuple[list[int], list[str]]:
    """Each group's positives, as counted or else from its share, and any note on that."""
    column = None if table.find(*_POSITIVE) is not None else table.find(*_SHARES, *_PERCENTS)
    if column is None:
        return _counts(table, table.require(*_POSITIVE)), []
    shares = _shares(table, column)
    note = (
        f"Positives are the column {table.header[column]} times the number tested, rounded; "
        f"{table.rows[0][column]} is read as {100 * shares[0]:.4g}%."
    )
    return [round(share * sample) for share, sample in zip(shares, tested, strict=True)], [note]


def _shares(table: Table, column: int) -> list[float]:
    values = _filled(table, column, whole=False)
    bare = [row for row, cell in enumerate(table.cells(column)) if "%" not in cell]
    if any(values[row] > 1 for row in bare):
        values = [value / 100 if row in bare else value for row, value in enumerate(values)]
    elif any(values[row] for row in bare) and (
        "percent" in text.key(table.header[column]) or len(bare) < len(values)
    ):
        # A spreadsheet stores 16% as 0.16, whatever the heading says.
        raise InputError(
            f"{table.place(bare[0], column)}: {table.rows[bare[0]][column]!r} could be a fraction "
            "or a percentage. Name the column fraction, or give a column named positive."
        )
    for row, value in enumerate(values):
        if not 0 <= value <= 1:
            raise InputError(f"{table.place(row, column)}: enter a share from 0% to 100%.")
    return values
