"""What all of a scenario's members share, as the solver takes it. T days, G groups."""

import numpy as np

from seirweb.models.multipop import ages, vaccine
from seirweb.models.multipop.kernel import BANDS, Conditions
from seirweb.studies.multipop.scenario import Scenario


def conditions_of(scenario: Scenario) -> Conditions:
    people = scenario.populations
    shares = people / people.sum(axis=1, keepdims=True)
    contacts = scenario.contact_matrices
    # Dividing a what-if by its own mean would cancel the very change that it makes.
    renormalise = scenario.what_if and scenario.what_if.renormalise
    normal = contacts if renormalise else scenario.baseline.contact_matrices
    # One curve by age for every group, anchored to the region, so that age structure counts.
    region = np.broadcast_to(people.sum(axis=0), people.shape)
    conditions = Conditions(
        population=people.sum(axis=1),
        ages=shares,
        contacts=contacts / np.maximum(ages.contact_divisor(normal, shares), 1e-9),
        mixing=scenario.mixing.matrices(people.sum(axis=1)),
        period=np.searchsorted(scenario.turns, np.arange(scenario.days), side="right"),
        severe_by_age=ages.anchored(np.array(scenario.severity.severe), region),
        fatal_by_age=ages.anchored(np.array(scenario.severity.fatal), region),
        hospital_share=scenario.disease.hospital_share,
    )
    return _protected(conditions, scenario, scenario)


def directly_protected(scenario: Scenario, vaccinated_as: Scenario) -> Conditions:
    """The scenario's own spread, with the severe illness that another's vaccination would leave."""
    return _protected(conditions_of(scenario), scenario, vaccinated_as)


def coverage_of(scenario: Scenario) -> np.ndarray:
    """The share vaccinated by the end of the roll-out: (G, 11)."""
    coverage = np.array([group.vaccinated for group in scenario.groups])
    plan = scenario.vaccination
    if not (plan and plan.extra_doses):
        return coverage
    first = plan.first_groups
    place = np.array([first.index(n) if n in first else len(first) for n in scenario.names])
    turn = BANDS * place[:, None] - np.arange(BANDS) * plan.oldest_first
    return vaccine.with_doses(coverage, scenario.populations, plan.extra_doses, turn)


def extra_doses_given(scenario: Scenario) -> float:
    """A what-if's extra doses beyond its baseline's, less any for which coverage has no room."""

    def given(each: Scenario) -> float:
        added = coverage_of(each) - [group.vaccinated for group in each.groups]
        return float((added * each.populations).sum())

    return given(scenario) - given(scenario.baseline)


def secondary_cases(conditions: Conditions, days: np.ndarray) -> np.ndarray:
    """The infections per case at R_t(n) = 1 on these days, had there been no epidemic."""
    spared = np.cumprod(conditions.staying, axis=0) if len(conditions.staying) else None
    found = []
    for day in days:
        period, size = conditions.period[day], conditions.ages.size
        susceptible = conditions.ages if spared is None else conditions.ages * spared[day]
        matrix = np.einsum(
            "ni,nij,nm->nimj", susceptible, conditions.contacts[period], conditions.mixing[period]
        )
        found.append(np.abs(np.linalg.eigvals(matrix.reshape(size, size))).max())
    return np.array(found)


def _protected(conditions: Conditions, spreading: Scenario, ailing: Scenario) -> Conditions:
    if not (spreading.disease.immune or spreading.vaccination or ailing.vaccination):
        return conditions
    disease, days = spreading.disease, np.arange(spreading.days) + 0.5
    # The kernel applies severity at the end of the infectious period.
    infected_on = days - disease.incubation - disease.infectious
    return conditions._replace(
        staying=vaccine.staying((1 - disease.immune) * _left(spreading, "against_infection", days)),
        severity=_left(ailing, "against_severe", infected_on)
        / _left(spreading, "against_infection", infected_on),
    )


def _left(scenario: Scenario, effectiveness: str, days: np.ndarray) -> np.ndarray:
    """The share of the risk that vaccination leaves on these days of the run: (T, G, 11)."""
    plan = scenario.vaccination
    if plan is None:
        return np.ones((len(days), len(scenario.groups), BANDS))
    protected = plan.protected(days - scenario.day(plan.start))[:, None, None]
    return 1 - protected * coverage_of(scenario) * getattr(plan, effectiveness)
