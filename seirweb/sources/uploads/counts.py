"""Each measure's counts by group and date, from a user's file."""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date

from seirweb.errors import InputError
from seirweb.measures import MEASURES, OUTCOMES, accumulating
from seirweb.messages import Message, Sentence
from seirweb.sources import text
from seirweb.sources.uploads import forms, group_names, kinds, labels, sums
from seirweb.sources.uploads.accounts import IGNORE, Account, account_of
from seirweb.sources.uploads.answers import Answers, Known, Question, some
from seirweb.sources.uploads.asking import settled
from seirweb.sources.uploads.cells import Count, bounds, holds_counts
from seirweb.sources.uploads.columns import (
    AREA_HEADINGS,
    DATE_HEADINGS,
    GROUP_HEADINGS,
    Column,
    date_column,
    dates_across,
    sample_of,
    with_use,
)
from seirweb.sources.uploads.count_columns import PEOPLE
from seirweb.sources.uploads.gather import Gathered, gather
from seirweb.sources.uploads.headings import cause_of, measures_in, status_of
from seirweb.sources.uploads.labels import EVERYONE, TOTAL, UNKNOWN
from seirweb.sources.uploads.opening import read_table
from seirweb.sources.uploads.plan import COUNTS, Plan, titles_of
from seirweb.sources.uploads.planner import plan_of
from seirweb.sources.uploads.shapes import with_dates
from seirweb.sources.uploads.sums import Entries
from seirweb.sources.uploads.table import Table
from seirweb.sources.uploads.units import unit_of

_HEADINGS = (
    *DATE_HEADINGS, *GROUP_HEADINGS, *AREA_HEADINGS, *MEASURES, "state", "value", "deaths_total"
)  # fmt: skip


@dataclass(frozen=True)
class Series:
    """One measure, oldest first, as reported."""

    kind: str  # cumulative, new or current
    dates: list[date]
    counts: dict[str, list[Count]]  # by group, and TOTAL and UNKNOWN where the file has them
    periods: list[int] | None  # the days that each new count covers
    lines: dict[str, list[int]]  # where each count is in the file; 0 if nowhere
    read_as: str  # the measure in the headings, where a level's name may stand for its inflow
    per: int = 0  # the people that rates are per; 0 for counts
    partial: frozenset[tuple[str, date]] = frozenset()  # the sums that lack a part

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
    plan: Plan
    people: dict[str, float] = field(default_factory=dict)  # if a column gives them
    accounts: list[Account] = field(default_factory=list)
    messages: list[Message] = field(default_factory=list)  # the notes that have a code

    @property
    def outcome(self) -> str:
        """The measure that a fit is about: the first of OUTCOMES that is given by group."""
        by_group = [name for name, series in self.measures.items() if series.groups]
        return next((name for name in OUTCOMES if name in by_group), "deaths")

    @property
    def groups(self) -> list[str]:
        """Those of the first measure: of the deaths, if there are any."""
        return next((series.groups for series in self.measures.values()), [])

    def noted(self, code: str) -> Message | None:
        return next((message for message in self.messages if message.code == code), None)

    def refuse_unread_cells(self) -> None:
        """For a reader with no preview in which to point them out."""
        if unread := self.noted("cells_not_counts"):
            raise InputError(f"{self.source}: {unread} Correct them, or leave them empty.")


def counts_table(content: bytes, name: str, answers: Answers) -> Table:
    return read_table(content, name, _HEADINGS, sheet=answers.sheet or None, suits=_suitability)


def read_counts(table: Table, answers: Answers, known: Known | None = None) -> Counts:
    """The counts, if the table and the answers allow only one reading; otherwise `Questions`."""
    kinds.check_answers(answers)
    return settled(
        lambda said: _read(table, said, known or Known()), answers, "deaths", table.doubt
    )


def read_unasked(table: Table, answers: Answers, known: Known) -> Counts:
    """The same, for a study that has no way to take answers."""
    try:
        return read_counts(table, answers, known)
    except Question as question:
        raise InputError(
            f"{question.prompt} Keep only the rows and columns that are meant, with headings such "
            "as date, cases and deaths. Write dates as 2020-04-12."
        ) from None


