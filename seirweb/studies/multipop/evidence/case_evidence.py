"""Reported cases as evidence that survives backlogs, late starts and cases of unknown group.

The region's total gives the timing, whoever the cases were. Each group's share of the cases of
known group gives the gaps. So a rise in unknown race is not read as a fall in infections, and an
error that all groups share counts once. Only the share over the whole period is fitted: month by
month it follows testing drives and outbreaks among the young, and pulls the fit away from deaths.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from seirweb.inference.counts import BLOCK_DAYS, Periods, spaced
from seirweb.inference.shares import PartOfTotal
from seirweb.studies.base import ALL
from seirweb.studies.multipop.evidence.periods import periods_of, repaired
from seirweb.studies.multipop.scenario import Scenario
from seirweb.studies.multipop.scenario.observations import Reports

SHARE_ERROR = 0.1  # relative
# Where fewer of a window's cases than this have a known group, they may be any sample of them.
LEAST_KNOWN = 0.25
_MOSTLY = 0.8


def region_total(scenario: Scenario, reports: Reports) -> Periods | None:
    """All the region's new cases: as reported, or else the sum of groups that are mostly known."""
    table = reports.exact(scenario.data_end)
    total = reports.column(reports.total).reindex(table.index)
    if ALL in table:
        total = total.fillna(table.pop(ALL))
    if total.count() < _MOSTLY * len(table):
        total = table.reindex(columns=scenario.names).sum(axis=1, skipna=False)
    if total.count() < _MOSTLY * len(table):
        return None
    periods = periods_of(scenario, reports, total.to_frame(ALL)).get(ALL)
    if periods is None:
        return None
    # A total that falls is a correction, or the end of a spike, or the start of a dip.
    kept = ~_most_within(periods.counts < 0, 1)
    if not periods.counts[kept].sum():
        return None
    return Periods(periods.starts[kept], periods.ends[kept], periods.counts[kept])


def group_shares(scenario: Scenario, reports: Reports, total: Periods) -> dict[str, PartOfTotal]:
    """A likelihood for each group that was reported beside another for some four weeks."""
    table = repaired(scenario, reports)[0].drop(columns=ALL, errors="ignore")
    if not reports.periods:
        # A total that was lowered to a later one says nothing of when its cases arose.
        is_level = table.eq(table.bfill().shift(-1))
        table = table.mask(is_level & (table < reports.exact(scenario.data_end)[table.columns]))
    by_group = periods_of(scenario, reports, table)
    if len(by_group) < 2:
        return {}
    days = np.unique(np.concatenate([periods.ends for periods in by_group.values()]))
    reported = np.sum([np.isin(days, periods.ends) for periods in by_group.values()], axis=0)
    # Windows end on days that have as many groups as the reports around them.
    days = days[reported == _most_within(reported, 2)]
    ends = days[spaced(days, BLOCK_DAYS)]
    first = min(periods.starts[0] for periods in by_group.values())
    starts = np.append(first, ends[:-1])
    counts = np.full((len(ends), len(scenario.names)), np.nan)
    for name, periods in by_group.items():
        counts[:, scenario.names.index(name)] = _in_windows(periods, starts, ends)
    known = np.nansum(counts, axis=1)
    everyone = _roughly(total, starts, ends)
    usable = (known > LEAST_KNOWN * everyone) & (np.isfinite(counts).sum(axis=1) > 1)
    return {
        name: PartOfTotal(index, starts[kept], ends[kept], counts[kept], SHARE_ERROR)
        for index, name in enumerate(scenario.names)
        if (kept := usable & np.isfinite(counts[:, index])).any()
    }


def _most_within(values: np.ndarray, reach: int) -> np.ndarray:
    return sliding_window_view(np.pad(values, reach), 2 * reach + 1).max(axis=1)


def _in_windows(periods: Periods, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """The count in each window, (K,); NaN unless whole periods fill it."""
    inside = (periods.starts >= starts[:, None]) & (periods.ends <= ends[:, None])
    is_filled = inside @ (periods.ends - periods.starts) == ends - starts
    return np.where(is_filled, inside @ periods.counts, np.nan)


def _roughly(total: Periods, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """The region's cases in each window, (K,), less any in the gaps between its periods."""
    days, running = np.append(total.starts[0], total.ends), np.append(0, total.counts.cumsum())
    return np.interp(ends, days, running) - np.interp(starts, days, running)
