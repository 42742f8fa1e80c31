import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from seirweb.models.multipop import ages
from seirweb.models.multipop.kernel import Conditions
from seirweb.models.multipop.solver import Members, Outside, solve, solve_by_age
from seirweb.studies.multipop.regions.examples import TABLE_9_POPULATION
from seirweb.studies.multipop.scenario.contacts import PERIODS, Contacts, Mixing
from seirweb.studies.multipop.scenario.severity import NAMED, PAPER

SEVERE, FATAL = np.array(NAMED[PAPER]["severe"]), np.array(NAMED[PAPER]["fatal"])
TIMES = np.array([5.5, 3.8, 14.0, 5.0, 6.0, 16.0])
COMPARTMENTS = [
    "susceptible", "exposed", "infectious", "quarantined", "hospitalised", "care_home",
    "recovered", "deaths",
]  # fmt: skip


def make_conditions(people, contacts, mixing, days, turns):
    shares = people / people.sum(axis=1, keepdims=True)
    return Conditions(
        population=people.sum(axis=1),
        ages=shares,
        contacts=contacts / ages.contact_divisor(contacts, shares),
        mixing=mixing,
        period=np.searchsorted(turns, np.arange(days), side="right"),
        severe_by_age=ages.anchored(SEVERE, people),
        fatal_by_age=ages.anchored(FATAL, people),
        hospital_share=0.4,
    )


def random_case(seed, groups=3, count=2, mixing=0.05, rt=3.0, size_range=1.0, days=90):
    """Nothing in it is symmetric, so that a transposed index shows."""
    rng = np.random.default_rng(seed)
    people = rng.uniform(1e2, 1e3, (groups, 11)) * 10 ** rng.uniform(0, size_range, (groups, 1))
    between = np.where(np.eye(groups), 1, rng.uniform(0, mixing, (3, groups, groups)))
    conditions = make_conditions(
        people, rng.uniform(0.1, 3, (3, groups, 11, 11)), between, days, [20, 50]
    )
    shape = (groups, count)
    return conditions, Members(
        rt=rng.uniform(0, rt, (days, *shape)),
        exposed=rng.uniform(0, 60, shape),
        infectious=rng.uniform(0, 30, shape),
        cfr=rng.uniform(0.005, 0.03, shape),
        severe=rng.uniform(0.02, 0.06, shape),
        times=TIMES[:, None] * rng.uniform(0.7, 1.3, (6, count)),
        cfr_factor=rng.uniform(0.5, 2, (days, count)),
    )


def transcription(conditions, members, member):
    """Equation 1 as printed, by solve_ivp. The state is (days, groups, 42), in fractions."""
    size = conditions.population
    inc, inf, recm, recs, hosp, death = members.times[:, member]

    def slope(_, flat, day):
        y, dy = flat.reshape(len(size), 42), np.zeros((len(size), 42))
        r_a, r_c = (
            conditions.contacts[conditions.period[day]],
            conditions.mixing[conditions.period[day]],
        )
        for n in range(len(size)):
            s, e, i = y[n, :11], y[n, 11:22], y[n, 22:33]
            qm, qs, qf, hs, hf, cf = y[n, 33:39]
            p_f = (
                conditions.fatal_by_age[n]
                * members.cfr[n, member]
                * members.cfr_factor[day, member]
            )
            p_s, p_h = (
                conditions.severe_by_age[n] * members.severe[n, member],
                conditions.hospital_share,
            )
            new = s * sum(
                size[m]
                / size[n]
                * r_c[n, m]
                * members.rt[day, n, member]
                * r_a[n]
                @ y[m, 22:33]
                / inf
                for m in range(len(size))
            )
            dy[n, :33] = np.concatenate([-new, new - e / inc, e / inc - i / inf])
            dy[n, 33:] = [
                (1 - p_s - p_f) @ i / inf - qm / recm,
                p_s @ i / inf - qs / hosp,
                p_f @ i / inf - qf / hosp,
                qs / hosp - hs / recs,
                p_h * qf / hosp - hf / death,
                (1 - p_h) * qf / hosp - cf / death,
                qm / recm,
                hs / recs,
                (hf + cf) / death,
            ]
        return dy.ravel()

    y = np.zeros((len(size), 42))
    y[:, 11:22] = (members.exposed[:, member] / size / 11)[:, None]
    y[:, 22:33] = (members.infectious[:, member] / size / 11)[:, None]
    y[:, :11] = conditions.ages - y[:, 11:22] - y[:, 22:33]
    states = [y]
    for day in range(len(conditions.period) - 1):
        step = solve_ivp(slope, (0, 1), states[-1].ravel(), args=(day,), rtol=1e-8, atol=1e-12)
        states.append(step.y[:, -1].reshape(y.shape))
    return np.array(states)


