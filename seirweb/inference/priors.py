"""Draws from priors. Members are on the last axis."""

from collections.abc import Sequence

import numpy as np
from scipy import linalg
from scipy.special import ndtri


def smooth_noise(
    times: np.ndarray, length: float, shape: tuple[int, ...], rng: np.random.Generator
) -> np.ndarray:
    """A unit-variance Gaussian process with correlation exp(-(dt/length)²): (times, *shape).

    White noise under a Gaussian window. Unlike an eigenbasis, it has no signs for a linear algebra
    library to choose, so a seed means the same curves on every machine.
    """
    nodes = np.arange(times[0] - 2 * length, times[-1] + 2.25 * length, length / 3)
    window = np.exp(-2 * ((times[:, None] - nodes) / length) ** 2)
    window /= np.linalg.norm(window, axis=1, keepdims=True)
    return np.einsum("tn,n...->t...", window, rng.standard_normal((len(nodes), *shape)))


def smooth_basis(times: np.ndarray, curves: Sequence[tuple[float, float]]) -> np.ndarray:
    """The few columns whose standard normal mixtures are a sum of Gaussian processes.

    `curves` gives each one's sd and length, as in `smooth_noise`. The result is (times, columns).
    """
    gaps = np.subtract.outer(times, times)
    covariance = sum(sd**2 * np.exp(-((gaps / length) ** 2)) for sd, length in curves)
    variances, vectors = linalg.eigh(covariance)
    kept = np.flatnonzero(np.cumsum(variances) > 1e-4 * variances.sum())[::-1]
    # Fixing the signs, which the library is free to choose, makes a seed mean the same anywhere.
    return (vectors * np.where(vectors[0] < 0, -1, 1))[:, kept] * np.sqrt(variances[kept])


def uncorrelated_scores(rows: int, members: int, rng: np.random.Generator) -> np.ndarray:
    """Normal draws (rows, members) whose sample means are 0 and sample covariance the identity.

    Chance correlations in a prior are what most makes one seed's posterior differ from another's.
    With members to spare they come in opposite pairs, which removes chance skew too. With too few,
    the rows are uncorrelated only within batches of half the members.
    """
    half = members // 2
    if rows < half:
        draws = np.zeros((rows, members))  # An odd member out stays at the mean.
        draws[:, 0 : 2 * half : 2] = rng.standard_normal((rows, half))
        draws[:, 1::2] = -draws[:, 0 : 2 * half : 2]
    else:
        draws = rng.standard_normal((rows, members))
        draws -= draws.mean(axis=1, keepdims=True)
    for batch in np.split(draws, range(half, rows, half)):
        root = linalg.cholesky(batch @ batch.T / (members - 1), lower=True)
        batch[:] = linalg.solve_triangular(root, batch, lower=True)
    return draws


def normal_scores(rows: int, members: int, rng: np.random.Generator) -> np.ndarray:
    """Evenly spread standard normal values, shuffled afresh for each row: (rows, members)."""
    scores = ndtri((np.arange(members) + 0.5) / members)
    return rng.permuted(np.tile(scores, (rows, 1)), axis=1)


def log_sd(spread: np.ndarray) -> np.ndarray:
    """The sd of the log of a log-normal quantity whose own sd is `spread` times its mean."""
    return np.sqrt(np.log1p(np.square(spread)))


def log_normal(mean: np.ndarray, spread: np.ndarray, scores: np.ndarray) -> np.ndarray:
    """Values with this mean and relative spread, each (rows,), from normal `scores`."""
    sd = log_sd(spread)[:, None]
    return mean[:, None] * np.exp(sd * scores - sd**2 / 2)
