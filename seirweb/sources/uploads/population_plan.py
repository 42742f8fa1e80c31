"""How a table of populations is to be read: its rows, and each column's use."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

from seirweb.sources.uploads import ages, breakdowns, cells, filters, labels, people_columns
from seirweb.sources.uploads.answers import Answers, Known, Question, some
from seirweb.sources.uploads.columns import (
    Column,
    chosen_uses,
)
from seirweb.sources.uploads.dimensions import Dimensions
from seirweb.sources.uploads.labels import TOTAL
from seirweb.sources.uploads.plan import Plan
from seirweb.sources.uploads.profile import Profile, profiles_of
from seirweb.sources.uploads.table import Table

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
_LAST_AGE = re.compile(r"age(max|to|end|upper)|maxage")


def plan_of(whole: Table, answers: Answers, known: Known) -> Plan:
    uses = chosen_uses(whole, answers.columns, USES)
    table, used, region = filters.narrowed(whole, answers, known, uses)
    profiles = profiles_of(whole, table)
    for at in [at for at, use in uses.items() if use == "region" and at not in used]:
        profiles[at].topic = "place"
        del uses[at]
    uses |= _age_columns([c for c in profiles if c.position not in uses], uses)
    free = [column for column in profiles if column.position not in uses]
    named = [c for c in free if c.position in used or _is_label(c)]
    people = [profiles[at] for at, use in uses.items() if use == "people"]
    is_said = bool(people)
    people = people or [c for c in free if c not in named and people_columns.could_be_people(c)]
    if not is_said:  # In a table of estimates, the other numbers are codes.
        people = [c for c in people if re.search("!!|^Estimate;", c.heading)] or people
    if not people:
        raise Question(
            f"{table.name} has no column of people; its header is {some(table.header, 8)}. "
            "Name one Population, or say which it is.",
            flags="--population-column HEADING=people",
        )
    if not is_said:
        people_columns.of_one_year(people, known)
    wide = "group" not in uses.values() and _is_wide(people, named, known)
    if not wide and not is_said:
        people = people_columns.beside_groups(people)
        if len(people) == 1 and not people_columns.PLAIN.fullmatch(people[0].key):
            table = table.noting(f"The people are in the column {people[0].heading}.")
    uses |= {column.position: "people" for column in people}

    @cache
    def weights() -> list[float]:
        return [max(cells.rough(row[c.position]) for c in people) for row in table.rows]

    keys = [profiles[at] for at, use in uses.items() if use in ("group", "add", "age")]
    grouped = wide or "group" in uses.values()
    found = Dimensions(
        named, keys, used, weights, answers, known, region, grouped, MAX_GROUPS, True
    )
    uses |= found.uses()
    uses |= {at: use for at, use in used.items() if uses.get(at, "ignore") == "ignore"}
    columns = [Column(at, name, uses.get(at, "ignore")) for at, name in enumerate(table.header)]
    races = [c for c in profiles if uses.get(c.position) == "group" and c.holds == "race"]
    origins = [c for c in named if uses[c.position] == "add" and c.holds == "ethnicity"]
    if races and origins and (not known.groups or "Latinx" in known.groups):
        table = breakdowns.crossed(table, races[0], origins[0])
        columns = [replace(c, use="add") if c.use == "group" else c for c in columns]
        columns.append(Column(len(columns), breakdowns.CROSSED, "group"))
    about = tuple(column.cells[0] for column in named if len(column.values) == 1)
    return Plan(whole, table, columns, region, bool(region), about=about)


def _is_label(column: Profile) -> bool:
    is_people = bool(people_columns.PLAIN.fullmatch(column.key) or ages.parse_band(column.heading))
    is_people = is_people or column.heading.startswith("Estimate")
    return column.is_label(repeats=True) and not (is_people and column.is_numeric)


def _age_columns(free: Sequence[Profile], uses: dict[int, str]) -> dict[int, str]:
    """The column of ages, the finest if there are several; and any of each band's last age."""
    found = {c.position: "last-age" for c in free if _LAST_AGE.fullmatch(c.key)}
    # Beside other labels, bands under any heading are ages. Alone, they could be of income.
    is_beside = sum(not column.is_numeric for column in free) > 1
    aged = [
        column
        for column in free
        if column.position not in found
        if (column.topic == "age" and column.is_headed_exactly)
        or (column.holds == "age" and column.topic == "age")
        or (column.holds == "age" and not column.topic and (is_beside or not column.key))
    ]
    if aged and "age" not in uses.values():
        found[max(aged, key=lambda column: len(column.values)).position] = "age"
    return found


def _is_wide(people: list[Profile], named: list[Profile], known: Known) -> bool:
    """Whether the headings name the groups, and not a column."""
    varied = [column for column in named if len(column.levels) > 1]
    if people_columns.are_groups(people, known) and not any(c.topic == "group" for c in varied):
        in_rows = any(labels.share_among(c.levels, known.groups) >= 0.5 for c in varied)
        names = [w.group for w in people_columns.whose([c.heading for c in people]).values()]
        return not in_rows or labels.share_among(known.groups, names) >= 0.5
    found = people_columns.whose([column.heading for column in people]).values()
    is_plain = any(people_columns.PLAIN.fullmatch(c.key) for c in people)
    if len({whose.group for whose in found} - {TOTAL}) < 2 or any(w.age != TOTAL for w in found):
        return False
    if is_plain and not all(labels.label_key(c.heading).startswith(("pop", "est")) for c in people):
        return False
    is_stated = any(c.topic in ("group", "area") and c.key != "name" for c in named)
    is_listed = any(c.topic not in ("place", "time", "code", "notes", "sex") for c in varied)
    return not is_listed and (
        not is_stated or (len(people[0].cells) == 1 and "!!" in people[0].heading)
    )
