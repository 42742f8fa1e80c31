"""Users' files for the projection: weekly counts by group, and mobility by pair of groups."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from itertools import pairwise
from typing import Any

from seirweb.errors import InputError
from seirweb.measures import MEASURES
from seirweb.messages import Message
from seirweb.sources import text
from seirweb.sources.uploads import counts as uploads
from seirweb.sources.uploads.answers import Answers, Known
from seirweb.sources.uploads.cells import Count, bounds
from seirweb.sources.uploads.columns import RACE_HEADINGS, WEEK_END_HEADINGS
from seirweb.sources.uploads.filters import narrowed
from seirweb.sources.uploads.labels import EVERYONE, matched
from seirweb.sources.uploads.layout import BLANKS
from seirweb.sources.uploads.opening import read_table
from seirweb.sources.uploads.table import Table

_DATE = ("date", *WEEK_END_HEADINGS, "target end date", "week", "day")
_GROUP = ("group", *RACE_HEADINGS)
_PLACE = ("location", "state", "region")
_HIDDEN = ("min suppressed", "suppressed")
_INDEX = ("mobility", "value", "index", "visitor flows", "visitor index", "distance index", "flows")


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
    synthetic: bool = False

    def add(self, key: Hashable, day: date, value: float, place: str) -> None:
        if self.values.setdefault(key, {}).setdefault(day, value) != value:
            raise InputError(f"{place}: an earlier row gives another value for {day}. Keep one.")


def read_counts(content: bytes, name: str, region: Region, week_end: date) -> Series:
    """New counts by (`cases`, `deaths` or `hidden`; group), in weeks that end as `week_end` does.

    The file is read as the main study's are. It may also have the hub's column of the deaths that
    are suppressed.
    """
    table = uploads.counts_table(content, name, Answers())
    places = [p for p in region.places if narrowed(table, Answers(), Known(p), {})[2]]
    known = Known(next(iter((*places, *region.places)), ""), frozenset(region.groups), kind="new")
    column = table.find(*_HIDDEN)
    apart = {} if column is None else {f"#{column + 1}": "ignore"}
    read = uploads.read_unasked(table, Answers(absent="missing", columns=apart), known)
    if any(series.per for series in read.measures.values()):
        raise InputError(f"{name} holds rates. Give numbers of cases and deaths.")
    idle = {str(message) for message in read.messages if not _applies(message)}
    found = Series(
        notes=[note for note in read.notes if note not in idle], synthetic=read.synthetic
    )
    if others := [
        MEASURES[name].label for name in read.measures if name not in ("cases", "deaths")
    ]:
        found.notes.append(f"Not used: {', '.join(others).lower()}.")
    names = matched(read.labels.values(), ["All", *region.groups]) | {EVERYONE: "All"}
    _note_left_out([label for label, group in read.labels.items() if group not in names], found)
    for measure in ("cases", "deaths"):
        for group, day, count in _new_counts(read, measure, names):
            if measure == "deaths" or not isinstance(count, tuple):
                is_hidden = isinstance(count, tuple) and count[0] <= 1
                found.add((measure, group), day, 0.0 if is_hidden else bounds(count)[0], name)
                if is_hidden:
                    found.add(("hidden", group), day, 1.0, name)
    if column is not None and any(
        cell.strip("0.") and cell[0].isdigit() for cell in table.cells(column)
    ):
        use = "value" if read.plan.meanings else "deaths"
        answers = Answers(
            absent="missing", counts={"deaths": "new"}, columns=dict.fromkeys(apart, use)
        )
        for group, day, count in _new_counts(
            uploads.read_unasked(table, answers, known), "deaths", names
        ):
            if count:
                found.values.setdefault(("deaths", group), {}).setdefault(day, 0.0)
                found.values.setdefault(("hidden", group), {})[day] = bounds(count)[0]
    read.refuse_unread_cells()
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


def _new_counts(
    read: uploads.Counts, measure: str, names: dict[str, str]
) -> Iterator[tuple[str, date, float | tuple[float, float]]]:
    """Each count that is reported. Running totals give their rises, where they do not fall."""
    series = read.measures.get(measure)
    if series is None:
        return
    for label, cells in series.counts.items():
        if series.kind == "cumulative":
            cells = [None, *(_rise(before, after) for before, after in pairwise(cells))]
        for day, count in zip(series.dates, cells, strict=True):
            if label in names and count is not None:
                yield names[label], day, count


def _rise(before: Count, after: Count) -> Count:
    if isinstance(before, float) and isinstance(after, float) and after >= before:
        return after - before
    return None


def _applies(note: Message) -> bool:
    """Whether a note of the main study's reader holds for the projection too."""
    if note.code == "columns_unused":
        return note.fields["columns"] != "min_suppressed"
    return note.code not in ("count_period", "not_groups")


def _note_left_out(labels: list[str], found: Series) -> None:
    if labels:
        shown = ", ".join("a blank" if c.casefold() in BLANKS else repr(c[:30]) for c in labels[:4])
        found.notes.append(f"Rows for {shown}{' and more' if labels[4:] else ''} are left out.")


def _require_values(found: Series, name: str, region: Region) -> None:
    if not found.values:
        fault = f"{name} has no numbers for any of {', '.join(region.groups)} or All."
        raise InputError(" ".join([fault, *found.notes[-2:], "Use these names for the groups."]))


def _by_week(found: Series, name: str, week_end: date) -> Series:
    days = sorted({day for series in found.values.values() for day in series})
    off = [day for day in days if (week_end - day).days % 7]
    if off and len({day.weekday() for day in days}) < 7:
        raise InputError(
            f"{name}: {off[0]} is a {off[0]:%A}. Date each week by its last day, a {week_end:%A}, "
            "or give every day's count."
        )
    weekly = Series(notes=found.notes, synthetic=found.synthetic)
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
    return weekly
