"""Scores of probabilistic forecasts, and the baseline that a forecast has to beat.

Bracher, Ray, Gneiting and Reich, "Evaluating epidemic forecasts in an interval format" (2021).
Samples and quantile levels are on the last axis. An observation that is NaN scores NaN.
"""

import numpy as np

# The forecast hubs' 23 levels: a median and eleven central intervals.
LEVELS = np.round(np.concatenate([[0.01, 0.025], np.arange(1, 20) / 20, [0.975, 0.99]]), 3)


def quantiles_of(samples: np.ndarray, levels: np.ndarray = LEVELS) -> np.ndarray:
    """The quantiles (..., levels) of `samples` (..., samples)."""
    return np.moveaxis(np.quantile(samples, levels, axis=-1), 0, -1)


def weighted_interval_score(
    quantiles: np.ndarray, observed: np.ndarray, levels: np.ndarray = LEVELS
) -> np.ndarray:
    """The score of each forecast (..., levels), in the units of `observed` (...). Lower is better.

    For levels symmetric about the median it is twice the mean pinball loss. A forecast of a
    single value scores its absolute error.
    """
    error = np.asarray(observed, dtype=np.float64)[..., None] - quantiles
    return 2 * np.mean(np.maximum(levels * error, (levels - 1) * error), axis=-1)


def covered(
    quantiles: np.ndarray, observed: np.ndarray, share: float, levels: np.ndarray = LEVELS
) -> np.ndarray:
    """1 where the central interval of probability `share` holds the observation, else 0.

    The ends count as inside. `np.nanmean` of the result is the coverage.
    """
    low, high = (quantiles[..., _position(levels, (1 + side * share) / 2)] for side in (-1, 1))
    return np.where(np.isnan(observed), np.nan, (low <= observed) & (observed <= high))


def flat_persistence(history: np.ndarray, horizons: int, levels: np.ndarray = LEVELS) -> np.ndarray:
    """Quantiles (..., horizons, levels) for counts that stay at the last of `history` (..., steps).

    The intervals are those of a random walk whose steps are the series' own past changes, taken
    with either sign, and are cut off at zero. Gaps (NaN) in the history are passed over.
    """
    series = np.asarray(history, dtype=np.float64)
    walks = [_walk(row[~np.isnan(row)], horizons) for row in series.reshape(-1, series.shape[-1])]
    quantiles = np.maximum(quantiles_of(np.array(walks), levels), 0)
    return quantiles.reshape(*series.shape[:-1], horizons, -1)


def _walk(counts: np.ndarray, horizons: int, paths: int = 2000) -> np.ndarray:
    if len(counts) < 2:
        raise ValueError("flat persistence needs at least two past counts in each series")
    # A fixed seed, as the draws only stand in for a convolution. Mirroring them pins the median.
    changes = np.diff(counts)
    steps = np.random.default_rng(0).choice(np.append(changes, -changes), (horizons, paths))
    drift = np.cumsum(steps, axis=0)
    return counts[-1] + np.concatenate([drift, -drift], axis=1)


def _position(levels: np.ndarray, level: float) -> int:
    found = np.flatnonzero(np.isclose(levels, level))
    if not found.size:
        raise ValueError(f"the forecast has no quantile at {level:g}")
    return int(found[0])
