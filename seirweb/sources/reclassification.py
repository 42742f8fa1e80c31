"""Running totals that jump because old events were given a group, or lost one.

The region's total shows that such a jump is no wave, and when the events really happened.
"""

import numpy as np
import pandas as pd

# A jump counts if it moves at least this many people, and these shares of those of known group. A
# small rise may be only a late report, which the likelihood allows for.
_LEAST_PEOPLE, _LEAST_RISE, _LEAST_FALL = 30, 0.05, 0.02
# A total that falls by this share and is back within this many reports left out part of the region.
_DEEP_FALL, _LONGEST_DIP = 0.2, 3
_BATCH = 5  # times the usual rise between reports
_SURGE = 100  # a rise between reports beside which a rise of zero can only be a missed update


def partial_reports(total: pd.Series) -> pd.Index:
    """The dates on which the region's total dips far and returns, or stands still in a surge."""
    known = total.dropna()
    before = known.shift().rolling(_LONGEST_DIP, min_periods=1).max()
    after = known[::-1].shift().rolling(_LONGEST_DIP, min_periods=1).max()[::-1]
    is_low = (known < (1 - _DEEP_FALL) * before) & (before - known >= _LEAST_PEOPLE)
    is_repeat = (known.diff() == 0) & (known.diff().shift() >= _SURGE) & (after - known >= _SURGE)
    return known.index[(is_low & (after >= before)) | is_repeat]


def redated(groups: pd.DataFrame, total: pd.Series) -> tuple[pd.DataFrame, list[str]]:
    """`groups` (dates × groups) with each jump moved into the earlier reports, and the repairs.

    Each group's last total stays as it is.
    """
    total = total.reindex(groups.index)
    rows = groups.notna().any(axis=1) & total.notna()
    values, totals = groups[rows].to_numpy(copy=True), total[rows].to_numpy()
    repairs = []
    for now in range(1, len(values)):
        both = ~np.isnan(values[now - 1 : now + 1]).any(axis=0)
        before, after = values[now - 1, both], values[now, both]
        new = max(totals[now] - totals[now - 1], 0)
        rise = (after - before).sum()
        down, up = np.maximum(_LEAST_PEOPLE, after.sum() * np.array([_LEAST_FALL, _LEAST_RISE]))
        if -down < rise < new + up or not (before.sum() and after.sum()):
            continue
        moved = after - before - new * after / max(totals[now], after.sum())
        # Those given a group were among the unclassified, and so built up as those did. Those who
        # lost one come off the group's own earlier counts in proportion.
        pool = _built_up(
            _without_batches(totals)[:now]
            - pd.DataFrame(values[:now]).ffill().sum(axis=1).to_numpy()
        )
        own = values[:now, both] / np.maximum(before, 1)
        values[:now, both] += moved * np.where(moved > 0, pool[:, None], own)
        change = "given a group" if rise > 0 else "taken out of their groups"
        repairs.append(
            f"{groups.index[rows][now]}: about {abs(moved.sum()):,.0f} earlier records were "
            f"{change}, so the reports before it are adjusted to match."
        )
    mended = groups.copy()
    mended[rows] = np.maximum(values, 0).round(1)
    return mended, repairs


def _without_batches(totals: np.ndarray) -> np.ndarray:
    """The running totals, with each batch of old events spread over the reports before it."""
    rises = pd.Series(np.diff(totals, prepend=totals[0]))
    usual = rises.rolling(7, center=True, min_periods=1).median()
    is_batch = (rises > _BATCH * usual) & (rises > _LEAST_RISE * totals) & (totals > rises)
    factors = np.where(is_batch, (totals - usual) / np.maximum(totals - rises, 1), 1.0)
    return totals * np.append(np.cumprod(factors[:0:-1])[::-1], 1)


def _built_up(pool: np.ndarray) -> np.ndarray:
    """The share of the last value of `pool` that was there to stay at each report."""
    stayed = np.maximum(np.minimum.accumulate(pool[::-1])[::-1], 0)
    return stayed / stayed[-1] if stayed[-1] else np.ones(len(pool))
