"""How a table of counts is to be read: its rows, and each column's use."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cache

from seirweb.errors import InputError
from seirweb.measures import MEASURES
from seirweb.sources.uploads import breakdowns, cells, count_columns, filters
from seirweb.sources.uploads.answers import Answers, Known, Question, some
from seirweb.sources.uploads.columns import (
    Column,
    chosen_uses,
    date_column,
    dates_across,
    with_use,
)
from seirweb.sources.uploads.count_columns import PEOPLE
from seirweb.sources.uploads.dimensions import Dimensions
from seirweb.sources.uploads.headings import Meaning
from seirweb.sources.uploads.profile import Profile, numbered_labels, profiles_of
from seirweb.sources.uploads.table import Table

USES = {
    "date": "Report date",
    "group": "Group names",
    **{name: measure.label for name, measure in MEASURES.items()},
    "measure": "Names of measures",
    "value": "Counts of the row's measure",
    PEOPLE: "Population",
    "region": "Regions to choose from",
    "add": "A breakdown to add up",
    "ignore": "Not used",
}
MAX_GROUPS = 30
COUNTS = ("value", *MEASURES)
_ENGLISH_DATE = re.compile("^$|date|week|day|month|time|period")


@dataclass(frozen=True)
class Plan:
    whole: Table  # every row
    table: Table  # the rows that are read
    columns: list[Column]
    region: str  # as the file writes it; empty if it names none
    is_region_chosen: bool = False
    meanings: dict[str, Meaning] = field(default_factory=dict)  # of the column of measures
    about: tuple[str, ...] = ()  # labels that all rows share, such as "Rate per 100,000"
    is_line_list: bool = False


def titles_of(table: Table) -> list[str]:
    """The sheet's name and the titles above the header, without the long notes among them."""
    titles = [" ".join(filter(None, row)) for row in table.above]
    return [table.sheet, *(t[:200] for n, t in enumerate(titles) if n < 2 or len(t) < 200)]


