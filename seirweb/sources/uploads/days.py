"""The day that each row or column of counts stands for: the last one that it covers."""

import re
from datetime import date, timedelta
from itertools import pairwise

from seirweb.errors import InputError
from seirweb.messages import Message, Sentence
from seirweb.sources.uploads import labels
from seirweb.sources.uploads.answers import Answers, Question, option
from seirweb.sources.uploads.dates import Place, month_end, read_dates, week_end, week_of

MAX_DATES = 20_000
_LONGEST_GAP = timedelta(days=1827)
_STARTS = re.compile(r"(?i)week\W*_?(start|begin|commenc|of\b)|^w/c|start\W*_?(of\W*_?)?week")


def is_undated(cell: str) -> bool:
    """Whether a cell says that there is no date, in any language. `#REF!` is a fault instead."""
    return not re.search(r"[\d#]", cell) or labels.is_margin(cell)


def days_of(
    places: dict[str, Place], heading: str, answers: Answers, notes: list[Sentence]
) -> dict[str, date]:
    """The day of each cell under this heading. `places` says where each cell is."""
    file = next(iter(places.values())).file
    if len(places) > MAX_DATES:
        raise InputError(f"{file} is over the limit of {MAX_DATES:,} dates. Remove some.")
    days = _weeks(places, heading, answers.weeks, notes) or read_dates(places, answers.dates)
    for earlier, later in pairwise(sorted(days, key=days.__getitem__)):
        if days[later] - days[earlier] >= _LONGEST_GAP:
            line = places[later].within
            raise InputError(
                f"{places[earlier]} is dated {days[earlier]} and {line} {days[later]}, but the "
                "limit is five years between reports. Correct the date."
            )
    if _STARTS.search(heading) and not any(
        re.search("(?i)w", cell[:9]) and cell[:3] != "Wed" for cell in places
    ):
        notes.append("Dates start their week, so each count is dated six days later, at its end.")
        return {cell: day + timedelta(days=6) for cell, day in days.items()}
    if "month" in heading.casefold() and all(day.day == 1 for day in days.values()):
        notes.append("Dates start their month, so each count is dated by the month's last day.")
        return {cell: month_end(day) for cell, day in days.items()}
    return days


def _weeks(
    places: dict[str, Place], heading: str, said: str, notes: list[Sentence]
) -> dict[str, date]:
    """The days of cells that are all weeks of a year; otherwise nothing."""
    weeks = {cell: week for cell in places if (week := week_of(cell))}
    is_marked = "week" in heading.casefold() or any(week_of(cell, bare=False) for cell in weeks)
    if len(weeks) < len(places) or not (
        is_marked or said or max(w for _, w in weeks.values()) > 12
    ):
        if said:
            raise InputError(f"{next(iter(places.values()))}: the dates are not numbered weeks.")
        return {}
    ends = {s: {cell: week_end(*week, s) for cell, week in weeks.items()} for s in ("iso", "mmwr")}
    stated = (
        "mmwr" if re.search("(?i)mmwr|epi|cdc", heading) else "iso" * ("iso" in heading.lower())
    )
    if not (system := said or stated):
        order = sorted(ends, key=lambda system: not all(ends[system].values()))
        cell = next(iter(places))
        raise Question(
            f"{places[cell]}: are these ISO weeks, or the MMWR weeks of the United States?",
            [option("weeks", system, f"{cell} ends on {ends[system][cell]}") for system in order],
            assumed="The heading does not say how the weeks are numbered.",
        )
    for cell, day in ends[system].items():
        if day is None:
            raise InputError(
                f"{places[cell]}: {weeks[cell][0]} has no {system.upper()} week {weeks[cell][1]}. "
                "Correct it."
            )
    days = {cell: day for cell, day in ends[system].items() if day}
    first = min(days.values())
    facts = {"system": system.upper(), "first": f"{first:%A} {first}"}
    notes.append(Message("weeks_numbered", facts))
    return days
