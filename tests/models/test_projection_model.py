from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, optimize

from seirweb.models.projection import kernel, starts
from seirweb.models.projection.kernel import Disease
from seirweb.models.projection.solver import Caution, Members, Setting, solve

DISEASE = Disease(3, 4, 182, 7, 14, 0.5, 0.25, 1.0)
NO_WANING = DISEASE._replace(immunity=1e12)
PEOPLE = np.array([1e6, 3e5])
CONTACTS = np.array([[6.0, 1.0], [4.0, 7.0]])


def run(
    disease=DISEASE, weeks=30, risk=0.06, comply=0.0, leaving=0.0, doses=0.0, seed=100.0, **more
):
    seeds = np.full((2, 1), seed)
    state = starts.from_tally(PEOPLE, starts.Tally(seeds, 0 * seeds, seeds, 0 * seeds), disease)
    days, each = 7 * weeks, np.ones((weeks, 2, 1))
    setting = Setting(disease, PEOPLE, np.tile(CONTACTS, (days, 1, 1)), np.full((days, 2), doses))
    state = starts.with_compliance(state, np.full((2, 1), comply))
    members = Members(state, risk * each, 0.01 * each, np.array([leaving]))
    return solve(setting, replace(members, **more))


@pytest.mark.parametrize("risk", [0.03, 0.1, 5.0])
def test_nobody_is_made_or_lost(risk):
    disease = DISEASE._replace(compliance_efficacy=0.7)
    state = run(disease, risk=risk, comply=0.4, leaving=0.01, doses=0.004).state
    np.testing.assert_allclose(state[0, :, : kernel.PEOPLE].sum(axis=1), PEOPLE, rtol=1e-12)
    assert state.min() >= 0


@pytest.mark.parametrize("comply", [0.0, 0.3])
def test_without_waning_the_final_size_is_the_classic_one(comply):
    found = run(NO_WANING, weeks=150, comply=comply, seed=0.01)
    growth = 0.06 * 4 * CONTACTS * (1 - comply)
    attack = optimize.fixed_point(lambda z: 1 - np.exp(-growth @ z), [0.9, 0.9])
    infected = found.infections.sum(axis=0)[:, 0]
    np.testing.assert_allclose(infected / PEOPLE, (1 - comply) * attack, rtol=1e-4)
    np.testing.assert_allclose(found.deaths.sum(axis=0)[:, 0], 0.01 * infected, rtol=1e-4)
    np.testing.assert_allclose(found.reportable.sum(axis=0)[:, 0], infected, rtol=1e-4)


def test_without_a_vaccine_or_waning_the_second_tier_stays_empty():
    assert run(NO_WANING).state[..., kernel.S2 : kernel.R2 + 1].max() < 1e-3
    assert run().state[..., kernel.S2 : kernel.R2 + 1].min() > 1


def test_full_compliance_stops_transmission_until_people_leave_it():
    assert run(comply=1.0).infections.sum() == 0
    leaving = run(comply=1.0, leaving=0.01, weeks=10, risk=0.0)
    np.testing.assert_allclose(starts.compliance_in(leaving.state), np.exp(-0.7), rtol=1e-5)
    assert run(comply=1.0, leaving=0.05).infections.sum() > 0


def test_compliance_that_blocks_nothing_changes_nothing():
    useless = DISEASE._replace(compliance_efficacy=0.0)
    np.testing.assert_allclose(run(useless, comply=0.6, leaving=0.01).deaths, run().deaths)


def test_the_equations_agree_with_an_adaptive_solver():
    def slope(_, flat):
        s1, e1, i1, r1, s2, e2, i2, r2, ill, dying, _dead = flat.reshape(11, 2)
        force = 0.06 * CONTACTS @ ((i1 + i2) / PEOPLE)
        return np.concatenate(
            [
                -(force + 0.002) * s1,
                force * s1 - e1 / 3,
                e1 / 3 - i1 / 4,
                0.99 * i1 / 4 - r1 / 182 - 0.002 * r1,
                (r1 + r2) / 182 - (force / 2 + 0.002) * s2,
                force / 2 * s2 - e2 / 3,
                e2 / 3 - i2 / 4,
                0.9975 * i2 / 4 - r2 / 182 + 0.002 * (s1 + r1 + s2),
                (0.01 * i1 + 0.0025 * i2) / 4 - ill / 7,
                (ill - dying) / 7,
                dying / 7,
            ]
        )

    start = np.zeros((11, 2))
    start[0], start[1], start[2] = PEOPLE - 100, 300 / 7, 400 / 7
    exact = integrate.solve_ivp(slope, (0, 140), start.ravel(), rtol=1e-9, atol=1e-9).y[:, -1]
    ours = run(weeks=20, doses=0.002).state[0].T[[*range(8), kernel.ILL, kernel.DYING, kernel.DEAD]]
    np.testing.assert_allclose(ours.ravel(), exact, rtol=1e-3)


def test_caution_flattens_a_wave():
    def peak(strength):
        caution = Caution(*np.array([[strength], [200.0], [50.0], [200.0]]))
        return run(caution=caution).infections.sum(axis=1).max()

    assert peak(0.0) == run().infections.sum(axis=1).max()
    assert peak(0.3) < peak(0.1) < peak(0.0)


def test_the_start_from_reports_is_the_abstracts():
    tally = starts.Tally(*(np.array([[value]]) for value in (5000.0, 20.0, 90_000.0, 700.0)))
    [[state]] = starts.from_tally(PEOPLE[:1], tally, DISEASE)
    assert state[kernel.E1] + state[kernel.I1] == pytest.approx(5000 - 20)
    assert state[[kernel.R1, kernel.ILL, kernel.DYING]].sum() == pytest.approx(90_000 - 4980 - 700)
    assert state[kernel.S1] == pytest.approx(1e6 - 90_000)
    crowded = starts.from_tally(np.array([1000.0]), tally, DISEASE)
    assert crowded.min() >= 0
    assert crowded[..., : kernel.PEOPLE].sum() == pytest.approx(1000)


def test_the_kernel_never_sees_a_wrong_shape():
    with pytest.raises(ValueError, match="shape"):
        run(fatality=np.ones((30, 1, 1)))
