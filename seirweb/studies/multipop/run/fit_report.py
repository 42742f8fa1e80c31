"""How a calibration went. It holds no reported count, so that it can be stored and passed on."""

from datetime import date

import numpy as np

from seirweb.models.multipop.kernel import TIME_SCALES
from seirweb.studies.base import ALL
from seirweb.studies.multipop.evidence import likelihood
from seirweb.studies.multipop.run.ensemble import Ensemble
from seirweb.studies.multipop.run.forward import severe_with
from seirweb.studies.multipop.run.standing import Standing
from seirweb.studies.multipop.scenario import Scenario
from seirweb.studies.statistics import Estimate
from seirweb.studies.validation import Frozen

RT_STEP_DAYS = 7

Span = tuple[float, float, float]  # the 5%, 50% and 95% quantiles


class SeriesFit(Frozen):
    """One measure of one group."""

    measure: str
    group: str
    observations: int
    chi_squared_per_observation: float
    # For the outcome, where some are known exactly.
    cumulative_error: float | None = None
    intervals: int = 0  # of about a week
    covered: int = 0  # those inside their 90% predictive interval


class Shift(Frozen):
    """What the data did to one parameter."""

    name: str
    group: str
    prior: Span
    posterior: Span


class FitReport(Frozen):
    # Sum of |mean - reported| over sum of reported: all groups and reports, unrepaired.
    cumulative_error: float
    # Of the ensemble's mean: the prior's, then after each step.
    chi_squared_per_observation: tuple[float, ...]
    observations: int
    members_replaced: int
    unknown_share: float | None
    early_fatality: Estimate  # the first wave's factor
    # Fits by the first release lack the rest.
    rt_prior: str = "the intervention dates"
    first_stage_chi_squared: tuple[float, ...] = ()  # of `paper-3`'s piece-wise stage
    series: tuple[SeriesFit, ...] = ()
    parameters: tuple[Shift, ...] = ()
    prior_rt: tuple[Span, ...] = ()  # averaged over residents, every RT_STEP_DAYS from the start
    first_report: date | None = None
    last_report: date | None = None
    repairs: int | None = None
    # Fits by the first revision of the method lack these.
    repaired_error: float | None = None  # the cumulative error against the counts as fitted
    ages_from: str | None = None  # the source of the deaths by age, if any were fitted
    standings: tuple[Standing, ...] = ()  # of each group in turn

    @property
    def measures(self) -> list[str]:
        """What was fitted."""
        return list(dict.fromkeys(series.measure for series in self.series)) or ["deaths"]

    @property
    def coverage(self) -> float | None:
        """The share of the outcome's weekly counts inside their 90% predictive intervals."""
        intervals = sum(series.intervals for series in self.series)
        return sum(series.covered for series in self.series) / intervals if intervals else None


def barely_constrained(scenario: Scenario, fit: FitReport | None) -> list[tuple[date, date, str]]:
    """The spans in which R_t(n) owes little to the reports, each with a short reason."""
    if fit is None:
        return []
    first, last = fit.first_report, fit.last_report
    if last is None and scenario.observations:
        first, last = report_dates(scenario)
    unseen = max(scenario.day(last or scenario.data_end) - scenario.method.outcome.unseen_days, 0)
    recent = (
        scenario.dates[unseen],
        scenario.data_end,
        f"{scenario.outcome.title()} still to come",
    )
    return (
        [(scenario.start, min(first, recent[0]), "Before reports"), recent] if first else [recent]
    )


def report_dates(scenario: Scenario) -> tuple[date, date]:
    """The first and the last report of the outcome that a fit uses."""
    table, _ = likelihood.outcome_reports(scenario).bounds(scenario.data_end)
    dates = table[table.index > scenario.start].dropna(how="all").index
    return dates[0], dates[-1]


def spans_of(scenario: Scenario, ensemble: Ensemble) -> dict[tuple[str, str], Span]:
    """Every parameter's quantiles, by its name and group. R_t(n) is its mean over fitted days."""
    days = np.arange(0, scenario.day(scenario.data_end) + 1, RT_STEP_DAYS)
    by_group = {
        "rt": ensemble.rt_on(days).mean(axis=0),
        **{name: getattr(ensemble, name) for name in ("cfr", "severe", "exposed", "infectious")},
    }
    if scenario.method.outcome.curve != "fatal":
        by_group["severe"] = severe_with(scenario, ensemble.cfr)
    values = {
        (name, group): rows[n]
        for name, rows in by_group.items()
        for n, group in enumerate(scenario.names)
    }
    values |= {(f"days_{name}", ALL): ensemble.times[k] for k, name in enumerate(TIME_SCALES)}
    if scenario.has_first_wave:
        values["early_fatality", ALL] = ensemble.early_fatality
    return {key: span(members) for key, members in values.items()}


def shifts(
    prior: dict[tuple[str, str], Span], posterior: dict[tuple[str, str], Span]
) -> tuple[Shift, ...]:
    return tuple(
        Shift(name=name, group=group, prior=before, posterior=posterior[name, group])
        for (name, group), before in prior.items()
    )


def residents_rt(scenario: Scenario, ensemble: Ensemble) -> tuple[Span, ...]:
    days = np.arange(0, scenario.day(scenario.data_end) + 1, RT_STEP_DAYS)
    rt = np.average(ensemble.rt_on(days), axis=1, weights=scenario.populations.sum(axis=1))
    return tuple(map(span, rt))


def span(members: np.ndarray) -> Span:
    low, middle, high = (float(f"{q:.4g}") for q in np.quantile(members, [0.05, 0.5, 0.95]))
    return low, middle, high
