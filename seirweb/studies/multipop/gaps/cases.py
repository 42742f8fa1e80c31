"""Modelled infections against reported cases, which shows whom the case counts miss."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import scipy

from seirweb.memory import remembered
from seirweb.studies.base import ALL
from seirweb.studies.multipop.evidence.periods import repaired
from seirweb.studies.multipop.gaps.gaps import Gaps
from seirweb.studies.multipop.run.result import Result
from seirweb.studies.multipop.scenario import Scenario
from seirweb.studies.multipop.scenario.observations import Reports

# A total with suppressed counts in it is taken at its middle if it is known this closely.
WIDEST_RANGE = 0.1


@dataclass(frozen=True, eq=False)
class CaseCounts:
    """Each group up to its own last report of cases. NaN: none reported."""

    dates: dict[str, date]
    cases: np.ndarray  # (G,)
    infections: np.ndarray  # (G, M)
    unassigned: float | None  # the share of the region's cases that are in none of the groups

    @property
    def infections_per_case(self) -> np.ndarray:
        return self.infections / self.cases[:, None]

    @property
    def share_of_cases(self) -> np.ndarray:
        return self.cases / np.nansum(self.cases)

    @property
    def share_of_infections(self) -> np.ndarray:
        """Each group's share of infections, (G, M), among the groups that have cases."""
        return self.infections / self.infections[np.isfinite(self.cases)].sum(axis=0)


def case_counts(gaps: Gaps) -> CaseCounts | None:
    """Reported cases beside the baseline's infections, or None if no group has cases."""
    return _case_counts(gaps.baseline.result)


@remembered  # No lever changes them.
def _case_counts(result: Result) -> CaseCounts | None:
    scenario, detail = result.scenario, result.detail
    reports = scenario.observations.cases if scenario.observations else None
    if reports is None:
        return None
    to_date = detail.to_date["infections"]
    dates, cases = {}, np.full(len(scenario.names), np.nan)
    infections = np.full(to_date.shape[1:], np.nan)
    sound = np.isfinite(to_date).all(axis=(0, 1))
    # New counts by period leave out whatever came before the first.
    since = reports.dates[0] - timedelta(reports.periods[0]) if reports.periods else scenario.start
    totals = _last_totals(scenario, reports)
    for name, (day, count) in totals.items():
        if name in scenario.names and day > scenario.start:
            index = scenario.names.index(name)
            curve = scipy.interpolate.PchipInterpolator(detail.days, to_date[:, index, sound])
            before = curve(scenario.day(since)) if since > scenario.start else 0
            infections[index, sound] = curve(scenario.day(day)) - before
            dates[name], cases[index] = day, count
    if not dates:
        return None
    unassigned = max(1 - np.nansum(cases) / totals[ALL][1], 0) if ALL in totals else None
    return CaseCounts(dates, cases, infections, unassigned)


def _last_totals(scenario: Scenario, reports: Reports) -> dict[str, tuple[date, float]]:
    """Each group's last total with its date, passing over any that a fit would leave out."""
    exact = reports.exact(scenario.data_end)
    is_stray = exact.notna() & repaired(scenario, reports)[0].isna()
    if reports.total:
        reports = reports.model_copy(update={"counts": reports.counts | {ALL: reports.total}})
    least, most = reports.total_bounds(scenario.data_end)
    known = ((least + most) / 2).where((least > 0) & (most - least <= WIDEST_RANGE * least))
    known = known.mask(is_stray.reindex_like(known).eq(True))
    columns = {str(name): totals.dropna() for name, totals in known.items()}
    return {name: (t.index[-1], t.iloc[-1]) for name, t in columns.items() if len(t)}
