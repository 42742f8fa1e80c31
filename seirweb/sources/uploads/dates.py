"""Report dates in any common spelling. A week or a month stands for its last day."""

import calendar
import re
from contextlib import suppress
from datetime import date, datetime, timedelta
from itertools import pairwise
from typing import NamedTuple

from epiweeks import Week

from seirweb.errors import InputError
from seirweb.sources import text
from seirweb.sources.uploads.answers import CHOICES, Option, Question, Say, require_choice

ORDERS = CHOICES["dates"]
_YEARS = range(1900, 2200)
_EXCEL_EPOCH = date(1899, 12, 30)
_WORDY_DATES = ("%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%d %b %y", "%d%b%Y", "%Y %b %d")
# Weekdays, the th of 12th, and the t of Sept.
_DATE_FRILLS = re.compile(
    r"(?i)^(mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(st|nd|rd|th)\b|(?<=\bsep)t\b"
)
# What stands before the last day of a period: "Week ending", or the first day of a range.
_LEAD_IN = re.compile(
    r"(?i)^.*(?:\b(?:end(?:ing|ed)|w/e|as of|to|through):? | [-–] )(?=.*\d{4}|.*/)"
)
_WEEK = re.compile(
    r"(?i)(\d{4})\W{0,2}(w(?:eek|k)?\W?)?(\d\d?)|w(?:eek|k)?\W?(\d\d?)\W{1,2}(\d{4})"
)


class Place(NamedTuple):
    """Where a cell is, to start a message with."""

    file: str
    within: str  # such as "line 4"

    def __str__(self) -> str:
        return f"{self.file}, {self.within}"


def read_dates(places: dict[str, Place], order: str | None = None) -> dict[str, date]:
    """The date in each cell, all read in one day-month order. `places` says where each cell is.

    `order` is the user's answer: empty if they have given none, and None if they cannot be asked.
    """
    if order:
        require_choice(order, ORDERS, "The order of dates")
    readings = [
        {cell: parse_day(cell, day_first=name == "day-first") for cell in places}
        for name in ([order] if order else ORDERS)
    ]
    complete = [
        {cell: day for cell, day in reading.items() if day}
        for reading in readings
        if all(reading.values())
    ]
    if not complete:
        closest = max(readings, key=lambda reading: sum(map(bool, reading.values())))
        cell = next(cell for cell, day in closest.items() if day is None)
        fault = f"cannot read {cell[:40]!r} as a date" if cell else "the date is empty"
        like = " like the others" if parse_day(cell) or parse_day(cell, day_first=True) else ""
        how = f" with the {order.replace('-', ' ')}" if order and like else like
        raise InputError(f"{places[cell]}: {fault}{how}. Write dates as 2020-04-12.")
    if complete[0] != complete[-1]:
        cell = next(cell for cell in places if complete[0][cell] != complete[1][cell])
        days = [f"{reading[cell].day} {reading[cell]:%B %Y}" for reading in complete]
        doubt = f"{places[cell]}: {cell!r} could be {days[0]} or {days[1]}."
        if order is None:
            raise InputError(f"{doubt} Write dates as 2020-04-12.")
        options = [
            Option(f"{ORDERS[name]}: {day}", (Say("dates", name),))
            for name, day in zip(ORDERS, days, strict=True)
        ]
        month_first, day_first = map(_unevenness, complete)
        raise Question(
            f"{doubt} Does the month or the day come first?",
            options[:: -1 if day_first < month_first else 1],
            likely=max(month_first, day_first) > 2 * min(month_first, day_first),
        )
    return complete[0]


def _unevenness(days: dict[str, date]) -> float:
    gaps = [(b - a).days for a, b in pairwise(sorted(set(days.values())))] or [1]
    return max(gaps) / min(gaps)


def week_of(cell: str, *, bare: bool = True) -> tuple[int, int] | None:
    """The year and week in `2020-W15`; if `bare`, also in `2020-15` and `202015`."""
    match = _WEEK.fullmatch(cell.lstrip("'"))
    if not match or (match[1] and not match[2] and not (bare and len(cell) > 5)):
        return None
    year, week = int(match[1] or match[5]), int(match[3] or match[4])
    return (year, week) if year in _YEARS and 1 <= week <= 53 else None


def week_end(year: int, week: int, system: str) -> date | None:
    """The last day of an `iso` or `mmwr` week, if the year has that week."""
    try:
        last: date = Week(year, week, "cdc" if system == "mmwr" else "iso").enddate()
    except ValueError:
        return None
    return last


def month_end(day: date) -> date:
    return day.replace(day=calendar.monthrange(day.year, day.month)[1])


def parse_day(cell: str, *, day_first: bool = False) -> date | None:
    if len(cell) > 60:
        return None
    if first := re.fullmatch(r"(?i)(?:w/c|week (?:of|commencing|beginning|starting)):? (.+)", cell):
        day = parse_day(first[1], day_first=day_first)
        return day and day + timedelta(days=6)
    cell = _LEAD_IN.sub("", re.sub(r" \([A-Za-z ]+\)$", "", cell))
    day = _single_day(cell, day_first=day_first) or _period_end(cell)
    return day if day and day.year in _YEARS else None


def is_date(cell: str) -> bool:
    return bool(parse_day(cell) or parse_day(cell, day_first=True))


def _single_day(cell: str, *, day_first: bool) -> date | None:
    cell = re.sub(r"[T ]\d{1,2}:\d\d.*$", "", cell.strip().lstrip("'"))
    # A spreadsheet's day number may carry the time of day.
    number = text.parse_count(re.sub(r"^(\d{5})[.,]\d+$", r"\1", cell))
    try:
        if re.fullmatch(r"1\d{12}", cell):  # milliseconds since 1970, as map servers export
            return date(1970, 1, 1) + timedelta(milliseconds=int(cell))
        if number and 20_000 < number < 80_000:
            return _EXCEL_EPOCH + timedelta(days=number)
        if number and number > 19_000_000:
            return date.fromisoformat(f"{number:.0f}")
        if match := re.fullmatch(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)", cell):
            return date(*map(int, match.groups()))
        if match := re.fullmatch(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4}|\d\d)", cell):
            first, second, year = map(int, match.groups())
            month, day = (second, first) if day_first else (first, second)
            return date(year if year > 99 else 2000 + year, month, day)
    except ValueError:
        return None
    words = re.sub(r"[-,./\s]+", " ", _DATE_FRILLS.sub("", cell)).strip()
    for pattern in _WORDY_DATES if re.search("[A-Za-z]", words) else ():
        try:
            return datetime.strptime(words, pattern).date()
        except ValueError:
            continue
    return None


def _period_end(cell: str) -> date | None:
    if week := week_of(cell, bare=False):
        return week_end(*week, "iso") or week_end(*week, "mmwr")
    words = re.sub(r"[-,./\s]+|(?<=\d)M(?=\d)", " ", _DATE_FRILLS.sub("", cell))
    patterns = ("%b %Y", "%B %Y", "%Y %b", "%Y %B") if re.search("[A-Za-z]", words) else ()
    for pattern in patterns or (("%Y %m", "%m %Y") if re.search("[-/M]", cell) else ()):
        with suppress(ValueError):
            return month_end(datetime.strptime(words, pattern).date())
    return None
