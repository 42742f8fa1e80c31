"""People in each group, in all or by age band, from a user's file."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from seirweb.errors import InputError
from seirweb.sources import text
from seirweb.sources.uploads import ages, cells, labels, places
from seirweb.sources.uploads.answers import Answers, Question, conflict, some
from seirweb.sources.uploads.columns import (
    AREA_HEADINGS,
    GROUP_HEADINGS,
    Column,
    chosen_uses,
    differing,
    sample_of,
)
from seirweb.sources.uploads.headings import is_derived
from seirweb.sources.uploads.labels import EVERYONE, TOTAL, UNKNOWN
from seirweb.sources.uploads.table import Table, read_table

USES = {
    "group": "Group names",
    "people": "People",
    "age": "Age band, or its first age",
    "last-age": "The band's last age",
    "region": "Regions to choose from",
    "add": "A breakdown to add up",
    "ignore": "Not used",
}
MAX_GROUPS = 1000  # More than a fit takes, as a file may list groups that have no counts.
MAX_NUMBERS = 200_000
_PEOPLE = re.compile(
    r"(total|resident|estimated)?(pop|population|people|persons|residents)(size|total|count|"
    r"estimate)?(\d{4})?|\d{4}population|size|count|number|n|value|estimate"
)
_BY_HEADING = {
    "age": r"ages?(group|band|range|category|grp|years|min|from|start|lower)?|minage",
    "last-age": r"age(max|to|end|upper)|maxage",
    "add": r"sex|gender",
    "ignore": r"id|index|unnamed\d*|year|date|\w*fips\w*|code|notes?|comments?|source",
}
_KNOWN = (*GROUP_HEADINGS, *AREA_HEADINGS, "population", "people", "residents", "age", "age group")

Key = tuple[str, str, tuple[str, ...]]  # group, age band (TOTAL for all ages), breakdowns


@dataclass(frozen=True)
class Population:
    source: str
    totals: dict[str, float]
    by_age: dict[str, dict[ages.Band, float]]  # of the groups that have ages, youngest first
    notes: list[str]


def population_table(content: bytes, name: str, answers: Answers) -> Table:
    return read_table(content, name, _KNOWN, sheet=answers.sheet or None)


def population_columns(table: Table, answers: Answers) -> list[Column]:
    chosen = chosen_uses(table, answers.columns, USES)
    uses = {at: chosen.get(at) or _use(table, at) for at in range(len(table.header))}
    people = [at for at, use in uses.items() if use == "people" and at not in chosen]
    banded = [at for at in people if ages.parse_band(table.header[at])]
    plain = [at for at in people if _PEOPLE.fullmatch(text.key(table.header[at]))]
    group = _group_column(
        table, uses, chosen, answers.region, wide=not banded and not plain and len(people) > 1
    )
    if group is not None:
        uses[group] = "group"
    if "group" in uses.values() or plain or banded:
        totals = [at for at in people if labels.usual_name(table.header[at]) == TOTAL]
        sexes = [at for at in people if _is_a_sex(table.header[at])]
        wanted = banded or plain or totals or sexes or people
        uses |= {at: "ignore" for at in people if at not in wanted}
    return [Column(at, table.header[at], use or "ignore") for at, use in uses.items()]


def read_population(
    table: Table, answers: Answers, columns: list[Column] | None = None
) -> Population:
    columns = columns or population_columns(table, answers)
    regions = [column.position for column in columns if column.use == "region"]
    table, _ = places.one_region(table, regions, answers.region)
    notes = list(table.notes)
    if ignored := [column.heading for column in columns if column.use == "ignore"]:
        notes.append(f"Columns not used: {some(ignored, 6)}.")
    groups = _summed(_people(table, columns))
    if list(groups) == [TOTAL]:
        groups = {EVERYONE: groups[TOTAL]}
    if apart := [name for name in groups if not labels.is_group(name)]:
        notes.append(f"Not a population group, so left out: {', '.join(apart)}.")
    groups = {name: bands for name, bands in groups.items() if labels.is_group(name)}
    totals, by_age = {}, {}
    for name, bands in groups.items():
        if banded := _by_age(f"{table.name}, {name}", bands, notes):
            by_age[name] = banded
        totals[name] = sum(banded.values()) if banded else sum(bands.values())
    if not any(totals.values()):
        raise InputError(f"{table.name} has nobody in it. Give each group's population.")
    return Population(table.name, totals, by_age, notes)


def _use(table: Table, position: int) -> str:
    """A column's use; empty for a column of labels, which may prove to be the groups."""
    heading = table.header[position]
    key, sample = text.key(heading), sample_of(table, position)
    for use, pattern in _BY_HEADING.items():
        if re.fullmatch(pattern, key):
            return use
    if key in places.HEADINGS:
        return "region"
    if key in (*GROUP_HEADINGS, *AREA_HEADINGS):
        return ""
    if _PEOPLE.fullmatch(key):
        return "people"
    if not sample or is_derived(heading) or all("%" in cell for cell in sample):
        return "ignore"
    if 2 * sum(map(cells.is_number, sample)) >= len(sample):
        return "people" if heading else "ignore"
    is_ages = 2 * sum(bool(ages.parse_band(cell)) for cell in sample) > len(sample)
    return "age" if is_ages and (not key or "age" in key.replace("wage", "")) else ""


