"""Likelihoods for how a total divides into parts. They say nothing about the total itself.

Each has the methods of `counts.CountSeries`. Members are on the last axis.
"""

from dataclasses import dataclass

import numpy as np

from seirweb.inference.counts import stabilise, stabilise_mean
from seirweb.inference.levels import interval_residual


@dataclass(frozen=True)
class PartOfTotal:
    """One of G series' count over K windows, given the sum of those reported in each window."""

    part: int
    starts: np.ndarray  # (K,) the day before each window's first
    ends: np.ndarray  # (K,)
    counts: np.ndarray  # (K, G); NaN where a series was not reported, which is never `part`
    relative_error: float
    degrees_of_freedom: int = 1

    def observed(self) -> np.ndarray:
        return stabilise(self.counts[:, [self.part]].sum(axis=0), self.relative_error)

    def covariance(self) -> np.ndarray:
        return np.ones(1)

    def predicted(self, running_totals: np.ndarray) -> np.ndarray:
        """What members with these daily running totals (days, G, N) predict for `observed()`."""
        new = running_totals[self.ends].astype(np.float64) - running_totals[self.starts]
        new = np.maximum(new, 1e-9) * ~np.isnan(self.counts)[..., None]
        own = np.nansum(self.counts, axis=1)[:, None] * new[:, self.part] / new.sum(axis=1)
        return stabilise_mean(own.sum(axis=0, keepdims=True), self.relative_error)


@dataclass(frozen=True)
class Composition:
    """Counts in B cells, some known only to lie in an interval, of which only the shares matter.

    However many are counted, they weigh no more than a sample of `most_effective`, since the model
    of the shares is not exact.
    """

    least: np.ndarray  # (B,); NaN where a cell was not reported
    most: np.ndarray  # (B,)
    most_effective: float

    @property
    def degrees_of_freedom(self) -> int:
        return len(self._cells())

    def observed(self) -> np.ndarray:
        return np.zeros(self.degrees_of_freedom)

    def covariance(self) -> np.ndarray:
        return np.full(self.degrees_of_freedom, 1 + np.nansum(self.least) / self.most_effective)

    def predicted(self, amounts: np.ndarray) -> np.ndarray:
        """Each reported cell's residual, for members that expect shares like `amounts` (B, N)."""
        cells = self._cells()
        least, most = self.least[cells], self.most[cells]
        amounts = np.maximum(amounts[cells], 1e-12)
        # The total is unknown where cells are intervals. Each takes the value that it allows
        # nearest to its expected one, which a few rounds settle.
        total = np.full(amounts.shape[1], (least + most).sum() / 2)
        shares = amounts / amounts.sum(axis=0)
        for _ in range(5):
            total = np.clip(total * shares, least[:, None], most[:, None]).sum(axis=0)
        rows = zip(total * shares, least, most, strict=True)
        return np.array([_residual(*row) for row in rows])

    def _cells(self) -> np.ndarray:
        return np.flatnonzero(~np.isnan(self.least))


def _residual(expected: np.ndarray, least: float, most: float) -> np.ndarray:
    if least < most:
        return interval_residual(expected, least, most)
    poisson = 1e-6  # as a relative error, this adds nothing
    return stabilise_mean(expected, poisson) - stabilise(np.array(least), poisson)
