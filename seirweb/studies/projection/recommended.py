"""The recommended calibration: ESMDA, with transmission, reporting and fatality that drift."""

from dataclasses import replace

import numpy as np
from scipy.special import ndtr

from seirweb.errors import InputError
from seirweb.inference.counts import stabilise, stabilise_mean
from seirweb.inference.esmda import EnsembleCollapseError, decreasing_inflation, esmda
from seirweb.inference.priors import normal_scores
from seirweb.studies.base import Progress
from seirweb.studies.projection import drift, drivers, noise, ranges
from seirweb.studies.projection.fit import Fit
from seirweb.studies.projection.window import Parameters, Paths, Window

_SCALARS, _BY_GROUP = 4, 4
# The prior's medians and the sds of its logs.
_REPRODUCTION, _REPRODUCTION_SD = 1.1, 0.15
_SEEDING_SD, _SEVERITY_SD, _CAUTION_SD = 0.4, 0.25, 0.6
_SEASON_SD = 0.25  # as in the interval of Gavenčiak et al.: a drop of 25% to 53%
# The prior misses by factors of a hundred, so the first steps must be very small.
_INFLATION_SPAN = 3000.0


def calibrate(window: Window, progress: Progress | None = None) -> Fit:
    options = window.scenario.calibration
    _, weeks, groups = window.counts.shape
    seen, relative = ~np.isnan(window.counts), window.noise[:, None]
    rng = np.random.default_rng(options.seed)
    size = _SCALARS + _BY_GROUP * groups + weeks * drift.shocks_a_week(groups)
    size += bool(window.scenario.season.summer_drop)

    def predict(scores: np.ndarray) -> np.ndarray:
        expected = window.expected(*members_of(window, scores))
        return stabilise_mean(expected, relative[..., None])[seen]

    try:
        posterior = esmda(
            normal_scores(size, options.members, rng),
            predict,
            stabilise(window.counts, relative)[seen],
            covariance=noise.covariance(window.counts, window.noise),
            inflation=decreasing_inflation(options.steps, _INFLATION_SPAN),
            rng=rng,
            on_step=progress,
        )
    except EnsembleCollapseError as error:
        raise InputError(f"Calibration failed: {error}. Use less extreme settings.") from error
    return window.fit(*members_of(window, posterior.parameters[:, : options.trajectories]))


def members_of(window: Window, scores: np.ndarray) -> tuple[Parameters, Paths]:
    """The members that standard normal `scores` (parameters, M) stand for."""
    scenario, (_, weeks, groups) = window.scenario, window.counts.shape
    scores = np.clip(scores, -8, 8)
    sizes = np.cumsum([_SCALARS, _BY_GROUP * groups, weeks * drift.shocks_a_week(groups)])
    scalars, by_group, shocks, seasonal = np.split(scores, sizes)  # No season has no row.
    reproduction, days, caution, mobility = scalars
    compliance, reporting, seeding, severity = np.split(by_group, _BY_GROUP)
    chosen = Parameters(
        reproduction=_REPRODUCTION * np.exp(_REPRODUCTION_SD * reproduction),
        seeding=np.exp(_SEEDING_SD * seeding),
        severity=np.exp(_SEVERITY_SD * severity),
        **ranges.rates_at(scenario, ndtr(compliance), ndtr(days), ndtr(reporting)),
    )
    settings = scenario.calibration.drift
    if settings.caution_prior == "uniform":
        strength = 2 * settings.caution * ndtr(caution)
    else:
        strength = np.minimum(settings.caution * np.exp(_CAUTION_SD * caution), 1.0)
    amplitude = -np.log1p(-scenario.season.summer_drop) / 2
    season = amplitude * np.exp(_SEASON_SD * seasonal.sum(axis=0))
    paths = drift.wander(settings, shocks.reshape(weeks, -1, len(strength)), strength, season)
    # Mobility need not move transmission one for one: each member takes back a share of its effect.
    contacts = np.log(drivers.weekly_mean(window.contacts.sum(axis=2) @ scenario.population))
    taken_back = _centred(contacts)[:, None, None] * ndtr(mobility)
    return chosen, replace(
        paths,
        trend=_centred(paths.trend) - taken_back,
        reporting=_centred(paths.reporting),
        fatality=_centred(paths.fatality),
    )


def _centred(path: np.ndarray) -> np.ndarray:
    """The path less its mean over the weeks, so that the bounds and priors apply to that mean."""
    return path - path.mean(axis=0)
