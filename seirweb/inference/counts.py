"""Likelihoods for reported counts, in the Gaussian form that ESMDA needs.

Poisson counts factor exactly into a total and its multinomial shares. So each series is cut into
blocks of about four weeks, and each block gives its total, with a small relative error, and the
weeks' shares of it, with a large one. The totals pin the running total and the shares give the
timing; no count is evidence twice, and a late batch of reports does not drag the total down.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

INTERVAL_DAYS = 7
BLOCK_DAYS = 28
TOTAL_ERROR = 0.02
SHARE_ERROR = 0.25
LAG_DAYS = 2.0  # the sd of how early or late a report runs


def stabilise(counts: np.ndarray, relative: np.ndarray | float) -> np.ndarray:
    """The transform under which a variance of μ + (relative × μ)² becomes about 1."""
    squared = relative**2 * (counts + 3 / 8)
    # This is arcsinh, which NumPy does not vectorise.
    return 2 / relative * np.log(np.sqrt(squared) + np.sqrt(1 + squared))


def stabilise_mean(mean: np.ndarray, relative: np.ndarray | float) -> np.ndarray:
    """What `stabilise` gives on average for Poisson counts with this mean.

    Transforming the mean itself would lose a quarter of a count per observation, which adds up in
    a small group. The exponential is an approximation that is exact at both ends.
    """
    return stabilise(mean + (np.exp(-1.3 * np.minimum(mean, 50)) - 1) / 4, relative)


def with_noise(
    mean: np.ndarray,
    rng: np.random.Generator,
    shared_axis: int | None = None,
    error: float = SHARE_ERROR,
) -> np.ndarray:
    """Counts as a week's report would give them, where `mean` are expected.

    Along `shared_axis`, the reports all run high or low together.
    """
    shape = [1 if axis == shared_axis else size for axis, size in enumerate(mean.shape)]
    return rng.poisson(np.maximum(mean, 0) * rng.gamma(error**-2, error**2, shape))


@dataclass(frozen=True)
class Periods:
    """New counts in periods that do not overlap, oldest first. There may be gaps between them."""

    starts: np.ndarray  # (P,) the day before each period's first
    ends: np.ndarray  # (P,)
    counts: np.ndarray  # (P,)

    @classmethod
    def from_totals(cls, days: np.ndarray, totals: np.ndarray) -> "Periods":
        """The new counts in a running total, which is zero on day 0."""
        return cls(np.append(0, days[:-1]), days, np.diff(totals, prepend=0.0))

    def modelled(self, running_total: np.ndarray) -> np.ndarray:
        """The counts that daily running totals (days, ...) give for these periods."""
        return running_total[self.ends].astype(np.float64) - running_total[self.starts]


@dataclass(frozen=True)
class CountSeries:
    """One series of counts, gathered into intervals of about a week."""

    periods: Periods
    firsts: np.ndarray  # (K,) the first period of each interval
    days: np.ndarray  # (K,) the reports that end each interval
    counts: np.ndarray  # (K,) new in each interval
    block: np.ndarray  # (K,) the block that each interval lies in
    total_error: float
    share_error: float

    @classmethod
    def from_periods(
        cls, periods: Periods, total_error: float = TOTAL_ERROR, share_error: float = SHARE_ERROR
    ) -> "CountSeries":
        kept = spaced(periods.ends, INTERVAL_DAYS)
        days, firsts = periods.ends[kept], np.append(0, kept[:-1] + 1)
        block = np.searchsorted(spaced(days, BLOCK_DAYS), np.arange(len(kept)))
        counts = np.add.reduceat(periods.counts, firsts)
        return cls(periods, firsts, days, counts, block, total_error, share_error)

    def modelled(self, running_total: np.ndarray) -> np.ndarray:
        """The counts that daily running totals (days, ...) give for the intervals."""
        return np.add.reduceat(self.periods.modelled(running_total), self.firsts, axis=0)

    def residuals(self, running_total: np.ndarray) -> np.ndarray:
        """Each interval's count less the model's (days,), in standard deviations."""
        expected = stabilise_mean(np.maximum(self.modelled(running_total), 0), self.share_error)
        return stabilise(self.counts, self.share_error) - expected

    @property
    def degrees_of_freedom(self) -> int:
        """A block's total and shares together carry one number for each interval."""
        return len(self.days)

    def observed(self) -> np.ndarray:
        """The blocks' totals, then the intervals' counts, both stabilised."""
        totals = stabilise(self._totals(self.counts), self.total_error)
        return np.concatenate([totals, stabilise(self.counts, self.share_error)])

    def covariance(self) -> np.ndarray:
        """The errors of `observed()`.

        A report that runs late moves counts into the next block and leaves later running totals
        as they were, so neighbouring totals' errors are opposed.
        """
        totals = self._totals(self.counts) + 3 / 8
        last = np.flatnonzero(np.diff(self.block, append=-1))
        daily = self.counts / np.add.reduceat(self.periods.ends - self.periods.starts, self.firsts)
        moved = LAG_DAYS * (daily[last] + daily[np.minimum(last + 1, len(daily) - 1)]) / 2
        shift = (np.eye(len(totals)) - np.eye(len(totals), k=-1)) * moved
        shift /= np.sqrt(totals + (self.total_error * totals) ** 2)[:, None]  # `stabilise`'s slope
        return np.eye(len(totals) + len(daily)) + np.pad(shift @ shift.T, (0, len(daily)))

    def predicted(self, running_total: np.ndarray) -> np.ndarray:
        """What members with these daily running totals (days, N) predict for `observed()`."""
        intervals, blocks = self._sums
        # Single precision stays single. The floor gives even shares to a member that predicts none.
        new = running_total[self.periods.ends] - running_total[self.periods.starts]
        new = np.maximum(intervals @ new, 1e-9)
        totals = blocks @ new
        shared_out = (
            new * (self._totals(self.counts).astype(new.dtype)[:, None] / totals)[self.block]
        )
        shares = stabilise_mean(shared_out, self.share_error)
        # A block of one interval has no shares to speak of.
        alone = np.bincount(self.block)[self.block] == 1
        shares[alone] = stabilise(self.counts[alone, None], self.share_error)
        return np.concatenate([stabilise_mean(totals, self.total_error), shares])

    @cached_property
    def _sums(self) -> tuple[np.ndarray, np.ndarray]:
        """Matrices that add periods into intervals, and those into blocks, faster than reduceat."""
        periods, intervals = (
            np.eye(n, dtype=np.float32) for n in (len(self.periods.ends), len(self.days))
        )
        return np.add.reduceat(periods, self.firsts), self._totals(intervals)

    def _totals(self, values: np.ndarray) -> np.ndarray:
        return np.add.reduceat(values, np.flatnonzero(np.diff(self.block, prepend=-1)), axis=0)


def spaced(days: np.ndarray, gap: int) -> np.ndarray:
    """Indices of the first day, the last, and days at least `gap` apart counting back from it."""
    kept = [len(days) - 1]
    for index in range(len(days) - 2, 0, -1):
        if days[kept[-1]] - days[index] >= gap and days[index] - days[0] >= gap / 2:
            kept.append(index)
    return np.unique([0, *kept])
