"""A user's counts as a scenario's observations."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from itertools import pairwise

import numpy as np
import pandas as pd

from seirweb.errors import InputError
from seirweb.sources.repairs import repair
from seirweb.sources.uploads.cells import Count, added, bounds
from seirweb.sources.uploads.counts import Counts, Series
from seirweb.sources.uploads.labels import TOTAL, UNKNOWN
from seirweb.studies.base import ALL
from seirweb.studies.multipop.evidence.likelihood import MIN_REPORTS
from seirweb.studies.multipop.scenario.observations import MAX_RANGES, Observations, Reports


def outcome_of(counts: Counts) -> Series:
    """The deaths, or else the admissions, if there are enough of them to fit."""
    deaths = counts.measures.get(counts.outcome)
    where = f" for {counts.region}" if counts.region else ""
    if deaths is None or not deaths.groups:
        raise InputError(
            f"{counts.source} has no deaths by group{where}, nor admissions. Add a column of "
            "them, such as deaths beside a column of groups, or Deaths_White and Deaths_Black."
        )
    known = [
        n
        for n in range(len(deaths.dates))
        if any(deaths.counts[g][n] is not None for g in deaths.groups)
    ]
    if len(known) < MIN_REPORTS:
        dates = "a single report date" if len(known) == 1 else f"{len(known)} report dates"
        line = min(filter(None, (lines[known[0]] for lines in deaths.lines.values())), default=0)
        raise InputError(
            f"{counts.source} is readable but too short to fit: it has {dates}{where} "
            f"({deaths.dates[known[0]]}, line {line}). A fit needs {MIN_REPORTS} dates or more; "
            "add the earlier reports."
        )
    return deaths


def running_totals(series: Series) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The least and the most that each running total or level can be: dates × `series.counts`."""
    reports = Reports.model_construct(
        dates=tuple(series.dates),
        counts={name: tuple(cells) for name, cells in series.counts.items()},
        periods=tuple(series.periods) if series.periods else None,
    )
    return reports.total_bounds(date.max)


def repaired(series: Series, *, by_total: bool = True) -> tuple[pd.DataFrame, list[str]]:
    """The groups' exact running totals as a fit mends them, and each repair.

    `by_total` adds the repairs that only `recommended` makes.
    """
    least, most = running_totals(series)
    exact = least.where(least == most).reindex(columns=[*series.groups, TOTAL])
    if series.kind != "cumulative":
        return exact[series.groups], []
    return repair(exact[series.groups], exact[TOTAL], by_total=by_total)


def observations_of(
    counts: Counts, names: Sequence[str], notes: Sequence[str], *, rises_only: bool
) -> Observations:
    """The counts of the groups in `names`, as a scenario carries them.

    `rises_only` turns running totals into new counts, for totals that began before the model does.
    """
    reports, notes = {}, list(notes)
    for measure, series in counts.measures.items():
        if rises_only and series.kind == "cumulative" and len(series.dates) > 1:
            series, repairs = _rises(series)
            notes += repairs if measure == counts.outcome else []
        columns = {name: series.counts[name] for name in names if name in series.groups}
        columns = _with_few_ranges(measure, columns, notes)
        fields = {"dates": series.dates, "periods": series.periods} | _margins(series)
        if not columns and measure != "deaths":  # Deaths have no column for everyone.
            if TOTAL not in series.counts:
                continue
            columns = {ALL: series.counts[TOTAL]}
        reports[measure] = fields | {"counts": columns}
    return Observations.holding(reports, source=counts.source, notes=notes)


def _with_few_ranges(
    measure: str, columns: dict[str, list[Count]], notes: list[str]
) -> dict[str, list[Count]]:
    """Sums with suppressed parts can make more ranges than a fit takes; the narrowest give way."""
    ranges = {cell for cells in columns.values() for cell in cells if isinstance(cell, tuple)}
    narrow = sorted(ranges, key=lambda span: (span[0] / span[1], span))[MAX_RANGES:]
    if narrow:
        notes.append(
            f"The {len(narrow):,} narrowest ranges of {measure} are fitted as their middles."
        )
    middles: dict[Count, Count] = {span: sum(span) / 2 for span in narrow}
    return {name: [middles.get(cell, cell) for cell in cells] for name, cells in columns.items()}


def _margins(series: Series) -> dict[str, list[float | None] | None]:
    """The total and the unknown, which give the share of no known group. Neither is fitted."""
    total, unknown = series.counts.get(TOTAL), series.counts.get(UNKNOWN)
    if unknown and not total:
        total = [added(cells) for cells in zip(*series.counts.values(), strict=True)]
    return {
        name: [None if cell is None else sum(bounds(cell)) / 2 for cell in cells] if cells else None
        for name, cells in (("total", total), ("unknown", unknown))
    }


def _rises(series: Series) -> tuple[Series, list[str]]:
    mended, repairs = repaired(series, by_total=False)  # These rises serve every method.
    totals = dict(series.counts)
    for name in series.groups:
        totals[name] = [
            cell if isinstance(cell, tuple) else None if np.isnan(value) else float(value)
            for cell, value in zip(series.counts[name], mended[name], strict=True)
        ]
    # A report that no group has is passed over, so that the rise across it is not lost.
    kept = [
        n for n in range(len(series.dates)) if any(totals[g][n] is not None for g in series.groups)
    ]
    kept = kept if len(kept) > 1 else list(range(len(series.dates)))
    rises = {
        name: [_rise(cells[a], cells[b]) for a, b in pairwise(kept)]
        for name, cells in totals.items()
    }
    periods = [(series.dates[b] - series.dates[a]).days for a, b in pairwise(kept)]
    dates = [series.dates[n] for n in kept[1:]]
    return replace(series, kind="new", dates=dates, counts=rises, periods=periods), repairs


def _rise(before: Count, after: Count) -> Count:
    if before is None or after is None:
        return None
    (low, high), (least, most) = bounds(before), bounds(after)
    return added([(max(least - high, 0), max(most - low, 0))])
