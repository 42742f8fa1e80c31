"""Equation 1 of Fleurantin et al., compiled. `solver.solve` is the way in.

Every per-member value is a `lanes` vector of eight members. Compartments are fractions of their
own group. The code is serial and releases the GIL: once a process has run a `parallel=True`
function, the jobs that it forks die.
"""

import zlib
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numba import njit

from seirweb.models.compiling import CACHE
from seirweb.models.multipop import draft, rk4
from seirweb.models.multipop.lanes import as_lanes, fill, prefetch
from seirweb.models.multipop.state import (
    BANDS,
    CF,
    HF,
    HS,
    INF,
    MAX_RATE,
    QM,
    RM,
    RS,
    STATE_SIZE,
    TIME_SCALES,
    Array,
    D,
    E,
    I,
    S,
    bands_of,
    dot,
    smaller,
    total,
)  # fmt: skip

OUTPUTS = (
    "susceptible", "exposed", "infectious", "quarantined", "hospitalised", "care_home",
    "recovered", "deaths", "immune", "infections", "admissions", "rt_effective",
)  # fmt: skip
INFECTIONS, RT_EFFECTIVE = OUTPUTS.index("infections"), OUTPUTS.index("rt_effective")
AGE_OUTPUTS = ("infections", "deaths", "admissions")
IMMUNE = len(AGE_OUTPUTS) * BANDS  # the column of the tallies that follows those by age
_NOBODY_PROTECTED = np.ones((0, 0, BANDS))
SCRATCH = 7 + rk4.SCRATCH  # tables the size of the state
# Numba's cache watches only this file. As an argument's default, this makes it watch the others.
_SOURCES = zlib.crc32(b"".join(map(Path.read_bytes, sorted(Path(__file__).parent.glob("*.py")))))


class Conditions(NamedTuple):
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


class Spreads(NamedTuple):
    """How infection spreads in each of W worlds, which are integrated side by side.

    The first world is the one that is reported. A second, if there is one, is its baseline.
    """

    stretch: Array  # (T,) each day's row below; it changes whenever some world's period does
    contacts: Array  # (stretches, W, G, 11, 11)
    coupling: Array  # (stretches, W, G, G) R^C times the ratio of the groups' sizes
    staying: Array  # (T, W, G, 11), or with no days


@njit(error_model="numpy")
def _record_people(
    y: Array, tally: Array, population: Array, p_h: float, rows: Array, out: Array, block: int
) -> None:
    for k in range(RT_EFFECTIVE):
        if rows[k] >= 0:
            for n in range(y.shape[0]):
                out[rows[k], n, block] = population[n] * _share_in(k, y, tally, n, p_h)


@njit(inline="always")
def _share_in(output: int, y: Array, tally: Array, n: int, p_h: float) -> Any:
    """The share of group n in one of OUTPUTS."""
    if output < 3:
        return total(y, n, (S, E, I)[output], BANDS)
    if output == INFECTIONS:  # Not 1 - S, which float32 would round to whole people at first.
        return total(y, n, E, BANDS) + total(y, n, I, BANDS) + total(y, n, QM, 9)
    return (
        total(y, n, QM, 3),
        y[n, HS] + y[n, HF],
        y[n, CF],
        y[n, RM] + y[n, RS],
        y[n, D],
        tally[n, IMMUNE],
        fill(0.0),
        y[n, HS] + y[n, HF] + y[n, RS] + p_h * y[n, D],  # everyone who has been in hospital
    )[output - 3]


@njit(error_model="numpy")
def _record_effective(
    y: Array, rt: Array, ages: Array, contacts: Array, mixing: Array, caused: Array, out: Array
) -> None:
    """Column sums of the next-generation matrix, averaged over each group's infectious ages."""
    groups = y.shape[0]
    for n in range(groups):
        susceptible = bands_of(y, n, S)
        for j in range(BANDS):
            caused[n, j] = rt[n] * dot(contacts[n, :, j], susceptible)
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
    for w in range(y.shape[0]):
        for n in range(y.shape[1]):
            for i in range(BANDS):
                left = staying[w, n, i] * y[w, n, S + i]
                tally[w, n, IMMUNE] += y[w, n, S + i] - left
                y[w, n, S + i] = left


