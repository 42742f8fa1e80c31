"""A column with its use, the uses that a user gave, and the column of dates."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from seirweb.errors import InputError
from seirweb.sources import text
from seirweb.sources.uploads import cells
from seirweb.sources.uploads.answers import require_choice, some
from seirweb.sources.uploads.dates import is_date, week_of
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
    """The user's choices by position."""
    for name, use in said.items():
        require_choice(use, uses, f"The use of column {name[:40]}")
    return {position_of(table, name): use for name, use in said.items()}


def position_of(table: Table, name: str) -> int:
    """A column goes by its heading, or its number as `#3`."""
    if re.fullmatch(r"#[1-9]\d{0,3}", name) and int(name[1:]) <= len(table.header):
        return int(name[1:]) - 1
    if table.header.count(name) == 1:
        return table.header.index(name)
    if (position := table.find(name)) is None:
        raise InputError(
            f"{table.name} has no column {name[:40]!r}. Choose from {some(table.header, 12)}."
        )
    return position


def name_of(table: Table, position: int) -> str:
    """What to call a column in an answer: its heading, if that is short and tells it apart."""
    heading = table.header[position]
    usable = table.header.count(heading) == 1 and re.fullmatch(r"[^=#][^=]{0,119}", heading)
    return heading if usable else f"#{position + 1}"


def sample_of(table: Table, position: int) -> list[str]:
    """Cells from all through a column. A prime stride keeps out of step with its groups."""
    stride = next(p for p in (1, 37, 101, 503, 2003) if len(table.rows) <= p * _SAMPLE or p > 2000)
    rows = table.rows[:50] + table.rows[50::stride]
    return [row[position] for row in rows if row[position]]


def date_column(table: Table, positions: list[int]) -> int | None:
    """The column that holds dates. Whole numbers are Excel's dates only under a fitting heading."""

    def rank(position: int) -> int:
        key, sample = text.key(table.header[position]), dict.fromkeys(sample_of(table, position))
        named = bool(re.search("dat[eu]|week|day|month|time|period", key))
        is_other = key in (*GROUP_HEADINGS, *AREA_HEADINGS) or re.search("pop|people|id$|fips", key)
        numbers_too = named or (position == 0 and not is_other)
        tried = list(sample)[:40]
        days = [
            cell for cell in tried if (numbers_too or not cells.is_number(cell)) and is_date(cell)
        ]
        weeks = [cell for cell in tried if week_of(cell) and ("week" in key or "-" in cell)]
        is_code = key.endswith("code") and not named  # 2054-5 is no month.
        if is_code or 2 * max(len(days), len(weeks)) < max(len(tried), 1):
            return int(key == "date")
        is_last = key in _LAST_DAY_HEADINGS or bool(re.search("end|death", key))
        is_spelled = not cells.is_number(tried[0]) or key in DATE_HEADINGS
        # "Data as of" and "Last updated" hold one date for all rows.
        return 2 + 8 * (len(sample) > 1) + 2 * (named + is_last) + 3 * is_spelled - bool(weeks)

    ranks = {position: rank(position) for position in positions}
    return max(filter(ranks.__getitem__, ranks), key=ranks.__getitem__, default=None)


def dates_across(table: Table, dated: int | None) -> list[int]:
    """The columns whose headings are dates, unless the dates run down the column `dated`."""
    across = [position for position, heading in enumerate(table.header) if is_date(heading)]
    days = set(sample_of(table, dated)) if dated is not None and dated not in across else set()
    return across if not any(map(is_date, days)) or len(days) == 1 < len(across) - 2 else []
