"""Equation 1 of Fleurantin et al., compiled. `solver.solve` is the way in.

Every per-member value is a `lanes` vector of eight members. Compartments are fractions of their
own group. The code is serial and releases the GIL: once a process has run a `parallel=True`
function, the jobs that it forks die.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import njit

from seirweb.models.compiling import CACHE
from seirweb.models.multipop.lanes import any_positive, as_lanes, fill, if_above

Array = Any  # of numbers or of lanes; Numba infers which

BANDS = 11
# Columns of a group's state. S, E and I have one for each age band.
S, E, I = 0, BANDS, 2 * BANDS  # noqa: E741
QM, QS, QF, HS, HF, CF, RM, RS, D = range(3 * BANDS, 3 * BANDS + 9)
STATE_SIZE = D + 1

TIME_SCALES = (
    "incubation", "infectious", "mild_recovery", "severe_recovery", "to_hospital", "to_death",
)  # fmt: skip
INC, INF, RECM, RECS, HOSP, DEATH = range(6)

OUTPUTS = (
    "susceptible", "exposed", "infectious", "quarantined", "hospitalised", "care_home",
    "recovered", "deaths", "immune", "infections", "admissions", "rt_effective",
)  # fmt: skip
RT_EFFECTIVE = len(OUTPUTS) - 1
AGE_OUTPUTS = ("infections", "deaths", "admissions")
IMMUNE = len(AGE_OUTPUTS) * BANDS  # the column of the tallies that follows those by age
_NOBODY_PROTECTED = np.ones((0, 0, BANDS))

# RK4 takes one step a day, halved for a member until rate × step is at most this. That keeps it
# accurate and positive when a small group mixes freely with a large one.
MAX_RATE_TIMES_STEP = 0.5
# Per day. Bounds the halving: at this rate a band is infected within the hour anyway.
MAX_RATE = 64.0


class Setting(NamedTuple):
    """What all members share. G groups, P periods, T days."""

    population: Array  # (G,) people
    ages: Array  # (G, 11) shares
    contacts: Array  # (P, G, 11, 11) R^A, normalised
    mixing: Array  # (P, G, G) R^C
    period: Array  # (T,) the period that each day lies in
    severe_by_age: Array  # (G, 11) multiplies a member's severe fraction
    fatal_by_age: Array  # (G, 11) multiplies a member's CFR and its factors by age
    hospital_share: float  # p_h
    # Both (T, G, 11), or with no days if nobody is immune or vaccinated. See `vaccine`.
    staying: Array = _NOBODY_PROTECTED  # the share of S that does not become immune that morning
    severity: Array = _NOBODY_PROTECTED  # multiplies the chances of severe and of fatal illness


@njit(inline="always")
def _smaller(a: Any, b: Any) -> Any:
    return if_above(a, b, b, a)


@njit(inline="always")
def _larger(a: Any, b: Any) -> Any:
    return if_above(a, b, a, b)


@njit(inline="always")
def _total(y: Array, n: int, first: int, count: int) -> Any:
    total = fill(0.0)
    for column in range(count):
        total += y[n, first + column]
    return total


@njit(inline="always")
def _add_infectious(met: Any, w: float, y: Array, m: int) -> Any:
    """`met` plus `w` times group m's infectious, by band. A tuple stays in registers."""
    return (
        met[0] + w * y[m, I], met[1] + w * y[m, I + 1], met[2] + w * y[m, I + 2],
        met[3] + w * y[m, I + 3], met[4] + w * y[m, I + 4], met[5] + w * y[m, I + 5],
        met[6] + w * y[m, I + 6], met[7] + w * y[m, I + 7], met[8] + w * y[m, I + 8],
        met[9] + w * y[m, I + 9], met[10] + w * y[m, I + 10],
    )  # fmt: skip