def _suitability(table: Table) -> tuple[int, ...]:
    """A sheet of counts has dates and numbers. It stands out if it alone speaks of deaths."""
    table, positions = with_dates(table, Answers()), list(range(len(table.header)))
    dated = date_column(table, positions)
    samples = (sample_of(table, at) for at in positions if at != dated)
    if (dated is None and not dates_across(table, None)) or not any(
        sample and holds_counts(sample) for sample in samples
    ):
        return (0,)
    words = [*titles_of(table), *table.header[:100]]
    deaths = [any("deaths" in measures_in(w, abroad=far) for w in words) for far in (False, True)]
    is_named = text.key(table.sheet) == "deaths"
    return (
        1 + deaths[0] + is_named,
        deaths[1],
        cause_of(table.sheet) == "covid",
        -table.sheets.index(table.sheet),
    )


def _read(table: Table, answers: Answers, known: Known) -> Counts:
    plan = plan_of(table, answers, known)
    found = gather(plan, answers, known)
    names = group_names.names_of(plan, found, answers, known)
    plan = group_names.without_other_breakdowns(plan, found, names)
    kept = {label: name for label, name in names.items() if name != IGNORE}
    notes: list[Sentence] = [*plan.table.notes, *_layout_notes(plan.columns, names), *found.notes]
    is_tracker = _is_tracker(plan.columns)
    measures: dict[str, Series] = {}
    accounts = []
    alone = len({key.measure for key in found.entries if not key.kind} - {PEOPLE}) == 1
    for measure in MEASURES:
        said, entries = forms.of_measure(table.name, found.entries, measure, answers.counts, notes)
        per = unit_of(plan, measure, answers) if entries else 0
        if not (parts := sums.parts_by_group(entries, kept, adds_up=not per)):
            continue
        if per and any(len(series) > 1 for series in parts.values()):
            raise InputError(
                f"{table.name} gives {measure} as rates, and rates cannot be added up or merged. "
                "Keep the rows of one region, age and sex for each group."
            )
        if accumulating(measure) in measures:  # The file has its inflow too, so this is the level.
            said = "current"
        dates = sorted({day for days in entries.values() for day in days})
        said = said or ("cumulative" if is_tracker else "")
        kind = forms.kind_of(
            table.name, measure, said, parts, dates, answers.counts, known, notes, alone
        )
        series = _series(plan, found, measure, kind, parts, dates, answers, notes)
        name = measure if kind == "current" else accumulating(measure)
        measures[name] = replace(series, per=per)
        if per:
            notes = [n for n in notes if isinstance(n, str) or n.code != "cells_not_whole"]
            notes.append(f"The {name} are rates per {per:,} people.")
        else:
            accounts.append(account_of(plan, found, entries, parts, names, name, kind))
    if not measures:
        raise InputError(f"{table.name} has no counts in the rows that were read. Add them.")
    _require_answers_used(plan, answers, measures)
    notes += _overlap(measures["deaths"]) if "deaths" in measures else []
    notes += [
        f"{account.went['undated']:,.10g} {account.measure} have no date, and are left out."
        for account in accounts
        if account.went["undated"]
    ]
    described = [*plan.about, *(c.heading for c in with_use(plan.columns, "deaths"))]
    if any(cause_of(words).startswith("all") for words in described):
        notes.append("These are deaths from all causes, and not from one disease.")
    return Counts(
        table.name, plan.region, measures, names, list(map(str, notes)), is_tracker,
        table.synthetic, plan, _people(found, kept), accounts,
        [note for note in notes if isinstance(note, Message)],
    )  # fmt: skip


def _is_tracker(columns: list[Column]) -> bool:
    return {"date", "state", "deathstotal"} <= {text.key(column.heading) for column in columns}


def _series(
    plan: Plan,
    found: Gathered,
    measure: str,
    kind: str,
    parts: Mapping[str, Entries],
    dates: list[date],
    answers: Answers,
    notes: list[Sentence],
) -> Series:
    absent = "zero" if plan.is_line_list else answers.absent
    if kind == "new" and not absent:
        sums.require_no_absent_rows(plan.table.name, parts, dates)
    if kind == "new" and absent == "zero":
        dates = sums.with_absent_dates(dates)
    hidden = found.reader.hidden if answers.suppressed else None
    counts, lines, partial = {}, {}, set[tuple[str, date]]()
    for name, series in parts.items():
        counts[name], lacking = sums.summed(
            series, dates, kind, absent_is_zero=absent == "zero", hidden=hidden
        )
        partial |= {(name, day) for day in lacking}
        first = {day: e.line for days in reversed(list(series.values())) for day, e in days.items()}
        lines[name] = [first.get(day, 0) for day in dates]
    if lacking_groups := sorted(pair for pair in partial if labels.is_group(pair[0])):
        name, day = lacking_groups[0]
        notes.append(
            f"{len(lacking_groups):,} sums of {measure} lack a part, such as that of {name} on "
            f"{day}. The known parts are kept, as the least that each can be."
        )
    periods = _periods(measure, dates, notes) if kind == "new" else None
    return Series(kind, dates, counts, periods, lines, measure, partial=frozenset(partial))


