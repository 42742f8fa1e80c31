"""The structured SEIR model of Ma et al., for a batch of N epidemics in the same G groups.

Each of the paper's transmission matrices gives group i the force of infection

    γ · level_i · ((1 − ε) Σ_j weight_j x_j + ε x_i)

where x is the infectious share of a group and the weights add to 1. In the exposure models a
level is the activity a_i / γ, and a weight is the group's share of all activity. In the
susceptibility model a level is q_i N / γ, and a weight is the group's share of the people.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from seirweb.models.herd import kernel
from seirweb.models.herd.kernel import I, S

_BLOCK = 512  # epidemics a call, so that the kernel's arrays stay in the cache
_MOST_STEPS = 20_000
_EACH = ("levels", "weights", "within", "seeds")


@dataclass(frozen=True, eq=False)
class Epidemics:
    levels: np.ndarray  # (G, N)
    weights: np.ndarray  # (G, N)
    within: np.ndarray  # (N,) ε, the share of contacts kept within one's group; below 1
    seeds: np.ndarray  # (G, N) the share of each group that is infectious on day 0
    shares: np.ndarray  # (G,) of the population
    latent: float  # days, 1/r
    infectious: float  # days, 1/γ

    def __len__(self) -> int:
        return len(self.within)

    def __getitem__(self, which: ArrayLike | slice) -> Self:
        return replace(self, **{name: getattr(self, name)[..., which] for name in _EACH})

    def with_levels(self, levels: np.ndarray, *, as_activity: bool) -> Self:
        """With these levels, (G, N). Activity, unlike susceptibility, also sets the weights."""
        weights = self.shares[:, None] * (levels if as_activity else np.ones_like(levels))
        return replace(self, levels=levels, weights=weights / weights.sum(axis=0))

    def scaled_to(self, r0: ArrayLike) -> Self:
        return replace(self, levels=self.levels * (np.asarray(r0) / self.r0))

    def with_activity_times(self, factors: np.ndarray) -> Self:
        """With each group's contacts times `factors`, (G, 1) or (G, N). R0 moves with them."""
        weights = self.weights * factors
        return replace(self, levels=self.levels * factors, weights=weights / weights.sum(axis=0))

    @property
    def r0(self) -> np.ndarray:
        return self.reproduction(np.ones_like(self.levels))[0]

    def reproduction(self, susceptible: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """R_t (..., N) for susceptible shares (..., G, N), and d log R_t / d log of each share.

        The next-generation matrix is diagonal plus rank one, so its leading eigenvalue is the
        root of Σ shared_i / (R − own_i) = 1. Newton's method on the reciprocal climbs to it from
        the largest diagonal entry, many times faster than an eigenvalue routine.
        """
        cases = self.levels * susceptible
        own, shared = self.within * cases, (1 - self.within) * self.weights * cases + 1e-100
        root = (own + shared).max(axis=-2, keepdims=True) * (1 + 1e-14)
        for _ in range(60):
            terms = shared / (root - own)
            slopes = terms / (root - own)
            total, slope = terms.sum(axis=-2, keepdims=True), slopes.sum(axis=-2, keepdims=True)
            step = np.maximum(total * (total - 1) / slope, 0)
            root = root + step
            if (np.abs(total - 1) < 1e-7).all() or not step.any():
                break
        return root[..., 0, :], slopes / slope

    def next_generation(self) -> np.ndarray:
        """(N, G, G): infections in the row's group from one case in the column's, on day 0."""
        return self.transmission() * (self.shares[:, None] / self.shares)

    def transmission(self) -> np.ndarray:
        """(N, G, G): `hazard` as a matrix."""
        within = self.within[:, None, None]
        mixing = (1 - within) * self.weights.T[:, None, :] + within * np.eye(len(self.shares))
        return self.levels.T[:, :, None] * mixing

    def hazard(self, infected: np.ndarray) -> np.ndarray:
        """The total hazard, (..., G, N), that these infected shares exert while infectious."""
        pooled = (self.weights * infected).sum(axis=-2, keepdims=True)
        return self.levels * ((1 - self.within) * pooled + self.within * infected)

    def force(self, infectious: np.ndarray) -> np.ndarray:
        """The force of infection a day, (..., G, N), from the infectious shares of the groups."""
        return self.hazard(infectious) / self.infectious

    def secondary_cases(self, susceptible: np.ndarray) -> np.ndarray:
        """The next-generation matrix's column sums, (..., G, N)."""
        cases, shares = self.levels * susceptible, self.shares[:, None]
        pooled = (cases * shares).sum(axis=-2, keepdims=True)
        return (1 - self.within) * pooled * self.weights / shares + self.within * cases

    def start(self) -> np.ndarray:
        """The state on day 0: S, E, I and R as shares of each group, (4, G, N)."""
        state = np.zeros((4, *self.levels.shape))
        state[S], state[I] = 1 - self.seeds, self.seeds
        return state

    def advance(self, state: np.ndarray, days: ArrayLike, *, to_threshold: bool = False) -> None:
        """Move `state` on in place. `to_threshold` stops it within a step after R_t falls to 1."""
        if state.shape != (4, *self.levels.shape):
            raise ValueError("The state is not of these epidemics.")  # The kernel checks no bounds.
        left = np.full(len(self), days, dtype=float)
        inputs = (state, left, self.levels / self.infectious, self.weights, self.within)
        rates = (1 / self.latent, 1 / self.infectious)
        for first in range(0, len(self), _BLOCK):
            block = np.s_[..., first : first + _BLOCK]
            parts = [np.ascontiguousarray(values[block], dtype=float) for values in inputs]
            kernel.advance(*parts, *rates, _MOST_STEPS, to_threshold)
            state[block] = parts[0]


def joined(batches: Sequence[Epidemics]) -> Epidemics:
    """One batch from several of the same population and disease."""
    arrays: dict[str, Any] = {
        name: np.concatenate([getattr(one, name) for one in batches], axis=-1) for name in _EACH
    }
    return replace(batches[0], **arrays)
