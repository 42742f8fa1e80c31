"""Looking at a table's columns: their cells, their dates, and the uses that a user gave them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from seirweb.errors import InputError
from seirweb.sources import text
from seirweb.sources.uploads import cells
from seirweb.sources.uploads.answers import require_choice, some
from seirweb.sources.uploads.dates import is_date
from seirweb.sources.uploads.headings import Meaning
from seirweb.sources.uploads.table import Table

# Headings as `text.key` gives them, the likeliest first.
WEEK_END_HEADINGS = ("weekending", "weekend", "weekendingdate")
RACE_HEADINGS = ("raceethnicity", "raceandethnicity", "race", "ethnicity")
_LAST_DAY_HEADINGS = ("date", "reportdate", *WEEK_END_HEADINGS, "enddate")
DATE_HEADINGS = (*_LAST_DAY_HEADINGS, "weekstarting", "weekbeginning", "day", "week", "month")
GROUP_HEADINGS = (
    "group", "groupname", "populationgroup", "subgroup", *RACE_HEADINGS, "ethnicgroup",
    "occupation", "income", "incomeband", "incomegroup", "quintile", "decile", "category",
)  # fmt: skip
AREA_HEADINGS = (
    "neighbourhood", "neighborhood", "area", "district", "ward", "borough", "zone", "zip",
    "zipcode", "postcode", "tract", "town", "name",
)  # fmt: skip
SEX_HEADINGS = ("sex", "gender")
_SAMPLE = 300


@dataclass(frozen=True)
class Column:
    position: int
    heading: str
    use: str
    meaning: Meaning = field(default_factory=Meaning)
    is_a_date: bool = False  # the heading is; the dates run across the file


def with_use(columns: list[Column], use: str) -> list[Column]:
    return [column for column in columns if column.use == use]


def chosen_uses(table: Table, said: Mapping[str, str], uses: Mapping[str, str]) -> dict[int, str]:
    """The user's choices by position. A column goes by its heading, or its number as `#3`."""
    chosen = {}
    for name, use in said.items():
        require_choice(use, uses, f"The use of column {name[:40]}")
        if re.fullmatch(r"#[1-9]\d{0,3}", name) and int(name[1:]) <= len(table.header):
            chosen[int(name[1:]) - 1] = use
        elif (position := table.find(name)) is not None:
            chosen[position] = use
        else:
            raise InputError(
                f"{table.name} has no column {name[:40]!r}. Choose from {some(table.header, 12)}."
            )
    return chosen


def differing(table: Table, columns: list[Column], first: int, second: int) -> list[str]:
    """The unused columns that tell two rows apart, those of words first."""
    one, other = table.rows[first], table.rows[second]
    found = [c for c in columns if c.use == "ignore" and one[c.position] != other[c.position]]
    found = [c for c in found if len(set(sample_of(table, c.position))) <= 60]
    found.sort(key=lambda column: cells.is_number(one[column.position]))
    return [column.heading for column in found]


def sample_of(table: Table, position: int) -> list[str]:
    """Cells from all through a column. A prime stride keeps out of step with its groups."""
    stride = next(p for p in (1, 37, 101, 503, 2003) if len(table.rows) <= p * _SAMPLE or p > 2000)
    rows = table.rows[:50] + table.rows[50::stride]
    return [row[position] for row in rows if row[position]]


def date_column(table: Table, positions: list[int]) -> int | None:
    """The column that holds dates. Whole numbers are Excel's dates only under a fitting heading."""

    def rank(position: int) -> int:
        key, sample = text.key(table.header[position]), dict.fromkeys(sample_of(table, position))
        named = bool(re.search("date|week|day|month|time|period", key))
        numbers_too = named or (position == 0 and key not in (*GROUP_HEADINGS, *AREA_HEADINGS))
        tried = list(sample)[:40]
        days = [
            cell for cell in tried if (numbers_too or not cells.is_number(cell)) and is_date(cell)
        ]
        if 2 * len(days) < max(len(tried), 1):
            return int(key == "date")
        # "Data as of" and "Last updated" hold one date for all rows.
        return 2 + 4 * (len(sample) > 1) + named + (key in _LAST_DAY_HEADINGS)

    ranks = {position: rank(position) for position in positions}
    return max(filter(ranks.__getitem__, ranks), key=ranks.__getitem__, default=None)
