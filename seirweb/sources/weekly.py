"""Users' files for the projection: weekly counts by group, and mobility by pair of groups."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from typing import Any

from seirweb.errors import InputError
from seirweb.sources import text
from seirweb.sources.uploads.columns import RACE_HEADINGS, WEEK_END_HEADINGS
from seirweb.sources.uploads.labels import matched
from seirweb.sources.uploads.layout import BLANKS
from seirweb.sources.uploads.opening import read_table
from seirweb.sources.uploads.table import Table

_DATE = ("date", *WEEK_END_HEADINGS, "target end date", "week", "day")
_GROUP = ("group", *RACE_HEADINGS)
_PLACE = ("location", "state", "region")
_VALUE = ("value", "observation", "count")
_MEASURES = {
    "cases": ("cases", "new cases", "weekly cases", "inc case", "case"),
    "deaths": ("deaths", "new deaths", "weekly deaths", "inc death", "death"),
}
_HIDDEN = ("min suppressed", "suppressed")
_INDEX = ("mobility", "value", "index", "visitor flows", "visitor index", "distance index", "flows")
_SUPPRESSED = re.compile(r"(?i)[<≤] ?\d+|1 ?[-–] ?\d+|\*+|suppressed")
_LOOKS_CUMULATIVE_AFTER = 8  # weeks in which no series ever falls


@dataclass(frozen=True)
class Region:
    """What a file's rows are matched against."""

    groups: Sequence[str]
    places: Sequence[str]  # its names and codes; none if a file may call it anything


