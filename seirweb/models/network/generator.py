"""A seeded population from a county's census totals, where its RTI files are not to be had."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.random import RandomState

from seirweb.models.network.population import NOWHERE, Population

# The census's bands; the last is spread over 85 to 94.
AGE_EDGES = (0, 5, 10, 15, 20, 25, 30, 35, 45, 55, 60, 65, 75, 85, 95)
ADULT = 18

# Stand-ins from the Census Bureau, as credited by SynthPops: households of 1 to 7 people in the
# United States, and establishments by their number of workers in Washington State.
_HOUSEHOLD_SHARES = (0.280, 0.343, 0.155, 0.126, 0.059, 0.023, 0.014)
_WORKPLACE_EDGES = (1, 5, 10, 20, 50, 100, 250, 500, 1000, 2000)
_WORKPLACE_SHARES = (0.5556, 0.1836, 0.1278, 0.0852, 0.0271, 0.0150, 0.0037, 0.0013, 0.0007)
# Washtenaw's public schools in 2009: 47,196 pupils in 96 schools.
_SCHOOL_SIZE = 492
_SCHOOL_AGES = ((5, 10), (11, 13), (14, 17))
# Our assumptions for dormitories, nursing homes and prisons: share of all residents of group
# quarters, residents in each, and their youngest and oldest ages.
_QUARTERS = ((0.75, 200, 18, 22), (0.08, 115, 75, 120), (0.17, 400, 20, 59))


def generate(
    *,
    residents: int,
    ages: Sequence[float],
    groups: Mapping[str, float],
    in_quarters: float,
    employed: float,
    seed: int,
) -> Population:
    """A population. `in_quarters` and `employed` are shares; `ages` and `groups` need not be.

    A household is of one group. Group is independent of age, household size and work.
    """
    rng = RandomState(seed)  # Its stream is frozen, so stored runs outlive NumPy's releases.
    age = rng.permutation(_ages(np.array(ages, dtype=float), residents))
    quarters, in_dormitory = _quarters(age, in_quarters * residents, rng)
    at_home = quarters == NOWHERE
    household = np.full(residents, NOWHERE, dtype=np.int32)
    household[at_home] = _households(age[at_home], rng)

    shares = np.array(list(groups.values())) / sum(groups.values())
    by_household, by_person = rng.choice(len(shares), (2, residents), p=shares)
    group = np.where(at_home, by_household[household], by_person)
    school = _schools(np.where(at_home, age, 0), rng)
    workplace = _workplaces(np.where(at_home, age, 0), round(employed * residents), rng)

    order = np.lexsort((quarters, household))  # Housemates side by side are quicker to reach.
    return Population(
        names=tuple(groups),
        group=group[order].astype(np.uint8),
        age=age[order].astype(np.uint8),
        household=household[order],
        quarters=quarters[order],
        school=school[order],
        workplace=workplace[order],
        in_dormitory=in_dormitory[order],
    )


def _ages(bands: np.ndarray, residents: int) -> np.ndarray:
    widths = np.diff(AGE_EDGES)
    by_year = np.repeat(bands / widths, widths)
    # A college town's surplus at 15 to 19 is students, not schoolchildren.
    surplus = max(by_year[15] - by_year[14], 0.0)
    by_year[15:ADULT] -= surplus
    by_year[ADULT:20] += 1.5 * surplus
    ends = np.round(np.cumsum(by_year) / by_year.sum() * residents).astype(int)
    return np.repeat(np.arange(len(by_year)), np.diff(ends, prepend=0))


def _quarters(age: np.ndarray, total: float, rng: RandomState) -> tuple[np.ndarray, np.ndarray]:
    quarters = np.full(len(age), NOWHERE, dtype=np.int32)
    kinds = []
    for share, size, youngest, oldest in _QUARTERS:
        eligible = (age >= youngest) & (age <= oldest) & (quarters == NOWHERE)
        chosen = _sample(eligible.astype(float), round(share * total), rng)
        quarters[chosen] = quarters.max() + 1 + _dealt(len(chosen), size)
        kinds.append(chosen)
    return quarters, np.isin(np.arange(len(age)), kinds[0])


def _households(age: np.ndarray, rng: RandomState) -> np.ndarray:
    """Children take the later places in households, and adults of like age the first ones."""
    sizes = 1 + rng.choice(len(_HOUSEHOLD_SHARES), len(age), p=_HOUSEHOLD_SHARES)
    home = _filled(sizes, len(age))
    rank = np.arange(len(age)) - np.searchsorted(home, home)
    children, adults = np.flatnonzero(age < ADULT), np.flatnonzero(age >= ADULT)
    places = _sample(np.array([1e-9, 0.05, 1.0])[np.minimum(rank, 2)], len(children), rng)
    household = np.empty(len(age), dtype=np.int32)
    household[children] = home[places]

    left = np.delete(home, places)
    with_children = np.isin(left, home[places])
    likely = np.where((age[adults] >= 25) & (age[adults] < 55), 1.0, 0.05)
    parents = _sample(likely, int(with_children.sum()), rng)
    for people, homes in (
        (adults[parents], left[with_children]),
        (np.delete(adults, parents), left[~with_children]),
    ):
        household[people[np.argsort(age[people] + rng.normal(0, 3, len(people)))]] = homes
    return household


def _schools(age: np.ndarray, rng: RandomState) -> np.ndarray:
    school = np.full(len(age), NOWHERE, dtype=np.int32)
    for youngest, oldest in _SCHOOL_AGES:
        pupils = rng.permutation(np.flatnonzero((age >= youngest) & (age <= oldest)))
        school[pupils] = school.max() + 1 + _dealt(len(pupils), _SCHOOL_SIZE)
    return school


def _workplaces(age: np.ndarray, jobs: int, rng: RandomState) -> np.ndarray:
    likely = np.select([age < ADULT, age < 65, age < 75], [0.0, 1.0, 0.2], 0.0)
    workers = rng.permutation(_sample(likely, jobs, rng))
    kind = rng.choice(len(_WORKPLACE_SHARES), len(workers), p=_WORKPLACE_SHARES)
    edges = np.log(_WORKPLACE_EDGES)
    sizes = np.exp(rng.uniform(edges[kind], edges[kind + 1])).astype(int)
    workplace = np.full(len(age), NOWHERE, dtype=np.int32)
    workplace[workers] = _filled(sizes, len(workers))
    return workplace


def _sample(weights: np.ndarray, count: int, rng: RandomState) -> np.ndarray:
    """Up to `count` positions of positive weight, without replacement."""
    possible = np.flatnonzero(weights)
    waits = rng.standard_exponential(len(possible)) / weights[possible]
    return possible[np.argsort(waits)[:count]]


def _dealt(people: int, size: int) -> np.ndarray:
    """Each person's place, when they are dealt into equal places of about `size`."""
    return np.arange(people) % max(round(people / size), 1)


def _filled(sizes: np.ndarray, people: int) -> np.ndarray:
    """Each person's place, when places of these sizes fill in turn."""
    return np.searchsorted(np.cumsum(sizes), np.arange(people), side="right")