class Survey:
    """A table's rows and its columns of dates, labels and numbers. `uses` is filled in from it."""

    def __init__(self, whole: Table, answers: Answers, known: Known, *, needs_dates: bool) -> None:
        self.whole, self.answers, self.known, self.file = whole, answers, known, whole.name
        self.needs_dates = needs_dates
        self.uses = chosen_uses(whole, answers.columns, USES)
        self.table, self.used, self.region = filters.narrowed(whole, answers, known, self.uses)
        self.dated, self.across = self._dates()
        # Rows with no date, such as totals, say nothing of the table's layout.
        days = self.table.cells(self.dated) if self.dated is not None else []
        real = {day for day in set(days) if re.search(r"\d", day)}
        rows = [row for row, day in enumerate(days) if day in real]
        self.profiles = profiles_of(
            whole, self.table.only(rows) if 0 < len(rows) < len(days) else self.table
        )
        self.labels, self.numbers = self._labels_and_numbers()
        for column in self.with_use("region"):
            if self.used.get(column.position) != "region":  # No region has been chosen from it.
                column.topic = "place"
                self.labels.append(column)
                del self.uses[column.position]

    def with_use(self, *uses: str) -> list[Profile]:
        return [self.profiles[at] for at, use in self.uses.items() if use in uses]

    def _dates(self) -> tuple[int | None, list[int]]:
        for use in ("date", "group", "measure"):
            if len(same := [self.whole.header[at] for at in self.uses if self.uses[at] == use]) > 1:
                raise InputError(f"{self.file}: only one of {some(same)} can be the {use} column.")
        stated = [at for at, use in self.uses.items() if use == "date"]
        if self.answers.as_of:
            stated = [self.whole.header.index("As of date")]
        free = [at for at in range(len(self.whole.header)) if at not in self.uses]
        dated = stated[0] if stated else date_column(self.table, free)
        across = [] if stated else dates_across(self.table, dated)
        if across := [at for at in across if self.uses.get(at, "value") in COUNTS]:
            return None, across
        if dated is None and self.needs_dates:
            raise Question(
                f"{self.file} has no column of dates; its header is {some(self.whole.header, 8)}. "
                "Add one, with dates as 2020-04-12, or say which it is.",
                flags="--column HEADING=date, or --as-of DATE if these are totals on one day",
            )
        return dated, []

    def _labels_and_numbers(self) -> tuple[list[Profile], list[Profile]]:
        repeats = self.dated is None or not self.needs_dates
        if self.dated is not None:
            repeats |= len(set(self.whole.cells(self.dated))) <= 0.75 * len(self.whole.rows)
        taken = {self.dated, *self.across, *self.uses}
        free = [column for column in self.profiles if column.position not in taken]
        labels = [c for c in free if c.position in self.used or c.is_label(repeats=repeats)]
        numbers = [column for column in free if column not in labels]
        if self.dated is not None and repeats:
            labels += numbered_labels([*self.keys(), *labels], [*numbers, *self.with_use(*COUNTS)])
        numbers = [column for column in numbers if column not in labels]
        counted = [c for c in self.with_use(*COUNTS) if c.position not in self.across]
        return labels, sorted([*numbers, *counted], key=lambda column: column.position)

    def keys(self) -> list[Profile]:
        """The columns that are already known to tell rows apart."""
        keys = self.with_use("group", "add", "measure")
        if self.dated is not None:
            self.profiles[self.dated].topic = "time"
            keys.append(self.profiles[self.dated])
        return keys

    def about(self) -> tuple[str, ...]:
        """What every row says of its figure, such as `Weekly rate`."""
        shared = [c for c in self.labels if len(c.values) == 1 and c.topic != "notes"]
        return tuple(c.cells[0] for c in shared if c.holds == "series" or c.key == "section")

    def has_stated_groups(self) -> bool:
        stated = [c for c in self.labels if c.topic == "group" or c.holds == "race"]
        return bool(self.with_use("group")) or any(
            len(column.levels) > 1 and column.holds != "period" for column in stated
        )

    def is_plain(self) -> bool:
        """Whether the headings are in English, so that one which names no measure is a group."""
        return self.dated is None or bool(_ENGLISH_DATE.search(self.profiles[self.dated].key))

    def dimensions(self, counted: Sequence[int], *, grouped: bool) -> Dimensions:
        @cache
        def weights() -> list[float]:
            rows = self.profiles[0].table.rows
            return [sum(cells.rough(row[at]) for at in counted) if counted else 1 for row in rows]

        return Dimensions(
            self.labels, self.keys(), self.used, weights, self.answers, self.known, self.region,
            grouped or bool(self.with_use("group")), MAX_GROUPS,
        )  # fmt: skip

    def plan(self, counted: Sequence[Column]) -> Plan:
        """The plan with the uses so far, and these columns of counts."""
        uses = {at: "ignore" if use in COUNTS else use for at, use in self.uses.items()}
        uses |= {at: use for at, use in self.used.items() if uses.get(at, "ignore") == "ignore"}
        uses |= {} if self.dated is None else {self.dated: "date"}
        people = [c for c in self.numbers if count_columns.is_population(c)]
        if len(people) == 1 and PEOPLE not in uses.values():
            uses.setdefault(people[0].position, PEOPLE)
        found = {column.position: column for column in counted}
        columns = [
            found.get(at) or Column(at, heading, uses.get(at, "ignore"))
            for at, heading in enumerate(self.whole.header)
        ]
        table, columns = self._crossed(columns)
        places = [c.levels for c in self.labels if c.topic == "place" and len(c.levels) == 1]
        region = self.region or max((p[0] for p in places), key=filters.is_state, default="")
        return Plan(self.whole, table, columns, region, bool(self.region), about=self.about())

    def _crossed(self, columns: list[Column]) -> tuple[Table, list[Column]]:
        groups, parts = (
            [Profile(self.whole, self.table, c.position) for c in with_use(columns, use)]
            for use in ("group", "add")
        )
        origins = [column for column in parts if column.holds == "ethnicity"]
        is_said = chosen_uses(self.whole, self.answers.columns, USES)
        if not origins or not groups or groups[0].holds != "race" or origins[0].position in is_said:
            return self.table, columns
        columns = [replace(c, use="add") if c.use == "group" else c for c in columns]
        table = breakdowns.crossed(self.table, groups[0], origins[0])
        return table, [*columns, Column(len(columns), breakdowns.CROSSED, "group")]
