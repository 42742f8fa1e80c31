import numpy as np
import pytest
from scipy import stats

from seirweb.inference.sensitivity import ALPHA, p_values, prcc, sobol, threshold


def test_sobol_points_fill_their_box_evenly_and_repeat_by_seed():
    points = sobol([1, -2], [3, 0], 500, seed=1)
    assert points.shape == (500, 2)
    counts = np.histogram2d(*points.T, bins=4, range=[[1, 3], [-2, 0]])[0]
    assert counts.sum() == 500
    assert np.ptp(counts) <= 1
    assert np.array_equal(points, sobol([1, -2], [3, 0], 500, seed=1))
    assert not np.array_equal(points, sobol([1, -2], [3, 0], 500, seed=2))


def test_prcc_matches_the_known_answer_for_a_monotone_function_of_normals():
    rng = np.random.default_rng(1)
    inputs, weights = rng.normal(size=(20_000, 3)), np.array([2.0, -1.0, 0.0])
    output = np.exp(inputs @ weights + rng.normal(size=20_000))
    # Spearman's rho of normals is 6/π asin(r/2), and the inputs are independent.
    rho = 6 / np.pi * np.arcsin(weights / np.sqrt(6) / 2)
    expected = rho / np.sqrt(1 - (rho**2).sum() + rho**2)
    assert prcc(inputs, output[:, None])[0] == pytest.approx(expected, abs=0.015)


def test_prcc_sees_through_an_input_that_only_follows_another():
    rng = np.random.default_rng(2)
    cause = rng.normal(size=2000)
    inputs = np.column_stack([cause, cause + rng.normal(size=2000)])
    output = cause + rng.normal(size=2000)
    assert stats.spearmanr(inputs[:, 1], output).statistic > 0.4
    assert prcc(inputs, output[:, None])[0, 1] == pytest.approx(0, abs=0.06)


def test_a_constant_output_or_input_has_no_correlation():
    inputs = np.column_stack([sobol([0, 0], [1, 1], 30, 1), np.ones(30)])
    found = prcc(inputs, np.column_stack([np.zeros(30), inputs[:, 0]]))
    np.testing.assert_allclose(found, [[0, 0, 0], [1, 0, 0]], atol=1e-9)
    np.testing.assert_allclose(p_values(found, 30), [[1, 1, 1], [0, 1, 1]], atol=1e-9)


def test_with_one_parameter_the_test_is_spearmans():
    x, y = np.random.default_rng(3).normal(size=(2, 40, 1))
    expected = stats.spearmanr(x, x + 2 * y)
    found = prcc(x, x + 2 * y)
    assert (found.item(), p_values(found, 40).item()) == pytest.approx(tuple(expected))


def test_the_correction_holds_false_alarms_over_all_parameters_to_alpha():
    noise = np.random.default_rng(4).normal(size=(60, 20_000))
    coefficients = prcc(sobol(np.zeros(12), np.ones(12), 60, 1), noise)
    alarms = p_values(coefficients, 60) < ALPHA
    assert alarms.any(axis=1).mean() == pytest.approx(ALPHA, abs=0.003)
    assert (alarms == (np.abs(coefficients) > threshold(60, 12))).all()
