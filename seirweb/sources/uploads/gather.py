"""Every count in a table, filed by measure, group and date, whatever the table's layout."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from typing import NamedTuple

from seirweb.errors import InputError
from seirweb.measures import MEASURES
from seirweb.sources.uploads import labels
from seirweb.sources.uploads.answers import Answers, Question, conflict, some
from seirweb.sources.uploads.cells import Count, CountReader, is_blank
from seirweb.sources.uploads.columns import Column, differing, with_use
from seirweb.sources.uploads.dates import read_dates
from seirweb.sources.uploads.headings import Meaning, meaning_of
from seirweb.sources.uploads.table import Table

MAX_DAYS = 1827
MAX_GROUPS = 30
MAX_COUNTS = 1_000_000  # Thirty groups and four measures daily for five years make 220,000.


class Key(NamedTuple):
    measure: str
    kind: str  # as the headings have it; empty if they do not say
    group: str
    part: tuple[str, ...]  # of the breakdowns that are to be added up


class Entry(NamedTuple):
    value: Count
    line: int
    column: Column


@dataclass
class Gathered:
    entries: dict[Key, dict[date, Entry]] = field(default_factory=lambda: defaultdict(dict))
    notes: list[str] = field(default_factory=list)


def gather(table: Table, columns: list[Column], answers: Answers) -> Gathered:
    counted = [column for column in columns if column.use in ("value", *MEASURES)]
    _require_uses(table, columns, counted)
    found = Gathered()
    table = _without_total_rows(table, columns, found.notes)
    # A column with nothing in it is a category that is not reported, not a run of gaps.
    counted = [c for c in counted if not all(map(is_blank, set(table.cells(c.position))))]
    if not counted:
        raise InputError(f"{table.name} has no counts in the rows that were read. Add them.")
    _require_size(table, columns, counted, answers)
    reader = CountReader(
        (row[c.position] for row in table.rows for c in counted), answers.suppressed
    )
    repeats = []
    for key, day, row, column in _located(table, columns, counted, answers, found.notes):
        line = table.lines[row]
        entry = Entry(
            reader.read(table.rows[row][column.position], line, column.heading), line, column
        )
        first = found.entries[key].setdefault(day, entry)
        if first is entry or entry.value is None:
            continue
        if first.value is None:
            found.entries[key][day] = entry
        elif first.value != entry.value:
            raise _conflict(table, columns, key, day, first, entry)
        elif first.line != line:
            repeats.append(line)
    if len(found.entries) * len(set().union(*found.entries.values())) > 4 * MAX_COUNTS:
        raise InputError(f"{table.name} has too many breakdowns to add up. Add them up first.")
    if repeats:
        found.notes.append(
            f"Rows that repeat others count once: line {some(sorted(set(repeats)))}."
        )
    found.notes += reader.notes()
    return found


def _require_uses(table: Table, columns: list[Column], counted: list[Column]) -> None:
    for use in ("date", "group", "measure"):
        if len(same := with_use(columns, use)) > 1:
            raise Question(
                f"{table.name}: only one of {some([c.heading for c in same])} can be the {use} "
                "column. Leave the others out.",
                "--column HEADING=ignore",
            )
    if not with_use(columns, "date") and not any(column.is_a_date for column in counted):
        raise Question(
            f"{table.name} has no column of dates; its header is {some(table.header, 8)}. "
            "Add one, with dates as 2020-04-12, or say which it is.",
            "--column HEADING=date",
        )
    if not counted:
        raise Question(
            f"{table.name} has no column that is clearly a count; its header is "
            f"{some(table.header, 8)}. Say which holds the deaths.",
            "--column HEADING=deaths",
        )


def _require_size(
    table: Table, columns: list[Column], counted: list[Column], answers: Answers
) -> None:
    """Refuse a huge table before reading its counts. The limit on groups allows for spellings."""
    named = [cell for c in with_use(columns, "group") for cell in table.cells(c.position)]
    groups = set(named or (column.meaning.rest for column in counted))
    if len(groups) > 10 * MAX_GROUPS + len(answers.groups):
        raise too_many_groups(table.name, groups)
    parts = {cell for c in with_use(columns, "add") for cell in table.cells(c.position)}
    if len(table.rows) * len(counted) > MAX_COUNTS or len(parts) > 1000:
        raise InputError(
            f"{table.name} is over the limit of {MAX_COUNTS:,} counts or 1,000 breakdowns for one "
            "region. Add them up first, or remove columns."
        )


def too_many_groups(file: str, groups: set[str]) -> InputError:
    return Question(
        f"{file} has {len(groups):,} groups ({some(sorted(groups))}); the limit is {MAX_GROUPS}. "
        "Merge some, or if they are regions, choose one.",
        "--group LABEL=NAME or --region NAME",
    )


def _without_total_rows(table: Table, columns: list[Column], notes: list[str]) -> Table:
    """The table without rows that add up all the dates, which are not reports."""
    for column in with_use(columns, "date"):
        days = table.cells(column.position)
        sums = {day for day in set(days) if labels.usual_name(day) == labels.TOTAL}
        rows = {
            row
            for row, day in enumerate(days)
            if day in sums or (not day and labels.usual_name(table.rows[row][0]) == labels.TOTAL)
        }
        if rows:
            notes.append(
                f"Rows of totals are left out: line {some([table.lines[r] for r in sorted(rows)])}."
            )
            return table.only([row for row in range(len(days)) if row not in rows])
    return table


def _located(
    table: Table, columns: list[Column], counted: list[Column], answers: Answers, notes: list[str]
) -> Iterator[tuple[Key, date, int, Column]]:
    """Each cell of counts, with what it is a count of."""
    days = _days(table, columns, counted, answers.dates, notes)
    dated = next(iter(with_use(columns, "date")), None)
    groups = row_groups(table, columns)
    in_headings = labels.names_of(column.meaning.rest for column in counted)
    meanings = _row_meanings(table, columns, notes)
    breakdowns = [table.cells(column.position) for column in with_use(columns, "add")]
    parts = [
        [names[cell] for cell in cells]
        for cells in breakdowns
        for names in [labels.names_of(cells)]
    ]
    for row, cells in enumerate(table.rows):
        part = tuple(names[row] for names in parts)
        for column in counted:
            measure, kind = column.use, column.meaning.kind
            if measure == "value":
                measure, kind = meanings[row].measure, meanings[row].kind or kind
            if measure in MEASURES:
                group = groups[row] if groups else in_headings[column.meaning.rest] or labels.TOTAL
                day = days[cells[dated.position] if dated else column.heading]
                yield Key(measure, kind, group, part), day, row, column


def _days(
    table: Table, columns: list[Column], counted: list[Column], order: str, notes: list[str]
) -> dict[str, date]:
    dated = next(iter(with_use(columns, "date")), None)
    if dated:
        places = table.first_places(dated.position)
    else:
        places = {c.heading: f"{table.name}, column {c.position + 1}" for c in counted}
    if len(places) > 10 * MAX_DAYS:
        raise InputError(f"{table.name} has {len(places):,} dates; the limit is five years.")
    days = read_dates(places, order)
    first, last = min(days, key=days.__getitem__), max(days, key=days.__getitem__)
    if (days[last] - days[first]).days >= MAX_DAYS:
        raise InputError(
            f"{places[first]} is dated {days[first]} and {places[last].rpartition(', ')[2]} "
            f"{days[last]}, but the limit is five years. Correct the date, or use a shorter period."
        )
    starts = r"(?i)week\W*_?(start|begin|commenc|of\b)|^w/c"
    if dated and re.search(starts, dated.heading):
        notes.append("Dates start their week, so each count is dated six days later, at its end.")
        return {cell: day + timedelta(days=6) for cell, day in days.items()}
    return days


def row_groups(table: Table, columns: list[Column]) -> list[str]:
    """Each row's group; nothing if no column holds groups."""
    for column in with_use(columns, "group"):
        cells = table.cells(column.position)
        if "" in cells:
            raise InputError(
                f"{table.place(cells.index(''), column.position)} is empty. "
                "Give every row its group, or write Unknown."
            )
        names = labels.names_of(cells)
        return [names[cell] for cell in cells]
    return []


