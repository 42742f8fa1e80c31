"""The mean and quantiles over members that every result reports."""

import numpy as np

STATISTICS = ("mean", "q05", "q25", "q50", "q75", "q95")
MEAN, Q05, Q25, Q50, Q75, Q95 = range(len(STATISTICS))
_LEVELS = np.array([0.05, 0.25, 0.5, 0.75, 0.95])


def describe(values: np.ndarray) -> np.ndarray:
    """STATISTICS over the last axis, on a new first axis. `values` is left sorted.

    The quantiles are `np.quantile`'s, but NumPy's vectorised sort is several times faster than its
    selection, and every redraw waits for this.
    """
    values.sort(axis=-1)
    position = _LEVELS * (values.shape[-1] - 1)
    below, above = (
        values[..., np.floor(position).astype(int)],
        values[..., np.ceil(position).astype(int)],
    )
    quantiles = below + (above - below) * (position % 1).astype(values.dtype)
    return np.concatenate([values.mean(axis=-1)[None], np.moveaxis(quantiles, -1, 0)])


def estimate(members: np.ndarray) -> dict[str, float]:
    """STATISTICS by name, over the members that have a value; zeros if none has."""
    finite = members[np.isfinite(members)]
    described = describe(finite if len(finite) else np.zeros(1))
    return dict(zip(STATISTICS, described.tolist(), strict=True))