@njit(inline="always")
def _dot(c: Array, x: Any) -> Any:
    """A dot product of eleven, written out because a loop over a tuple compiles to jumps."""
    even = c[0] * x[0] + c[2] * x[2] + c[4] * x[4] + c[6] * x[6] + c[8] * x[8] + c[10] * x[10]
    return even + (c[1] * x[1] + c[3] * x[3] + c[5] * x[5] + c[7] * x[7] + c[9] * x[9])


@njit(error_model="numpy")
def _slope(
    y: Array, dy: Array, rt: Array, rate: Array, severe: Array, fatal: Array,
    contacts: Array, coupling: Array, p_h: float,
) -> Any:  # fmt: skip
    """Write dy/dt, and return each member's largest force of infection."""
    groups = y.shape[0]
    strongest = o = fill(0.0)
    none = (o, o, o, o, o, o, o, o, o, o, o)
    onset, removal = rate[INC], rate[INF]
    for n in range(groups):
        met = _add_infectious(none, coupling[n, 0], y, 0)
        for m in range(1, groups):
            met = _add_infectious(met, coupling[n, m], y, m)

        transmission = rt[n] * removal
        leaving = to_severe = to_fatal = fill(0.0)
        for i in range(BANDS):
            force = _smaller(transmission * _dot(contacts[n, i], met), MAX_RATE)
            strongest = _larger(force, strongest)
            infected = force * y[n, S + i]
            incubated = onset * y[n, E + i]
            removed = removal * y[n, I + i]
            dy[n, S + i] = 0.0 - infected  # 1a
            dy[n, E + i] = infected - incubated  # 1b
            dy[n, I + i] = incubated - removed  # 1c
            leaving += removed
            to_severe += severe[n, i] * removed
            to_fatal += fatal[n, i] * removed

        mild_recovered = rate[RECM] * y[n, QM]
        severe_admitted = rate[HOSP] * y[n, QS]
        fatal_admitted = rate[HOSP] * y[n, QF]
        severe_recovered = rate[RECS] * y[n, HS]
        dy[n, QM] = _larger(leaving - to_severe - to_fatal, 0.0) - mild_recovered  # 1d
        dy[n, QS] = to_severe - severe_admitted  # 1e
        dy[n, QF] = to_fatal - fatal_admitted  # 1f
        dy[n, HS] = severe_admitted - severe_recovered  # 1g
        dy[n, HF] = p_h * fatal_admitted - rate[DEATH] * y[n, HF]  # 1h
        dy[n, CF] = (1.0 - p_h) * fatal_admitted - rate[DEATH] * y[n, CF]  # 1i
        dy[n, RM] = mild_recovered  # 1j
        dy[n, RS] = severe_recovered  # 1k
        dy[n, D] = rate[DEATH] * (y[n, HF] + y[n, CF])  # 1l
    return strongest


@njit(error_model="numpy")
def _advance_one_day(
    work: Array, rt: Array, rate: Array, severe: Array, fatal: Array,
    contacts: Array, coupling: Array, p_h: float,
) -> None:  # fmt: skip
    """Classic RK4 on `work[0]`. A member's steps never depend on the other members."""
    y, trial, slope, total = work[0], work[1], work[2], work[3]
    remaining = step = fill(1.0)
    while any_positive(remaining):
        step = _smaller(step, remaining)
        fastest = fill(0.0)
        for k in range(len(TIME_SCALES)):
            fastest = _larger(rate[k], fastest)
        for stage in range(4):
            point = y if stage == 0 else trial
            force = _slope(point, slope, rt, rate, severe, fatal, contacts, coupling, p_h)
            fastest = _larger(force, fastest)
            strain = fastest * step
            reach = step * (0.5, 0.5, 1.0, 1 / 6)[stage]
            for n in range(y.shape[0]):
                if stage == 0:
                    for c in range(STATE_SIZE):
                        total[n, c] = slope[n, c]
                        trial[n, c] = y[n, c] + reach * slope[n, c]
                elif stage < 3:
                    for c in range(STATE_SIZE):
                        total[n, c] += 2.0 * slope[n, c]
                        trial[n, c] = y[n, c] + reach * slope[n, c]
                else:
                    for c in range(STATE_SIZE):
                        stepped = y[n, c] + reach * (total[n, c] + slope[n, c])
                        y[n, c] = if_above(strain, MAX_RATE_TIMES_STEP, y[n, c], stepped)
        strain = fastest * step
        remaining = if_above(strain, MAX_RATE_TIMES_STEP, remaining, remaining - step)
        step = if_above(strain, MAX_RATE_TIMES_STEP, 0.5 * step, step)


