"""What to do with each column of labels: take it for the groups, add it up, or keep one label.

Files of counts and of populations are alike in this. No column that tells rows apart is passed
over, since its rows would then be counted twice or lost.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

from seirweb.sources.uploads import filters, labels, stacked
from seirweb.sources.uploads.answers import Answers, Known, Option, Question, Say
from seirweb.sources.uploads.columns import GROUP_HEADINGS
from seirweb.sources.uploads.dates import parse_day
from seirweb.sources.uploads.headings import cause_of, is_derived, is_rate, measures_in
from seirweb.sources.uploads.labels import TOTAL
from seirweb.sources.uploads.profile import PLACES, Profile, distinct

_ADDED = ("age", "sex", "status", "race", "ethnicity")  # Each person is in one of their labels.
_WIDE_PLACES = re.compile("state|country|jurisdiction|province|nation")
_PLAIN_FIGURES = re.compile(r"(?i)\b(observed|crude|actual|number|counts?|week|weekly|day|daily)\b")
_USES = {"group": "They are the groups", "add": "Add them up"}


@dataclass(frozen=True)
class Dimensions:
    columns: Sequence[Profile]  # of labels, with no use yet
    keys: Sequence[Profile]  # those that have one, and tell rows apart: dates, ages and so on
    used: Mapping[int, str]  # how the rows were chosen, by column
    weights: Callable[[], Sequence[float]]  # each row's count, roughly
    answers: Answers
    known: Known
    region: str
    grouped: bool  # whether the groups are already found, in headings or by the user
    most_groups: int
    of_people: bool = False

    def uses(self) -> dict[int, str]:
        """`group`, `add` or `ignore` for each column, by position."""
        varied = [c for c in self.columns if len(c.levels) > 1 and c.topic != "notes"]
        free = [column for column in varied if column.position not in self.used]
        self._require_one_period(free)
        self._require_one_breakdown(free, varied)
        group = None if self.grouped else self.group_among(varied)
        self._require_region(group)
        needed = self._needed([column for column in varied if column is not group], group)
        for column in sorted(needed, key=lambda column: column.holds != "series"):
            if column.position not in self.used:
                self._require_addable(column, has_group=self.grouped or group is not None)
        if group:
            self._require_plain_groups(group, free)
        uses = dict.fromkeys((column.position for column in needed), "add")
        uses |= {group.position: "group"} if group else {}
        return {c.position: uses.get(c.position, "ignore") for c in self.columns}

    def sizes(self, column: Profile) -> dict[str, float]:
        sizes: dict[str, float] = defaultdict(float)
        for name, weight in zip(column.names, self.weights(), strict=True):
            sizes[name] += weight
        return sizes

    def hidden_total(self, column: Profile) -> str | None:
        """The label that is as large as the others together, such as a state among its counties."""
        sizes = {name: size for name, size in self.sizes(column).items() if name != TOTAL}
        if len(sizes) < 3:
            return None
        largest = max(sizes, key=sizes.__getitem__)
        slack = sizes[largest] * (0.03 if len(sizes) > 5 else 0.001)
        is_sum = abs(sum(sizes.values()) - 2 * sizes[largest]) < slack
        return largest if is_sum and not labels.breakdown_of(largest) else None

    def group_among(self, varied: Sequence[Profile]) -> Profile | None:
        """The column of groups: one that matches the other file, or else by its heading."""

        def rank(column: Profile) -> tuple[object, ...]:
            is_stated = column.topic == "group" or column.holds in ("race", "ethnicity")
            order = ("area", "", "place", "sex", "code")
            return (
                column.topic == "sex" or labels.share_among(column.levels, self.known.groups) < 0.5,
                column.holds != "race" and column.key not in GROUP_HEADINGS[:4],
                -1 if is_stated else order.index("code" if column.is_coded else column.topic),
                column.is_numeric,
                GROUP_HEADINGS.index(column.key) if column.key in GROUP_HEADINGS else 99,
                -len(column.levels),
            )

        def tells_apart(column: Profile) -> bool:
            return column.topic in ("group", *PLACES) or (
                distinct([*self.keys, column]) > distinct(self.keys)
            )

        able = [
            column
            for column in varied
            if column.topic not in ("time", "age")
            and column.holds not in ("period", "time", "status", "series")
            and not (column.topic == "sex" and column.is_numeric and self.hidden_total(column))
            and tells_apart(column)
        ]
        best = min(able, key=rank, default=None)
        if best and (nested := [c for c in able if stacked.is_within(c, best) and not c.is_coded]):
            best = min(nested, key=rank) if best.topic in PLACES and rank(best)[0] else best
        if best and (best.topic == "group" or best.holds == "race" or not rank(best)[0]):
            return best
        lone = [
            column
            for column in self.columns
            if len(column.levels) == 1
            and not labels.is_margin(column.levels[0] or TOTAL)
            and self.used.get(column.position) != "region"
            and column.holds not in ("period", "series")
            and not stacked.names_a_breakdown(column.levels[0])
            and not (best and best.topic != "place" and column.position in self.used)
            and (column.topic == "group" or (column.topic == "area" and not best))
        ]
        if not lone and not best and self.of_people:
            lone = [c for c in self.columns if not c.topic and len(c.cells) == 1 and c.cells[0]]
        return min(lone, key=rank, default=best)

    def _require_one_period(self, columns: Sequence[Profile]) -> None:
        for column in columns:
            if column.holds == "period":
                raise self.question(column, "has rows for periods of different lengths")
            is_time = "time" in (column.topic, column.holds)
            if is_time and self.of_people and not column.key.endswith("code"):
                raise self._year_question(column)

    def _year_question(self, column: Profile) -> Question:
        def rank(label: str) -> tuple[bool, float, str]:
            found = re.search(r"(19|20)\d\d|^\d+$", label)
            year = int(found[0]) if found else -1
            return 0 <= year <= self.known.year, -abs(year - self.known.year), label

        years = sorted(filter(None, column.levels), key=rank, reverse=True)
        return Question(
            f"{column.table.name}: which {column.heading} is to be read?",
            [filters.only(column, year, f"{column.values[year]:,} rows") for year in years],
            assumed=f"Of {len(years)} in the column {column.heading}, {years[0]} is read.",
        )

    def _require_one_breakdown(self, free: Sequence[Profile], varied: Sequence[Profile]) -> None:
        """Ask where one column names breakdowns and another their labels: each has everyone."""
        for outer in free:
            if len(outer.levels) > 40 or outer.is_numeric or outer.holds == "series":
                continue
            for inner in varied:
                if inner.topic not in ("time", "code") and stacked.is_within(inner, outer):
                    sizes = self.sizes(outer).values()
                    stacked.ask_if_stacked(outer, inner, sizes, self.known, grouped=self.grouped)

    def _require_region(self, group: Profile | None) -> None:
        wanted = self.answers.region or self.known.region
        places = [
            column
            for column in self.columns
            if column.topic == "place"
            and column.position not in self.used
            and column is not group
            and any(column.levels)
        ]
        if self.of_people or not self.answers.region:
            # A country or a county says nothing against a state that is known from elsewhere.
            places = [c for c in places if len(c.levels) == 1 and not c.is_numeric]
            if self.of_people:
                is_state = filters.is_state(wanted)
                places = [c for c in places if filters.is_state(c.levels[0]) == is_state]
                places = [c for c in places if "country" not in c.key]
        if wanted and not self.region and places:
            column = max(places, key=lambda column: len(column.levels))
            raise filters.no_such_region(column, wanted, by_flag=bool(self.answers.region))

    def _needed(self, columns: Sequence[Profile], group: Profile | None) -> list[Profile]:
        """The columns that tell rows apart. Codes, and wider places, only repeat other columns."""

        def keenness(column: Profile) -> tuple[object, ...]:
            is_spare = column.topic in ("code", "time") or column.holds == "time"
            return not is_spare, not column.is_numeric, bool(column.topic), len(column.levels)

        fixed = [*self.keys, *([group] if group else [])]
        kept = sorted(columns, key=keenness)
        rows = distinct([*fixed, *kept]) if kept else 0
        for column in list(kept):
            others = [other for other in kept if other is not column]
            if column.topic == "place":  # Two states are not one because their dates differ.
                beside = [c for c in (*fixed, *others) if "time" not in (c.topic, c.holds)]
                is_spare = distinct([*beside, column]) == distinct(beside)
            else:
                slack = 0 if keenness(column)[0] else rows // 200
                is_spare = distinct([*fixed, *others]) >= rows - slack
            kept = others if is_spare else kept
        return kept

    def _require_addable(self, column: Profile, *, has_group: bool) -> None:
        is_parts = column.holds in _ADDED or (column.topic in _ADDED and column.holds != "mixed")
        is_coded = column.topic == "group" and column.is_numeric
        has_total = TOTAL in column.levels and column.topic not in PLACES
        if (is_parts or is_coded) and not has_total and (total := self.hidden_total(column)):
            note = f"Only the rows whose {column.heading} is {total} are read: they are the sum."
            raise self.question(column, "has a total and its parts", assumed=note)
        if is_parts and not has_group and not self.of_people:
            raise Question(
                f"{column.table.name}: what is to be done with the column {column.heading}?",
                [_use(column, "add"), _use(column, "group")],
                assumed="The counts are for everyone together.",
            )
        if not is_parts and not (has_total and column.holds != "series"):
            what = "regions" if column.topic in PLACES else "rows for each count"
            raise self.question(column, f"has several {what}")

    def _require_plain_groups(self, group: Profile, free: Sequence[Profile]) -> None:
        """Ask if the groups are too many, or if nothing but their place in the table shows them."""
        if labels.share_among(group.levels, self.known.groups) >= 0.5 and self.of_people:
            return
        if len(group.levels) > self.most_groups + 2 + len(self.answers.groups):
            wider = [c for c in free if c.topic in PLACES and 1 < len(c.levels) < len(group.levels)]
            if wider or (group in free and group.topic != "group"):
                column = max(wider, key=lambda column: len(column.levels), default=group)
                raise self.question(column, "has too many places to take as groups")
        if self.of_people and group in free and group.topic in (*PLACES, ""):
            is_for_one = self.known.groups == {labels.EVERYONE} and group.topic == "place"
            if is_for_one or (len(group.levels) > 3 and self.hidden_total(group)):
                raise self.question(group, "has several regions")
        if not (group.topic or group.holds or self.used) and len(group.levels) > 1:
            raise Question(
                f"{group.table.name}: which column holds the groups?",
                [
                    replace(_use(column, "group"), words=column.heading)
                    for column in (group, *(c for c in free if c is not group))
                ],
                assumed=f"The groups are in the column {group.name}.",
            )

    def question(self, column: Profile, finding: str, assumed: str = "") -> Question:
        """Which label to keep, or whether to add them up or take them for the groups."""
        sizes, total = self.sizes(column), self.hidden_total(column)
        is_place = column.topic in PLACES
        is_part = column.holds not in ("period", "series", "time")
        total = (TOTAL if TOTAL in sizes else total) if is_part else None

        def rank(name: str) -> tuple[object, ...]:
            if is_place:
                return name != total, -sizes[name]
            if column.holds == "time":  # of the report, so the latest is the fullest
                return (date.max - (parse_day(name) or date.min),)
            marks = (
                name == total,
                not is_derived(name),
                cause_of(name) == "covid",
                "deaths" in measures_in(name, abroad=True),
                not is_rate(name),
                bool(_PLAIN_FIGURES.search(name)),
            )
            return tuple(not mark for mark in marks)

        names = sorted(sizes, key=rank)
        spelled, largest = dict(zip(column.names, column.cells, strict=True)), Counter[str]()
        for name, weight in zip(column.names, self.weights(), strict=True):
            largest[name] = max(largest[name], round(weight))
        options = [
            filters.only(column, spelled[name], f"up to {largest[name]:,} in a row")
            for name in names[: filters.MOST_CHOICES]
        ]
        if is_place and not self.of_people and not self.answers.region:
            options = [replace(o, says=(Say("region", o.says[0].value),)) for o in options]
        others = [_use(column, "add")] if is_part and total is None else []
        if is_part and (self.of_people or len(names) <= self.most_groups):
            others.append(_use(column, "group"))
        is_wide = _WIDE_PLACES.search(column.key) or all(map(filters.is_state, names[:3]))
        adds = is_place and total is None and not is_wide and is_part
        return Question(
            f"{column.table.name} {finding}: they differ in the column {column.heading}. "
            "Which are to be read?",
            [*others, *options] if adds else [*options, *others],
            likely=is_place or rank(names[0]) < rank(names[1]),
            assumed=assumed,
        )


def _use(column: Profile, use: str) -> Option:
    return Option(_USES[use], (Say("columns", use, column.name),), column.sample)
