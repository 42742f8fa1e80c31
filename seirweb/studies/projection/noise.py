"""How far a week's reported count strays from what the epidemic would give."""

import numpy as np

# A backlog or a holiday moves every group's count: this much of the relative variance is shared.
SHARED = 0.5
_LEAST, _MOST = 0.05, 1.0


def relative_error(counts: np.ndarray) -> np.ndarray:
    """Each series' relative error beyond Poisson's, (2, G), from its counts (2, weeks, G)."""
    padded = counts + 0.5
    bends = np.ma.masked_invalid(np.diff(np.log(padded), n=2, axis=1))
    # A second difference of independent errors has six times their variance.
    variance = (bends**2).mean(axis=1).filled(0.25) / 6 - np.nanmean(1 / padded, axis=1)
    return np.sqrt(np.clip(variance, _LEAST**2, _MOST**2))


def covariance(counts: np.ndarray, relative: np.ndarray) -> np.ndarray:
    """The error covariance of the stabilised counts (2, weeks, G), flattened without the NaNs."""
    seen = ~np.isnan(counts)
    excess = relative[:, None] ** 2 * counts
    loading = np.sqrt(SHARED * excess / (1 + excess))[seen]
    report = np.flatnonzero(seen) // counts.shape[-1]
    matrix = np.outer(loading, loading) * (report[:, None] == report)
    np.fill_diagonal(matrix, 1.0)
    return matrix


def reported(expected: np.ndarray, relative: np.ndarray, seed: int) -> np.ndarray:
    """Counts that might be reported for `expected` (2, weeks, G, M)."""
    counts = np.empty_like(expected)
    sd = np.sqrt(np.log1p(relative**2))[..., None]
    for week in range(expected.shape[1]):
        # A stream for each week, so that a lever leaves the weeks before its effect as they were.
        rng = np.random.default_rng([seed, 2, week])
        own = rng.standard_normal(expected[:, week].shape)
        shared = rng.standard_normal((2, 1, own.shape[-1]))
        error = np.sqrt(SHARED) * shared + np.sqrt(1 - SHARED) * own
        counts[:, week] = rng.poisson(expected[:, week] * np.exp(sd * error - sd**2 / 2))
    return counts
