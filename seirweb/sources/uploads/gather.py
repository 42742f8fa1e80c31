"""Every cell of counts in a table, by measure, group, part and date."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from seirweb.errors import InputError
from seirweb.measures import MEASURES
from seirweb.messages import Sentence
from seirweb.sources.uploads import labels
from seirweb.sources.uploads.answers import Answers, Known, Question, option, some
from seirweb.sources.uploads.cells import Count, CountReader, added, bounds, is_blank
from seirweb.sources.uploads.columns import Column, with_use
from seirweb.sources.uploads.count_columns import PEOPLE
from seirweb.sources.uploads.dates import Place
from seirweb.sources.uploads.days import days_of, is_undated
from seirweb.sources.uploads.filters import BLANK
from seirweb.sources.uploads.headings import kind_in, status_of
from seirweb.sources.uploads.plan import COUNTS, MAX_GROUPS, Plan

MAX_COUNTS = 1_000_000  # Thirty groups and four measures daily for five years make 220,000.
_ROWS_FOR_A_CONFLICT = 200


class Key(NamedTuple):
    measure: str
    kind: str  # as the headings have it; empty if they do not say
    group: str
    part: tuple[str, ...]  # of the breakdowns that are to be added up


class Entry(NamedTuple):
    value: Count
    line: int
    column: Column


class Aside(NamedTuple):
    """A count that is not a report: `undated`, a `total` of all dates, or a `repeat`."""

    why: str
    key: Key
    day: date | None
    least: float


@dataclass
class Gathered:
    reader: CountReader
    days: dict[str, date]  # by cell or by heading
    entries: dict[Key, dict[date, Entry]] = field(default_factory=lambda: defaultdict(dict))
    aside: list[Aside] = field(default_factory=list)
    notes: list[Sentence] = field(default_factory=list)


def gather(plan: Plan, answers: Answers, known: Known) -> Gathered:
    table, notes = plan.table, list[Sentence]()
    # A column with nothing in it is a category that is not reported, not a run of gaps.
    counted = [
        column
        for column in plan.columns
        if column.use in (*COUNTS, PEOPLE)
        and not all(map(is_blank, set(table.cells(column.position))))
    ]
    if all(column.use == PEOPLE for column in counted):
        raise InputError(f"{table.name} has no counts in the rows that were read. Add them.")
    _require_size(plan, counted, answers)
    cells = (row[c.position] for row in table.rows for c in counted if c.use != PEOPLE)
    found = Gathered(CountReader(cells, answers.suppressed), _days(plan, counted, answers, notes))
    adds = plan.is_line_list or answers.rows == "add"
    repeats, conflicts, totals = [], [], set()
    for key, when, row, column in _located(plan, counted, known):
        line, cell = table.lines[row], table.rows[row][column.position]
        if key.measure == PEOPLE:
            people = Entry(found.reader.least(cell) or None, line, column)
            found.entries[key][found.days.get(when, date.min)] = people
            continue
        if (day := found.days.get(when)) is None:
            is_total = labels.TOTAL in map(labels.usual_name, (when, when or table.rows[row][0]))
            totals |= {line} if is_total else set()
            why = "total" if is_total else "undated"
            found.aside.append(Aside(why, key, None, found.reader.least(cell)))
            continue
        entry = Entry(found.reader.read(cell, line, column.heading), line, column)
        first = found.entries[key].setdefault(day, entry)
        if first is entry or entry.value is None:
            continue
        if first.value is None:
            found.entries[key][day] = entry
        elif adds:
            found.entries[key][day] = first._replace(value=added([first.value, entry.value]))
        else:
            lows, highs = zip(bounds(first.value), bounds(entry.value), strict=True)
            found.entries[key][day] = first._replace(value=added([(min(lows), max(highs))]))
            found.aside.append(Aside("repeat", key, day, max(lows)))
            if first.value != entry.value:
                conflicts.append((key, day, first, entry))
            elif first.line != line:
                repeats.append(line)
    _require_few(plan, conflicts, found)
    if len(set(repeats)) > 2 and not answers.rows and _are_marks(found):
        raise Question(
            f"{table.name}: every count is 0 or 1, and rows repeat. Is each row one person?",
            [option("rows", "add"), option("rows", "once")],
        )
    if len(found.entries) * len(found.days) > 4 * MAX_COUNTS:
        raise InputError(f"{table.name} has too many breakdowns to add up. Add them up first.")
    if totals:
        notes.append(f"Rows of totals are left out: line {some(sorted(totals))}.")
    if repeats:
        notes.append(f"Rows that repeat others count once: line {some(sorted(set(repeats)))}.")
    found.notes += [*notes, *found.reader.notes()]
    return found


def too_many_groups(file: str, groups: set[str]) -> InputError:
    return Question(
        f"{file} has {len(groups):,} groups ({some(sorted(groups))}); the limit is {MAX_GROUPS}. "
        "Merge some, or keep the rows of a few.",
        flags="--group LABEL=NAME or --where COLUMN=VALUE",
    )


def names_by_label(found: Iterable[str], known: Known) -> dict[str, str]:
    """Each label's group. Unknowns of several sorts stay apart, as do labels with a population."""
    names = labels.names_of(found)
    spelled = {labels.label_key(label): label for label in reversed(names)}
    sorts = Counter(names[label] for label in spelled.values())
    for label, name in names.items():
        is_own = labels.may_be_a_name(label) and label in known.groups
        if is_own or (not labels.is_group(name) and sorts[name] > 1):
            names[label] = spelled[labels.label_key(label)]
    return names


