"""One run of the epidemic, at a cost that follows the infections and not the network's size.

On each day, an infectious person infects a contact with probability 1 − exp(−hazard × level ×
infectivity). Rather than toss that coin for every contact and day, the kernel draws the moments of
a Poisson process at the layer's full hazard, gives each to a contact at random and keeps it with
probability level × infectivity. The law is the same. The draws do not depend on the levels, so
runs of one seed under two policies share them.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from seirweb.models.compiling import CACHE
from seirweb.models.network.contacts import LAYER_COUNT, WORK, Network
from seirweb.models.network.disease import (
    ADMITTED,
    CARE,
    CARE_OVER,
    CLEARED,
    DIED,
    DISCHARGED,
    FLOWS,
    INFECTED,
    MILD,
    MILD_OVER,
    SEVERE,
    Course,
)
from seirweb.models.network.draws import branch, uniform

NEVER = np.iinfo(np.int16).max
ESSENTIAL = LAYER_COUNT  # the row of `levels` for essential workplaces
IMPORTED = LAYER_COUNT  # the route of the first cases
_COURSE_STREAM = LAYER_COUNT
_BATCH = 512


class Conditions(NamedTuple):
    hazards: np.ndarray  # (layers,) per contact and day, before any closure
    levels: np.ndarray  # (layers and ESSENTIAL, days) from 0 to 1
    essential: np.ndarray  # (workplaces,) bool
    jobs: np.ndarray  # (people,) whose place at work each one takes; exchanges are mutual
    latent: int  # people on the first day, as is the next
    infectious: int


class Outbreak(NamedTuple):
    flows: np.ndarray  # (days, groups, FLOWS) people who make each move
    infected_on: np.ndarray  # (people,) the day, or NEVER
    route: np.ndarray  # (people,) the layer, or IMPORTED


class _Spells(NamedTuple):
    people: np.ndarray
    onset: np.ndarray  # the first infectious day
    fall: np.ndarray  # the day from which infectivity is `lowered`
    end: np.ndarray  # the first day after
    lowered: np.ndarray


def simulate(network: Network, course: Course, conditions: Conditions, seed: int) -> Outbreak:
    people = network.population
    # The kernel checks no bounds.
    if conditions.latent + conditions.infectious > len(network.present):
        raise ValueError("more first cases than residents")
    if (len(conditions.essential), len(conditions.jobs)) != (len(network.workplaces), people.size):
        raise ValueError("the conditions are another population's")
    outbreak = Outbreak(
        # A spare day takes the moves that fall after the end.
        np.zeros((conditions.levels.shape[1] + 1, len(people.names), len(FLOWS)), dtype=np.int32),
        np.full(people.size, NEVER, dtype=np.int16),
        np.full(people.size, IMPORTED, dtype=np.uint8),
    )
    links = (network.offsets, network.neighbours, people.workplace)
    _run(links, people.age, people.group, network.present, course, conditions, seed, outbreak)
    return outbreak._replace(flows=outbreak.flows[:-1])


@njit(nogil=True, cache=CACHE, error_model="numpy")
def _run(
    links: tuple[np.ndarray, np.ndarray, np.ndarray],
    age: np.ndarray,
    group: np.ndarray,
    present: np.ndarray,
    course: Course,
    conditions: Conditions,
    seed: int,
    outbreak: Outbreak,
) -> None:
    """Each day, take those whose infection falls due, and book all that will follow from it."""
    key = branch(np.uint64(2), seed)
    infected_on = outbreak.infected_on
    booked = np.empty(len(age) + 1, dtype=np.int32)  # infected on a day still to come
    due = np.empty(len(age), dtype=np.int32)
    count = _first_cases(present, conditions.latent + conditions.infectious, key, outbreak, due)
    waiting = 0
    # The first cases have a turn of their own, as some of them transmit on day 0.
    for turn in range(-1, conditions.levels.shape[1]):
        day, already_ill = max(turn, 0), conditions.infectious if turn < 0 else 0
        spells = _spells(due[:count], day, already_ill, age, group, course, key, outbreak.flows)
        for layer in range(LAYER_COUNT):
            if conditions.hazards[layer] and (
                layer == WORK or conditions.levels[layer, day:].any()
            ):
                for first in range(0, len(spells.people), _BATCH):
                    edges, days = _exposures(spells, first, layer, links, conditions, key)
                    waiting = _book(
                        edges, days, layer, links, conditions, outbreak, booked, waiting
                    )
        kept = count = 0
        for position in range(waiting):
            person = booked[position]
            is_next = infected_on[person] == turn + 1
            due[count] = booked[kept] = person
            count += is_next
            kept += not is_next
        waiting = kept


@njit(nogil=True, cache=CACHE)
def _first_cases(
    present: np.ndarray, count: int, key: np.uint64, outbreak: Outbreak, chosen: np.ndarray
) -> int:
    stream = branch(key, len(chosen))  # No person has this number.
    found = draw = 0
    while found < count:
        person = present[int(uniform(stream, draw) * len(present))]
        draw += 1
        if outbreak.infected_on[person] == NEVER:
            outbreak.infected_on[person] = 0
            chosen[found] = person
            found += 1
    return found


@njit(nogil=True, cache=CACHE, error_model="numpy")
def _spells(
    people: np.ndarray,
    day: int,
    already_ill: int,
    age: np.ndarray,
    group: np.ndarray,
    course: Course,
    key: np.uint64,
    flows: np.ndarray,
) -> _Spells:
    """Tally the whole illness of each person infected today, and give their infectious spells."""
    spells, lowered = np.empty((4, len(people)), dtype=np.int32), np.empty(len(people))
    latent, mild, before_care, in_care, before_hospital, before_discharge, before_death = [
        1 / math.log1p(-1 / mean) for mean in course[:7]
    ]
    severe, fatal, last = course.severe, course.fatal, len(flows) - 1
    count = 0
    for position in range(len(people)):
        person = people[position]
        luck, row = branch(branch(key, person), _COURSE_STREAM), group[person]
        flows[day, row, INFECTED] += 1  # S → L
        onset = day
        if position >= already_ill:
            onset += _days(latent, luck, 0)  # L lasts until onset
            if uniform(luck, 1) < course.asymptomatic:  # L → R, never infectious
                flows[min(onset, last), row, CLEARED] += 1
                continue
        if uniform(luck, 2) < severe[age[person]]:  # L → I2 → H → D or R
            fall, end = onset, onset + _days(before_hospital, luck, 3)
            dies = uniform(luck, 4) < fatal[age[person]]
            leaves = end + _days(before_death if dies else before_discharge, luck, 5)
            flows[min(leaves, last), row, DIED if dies else DISCHARGED] += 1
            begins, ends, lowered[count] = SEVERE, ADMITTED, course.severe_infectivity
        elif uniform(luck, 4) < course.seeks_care:  # L → I1 → I1c → R
            fall = onset + _days(before_care, luck, 3)
            end = fall + _days(in_care, luck, 5)
            flows[min(fall, last), row, CARE] += 1
            begins, ends, lowered[count] = MILD, CARE_OVER, course.care_infectivity
        else:  # L → I1 → R
            fall = end = onset + _days(mild, luck, 3)
            begins, ends, lowered[count] = MILD, MILD_OVER, 1.0
        flows[min(onset, last), row, begins] += 1
        flows[min(end, last), row, ends] += 1
        spells[0, count], spells[1, count] = person, onset
        spells[2, count], spells[3, count] = fall, min(end, last)
        count += 1
    return _Spells(spells[0, :count], spells[1], spells[2], spells[3], lowered)


@njit(inline="always")
def _days(scale: float, luck: np.uint64, draw: int) -> int:
    """A geometric number of days, for a `scale` of 1 / log(1 − 1 / mean)."""
    return 1 + int(scale * math.log(uniform(luck, draw)))


@njit(nogil=True, cache=CACHE, error_model="numpy")
def _exposures(
    spells: _Spells,
    first: int,
    layer: int,
    links: tuple[np.ndarray, np.ndarray, np.ndarray],
    conditions: Conditions,
    key: np.uint64,
) -> tuple[np.ndarray, np.ndarray]:
    """The places in `neighbours` and the days of a batch of spells' infectious contacts.

    Here and in `_book`, reads from large arrays have loops of their own and choices are arithmetic,
    so that the processor can wait for many reads at once.
    """
    batch, (offsets, _, workplace) = slice(first, first + _BATCH), links
    nodes = spells.people[batch]
    policies = np.full(len(nodes), layer)
    if layer == WORK:
        nodes = conditions.jobs[nodes]
        policies[np.append(conditions.essential, False)[workplace[nodes]]] = ESSENTIAL
    starts, degrees = np.empty((2, len(nodes)), dtype=np.int64)
    lucks = np.empty(len(nodes), dtype=np.uint64)
    for at in range(len(nodes)):
        row = nodes[at] * LAYER_COUNT + layer
        starts[at], degrees[at] = offsets[row], offsets[row + 1] - offsets[row]
        lucks[at] = branch(branch(key, nodes[at]), layer)

    moments = spells.onset[batch].astype(np.float64)
    gaps = 1 / (conditions.hazards[layer] * degrees)  # the mean days between a case's contacts
    fall, end, lowered = spells.fall[batch], spells.end[batch], spells.lowered[batch]
    active, levels = np.flatnonzero(degrees), conditions.levels
    edges, days = np.empty(4 * len(nodes), np.int64), np.empty(4 * len(nodes), np.int16)
    count, draw, left = 0, 0, len(active)
    while left:  # Each pass draws the next contact of everyone whose spell has not ended.
        if count + left > len(edges):
            edges, days = np.concatenate((edges, edges)), np.concatenate((days, days))
        kept = 0
        for position in range(left):
            who = active[position]
            moments[who] -= gaps[who] * math.log(uniform(lucks[who], draw))  # exponential wait
            active[kept] = who
            kept += moments[who] < end[who]
        left = kept
        for position in range(left):
            who = active[position]
            day = int(moments[who])
            infectivity = max(lowered[who], np.float64(day < fall[who]))
            edges[count] = starts[who] + int(uniform(lucks[who], draw + 1) * degrees[who])
            days[count] = day
            # The contact infects with probability level × infectivity.
            count += uniform(lucks[who], draw + 2) < levels[policies[who], day] * infectivity
        draw += 3
    return edges[:count], days[:count]


@njit(nogil=True, cache=CACHE)
def _book(
    edges: np.ndarray,
    days: np.ndarray,
    layer: int,
    links: tuple[np.ndarray, np.ndarray, np.ndarray],
    conditions: Conditions,
    outbreak: Outbreak,
    booked: np.ndarray,
    waiting: int,
) -> int:
    """Book each contact's infection, unless an earlier one is booked already."""
    infected_on, route = outbreak.infected_on, outbreak.route
    contacts = links[1][edges]
    if layer == WORK:
        contacts = conditions.jobs[contacts]
    for position in range(len(contacts)):
        person, day = contacts[position], days[position]
        before = infected_on[person]
        booked[waiting] = person
        waiting += before == NEVER
        route[person] += (day < before) * (layer - route[person])
        infected_on[person] = min(day, before)
    return waiting