@njit(error_model="numpy")
def _record_people(
    y: Array, tally: Array, population: Array, p_h: float, rows: Array, out: Array, block: int
) -> None:
    for n in range(y.shape[0]):
        exposed, infectious = _total(y, n, E, BANDS), _total(y, n, I, BANDS)
        values = (
            _total(y, n, S, BANDS),
            exposed,
            infectious,
            _total(y, n, QM, 3),
            y[n, HS] + y[n, HF],
            y[n, CF],
            y[n, RM] + y[n, RS],
            y[n, D],
            tally[n, IMMUNE],
            # Not 1 - S, which float32 would round to whole people in the first weeks.
            exposed + infectious + _total(y, n, QM, 9),
            y[n, HS] + y[n, HF] + y[n, RS] + p_h * y[n, D],  # everyone who has been in hospital
        )
        for k in range(RT_EFFECTIVE):
            if rows[k] >= 0:
                out[rows[k], n, block] = population[n] * values[k]


@njit(error_model="numpy")
def _record_effective(
    y: Array, rt: Array, ages: Array, contacts: Array, mixing: Array, caused: Array, out: Array
) -> None:
    """Column sums of the next-generation matrix, averaged over each group's infectious ages."""
    groups = y.shape[0]
    for n in range(groups):
        for j in range(BANDS):
            reached = fill(0.0)
            for i in range(BANDS):
                reached += contacts[n, i, j] * y[n, S + i]
            caused[n, j] = rt[n] * reached
    for m in range(groups):
        secondary = cases = fill(0.0)
        for j in range(BANDS):
            per_case = fill(0.0)
            for n in range(groups):
                per_case += mixing[n, m] * caused[n, j]
            # With nobody infectious, this trace makes it a case of the group's own age mix.
            weight = y[m, I + j] + 1e-25 * ages[m, j]
            secondary += weight * per_case
            cases += weight
        out[m] = secondary / cases


@njit(error_model="numpy")
def _tally_half_day(
    y: Array, severe: Array, fatal: Array, p_h: float, removal: Any, dead: Any, out: Array
) -> None:
    """One end of the trapezoid rule for each band's removals, deaths in time and admissions."""
    for n in range(y.shape[0]):
        for i in range(BANDS):
            removed = 0.5 * removal * y[n, I + i]
            out[n, i] += removed
            out[n, BANDS + i] += removed * fatal[n, i] * dead
            out[n, 2 * BANDS + i] += removed * (severe[n, i] + p_h * fatal[n, i])


@njit(error_model="numpy")
def _immunise(y: Array, staying: Array, tally: Array) -> None:
    for n in range(y.shape[0]):
        for i in range(BANDS):
            left = staying[n, i] * y[n, S + i]
            tally[n, IMMUNE] += y[n, S + i] - left
            y[n, S + i] = left


