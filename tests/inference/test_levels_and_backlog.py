import numpy as np
import pytest
from scipy import stats

from seirweb.inference.backlog import spread_backlogs
from seirweb.inference.counts import CountSeries, Periods
from seirweb.inference.levels import SUPPRESSED_ERROR, Suppressed, interval_residual

MEANS = np.geomspace(0.01, 300, 500)


def weekly(counts):
    ends = 7 * np.arange(1, len(counts) + 1)
    return Periods(ends - 7, ends, np.array(counts, dtype=float))


@pytest.mark.parametrize(("least", "most"), [(0, 4), (1, 9), (20, 49)])
def test_a_suppressed_count_costs_its_exact_likelihood(least, most):
    size = SUPPRESSED_ERROR**-2
    values = np.arange(least, most + 1)[:, None]
    chance = stats.nbinom.pmf(values, size, size / (size + MEANS)).sum(axis=0)
    residual = interval_residual(MEANS, least, most)
    np.testing.assert_allclose(residual**2, 2 * np.log(chance.max() / chance), rtol=1e-3, atol=1e-3)
    assert np.all(np.diff(residual) >= 0)


def test_a_week_of_suppressed_days_is_one_observation_with_all_their_weight():
    days = np.arange(7, 21)
    hidden = Suppressed(days - 1, days, 1, 4)
    found = hidden.predicted(9.0 * np.arange(30)[:, None])
    assert hidden.degrees_of_freedom == 2
    assert np.sum(found**2) == pytest.approx(14 * interval_residual(np.array(9.0), 1, 4) ** 2)


def test_what_happens_in_a_missing_period_has_no_bearing():
    ends = np.array([7, 14, 28, 35])
    series = CountSeries.from_periods(Periods(ends - 7, ends, np.full(4, 70.0)))
    steady = 10.0 * np.arange(40)
    surging = steady + 500 * (np.arange(40) > 17)
    predicted = series.predicted(np.column_stack([steady, surging]))
    np.testing.assert_allclose(predicted[:, 0], predicted[:, 1])
    np.testing.assert_allclose(predicted[:, 0], series.observed(), atol=0.05)


def test_a_backlog_moves_to_the_earlier_weeks_and_no_death_is_lost():
    counts = [100, 300, 400, 200, 100, 50, 50, 50, 50, 550, 50]
    spread, [backlog] = spread_backlogs(weekly(counts))
    assert (backlog.day, backlog.excess) == (70, pytest.approx(500))
    np.testing.assert_allclose(spread.counts[-2:], 50)
    np.testing.assert_allclose(spread.counts[:-2], np.array(counts[:-2]) * 1800 / 1300)


@pytest.mark.parametrize(
    "counts",
    [
        [50] * 8 + [100, 200, 400],
        [50] * 8 + [0, 0, 0, 200, 50, 50, 50],
        [2] * 8 + [20, 2, 2],
        [0] * 8 + [100, 0, 0],
    ],
    ids=["a wave", "late reports", "a small outbreak", "nothing earlier"],
)
def test_other_rises_are_left_alone(counts):
    spread, found = spread_backlogs(weekly(counts))
    assert not found
    assert spread.counts.tolist() == counts
