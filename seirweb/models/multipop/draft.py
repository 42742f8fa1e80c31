"""A day of equation 1 with one force of infection instead of RK4's four.

All of a day's infections happen at noon, and the waits around them are solved exactly. That is the
midpoint rule on the renewal equation. It is for runs that are only steps towards an answer.
"""

from typing import Any

import numpy as np
from numba import njit

from seirweb.models.multipop.lanes import fill
from seirweb.models.multipop.state import (
    BANDS,
    CF,
    DEATH,
    HF,
    HOSP,
    HS,
    INC,
    INF,
    MAX_RATE,
    QF,
    QM,
    QS,
    RECM,
    RECS,
    RM,
    RS,
    TIME_SCALES,
    Array,
    D,
    E,
    I,
    S,
    blend_with_baseline,
    larger,
    write_forces,
)  # fmt: skip

# Rows of `shares`. The first two each start a row for every time scale.
LEAVE, PASS = 0, len(TIME_SCALES)
HALF_E_E, HALF_I_I, HALF_E_I, SAME_DAY = range(2 * len(TIME_SCALES), 2 * len(TIME_SCALES) + 4)


@np.errstate(all="ignore")  # The kernel shows which members blow up.
def shares(times: np.ndarray) -> np.ndarray:
    """What `advance` needs to know of each member's time scales, (6, M).

    LEAVE is the share of those there in the morning who have left by night, and PASS that of the
    day's arrivals. HALF_X_Y is the share of those in X who are in Y half a day later.
    """
    rate = np.minimum(1 / times.astype(float), MAX_RATE)
    leave, onset, removal = -np.expm1(-rate), rate[INC], rate[INF]
    apart = np.maximum(np.abs(onset - removal), 1e-9)
    e_i = onset * np.exp(-np.minimum(onset, removal) / 2) * -np.expm1(-apart / 2) / apart
    e_e, i_i = np.exp(-onset / 2), np.exp(-removal / 2)
    # A case is infectious for 1 / removal days in all. Later noons miss a little of that.
    same_day = 1 / removal - e_i * (e_e + i_i) / (leave[INC] * leave[INF])
    return np.vstack([leave, 1 - leave / rate, e_e, i_i, e_i, same_day])


@njit(error_model="numpy")
def advance(
    y: Array, work: Array, rt: Array, rate: Array, unreached: Any, severe: Array, fatal: Array,
    contacts: Array, coupling: Array, p_h: float, share: Array,
) -> None:  # fmt: skip
    """Move every world of `y` on by a day. `work` must be all zeros on the first."""
    latest, expected, infectious, force = work[0], work[1], work[2], work[3, 0]
    for w in range(len(y)):
        i_i, e_i, same_day = share[w, HALF_I_I], share[w, HALF_E_I], share[w, SAME_DAY]
        for n in range(y.shape[1]):
            for i in range(BANDS):
                infectious[w, n, i] = (
                    i_i * y[w, n, I + i] + e_i * y[w, n, E + i] + same_day * expected[w, n, i]
                )
    blend_with_baseline(infectious, unreached)
    for w in range(len(y)):
        write_forces(infectious[w], rt[w], rate[w, INF], contacts[w], coupling[w], force)
        _live_a_day(y[w], force, latest[w], expected[w], severe, fatal, p_h, share[w])


@njit(error_model="numpy")
def _live_a_day(
    y: Array, force: Array, latest: Array, expected: Array, severe: Array, fatal: Array,
    p_h: float, share: Array,
) -> None:  # fmt: skip
    e_e, i_i, e_i = share[HALF_E_E], share[HALF_I_I], share[HALF_E_I]
    for n in range(len(y)):
        for i in range(BANDS):
            x = force[n, i]
            odds = x + x * x * (0.5 + (1 / 6) * x)  # exp(x) - 1
            infected = odds * y[n, S + i] / (1.0 + odds)
            y[n, S + i] = larger(y[n, S + i] - infected, 0.0)
            expected[n, i] = larger(2.0 * infected - latest[n, i], 0.0)
            latest[n, i] = infected

        leaving = to_severe = to_fatal = fill(0.0)
        for i in range(BANDS):
            exposed, ill, infected = y[n, E + i], y[n, I + i], latest[n, i]
            noon_e, noon_i = e_e * exposed + infected, i_i * ill + e_i * exposed
            night_e, night_i = e_e * noon_e, i_i * noon_i + e_i * noon_e
            removed = exposed + ill + infected - night_e - night_i
            leaving += removed
            to_severe += severe[n, i] * removed
            to_fatal += fatal[n, i] * removed
            y[n, E + i], y[n, I + i] = night_e, night_i

        y[n, RM] += _through(y, n, QM, larger(leaving - to_severe - to_fatal, 0.0), share, RECM)
        severe_admitted = _through(y, n, QS, to_severe, share, HOSP)
        fatal_admitted = _through(y, n, QF, to_fatal, share, HOSP)
        y[n, RS] += _through(y, n, HS, severe_admitted, share, RECS)
        y[n, D] += _through(y, n, HF, p_h * fatal_admitted, share, DEATH)
        y[n, D] += _through(y, n, CF, (1.0 - p_h) * fatal_admitted, share, DEATH)


@njit(inline="always")
def _through(y: Array, n: int, column: int, arriving: Any, share: Array, wait: int) -> Any:
    """Let people arrive evenly over the day, and return how many leave."""
    leaving = share[LEAVE + wait] * y[n, column] + share[PASS + wait] * arriving
    y[n, column] += arriving - leaving
    return leaving
