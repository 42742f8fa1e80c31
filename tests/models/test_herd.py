"""The herd immunity model against the paper's equations, written out and solved by SciPy."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.stats import binom, gamma

from seirweb.models.herd import outcomes
from seirweb.models.herd.epidemics import Epidemics, joined
from seirweb.models.herd.exposure import best_epsilon, exposure_index
from seirweb.models.herd.fit import deviance, fit_levels
from seirweb.models.herd.kernel import R

PEOPLE = np.array([600_000.0, 250_000, 50_000])
LEVELS = np.array([1.5, 4.0, 2.5])
CASES = [(0.0, True), (0.45, True), (0.9, True), (0.0, False)]  # ε, and whether levels are activity


def epidemic(epsilon=0.0, as_activity=True, levels=LEVELS, people=PEOPLE):
    ones = np.ones((len(people), 1))
    shares = people / people.sum()
    blank = Epidemics(ones, ones, np.array([epsilon]), ones / people[:, None], shares, 3.0, 4.0)
    return blank.with_levels(np.asarray(levels, dtype=float)[:, None], as_activity=as_activity)


def paper_matrix(epsilon, as_activity, levels=LEVELS):
    """B of equations 9 and 13."""
    a = levels / 4
    if not as_activity:
        return np.outer(a / PEOPLE.sum(), np.ones(3))
    return (1 - epsilon) * np.outer(a, a) / (a @ PEOPLE) + epsilon * np.diag(a / PEOPLE)


def paper_rt(matrix, susceptible):
    return np.abs(np.linalg.eigvals(4 * matrix * susceptible[:, None])).max()


def paper_solution(matrix, days):
    """Equations 5 to 8, in people."""

    def slopes(_, state):
        s, e, i, _ = state.reshape(4, 3)
        new = matrix @ i * s
        return np.concatenate([-new, new - e / 3, e / 3 - i / 4, i / 4])

    start = np.concatenate([PEOPLE - 1, np.zeros(3), np.ones(3), np.zeros(3)])
    settings = {"method": "LSODA", "rtol": 1e-10, "atol": 1e-10, "dense_output": True}
    return solve_ivp(
        slopes, (0, days), start, events=lambda _, y: paper_rt(matrix, y[:3]) - 1, **settings
    )


@pytest.mark.parametrize(("epsilon", "as_activity"), CASES)
def test_course_threshold_and_final_size_solve_the_papers_equations(epsilon, as_activity):
    model = epidemic(epsilon, as_activity)
    expected = paper_solution(paper_matrix(epsilon, as_activity), 1500)
    course = outcomes.course(model)[..., 0]
    daily = expected.sol(np.arange(course.shape[1])).reshape(4, 3, -1) / PEOPLE[:, None]
    np.testing.assert_allclose(course, daily.transpose(0, 2, 1), atol=1e-4)
    at_threshold = 1 - expected.y_events[0][0, :3] / PEOPLE
    np.testing.assert_allclose(outcomes.attack_at_threshold(model)[:, 0], at_threshold, atol=1e-4)
    final = 1 - expected.y[:3, -1] / PEOPLE
    np.testing.assert_allclose(outcomes.final_size(model)[:, 0], final, atol=1e-7)
    np.testing.assert_allclose(course[R, -1], final, atol=0.005)  # It ran until it was over.


@pytest.mark.parametrize(("epsilon", "as_activity"), CASES)
def test_the_next_generation_matrix_and_rt_are_the_papers(epsilon, as_activity):
    model, matrix = epidemic(epsilon, as_activity), paper_matrix(epsilon, as_activity)
    np.testing.assert_allclose(model.next_generation()[0], 4 * matrix * PEOPLE[:, None])
    left = np.array([0.8, 0.1, 0.5])
    assert model.r0[0] == pytest.approx(paper_rt(matrix, PEOPLE))
    assert model.reproduction(left[:, None])[0][0] == pytest.approx(paper_rt(matrix, left * PEOPLE))
    columns = (4 * matrix * (left * PEOPLE)[:, None]).sum(axis=0)
    np.testing.assert_allclose(model.secondary_cases(left[:, None])[:, 0], columns)


@given(
    st.lists(st.tuples(st.floats(2, 9), st.floats(-6, 2)), min_size=1, max_size=6),
    st.floats(0, 0.99),
)
def test_r0_is_the_leading_eigenvalue_however_unequal_the_groups(groups, epsilon):
    people, levels = 10 ** np.array(groups).T
    model = epidemic(epsilon, True, levels, people)
    expected = np.linalg.eigvals(model.transmission()[0]).real.max()
    assert model.r0[0] == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("r0", [1.0001, 1.01, 1.5, 3, 20])
def test_equal_groups_reach_the_textbook_threshold(r0):
    model = epidemic(0, False, np.ones(3)).scaled_to(r0)
    assert model.shares @ outcomes.attack_at_threshold(model) == pytest.approx(1 - 1 / r0, rel=1e-6)


@pytest.mark.parametrize("r0", [0.1, 0.99, 1])
def test_without_growth_there_is_no_threshold_and_hardly_an_outbreak(r0):
    model = epidemic(0.4).scaled_to(r0)
    assert not outcomes.attack_at_threshold(model).any()
    assert 3 < PEOPLE @ outcomes.final_size(model)[:, 0] < 0.005 * PEOPLE.sum()


@pytest.mark.parametrize(("epsilon", "as_activity"), CASES)
def test_the_fit_is_where_the_binomial_likelihood_is_greatest(epsilon, as_activity):
    tested, positive = np.array([900, 400, 60]), np.array([80, 120, 11])

    def likelihood(levels):
        recovered = paper_solution(paper_matrix(epsilon, as_activity, levels), 100).y[9:, -1]
        return binom.logpmf(positive, tested, recovered / PEOPLE).sum()

    shares = positive / tested
    fit = fit_levels(epidemic(epsilon), shares[:, None], 100, as_activity=as_activity)
    greatest = binom.logpmf(positive, tested, shares).sum()
    assert likelihood(fit.epidemics.levels[:, 0]) == pytest.approx(greatest, abs=1e-3)
    assert likelihood(1.01 * fit.epidemics.levels[:, 0]) < greatest - 0.1
    pooled = np.full(3, positive.sum() / tested.sum())
    lost = greatest - binom.logpmf(positive, tested, pooled).sum()
    assert deviance(positive, tested, pooled) == pytest.approx(2 * lost)


@settings(max_examples=40)
@given(
    st.lists(st.floats(0.001, 0.95), min_size=3, max_size=3), st.floats(0, 0.99), st.floats(30, 730)
)
def test_any_reachable_survey_is_matched(shares, epsilon, day):
    fit = fit_levels(epidemic(epsilon), np.array(shares)[:, None], day, as_activity=True)
    state = fit.epidemics.start()
    fit.epidemics.advance(state, day)
    assert fit.matched[0]
    np.testing.assert_allclose(state[R, :, 0], shares, rtol=1e-3)


def test_a_survey_too_high_for_its_day_is_not_called_matched():
    assert not fit_levels(epidemic(), np.full((3, 1), 0.9), 10, as_activity=True).matched[0]


def test_an_epidemic_does_not_depend_on_the_others_in_its_batch():
    alone, other = epidemic(0.3), epidemic(0.8).scaled_to(15)
    batch = joined([other] * 600 + [alone])
    expected = outcomes.attack_at_threshold(alone)[:, 0]
    np.testing.assert_allclose(outcomes.attack_at_threshold(batch)[:, -1], expected, atol=1e-7)


@pytest.mark.parametrize("as_activity", [True, False])
def test_tkachenkos_formula_is_exact_for_gamma_distributed_levels(as_activity):
    levels = gamma.ppf((np.arange(1000) + 0.5) / 1000, a=2)
    model = epidemic(0, as_activity, levels, np.full(1000, 1e6)).scaled_to(3)
    model = replace(model, seeds=model.seeds / 10)
    formula = outcomes.tkachenko(levels, model.shares, np.array([3.0]), as_activity=as_activity)
    assert model.shares @ outcomes.attack_at_threshold(model) == pytest.approx(formula, abs=0.003)


def test_the_exposure_index_has_residents_in_rows_and_skips_empty_neighbourhoods():
    index = exposure_index(np.array([[90.0, 10], [0, 0], [10, 40]]))
    np.testing.assert_allclose(index, [[0.83, 0.17], [0.34, 0.66]])


@pytest.mark.parametrize("epsilon", [0, 0.37, 0.99])
def test_epsilon_is_recovered_from_the_contacts_it_makes(epsilon):
    shares = PEOPLE / PEOPLE.sum()
    assert best_epsilon((1 - epsilon) * shares + epsilon * np.eye(3), shares) == epsilon
