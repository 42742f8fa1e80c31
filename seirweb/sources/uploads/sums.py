"""Adding the parts of a group, such as its ages or its districts, when some are not reported."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from itertools import pairwise
from math import gcd

from seirweb.sources.uploads import labels
from seirweb.sources.uploads.answers import Question, option
from seirweb.sources.uploads.cells import HIDDEN, Count, added, bounds
from seirweb.sources.uploads.gather import Entry, Key

Days = Mapping[date, Entry]
Entries = Mapping[Key, Days]


def parts_by_group(
    entries: Entries, names: Mapping[str, str], *, adds_up: bool = True
) -> dict[str, dict[Key, Days]]:
    """The series that make up each group. Where a total is given, its parts only fill its gaps,
    and not even those unless the figures are of a kind that `adds_up`.
    """
    by_label = defaultdict(list)
    for key, days in entries.items():
        if key.group in names and any(entry.value is not None for entry in days.values()):
            by_label[key.group].append(key)
    parts: dict[str, dict[Key, Days]] = defaultdict(dict)
    for label, keys in by_label.items():
        whole = set(labels.parts_to_add(key.part for key in keys))
        found = parts[names[label]]
        for key in (key for key in keys if key.part in whole):
            days = entries[key]
            if len(whole) == 1 < len(keys) and adds_up:
                days = _with_gaps_filled(days, {k: entries[k] for k in keys if k != key})
            # Labels that never share a date are one series that was renamed. So are two totals.
            is_total = labels.usual_name(label) == labels.TOTAL
            earlier = (
                other
                for other in (found if len(found) < 100 else ())
                if other.group != label and other.part == key.part
                if (is_total and labels.is_margin(other.group))
                or not _reported(days) & _reported(found[other])
            )
            if twin := next(earlier, None):
                found[twin] = {**days, **{day: found[twin][day] for day in _reported(found[twin])}}
            else:
                found[key] = days
    return parts


def with_absent_dates(dates: Sequence[date]) -> list[date]:
    """The dates, and those between them that a daily or a weekly file has left out."""
    gaps = [(later - earlier).days for earlier, later in pairwise(dates)]
    if not gaps or min(gaps) >= 28:
        return list(dates)
    step = gcd(*gaps)
    return [dates[0] + timedelta(days=days) for days in range(0, sum(gaps) + 1, step)]


def require_no_absent_rows(
    file: str, parts: Mapping[str, Mapping[Key, Days]], dates: Sequence[date]
) -> None:
    """Ask what absent rows of new counts mean, unless the file shows that it writes its zeros."""
    groups = {name: found for name, found in parts.items() if labels.is_group(name)}
    series = [(name, days) for name, found in groups.items() for days in found.values()]
    absent = sum(len(dates) - len(days) for _, days in series)
    if absent < 2 or absent < 0.05 * len(series) * len(dates):
        return
    counts = [
        bounds(e.value)[0] for _, days in series for e in days.values() if e.value is not None
    ]
    if not min(counts) or (min(counts) > 2 and len(series) == len(groups)):
        return
    name, days = min(series, key=lambda item: len(item[1]))
    day = next(day for day in dates if day not in days)
    raise Question(
        f"{file} has no zeros, and {absent:,} rows are absent, such as one for {name} on {day}. "
        "Is an absent row a zero, or not reported?",
        [option("absent", "zero"), option("absent", "missing")][:: 1 if min(counts) <= 2 else -1],
    )


def summed(
    parts: Mapping[Key, Days],
    dates: Sequence[date],
    kind: str,
    *,
    absent_is_zero: bool,
    hidden: tuple[float, float] | None,
) -> tuple[list[Count], list[date]]:
    """A group's count on each date, and the dates on which it lacks a part.

    The known parts are then the least that it can be. `hidden` is what a missing part stands for,
    if the user said so.
    """
    series = list(parts.values())
    if len(series) == 1 and not absent_is_zero:
        return [series[0][day].value if day in series[0] else None for day in dates], []
    place = {day: n for n, day in enumerate(dates)}
    spans = [(place[min(days)], place[max(days)] + 1) for days in series]
    starts, ends = {first for first, _ in spans}, {end for _, end in spans}
    columns, guessed = [], []
    for days, (first, end) in zip(series, spans, strict=True):
        cells = [days[day].value if day in days else None for day in dates]
        for n, day in enumerate(dates):
            # Parts that stop just as others start, like age bands drawn anew, were replaced.
            is_replaced = (n < first and first in ends) or (n >= end and end in starts)
            if day not in days and (
                is_replaced or (absent_is_zero and (kind != "cumulative" or n < first))
            ):
                cells[n] = 0.0
            elif day not in days and absent_is_zero:
                cells[n] = cells[n - 1]
        guessed.append([cell is None for cell in cells])
        columns.append(_bounded(cells, kind, hidden))
    counts: list[Count] = []
    partial = []
    for day, cells_of_day, gaps in zip(
        dates, zip(*columns, strict=True), zip(*guessed, strict=True), strict=True
    ):
        counts.append(None if all(gaps) else added(cells_of_day))
        partial += [day] if any(gaps) and not all(gaps) else []
    return counts, partial


def _with_gaps_filled(total: Days, others: Entries) -> Days:
    """A group's total, with the sum of its parts on any date that has only those."""
    if not (gaps := set().union(*map(_reported, others.values())) - _reported(total)):
        return total
    whole = labels.parts_to_add(key.part for key in others)
    parts = {key: days for key, days in others.items() if key.part in whole}
    dates = sorted(set().union(*parts.values()))
    counts, _ = summed(parts, dates, "new", absent_is_zero=False, hidden=None)
    entries = {day: entry for days in parts.values() for day, entry in days.items()}
    filled = zip(dates, counts, strict=True)
    return {**total, **{day: entries[day]._replace(value=n) for day, n in filled if day in gaps}}


def _reported(days: Days) -> set[date]:
    return {day for day, entry in days.items() if entry.value is not None}


def _bounded(cells: list[Count], kind: str, hidden: tuple[float, float] | None) -> list[Count]:
    """A part's counts, with a range for each that is missing, from its other reports."""
    known = [(n, *bounds(cell)) for n, cell in enumerate(cells) if cell is not None]
    if len(known) == len(cells):
        return cells
    if kind != "cumulative":
        guess = hidden or (0.0, max(HIDDEN[1], *(most for *_, most in known)))
        return [guess if cell is None else cell for cell in cells]
    filled = list(cells)
    edges = [(-1, 0.0, 0.0), *known, (len(cells), 0.0, known[-1][2] + HIDDEN[1])]
    for (before, least, _), (after, _, most) in pairwise(edges):
        filled[before + 1 : after] = [(min(least, most), max(least, most))] * (after - before - 1)
    return filled
