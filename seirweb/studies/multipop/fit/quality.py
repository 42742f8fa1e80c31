"""How closely fitted members follow the reports. `totals` are the outcome's, (days, G, M)."""

import numpy as np

from seirweb.inference.backlog import spread_backlogs
from seirweb.inference.counts import with_noise
from seirweb.studies.multipop.evidence import likelihood
from seirweb.studies.multipop.run.fit_report import SeriesFit
from seirweb.studies.multipop.scenario import Scenario


def series_fits(
    scenario: Scenario, terms: list[likelihood.Term], misfit: np.ndarray, totals: np.ndarray
) -> tuple[SeriesFit, ...]:
    """The fit of each measure in each group. `misfit` has the terms' residuals, end to end."""
    sums: dict[tuple[str, str], np.ndarray] = {}
    ends = np.cumsum([len(term.likelihood.observed()) for term in terms])
    for term, part in zip(terms, np.split(misfit, ends[:-1]), strict=True):
        found = np.array([part @ part, term.likelihood.degrees_of_freedom])
        sums[term.measure, term.group] = sums.get((term.measure, term.group), 0) + found
    errors, coverage = _errors(scenario, totals, as_reported=True), _coverage(scenario, totals)
    fits = []
    for (measure, group), (chi_squared, count) in sums.items():
        more = {}
        if measure == scenario.outcome and group in coverage:
            off, reported = errors[group]
            more = coverage[group] | {"cumulative_error": off / reported if reported else None}
        fits.append(
            SeriesFit(
                measure=measure,
                group=group,
                observations=int(count),
                chi_squared_per_observation=chi_squared / count,
                **more,
            )
        )
    return tuple(fits)


def cumulative_error(scenario: Scenario, totals: np.ndarray, *, as_reported: bool) -> float:
    """The error in all groups' running totals, against the counts as reported or as repaired."""
    errors = _errors(scenario, totals, as_reported=as_reported)
    off, reported = np.sum([(0, 0), *errors.values()], axis=0)
    return float(off / reported) if reported else 0.0


def _errors(
    scenario: Scenario, totals: np.ndarray, *, as_reported: bool
) -> dict[str, tuple[float, float]]:
    """The sums of |model - reported| and of reported running totals. Gaps count on neither side."""
    found, mean = {}, totals.mean(axis=-1)
    for name, periods in likelihood.outcome_periods(scenario, as_reported=as_reported).items():
        modelled = periods.modelled(mean[:, scenario.names.index(name)]).cumsum()
        is_spread = scenario.method.spreads_backlogs and not as_reported
        reported = (spread_backlogs(periods)[0] if is_spread else periods).counts.cumsum()
        found[name] = (np.abs(modelled - reported).sum(), reported.sum())
    return found


def _coverage(scenario: Scenario, totals: np.ndarray) -> dict[str, dict]:
    found, rng = {}, np.random.default_rng(0)
    for name, periods in likelihood.outcome_periods(scenario).items():
        series = likelihood.outcome_series(scenario, periods)
        expected = series.modelled(totals[:, scenario.names.index(name)])
        draws = with_noise(expected, rng, error=series.share_error)
        low, high = np.quantile(draws, [0.05, 0.95], axis=1, method="inverted_cdf")
        # Shared-out counts are not whole.
        inside = (low <= series.counts.round()) & (series.counts.round() <= high)
        found[name] = {"intervals": len(inside), "covered": int(inside.sum())}
    return found