def _require_size(plan: Plan, counted: list[Column], answers: Answers) -> None:
    """Refuse a huge table before reading its counts. The limit on groups allows for spellings."""
    table = plan.table
    named = [cell for c in with_use(plan.columns, "group") for cell in table.cells(c.position)]
    groups = set(named or (column.meaning.rest for column in counted))
    if len(groups) > 10 * MAX_GROUPS + len(answers.groups):
        raise too_many_groups(table.name, groups)
    if len(table.rows) * len(counted) > MAX_COUNTS:
        raise InputError(
            f"{table.name} is over the limit of {MAX_COUNTS:,} counts for one region. "
            "Add up its breakdowns first, or remove columns."
        )


def _days(
    plan: Plan, counted: list[Column], answers: Answers, notes: list[Sentence]
) -> dict[str, date]:
    table = plan.table
    for dated in with_use(plan.columns, "date"):
        places = table.first_places(dated.position)
        undated = {cell for cell in places if is_undated(cell)}
        blank = sum(row[dated.position] == "" for row in table.rows)
        is_faulty = len(undated) > 5 or (2 * blank > len(table.rows) and not plan.is_line_list)
        if not is_faulty and len(undated) < len(places):
            places = {cell: place for cell, place in places.items() if cell not in undated}
        return days_of(places, dated.heading, answers, notes)
    across = [column for column in counted if column.is_a_date]
    places = {c.heading: Place(table.name, f"column {c.position + 1}") for c in across}
    return days_of(places, table.header[0], answers, notes)


def _located(
    plan: Plan, counted: list[Column], known: Known
) -> Iterator[tuple[Key, str, int, Column]]:
    """Each cell of counts, with what it is a count of and its date as the file writes it."""
    table = plan.table
    dated, grouped, naming = (
        next((column.position for column in with_use(plan.columns, use)), None)
        for use in ("date", "group", "measure")
    )
    if grouped is None:
        rests = [m.rest for m in (*plan.meanings.values(), *(c.meaning for c in counted))]
        names = names_by_label((rest or labels.TOTAL for rest in rests), known)
    else:
        names = names_by_label((cell or BLANK for cell in table.cells(grouped)), known)
    breakdowns = [
        (column.position, _part_names(table.cells(column.position)))
        for column in with_use(plan.columns, "add")
    ]
    stated = next(filter(None, map(kind_in, plan.about)), "")
    # Where a group has several columns, such as confirmed and probable, each is a part of it.
    alike = Counter((c.use, c.meaning.kind, c.meaning.rest) for c in counted if not c.is_a_date)
    own = {
        c.position: f"#{c.position}" if alike[c.use, c.meaning.kind, c.meaning.rest] > 1 else ""
        for c in counted
    }
    statuses = {label: status_of(label) for label in plan.meanings}
    for row, cells in enumerate(table.rows):
        part = tuple(parts[cells[at]] for at, parts in breakdowns)
        for column in counted:
            measure, meaning, piece = column.use, column.meaning, own[column.position]
            kind, rest = meaning.kind, meaning.rest
            if measure == "value" and naming is not None:
                if (named := plan.meanings.get(cells[naming])) is None:
                    continue
                measure, kind, rest = named.measure, named.kind or kind, named.rest or rest
                piece = statuses[cells[naming]]
            label = rest or labels.TOTAL if grouped is None else cells[grouped] or BLANK
            when = column.heading if column.is_a_date else cells[dated] if dated is not None else ""
            key = Key(measure, kind or stated, names.get(label, label), (*part, piece))
            yield key, when, row, column


def _part_names(cells: list[str]) -> dict[str, str]:
    names = labels.names_of(cells)
    return {c: labels.label_key(c) if n == labels.UNKNOWN else n for c, n in names.items()}


def _are_marks(found: Gathered) -> bool:
    counts = (days for key, days in found.entries.items() if key.measure in MEASURES)
    return all(bounds(entry.value or 0.0)[1] <= 1 for days in counts for entry in days.values())


def _require_few(
    plan: Plan, conflicts: list[tuple[Key, date, Entry, Entry]], found: Gathered
) -> None:
    """A stray conflict is kept as a range. More of them mean that the rows are not understood."""
    if not conflicts:
        return
    key, day, first, second = conflicts[0]
    whom = "" if key.group == labels.TOTAL else f" for {key.group}"
    what = f"lines {first.line} and {second.line} give different {key.measure}{whom} on {day}"
    rows = len({entry.line for *_, entry in conflicts})
    if rows * _ROWS_FOR_A_CONFLICT > len(plan.table.rows):
        for column in with_use(plan.columns, "group"):
            one, other = (
                plan.table.rows[plan.table.lines.index(entry.line)][column.position]
                for entry in (first, second)
            )
            if labels.label_key(one) != labels.label_key(other):
                raise InputError(
                    f"{plan.table.name}, {what}, as {one!r} and {other!r} are taken for one group. "
                    "Keep the rows of one of them, or rename the other."
                )
        raise Question(
            f"{plan.table.name}, {what}. Remove one of them, unless they are different people.",
            [option("rows", "add")],
            likely=rows > 2 and _are_marks(found),
        )
    others = f" So are {rows - 1:,} more such rows." if rows > 1 else ""
    found.notes.append(f"L{what[1:]}, so that count is kept as the range between them.{others}")
