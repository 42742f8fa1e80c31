"""From the model's cases, admissions and deaths to reported ones. M members.

Testing grew after the spring and illness became milder, so each count has a spring rate and a
later one. As in the paper, every run takes the rates that suit it best.
"""

from collections.abc import Mapping

import numpy as np
from scipy.special import expit

from seirweb.inference.counts import Periods
from seirweb.studies.network.scenario import Scenario

# The prior's medians and the sds of their logs, in spring and later. The model counts about half
# of infections as cases; a tenth were reported in spring (Havers et al. 2020), and a quarter over
# 2020 (CDC's burden estimates). The paper's severity is that of the cases known in March.
USUAL = np.array([[0.22, 0.5, 0.5], [0.55, 0.25, 0.25]])
LOG_SD = np.array([[0.3, 0.5, 0.5], [0.15, 0.5, 0.5]])
_HALFWAY_DAYS, _CHANGE_DAYS = 21, 10.0  # after reopening starts
_ROUNDS = 20


def as_reported(scenario: Scenario, new: np.ndarray, rates: np.ndarray) -> np.ndarray:
    """Running totals from `new` counts (days, M, ..., 3), at `rates` (M, spring and later, 3)."""
    daily = np.einsum("dp,mpk->dmk", _periods(scenario), rates)
    return np.cumsum(new * np.expand_dims(daily, tuple(range(2, new.ndim - 1))), axis=0)


def fitted_rates(
    scenario: Scenario, new: np.ndarray, blocks: Mapping[int, Periods], luck: np.ndarray
) -> np.ndarray:
    """Each run's rates, (M, 2, 3), given the `blocks` of reports by their position in `new`.

    They are the Poisson fit under a gamma prior, by expectation and maximisation. `luck`, standard
    normal and of their shape, spreads them as widely as the number of reports leaves them.
    """
    weight = LOG_SD**-2
    rates, evidence = (np.broadcast_to(x, luck.shape).copy() for x in (USUAL, weight))
    for at, block in blocks.items():
        parts = new[..., at, None] * _periods(scenario)[:, None]
        modelled = block.modelled(np.pad(parts.cumsum(axis=0), ((1, 0), (0, 0), (0, 0))))
        for _ in range(_ROUNDS):
            expected = modelled * rates[..., at] + 1e-9
            shares = expected / expected.sum(axis=-1, keepdims=True)
            evidence[..., at] = weight[:, at] + np.tensordot(block.counts, shares, 1)
            rates[..., at] = evidence[..., at] / ((weight / USUAL)[:, at] + modelled.sum(axis=0))
    rates *= np.exp(luck / np.sqrt(evidence))
    rates[..., 0] = np.minimum(rates[..., 0], 1)
    return rates


def _periods(scenario: Scenario) -> np.ndarray:
    """How far each day belongs to the spring and to later, (days, 2)."""
    halfway = scenario.day(scenario.reopening.start) + _HALFWAY_DAYS
    later = expit((np.arange(scenario.days) - halfway) / _CHANGE_DAYS)
    return np.column_stack([1 - later, later])
