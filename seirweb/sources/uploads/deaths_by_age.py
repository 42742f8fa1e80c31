"""Deaths by age band and group, up to one date, from a user's file."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

from seirweb.errors import InputError
from seirweb.sources.uploads import ages, labels
from seirweb.sources.uploads.accounts import IGNORE
from seirweb.sources.uploads.age_columns import ages_down, plan_by_age
from seirweb.sources.uploads.answers import Answers, Known, some
from seirweb.sources.uploads.asking import settled
from seirweb.sources.uploads.cells import Count, CountReader, added, bounds, is_blank
from seirweb.sources.uploads.columns import GROUP_HEADINGS, Column, with_use
from seirweb.sources.uploads.dates import read_dates
from seirweb.sources.uploads.gather import Entry
from seirweb.sources.uploads.labels import TOTAL
from seirweb.sources.uploads.opening import read_table
from seirweb.sources.uploads.population import MAX_NUMBERS
from seirweb.sources.uploads.population_plan import MAX_GROUPS
from seirweb.sources.uploads.table import Table

_HEADINGS = (*GROUP_HEADINGS, "age", "age group", "age band", "deaths", "deaths by age", "by age")
_OLDEST_START = 105  # A scenario's last band starts no later, so older bands are added to it.


@dataclass(frozen=True)
class AgeCounts:
    source: str
    until: date | None  # the last day covered, if the file gives it
    ages: list[int]  # the first age of each band; the last band has no upper end
    counts: dict[str, list[Count]]  # one for each band, by group; TOTAL if the file has no groups
    notes: list[str]
    is_region_chosen: bool = False

    @property
    def bands(self) -> list[str]:
        return [ages.band_name(band) for band in pairwise([*self.ages, ages.NO_END])]


def read_deaths_by_age(
    content: bytes, name: str, answers: Answers, known: Known | None = None
) -> AgeCounts:
    """The file has a column of ages and one or more of deaths, or a column for each age band."""
    sheet = answers.sheet or None
    table = read_table(content, name, _HEADINGS, sheet=sheet, is_label=ages.parse_band)
    table, age = ages_down(table)
    return settled(lambda said: _read(table, age, said, known or Known()), answers, "deaths_by_age")


def _read(table: Table, age: int, answers: Answers, known: Known) -> AgeCounts:
    plan = plan_by_age(table, age, answers, known)
    table, columns, name = plan.table, plan.columns, table.name
    until = _last_day(table, columns, answers.dates)
    notes = _layout_notes(table, columns)
    deaths = _deaths(table, columns, answers.suppressed, notes)
    bands = _bands(name, {band for _, band in deaths}, notes)
    groups = _groups(dict.fromkeys(group for group, _ in deaths), answers.groups, notes)
    cells = {
        group: [[(label, band) for label in merged for band in same] for same in bands.values()]
        for group, merged in groups.items()
    }
    wanted = [key for row in cells.values() for keys in row for key in keys]
    if absent := [f"{group} aged {band}" for group, band in wanted if (group, band) not in deaths]:
        notes.append(f"With no row, so missing, not zero: {some(absent)}.")
    counts = {group: [added(map(deaths.get, keys)) for keys in row] for group, row in cells.items()}
    if not any(cell and bounds(cell)[1] for row in counts.values() for cell in row):
        raise InputError(f"{name} has no deaths of a known age and group. Add them.")
    notes = [f"{name}: {note}" for note in notes]
    return AgeCounts(name, until, list(bands), counts, notes, plan.is_region_chosen)


def _last_day(table: Table, columns: list[Column], order: str) -> date | None:
    for column in with_use(columns, "date"):
        cells = table.first_places(column.position)
        filled = {cell: place for cell, place in cells.items() if not is_blank(cell)}
        days = sorted(set(read_dates(filled, order).values()))
        if len(days) > 1:
            raise InputError(
                f"{table.name} has {len(days):,} dates, from {days[0]} to {days[-1]}, in its "
                f"column {column.heading}. Give each age band's total deaths up to one date."
            )
        return next(iter(days), None)
    return None


def _layout_notes(table: Table, columns: list[Column]) -> list[str]:
    notes = list(table.notes)
    if ignored := [c.heading or f"#{c.position + 1}" for c in with_use(columns, "ignore")]:
        notes.append(f"Columns not used: {some(ignored, 6)}.")
    if summed := [column.heading for column in with_use(columns, "add")]:
        notes.append(f"Deaths are added up over {some(summed)}, unless the file gives their total.")
    return notes


def _deaths(
    table: Table, columns: list[Column], suppressed: str, notes: list[str]
) -> dict[tuple[str, str], Count]:
    """Deaths by group and age band, added up over any breakdown."""
    counted = with_use(columns, "deaths")
    bands, groups = _row_bands(table, columns), _row_groups(table, columns)
    if len(table.rows) * len(counted) > MAX_NUMBERS or len(set(groups or counted)) > MAX_GROUPS:
        raise InputError(
            f"{table.name} is over the limit of {MAX_GROUPS:,} groups or {MAX_NUMBERS:,} numbers "
            "for one region. Keep the groups that are to be fitted."
        )
    in_headings = labels.names_of(column.meaning.rest for column in counted)
    reader = CountReader((row[c.position] for row in table.rows for c in counted), suppressed)
    found: dict[tuple[str, str, tuple[str, ...]], Entry] = {}
    for row, (cells, line) in enumerate(zip(table.rows, table.lines, strict=True)):
        labelled = tuple(labels.usual_name(cells[c.position]) for c in with_use(columns, "add"))
        for column in counted:
            part = (*labelled, f"#{column.position}")  # Confirmed and probable are parts too.
            group = groups[row] if groups else in_headings[column.meaning.rest] or TOTAL
            entry = Entry(reader.read(cells[column.position], line, column.heading), line, column)
            first = found.setdefault((group, bands[row], part), entry)
            if first.value != entry.value:
                whom = f"{'people' if group == TOTAL else group} aged {bands[row]}"
                raise InputError(
                    f"{table.name}, lines {first.line} and {line} give different deaths for "
                    f"{whom}. Remove one of them."
                )
    notes += map(str, reader.notes())
    parts = defaultdict(list)
    for group, _, part in found:
        parts[group].append(part)
    whole = {group: labels.parts_to_add(seen) for group, seen in parts.items()}
    values = {key: entry.value for key, entry in found.items()}
    return {
        (group, band): added(values.get((group, band, part)) for part in whole[group])
        for group, band in dict.fromkeys(key[:2] for key in found)
    }


def _row_bands(table: Table, columns: list[Column]) -> list[str]:
    """Each row's age band, spelled one way; or TOTAL or UNKNOWN."""
    [column] = with_use(columns, "age")
    names = {}
    for cell, place in table.first_places(column.position).items():
        band = ages.parse_band(cell)
        names[cell] = ages.band_name(band) if band else labels.usual_name(cell)
        if not band and labels.is_group(names[cell]):
            raise ages.unreadable_band(str(place), cell)
    return [names[cell] for cell in table.cells(column.position)]


