"""The ensemble smoother with multiple data assimilation.

Emerick and Reynolds, "Ensemble smoother with multiple data assimilation" (2013).
Arrays have members on the last axis: p parameters, m observations, N members.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import linalg
from threadpoolctl import threadpool_limits

_OUTLIER_RANGES = 3.0  # Tukey's far fence, in interquartile ranges
_IMPOSSIBLE_COST = 30.0  # a likelihood ratio of e⁻¹⁵ against the median member


class EnsembleCollapseError(RuntimeError):
    """Too many members gave no finite prediction for the rest to stand in for them."""


@dataclass(frozen=True)
class Posterior:
    parameters: np.ndarray  # (p, N)
    predictions: np.ndarray  # (m, N)
    chi_squared: tuple[float, ...]  # of the mean prediction: the prior's, then after each step
    replaced: int  # members that blew up or fell far behind, over all steps


def decreasing_inflation(steps: int, span: float = 90.0) -> np.ndarray:
    """Geometric factors whose reciprocals add to 1, the first `span` times the last.

    Small early steps let a nonlinear model find the data. Over 16 steps the ratio is 1.35.
    """
    shape = np.geomspace(span, 1.0, steps)
    return shape * np.sum(1 / shape)


def esmda(
    prior: np.ndarray,
    predict: Callable[[np.ndarray], np.ndarray],
    observed: np.ndarray,
    *,
    covariance: np.ndarray,
    inflation: Sequence[float] | np.ndarray,
    rng: np.random.Generator,
    on_step: Callable[[int, int], None] | None = None,
) -> Posterior:
    """Condition the ensemble `prior` (p, N) on `observed` (m,).

    `predict` maps (p, N) to (m, N). `covariance` is the observation errors' variances (m,) or
    their matrix (m, m). `on_step(done, total)` may raise to stop. A member that blows up or falls
    far behind becomes a copy of a random sound one; the next update's noise parts them again.
    """
    if not np.isclose(np.sum(1 / np.asarray(inflation)), 1.0):
        raise ValueError("the reciprocals of the inflation factors must add to 1")
    # One BLAS thread: its sums, and so the result, depend on how the work is divided.
    with threadpool_limits(limits=1, user_api="blas"):
        whiten = _whitener(covariance)
        target = whiten(observed[:, None])
        parameters = np.array(prior, dtype=np.float64)
        chi_squared, replaced = [], 0
        for done in range(len(inflation) + 1):
            if on_step:
                on_step(done, len(inflation))
            predictions = np.array(predict(parameters), dtype=np.float64)
            weight = float(np.sum(1 / np.asarray(inflation)[:done]))
            misfit = target - whiten(predictions)
            failed = _failed(misfit, weight)
            # The same draws however many failed, so that a borderline one shifts no later noise.
            order = rng.permutation(len(failed))
            donors = np.resize(order[~failed[order]], failed.sum())
            for values in (parameters, predictions, misfit):
                values[:, failed] = values[:, donors]
            replaced += len(donors)
            chi_squared.append(float(np.sum(misfit.mean(axis=1) ** 2)))
            if done < len(inflation):
                parameters += _update(parameters, misfit, inflation[done], rng)
    return Posterior(parameters, predictions, tuple(chi_squared), replaced)


def _whitener(covariance: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
    """The map after which errors are independent with variance 1, whatever their units."""
    if covariance.ndim == 1:
        return lambda values: values / np.sqrt(covariance)[:, None]
    root = linalg.cholesky(covariance, lower=True)
    return lambda values: linalg.solve_triangular(root, values, lower=True, check_finite=False)


def _update(
    parameters: np.ndarray, misfit: np.ndarray, alpha: float, rng: np.random.Generator
) -> np.ndarray:
    """C_xy (C_yy + αI)⁻¹ (d + √α ε - y), with no N × N matrix."""
    x, y = _centred(parameters), -_centred(misfit)
    degrees = parameters.shape[1] - 1
    c_xy = x @ y.T / degrees
    c_yy = y @ y.T / degrees
    gain = linalg.cho_solve(linalg.cho_factor(c_yy + alpha * np.eye(len(c_yy))), c_xy.T).T
    noise = _centred(rng.standard_normal(misfit.shape))
    return gain @ (misfit + np.sqrt(alpha) * noise)


def _centred(values: np.ndarray) -> np.ndarray:
    return values - values.mean(axis=1, keepdims=True)


def _failed(misfit: np.ndarray, weight: float) -> np.ndarray:
    """Members that blew up, or that the linear update has left far behind.

    One such straggler can dominate the covariances and so misdirect every other member. `weight`
    is the share of the likelihood assimilated so far; a straggler is both an outlier and all but
    impossible under that share, which no member of a linear-Gaussian problem is.
    """
    with np.errstate(over="ignore"):
        cost = np.sum(misfit**2, axis=0)
    failed = ~np.isfinite(cost)
    if 2 * failed.sum() > len(failed):
        raise EnsembleCollapseError(f"{failed.sum()} of {len(failed)} members blew up in one step")
    finite = cost[~failed]
    low, middle, high = np.quantile(finite, [0.25, 0.5, 0.75])
    outlying = finite > high + _OUTLIER_RANGES * (high - low)
    failed[~failed] = outlying & (weight * (finite - middle) > _IMPOSSIBLE_COST)
    return failed
