import numpy as np
import pytest
from scipy import optimize, sparse

from seirweb.models.network import contacts, disease, essential, generator, kernel
from seirweb.models.network.contacts import CASUAL, LAYER_COUNT, QUARTERS, SCHOOL, WORK, Network
from seirweb.models.network.disease import STAGES, Course, stocks
from seirweb.models.network.population import NOWHERE, Population

AGES = [6, 6, 6, 9, 11, 8, 6, 13, 14, 6, 5, 6, 3, 1]
COURSE = Course(
    5.0, 7.0, 2.5, 4.5, 6.0, 11.0, 12.5, 0.18, 0.5, 0.8, 0.6, *disease.outcomes_by_age(0.18, 1, 1)
)
HAZARDS = np.array([1.16, 1.13, 0.19, 0.064, 0.042]) * 2 / 7


def generated(residents, seed=1):
    groups = {"White": 70, "Black": 20, "Asian": 10}
    return generator.generate(
        residents=residents, ages=AGES, groups=groups, in_quarters=0.06, employed=0.5, seed=seed
    )


@pytest.fixture(scope="module")
def network():
    return contacts.build(generated(20_000), 1)


def conditions(network, days=200, **changes):
    return kernel.Conditions(
        HAZARDS,
        np.ones((LAYER_COUNT + 1, days)),
        essential.workplaces(network, 0.2, 1),
        network.own_jobs,
        20,
        2,
    )._replace(**changes)