def assert_within(actual, expected, share):
    """Each column, against its own maximum."""
    assert (np.abs(actual - expected).max(axis=0) / expected.max(axis=0)).max() < share


@given(
    seed=st.integers(0, 2**32 - 1),
    groups=st.integers(1, 6),
    count=st.integers(1, 20),
    mixing=st.floats(0, 1),
    rt=st.floats(0, 20),
    size_range=st.floats(0, 5),
    haste=st.floats(1, 7),
    deadliness=st.floats(1, 30),
)
def test_people_are_conserved_and_never_negative(haste, deadliness, **case):
    conditions, members = random_case(**case)
    out = solve(
        conditions, replace(members, times=members.times / haste, cfr=members.cfr * deadliness)
    )
    everyone = sum(out[name].astype(float) for name in COMPARTMENTS)
    np.testing.assert_allclose(everyone / conditions.population[:, None], 1, atol=1e-4)
    assert all(values.min() >= 0 for values in out.values())
    assert np.diff(out["deaths"], axis=0).min() >= 0


@pytest.mark.parametrize(
    "case",
    [{"groups": 1}, {"groups": 3}, {"mixing": 1.0, "rt": 6.0, "size_range": 3.0, "days": 60}],
    ids=["one group", "three groups", "a small group swamped by a large one"],
)
def test_kernel_agrees_with_solve_ivp(case):
    conditions, members = random_case(2, **case)
    out, y = solve(conditions, members), transcription(conditions, members, 1)
    columns = [
        range(11),
        range(11, 22),
        range(22, 33),
        [33, 34, 35],
        [36, 37],
        [38],
        [39, 40],
        [41],
    ]
    for name, chosen in zip([*COMPARTMENTS, "infections"], [*columns, range(11, 42)], strict=True):
        assert_within(out[name][..., 1], y[..., chosen].sum(axis=-1) * conditions.population, 1e-3)


def what_if_case(seed):
    """A what-if that differs from its baseline in everything that spreads infection."""
    before, members = random_case(seed, count=3, days=60)
    other, changed = random_case(seed + 1, count=3, days=60)
    conditions = before._replace(
        contacts=other.contacts,
        mixing=other.mixing,
        period=np.searchsorted([10, 55], np.arange(60), side="right"),
        staying=np.full((60, 3, 11), 0.995),
        severity=np.ones((60, 3, 11)),
    )
    changed = replace(members, rt=changed.rt, times=changed.times)
    return conditions, changed, Outside(before, members, np.array([0.1, 0.5, 1.0]))


@pytest.mark.parametrize(("drafts_from", "tolerance"), [(None, 1e-3), (0, 0.05)])
def test_a_what_if_with_an_unreached_share_agrees_with_solve_ivp(benchmark, drafts_from, tolerance):
    conditions, members, outside = what_if_case(2)
    found = solve(conditions, members, outside=outside, drafts_from=drafts_from)["infectious"]
    for member in range(3):
        exact = benchmark("ivp_what_if").infectious(conditions, members, outside, member)
        assert_within(found[..., member], exact, tolerance)


@pytest.mark.parametrize("drafts_from", [None, 0])
def test_an_outside_that_is_the_same_changes_exactly_nothing(drafts_from):
    conditions, members = random_case(2, count=11, mixing=1.0, rt=6.0, size_range=3.0)
    same = Outside(conditions, members, np.linspace(0, 1, 11))
    alone = solve(conditions, members, drafts_from=drafts_from)
    for name, values in solve(conditions, members, outside=same, drafts_from=drafts_from).items():
        assert np.array_equal(values, alone[name])


@pytest.mark.parametrize("waits", [(6.0, 16.0), (9.0, 9.0), (20.0, 2.0)])
def test_deaths_by_age_equal_those_of_runs_in_which_one_band_alone_can_die(waits):
    conditions, members = random_case(5, count=11, days=60)
    members.times[4:] = np.array(waits)[:, None]
    runs, by_age = solve_by_age(conditions, members)
    assert np.array_equal(runs["deaths"], solve(conditions, members)["deaths"])
    for band, only in enumerate(np.eye(11)):
        alone = solve(conditions._replace(fatal_by_age=conditions.fatal_by_age * only), members)
        np.testing.assert_allclose(by_age["deaths"][:, band], alone["deaths"][-1], rtol=5e-3)