@njit(nogil=True, cache=CACHE, error_model="numpy")
def integrate(
    conditions: Conditions,
    spreads: Spreads,
    member_rt: Array,  # (W, T, G, members)
    member_values: Array,  # (4, G, members): exposed, infectious, CFR, severe fraction
    member_age_factor: Array,  # (2, G, 11, members) on the chances of fatal and severe illness
    member_times: Array,  # (W, 6, members)
    member_unreached: Array,  # (members,)
    member_cfr_factor: Array,  # (T, members)
    rows: Array,  # (len(OUTPUTS),) each output's row of `result`, or -1 to leave it out
    result: Array,  # (T, rows, G, members)
    member_dead: Array,  # (T, members) of a day's fatal cases, the share dead by the last day
    by_age: Array,  # (AGE_OUTPUTS, G, 11, members); with no rows, to leave it out
    member_shares: Array,  # `draft.shares` of each world
    first_draft: int,  # Earlier blocks take RK4.
    scratch: Array,  # (SCRATCH, W, G, STATE_SIZE × WIDTH)
    daily_scratch: Array,  # (T, W, (G + 1) × WIDTH)
    first_block: int,
    stop_block: int,
    sources: int = _SOURCES,
) -> None:
    """Run the members in a range of blocks, WIDTH members to a block."""
    all_rt, values, times = as_lanes(member_rt), as_lanes(member_values), as_lanes(member_times)
    cfr_factor, out, work = as_lanes(member_cfr_factor), as_lanes(result), as_lanes(scratch)
    age_factor, dead, tallies = as_lanes(member_age_factor), as_lanes(member_dead), as_lanes(by_age)
    states, severe, fatal, caused = work[0], work[1, 0], work[2, 0], work[3, 0]
    # Tallying straight into `by_age` thrashes the cache.
    rate, running, usual, own = work[4, :, 0], work[5], work[6, 0], work[7:]
    y, tally, unreached = states[0], running[0], as_lanes(member_unreached)
    shares, daily = as_lanes(member_shares), as_lanes(daily_scratch)
    (worlds, groups), days, p_h = (
        states.shape[:2],
        len(conditions.period),
        conditions.hospital_share,
    )
    is_protected = len(conditions.staying) > 0

    for block in range(first_block, stop_block):
        outside = unreached[block]
        for n in range(groups):
            per_band = 1.0 / (BANDS * conditions.population[n])
            for i in range(BANDS):
                # A band cannot give more people than it has.
                room = fill(conditions.ages[n, i])
                y[n, I + i] = smaller(per_band * values[1, n, block], room)
                y[n, E + i] = smaller(per_band * values[0, n, block], room - y[n, I + i])
                y[n, S + i] = room - y[n, I + i] - y[n, E + i]
                cfr, severity = values[2, n, block], values[3, n, block]
                usual[n, i] = conditions.fatal_by_age[n, i] * cfr * age_factor[0, n, i, block]
                usual[n, BANDS + i] = (
                    conditions.severe_by_age[n, i] * severity * age_factor[1, n, i, block]
                )
            for c in range(QM, STATE_SIZE):
                y[n, c] = fill(0.0)

        for w in range(worlds):
            for k in range(len(TIME_SCALES)):
                rate[w, k] = smaller(1.0 / times[w, k, block], MAX_RATE)
            for n in range(groups):
                for c in range(STATE_SIZE):
                    states[w, n, c] = y[n, c]
                    running[w, n, c] = own[0, w, n, c] = own[1, w, n, c] = fill(0.0)
            for day in range(days):  # In a loop of their own, the waits for memory overlap.
                daily[day, w, groups] = cfr_factor[day, block]
                for n in range(groups):
                    daily[day, w, n] = all_rt[w, day, n, block]

        for day in range(days):
            # A block's days lie far apart, and waiting for each takes as long as a draft of it.
            for row in range(out.shape[1]):
                for n in range(groups):
                    prefetch(out[min(day + 2, days - 1), row, n, block:])
            stretch, rt = spreads.stretch[day], daily[day]
            contacts, coupling = spreads.contacts[stretch], spreads.coupling[stretch]
            if len(spreads.staying):
                _immunise(states, spreads.staying[day], running)
            _record_people(y, tally, conditions.population, p_h, rows, out[day], block)
            if rows[RT_EFFECTIVE] >= 0:
                effective = out[day, rows[RT_EFFECTIVE], :, block]
                mixing = conditions.mixing[conditions.period[day]]
                _record_effective(y, rt[0], conditions.ages, contacts[0], mixing, caused, effective)
            if day + 1 == days:
                break
            for n in range(groups):
                for i in range(BANDS):  # The chances cannot add to more than 1.
                    dying, ailing = daily[day, 0, groups] * usual[n, i], usual[n, BANDS + i]
                    if is_protected:
                        dying = conditions.severity[day, n, i] * dying
                        ailing = conditions.severity[day, n, i] * ailing
                    fatal[n, i] = smaller(dying, 1.0)
                    severe[n, i] = smaller(ailing, 1.0 - fatal[n, i])
            if len(tallies):
                _tally_half_day(y, severe, fatal, p_h, rate[0, INF], dead[day, block], tally)
            today = (states, own, rt, rate, outside, severe, fatal, contacts, coupling, p_h)
            if block >= first_draft:
                draft.advance(*today, shares[:, :, block])
            else:
                rk4.advance(*today)
            if len(tallies):
                _tally_half_day(y, severe, fatal, p_h, rate[0, INF], dead[day + 1, block], tally)

        if len(tallies):
            for n in range(groups):
                for i in range(BANDS):
                    tallies[0, n, i, block] = tally[n, i] + y[n, E + i] + y[n, I + i]
                    tallies[1, n, i, block] = tally[n, BANDS + i]
                    tallies[2, n, i, block] = tally[n, 2 * BANDS + i]
