"""Reported cases from infections, compiled. T days, G groups, M members."""

import numpy as np
from numba import njit

from seirweb.models.compiling import CACHE


def reported_cases(
    infections: np.ndarray, by_day: np.ndarray, by_group: np.ndarray, delay: int
) -> np.ndarray:
    """Running totals of reports, `delay` days after the infections to date, (T, G, M).

    The odds against a report are a factor `by_day` (T, M) times one `by_group` (G, M).
    """
    reported = np.empty(infections.shape, np.float32)
    reported[: delay + 1] = 0
    factors = (np.ascontiguousarray(each, np.float32) for each in (by_day, by_group))
    # One layout, so that it compiles once.
    _accumulate(np.ascontiguousarray(infections, np.float32), *factors, reported[delay:])
    return reported


@njit(nogil=True, cache=CACHE, error_model="numpy")
def _accumulate(
    infections: np.ndarray, by_day: np.ndarray, by_group: np.ndarray, out: np.ndarray
) -> None:
    for day in range(1, len(out)):
        for n in range(out.shape[1]):
            for m in range(out.shape[2]):
                new = infections[day, n, m] - infections[day - 1, n, m]
                odds = by_day[day, m] * by_group[n, m]
                out[day, n, m] = out[day - 1, n, m] + new / (np.float32(1) + odds)
