import numpy as np
import pytest

from seirweb.inference.profiles import best_fit, profile_interval

X = np.column_stack([np.ones(40), np.linspace(0, 1, 40)])
SD = 0.1
Y = X @ [0.3, 0.6] + np.random.default_rng(0).normal(0, SD, 40)
CANDIDATES = np.random.default_rng(1).random((2, 20))


def test_a_linear_model_gets_its_textbook_estimate_and_interval():
    def residuals(points):
        return (Y[:, None] - X @ points) / SD

    best = best_fit(residuals, CANDIDATES)
    np.testing.assert_allclose(best, np.linalg.lstsq(X, Y)[0], atol=1e-3)
    error = 1.96 * SD * np.sqrt(np.linalg.inv(X.T @ X)[1, 1])
    expected = (best[1] - error, best[1] + error)
    assert profile_interval(residuals, best, 1) == pytest.approx(expected, abs=0.004)


def test_a_parameter_that_the_data_ignore_spans_its_bounds():
    def residuals(points):
        return (Y[:, None] - points[0]) / SD

    assert profile_interval(residuals, best_fit(residuals, CANDIDATES), 1) == (0.0, 1.0)