def test_infections_by_age_are_those_no_longer_susceptible():
    conditions, members = random_case(6, days=40)
    left = conditions.ages - transcription(conditions, members, 1)[-1, :, :11]
    found = solve_by_age(conditions, members)[1]["infections"][..., 1]
    np.testing.assert_allclose(found, left * conditions.population[:, None], rtol=3e-3)


def test_effective_number_is_the_next_generation_matrix_column_sum():
    conditions, members = random_case(4, mixing=0.3)
    y, day = transcription(conditions, members, 0), 30
    susceptible, infectious = y[day, :, :11], y[day, :, 22:33]
    # People of group n and age i infected by one person of group m and age j.
    matrix = np.einsum(
        "n,nm,nij,ni->nimj",
        members.rt[day, :, 0],
        conditions.mixing[1],
        conditions.contacts[1],
        susceptible,
    )
    expected = (matrix.sum(axis=(0, 1)) * infectious).sum(axis=1) / infectious.sum(axis=1)
    np.testing.assert_allclose(
        solve(conditions, members)["rt_effective"][day, :, 0], expected, 1e-3
    )


def test_an_empty_age_band_and_no_infections_are_harmless():
    conditions, members = random_case(1)
    conditions.ages[:, 0] += conditions.ages[:, -1]
    conditions.ages[:, -1] = 0
    assert all(values.min() >= 0 for values in solve(conditions, members).values())
    nobody = solve(
        conditions, replace(members, exposed=0 * members.cfr, infectious=0 * members.cfr)
    )
    assert nobody["infections"].max() == 0
    assert np.isfinite(nobody["rt_effective"]).all()


def test_a_member_depends_on_neither_threads_nor_neighbours():
    conditions, members = random_case(3, count=37, mixing=1.0, rt=8.0, size_range=2.0)
    fatal, severe = np.random.default_rng(0).uniform(0.5, 2, (2, 3, 11, 37))
    members = replace(members, age_factor=fatal, severe_age_factor=severe)
    together = solve(conditions, members, threads=1)["deaths"]
    assert np.array_equal(together, solve(conditions, members, threads=3)["deaths"])
    alone = Members(**{name: values[..., 21:22] for name, values in vars(members).items()})
    assert np.array_equal(together[..., 21:22], solve(conditions, alone)["deaths"])


def test_mismatched_shapes_never_reach_the_kernel():
    conditions, members = random_case(1)
    with pytest.raises(ValueError, match="shape"):
        solve(conditions._replace(period=conditions.period[:-1]), members)


def test_severity_reproduces_table_9():
    people = np.array(TABLE_9_POPULATION, dtype=float)
    severe = 0.039 * ages.anchored(SEVERE, people)
    fatal = 0.009 * ages.anchored(FATAL, people)
    table = [
        [1, 1, 0.9998, 0.9913, 0.9759, 0.9686, 0.9369, 0.9008, 0.8465, 0.8183, 0.8183],
        [0, 0, 0.0002, 0.0078, 0.0232, 0.0295, 0.0570, 0.0823, 0.1160, 0.1160, 0.1160],
        [0, 0, 0, 0.0009, 0.0009, 0.0019, 0.0061, 0.0169, 0.0375, 0.0656, 0.0656],
    ]
    np.testing.assert_allclose([1 - severe - fatal, severe, fatal], table, atol=1e-4)


@pytest.mark.parametrize("name", ["toy_equal", "toy_70_30", "six_groups"])
def test_kernel_agrees_with_the_authors_fortran(reference, name):
    case = json.loads((reference / f"{name}.json").read_text())
    groups = pd.DataFrame(case["groups"])
    conditions = make_conditions(
        np.array(groups["population"].tolist()),
        np.stack([Contacts().matrices(dap=kind == "DAP") for kind in groups["contacts"]], axis=1),
        Mixing(**dict(zip(PERIODS, case["mixing"], strict=True))).matrices(np.ones(len(groups))),
        case["days"],
        [case["lockdown_day"], case["reopening_day"]],
    )
    members = Members(
        rt=np.array(groups["rt"].tolist()).T[..., None],
        **{key: groups[[key]].to_numpy() for key in ("exposed", "infectious", "cfr")},
        severe=np.full((len(groups), 1), 0.039),
        times=TIMES[:, None],
        cfr_factor=np.ones((case["days"], 1)),
    )
    out = solve(conditions, members)
    fortran = pd.read_csv(reference / f"{name}.csv").rename(columns={"dead": "deaths"})
    for series in fortran.columns[2:]:
        expected = fortran.pivot(index="day", columns="group", values=series)[groups["name"]]
        assert_within(out[series][expected.index, :, 0], expected.to_numpy(), 1e-3)
