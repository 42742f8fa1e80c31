"""Where an unchecked epidemic goes: its threshold, its final size and its daily course."""

import numpy as np

from seirweb.models.herd.epidemics import Epidemics
from seirweb.models.herd.kernel import E, I, S

FEWEST_DAYS, MOST_DAYS = 60, 1095
# An epidemic still short of its threshold after this many generations has R0 close to 1.
_GENERATIONS = 400


def spreads(epidemics: Epidemics) -> np.ndarray:
    """Whether R0 is above 1 by more than rounding."""
    return epidemics.r0 > 1 + 1e-9


def attack_at_threshold(epidemics: Epidemics) -> np.ndarray:
    """The share of each group ever infected (G, N) when R_t falls to 1. Zero if R0 is 1 or less."""
    attack = epidemics.seeds * spreads(epidemics)
    growing = epidemics.reproduction(1 - epidemics.seeds)[0] > 1 + 1e-9
    if not growing.any():
        return attack
    live = epidemics[growing]
    state = live.start()
    live.advance(state, _GENERATIONS * (live.latent + live.infectious), to_threshold=True)
    live.advance(state, np.minimum(_days_to_threshold(live, state), 0))
    # Only rounding is left, but for the slowest epidemics. Their groups' forces keep their ratios.
    remaining = _days_to_threshold(live, state) * live.force(state[I])
    attack[:, growing] = 1 - state[S] * np.exp(-remaining)
    return attack


def _days_to_threshold(epidemics: Epidemics, state: np.ndarray) -> np.ndarray:
    """Days until R_t is 1 at today's forces of infection, (N,). log R_t is convex in them."""
    force, days = epidemics.force(state[I]), np.zeros(len(epidemics))
    for _ in range(50):
        rt, elasticity = epidemics.reproduction(state[S] * np.exp(-days * force))
        days += np.log(rt) / (elasticity * force).sum(axis=0)
        if np.abs(rt - 1).max() < 1e-7:
            break
    return days


def final_size(epidemics: Epidemics) -> np.ndarray:
    """The share of each group ever infected (G, N): the root of 1 − z = s(0) exp(−hazard(z))."""
    size = np.ones_like(epidemics.levels)  # From above, Newton's method cannot miss the root.
    matrix, identity = epidemics.transmission(), np.eye(len(size))
    for _ in range(100):
        infected = epidemics.seeds - (1 - epidemics.seeds) * np.expm1(-epidemics.hazard(size))
        slope = identity - (1 - infected).T[:, :, None] * matrix
        step = np.linalg.solve(slope, (size - infected).T[:, :, None])[..., 0].T
        size -= step
        if (np.abs(step) <= 1e-7 * size + 1e-16).all():
            break
    return np.clip(size, 0, 1)


def course(epidemics: Epidemics) -> np.ndarray:
    """The state each day (4, T, G, N), until the first epidemic is over or MOST_DAYS have gone.

    It is kept in single precision, so take E + I + R rather than 1 − S.
    """
    left_at_end = 1 - (end := final_size(epidemics[:1])[:, 0])
    state, peak = epidemics.start(), 0.0
    states = [state.astype(np.float32)]
    while len(states) <= MOST_DAYS:
        epidemics.advance(state, 1.0)
        states.append(state.astype(np.float32))
        active = epidemics.shares @ (state[E, :, 0] + state[I, :, 0])
        peak = max(peak, active)
        settled = (state[S, :, 0] - left_at_end <= 1e-3 * end + 1e-12).all()
        if len(states) > FEWEST_DAYS and settled and active < 0.01 * peak:
            break
    return np.stack(states, axis=1)


def tkachenko(
    levels: np.ndarray, shares: np.ndarray, r0: np.ndarray, *, as_activity: bool
) -> np.ndarray:
    """Tkachenko et al.'s threshold, 1 − R0^(−1/λ), from the spread of one set of levels (G,)."""
    deviation = levels / (shares @ levels) - 1
    variance, third = shares @ deviation**2, shares @ deviation**3  # CV², and skewness × CV³
    factor = 1 + ((2 * variance + third) / (1 + variance) if as_activity else variance)
    return 1 - np.maximum(r0, 1) ** (-1 / factor)