def _row_meanings(table: Table, columns: list[Column], notes: list[str]) -> list[Meaning]:
    for column in with_use(columns, "measure"):
        cells = table.cells(column.position)
        meanings = {cell: meaning_of(cell) for cell in dict.fromkeys(cells)}
        for cell, meaning in meanings.items():
            if labels.usual_name(meaning.rest) not in ("", labels.TOTAL):  # as in "death rate"
                meanings[cell] = replace(meaning, measure="")
        if unused := [repr(cell) for cell, m in meanings.items() if m.measure not in MEASURES]:
            notes.append(f"Rows of other measures are left out: {some(unused)}.")
        return [meanings[cell] for cell in cells]
    return [Meaning("deaths")] * len(table.rows)


def _conflict(
    table: Table, columns: list[Column], key: Key, day: date, first: Entry, second: Entry
) -> InputError:
    whom = "" if key.group == labels.TOTAL else f" for {key.group}"
    what = f"different {key.measure}{whom} on {day}"
    if first.line == second.line:
        return Question(
            f"{table.name}, line {first.line}: the columns {first.column.heading} and "
            f"{second.column.heading} give {what}. Remove one, or leave it out.",
            f"--column '#{second.column.position + 1}=ignore'",
        )
    apart = differing(table, columns, *(table.lines.index(e.line) for e in (first, second)))
    return conflict(f"{table.name}, lines {first.line} and {second.line}", what, apart, "--column")
