"""A synthetic season that our model cannot describe: linked regions, and two strains.

Each region has the stored season's groups, ages and vaccination. An infection with one strain
makes a share of people immune to the other.
"""

from dataclasses import dataclass

import numpy as np

from seirweb.studies.multipop.run.conditions import conditions_of, secondary_cases
from seirweb.studies.multipop.scenario import Scenario

REGIONS, STRAINS, STEPS_A_DAY = 6, 2, 8
_SEED = 1e-4  # the share of a region that is infected when a strain arrives
_MIDWINTER = 120  # days from the start, by when vaccination is all but done


@dataclass(frozen=True)
class World:
    """K strains, R regions, G groups."""

    shares: np.ndarray  # (R,) of all people
    travel: float  # the share of contacts made at random across regions
    cross_immunity: float
    rt: np.ndarray  # (days, K, R, G)
    arrivals: np.ndarray  # (K, R) days
    severity: np.ndarray  # (G,) factors


def drawn(scenario: Scenario, rng: np.random.Generator) -> World:
    days, groups = np.arange(scenario.days), len(scenario.groups)
    winter = 1 + 0.15 * (np.cos(2 * np.pi * (days - rng.uniform(100, 150)) / 365) - 1)
    strains = rng.uniform([1.15, 1.1], [1.35, 1.25])[:, None, None]
    places = rng.lognormal(0, 0.05, (STRAINS, REGIONS, 1)) * rng.uniform(0.95, 1.1, groups)
    usual = secondary_cases(conditions_of(scenario), np.array([_MIDWINTER]))[0]
    return World(
        shares=rng.dirichlet(np.full(REGIONS, 3)),
        travel=float(np.exp(rng.uniform(np.log(0.01), np.log(0.1)))),
        cross_immunity=rng.uniform(0.1, 0.5),
        rt=winter[:, None, None, None] * strains * places / usual,
        arrivals=rng.integers([[10], [60]], [[60], [120]], (STRAINS, REGIONS)),
        severity=rng.lognormal(0, 0.3, groups),
    )


def admissions(world: World, scenario: Scenario) -> np.ndarray:
    """Admissions to date, (days, G, 11), with the scenario's vaccine and cut in contacts."""
    conditions, disease, step = conditions_of(scenario), scenario.disease, 1 / STEPS_A_DAY
    coupling = conditions.mixing[0] * conditions.population / conditions.population[:, None]
    chance = world.severity[:, None] * (
        conditions.severe_by_age * disease.severe
        + conditions.hospital_share * conditions.fatal_by_age * scenario.groups[0].cfr
    )
    susceptible = np.tile(conditions.ages, (STRAINS, REGIONS, 1, 1))
    exposed, infectious = np.zeros_like(susceptible), np.zeros_like(susceptible)
    waiting, admitted = (
        np.zeros_like(conditions.ages),
        np.zeros((scenario.days, *conditions.ages.shape)),
    )
    for day, kept in enumerate(_contacts_kept(scenario)[:-1]):
        susceptible *= conditions.staying[day]
        seeded = _SEED * susceptible * (world.arrivals == day)[..., None, None]
        susceptible, exposed = susceptible - seeded, exposed + seeded
        admitted[day + 1] = admitted[day]
        for _ in range(STEPS_A_DAY):
            anywhere = np.einsum("r,krga->kga", world.shares, infectious)
            met = coupling @ ((1 - world.travel) * infectious + world.travel * anywhere[:, None])
            force = np.einsum("gab,krgb->krga", conditions.contacts[0], met)
            force *= step * kept * world.rt[day][..., None] / disease.infectious
            infected = force * susceptible
            onsets = step * exposed / disease.incubation
            removals = step * infectious / disease.infectious
            entering = step * waiting / disease.to_hospital
            susceptible = susceptible - infected - world.cross_immunity * force[::-1] * susceptible
            exposed, infectious = exposed + infected - onsets, infectious + onsets - removals
            ill = (
                np.einsum("r,krga->ga", world.shares, removals) * chance * conditions.severity[day]
            )
            waiting += ill - entering
            admitted[day + 1] += entering
    return admitted * conditions.population[:, None]


def _contacts_kept(scenario: Scenario) -> np.ndarray:
    kept = np.ones(scenario.days)
    if scenario.what_if and (cut := scenario.what_if.intervention).start and cut.end:
        kept[scenario.day(cut.start) : scenario.day(cut.end) + 1] = 1 - cut.strength
    return kept
