"""Maximum likelihood and profile intervals, for parameters scaled to lie between 0 and 1.

`residuals` maps (parameters, N) to (observations, N); its squares add to -2 log likelihood, up to
a constant. It takes many points at once, so a Jacobian costs one call.
"""

from collections.abc import Callable

import numpy as np
from scipy import optimize, stats
from threadpoolctl import threadpool_limits

Residuals = Callable[[np.ndarray], np.ndarray]

_STARTS = 4
_NUDGE = 1e-6


def best_fit(residuals: Residuals, candidates: np.ndarray) -> np.ndarray:
    """The best of the optima found from the few best `candidates` (parameters, N)."""
    order = np.argsort(np.sum(residuals(candidates) ** 2, axis=0))
    free = np.ones(len(candidates), dtype=bool)
    optima = [_descend(residuals, start, free) for start in candidates.T[order[:_STARTS]]]
    return min(optima, key=lambda optimum: optimum[0])[1]


def profile_interval(
    residuals: Residuals, best: np.ndarray, index: int, level: float = 0.95
) -> tuple[float, float]:
    """The values of one parameter that a likelihood-ratio test keeps, with the others refitted."""
    limit = np.sum(residuals(best[:, None]) ** 2) + stats.chi2.ppf(level, 1)
    free = np.arange(len(best)) != index

    def excess(value: float) -> float:
        return _descend(residuals, np.where(free, best, value), free)[0] - limit

    def end(bound: float) -> float:
        if excess(bound) <= 0:
            return bound
        return optimize.brentq(excess, best[index], bound, xtol=0.002)

    return end(0.0), end(1.0)


def _descend(residuals: Residuals, start: np.ndarray, free: np.ndarray) -> tuple[float, np.ndarray]:
    def point(values: np.ndarray) -> np.ndarray:
        full = start.copy()
        full[free] = values
        return full

    def jacobian(values: np.ndarray) -> np.ndarray:
        nudges = np.column_stack([np.zeros(len(start)), _NUDGE * np.eye(len(start))[:, free]])
        around = residuals(point(values)[:, None] + nudges)
        return (around[:, 1:] - around[:, :1]) / _NUDGE

    with threadpool_limits(limits=1, user_api="blas"):
        found = optimize.least_squares(
            lambda values: residuals(point(values)[:, None])[:, 0],
            start[free],
            jacobian,
            bounds=(0, 1),
            ftol=1e-5,
            max_nfev=60,
        )
    return 2 * found.cost, point(found.x)
