"""Report dates: days as `text` reads them, and weeks or months, which stand for their last day."""

import calendar
import re
from contextlib import suppress
from datetime import date, datetime

from seirweb.errors import InputError
from seirweb.sources import text
from seirweb.sources.uploads.answers import Question, require_choice

ORDERS = {"month-first": "Month first", "day-first": "Day first"}
_YEARS = range(1900, 2200)


def read_dates(places: dict[str, str], order: str = "") -> dict[str, date]:
    """Distinct cells, each with where it is, in one day-month order: `order`, or the only one."""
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
        raise Question(
            f"{places[cell]}: {cell!r} could be {days[0]} or {days[1]}. "
            "Say whether the month or the day comes first.",
            "--dates month-first or --dates day-first",
            "dates",
            {name: f"{ORDERS[name]}: {day}" for name, day in zip(ORDERS, days, strict=True)},
        )
    return complete[0]


def parse_day(cell: str, *, day_first: bool = False) -> date | None:
    if len(cell) > 60:
        return None
    day = text.parse_date(cell, day_first=day_first) or _period_end(cell)
    return day if day and day.year in _YEARS else None


def is_date(cell: str) -> bool:
    return bool(parse_day(cell) or parse_day(cell, day_first=True))


def _period_end(cell: str) -> date | None:
    with suppress(ValueError):
        if week := re.fullmatch(r"(\d{4})[- ]?W(\d\d?)", cell, re.IGNORECASE):
            return date.fromisocalendar(int(week[1]), int(week[2]), 7)
    for pattern in ("%Y-%m", "%b %Y", "%B %Y"):
        with suppress(ValueError):
            month = datetime.strptime(cell, pattern).date()
            return month.replace(day=calendar.monthrange(month.year, month.month)[1])
    return None
