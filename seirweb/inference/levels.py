"""Likelihoods for suppressed counts, for levels, and for running totals with Gaussian errors.

Each has the methods of `counts.CountSeries`. A `curve` is the members' daily values, (days, N).
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import betainc, betaincc

from seirweb.inference.counts import INTERVAL_DAYS, Periods, stabilise, stabilise_mean

SUPPRESSED_ERROR = 0.1
_LOG_MEANS = np.linspace(np.log(1e-6), np.log(1e11), 4000)


def interval_residual(mean: np.ndarray, least: float, most: float) -> np.ndarray:
    """The signed root of the deviance of a count known only to lie between `least` and `most`.

    Its square is the exact log-likelihood, so no value inside the interval is made up. A midpoint
    would pull a group that expects 0.3 deaths a week up towards the 2 of "under 5".
    """
    table = _residual_table(round(least), round(most))
    return np.interp(np.log(np.maximum(mean, 1e-9)), _LOG_MEANS, table)


@lru_cache(maxsize=1024)
def _residual_table(least: int, most: int) -> np.ndarray:
    size, means = SUPPRESSED_ERROR**-2, np.exp(_LOG_MEANS)
    p = size / (size + means)  # of a negative binomial
    below, from_least = (betainc(size, least, p), betaincc(size, least, p)) if least else (0, 1)
    # Whichever tail is the small one, so that the difference keeps its digits.
    chance = np.where(
        means > most,
        betainc(size, most + 1, p) - below,
        from_least - betaincc(size, most + 1, p),
    )
    log_chance = np.log(np.maximum(chance, 1e-300))
    best = log_chance.argmax()
    return np.sign(_LOG_MEANS - _LOG_MEANS[best]) * np.sqrt(2 * (log_chance[best] - log_chance))


@dataclass(frozen=True)
class Suppressed:
    """Counts that all lie between `least` and `most`. Those of one week make one observation."""

    starts: np.ndarray | None  # as in `Periods`; None for the curve's own values
    ends: np.ndarray
    least: float
    most: float

    @property
    def degrees_of_freedom(self) -> int:
        return len(self._firsts())

    def observed(self) -> np.ndarray:
        return np.zeros(self.degrees_of_freedom)

    def covariance(self) -> np.ndarray:
        return np.ones(self.degrees_of_freedom)

    def predicted(self, curve: np.ndarray) -> np.ndarray:
        means = curve[self.ends] - (0 if self.starts is None else curve[self.starts])
        firsts = self._firsts()
        sizes = np.diff(firsts, append=len(self.ends))[:, None]
        means = np.add.reduceat(means, firsts, axis=0) / sizes
        return np.sqrt(sizes) * interval_residual(means, self.least, self.most)

    def _firsts(self) -> np.ndarray:
        return np.flatnonzero(np.diff(self.ends // INTERVAL_DAYS, prepend=-1))


@dataclass(frozen=True)
class Levels:
    """Counts of `scale` times the curve, with Poisson and relative errors."""

    days: np.ndarray
    counts: np.ndarray
    relative_error: float
    scale: float = 1.0
    memory_days: float = 1e-9  # over which errors stay alike

    @property
    def degrees_of_freedom(self) -> int:
        return len(self.days)

    def observed(self) -> np.ndarray:
        return stabilise(self.counts, self.relative_error)

    def covariance(self) -> np.ndarray:
        return np.exp(-np.abs(np.subtract.outer(self.days, self.days)) / self.memory_days)

    def predicted(self, curve: np.ndarray) -> np.ndarray:
        expected = self.scale * np.maximum(curve[self.days].astype(np.float64), 0)
        return stabilise_mean(expected, self.relative_error)


@dataclass(frozen=True)
class RunningTotals:
    """The totals up to chosen periods, with Gaussian errors of correlation exp(-(dt/length)²)."""

    periods: Periods
    chosen: np.ndarray
    sd: np.ndarray
    length: float

    @property
    def degrees_of_freedom(self) -> int:
        return len(self.chosen)

    def observed(self) -> np.ndarray:
        return np.cumsum(self.periods.counts)[self.chosen]

    def covariance(self) -> np.ndarray:
        days = self.periods.ends[self.chosen]
        alike = np.exp(-((np.subtract.outer(days, days) / self.length) ** 2))
        return alike * np.outer(self.sd, self.sd)

    def predicted(self, curve: np.ndarray) -> np.ndarray:
        return np.cumsum(self.periods.modelled(curve), axis=0)[self.chosen]
