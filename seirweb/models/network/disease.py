"""The stages of the paper's Figure 1, and how R0 and the contact weights become a daily risk."""

from typing import NamedTuple

import numpy as np

from seirweb.models.network.population import OLDEST

STAGES = ("S", "L", "I1", "I1c", "I2", "H", "R", "D")
FLOWS = (
    ("S", "L"),
    ("L", "R"),
    ("L", "I1"),
    ("L", "I2"),
    ("I1", "I1c"),
    ("I1", "R"),
    ("I1c", "R"),
    ("I2", "H"),
    ("H", "R"),
    ("H", "D"),
)
INFECTED, CLEARED, MILD, SEVERE, CARE, MILD_OVER, CARE_OVER, ADMITTED, DISCHARGED, DIED = range(10)

# Shares of reported US cases, by the lower bounds in CDC COVID-19 Response Team, "Severe outcomes
# among patients with coronavirus disease 2019", MMWR 69(12).
_YEARS_IN_BAND = np.diff([0, 20, 45, 55, 65, 75, 85, OLDEST + 1])
HOSPITALISED_BY_AGE = np.repeat([0.016, 0.143, 0.212, 0.205, 0.286, 0.305, 0.313], _YEARS_IN_BAND)
FATAL_BY_AGE = np.repeat([0.0, 0.001, 0.005, 0.014, 0.027, 0.043, 0.104], _YEARS_IN_BAND)


class Course(NamedTuple):
    """Each stage lasts a geometric number of days with the mean given, which is 1 or more."""

    latent: float
    mild: float  # I1, for those who never seek care
    before_care: float  # I1, for those who do
    in_care: float  # I1c
    before_hospital: float  # I2
    before_discharge: float  # H
    before_death: float  # H
    asymptomatic: float
    seeks_care: float  # of the mildly ill
    care_infectivity: float  # at most 1, as is the next
    severe_infectivity: float
    severe: np.ndarray  # of the symptomatic, by year of age
    fatal: np.ndarray  # of those admitted, by year of age


def outcomes_by_age(
    asymptomatic: float, hospital_factor: float, death_factor: float
) -> tuple[np.ndarray, np.ndarray]:
    """The share of the symptomatic admitted, and of the admitted who die, by year of age."""
    severe = np.minimum(hospital_factor * HOSPITALISED_BY_AGE, 1)
    return severe, np.minimum(death_factor * FATAL_BY_AGE / ((1 - asymptomatic) * severe), 1)


def stocks(flows: np.ndarray, *stages: str) -> np.ndarray:
    """The change since the start in the people in these stages, from (days, ..., FLOWS) moves."""
    signs = np.array([(target in stages) - (origin in stages) for origin, target in FLOWS])
    return np.cumsum(flows @ signs, axis=0)


def transmissibility(hazard: np.ndarray, course: Course, severe: float) -> np.ndarray:
    """The chance that an infected person ever infects one contact, at each daily `hazard`."""

    def escape(days: float, infectivity: float = 1.0) -> np.ndarray:
        daily = np.exp(-hazard * infectivity)  # q, the chance of escaping for one day
        return daily / (days - (days - 1) * daily)  # the mean of qⁿ, for a geometric n

    cared_for = escape(course.before_care) * escape(course.in_care, course.care_infectivity)
    mild = course.seeks_care * cared_for + (1 - course.seeks_care) * escape(course.mild)
    gravely = escape(course.before_hospital, course.severe_infectivity)
    return (1 - course.asymptomatic) * (1 - (1 - severe) * mild - severe * gravely)
