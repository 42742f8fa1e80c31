import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from seirweb.models.multipop.ages import AGE_EDGES
from seirweb.sources import census
from seirweb.sources.repairs import repair

NAN = np.nan


def mend(values, total=None):
    table = pd.DataFrame({"A": values}, dtype=float)
    mended, repairs = repair(table, pd.Series(total, index=table.index, dtype=float))
    return mended["A"].to_numpy(), repairs


@pytest.mark.parametrize(
    ("reported", "expected", "said"),
    [
        ([10, 20, 90, 30, 40], [10, 20, NAN, 30, 40], "90 left out"),
        ([10, 20, 2, 30, 40], [10, 20, NAN, 30, 40], "2 left out"),
        ([10, 20, 30, 3], [10, 20, 30, NAN], "3 left out"),
        ([10, 25, 27, 19, 20], [10, 19, 19, 19, 20], "lowered .*27 to 19"),
    ],
    ids=["spike", "dip", "unconfirmed fall", "reclassification"],
)
def test_each_kind_of_fall_is_mended_and_listed(reported, expected, said):
    mended, [listed] = mend(reported)
    np.testing.assert_array_equal(mended, expected)
    assert re.search(said, listed)


def test_a_repeated_breakdown_is_stale_only_if_the_total_moved():
    np.testing.assert_array_equal(mend([5, 9, 9, 90], [5, 9, 60, 90])[0], [5, 9, NAN, 90])
    assert mend([5, 9, 9, 90], [5, 9, 9, 90])[1] == []
    fortnightly, [listed] = mend([9, 9, 9, 9, 25], [9, 13, 17, 21, 25])
    np.testing.assert_array_equal(fortnightly, [9, NAN, NAN, NAN, 25])
    assert listed.startswith("1 to 3: left out")


def test_a_spike_on_the_last_report_is_caught_unless_the_whole_total_leapt():
    counts = [100, 110, 120, 130, 140, 400]
    steady, leaping = [1000, 1100, 1200, 1300, 1400, 1500], [10 * count for count in counts]
    assert np.isnan(mend(counts, steady)[0][-1])
    assert mend(counts, leaping)[1] == []


def test_a_last_count_copied_from_another_column_is_left_out():
    table = pd.DataFrame({"A": [900, 920, 940, 960, 1020], "B": [980, 990, 1000, 1010, 1020]})
    mended, [listed] = repair(table.astype(float), table.sum(axis=1))
    assert mended.iloc[-1].isna().tolist() == [True, False]
    assert "1,020 left out" in listed


def test_reports_from_before_a_backlog_was_classified_are_left_out():
    mended, [listed] = mend([10, 12, 290, 395, 500], [100, 200, 300, 400, 500])
    np.testing.assert_array_equal(mended, [NAN, NAN, 290, 395, 500])
    assert "2 report(s) left out" in listed


@given(st.lists(st.none() | st.integers(0, 50), min_size=1, max_size=15))
def test_mended_totals_never_fall_and_no_change_goes_unlisted(reported):
    mended, repairs = mend(reported)
    original = np.array(reported, dtype=float)
    assert (np.diff(mended[~np.isnan(mended)]) >= 0).all()
    assert np.isnan(mended[np.isnan(original)]).all()
    assert bool(repairs) != np.array_equal(mended, original, equal_nan=True)


def test_rebinning_splits_bands_evenly():
    assert census.rebin(np.array([50, 100]), [0, 5, 10], [0, 6, 10]).tolist() == [70, 80]


@pytest.mark.parametrize("latinx", [True, False])
@pytest.mark.parametrize(
    ("state", "total"), [("California", 39_237_836), ("District of Columbia", 670_050)]
)
def test_groups_add_up_to_the_published_total(mirror, state, total, latinx):
    path = mirror / "census_state_race_age.csv"
    people = census.populations(path, state, AGE_EDGES, latinx_is_a_group=latinx)
    assert sum(ages.sum() for ages in people.values()) == total
    assert ("Latinx" in people) == latinx