def adjacency(network, layer):
    size = network.population.size
    rows = np.repeat(np.arange(size * LAYER_COUNT), network.degrees.ravel())
    mine = rows % LAYER_COUNT == layer
    pairs = (rows[mine] // LAYER_COUNT, network.neighbours[mine])
    return sparse.csr_array((np.ones(mine.sum()), pairs), shape=(size, size))


def casual_network(neighbours):
    """A network with one layer, from a row of contacts for each person."""
    size, degree = neighbours.shape
    nowhere, zeros = np.full(size, NOWHERE, dtype=np.int32), np.zeros(size, dtype=np.uint8)
    people = Population(("White",), zeros, zeros + 50, *[nowhere] * 4, zeros > 0)
    offsets = (np.arange(size * LAYER_COUNT + 1) // LAYER_COUNT * degree).astype(np.uint32)
    return Network(people, offsets, neighbours.ravel().astype(np.int32), np.arange(size))


def only_casual(hazard):
    return np.where(np.arange(LAYER_COUNT) == CASUAL, hazard, 0.0)


def test_a_generated_population_keeps_its_totals(network):
    people = network.population
    bands = np.histogram(people.age, generator.AGE_EDGES)[0]
    np.testing.assert_allclose(bands, np.array(AGES) * 200, atol=1)
    np.testing.assert_allclose(people.by_group() / 20_000, [0.7, 0.2, 0.1], atol=0.015)
    assert (people.workplace != NOWHERE).sum() == 10_000
    assert (people.quarters != NOWHERE).sum() == 1_200
    assert ((people.household == NOWHERE) == (people.quarters != NOWHERE)).all()


def test_generated_households_are_of_one_group_and_have_an_adult(network):
    people = network.population
    home = people.household != NOWHERE
    households = people.household[home]
    assert np.bincount(households).mean() == pytest.approx(2.47, abs=0.05)
    assert np.bincount(households, people.age[home] >= 18).min() >= 1
    assert len(set(zip(households, people.group[home], strict=True))) == households.max() + 1
    assert ((people.school != NOWHERE) == ((people.age >= 5) & (people.age < 18))).all()


@pytest.mark.parametrize(
    ("layer", "kind"), list(enumerate(["household", "quarters", "school", "workplace"]))
)
def test_small_places_are_complete_and_large_ones_give_10_to_50_contacts(network, layer, kind):
    place = np.where(network.population.in_dormitory, NOWHERE, getattr(network.population, kind))
    size = np.where(place == NOWHERE, 1, np.bincount(place + 1)[place + 1])
    degree = network.degrees[:, layer]
    assert (degree[size <= 50] == size[size <= 50] - 1).all()
    if layer:
        assert degree[size > 50].min() >= 10
        assert degree[size > 50].max() <= 50
    first, second = adjacency(network, layer).nonzero()
    assert (place[first] == place[second]).all()


@pytest.mark.parametrize("layer", range(LAYER_COUNT))
def test_contacts_are_mutual_single_and_with_others(network, layer):
    matrix = adjacency(network, layer)
    assert (matrix != matrix.T).nnz == 0
    assert matrix.max() == 1
    assert not matrix.diagonal().any()


def test_casual_contacts_are_uniform_and_leave_out_group_quarters(network):
    at_home = network.population.quarters == NOWHERE
    counts = np.bincount(network.degrees[at_home, CASUAL])
    assert (len(counts), counts[:10].sum()) == (51, 0)
    np.testing.assert_allclose(counts[10:], at_home.sum() / 41, rtol=0.2)
    assert not network.degrees[~at_home, CASUAL].any()


@pytest.mark.parametrize("size", [50, 51, 52, 60])
def test_the_degree_rule_holds_where_a_place_is_barely_large(size):
    people = casual_network(np.zeros((size * 20, 0))).population
    people = Population(**vars(people) | {"school": np.arange(size * 20, dtype=np.int32) // size})
    degree = contacts.build(people, 3).degrees[:, SCHOOL]
    if size == 50:
        assert (degree == 49).all()
    else:
        assert 10 <= degree.min() < degree.max() <= 50
        # Of the 30 wanted on average, a few cannot be placed among so few people.
        assert 27 < degree.mean() < 30


def test_closed_dormitories_meet_nobody_and_open_ones_do(network):
    students = network.population.in_dormitory
    assert students.sum() == 900
    assert not network.degrees[students].any()
    outbreak = kernel.simulate(network, COURSE, conditions(network, latent=2000), 1)
    assert (outbreak.infected_on[students] == kernel.NEVER).all()
    opened = contacts.build(network.population, 1, dormitories_open=True)
    assert opened.degrees[students][:, [QUARTERS, CASUAL]].min() >= 10


def test_people_are_conserved_and_infected_once(network):
    people = network.population
    outbreak = kernel.simulate(network, COURSE, conditions(network, days=500), 1)
    stages = np.stack([stocks(outbreak.flows, stage) for stage in STAGES])
    stages[0] += people.by_group()
    assert stages.min() == 0
    assert (stages.sum(axis=0) == people.by_group()).all()
    assert not stages[1:6, -1].any()
    infected = outbreak.infected_on != kernel.NEVER
    assert infected.mean() > 0.8
    assert (stages[6:, -1].sum(axis=0) == people.by_group(infected)).all()
    by_day = np.bincount(outbreak.infected_on[infected], minlength=500)
    assert (outbreak.flows[..., disease.INFECTED].sum(axis=1) == by_day).all()


def test_stages_last_as_long_and_branch_as_often_as_set():
    alone = casual_network(np.zeros((300_000, 0)))
    course = COURSE._replace(severe=np.full(121, 0.3), fatal=np.full(121, 0.25), before_death=19.0)
    start = conditions(alone, days=400, latent=200_000, infectious=0)
    flows = kernel.simulate(alone, course, start, 1).flows[:, 0]
    moved = dict(zip(disease.FLOWS, flows.sum(axis=0), strict=True))

    def entered(stage):
        return sum(count for (_, target), count in moved.items() if target == stage)

    for stage, days in {"L": 5, "I1": (7 + 2.5) / 2, "I1c": 4.5, "I2": 6, "H": 13}.items():
        assert stocks(flows, stage).sum() / entered(stage) == pytest.approx(days, rel=0.015)
    for move, share in {
        ("L", "R"): 0.18,
        ("L", "I2"): 0.82 * 0.3,
        ("I1", "I1c"): 0.5,
        ("H", "D"): 0.25,
    }.items():
        assert moved[move] / entered(move[0]) == pytest.approx(share, rel=0.02)


def test_the_old_are_admitted_and_die_at_the_published_rates():
    severe, fatal = disease.outcomes_by_age(0.18, 0.786, 1.77)
    assert severe[[19, 20, 85]] == pytest.approx(0.786 * np.array([0.016, 0.143, 0.313]))
    assert (0.82 * severe * fatal)[[19, 64, 90]] == pytest.approx([0, 1.77 * 0.014, 1.77 * 0.104])


@pytest.mark.parametrize("r0", [1.6, 2.5])
def test_a_fully_mixed_network_reaches_the_final_size_of_theory(r0):
    size = 1500
    mixed = casual_network((np.arange(size)[:, None] + np.arange(1, size)) % size)
    course = COURSE._replace(care_infectivity=1.0, severe_infectivity=1.0, before_hospital=7.0)
    start = conditions(
        mixed, 700, hazards=only_casual(r0 / (0.82 * 7 * size)), latent=45, infectious=0
    )
    runs = [kernel.simulate(mixed, course, start, seed).infected_on for seed in range(60)]
    expected = optimize.brentq(lambda z: 1 - z - 0.97 * np.exp(-r0 * z), 0.03, 1)
    assert np.mean(np.array(runs) != kernel.NEVER) == pytest.approx(expected, abs=0.015)


@pytest.mark.parametrize("level", [1.0, 0.3])
def test_one_contact_is_infected_as_often_as_the_daily_probability_implies(level):
    couples = casual_network((np.arange(400_000) ^ 1)[:, None])
    course = COURSE._replace(severe=np.full(121, 0.3))
    start = conditions(couples, 300, hazards=only_casual(0.3), latent=20_000, infectious=0)
    outbreak = kernel.simulate(couples, course, start._replace(levels=start.levels * level), 1)
    first = outbreak.infected_on == 0
    partners = np.flatnonzero(first) ^ 1
    caught = outbreak.infected_on[partners[~first[partners]]] != kernel.NEVER
    expected = disease.transmissibility(np.array(0.3 * level), course, 0.3)
    assert caught.mean() == pytest.approx(expected, abs=0.01)


def test_the_same_seed_gives_the_same_population_network_and_run(network):
    again = contacts.build(generated(20_000), 1)
    assert np.array_equal(again.neighbours, network.neighbours)
    first, second, other = (
        kernel.simulate(net, COURSE, conditions(net), seed)
        for net, seed in ((network, 7), (again, 7), (network, 8))
    )
    assert np.array_equal(first.flows, second.flows)
    assert not np.array_equal(first.flows, other.flows)
    assert not np.array_equal(generated(1000, 1).age, generated(1000, 2).age)


def test_two_policies_share_their_random_numbers(network):
    usual, careful = conditions(network, days=600), conditions(network, days=600)
    careful.levels[[WORK, CASUAL], 20:] = 0.2
    more, fewer = (kernel.simulate(network, COURSE, each, 1) for each in (usual, careful))
    assert np.array_equal(more.flows[:20], fewer.flows[:20])
    spared, still_spared = (run.infected_on == kernel.NEVER for run in (more, fewer))
    assert still_spared[spared].all()
    assert still_spared.sum() > 1.5 * spared.sum()


def test_closed_layers_infect_nobody_and_essential_workplaces_stay_open(network):
    start = conditions(network, latent=500)
    start = start._replace(
        jobs=essential.jobs(network, start.essential, np.array([False, True, False]), 3.0, 1)
    )
    start.levels[[SCHOOL, WORK]] = 0
    outbreak = kernel.simulate(network, COURSE, start, 1)
    cohort = essential.cohorts(network.population, start.essential, start.jobs)
    assert not (outbreak.route == SCHOOL).any()
    assert set(cohort[outbreak.route == WORK]) == {essential.WORKERS}


@pytest.mark.parametrize("ratio", [1.0, 2.0, 4.0])
def test_exchanging_jobs_makes_essential_work_as_uneven_as_asked(network, ratio):
    people, stay_open = network.population, essential.workplaces(network, 0.2, 1)
    jobs = essential.jobs(network, stay_open, np.array([False, True, False]), ratio, 1)
    assert (jobs[jobs] == network.own_jobs).all()
    workers = people.workplace != NOWHERE
    works_on = essential.cohorts(people, stay_open, jobs) == essential.WORKERS
    assert works_on.sum() == stay_open[people.workplace[workers]].sum()
    black = people.group == 1
    found = works_on[workers & black].mean() / works_on[workers & ~black].mean()
    assert found == pytest.approx(ratio, rel=0.12)


def test_housemates_live_with_an_essential_worker_and_nobody_else_does(network):
    people, stay_open = network.population, essential.workplaces(network, 0.2, 1)
    cohort = essential.cohorts(people, stay_open, network.own_jobs)
    exposed = np.isin(people.household, people.household[cohort == essential.WORKERS])
    assert (exposed == (cohort <= essential.HOUSEMATES)).all()
    assert (people.workplace[cohort == essential.NO_WORKER] == NOWHERE).all()
