"""Counts by race and ethnicity from the COVID Racial Data Tracker, in any of its releases."""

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
_MEASURES = ("Deaths", "Cases", "Hosp")
_HISPANIC_CASES = "Cases_Ethnicity_Hispanic"
_HEADINGS = (*(f"{kind}_{column}" for kind in _MEASURES for column in _COLUMNS), _HISPANIC_CASES)
_USUAL_BLANKS = {"", "na", "n/a", "nan", "null"}

# Delaware's first four reports hold only White and Other deaths, under a total that falls.
FIRST_USABLE = {"DE": date(2020, 4, 26)}

Rows = list[tuple[int, list[str]]]


@dataclass(frozen=True)
class StateReports:
    """Running totals, oldest first, by date: GROUPS, Unknown and Total. NaN is "not reported"."""

    deaths: pd.DataFrame
    cases: pd.DataFrame
    admissions: pd.DataFrame  # people ever in hospital, not beds in use
    notes: tuple[str, ...]
    source: str


def read_state(content: bytes, name: str, state: str) -> StateReports:
    """One state's rows of a tracker file, as reported. `name` is the file's, for messages."""
    header, rows = text.rows_under_header(
        text.decode(content, name), name, ("Date", "State", "Deaths_Total")
    )
    state_at, total_at = header.index("state"), header.index("deathstotal")
    rows = [(line, row + [""] * (len(header) - len(row))) for line, row in rows]
    keys = {cell: text.key(cell) for cell in {row[state_at] for _, row in rows}}
    mine = [(line, row) for line, row in rows if keys[row[state_at]] == state.casefold()]
    if not mine:
        raise InputError(f"{name} has no row with {state} in its State column. Use one that does.")
    table, notes = _counts_by_date(header, mine, name, state)

    # A title or footnote has no counts; a row with counts but no state might have been this one's.
    stateless = [
        line
        for line, row in rows
        if len(keys[row[state_at]]) != 2 and text.parse_count(row[total_at])
    ]
    if stateless:
        notes.insert(
            0,
            f"Rows with no two-letter state are left out ({len(stateless)} in all, "
            f"the first on line {stateless[0]}).",
        )
    if (unusable := table.index < FIRST_USABLE.get(state, date.min)).any():
        notes.append(f"Reports before {FIRST_USABLE[state]} are left out: they omit most groups.")
        table = table[~unusable]
    deaths, cases, admissions = (
        table[[f"{kind}_{column}" for column in _COLUMNS]].set_axis(list(_COLUMNS), axis=1)
        for kind in _MEASURES
    )
    overlapping = table[_HISPANIC_CASES]
    if deaths["Latinx"].count() and not cases["Latinx"].count() and overlapping.count():
        cases = cases.assign(Latinx=overlapping)
        notes.append("Latinx cases are also counted under a race here, unlike Latinx deaths.")
    return StateReports(deaths, cases, admissions, tuple(notes), name)


def _counts_by_date(
    header: list[str], rows: Rows, name: str, state: str
) -> tuple[pd.DataFrame, list[str]]:
    keys = {heading: text.key(heading) for heading in _HEADINGS}
    if repeated := [heading for heading, key in keys.items() if header.count(key) > 1]:
        raise InputError(f"{name} has two columns named {repeated[0]}. Remove one.")
    positions = {heading: header.index(key) for heading, key in keys.items() if key in header}
    date_at = header.index("date")
    dates = text.parse_dates({row[date_at]: line for line, row in reversed(rows)}, name)

    reports: dict[date, tuple[int, dict[str, float]]] = {}
    unreadable = []
    for line, row in rows:
        if "".join(row[len(header) :]).strip():
            raise InputError(
                f"{name}, line {line} has more cells than the header. "
                "Put quotes around numbers that hold the delimiter."
            )
        counts = {}
        for heading, position in positions.items():
            cell = row[position].strip()
            if cell.casefold() in _USUAL_BLANKS:
                continue
            if (count := text.parse_count(cell)) is None:
                unreadable.append(f"{cell[:20]!r} (line {line}, {heading})")
            else:
                counts[heading] = count
        day = dates[row[date_at]]
        first_line, first_counts = reports.setdefault(day, (line, counts))
        if first_counts != counts:
            raise InputError(
                f"{name}, lines {first_line} and {line} give different counts for {state} on "
                f"{day}. Remove one of them."
            )
    days = sorted(reports)
    values = [[reports[day][1].get(heading, math.nan) for heading in _HEADINGS] for day in days]
    note = (
        f"Cells that are not counts are read as not reported ({len(unreadable)} in all): "
        f"{', '.join(unreadable[:3])}."
    )
    table = pd.DataFrame(values, index=pd.Index(days, dtype=object), columns=_HEADINGS)
    return table, [note] if unreadable else []
