"""Each measure's counts by group and date, from a user's file."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date

from seirweb.errors import InputError
from seirweb.measures import LEVELS, MEASURES, accumulating
from seirweb.sources import text
from seirweb.sources.uploads import kinds, labels, places
from seirweb.sources.uploads.answers import Answers, some
from seirweb.sources.uploads.cells import Count, added
from seirweb.sources.uploads.columns import Column
from seirweb.sources.uploads.count_columns import KNOWN_HEADINGS, columns_of
from seirweb.sources.uploads.gather import MAX_GROUPS, Entry, Gathered, Key, gather, too_many_groups
from seirweb.sources.uploads.labels import EVERYONE, TOTAL, UNKNOWN
from seirweb.sources.uploads.table import Table, read_table

IGNORE = "ignore"

Entries = Mapping[Key, Mapping[date, Entry]]


@dataclass(frozen=True)
class Series:
    """One measure, oldest first, as reported."""

    kind: str  # cumulative, new or current
    dates: list[date]
    counts: dict[str, list[Count]]  # by group, and TOTAL and UNKNOWN where the file has them
    periods: list[int] | None  # the days that each new count covers
    lines: dict[str, list[int]]  # where each count is in the file; 0 if nowhere
    read_as: str  # the measure in the headings, where a level's name may stand for its inflow

    @property
    def groups(self) -> list[str]:
        return [name for name in self.counts if labels.is_group(name)]

    def between(self, first: date, last: date) -> "Series":
        rows = slice(bisect_left(self.dates, first), bisect_right(self.dates, last))
        return replace(
            self,
            dates=self.dates[rows],
            counts={name: cells[rows] for name, cells in self.counts.items()},
            periods=self.periods and self.periods[rows],
            lines={name: lines[rows] for name, lines in self.lines.items()},
        )


@dataclass(frozen=True)
class Counts:
    source: str
    region: str  # as the file writes it; empty if it names none
    measures: dict[str, Series]
    labels: dict[str, str]  # what each of the file's groups was read as; IGNORE if left out
    notes: list[str]
    is_tracker: bool
    synthetic: bool  # by its title


def counts_table(content: bytes, name: str, answers: Answers) -> Table:
    return read_table(content, name, (*KNOWN_HEADINGS, "deaths_total"), sheet=answers.sheet or None)


def read_counts(table: Table, answers: Answers, columns: list[Column] | None = None) -> Counts:
    kinds.check_answers(answers)
    columns = columns or columns_of(table, answers)
    regions = [column.position for column in columns if column.use == "region"]
    table, region = places.one_region(table, regions, answers.region)
    found = gather(table, columns, answers)
    names = _names(table.name, found, answers.groups)
    notes = [*table.notes, *_layout_notes(columns, names), *found.notes]
    stated = "cumulative" if _is_tracker(columns) else ""
    measures: dict[str, Series] = {}
    for measure in MEASURES:
        said, entries = _of_measure(table.name, found.entries, measure, answers.counts, notes)
        dates, counts, lines = _by_group(entries, names)
        if not counts:
            continue
        if accumulating(measure) in measures:  # The file has its inflow too, so this is the level.
            said = "current"
        kind = _kind(table.name, measure, said or stated, counts, answers.counts, notes)
        periods = _periods(measure, dates, notes) if kind == "new" else None
        series = Series(kind, dates, counts, periods, lines, measure)
        measures[measure if kind == "current" else accumulating(measure)] = series
    if "deaths" in measures:
        notes += _overlap(measures["deaths"])
    if not measures:
        raise InputError(f"{table.name} has no counts in the rows that were read. Add them.")
    synthetic = any("".join(row).casefold().startswith("synthetic") for row in table.above)
    return Counts(table.name, region, measures, names, notes, bool(stated), synthetic)


def _is_tracker(columns: list[Column]) -> bool:
    return {"date", "state", "deathstotal"} <= {text.key(column.heading) for column in columns}


def _names(file: str, found: Gathered, said: Mapping[str, str]) -> dict[str, str]:
    """The name that each of the file's groups is counted as. A lone total becomes EVERYONE."""
    reported = [
        k.group
        for k, days in found.entries.items()
        if any(e.value is not None for e in days.values())
    ]
    names = {group: group for group in reported}
    if list(names) == [TOTAL]:
        names[TOTAL] = EVERYONE
    by_key = {labels.label_key(group): group for group in names}
    for label, name in said.items():
        if (group := by_key.get(labels.group_key(label))) is None:
            raise InputError(f"{file} has no group {label[:80]!r}. Choose from {some(names, 12)}.")
        name = labels.usual_name(name.strip() or IGNORE)
        names[group] = by_key.get(labels.label_key(name), name)
    groups = {name for name in names.values() if labels.is_group(name) and name != IGNORE}
    if len(groups) > MAX_GROUPS:
        raise too_many_groups(file, groups)
    if long := [name for name in groups if len(name) > 80]:
        raise InputError(f"{file}: the group {long[0][:80]}… has over 80 characters. Shorten it.")
    return names


