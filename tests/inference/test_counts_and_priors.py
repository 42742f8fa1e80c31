import numpy as np
import pytest

from seirweb.inference import counts, priors
from seirweb.inference.counts import CountSeries

DAYS = np.array([day for day in range(40, 200) if day % 7 in (0, 3)])


@pytest.mark.parametrize("mean", [10, 100, 5000])
def test_the_transform_gives_overdispersed_counts_unit_variance(mean):
    rng = np.random.default_rng(0)
    draws = rng.poisson(mean * rng.gamma(1 / 0.2**2, 0.2**2, 50_000))
    assert counts.stabilise(draws, 0.2).std() == pytest.approx(1, abs=0.04)


@pytest.mark.parametrize("mean", [0, 0.2, 1, 3, 30])
def test_small_counts_are_not_biased(mean):
    draws = np.random.default_rng(0).poisson(mean, 400_000)
    expected = counts.stabilise_mean(np.array(mean), 0.02)
    assert counts.stabilise(draws, 0.02).mean() == pytest.approx(expected, abs=0.01)


def test_intervals_are_weekly_and_lose_no_count():
    series = CountSeries.from_periods(counts.Periods.from_totals(DAYS, 3.0 * DAYS))
    assert series.counts.sum() == 3 * DAYS[-1]
    assert series.days[0] == DAYS[0]
    assert set(np.diff(series.days[1:])) == {7}


def test_no_evidence_is_counted_twice():
    """Under pure Poisson noise, χ² should average one for each interval, no more."""
    rng, truth = np.random.default_rng(0), 10.0 * np.arange(200)
    costs = []
    for _ in range(400):
        totals = rng.poisson(np.diff(truth[DAYS], prepend=0)).cumsum()
        series = CountSeries.from_periods(counts.Periods.from_totals(DAYS, totals), 1e-4, 1e-4)
        costs.append(np.sum((series.observed() - series.predicted(truth[:, None])[:, 0]) ** 2))
    assert np.mean(costs) == pytest.approx(series.degrees_of_freedom, rel=0.05)


def test_a_report_two_days_late_is_unremarkable():
    series = CountSeries.from_periods(counts.Periods.from_totals(DAYS, 100.0 * DAYS))
    ahead = 100.0 * np.arange(200)
    ahead[series.days[series.block == 2][-1]] += 200
    misfit = series.observed() - series.predicted(ahead[:, None])[:, 0]
    assert misfit @ misfit > 10
    assert misfit @ np.linalg.solve(series.covariance(), misfit) < 4


def test_smooth_noise_has_the_stated_correlation():
    times = np.arange(0, 60, 5)
    draws = priors.smooth_noise(times, 10.0, (40_000,), np.random.default_rng(0))
    expected = np.exp(-((np.subtract.outer(times, times) / 10) ** 2))
    np.testing.assert_allclose(np.cov(draws), expected, atol=0.03)


def test_log_normal_has_the_stated_mean_and_spread():
    scores = priors.normal_scores(1, 20_000, np.random.default_rng(0))
    draws = priors.log_normal(np.array([0.009]), np.array([0.5]), scores)
    assert (draws.mean(), draws.std()) == pytest.approx((0.009, 0.0045), rel=0.005)


def test_the_smooth_basis_has_the_stated_covariance_in_few_columns():
    times = np.arange(0, 315, 5)
    basis = priors.smooth_basis(times, [(0.2, 20.0), (0.1, 70.0)])
    gaps = np.subtract.outer(times, times)
    expected = 0.04 * np.exp(-((gaps / 20) ** 2)) + 0.01 * np.exp(-((gaps / 70) ** 2))
    np.testing.assert_allclose(basis @ basis.T, expected, atol=1e-4)
    assert basis.shape[1] < 0.6 * len(times)


@pytest.mark.parametrize(("rows", "members"), [(20, 100), (20, 101), (50, 100), (130, 101)])
def test_uncorrelated_scores_have_exact_moments(rows, members):
    scores = priors.uncorrelated_scores(rows, members, np.random.default_rng(0))
    np.testing.assert_allclose(scores.mean(axis=1), 0, atol=1e-12)
    np.testing.assert_allclose(scores.var(axis=1, ddof=1), 1)
    np.testing.assert_allclose(np.cov(scores[:50]), np.eye(min(rows, 50)), atol=1e-9)
