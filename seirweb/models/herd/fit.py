"""The binomial maximum-likelihood fit of each group's level to a serosurvey.

There is one level for each surveyed share, so the likelihood is greatest where the model's
recovered shares equal the survey's. The fit solves for that, by a damped Newton's method on the
logs of the levels, for a whole batch of surveys at once.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import xlogy

from seirweb.models.herd.epidemics import Epidemics
from seirweb.models.herd.kernel import R

_LOG_LIMITS = (np.log(1e-9), np.log(300.0))  # The upper one also bounds the solver's work.
_HIGHEST_SHARE = 0.995  # Nearer to 1, the level grows without limit.
_TOLERANCE, _NUDGE = 1e-5, 1e-6

# (logs of levels (G, K), which K problems) -> misfits (G, K)
Misfit = Callable[[np.ndarray, np.ndarray], np.ndarray]


@dataclass(frozen=True, eq=False)
class Fit:
    epidemics: Epidemics  # with the levels as fitted, so with the R0 that the survey implies
    recovered: np.ndarray  # (G, N) the model's shares on the survey's day
    matched: np.ndarray  # (N,) False where no levels reach the survey's shares in time


def fit_levels(blank: Epidemics, positive: np.ndarray, day: ArrayLike, *, as_activity: bool) -> Fit:
    """Replace the levels of `blank` to fit the shares `positive`, (G, 1) or (G, N), on `day`."""
    days = np.full(len(blank), day, dtype=float)
    # No level can bring a group below its own first cases.
    lowest = np.maximum(1.05 * blank.seeds * -np.expm1(-days / blank.infectious), 1e-9)
    target = np.clip(positive, lowest, _HIGHEST_SHARE)
    wanted = _stretched(target)

    def misfit(logs: np.ndarray, which: np.ndarray) -> np.ndarray:
        epidemics = blank[which].with_levels(np.exp(logs), as_activity=as_activity)
        state = epidemics.start()
        epidemics.advance(state, days[which])
        return _stretched(state[R]) - wanted[:, which]

    logs, errors = _solve(misfit, np.log(_first_guess(blank, target, days, as_activity)))
    return Fit(
        blank.with_levels(np.exp(logs), as_activity=as_activity),
        -np.expm1(-np.exp(wanted + errors)),
        np.abs(errors).max(axis=0) < 100 * _TOLERANCE,
    )


def deviance(positive: np.ndarray, tested: np.ndarray, modelled: np.ndarray) -> float:
    """Twice the binomial log-likelihood that the model's shares lose against the survey's own."""
    negative = tested - positive
    lost = xlogy(positive, positive / (tested * modelled))
    lost += xlogy(negative, negative / (tested * (1 - modelled)))
    return max(2 * float(lost.sum()), 0.0)


def _stretched(share: np.ndarray) -> np.ndarray:
    """The log of the cumulative hazard, in which a group's share is nearly linear."""
    return np.log(-np.log1p(-np.clip(share, 1e-300, 1 - 1e-15)))


def _first_guess(
    blank: Epidemics, target: np.ndarray, days: np.ndarray, as_activity: bool
) -> np.ndarray:
    """Levels that make the target a final size, raised if need be to grow to it in time."""
    guess = blank.with_levels(np.ones_like(target), as_activity=as_activity)
    needed = -np.log1p(-np.maximum(target - blank.seeds, 0.05 * target))
    for _ in range(4):
        levels = guess.levels * needed / guess.hazard(target)
        guess = guess.with_levels(levels, as_activity=as_activity)
    growth = np.maximum(np.log((blank.shares @ target) / (blank.shares @ blank.seeds)), 0) / days
    r0 = (1 + growth * blank.latent) * (1 + growth * blank.infectious)
    return guess.scaled_to(np.maximum(guess.r0, r0)).levels


def _solve(misfit: Misfit, logs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The roots and their misfits. A step that does not help is tried again at a quarter length."""
    groups, count = logs.shape
    logs = np.clip(logs, *_LOG_LIMITS)
    errors = misfit(logs, np.arange(count))
    steps, reach = np.zeros_like(logs), np.ones(count)
    moved = np.ones(count, dtype=bool)
    for _ in range(60):
        unsolved = (np.abs(errors).max(axis=0) > _TOLERANCE) & (reach > 1e-4)
        if not unsolved.any():
            break
        if len(fresh := np.flatnonzero(unsolved & moved)):
            slopes = _jacobian(misfit, logs[:, fresh], errors[:, fresh], fresh)
            slopes += 1e-9 * np.eye(groups)  # A group at its limit may have no slope at all.
            steps[:, fresh] = -np.linalg.solve(slopes, errors[:, fresh].T[..., None])[..., 0].T
        which = np.flatnonzero(unsolved)
        length = np.abs(steps[:, which]).max(axis=0)
        taken = np.minimum(length, reach[which])
        trial = np.clip(logs[:, which] + steps[:, which] * (taken / length), *_LOG_LIMITS)
        found = misfit(trial, which)
        moved[which] = better = (found**2).sum(axis=0) < (errors[:, which] ** 2).sum(axis=0)
        logs[:, which[better]], errors[:, which[better]] = trial[:, better], found[:, better]
        reach[which] = np.where(better, np.minimum(2 * reach[which], 2), taken / 4)
    return logs, errors


def _jacobian(
    misfit: Misfit, logs: np.ndarray, errors: np.ndarray, which: np.ndarray
) -> np.ndarray:
    """(K, G, G) by forward differences, all in one batch."""
    groups = len(logs)
    nudged = logs[:, :, None] + _NUDGE * np.eye(groups)[:, None, :]
    found = misfit(nudged.reshape(groups, -1), np.repeat(which, groups)).reshape(nudged.shape)
    return (found - errors[:, :, None]).transpose(1, 0, 2) / _NUDGE
