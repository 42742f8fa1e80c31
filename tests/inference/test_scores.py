import numpy as np
import pytest
from scipy import stats

from seirweb.inference.scores import (
    LEVELS,
    covered,
    flat_persistence,
    quantiles_of,
    weighted_interval_score,
)


@pytest.mark.parametrize("observed", [-3.0, 0.2, 1.7])
def test_the_score_is_the_weighted_sum_of_interval_scores(observed):
    quantiles = stats.norm.ppf(LEVELS)
    total = abs(observed - quantiles[11]) / 2
    for k in range(11):
        alpha, low, high = 2 * LEVELS[k], quantiles[k], quantiles[-1 - k]
        outside = max(low - observed, 0) + max(observed - high, 0)
        total += alpha / 2 * (high - low + 2 / alpha * outside)
    assert weighted_interval_score(quantiles, observed) == pytest.approx(total / 11.5)


def test_a_single_value_scores_its_absolute_error_and_a_gap_scores_nothing():
    quantiles, observed = np.full((2, 23), 10.0), np.array([14.0, np.nan])
    np.testing.assert_allclose(weighted_interval_score(quantiles, observed), [4.0, np.nan])
    np.testing.assert_array_equal(covered(quantiles, observed, 0.9), [0.0, np.nan])


def test_the_true_distribution_scores_best_and_covers_what_it_says():
    rng = np.random.default_rng(0)
    observed, samples = rng.standard_normal((2, 5000))
    narrow, true, wide = (
        weighted_interval_score(quantiles_of(samples * sd), observed).mean() for sd in (0.5, 1, 2)
    )
    assert true < min(narrow, wide)
    for share in (0.5, 0.9, 0.95):
        coverage = covered(quantiles_of(samples), observed, share).mean()
        assert coverage == pytest.approx(share, abs=0.02)


def test_an_interval_that_the_levels_lack_is_refused():
    with pytest.raises(ValueError, match="no quantile"):
        covered(np.zeros(23), np.array(0.0), 0.85)


def test_flat_persistence_is_calibrated_for_a_random_walk():
    walks = 1000 + np.random.default_rng(1).normal(0, 5, (300, 64)).cumsum(axis=1)
    forecast = flat_persistence(walks[:, :60], 4)
    np.testing.assert_allclose(forecast[..., 11], np.tile(walks[:, 59:60], 4))
    assert covered(forecast, walks[:, 60:], 0.9).mean() == pytest.approx(0.9, abs=0.04)


def test_flat_persistence_passes_over_gaps_and_stays_above_zero():
    forecast = flat_persistence(np.array([0, 9, np.nan, 2, np.nan]), 3)
    assert forecast.shape == (3, 23)
    assert forecast.min() == 0
    assert np.all(forecast[:, 11] == 2)