def _layout_notes(columns: list[Column], names: dict[str, str]) -> list[str]:
    notes = []
    uses = {column.use for column in columns}
    unnamed = [c for c in columns if c.use in ("deaths", "value") and not c.meaning.measure]
    if unnamed and "measure" not in uses:
        notes.append("Counts whose heading names no measure are read as deaths.")
    if ignored := [c.heading or f"#{c.position + 1}" for c in columns if c.use == IGNORE]:
        notes.append(f"Columns not used: {some(ignored, 6)}.")
    if summed := [column.heading for column in columns if column.use == "add"]:
        notes.append(f"Counts are added up over {some(summed)}, unless the file gives their total.")
    if apart := [name for name in (TOTAL, UNKNOWN) if name in names.values()]:
        notes.append(f"Not a population group, but kept to check the rest: {', '.join(apart)}.")
    for label, name in names.items():
        if name == EVERYONE != label:
            notes.append(f"The counts are not by group, so they make one group, {EVERYONE}.")
        elif name != label:
            notes.append(f"{label} is {'left out' if name == IGNORE else f'counted as {name}'}.")
    return notes


def _of_measure(
    file: str, entries: Entries, measure: str, said: Mapping[str, str], notes: list[str]
) -> tuple[str, Entries]:
    """One measure's entries, and the kind of count that their headings state, if any.

    Where a file has both kinds, running totals are used, as a missing report loses less.
    """
    keys = [key for key in entries if key.measure == measure]
    # "New deaths total" beside "North" and "South" is not a second set of counts.
    grouped = [key for key in keys if key.group != TOTAL] or keys
    order = (said.get(measure) or said.get(""), "cumulative", "", "new", "current")
    forms = {kind: {key.group for key in grouped if key.kind == kind} for kind in order}
    kinds_used = [max(forms, key=lambda kind: len(forms[kind]))]
    for kind, groups in forms.items():
        if extra := groups - set().union(*(forms[used] for used in kinds_used)):
            kinds_used.append(kind)
            if len(kinds_used) > 2 or "" not in kinds_used or extra != groups:
                raise InputError(
                    f"{file} gives the {measure} of {some(sorted(extra))} in another form than the "
                    "rest. Give all groups as running totals, or all as new counts."
                )
    if any(key.kind not in kinds_used for key in keys):
        notes.append(f"The file gives {measure} in more than one form; one is used.")
    kind = next(filter(None, kinds_used), "")
    return kind, {key: entries[key] for key in keys if key.kind in kinds_used}


def _by_group(
    entries: Entries, names: dict[str, str]
) -> tuple[list[date], dict[str, list[Count]], dict[str, list[int]]]:
    dates = sorted({day for days in entries.values() for day in days})
    by_label = defaultdict(list)
    for key, days in entries.items():
        if any(entry.value is not None for entry in days.values()) and names[key.group] != IGNORE:
            by_label[key.group].append(key)
    parts: dict[str, list[Mapping[date, Entry]]] = defaultdict(list)
    for label, keys in by_label.items():
        whole = set(labels.parts_to_add(key.part for key in keys))
        parts[names[label]] += [entries[key] for key in keys if key.part in whole]
    counts = {
        name: [added(days[day].value if day in days else None for days in found) for day in dates]
        for name, found in parts.items()
    }
    lines = {
        name: [first[day].line if day in first else 0 for day in dates]
        for name, [first, *_] in parts.items()
    }
    return dates, counts, lines


def _kind(
    file: str,
    measure: str,
    stated: str,
    counts: dict[str, list[Count]],
    said: Mapping[str, str],
    notes: list[str],
) -> str:
    # Unknowns are reclassified all the time, so they fall even in a running total.
    evident = kinds.evident_kind(cells for name, cells in counts.items() if name != UNKNOWN)
    general = said.get("", "") if measure not in LEVELS else ""
    if kind := said.get(measure) or stated or general:
        if evident not in ("", kind) and kind != "current":
            looks = "fall often" if evident == "new" else "hardly ever fall"
            notes.append(f"The {measure} are read as {kind} counts, yet they {looks}. Check this.")
        return kind
    if evident == "cumulative" or (evident and measure not in LEVELS):
        why = "running totals, as they hardly ever fall"
        why = why if evident == "cumulative" else "new counts, as they often fall"
        notes.append(f"The {kinds.noun_for(measure)} are read as {why}.")
        return evident
    if max(sum(count is not None for count in cells) for cells in counts.values()) == 1:
        return "current" if measure in LEVELS else "cumulative"  # One report reads the same.
    raise kinds.kind_question(file, measure)


def _overlap(deaths: Series) -> list[str]:
    """A note if the groups' deaths exceed the total, as races beside Hispanic origin do."""
    whole = parts = 0.0
    for row, total in enumerate(deaths.counts.get(TOTAL, ())):
        if isinstance(total, float):
            cells = (deaths.counts[name][row] for name in deaths.groups)
            whole, parts = whole + total, parts + sum(c for c in cells if isinstance(c, float))
    if parts <= 1.05 * whole or not whole:
        return []
    return [f"The groups' deaths add up to {parts / whole:.0%} of the total. Do groups overlap?"]


def _periods(measure: str, dates: list[date], notes: list[str]) -> list[int]:
    periods, skipped = kinds.periods_of(dates)
    days = "1 day" if periods[0] == 1 else f"{periods[0]} days"
    covers = days if len(set(periods)) == 1 else f"the days since the last (the first, {days})"
    gaps = "; reports absent from the file are missing, not zero" if skipped else ""
    notes.append(f"Each count of new {measure} covers {covers}, up to its date{gaps}.")
    return periods
