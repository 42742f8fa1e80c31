"""The yardstick: the network model as it is usually written, one sparse product a layer and day."""

import numpy as np
from scipy import sparse

from seirweb.models.network.contacts import LAYER_COUNT, WORK, Network
from seirweb.models.network.disease import Course
from seirweb.models.network.kernel import ESSENTIAL, Conditions

S, L, MILD, BEFORE_CARE, IN_CARE, SEVERE, REMOVED = range(7)


def layers_of(network: Network) -> list[sparse.csr_array]:
    size, weights = network.population.size, np.ones(len(network.neighbours), dtype=np.float32)
    parts = (weights, network.neighbours, network.offsets.astype(np.int32))
    every = sparse.csr_array(parts, shape=(size * LAYER_COUNT, size))
    return [every[layer::LAYER_COUNT] for layer in range(LAYER_COUNT)]


def infections(
    network: Network,
    layers: list[sparse.csr_array],
    course: Course,
    conditions: Conditions,
    seed: int,
) -> np.ndarray:
    """New infections each day. It skips closed layers, and follows nobody into hospital."""
    rng, people = np.random.default_rng(seed), network.population
    stage = np.zeros(people.size, dtype=np.int8)
    lowered = (course.care_infectivity, course.severe_infectivity)
    infectivity = np.array([0, 0, 1, 1, *lowered, 0], dtype=np.float32)
    stays = (course.latent, course.mild, course.before_care, course.in_care, course.before_hospital)
    leaving = np.array([0, *(1 / days for days in stays), 0])
    is_essential = np.append(conditions.essential, False)[people.workplace]

    def onset(ill: np.ndarray) -> np.ndarray:
        severe, cared = rng.random((2, len(ill)))
        mild = np.where(cared < course.seeks_care, BEFORE_CARE, MILD)
        return np.where(severe < course.severe[people.age[ill]], SEVERE, mild)

    first = rng.choice(network.present, conditions.latent + conditions.infectious, replace=False)
    stage[first] = L
    stage[first[: conditions.infectious]] = onset(first[: conditions.infectious])
    new = []
    for levels in conditions.levels.T:
        shedding, force = infectivity[stage], np.zeros(people.size, dtype=np.float32)
        for layer, matrix in enumerate(layers):
            level = (
                np.where(is_essential, *levels[[ESSENTIAL, WORK]])
                if layer == WORK
                else levels[layer]
            )
            if np.any(level):
                force += conditions.hazards[layer] * level * (matrix @ shedding)
        exposed = np.flatnonzero((force > 0) & (stage == S))
        caught = exposed[rng.standard_exponential(len(exposed)) < force[exposed]]
        stage[caught] = L
        new.append(len(caught))

        ill = np.flatnonzero((stage != S) & (stage != REMOVED))
        moving = ill[rng.random(len(ill)) < leaving[stage[ill]]]
        falls_ill = (stage[moving] == L) & (rng.random(len(moving)) >= course.asymptomatic)
        after = np.where(stage[moving] == BEFORE_CARE, IN_CARE, REMOVED)
        stage[moving] = np.where(falls_ill, onset(moving), after)
    return np.array(new)
