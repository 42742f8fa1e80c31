"""The ensemble smoother with multiple data assimilation.

Emerick and Reynolds, "Ensemble smoother with multiple data assimilation" (2013).
Arrays have members on the last axis: p parameters, m observations, N members.
"""

import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import linalg
from threadpoolctl import threadpool_limits

from seirweb.threads import mapped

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
    misfit: np.ndarray  # (m,) of the final mean prediction; its squares add up to the last χ²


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
    covariance: np.ndarray | list[np.ndarray],
    inflation: Sequence[float] | np.ndarray,
    rng: np.random.Generator,
    on_step: Callable[[int, int], None] | None = None,
    square_root: bool = False,
    variance_kept: float | None = None,
    floor: np.ndarray | None = None,
) -> Posterior:
    """Condition the ensemble `prior` (p, N) on `observed` (m,).

    `predict` maps (p, N) to (m, N). `covariance` is the observation errors' variances (m,), their
    matrix (m, m), or a list of that matrix's diagonal blocks. `on_step(done, total)` may raise to
    stop. A member that blows up or falls far behind becomes a copy of a random sound one.
    Parameters are raised to `floor` (p,) after each update. Predictions in single precision are
    worked on in single precision.

    `square_root` shrinks the spread exactly instead of perturbing the observations. The answer
    then depends less on the seed, but no noise parts a copy from its original.

    `variance_kept` chooses subspace inversion, which allows a singular covariance. χ² then leaves
    out the errors' correlations, and so cannot tell which members have fallen behind.
    """
    if not np.isclose(np.sum(1 / np.asarray(inflation)), 1.0):
        raise ValueError("the reciprocals of the inflation factors must add to 1")
    # One BLAS thread: its sums, and so the result, depend on how the work is divided.
    with threadpool_limits(limits=1, user_api="blas"):
        blocks = covariance if isinstance(covariance, list) else [covariance]
        scheme: _Exact | _Subspace
        if variance_kept is None:
            scheme = _SquareRoot(blocks) if square_root else _Exact(blocks)
        else:
            scheme = _Subspace(blocks, variance_kept)
        target = scheme.scaled(observed[:, None])
        parameters = np.array(prior, dtype=np.float64)
        chi_squared, replaced = [], 0
        for done in range(len(inflation) + 1):
            if on_step:
                on_step(done, len(inflation))
            predictions = predict(parameters)
            predictions = np.array(predictions, np.result_type(predictions, np.float32))
            weight = float(np.sum(1 / np.asarray(inflation)[:done]))
            misfit = target.astype(predictions.dtype) - scheme.scaled(predictions)
            failed = _failed(misfit, weight if variance_kept is None else 0.0)
            # The same draws however many failed, so that a borderline one shifts no later noise.
            order = rng.permutation(len(failed))
            donors = np.resize(order[~failed[order]], failed.sum())
            for values in (parameters, predictions, misfit):
                values[:, failed] = values[:, donors]
            replaced += len(donors)
            mean_misfit = misfit.mean(axis=1, dtype=np.float64)
            chi_squared.append(float(np.sum(mean_misfit**2)))
            if done < len(inflation):
                parameters += scheme.update(parameters, misfit, inflation[done], rng)
                if floor is not None:
                    np.maximum(parameters, floor[:, None], out=parameters)
    return Posterior(parameters, predictions, tuple(chi_squared), replaced, mean_misfit)


class _Exact:
    """C_xy (C_yy + αI)⁻¹ (d + √α ε - y), once the errors are independent with variance 1."""

    def __init__(self, blocks: list[np.ndarray]) -> None:
        self.roots = [
            np.sqrt(block) if block.ndim == 1 else linalg.cholesky(block, lower=True)
            for block in blocks
        ]

    def scaled(self, values: np.ndarray) -> np.ndarray:
        return _by_block(_divided, self.roots, values)

    def update(
        self, parameters: np.ndarray, misfit: np.ndarray, alpha: float, rng: np.random.Generator
    ) -> np.ndarray:
        x, y = _centred(parameters), -_centred(misfit)
        degrees = x.shape[1] - 1
        spread = linalg.cho_factor(y @ y.T / degrees + alpha * np.eye(len(y)))
        gain = linalg.cho_solve(spread, y @ x.T / degrees).T
        return gain @ (misfit + np.sqrt(alpha) * _centred(rng.standard_normal(misfit.shape)))


