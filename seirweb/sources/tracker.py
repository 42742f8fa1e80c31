"""Deaths by race and ethnicity from the COVID Racial Data Tracker, in any of its releases."""

import math
from dataclasses import dataclass
from datetime import date

import pandas as pd

from seirweb.errors import InputError
from seirweb.sources import text

NAME = "COVID Racial Data Tracker"
CREDIT = (
    f"{NAME} (The COVID Tracking Project at The Atlantic and the "
    "Boston University Center for Antiracist Research), CC BY 4.0"
)
GROUPS = ("White", "Black", "Latinx", "Asian", "AIAN", "NHPI", "Multiracial", "Other")
_COLUMNS = (*GROUPS, "Unknown", "Total")
_USUAL_BLANKS = {"", "na", "n/a", "nan", "null"}

# Delaware's first four reports hold only White and Other deaths, under a total that falls.
_FIRST_USABLE = {"DE": date(2020, 4, 26)}


@dataclass(frozen=True)
class StateDeaths:
    # Cumulative, oldest first, indexed by date: GROUPS, Unknown and Total. NaN is "not reported".
    table: pd.DataFrame
    notes: tuple[str, ...]
    source: str


def read_state(content: bytes, name: str, state: str) -> StateDeaths:
    """One state's rows of a tracker file, as reported. `name` is the file's, for messages."""
    header, rows = text.rows_under_header(
        text.decode(content, name), name, ("Date", "State", "Deaths_Total")
    )
    date_at, state_at = header.index("date"), header.index("state")
    keys = {column: text.key(f"Deaths_{column}") for column in _COLUMNS}
    if repeated := [column for column, key in keys.items() if header.count(key) > 1]:
        raise InputError(f"{name} has two columns named Deaths_{repeated[0]}. Remove one.")
    positions = {column: header.index(key) for column, key in keys.items() if key in header}

    rows = [(line, row + [""] * (len(header) - len(row))) for line, row in rows]
    mine = [(line, row) for line, row in rows if text.key(row[state_at]) == state.casefold()]
    if not mine:
        raise InputError(f"{name} has no row with {state} in its State column. Use one that does.")
    dates = text.parse_dates({row[date_at]: line for line, row in reversed(mine)}, name)

    reports: dict[date, tuple[int, dict[str, float]]] = {}
    unreadable = []
    for line, row in mine:
        if "".join(row[len(header) :]).strip():
            raise InputError(
                f"{name}, line {line} has more cells than the header. "
                "Put quotes around numbers that hold the delimiter."
            )
        counts = {}
        for column, position in positions.items():
            cell = row[position].strip()
            if (count := text.parse_count(cell)) is not None:
                counts[column] = count
            elif cell.casefold() not in _USUAL_BLANKS:
                unreadable.append(f"{cell[:20]!r} (line {line}, Deaths_{column})")
        day = dates[row[date_at]]
        first_line, first_counts = reports.setdefault(day, (line, counts))
        if first_counts != counts:
            raise InputError(
                f"{name}, lines {first_line} and {line} give different deaths for {state} on "
                f"{day}. Remove one of them."
            )

    notes = []
    # A title or footnote has no counts; a row with counts but no state might have been this one's.
    stateless = [
        line
        for line, row in rows
        if len(text.key(row[state_at])) != 2 and text.parse_count(row[positions["Total"]])
    ]
    if stateless:
        notes.append(
            f"Rows with no two-letter state are left out ({len(stateless)} in all, "
            f"the first on line {stateless[0]})."
        )
    if unreadable:
        notes.append(
            f"Cells that are not counts are read as not reported ({len(unreadable)} in all): "
            f"{', '.join(unreadable[:3])}."
        )
    usable = sorted(day for day in reports if day >= _FIRST_USABLE.get(state, date.min))
    if len(usable) < len(reports):
        notes.append(f"Reports before {_FIRST_USABLE[state]} are left out: they omit most groups.")
    values = [[reports[day][1].get(column, math.nan) for column in _COLUMNS] for day in usable]
    table = pd.DataFrame(values, index=pd.Index(usable, dtype=object), columns=_COLUMNS)
    return StateDeaths(table, tuple(notes), name)
