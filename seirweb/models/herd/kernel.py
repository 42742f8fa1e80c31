"""Runge-Kutta steps for many small epidemics at once. G groups, N epidemics.

Epidemics are on the innermost axis, so that each loop over them is vectorised.
"""

import numpy as np
from numba import njit

S, E, I, R = range(4)  # noqa: E741  The compartments' usual names.

_compiled = njit(nogil=True, cache=True, error_model="numpy")


@_compiled
def advance(
    state: np.ndarray,  # (4, G, N) shares of each group; changed in place
    days: np.ndarray,  # (N,) time to go, forwards or back; what is left of it afterwards
    rates: np.ndarray,  # (G, N) infectious contacts a day
    weights: np.ndarray,  # (G, N)
    within: np.ndarray,  # (N,)
    onset: float,
    recovery: float,
    most_steps: int,
    stop_at_threshold: bool,
) -> None:
    """Each epidemic takes steps of its own length, so none depends on the others."""
    count = len(days)
    trial, total, slope = np.empty_like(state), np.empty_like(state), np.empty_like(state)
    step, pooled, work = np.empty(count), np.empty(count), np.empty(count)
    for _ in range(most_steps):
        _step_lengths(state, rates, weights, within, onset, recovery, pooled, work, step)
        if stop_at_threshold:
            _hold_past_threshold(state, rates, weights, within, recovery, work, step)
        moving = False
        for n in range(count):
            step[n] = max(-step[n], min(step[n], days[n]))
            days[n] -= step[n]
            moving |= step[n] != 0
        if not moving:
            return
        _slopes(state, rates, weights, within, onset, recovery, pooled, slope)
        _add(state, slope, step, 1 / 6, total)
        for reach, share in ((0.5, 1 / 3), (0.5, 1 / 3), (1.0, 1 / 6)):
            _add(state, slope, step, reach, trial)
            _slopes(trial, rates, weights, within, onset, recovery, pooled, slope)
            _accumulate(total, slope, step, share)
        _add(total, slope, step, 0.0, state)


@_compiled
def _pool(state: np.ndarray, weights: np.ndarray, within: np.ndarray, out: np.ndarray) -> None:
    """The infectious share among the contacts that all groups have in common, times 1 − ε."""
    for n in range(len(out)):
        out[n] = 0.0
    for g in range(len(weights)):
        for n in range(len(out)):
            out[n] += (1 - within[n]) * weights[g, n] * state[I, g, n]


@_compiled
def _slopes(
    state: np.ndarray,
    rates: np.ndarray,
    weights: np.ndarray,
    within: np.ndarray,
    onset: float,
    recovery: float,
    pooled: np.ndarray,
    out: np.ndarray,
) -> None:
    """Ma et al., equations 5 to 8."""
    _pool(state, weights, within, pooled)
    for g in range(len(rates)):
        for n in range(len(pooled)):
            out[S, g, n] = -rates[g, n] * (pooled[n] + within[n] * state[I, g, n]) * state[S, g, n]
        for n in range(len(pooled)):
            out[E, g, n] = -out[S, g, n] - onset * state[E, g, n]
        for n in range(len(pooled)):
            out[I, g, n] = onset * state[E, g, n] - recovery * state[I, g, n]
        for n in range(len(pooled)):
            out[R, g, n] = recovery * state[I, g, n]


@_compiled
def _step_lengths(
    state: np.ndarray,
    rates: np.ndarray,
    weights: np.ndarray,
    within: np.ndarray,
    onset: float,
    recovery: float,
    pooled: np.ndarray,
    growth: np.ndarray,
    out: np.ndarray,
) -> None:
    """One over a bound on the fastest rate. It has no jumps, which would trip the fit."""
    _pool(state, weights, within, pooled)
    for n in range(len(out)):
        out[n] = growth[n] = 0.0
    for g in range(len(rates)):
        for n in range(len(out)):
            out[n] = max(out[n], rates[g, n] * (pooled[n] + within[n] * state[I, g, n]))
            growth[n] = max(growth[n], rates[g, n] * state[S, g, n])
    for n in range(len(out)):
        out[n] = 1 / (onset + recovery + np.sqrt(onset * growth[n]) + 2 * out[n])


@_compiled
def _hold_past_threshold(
    state: np.ndarray,
    rates: np.ndarray,
    weights: np.ndarray,
    within: np.ndarray,
    recovery: float,
    spread: np.ndarray,
    step: np.ndarray,
) -> None:
    """R_t is above 1 just when the sum in `Epidemics.reproduction`, taken at 1, is."""
    for n in range(len(step)):
        spread[n] = 0.0
    for g in range(len(rates)):
        for n in range(len(step)):
            cases = rates[g, n] * state[S, g, n] / recovery
            room = max(1 - within[n] * cases, 1e-300)
            spread[n] += (1 - within[n]) * weights[g, n] * cases / room
    for n in range(len(step)):
        if spread[n] <= 1:
            step[n] = 0.0


@_compiled
def _add(
    start: np.ndarray, slope: np.ndarray, step: np.ndarray, share: float, out: np.ndarray
) -> None:
    for c in range(4):
        for g in range(start.shape[1]):
            for n in range(len(step)):
                out[c, g, n] = start[c, g, n] + share * step[n] * slope[c, g, n]


@_compiled
def _accumulate(total: np.ndarray, slope: np.ndarray, step: np.ndarray, share: float) -> None:
    for c in range(4):
        for g in range(total.shape[1]):
            for n in range(len(step)):
                total[c, g, n] += share * step[n] * slope[c, g, n]