def _group_column(
    table: Table, uses: dict[int, str], chosen: dict[int, str], region: str, *, wide: bool
) -> int | None:
    if "group" in chosen.values():
        return None
    named = {text.key(table.header[at]): at for at, use in uses.items() if not use}
    if stated := [named[key] for key in (*GROUP_HEADINGS, *AREA_HEADINGS) if key in named]:
        return stated[0]
    regions = [at for at, use in uses.items() if use == "region" and at not in chosen]
    regions = [at for at in regions if not places.holds(table, at, region)]
    regions.sort(key=lambda at: -len(set(table.cells(at))))
    sexes = [at for at, use in uses.items() if use == "add" and at not in chosen]
    if wide and ("age" in uses.values() or regions or len(table.rows) == 1 or region):
        return None
    return next(iter([*named.values(), *regions, *sexes]), None)


def _is_a_sex(heading: str) -> bool:
    return text.key(heading) in ("male", "female", "males", "females", "men", "women")


def _people(table: Table, columns: list[Column]) -> dict[Key, float]:
    found: dict[Key, tuple[float, int, Column]] = {}
    blanks = []
    counted = [column for column in columns if column.use == "people"]
    if not counted:
        raise Question(
            f"{table.name} has no column of people; its header is {some(table.header, 8)}. "
            "Name one Population, or say which it is.",
            "--population-column HEADING=people",
        )
    labelled = (table.cells(c.position) for c in columns if c.use in ("group", "age", "add"))
    if len(table.rows) * len(counted) > MAX_NUMBERS or any(
        len(set(c)) > MAX_GROUPS for c in labelled
    ):
        raise InputError(
            f"{table.name} is over the limit of {MAX_GROUPS:,} groups or {MAX_NUMBERS:,} numbers "
            "for one region. Keep the groups that are to be fitted."
        )
    for column in counted:
        numbers = table.numbers(column.position, whole=True)
        for row, key in enumerate(_keys(table, columns, column, alone=len(counted) == 1)):
            if (people := numbers[row]) is None:
                blanks.append((key, row, column))
                continue
            if not 0 <= people <= cells.MOST:
                raise InputError(
                    f"{table.place(row, column.position)}: {people:,.0f} cannot be a number of "
                    "people. Correct it."
                )
            first = found.setdefault(key, (people, row, column))
            if first[0] != people:
                raise _conflict(table, columns, key, first[1:], (row, column))
    counted_groups = {group for group, _, _ in found}
    for key, row, column in blanks:
        if key not in found and key[1] != TOTAL and key[0] in counted_groups:
            raise InputError(f"{table.place(row, column.position)} has no number. Give one, or 0.")
    return {key: people for key, (people, _, _) in found.items()}


