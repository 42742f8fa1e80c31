"""RIFTcov's calibration: maximum likelihood, then Latin hypercube draws over profiled ranges.

The optimiser works on positions from 0 to 1 between each parameter's bounds.
"""

from dataclasses import replace

import numpy as np
from scipy.special import xlogy
from scipy.stats import qmc

from seirweb.inference.profiles import best_fit, profile_interval
from seirweb.studies.base import Progress
from seirweb.studies.projection import ranges
from seirweb.studies.projection.fit import Fit
from seirweb.studies.projection.window import Parameters, Window

_REPRODUCTION, _SEEDING, _DAYS, _SCALARS = range(4)
_LOWEST_REPRODUCTION, _HIGHEST_REPRODUCTION = 0.5, 3.0
_MOST_SEEDING = 4.0  # a factor, either way
_CANDIDATES = 2000
_STAGES = 5


def calibrate(window: Window, progress: Progress | None = None) -> Fit:
    scenario, report = window.scenario, progress or (lambda done, total: None)
    groups, reference = len(scenario.groups), scenario.names.index(scenario.reference)
    rng = np.random.default_rng(scenario.calibration.seed)

    def residuals(positions: np.ndarray) -> np.ndarray:
        return _deviance(window, parameters_at(window, positions))

    report(0, _STAGES)
    candidates = qmc.LatinHypercube(_SCALARS + 2 * groups, rng=rng).random(_CANDIDATES).T
    best = best_fit(residuals, candidates)
    profiled = [_DAYS, _SCALARS + reference, _SCALARS + groups + reference]
    count = scenario.calibration.trajectories
    draws = qmc.LatinHypercube(len(profiled) + groups, rng=rng).random(count).T
    positions = np.tile(best[:, None], count)
    for done, (index, draw) in enumerate(zip(profiled, draws, strict=False), 1):
        report(done, _STAGES)
        low, high = profile_interval(residuals, best, index)
        positions[index] = low + draw * (high - low)
    report(_STAGES - 1, _STAGES)
    # The CFR's own 95% interval, from the number of deaths behind it.
    deaths = np.maximum(np.nansum(window.counts[1], axis=0), 1)[:, None]
    severity = np.exp(1.96 * (2 * draws[len(profiled) :] - 1) / np.sqrt(deaths))
    drawn = replace(parameters_at(window, positions), severity=severity)
    fit = window.fit(_with_best_reproduction(window, drawn))
    report(_STAGES, _STAGES)
    return fit


def parameters_at(window: Window, positions: np.ndarray) -> Parameters:
    compliance, reporting = np.split(positions[_SCALARS:], 2)
    span = _HIGHEST_REPRODUCTION / _LOWEST_REPRODUCTION
    return Parameters(
        reproduction=_LOWEST_REPRODUCTION * span ** positions[_REPRODUCTION],
        seeding=_MOST_SEEDING ** (2 * positions[_SEEDING] - 1) * np.ones_like(reporting),
        severity=np.ones_like(reporting),
        **ranges.rates_at(window.scenario, compliance, positions[_DAYS], reporting),
    )


def _deviance(window: Window, chosen: Parameters) -> np.ndarray:
    """Negative binomial deviance residuals (counts, M): their squares add to -2 log likelihood."""
    seen = ~np.isnan(window.counts)
    count, mean = window.counts[seen][:, None], window.expected(chosen)[seen] + 1e-9
    size = window.scenario.calibration.count_error**-2
    half = xlogy(count, count / mean) - (count + size) * np.log((count + size) / (mean + size))
    return np.sign(count - mean) * np.sqrt(2 * np.maximum(half, 0))


def _with_best_reproduction(window: Window, drawn: Parameters) -> Parameters:
    """The draws, each with the reproduction number that best fits the data given the rest."""
    for width in (0.08, 0.02, 0.005):
        tried = np.exp(width * np.linspace(-1, 1, 7))[:, None] * drawn.reproduction
        costs = [np.sum(_deviance(window, replace(drawn, reproduction=r)) ** 2, 0) for r in tried]
        drawn = replace(drawn, reproduction=np.choose(np.argmin(costs, axis=0), tried))
    return drawn
