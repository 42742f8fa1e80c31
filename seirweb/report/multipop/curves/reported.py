"""Reported counts as the charts draw them: the `least` and the `most` on each date."""

import numpy as np
import pandas as pd

from seirweb.inference.counts import spaced
from seirweb.studies.multipop.evidence.likelihood import outcome_reports
from seirweb.studies.multipop.scenario import Scenario
from seirweb.studies.multipop.scenario.observations import Reports

_WEEK = 7


def reported_dots(scenario: Scenario) -> dict[str, dict[str, pd.DataFrame]]:
    observations = scenario.fitted_observations
    if observations is None:
        return {}
    reports = outcome_reports(scenario)
    totals = reports.total_bounds(scenario.end)
    dots = {scenario.outcome: _by_group(*totals), "weekly": _weekly(scenario, reports, totals)}
    if observations.hospital:
        dots["hospitalised"] = _by_group(*observations.hospital.bounds(scenario.end))
    return dots


def _by_group(least: pd.DataFrame, most: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """A count with no upper bound is not drawn."""
    both = {name: pd.DataFrame({"least": least[name], "most": most[name]}) for name in least}
    return {str(name): table[np.isfinite(table["most"])] for name, table in both.items()}


def _weekly(
    scenario: Scenario, reports: Reports, bounds: tuple[pd.DataFrame, pd.DataFrame]
) -> dict[str, pd.DataFrame]:
    if reports.periods and min(reports.periods) >= _WEEK:
        least, most = reports.bounds(scenario.end)
        weeks = np.array(reports.periods[: len(least)])[:, None] / _WEEK
        return _by_group(least / weeks, most / weeks)
    found = {}
    for name, totals in bounds[0].where(bounds[0] == bounds[1]).items():
        exact = totals.dropna()
        days = np.array([scenario.day(day) for day in exact.index], dtype=int)
        kept = spaced(days, _WEEK) if len(days) else days
        rates = _WEEK * np.diff(exact.to_numpy()[kept]) / np.diff(days[kept])
        table = pd.DataFrame({"least": rates, "most": rates}, exact.index[kept[1:]])
        found[str(name)] = table[rates >= 0]  # A total that falls is a reclassification.
    return found