def _keys(table: Table, columns: list[Column], counted: Column, *, alone: bool) -> Iterator[Key]:
    """Whose people each cell of a column holds. Its heading gives the age band or the group."""

    def cells_of(use: str) -> list[list[str]]:
        return [table.cells(column.position) for column in columns if column.use == use]

    groups, firsts, lasts = cells_of("group"), cells_of("age"), cells_of("last-age")
    breakdowns = cells_of("add")
    names = labels.names_of(cell for cells in groups + firsts + breakdowns for cell in cells)
    band = counted.heading if not firsts and ages.parse_band(counted.heading) else TOTAL
    plain = band != TOTAL or _PEOPLE.fullmatch(text.key(counted.heading))
    label = re.sub(r"(?i)^pop(ulation)?[ _:]+|[ _]+pop(ulation)?$", "", counted.heading)
    own = (counted.heading,) if groups and not alone and _is_a_sex(label) else ()
    for row in range(len(table.rows)):
        group = names[groups[0][row]] if groups else TOTAL if plain else labels.usual_name(label)
        if not group:
            raise InputError(f"{table.name}, line {table.lines[row]} has no group. Give it one.")
        age = (names[firsts[0][row]] or TOTAL) if firsts else band
        if lasts and age.isdecimal():
            age = f"{age}-{lasts[0][row]}" if lasts[0][row].isdecimal() else f"{age}+"
        if labels.is_group(age) and not ages.parse_band(age):
            raise ages.unreadable_band(f"{table.name}, line {table.lines[row]}", age)
        yield group, age, (*(names[cells[row]] for cells in breakdowns), *own)


def _conflict(
    table: Table,
    columns: list[Column],
    key: Key,
    first: tuple[int, Column],
    second: tuple[int, Column],
) -> InputError:
    whom = key[0] if key[1] == TOTAL else f"{key[0]} aged {key[1]}"
    if first[0] == second[0]:
        return Question(
            f"{table.name}: the columns {first[1].heading} and {second[1].heading} give "
            f"different populations for {whom}. Remove one, or leave it out.",
            f"--population-column '#{second[1].position + 1}=ignore'",
        )
    rows = f"{table.name}, lines {table.lines[first[0]]} and {table.lines[second[0]]}"
    apart = differing(table, columns, first[0], second[0])
    return conflict(rows, f"different populations for {whom}", apart, "--population-column")


def _summed(people: dict[Key, float]) -> dict[str, dict[str, float]]:
    """People by group and age band, added up over any breakdown."""
    parts: dict[tuple[str, str], dict[tuple[str, ...], float]] = defaultdict(dict)
    for (group, age, part), count in people.items():
        parts[group, age][part] = count
    groups: dict[str, dict[str, float]] = defaultdict(dict)
    for (group, age), counts in parts.items():
        groups[group][age] = sum(counts[part] for part in labels.parts_to_add(counts))
    return groups


def _by_age(where: str, people: dict[str, float], notes: list[str]) -> dict[ages.Band, float]:
    bands = {label: band for label in people if (band := ages.parse_band(label))}
    counts = {band: people[label] for label, band in ages.tiled(bands, where).items()}
    known = sum(counts.values())
    if known and (unknown := people.get(UNKNOWN)):
        notes.append(f"{where}: {unknown:,.0f} people of unknown age are spread over the bands.")
        counts = {band: count * (1 + unknown / known) for band, count in counts.items()}
    total = sum(counts.values())
    if counts and abs(people.get(TOTAL, total) - total) > 0.01 * total:
        notes.append(
            f"{where}: the age bands add up to {total:,.0f}, which is used, not the file's total "
            f"of {people[TOTAL]:,.0f}."
        )
    return counts
