"""Who meets whom: the static network of the paper's sections 2.1.1 and 2.1.2."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numba import njit

from seirweb.models.compiling import CACHE
from seirweb.models.network.draws import branch, uniform, uniforms
from seirweb.models.network.population import NOWHERE, Population

LAYERS = ("household", "quarters", "school", "work", "casual")
HOUSEHOLD, QUARTERS, SCHOOL, WORK, CASUAL = range(len(LAYERS))
LAYER_COUNT = len(LAYERS)
FEWEST, MOST = 10, 50
_ROUNDS = 12


@dataclass(frozen=True, eq=False)
class Network:
    """Contacts are mutual. With row = person × LAYER_COUNT + layer, a person's contacts in a
    layer are `neighbours[offsets[row]:offsets[row + 1]]`."""

    population: Population
    offsets: np.ndarray  # uint32
    neighbours: np.ndarray  # int32
    present: np.ndarray  # everyone but the residents of closed dormitories

    @property
    def degrees(self) -> np.ndarray:
        """Each person's number of contacts, (people, layers)."""
        return np.diff(self.offsets).reshape(-1, LAYER_COUNT)

    @cached_property
    def mean_degrees(self) -> np.ndarray:
        return self.degrees.sum(axis=0) / len(self.present)

    @cached_property
    def workplaces(self) -> np.ndarray:
        return np.arange(self.population.workplace.max() + 1)

    @cached_property
    def own_jobs(self) -> np.ndarray:
        return np.arange(self.population.size, dtype=np.int32)


def build(population: Population, seed: int, *, dormitories_open: bool = False) -> Network:
    """Everyone meets in a place of up to MOST people; in a larger one each has FEWEST to MOST.

    Casual contacts treat the county as one place, which residents of institutions never visit.
    """
    away = population.in_dormitory & (not dormitories_open)
    goes_out = (population.quarters == NOWHERE) | population.in_dormitory
    places = [
        np.where(away, NOWHERE, place)
        for place in (
            population.household,
            population.quarters,
            population.school,
            population.workplace,
            np.where(goes_out, 0, NOWHERE),
        )
    ]
    wanted = np.column_stack([_wanted(place, seed, layer) for layer, place in enumerate(places)])
    offsets = np.zeros(wanted.size + 1, dtype=np.uint32)
    np.cumsum(wanted, dtype=np.uint32, out=offsets[1:])
    neighbours = np.empty(offsets[-1], dtype=np.int32)
    made = np.zeros(wanted.size, dtype=np.uint8)
    for layer, place in enumerate(places):
        members = np.argsort(place, kind="stable")
        starts = np.searchsorted(place[members], np.arange(place.max() + 2))
        _link(members * LAYER_COUNT + layer, starts, seed, offsets, neighbours, made)
    _close_gaps(offsets, neighbours, made)
    return Network(population, offsets, neighbours[: offsets[-1]], np.flatnonzero(~away))


def _wanted(place: np.ndarray, seed: int, layer: int) -> np.ndarray:
    size = np.where(place == NOWHERE, 1, np.bincount(place + 1)[place + 1])
    drawn = FEWEST + (MOST - FEWEST + 1) * uniforms(seed, layer, np.arange(len(place)))
    return np.where(size > MOST, drawn, size - 1).astype(np.uint8)


@njit(nogil=True, cache=CACHE)
def _link(
    rows: np.ndarray,
    starts: np.ndarray,
    seed: int,
    offsets: np.ndarray,
    neighbours: np.ndarray,
    made: np.ndarray,
) -> None:
    for place in range(len(starts) - 1):
        members = rows[starts[place] : starts[place + 1]]
        if len(members) <= MOST:
            for first in range(len(members)):
                for second in range(first):
                    _join(members[first], members[second], offsets, neighbours, made)
            continue
        key = branch(branch(np.uint64(1), seed), members[0])
        while not _pair_at_random(members, key, offsets, neighbours, made):
            key = branch(key, _ROUNDS)


@njit(nogil=True, cache=CACHE)
def _pair_at_random(
    members: np.ndarray,
    key: np.uint64,
    offsets: np.ndarray,
    neighbours: np.ndarray,
    made: np.ndarray,
) -> bool:
    """The configuration model: shuffle the wanted contacts' ends and join them two by two.

    Ends that would join someone to themselves, or a pair twice, go into the next round. The few
    left after the last are dropped, unless that leaves anyone under FEWEST.
    """
    count = 0
    for row in members:
        made[row] = 0
        count += offsets[row + 1] - offsets[row]
    ends = np.empty(count, dtype=np.int32)
    count = 0
    for row in members:
        for _ in range(offsets[row], offsets[row + 1]):
            ends[count] = row
            count += 1
    for attempt in range(_ROUNDS):
        shuffle = branch(key, attempt)
        for last in range(count - 1, 0, -1):
            other = int(uniform(shuffle, last) * (last + 1))
            ends[last], ends[other] = ends[other], ends[last]
        left = count % 2
        for position in range(left, count, 2):
            first, second = np.int64(ends[position]), np.int64(ends[position + 1])
            if _are_strangers(first, second, offsets, neighbours, made):
                _join(first, second, offsets, neighbours, made)
            else:
                ends[left], ends[left + 1] = first, second
                left += 2
        count = left
    fewest = MOST
    for row in members:
        fewest = min(fewest, made[row])
    return fewest >= FEWEST


@njit(inline="always")
def _are_strangers(
    first: int, second: int, offsets: np.ndarray, neighbours: np.ndarray, made: np.ndarray
) -> bool:
    known = first == second
    for position in range(offsets[first], offsets[first] + made[first]):
        known |= neighbours[position] == second // LAYER_COUNT
    return not known


@njit(inline="always")
def _join(
    first: int, second: int, offsets: np.ndarray, neighbours: np.ndarray, made: np.ndarray
) -> None:
    neighbours[offsets[first] + made[first]] = second // LAYER_COUNT
    neighbours[offsets[second] + made[second]] = first // LAYER_COUNT
    made[first] += 1
    made[second] += 1


@njit(nogil=True, cache=CACHE)
def _close_gaps(offsets: np.ndarray, neighbours: np.ndarray, made: np.ndarray) -> None:
    filled = 0
    for row in range(len(made)):
        start = np.int64(offsets[row])
        offsets[row] = filled
        for position in range(start, start + made[row]):
            neighbours[filled] = neighbours[position]
            filled += 1
    offsets[-1] = filled
