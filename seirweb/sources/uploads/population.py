"""People in each group, in all or by age band, from a user's file."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np

from seirweb.errors import InputError
from seirweb.sources.uploads import ages, breakdowns, cells, labels, people_columns, shapes
from seirweb.sources.uploads.answers import Answers, Known, Question, some
from seirweb.sources.uploads.asking import settled
from seirweb.sources.uploads.columns import (
    AREA_HEADINGS,
    GROUP_HEADINGS,
    Column,
    date_column,
    with_use,
)
from seirweb.sources.uploads.labels import EVERYONE, TOTAL, UNKNOWN
from seirweb.sources.uploads.opening import read_table
from seirweb.sources.uploads.people_columns import Whose
from seirweb.sources.uploads.plan import Plan, titles_of
from seirweb.sources.uploads.population_plan import MAX_GROUPS, plan_of
from seirweb.sources.uploads.profile import profiles_of
from seirweb.sources.uploads.table import Table

MAX_NUMBERS = 200_000
_KNOWN = (*GROUP_HEADINGS, *AREA_HEADINGS, "population", "people", "residents", "age", "age group")

Key = tuple[str, str, tuple[str, ...]]  # group, age band (TOTAL for all ages), breakdowns


@dataclass(frozen=True)
class Population:
    source: str
    totals: dict[str, float]
    by_age: dict[str, dict[ages.Band, float]]  # of the groups that have ages, youngest first
    notes: list[str]
    plan: Plan | None = field(default=None, compare=False)


def population_table(content: bytes, name: str, answers: Answers) -> Table:
    table = read_table(content, name, _KNOWN, sheet=answers.sheet or None, suits=_suitability)
    return shapes.with_sections(shapes.with_paths(shapes.plain(table)), answers)


def read_population(table: Table, answers: Answers, known: Known | None = None) -> Population:
    """The people, if the table and the answers allow only one reading; otherwise `Questions`."""
    known = known or Known()
    known = replace(known, year=known.year or date.max.year)
    return settled(lambda said: _read(table, said, known), answers, "population", table.doubt)


def labels_in(table: Table) -> frozenset[str]:
    """Every label that the table may give people for, before it is known how it is to be read."""
    found = {whose.group for whose in people_columns.whose(table.header).values()}
    for column in profiles_of(table, table):
        if column.is_label(repeats=True) and column.topic not in ("notes", "time", "age", "code"):
            found |= {cell.rpartition("!!")[2] for cell in list(column.values)[:MAX_NUMBERS]}
    return frozenset(found | {h for h in table.header if labels.breakdown_of(h) == "sex"})


def _suitability(table: Table) -> tuple[int, ...]:
    columns = profiles_of(table, table)
    if not any(c.tried and not c.is_label(repeats=True) for c in columns):
        return (0,)
    words = " ".join([*titles_of(table), *table.header[:100]])
    is_named = bool(re.search("(?i)popul|people|residents|persons", words))
    is_undated = date_column(table, list(range(len(columns)))) is None
    return (1 + is_named + is_undated + (labels.label_key(table.sheet) in _KNOWN),)


def _read(whole: Table, answers: Answers, known: Known) -> Population:
    plan = plan_of(whole, answers, known)
    table, notes = plan.table, list(plan.table.notes)
    groups = _summed(_people(plan, known, notes), notes)
    totals = {name: np.array([max(b.get(TOTAL, 0), *b.values())]) for name, b in groups.items()}
    if known.groups == {EVERYONE} and len(groups.get(TOTAL, ())) >= max(map(len, groups.values())):
        groups = {TOTAL: groups[TOTAL]}
    if len(groups) > 1:
        # Where there are counts, their groups choose the breakdown.
        chosen = breakdowns.matching(totals, known) if known.groups else answers.breakdown
        others = breakdowns.of_other_breakdowns(table.name, totals, chosen, known)
        groups = {name: bands for name, bands in groups.items() if name not in others}
    if ignored := [column.heading for column in plan.columns if column.use == "ignore"]:
        notes.append(f"Columns not used: {some(ignored, 6)}.")
    if summed := [column.heading for column in with_use(plan.columns, "add")]:
        notes.append(f"People are added up over {some(summed)}, unless the file gives their total.")
    if list(groups) == [TOTAL]:
        groups = {EVERYONE: groups[TOTAL]}
    if apart := [name for name in groups if not labels.is_group(name)]:
        notes.append(f"Not a population group, so left out: {', '.join(apart)}.")
    sizes: dict[str, float] = {}
    by_age: dict[str, dict[ages.Band, float]] = {}
    for name, bands in groups.items():
        banded = _by_age(f"{table.name}, {name}", bands, notes) if labels.is_group(name) else {}
        by_age |= {name: banded} if banded else {}
        sizes[name] = sum(banded.values()) or bands.get(TOTAL) or sum(bands.values())
    total, _ = sizes.pop(TOTAL, None), sizes.pop(UNKNOWN, None)
    if not any(sizes.values()):
        raise InputError(f"{table.name} has nobody in it. Give each group's population.")
    if max(sizes.values()) < 1000 and not all(float(n).is_integer() for n in sizes.values()):
        raise InputError(
            f"{table.name} gives {some([f'{n:g}' for n in sizes.values()])} people. If these are "
            "thousands, say so in the heading; if they are shares, give the numbers."
        )
    if all(re.fullmatch(r"[A-Z]\w+_\d{3}[EN]", name) for name in sizes):
        raise InputError(
            f"{table.name} has codes for headings ({some(sizes)}), and some may be sums of others. "
            "Keep the row that describes them, or name each group's column."
        )
    if total:
        people = sum(sizes.values())
        notes.append(f"The groups have {people:,.0f} people, of the file's total of {total:,.0f}.")
    return Population(table.name, sizes, by_age, notes, plan)


def _people(plan: Plan, known: Known, notes: list[str]) -> dict[Key, float]:
    table, counted = plan.table, with_use(plan.columns, "people")
    labelled = (table.cells(c.position) for c in plan.columns if c.use in ("group", "age"))
    if len(table.rows) * len(counted) > MAX_NUMBERS or any(
        len(set(c)) > MAX_GROUPS for c in labelled
    ):
        raise InputError(
            f"{table.name} is over the limit of {MAX_GROUPS:,} groups or {MAX_NUMBERS:,} numbers "
            "for one region. Keep the groups that are to be fitted."
        )
    found: dict[Key, tuple[float, int, Column]] = {}
    blanks = []
    for column, whose in _headings(plan, counted, known).items():
        scales = map(people_columns.scale_in, (column.heading, *plan.about, *titles_of(table)))
        if (scale := max(scales)) > 1:
            notes += {f"The numbers are multiplied by {scale:,}, as the file says."} - set(notes)
        numbers = _numbers(table, column.position, scale)
        for row, key in _keys(plan, whose, numbers):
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
                raise _conflict(table, key, first[1:], (row, column))
    counted_groups = {group for group, _, _ in found}
    for key, row, column in blanks:
        is_part = key[1] != TOTAL or any(part != TOTAL for part in key[2])
        is_spare = key[1] in ages.overlapping({a for g, a, _ in found if g == key[0]} | {key[1]})
        if key not in found and is_part and key[0] in counted_groups and not is_spare:
            raise InputError(f"{table.place(row, column.position)} has no number. Give one, or 0.")
    return {key: people for key, (people, _, _) in found.items()}


def _numbers(table: Table, position: int, scale: int) -> list[float | None]:
    # In thousands, 180.500 has a decimal point unless another cell shows otherwise.
    is_whole = scale == 1 or not any("." in cell for cell in table.cells(position))
    return [n and round(n * scale, 6) for n in table.numbers(position, whole=is_whole)]


def _headings(plan: Plan, counted: list[Column], known: Known) -> dict[Column, Whose]:
    """Whose people each column holds, as far as its heading says."""
    named = people_columns.whose([column.heading for column in counted])
    found = {column: named[column.heading] for column in counted if column.heading in named}
    if len(counted) == 1:
        whose = found.get(counted[0], Whose())
        is_group = labels.breakdown_of(whose.group) or labels.share_among(
            [whose.group], known.groups
        )
        return {counted[0]: whose if is_group else whose._replace(group=TOTAL)}
    if with_use(plan.columns, "group"):  # Then any other words in the headings name parts.
        return {
            c: Whose(TOTAL, w.age, w.sex if w.group == TOTAL else c.heading)
            for c, w in found.items()
        }
    sexes = {whose.sex for whose in found.values()} - {TOTAL}
    has_groups = any(whose.group != TOTAL for whose in found.values())
    if labels.share_among(sexes, known.groups) or not (known.groups or has_groups):
        return {c: Whose(w.sex if w.group == TOTAL else w.group, w.age) for c, w in found.items()}
    return found


def _keys(plan: Plan, whose: Whose, numbers: Sequence[float | None]) -> Iterator[tuple[int, Key]]:
    """Whose people each row of a column holds."""
    table = plan.table
    groups, firsts, lasts, parts = (
        [table.cells(column.position) for column in with_use(plan.columns, use)]
        for use in ("group", "age", "last-age", "add")
    )
    names = labels.names_of(cell for found in groups + firsts + parts for cell in found)
    paths = groups and any("!!" in cell for cell in groups[0])
    in_paths = people_columns.whose(groups[0]) if paths else {}
    for row in range(len(table.rows)):
        own = whose
        if paths and (own := in_paths.get(groups[0][row])) is None:  # type: ignore[assignment]
            continue
        group = labels.usual_name(own.group)
        if groups and not paths:
            label = groups[0][row]
            group = label if _is_a_name(label, row, numbers) else names[label]
        if not group and _is_the_sum(row, numbers):
            continue
        if not group:
            raise InputError(f"{table.name}, line {table.lines[row]} has no group. Give it one.")
        age = (names[firsts[0][row]] or TOTAL) if firsts else own.age
        if lasts and age.isdecimal():
            age = f"{age}-{lasts[0][row]}" if lasts[0][row].isdecimal() else f"{age}+"
        if re.match("(?i)median|mean|average", age):
            continue
        age = TOTAL if age in ("999", "-1") else age
        if labels.is_group(age) and not ages.parse_band(age):
            raise ages.unreadable_band(f"{table.name}, line {table.lines[row]}", age)
        yield row, (group, age, (*(names[found[row]] or TOTAL for found in parts), own.sex))


def _is_a_name(label: str, row: int, numbers: Sequence[float | None]) -> bool:
    """Whether a label such as NA or Sum is a group's own: it has people, and is not their sum."""
    if not labels.may_be_a_name(label) or not numbers[row]:
        return False
    return labels.usual_name(label) != TOTAL or not _is_the_sum(row, numbers)