@dataclass
class Series:
    """Values by key and date, with what was left out on the way."""

    values: dict[Any, dict[date, float]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def add(self, key: Hashable, day: date, value: float, place: str) -> None:
        if self.values.setdefault(key, {}).setdefault(day, value) != value:
            raise InputError(f"{place}: an earlier row gives another value for {day}. Keep one.")


def read_counts(content: bytes, name: str, region: Region, week_end: date) -> Series:
    """New counts by (`cases`, `deaths` or `hidden`; group), in weeks that end as `week_end` does.

    The file has a column for each measure, or the hub's `target` and `value`.
    """
    headings = [*_DATE, *_GROUP, *_VALUE, "target", *(h for hs in _MEASURES.values() for h in hs)]
    table = _rows_about(read_table(content, name, headings), region)
    found = Series(notes=list(table.notes))
    days, groups = table.dates(table.require(*_DATE)), _groups(table, _GROUP, region, found)
    suppressed = table.find(*_HIDDEN)
    hidden = [None] * len(days) if suppressed is None else table.numbers(suppressed, whole=True)
    for column, measures in _columns(table, found):
        counts, masked = _counts(table, column)
        for row, (day, group, measure) in enumerate(zip(days, groups, measures, strict=True)):
            if not (group and measure):
                continue
            place, count = table.place(row, column), counts[row]
            hides = measure == "deaths" and (hidden[row] or masked[row])
            if (count or 0) < 0 or (hidden[row] or 0) < 0:
                found.notes.append("Negative counts are corrections, and are read as not reported.")
            elif count is not None or hides:
                found.add((measure, group), day, count or 0.0, place)
                if hides:
                    found.add(("hidden", group), day, float(hides), place)
    _require_values(found, name, region)
    return _by_week(found, name, week_end)


def read_mobility(content: bytes, name: str, region: Region) -> Series:
    """An index by (ego, alter), in which `All` stands for any group."""
    table = read_table(content, name, [*_DATE, *_GROUP, *_INDEX, "ego", "alter"])
    table = _rows_about(table, region)
    found = Series(notes=list(table.notes))
    days = table.dates(table.require(*_DATE, "week start"))
    if (first := table.find("week start")) is not None:
        days = [
            end - (end - start) / 2 for start, end in zip(table.dates(first), days, strict=True)
        ]
    if table.find("alter") is not None:
        table.require("ego", *_GROUP)
    egos, alters = (
        ["All"] * len(days) if table.find(*role) is None else _groups(table, role, region, found)
        for role in (("ego", *_GROUP), ("alter",))
    )
    column = table.require(*_INDEX)
    for row, value in enumerate(table.numbers(column)):
        if egos[row] and alters[row] and value is not None:
            found.add((egos[row], alters[row]), days[row], value, table.place(row, column))
    _require_values(found, name, region)
    return found


def _rows_about(table: Table, region: Region) -> Table:
    """This region's rows, without any line of totals."""
    table = table.without_totals(table.require(*_DATE, "week start"))
    column = table.find(*_PLACE)
    if column is None:
        return table
    # A spreadsheet drops the zero of a code such as 06.
    places = [text.key(re.sub(r"[.,]0+$", "", cell)).lstrip("0") for cell in table.cells(column)]
    wanted = {text.key(place).lstrip("0") for place in region.places}
    kept = [row for row, place in enumerate(places) if place in wanted]
    if not wanted and len(set(places)) <= 1:
        return table
    if not kept:
        about = f"no rows for {' or '.join(region.places)}" if wanted else "several places"
        raise InputError(
            f"{table.name} has {about} in its column {table.header[column]}. "
            "Use a file with this region's rows, or choose another region."
        )
    return table.only(kept)


def _groups(table: Table, headings: Sequence[str], region: Region, found: Series) -> list[str]:
    """Each row's group as the scenario names it, or empty if it has no such group."""
    cells = table.cells(table.require(*headings))
    names = matched(set(cells), ["All", *region.groups])
    _note_left_out([cell for cell in dict.fromkeys(cells) if cell not in names], found)
    return [names.get(cell, "") for cell in cells]


def _columns(table: Table, found: Series) -> Iterator[tuple[int, list[str]]]:
    """Each column of counts, with every row's measure."""
    target = table.find("target", "measure")
    if target is not None:
        known = {text.key(word): name for name, words in _MEASURES.items() for word in words}
        cells = table.cells(target)
        _note_left_out([c for c in dict.fromkeys(cells) if text.key(c) not in known], found)
        yield table.require(*_VALUE), [known.get(text.key(cell), "") for cell in cells]
        return
    table.require(*_MEASURES["deaths"], *_MEASURES["cases"])
    for measure, headings in _MEASURES.items():
        if (column := table.find(*headings)) is not None:
            yield column, [measure] * len(table.rows)


def _counts(table: Table, column: int) -> tuple[list[float | None], list[bool]]:
    """The column's numbers, and which of its cells say that a small count is suppressed."""
    masked = [bool(_SUPPRESSED.fullmatch(cell)) for cell in table.cells(column)]
    rows = [
        [*row[:column], "", *row[column + 1 :]] if hide else row
        for row, hide in zip(table.rows, masked, strict=True)
    ]
    return replace(table, rows=rows).numbers(column, whole=True), masked


def _note_left_out(labels: list[str], found: Series) -> None:
    if labels:
        shown = ", ".join("a blank" if c.casefold() in BLANKS else repr(c[:30]) for c in labels[:4])
        found.notes.append(f"Rows for {shown}{' and more' if labels[4:] else ''} are left out.")


def _require_values(found: Series, name: str, region: Region) -> None:
    if not found.values:
        raise InputError(
            f"{name} has no numbers for any of {', '.join(region.groups)} or All. "
            f"{' '.join(found.notes[-2:])} Use these names for the groups.".replace("  ", " ")
        )


def _by_week(found: Series, name: str, week_end: date) -> Series:
    days = sorted({day for series in found.values.values() for day in series})
    off = [day for day in days if (week_end - day).days % 7]
    if off and len({day.weekday() for day in days}) < 7:
        raise InputError(
            f"{name}: {off[0]} is a {off[0]:%A}. Date each week by its last day, a {week_end:%A}, "
            "or give every day's count."
        )
    weekly = Series(notes=found.notes)
    for key, series in found.values.items():
        weeks = defaultdict(list)
        for day, count in sorted(series.items()):
            weeks[day + timedelta(days=(week_end - day).days % 7)].append(count)
        needed = 7 if off and key[0] != "hidden" else 1
        weekly.values[key] = {end: sum(new) for end, new in weeks.items() if len(new) >= needed}
    if off:
        weekly.notes.append("Days are added into weeks, and weeks with a day missing are left out.")
    counts = [list(s.values()) for key, s in weekly.values.items() if key[0] != "hidden"]
    if not any(map(len, counts)):
        raise InputError(f"{name} has daily counts but no whole week. Give all seven days.")
    if all(len(s) > _LOOKS_CUMULATIVE_AFTER and s == sorted(s) for s in counts):
        weekly.notes.append("These counts never fall. Check that they are not running totals.")
    return weekly
