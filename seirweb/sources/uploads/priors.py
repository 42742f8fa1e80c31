"""The two optional files: a curve of R_t, and a contact matrix."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from seirweb.errors import InputError
from seirweb.sources.uploads import filters
from seirweb.sources.uploads.answers import Answers, Known, some
from seirweb.sources.uploads.asking import settled
from seirweb.sources.uploads.columns import date_column
from seirweb.sources.uploads.labels import TOTAL, group_key, usual_name
from seirweb.sources.uploads.opening import read_table
from seirweb.sources.uploads.table import Table

RT_HEADINGS = ("rt", "r", "reproduction number", "reproduction rate", "mean", "mean(R)", "median")
MAX_RT = 20
MAX_RT_DAYS = 4000
MAX_MATRIX = 130


@dataclass(frozen=True)
class Curve:
    source: str
    start: date
    values: list[float]  # one a day
    notes: list[str]
    is_region_chosen: bool = False


@dataclass(frozen=True)
class Matrix:
    source: str
    labels: list[str]  # of the rows, and of the columns in the same order
    values: np.ndarray
    notes: list[str]


def read_rt(content: bytes, name: str, answers: Answers, known: Known | None = None) -> Curve:
    """A daily curve of R_t. Days between the file's dates are filled in with straight lines."""
    table = read_table(content, name, ("date", *RT_HEADINGS), sheet=answers.sheet or None)
    return settled(lambda said: _curve(table, said, known or Known()), answers, "rt")


def _curve(table: Table, answers: Answers, known: Known) -> Curve:
    name, (table, region) = table.name, filters.one_region(table, answers, known)
    dated = date_column(table, list(range(len(table.header))))
    dated = table.require("date") if dated is None else dated
    column = 1 - dated if len(table.header) == 2 else table.require(*RT_HEADINGS)
    points = _points(table.without_totals(dated), dated, column, answers.dates)
    days = sorted(points)
    if not days or (days[-1] - days[0]).days >= MAX_RT_DAYS:
        raise InputError(f"{name} needs values of R_t on 1 to {MAX_RT_DAYS:,} days. Correct it.")
    offsets = [(day - days[0]).days for day in days]
    values = np.interp(range(offsets[-1] + 1), offsets, [points[day] for day in days])
    note = (
        f"R_t's prior is the column {table.header[column]}, from {days[0]} to {days[-1]}, with "
        "straight lines between the dates that have a value and level beyond them."
    )
    return Curve(name, days[0], values.round(4).tolist(), [*table.notes, note], bool(region))


def _points(table: Table, dated: int, column: int, order: str) -> dict[date, float]:
    if len(set(table.cells(dated))) > MAX_RT_DAYS:
        raise InputError(f"{table.name} has over {MAX_RT_DAYS:,} dates. Remove some.")
    days = table.dates(dated, order)
    points: dict[date, tuple[float, int]] = {}
    for row, value in enumerate(table.numbers(column, small=True)):
        if value is None:
            continue
        if not 0.001 <= value <= MAX_RT:
            raise InputError(
                f"{table.place(row, column)}: R_t must be above 0 and at most {MAX_RT}. Correct it."
            )
        first, line = points.setdefault(days[row], (value, table.lines[row]))
        if first != value:
            raise InputError(
                f"{table.name}, lines {line} and {table.lines[row]} give different values of R_t "
                f"on {days[row]}. Remove one of them."
            )
    return {day: value for day, (value, _) in points.items()}


def label_column(table: Table) -> int | None:
    """The column that repeats most of the header down the side, as a square table's does."""
    if len(table.rows) > MAX_MATRIX + 1 or len(table.header) > 2 * MAX_MATRIX:
        return None
    across = set(map(group_key, table.header))
    shared = [len(across & set(map(group_key, table.cells(at)))) for at in range(len(table.header))]
    return (
        shared.index(max(shared))
        if 2 * max(shared) > max(len(table.rows), len(across) / 2)
        else None
    )


def read_matrix(content: bytes, name: str, sheet: str = "") -> Matrix:
    """A square table with its labels along the top and, unless they are the same, down the side."""
    table = read_table(content, name, ("age", "group", "contacts"), sheet=sheet or None)
    side = label_column(table)
    if side is None and not len(table.rows) == len(table.header) <= MAX_MATRIX:
        raise InputError(
            f"{name} is not a square table. Give up to {MAX_MATRIX} age bands or groups, with the "
            "same labels along the top and down the side."
        )
    down = table.header if side is None else table.cells(side)
    rows = [row for row, label in enumerate(down) if usual_name(label) != TOTAL]
    table, labels = table.only(rows), [down[row] for row in rows]
    across = [group_key(heading) if at != side else "" for at, heading in enumerate(table.header)]
    for label in labels:
        if (
            across.count(group_key(label)) != 1
            or list(map(group_key, labels)).count(group_key(label)) > 1
        ):
            raise InputError(f"{name} needs one row and one column for {label[:80]!r}. Correct it.")
    columns = [across.index(group_key(label)) for label in labels]
    values = np.array([table.numbers(column, small=True) for column in columns], dtype=float).T
    for row, at in np.argwhere(~(values >= 0) | (values > 1e12))[:1]:
        raise InputError(f"{table.place(row, columns[at])} needs a number, 0 or more. Give one.")
    if not values.any():
        raise InputError(f"{name} has only zeros, so nobody meets anybody. Correct it.")
    spare = [heading for at, heading in enumerate(table.header) if at not in (side, *columns)]
    notes = [f"Columns with no row of their own are not used: {some(spare)}."] if spare else []
    return Matrix(name, labels, values, table.notes + notes)
