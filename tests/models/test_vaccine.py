"""Vaccination in the kernel, against a model that does give the vaccinated compartments."""

from datetime import timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.integrate import solve_ivp

from seirweb.models.multipop import vaccine
from seirweb.models.multipop.solver import solve, solve_by_age
from seirweb.studies.edits import edited
from seirweb.studies.multipop.fit import prior
from seirweb.studies.multipop.regions import lookup
from seirweb.studies.multipop.run.conditions import conditions_of, coverage_of, directly_protected
from seirweb.studies.multipop.run.forward import members_of
from seirweb.studies.multipop.scenario import disease_files

DAYS, RT = 150, 2.3
PEOPLE = (
    "susceptible", "exposed", "infectious", "quarantined", "hospitalised", "care_home", "recovered",
    "deaths", "immune",
)  # fmt: skip


def season(**changes):
    """A wave amid the roll-out of a vaccine that does more against severe illness."""
    toy = lookup.load("toy-70-30")
    course = {"exposed": 300, "infectious": 200, "rt": [RT] * DAYS}
    frame = {"lockdown": None, "reopening": None, "end": toy.start + timedelta(DAYS - 1)}
    toy = edited(toy, frame | {f"groups.{n}.course": course for n in (0, 1)})
    own = {"vaccination.start": toy.start - timedelta(20), "groups.1.coverage": 0.2}
    own["vaccination.against_severe"] = np.linspace(0.9, 0.5, 11).tolist()
    return edited(disease_files.find("influenza").applied(toy), own | changes)


def run(scenario, conditions=None):
    members = members_of(scenario, prior.given(scenario, 1, np.random.default_rng(0)))
    return solve(conditions or conditions_of(scenario), members), members


def with_compartments(scenario, members):
    """Running totals of infections and of those bound for hospital, each (days, groups)."""
    conditions, plan, disease = conditions_of(scenario), scenario.vaccination, scenario.disease
    coverage, stops = coverage_of(scenario), np.array(plan.against_infection)
    milder = (1 - np.array(plan.against_severe)) / (1 - stops)
    chance = conditions.severe_by_age * members.severe
    chance = chance + disease.hospital_share * conditions.fatal_by_age * members.cfr
    coupling = conditions.mixing[0] * conditions.population / conditions.population[:, None]

    def covered(day):
        return coverage * plan.protected(day - scenario.day(plan.start))

    def slope(day, flat):
        unvaccinated, failed, exposed, infectious, _, _ = flat.reshape(6, 2, 11)
        met = np.einsum("nij,nj->ni", conditions.contacts[0], coupling @ infectious)
        force = RT / disease.infectious * met
        dosed = unvaccinated * (covered(day + 1e-4) - covered(day)) / 1e-4 / (1 - covered(day))
        new, onset = force * (unvaccinated + failed), exposed / disease.incubation
        return np.ravel(
            [
                -force * unvaccinated - dosed,
                dosed * (1 - stops) - force * failed,
                new - onset,
                onset - infectious / disease.infectious,
                new,
                chance * force * (unvaccinated + milder * failed),
            ]
        )

    exposed, infectious = (
        np.tile(each / 11 / conditions.population[:, None], 11)
        for each in (members.exposed, members.infectious)
    )
    seeds = exposed + infectious
    free = (conditions.ages - seeds) * (1 - disease.immune)
    first = [free * (1 - covered(0)), free * covered(0) * (1 - stops), exposed, infectious, seeds]
    solved = solve_ivp(
        slope,
        (0, DAYS - 1),
        np.ravel([*first, chance * seeds]),
        t_eval=range(DAYS),
        rtol=1e-8,
        atol=1e-12,
    )
    return (
        solved.y.T.reshape(DAYS, 6, 2, 11)[:, 4:].sum(axis=-1).swapaxes(0, 1)
        * conditions.population
    )


def test_the_kernel_agrees_with_solve_ivp():
    scenario = season()
    runs, members = run(scenario)
    infections, admissions = with_compartments(scenario, members)
    assert 0.05 < infections[-1].sum() / scenario.populations.sum() < 0.5
    assert infections[-1].sum() - infections[-15].sum() < 1e-3 * infections[-1].sum()
    assert_allclose(runs["infections"][..., 0], infections, rtol=2e-3)
    assert_allclose(runs["admissions"][-1, :, 0], admissions[-1], rtol=5e-3)


def test_people_are_conserved():
    scenario = season()
    runs, _ = run(scenario)
    everyone = sum(runs[name] for name in PEOPLE)[..., 0]
    assert_allclose(everyone, np.tile(scenario.populations.sum(axis=1), (DAYS, 1)), rtol=1e-5)
    assert (np.diff(runs["immune"], axis=0) >= 0).all()
    assert (runs["immune"][-1] > 1.1 * runs["immune"][0]).all()


def test_a_vaccine_that_nobody_takes_changes_no_bit():
    unused = season(**{"groups.0.coverage": 0, "groups.1.coverage": 0, "disease.immune": 0})
    none = edited(unused, {"vaccination": None})
    assert (len(conditions_of(unused).staying), len(conditions_of(none).staying)) == (DAYS, 0)
    for name, values in run(unused)[0].items():
        assert_array_equal(values, run(none)[0][name])


def test_direct_protection_prevents_coverage_times_effectiveness_in_each_band():
    scenario = season(**{"vaccination.start": "2019-01-01"})
    nobody = edited(scenario, {"groups.0.coverage": 0, "groups.1.coverage": 0})
    members = run(scenario)[1]
    with_it, without = (
        solve_by_age(directly_protected(scenario, each), members, ["admissions"])[1]["admissions"]
        for each in (scenario, nobody)
    )
    expected = coverage_of(scenario) * scenario.vaccination.against_severe
    assert_allclose(1 - (with_it / without)[..., 0], expected, atol=1e-3)


@given(st.integers(0, 1000), st.floats(0, 1.2))
def test_extra_doses_are_all_given_in_turn_until_there_is_no_room(seed, share):
    rng = np.random.default_rng(seed)
    coverage, people = rng.random((3, 11)), rng.integers(0, 1000, (3, 11)).astype(float)
    turn = rng.integers(0, 4, (3, 11))
    room = (np.maximum(vaccine.MOST_COVERAGE - coverage, 0) * people).sum()
    after = vaccine.with_doses(coverage, people, share * room, turn)
    assert ((after - coverage) * people).sum() == pytest.approx(min(share, 1) * room, abs=1e-6)
    assert (after <= np.maximum(coverage, vaccine.MOST_COVERAGE) + 1e-12).all()
    last_served = turn[after > coverage].max(initial=0)
    assert (after[turn < last_served] >= vaccine.MOST_COVERAGE - 1e-12).all()
