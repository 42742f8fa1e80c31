"""Sobol samples of a box, and partial rank correlation coefficients (PRCC).

Marino, Hogue, Ray and Kirschner, "A methodology for performing global uncertainty and sensitivity
analysis in systems biology", as Renardy and Kirschner apply it.
"""

import math

import numpy as np
import scipy
from numpy.typing import ArrayLike

ALPHA = 0.01


def sobol(low: ArrayLike, high: ArrayLike, count: int, seed: int) -> np.ndarray:
    """The first `count` points of a scrambled Sobol sequence: (count, parameters)."""
    span = np.subtract(high, low)
    points = scipy.stats.qmc.Sobol(len(span), rng=seed).random_base2(math.ceil(math.log2(count)))
    return np.add(low, points[:count] * span)


def prcc(inputs: np.ndarray, outputs: np.ndarray) -> np.ndarray:
    """Partial rank correlations (outputs, parameters), from two arrays with a row a sample.

    Each is the correlation of an input's ranks with an output's, once the other inputs' ranks are
    regressed out of both. It is 0 where the others leave nothing of either to explain.
    """
    x, y = (scipy.stats.rankdata(values, axis=0) for values in (inputs, outputs))
    x, y = x - x.mean(axis=0), y - y.mean(axis=0)
    coefficients = np.zeros((y.shape[1], x.shape[1]))
    for column in range(x.shape[1]):
        others, both = np.delete(x, column, axis=1), np.column_stack([x[:, column], y])
        left = both - others @ (np.linalg.pinv(others) @ both)
        norms = np.linalg.norm(left, axis=0)
        left /= np.where(norms > 1e-6, norms, np.inf)
        coefficients[:, column] = left[:, 0] @ left[:, 1:]
    return np.clip(coefficients, -1, 1)


def p_values(coefficients: np.ndarray, samples: int) -> np.ndarray:
    """Two-sided t-tests, Bonferroni-corrected for the parameters on the last axis."""
    parameters = coefficients.shape[-1]
    freedom = samples - parameters - 1
    with np.errstate(divide="ignore"):
        t = np.abs(coefficients) * np.sqrt(freedom / (1 - coefficients**2))
    return np.minimum(2 * parameters * scipy.stats.t.sf(t, freedom), 1)


def threshold(samples: int, parameters: int) -> float:
    """The size of coefficient at which `p_values` reaches ALPHA."""
    freedom = samples - parameters - 1
    t = scipy.stats.t.isf(ALPHA / (2 * parameters), freedom)
    return float(t / np.sqrt(freedom + t**2))