def _people(found: Gathered, names: Mapping[str, str]) -> dict[str, float]:
    """Each group's latest population, if a column gives it."""
    entries = {key: days for key, days in found.entries.items() if key.measure == PEOPLE}
    people = {}
    for name, parts in sums.parts_by_group(entries, names, adds_up=False).items():
        latest = [
            next(bounds(entry.value)[0] for _, entry in sorted(days.items())[::-1] if entry.value)
            for days in parts.values()
        ]
        if labels.is_group(name):  # One figure on the rows of all its parts is the whole group's.
            people[name] = sum(latest) if len(set(latest)) > 1 else latest[0]
    # Likewise, one on every group's rows is the whole region's.
    return {} if len(people) > 1 and len(set(people.values())) == 1 else people


def _require_answers_used(plan: Plan, answers: Answers, measures: Mapping[str, Series]) -> None:
    read = {"", *measures, *(series.read_as for series in measures.values())}
    if unread := [measure for measure in answers.counts if measure not in read]:
        raise InputError(f"{plan.table.name} has no {unread[0]}, so their kind cannot be given.")
    named = set(plan.whole.header)
    for column in with_use(plan.columns, "measure") if answers.probable else ():
        named |= set(plan.whole.cells(column.position))
    if answers.probable and "probable" not in map(status_of, named):
        raise InputError(f"{plan.table.name} has no column of probable counts to add or leave out.")


def _layout_notes(columns: list[Column], names: dict[str, str]) -> list[Sentence]:
    notes: list[Sentence] = []
    uses = {column.use for column in columns}
    unnamed = [c for c in columns if c.use in MEASURES and not c.meaning.measure]
    if unnamed and "measure" not in uses:
        notes.append(f"Counts whose heading names no measure are read as {unnamed[0].use}.")
    if {"probable"} < {status_of(c.heading) for c in columns if c.use in COUNTS}:
        notes.append("Probable counts are added to the confirmed.")
    if ignored := [c.heading or f"#{c.position + 1}" for c in columns if c.use == IGNORE]:
        notes.append(Message("columns_unused", {"columns": some(ignored, 6)}))
    if summed := [column.heading for column in columns if column.use == "add"]:
        notes.append(f"Counts are added up over {some(summed)}, unless the file gives their total.")
    if apart := [name for name in (TOTAL, UNKNOWN) if name in names.values()]:
        notes.append(Message("not_groups", {"labels": ", ".join(apart)}))
    for label, name in names.items():
        if name == EVERYONE != label:
            notes.append(f"The counts are not by group, so they make one group, {EVERYONE}.")
        elif name != label:
            notes.append(f"{label} is {'left out' if name == IGNORE else f'counted as {name}'}.")
    return notes


def _overlap(deaths: Series) -> list[str]:
    """A note if the groups' deaths exceed the total, as races beside Hispanic origin do."""
    if deaths.per:
        return []
    whole = parts = 0.0
    for row, total in enumerate(deaths.counts.get(TOTAL, ())):
        if isinstance(total, float):
            cells = (deaths.counts[name][row] for name in deaths.groups)
            whole, parts = whole + total, parts + sum(c for c in cells if isinstance(c, float))
    if parts <= 1.05 * whole or not whole:
        return []
    return [f"The groups' deaths add up to {parts / whole:.0%} of the total. Do groups overlap?"]


def _periods(measure: str, dates: list[date], notes: list[Sentence]) -> list[int]:
    periods, skipped = kinds.periods_of(dates)
    days = "1 day" if periods[0] == 1 else f"{periods[0]} days"
    covers = days if len(set(periods)) == 1 else f"the days since the last (the first, {days})"
    gaps = "; reports absent from the file are missing, not zero" if skipped else ""
    period = f"{covers}, up to its date{gaps}"
    notes.append(Message("count_period", {"measure": measure, "period": period}))
    return periods
