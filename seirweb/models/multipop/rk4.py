"""A day of equation 1 by the classic Runge-Kutta method. Every reported number comes from this."""

from typing import Any

from numba import njit

from seirweb.models.multipop.lanes import any_positive, fill, if_above
from seirweb.models.multipop.state import (
    BANDS,
    CF,
    DEATH,
    HF,
    HOSP,
    HS,
    INC,
    INF,
    QF,
    QM,
    QS,
    RECM,
    RECS,
    RM,
    RS,
    STATE_SIZE,
    TIME_SCALES,
    Array,
    D,
    E,
    I,
    S,
    blend_with_baseline,
    larger,
    smaller,
    write_forces,
)  # fmt: skip

# RK4 takes one step a day, halved for a member until rate × step is at most this. That keeps it
# accurate and positive when a small group mixes freely with a large one.
MAX_RATE_TIMES_STEP = 0.5
SCRATCH = 4  # tables the size of the state


@njit(error_model="numpy")
def advance(
    y: Array, work: Array, rt: Array, rate: Array, unreached: Any, severe: Array, fatal: Array,
    contacts: Array, coupling: Array, p_h: float,
) -> None:  # fmt: skip
    """Move every world of `y` on by a day. A member's steps never depend on the other members.

    `work` must be all zeros on the first day.
    """
    slope, total, infectious, force = work[0], work[1], work[2], work[3, 0]
    worlds, groups = y.shape[:2]
    remaining = step = fill(1.0)
    top_rate = fill(0.0)
    for w in range(worlds):
        for k in range(len(TIME_SCALES)):
            top_rate = larger(rate[w, k], top_rate)
    while any_positive(top_rate * step - MAX_RATE_TIMES_STEP):
        step = if_above(top_rate * step, MAX_RATE_TIMES_STEP, 0.5 * step, step)
    while any_positive(remaining):
        step, fastest = smaller(step, remaining), fill(0.0)
        for stage in range(4):
            reach, weight = step * (0.0, 0.5, 0.5, 1.0)[stage], fill((1.0, 2.0, 2.0, 1.0)[stage])
            for w in range(worlds):
                for n in range(groups):
                    for i in range(BANDS):
                        infectious[w, n, i] = y[w, n, I + i] + reach * slope[w, n, I + i]
            blend_with_baseline(infectious, unreached)
            for w in range(worlds):
                write_forces(infectious[w], rt[w], rate[w, INF], contacts[w], coupling[w], force)
                strongest = _stage(
                    y[w], reach, slope[w], weight, total[w], force, rate[w], severe, fatal, p_h,
                    w > 0,
                )  # fmt: skip
                fastest = larger(strongest, fastest)
        strain = fastest * step
        taken = if_above(strain, MAX_RATE_TIMES_STEP, 0.0, step)
        sixth = taken * (1 / 6)
        for w in range(worlds):
            for n in range(groups):
                for c in range(QM if w else STATE_SIZE):
                    y[w, n, c] += sixth * total[w, n, c]
                    total[w, n, c] = fill(0.0)
        remaining -= taken
        step = if_above(strain, MAX_RATE_TIMES_STEP, 0.5 * step, step)


@njit(error_model="numpy")
def _stage(
    y: Array, reach: Any, slope: Array, weight: Any, total: Array,
    force: Array, rate: Array, severe: Array, fatal: Array, p_h: float, is_baseline: bool,
) -> Any:  # fmt: skip
    """Replace `slope` by dy/dt at y + reach × slope, and add `weight` times that to `total`.

    The result is each member's largest force of infection.
    """
    strongest, onset, removal = fill(0.0), rate[INC], rate[INF]

    def at(n: int, column: int) -> Any:
        return y[n, column] + reach * slope[n, column]

    def write(n: int, column: int, value: Any) -> None:
        slope[n, column] = value
        total[n, column] += weight * value

    for n in range(len(y)):
        leaving = to_severe = to_fatal = fill(0.0)
        for i in range(BANDS):
            strongest = larger(force[n, i], strongest)
            infected = force[n, i] * at(n, S + i)
            incubated, removed = onset * at(n, E + i), removal * at(n, I + i)
            leaving += removed
            to_severe += severe[n, i] * removed
            to_fatal += fatal[n, i] * removed
            write(n, S + i, 0.0 - infected)  # 1a
            write(n, E + i, infected - incubated)  # 1b
            write(n, I + i, incubated - removed)  # 1c
        if is_baseline:  # Only its infectious are wanted.
            continue

        mild_recovered, severe_recovered = rate[RECM] * at(n, QM), rate[RECS] * at(n, HS)
        severe_admitted, fatal_admitted = rate[HOSP] * at(n, QS), rate[HOSP] * at(n, QF)
        in_hospital, in_care = at(n, HF), at(n, CF)
        write(n, QM, larger(leaving - to_severe - to_fatal, 0.0) - mild_recovered)  # 1d
        write(n, QS, to_severe - severe_admitted)  # 1e
        write(n, QF, to_fatal - fatal_admitted)  # 1f
        write(n, HS, severe_admitted - severe_recovered)  # 1g
        write(n, HF, p_h * fatal_admitted - rate[DEATH] * in_hospital)  # 1h
        write(n, CF, (1.0 - p_h) * fatal_admitted - rate[DEATH] * in_care)  # 1i
        write(n, RM, mild_recovered)  # 1j
        write(n, RS, severe_recovered)  # 1k
        write(n, D, rate[DEATH] * (in_hospital + in_care))  # 1l
    return strongest
