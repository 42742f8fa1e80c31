"""Reports as new counts in periods of model days, before or after their repairs."""

from collections.abc import Iterator
from datetime import date
from threading import Lock

import numpy as np
import pandas as pd
from cachetools import LRUCache, cached

from seirweb.inference.counts import Periods
from seirweb.sources.repairs import repair
from seirweb.studies.multipop.scenario import Scenario
from seirweb.studies.multipop.scenario.observations import Reports


def repaired(scenario: Scenario, reports: Reports) -> tuple[pd.DataFrame, list[str]]:
    """The exact cells (dates × groups) as a fit takes them, and each repair in words.

    Nothing after the last day of data has a say.
    """
    if reports.periods:
        return reports.exact(scenario.data_end), []
    table, repairs = _repaired(reports, scenario.data_end, scenario.method.repairs_by_total)
    return table.copy(), list(repairs)


@cached(LRUCache(16), key=lambda reports, *rest: (reports.model_dump_json(), *rest), lock=Lock())
def _repaired(reports: Reports, end: date, by_total: bool) -> tuple[pd.DataFrame, list[str]]:
    table = reports.exact(end)
    return repair(table, reports.column(reports.total).reindex(table.index), by_total=by_total)


def periods_of(scenario: Scenario, reports: Reports, table: pd.DataFrame) -> dict[str, Periods]:
    """The new counts in each column of `table`, whose cells are in the form of `reports`."""
    if reports.periods is None:
        return {name: Periods.from_totals(*rest) for name, *rest in columns_of(scenario, table)}
    length = dict(zip(map(scenario.day, reports.dates), reports.periods, strict=True))
    return {
        name: Periods(np.maximum(days - [length[day] for day in days], 0), days, counts)
        for name, days, counts in columns_of(scenario, table)
    }


def columns_of(
    scenario: Scenario, table: pd.DataFrame
) -> Iterator[tuple[str, np.ndarray, np.ndarray]]:
    """Each column's name, its report days after the start, and its counts on them."""
    days = np.array([scenario.day(day) for day in table.index], dtype=int)
    for name in table.columns:
        values = table[name].to_numpy()
        if (known := ~np.isnan(values) & (days > 0)).any():
            yield str(name), days[known], values[known]