class _SquareRoot(_Exact):
    """The same mean and covariance with no ε.

    Whitaker and Hamill, "Ensemble data assimilation without perturbed observations" (2002).
    """

    def update(
        self, parameters: np.ndarray, misfit: np.ndarray, alpha: float, rng: np.random.Generator
    ) -> np.ndarray:
        degrees, mean = parameters.shape[1] - 1, misfit.mean(axis=1, keepdims=True)
        y = mean - misfit
        tasks: list[Callable[[], Any]] = [
            lambda: _leading_directions(y, 1.0),
            lambda: _centred(parameters.astype(y.dtype)) @ y.T,
        ]
        (variances, basis), cross = mapped(operator.call, tasks)
        sd, gain = np.sqrt(variances / degrees + float(alpha)), cross @ basis / degrees
        shrinking = (gain / (sd * (sd + float(alpha) ** 0.5))) @ basis.T
        return (gain / sd**2) @ (basis.T @ mean) - shrinking @ y


class _Subspace:
    """The same update, inverted only in the leading directions of the predictions' spread.

    Evensen, "Sampling strategies and square root analysis schemes for the EnKF" (2004).
    """

    def __init__(self, blocks: list[np.ndarray], variance_kept: float) -> None:
        matrices = [np.diag(block) if block.ndim == 1 else block for block in blocks]
        sds = [np.sqrt(np.diag(matrix)) for matrix in matrices]
        self.sd, self.variance_kept = np.concatenate(sds), variance_kept
        self.roots = [
            _symmetric_root(matrix / np.outer(sd, sd))
            for matrix, sd in zip(matrices, sds, strict=True)
        ]

    def scaled(self, values: np.ndarray) -> np.ndarray:
        return values / self.sd[:, None]

    def update(
        self, parameters: np.ndarray, misfit: np.ndarray, alpha: float, rng: np.random.Generator
    ) -> np.ndarray:
        y = -_centred(misfit)
        _, basis = _leading_directions(y, self.variance_kept)  # (m, k)
        root = _by_block(np.matmul, self.roots, basis).T  # of the errors' covariance in that basis
        y = basis.T @ y
        noise = root @ _centred(rng.standard_normal(misfit.shape))
        spread = y @ y.T + alpha * (y.shape[1] - 1) * root @ root.T
        weights = np.linalg.solve(spread, basis.T @ misfit + np.sqrt(alpha) * noise)
        return (_centred(parameters) @ y.T) @ weights


def _by_block(
    apply: Callable[[np.ndarray, np.ndarray], np.ndarray],
    blocks: list[np.ndarray],
    values: np.ndarray,
) -> np.ndarray:
    parts = np.split(values, np.cumsum([len(block) for block in blocks])[:-1])
    return np.concatenate([apply(*pair) for pair in zip(blocks, parts, strict=True)])


def _divided(root: np.ndarray, values: np.ndarray) -> np.ndarray:
    root = root.astype(values.dtype, copy=False)
    if root.ndim == 1:
        return values / root[:, None]
    return linalg.solve_triangular(root, values, lower=True, check_finite=False)


def _symmetric_root(matrix: np.ndarray) -> np.ndarray:
    """A matrix's symmetric root, which unlike Cholesky's exists even if it is singular."""
    values, vectors = linalg.eigh(matrix)
    return (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T


def _leading_directions(y: np.ndarray, share: float) -> tuple[np.ndarray, np.ndarray]:
    """The variances and left singular vectors of `y`: the fewest that hold this share of it."""
    wide = len(y) <= y.shape[1]  # The matrix to decompose is m × m or N × N, whichever is smaller.
    y = y if wide else y.astype(np.float64)  # Dividing by the small variances takes every digit.
    variances, vectors = linalg.eigh(y @ y.T if wide else y.T @ y, driver="evd", check_finite=False)
    variances, vectors = variances[::-1], vectors[:, ::-1]
    before = np.cumsum(variances, dtype=np.float64) - variances
    kept = (before < share * variances.sum(dtype=np.float64)) & (variances > 1e-12 * variances[0])
    variances, vectors = variances[kept], vectors[:, kept]
    return variances, vectors if wide else y @ vectors / np.sqrt(variances)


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
