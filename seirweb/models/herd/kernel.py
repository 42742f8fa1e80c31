"""Runge-Kutta steps for many small epidemics at once. G groups, N epidemics.

Epidemics are on the innermost axis, so that each loop over them is vectorised.
"""

import numpy as np
from numba import njit

from seirweb.models.compiling import CACHE

S, E, I, R = range(4)  # noqa: E741  The compartments' usual names.

_compiled = njit(nogil=True, cache=CACHE, error_model="numpy")


@_compiled
def advance(
    state: np.ndarray,  # (4, G, N) shares of each group; changed in place
    days: np.ndarray,  # (N,) time to go, forwards or back; what is left of it afterwards
    rates: np.ndarray,  # (G, N) infectious contacts a day
    weights: np.ndarray,  # (G, N) each group's share of the common contacts
    within: np.ndarray,  # (N,) ε, the share of contacts kept within the group
    onset: float,  # r, one over the latent period
    recovery: float,  # γ, one over the infectious period
    most_steps: int,
    stop_at_threshold: bool,
) -> None:
    """Move the epidemics on. Each takes steps of its own length, so none depends on another."""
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
    """pooled = (1 − ε) Σ weight × I, the infectious share of the common contacts, into (N,)."""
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
    """The derivatives of Ma et al.'s equations 5 to 8, into `out`, (4, G, N)."""
    _pool(state, weights, within, pooled)
    for g in range(len(rates)):
        for n in range(len(pooled)):  # dS/dt = −λ S, with λ = rate × (pooled + ε I)
            out[S, g, n] = -rates[g, n] * (pooled[n] + within[n] * state[I, g, n]) * state[S, g, n]
        for n in range(len(pooled)):  # dE/dt = λ S − r E
            out[E, g, n] = -out[S, g, n] - onset * state[E, g, n]
        for n in range(len(pooled)):  # dI/dt = r E − γ I
            out[I, g, n] = onset * state[E, g, n] - recovery * state[I, g, n]
        for n in range(len(pooled)):  # dR/dt = γ I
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
    """Each step, (N,): one over a bound on the fastest rate. Jumps in it would trip the fit."""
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
    """Stop the epidemics whose R_t is 1 or less, by the sum in `Epidemics.reproduction` at 1."""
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
