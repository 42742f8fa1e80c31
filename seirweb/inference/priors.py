"""Draws from priors. Members are on the last axis."""

import numpy as np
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
