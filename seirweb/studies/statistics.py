"""The mean and quantiles over members that every result reports."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from functools import lru_cache
from typing import Literal

import numpy as np
import pandas as pd
from typing_extensions import TypedDict  # Before Python 3.12, pydantic refuses typing's.

STATISTICS = ("mean", "q05", "q25", "q50", "q75", "q95")
MEAN, Q05, Q25, Q50, Q75, Q95 = range(len(STATISTICS))
_LEVELS = np.array([0.05, 0.25, 0.5, 0.75, 0.95])
UNSTABLE_BELOW = 30  # deaths; with fewer, a group's rates are mostly chance

Centre = Literal["q50", "mean"]


class Interval(TypedDict):
    """A median and the ends of its 90% interval."""

    q05: float
    q50: float
    q95: float


class Estimate(TypedDict):
    """One quantity over the members, in summary.json's order. It also serves as an `Interval`."""

    mean: float
    q05: float
    q25: float
    q50: float
    q75: float
    q95: float


def describe(values: np.ndarray) -> np.ndarray:
    """The statistics of `values`, (..., members), as (STATISTICS, ...). It sorts them in place.

    The quantiles are `np.quantile`'s, but NumPy's vectorised sort is several times faster than its
    selection, and every redraw waits for this.
    """
    values.sort(axis=-1)
    lower, upper, between = _positions(values.shape[-1])
    below, above = values[..., lower], values[..., upper]
    quantiles = below + (above - below) * between.astype(values.dtype)
    described = np.concatenate([values.mean(axis=-1, keepdims=True), quantiles], axis=-1)
    return described.transpose(-1, *range(values.ndim - 1)).copy()


@lru_cache(maxsize=64)
def _positions(members: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    position = _LEVELS * (members - 1)
    return np.floor(position).astype(int), np.ceil(position).astype(int), position % 1


def estimate(members: np.ndarray) -> Estimate:
    """The statistics over the members that have a value; zeros if none has."""
    finite = members[np.isfinite(members)]
    described = describe(finite if len(finite) else np.zeros(1))
    mean, q05, q25, q50, q75, q95 = described.tolist()
    return Estimate(mean=mean, q05=q05, q25=q25, q50=q50, q75=q75, q95=q95)


def magnitude(change: Interval) -> Interval:
    """The size of a change whose interval lies on one side of zero."""
    low, high = sorted((abs(change["q05"]), abs(change["q95"])))
    return Interval(q05=low, q50=abs(change["q50"]), q95=high)


def stacked(intervals: Iterable[Interval | None]) -> np.ndarray:
    """Lows, medians and highs as (3, intervals), with NaN for a missing interval."""
    rows = [(one["q05"], one["q50"], one["q95"]) if one else (np.nan,) * 3 for one in intervals]
    return np.reshape(rows, (-1, 3)).T


def with_all(values: np.ndarray, axis: int = -2) -> np.ndarray:
    """The groups along `axis`, and after them their sum."""
    return np.concatenate([values, values.sum(axis=axis, keepdims=True)], axis=axis)


def series_table(
    dates: Sequence[date] | pd.DatetimeIndex, groups: Sequence[str], bands: Mapping[str, np.ndarray]
) -> pd.DataFrame:
    """The table of series.csv, from each variable's band of shape (STATISTICS, dates, groups)."""
    index = pd.MultiIndex.from_product(
        [pd.DatetimeIndex(list(dates)), list(groups), list(bands)],
        names=["date", "group", "variable"],
    )
    rows = np.stack(list(bands.values()), axis=-1).reshape(len(STATISTICS), -1).T
    return pd.DataFrame(rows, index=index, columns=STATISTICS, dtype=float).reset_index()
