"""The equations, compiled. Compartments hold people; G groups, M members."""

from typing import NamedTuple

import numba
import numpy as np

from seirweb.models.compiling import CACHE

# Two tiers of immunity. The same eight compartments follow at COMPLYING, for those who comply.
S1, E1, I1, R1, S2, E2, I2, R2 = range(8)
COMPLYING = 8
# Two stages lie between the end of infectiousness and death.
ILL, DYING, DEAD = 16, 17, 18
PEOPLE = 19  # The compartments before this one add up to the population. The rest are tallies.
INFECTED, PENDING, SURFACED = 19, 20, 21  # ever; not yet due for reporting; ever due
SIZE = 22

_MOST_FORCE = 1.5  # a day: keeps a one-day step stable for a prior's wildest members


class Disease(NamedTuple):
    """Mean durations in days, each at least 1, and fractions."""

    latent: float
    infectious: float
    immunity: float
    to_report: float
    to_death: float
    reinfection_risk: float  # as a share of a first infection's, as is the next
    reinfection_fatality: float
    compliance_efficacy: float


@numba.njit(nogil=True, cache=CACHE, error_model="numpy")
def advance(
    state: np.ndarray,  # (M, G, SIZE), changed in place
    disease: Disease,
    population: np.ndarray,  # (G,)
    contacts: np.ndarray,  # (days, G, G) of a person in the row's group with the column's
    vaccination: np.ndarray,  # (days, G), the rate at which the eligible become immune
    transmission: np.ndarray,  # (M, G), the risk from one infectious contact
    fatality: np.ndarray,  # (M, G), deaths per first infection
    leaving: np.ndarray,  # (M,), the rate at which people stop complying
) -> None:
    """Classic Runge-Kutta, one step a day. Nothing is checked: call it through `solver`."""
    groups = len(population)
    work = np.empty((3, groups, SIZE))
    trial, slope, total = work[0], work[1], work[2]
    prevalence = np.empty(groups)
    let_through = 1.0 - disease.compliance_efficacy
    for member in range(len(state)):
        y = state[member]
        for day in range(len(contacts)):
            for g in range(groups):
                for c in range(SIZE):
                    trial[g, c] = total[g, c] = y[g, c]
            for stage in range(4):
                for g in range(groups):
                    shielded = trial[g, COMPLYING + I1] + trial[g, COMPLYING + I2]
                    spreading = trial[g, I1] + trial[g, I2] + let_through * shielded
                    prevalence[g] = spreading / population[g]  # I / N
                for g in range(groups):
                    met = 0.0
                    for alter in range(groups):
                        met += contacts[day, g, alter] * prevalence[alter]
                    # The force of infection: λ_g = transmission × Σ contacts(g, alter) × I / N.
                    force = min(transmission[member, g] * met, _MOST_FORCE)
                    rates = (force, vaccination[day, g], fatality[member, g], leaving[member])
                    _derivative(trial, slope, g, disease, rates)
                weight = 1 / 3 if stage == 1 or stage == 2 else 1 / 6
                reach = 0.5 if stage < 2 else 1.0
                for g in range(groups):
                    for c in range(SIZE):
                        total[g, c] += weight * slope[g, c]
                        trial[g, c] = y[g, c] + reach * slope[g, c]
            for g in range(groups):
                for c in range(SIZE):
                    y[g, c] = total[g, c]


@numba.njit(inline="always")
def _derivative(
    y: np.ndarray, dy: np.ndarray, g: int, disease: Disease, rates: tuple[float, ...]
) -> None:
    """Group g's rates of change, into `dy`. Both `y` and `dy` are (G, SIZE)."""
    force, vaccination, fatality, leaving = rates
    onset, recovery, waning = 1 / disease.latent, 1 / disease.infectious, 1 / disease.immunity
    infected = onsets = fatal = 0.0
    for at in (0, COMPLYING):
        risk = force * (1.0 - disease.compliance_efficacy) if at else force
        s1, e1, i1, r1 = y[g, at + S1], y[g, at + E1], y[g, at + I1], y[g, at + R1]
        s2, e2, i2, r2 = y[g, at + S2], y[g, at + E2], y[g, at + I2], y[g, at + R2]
        first, again = risk * s1, risk * disease.reinfection_risk * s2  # infections, reinfections
        fatal1 = fatality * recovery * i1  # those leaving I1 who will die
        fatal2 = fatality * disease.reinfection_fatality * recovery * i2  # and those leaving I2
        dy[g, at + S1] = -first - vaccination * s1  # never infected or protected
        dy[g, at + E1] = first - onset * e1  # latent in a first infection
        dy[g, at + I1] = onset * e1 - recovery * i1  # infectious
        dy[g, at + R1] = recovery * i1 - fatal1 - (waning + vaccination) * r1  # immune after it
        dy[g, at + S2] = waning * (r1 + r2) - again - vaccination * s2  # immunity has waned
        dy[g, at + E2] = again - onset * e2  # latent in a reinfection
        dy[g, at + I2] = onset * e2 - recovery * i2  # infectious again
        # Immune after a reinfection or a vaccine.
        dy[g, at + R2] = recovery * i2 - fatal2 - waning * r2 + vaccination * (s1 + r1 + s2)
        infected += first + again
        onsets += onset * (e1 + e2)
        fatal += fatal1 + fatal2
    for c in range(COMPLYING):
        left = leaving * y[g, COMPLYING + c]  # People stop complying, whatever their health.
        dy[g, c] += left
        dy[g, COMPLYING + c] -= left
    decline, surfaced = 2 / disease.to_death, y[g, PENDING] * (1 / disease.to_report)
    dy[g, ILL] = fatal - decline * y[g, ILL]  # the first half of the time to death
    dy[g, DYING] = decline * (y[g, ILL] - y[g, DYING])  # the second half
    dy[g, DEAD] = decline * y[g, DYING]  # deaths so far
    dy[g, INFECTED] = infected  # infections so far
    dy[g, PENDING] = onsets - surfaced  # became infectious, and not yet due for reporting
    dy[g, SURFACED] = surfaced  # cases so far, were every infection reported