def _is_the_sum(row: int, numbers: Sequence[float | None]) -> bool:
    people = numbers[row] or 0
    return abs(sum(filter(None, numbers)) - 2 * people) <= 0.01 * people


def _conflict(
    table: Table, key: Key, first: tuple[int, Column], second: tuple[int, Column]
) -> InputError:
    whom = key[0] if key[1] == TOTAL else f"{key[0]} aged {key[1]}"
    if first[0] == second[0]:
        return Question(
            f"{table.name}: the columns {first[1].heading} and {second[1].heading} give "
            f"different populations for {whom}. Say which columns hold the people.",
            flags="--population-column HEADING=people for each",
        )
    return InputError(
        f"{table.name}, lines {table.lines[first[0]]} and {table.lines[second[0]]} give different "
        f"populations for {whom}. Remove one of them."
    )


def _summed(people: dict[Key, float], notes: list[str]) -> dict[str, dict[str, float]]:
    """People by group and age band, added up over any breakdown."""
    parts: dict[tuple[str, str], dict[tuple[str, ...], float]] = defaultdict(dict)
    for (group, age, part), count in people.items():
        parts[group, age][part] = count
    groups: dict[str, dict[str, float]] = defaultdict(dict)
    for (group, age), counts in parts.items():
        groups[group][age] = sum(counts[part] for part in labels.parts_to_add(counts))
    for name, bands in groups.items():
        # Ages 0 to 18 and no more, of which one is the sum of the rest, are codes for bands.
        if len(bands) > 3 and all(age.isdecimal() and int(age) < 30 for age in bands):
            largest, whole = max(bands.values()), sum(bands.values())
            if 2 * largest == whole or ("0" not in bands and "1" in bands):
                groups[name] = {TOTAL: largest if 2 * largest == whole else whole}
                notes += {"The ages are codes and not years, so they are not used."} - set(notes)
    return groups


def _by_age(where: str, people: dict[str, float], notes: list[str]) -> dict[ages.Band, float]:
    spare = ages.overlapping(people)
    bands = {
        label: band for label in people if label not in spare and (band := ages.parse_band(label))
    }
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
