"""States to start a run from, (M, G, kernel.SIZE). Everything else here is (G, M), or (G, 1)."""

from typing import NamedTuple

import numpy as np

from seirweb.models.projection import kernel
from seirweb.models.projection.kernel import COMPLYING, Disease
from seirweb.models.projection.solver import WEEK


class Tally(NamedTuple):
    """Infections and deaths in the last week, and in total up to its end."""

    weekly_infections: np.ndarray
    weekly_deaths: np.ndarray
    infections: np.ndarray
    deaths: np.ndarray


def from_tally(population: np.ndarray, tally: Tally, disease: Disease) -> np.ndarray:
    """RIFTcov's start: active infections are a week's less its deaths, and all are first ones.

    Nobody complies yet. The waits for reports and deaths are filled as at a steady rate.
    """
    people = population[:, None]
    weekly_infections, weekly_deaths, infections, deaths = np.broadcast_arrays(*tally)
    # Counts that the population cannot hold give way in this order.
    dead = np.minimum(deaths, people)
    dying = np.minimum(weekly_deaths * disease.to_death / WEEK, people - dead)
    active = np.clip(weekly_infections - weekly_deaths, 0, people - dead - dying)
    removed = dead + dying + active
    recovered = np.clip(infections - removed, 0, people - removed)
    latent_share = disease.latent / (disease.latent + disease.infectious)
    state = np.zeros((kernel.SIZE, *active.shape))
    state[kernel.S1] = people - removed - recovered
    state[kernel.E1], state[kernel.I1] = active * latent_share, active * (1 - latent_share)
    state[kernel.R1] = recovered
    state[kernel.ILL] = state[kernel.DYING] = dying / 2
    state[kernel.DEAD] = dead
    state[kernel.INFECTED] = removed + recovered
    state[kernel.PENDING] = weekly_infections * disease.to_report / WEEK
    return np.ascontiguousarray(state.T)


def compliance_in(state: np.ndarray) -> np.ndarray:
    """The share of each group that complies, (G, M)."""
    complying = state[..., COMPLYING : 2 * COMPLYING].sum(axis=-1)
    return (complying / np.maximum(state[..., : 2 * COMPLYING].sum(axis=-1), 1e-9)).T


def with_compliance(state: np.ndarray, share: np.ndarray) -> np.ndarray:
    """The state once people, whatever their health, take up or drop compliance to reach `share`."""
    now, share = compliance_in(state), np.clip(share, 0, 1)
    joining = np.maximum(share - now, 0) / np.maximum(1 - now, 1e-12)
    leaving = np.maximum(now - share, 0) / np.maximum(now, 1e-12)
    changed = np.array(state, dtype=np.float64)
    others, complying = changed[..., :COMPLYING], changed[..., COMPLYING : 2 * COMPLYING]
    moved = joining.T[..., None] * others - leaving.T[..., None] * complying
    others -= moved
    complying += moved
    return changed