@njit(nogil=True, cache=CACHE, error_model="numpy")
def integrate(
    setting: Setting,
    coupling: Array,  # (P, G, G)
    member_rt: Array,  # (T, G, members)
    member_values: Array,  # (4, G, members): exposed, infectious, CFR, severe fraction
    member_age_factor: Array,  # (2, G, 11, members) on the chances of fatal and severe illness
    member_times: Array,  # (6, members)
    member_cfr_factor: Array,  # (T, members)
    rows: Array,  # (len(OUTPUTS),) each output's row of `result`, or -1 to leave it out
    result: Array,  # (T, rows, G, members)
    member_dead: Array,  # (T, members) of a day's fatal cases, the share dead by the last day
    by_age: Array,  # (AGE_OUTPUTS, G, 11, members); with no rows, to leave it out
    scratch: Array,  # (9, G, STATE_SIZE × WIDTH)
    first_block: int,
    stop_block: int,
) -> None:
    """Run the members in a range of blocks, WIDTH members to a block."""
    all_rt, values, times = as_lanes(member_rt), as_lanes(member_values), as_lanes(member_times)
    cfr_factor, out, work = as_lanes(member_cfr_factor), as_lanes(result), as_lanes(scratch)
    age_factor, dead, tallies = as_lanes(member_age_factor), as_lanes(member_dead), as_lanes(by_age)
    y, severe, fatal, caused = work[0], work[4], work[5], work[6]
    rate, tally = work[7, 0], work[8]  # Tallying straight into `by_age` thrashes the cache.
    groups, days, p_h = y.shape[0], len(setting.period), setting.hospital_share
    is_protected = len(setting.staying) > 0

    for block in range(first_block, stop_block):
        for k in range(len(TIME_SCALES)):
            rate[k] = _smaller(1.0 / times[k, block], MAX_RATE)
        for n in range(groups):
            per_band = 1.0 / (BANDS * setting.population[n])
            for i in range(BANDS):
                # A band cannot give more people than it has.
                room = fill(setting.ages[n, i])
                y[n, I + i] = _smaller(per_band * values[1, n, block], room)
                y[n, E + i] = _smaller(per_band * values[0, n, block], room - y[n, I + i])
                y[n, S + i] = room - y[n, I + i] - y[n, E + i]
            for c in range(QM, STATE_SIZE):
                y[n, c] = fill(0.0)
            for c in range(IMMUNE + 1):
                tally[n, c] = fill(0.0)

        for day in range(days):
            period = setting.period[day]
            contacts, rt = setting.contacts[period], all_rt[day, :, block]
            if is_protected:
                _immunise(y, setting.staying[day], tally)
            _record_people(y, tally, setting.population, p_h, rows, out[day], block)
            if rows[RT_EFFECTIVE] >= 0:
                effective = out[day, rows[RT_EFFECTIVE], :, block]
                mixing = setting.mixing[period]
                _record_effective(y, rt, setting.ages, contacts, mixing, caused, effective)
            if day + 1 == days:
                break
            for n in range(groups):
                cfr, severity = values[2, n, block] * cfr_factor[day, block], values[3, n, block]
                for i in range(BANDS):  # The chances cannot add to more than 1.
                    dying = cfr * age_factor[0, n, i, block]
                    ailing = severity * age_factor[1, n, i, block]
                    if is_protected:
                        dying = setting.severity[day, n, i] * dying
                        ailing = setting.severity[day, n, i] * ailing
                    fatal[n, i] = _smaller(setting.fatal_by_age[n, i] * dying, 1.0)
                    severe[n, i] = _smaller(setting.severe_by_age[n, i] * ailing, 1.0 - fatal[n, i])
            if len(tallies):
                _tally_half_day(y, severe, fatal, p_h, rate[INF], dead[day, block], tally)
            _advance_one_day(work, rt, rate, severe, fatal, contacts, coupling[period], p_h)
            if len(tallies):
                _tally_half_day(y, severe, fatal, p_h, rate[INF], dead[day + 1, block], tally)

        if len(tallies):
            for n in range(groups):
                for i in range(BANDS):
                    tallies[0, n, i, block] = tally[n, i] + y[n, E + i] + y[n, I + i]
                    tallies[1, n, i, block] = tally[n, BANDS + i]
                    tallies[2, n, i, block] = tally[n, 2 * BANDS + i]
