"""The `recommended` method: ESMDA on log parameters, against reported deaths."""

from collections.abc import Callable

import numpy as np
from scipy.linalg import block_diag

from seirweb.errors import InputError
from seirweb.inference.counts import CountSeries
from seirweb.inference.esmda import EnsembleCollapseError, decreasing_inflation, esmda
from seirweb.models.multipop.solver import solve
from seirweb.studies.multipop import prior
from seirweb.studies.multipop.ensemble import Ensemble
from seirweb.studies.multipop.forward import members_of, setting_of
from seirweb.studies.multipop.observations import Observations
from seirweb.studies.multipop.scenario import Calibration, Scenario
from seirweb.studies.statistics import estimate
from seirweb.studies.validation import Frozen

Progress = Callable[[int, int], None]
MIN_REPORTS = 4


class FitReport(Frozen):
    """How a calibration went."""

    # Sum of |mean - reported| over sum of reported: all groups and reports, unrepaired.
    cumulative_error: float
    # Of the ensemble's mean: the prior's, then after each step.
    chi_squared_per_observation: tuple[float, ...]
    observations: int
    members_replaced: int
    unknown_share: float | None
    early_fatality: dict[str, float]  # the mean and quantiles of the first wave's factor


def reported_series(scenario: Scenario) -> dict[int, CountSeries]:
    """The repaired deaths in about weekly intervals, by group position."""
    table, _ = _observations(scenario).repaired(scenario.end)
    series = {}
    for name in table.columns:
        totals = table[name][table.index > scenario.start].dropna()
        if len(totals):
            days = np.array([scenario.day(day) for day in totals.index])
            series[scenario.names.index(name)] = CountSeries.from_reports(days, totals.to_numpy())
    return series


def require_fittable(scenario: Scenario) -> None:
    table = _observations(scenario).reported(scenario.end)
    table = table[table.index > scenario.start].dropna(how="all")
    for group in scenario.groups:
        if group.name in table and table[group.name].max() > group.size:
            raise InputError(
                f"{group.name} has {table[group.name].max():,.0f} deaths but only "
                f"{group.size:,.0f} people. Correct one of the two."
            )
    if len(table) < MIN_REPORTS or not table.max().sum():
        raise InputError(
            f"{scenario.name} has too little to fit between {scenario.start} and {scenario.end}: "
            f"{table.max().sum():,.0f} deaths by group on {len(table)} report date(s). A fit needs "
            f"some deaths and {MIN_REPORTS} dates; use a longer series."
        )


def calibrate(
    scenario: Scenario, progress: Progress | None = None, *, threads: int | None = None
) -> tuple[Ensemble, FitReport]:
    options = scenario.calibration or Calibration()
    require_fittable(scenario)
    series = reported_series(scenario)
    rng = np.random.default_rng(options.seed)
    layout, logs = prior.sample(scenario, options.members, rng)
    setting = setting_of(scenario)

    def deaths_of(ensemble: Ensemble) -> np.ndarray:
        return solve(setting, members_of(scenario, ensemble), ["deaths"], threads=threads)["deaths"]

    def predict(parameters: np.ndarray) -> np.ndarray:
        with np.errstate(invalid="ignore", over="ignore"):  # ESMDA replaces what is not finite.
            deaths = deaths_of(layout.ensemble(parameters))
            return np.vstack([counts.predicted(deaths[:, n]) for n, counts in series.items()])

    observed = np.concatenate([counts.observed() for counts in series.values()])
    try:
        posterior = esmda(
            logs,
            predict,
            observed,
            covariance=block_diag(*(counts.covariance() for counts in series.values())),
            inflation=decreasing_inflation(options.steps),
            rng=rng,
            on_step=progress,
        )
    except EnsembleCollapseError as error:
        raise InputError(
            f"The calibration failed: {error}. Use more steps, or priors nearer to the data."
        ) from error
    count = sum(counts.degrees_of_freedom for counts in series.values())
    ensemble = layout.ensemble(posterior.parameters)
    report = FitReport(
        cumulative_error=_cumulative_error(scenario, deaths_of(ensemble).mean(axis=-1)),
        chi_squared_per_observation=tuple(value / count for value in posterior.chi_squared),
        observations=count,
        members_replaced=posterior.replaced,
        unknown_share=_observations(scenario).unknown_share(scenario.end),
        early_fatality=estimate(ensemble.early_fatality),
    )
    return ensemble.first(options.keep), report


def _observations(scenario: Scenario) -> Observations:
    if scenario.observations is None:
        raise InputError(
            f"{scenario.name} has no reported deaths to calibrate to. For a state, run "
            "`seirweb data fetch` or give the tracker's file with --deaths. To try calibration "
            "with no download, fit the synthetic twin: `seirweb fit CT-twin`."
        )
    return scenario.observations


def _cumulative_error(scenario: Scenario, mean_deaths: np.ndarray) -> float:
    reported = _observations(scenario).reported(scenario.end)
    reported = reported[reported.index > scenario.start].reindex(columns=scenario.names)
    modelled = mean_deaths[[scenario.day(day) for day in reported.index]]
    return float(np.nansum(np.abs(modelled - reported.to_numpy())) / np.nansum(reported.to_numpy()))
