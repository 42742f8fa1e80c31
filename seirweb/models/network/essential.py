"""Essential work: which workplaces stay open, who staffs them and who lives with those people."""

import numpy as np

from seirweb.models.network.contacts import Network
from seirweb.models.network.draws import uniforms
from seirweb.models.network.population import NOWHERE, Population

COHORTS = (
    "Essential workers",
    "Their housemates",
    "Other workers' households",
    "Households with no worker",
    "Group quarters",
)
WORKERS, HOUSEMATES, OTHER_WORKERS, NO_WORKER, IN_QUARTERS = range(len(COHORTS))
_WORKPLACE_STREAM, _EXCHANGE_STREAM = 10, 11


def workplaces(network: Network, share: float, seed: int) -> np.ndarray:
    """Which workplaces are essential, at random. A larger share keeps those of a smaller one."""
    return uniforms(seed, _WORKPLACE_STREAM, network.workplaces) < share


def jobs(
    network: Network, essential: np.ndarray, groups: np.ndarray, ratio: float, seed: int
) -> np.ndarray:
    """Exchange jobs until workers of the flagged `groups` are `ratio` times as often essential.

    Workplaces keep their sizes and contacts, so the county's essential work stays what it was.
    """
    people = network.population
    workers = np.flatnonzero(people.workplace != NOWHERE) if ratio > 1 else np.arange(0)
    if not len(workers):
        return network.own_jobs
    flagged, stays_open = groups[people.group[workers]], essential[people.workplace[workers]]
    share = flagged.mean()
    moves = stays_open.sum() * (ratio * share / (ratio * share + 1 - share) - share)
    entering, leaving = (
        side[np.argsort(uniforms(seed, _EXCHANGE_STREAM, side))]
        for side in (workers[flagged & ~stays_open], workers[~flagged & stays_open])
    )
    count = min(round(moves), len(entering), len(leaving))
    taken = network.own_jobs.copy()
    taken[entering[:count]], taken[leaving[:count]] = leaving[:count], entering[:count]
    return taken


def cohorts(people: Population, essential: np.ndarray, jobs: np.ndarray) -> np.ndarray:
    """Each person's index in COHORTS, (people,)."""
    works_on = np.append(essential, False)[people.workplace[jobs]]
    of_household = np.full(people.household.max() + 2, NO_WORKER, dtype=np.uint8)
    of_household[people.household[people.workplace != NOWHERE]] = OTHER_WORKERS
    of_household[people.household[works_on]] = HOUSEMATES
    of_household[NOWHERE] = IN_QUARTERS
    return np.where(works_on, WORKERS, of_household[people.household])