def _row_groups(table: Table, columns: list[Column]) -> list[str]:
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


def _bands(file: str, names: Collection[str], notes: list[str]) -> dict[int, list[str]]:
    """The file's age bands by the first age that they are counted under, youngest first."""
    if apart := sorted(name for name in names if not labels.is_group(name)):
        notes.append(f"Not an age band, so left out: {', '.join(apart)}.")
    if spare := ages.overlapping(names):
        notes.append(f"Left out, as they overlap other bands: {some(sorted(spare))}.")
    kept = [name for name in names if name not in spare]
    tiled = ages.tiled({name: band for name in kept if (band := ages.parse_band(name))}, file)
    bands = defaultdict(list)
    for name, (first, _) in tiled.items():
        bands[min(first, _OLDEST_START)].append(name)
    if len(bands) < 2:
        raise InputError(f"{file} has fewer than two age bands. Give deaths at all ages.")
    oldest, (first, end) = tiled.popitem()
    if end < 100:
        raise InputError(
            f"{file}: the oldest age band is {oldest!r}. Add the older ages, or write it as "
            f"{first}+ if it includes them."
        )
    if youngest := min(bands):
        notes.append(f"The age bands start at {youngest}, so younger deaths are not counted.")
    return bands


def _groups(
    names: Collection[str], said: Mapping[str, str], notes: list[str]
) -> dict[str, list[str]]:
    """The file's groups by the name that each is counted as. `said` holds the user's names."""
    renamed = {labels.group_key(label): name.strip() or IGNORE for label, name in said.items()}
    chosen = {name: renamed.get(labels.group_key(name), name) for name in names}
    spelled = labels.names_of(chosen.values())
    groups = defaultdict(list)
    for name in names:
        groups[spelled[chosen[name]]].append(name)
    kept = [name for name in groups if labels.is_group(name) and name != IGNORE] or [TOTAL]
    if apart := [name for group in groups if group not in kept for name in groups[group]]:
        notes.append(f"Groups left out: {some(apart, 8)}.")
    return {group: merged for group, merged in groups.items() if group in kept}
