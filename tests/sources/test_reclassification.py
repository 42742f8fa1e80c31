"""Synthetic reports with the faults of New York's, Missouri's and West Virginia's."""

import re
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from seirweb.sources import downloads, nchs
from seirweb.sources.repairs import repair

DATES = pd.Index([date(2020, 4, 5) + timedelta(weeks=week) for week in range(20)], dtype=object)
TRUE = pd.DataFrame({"A": 300.0, "B": 100.0}, DATES).cumsum()
TOTAL = TRUE.sum(axis=1)


def test_deaths_given_a_group_late_go_back_to_when_the_total_counted_them():
    lagging = TRUE.copy()
    lagging.iloc[6:12] -= np.outer(np.arange(1, 7), [150, 50])
    mended, repairs = repair(lagging, TOTAL, by_total=True)
    np.testing.assert_allclose(mended, TRUE, rtol=0.01)
    [listed] = repairs
    assert re.findall(r"\d[\d,-]*", listed) == ["2020-06-28", "1,200"]
    assert "given a group" in listed
    assert repair(lagging, TOTAL)[0].equals(lagging)  # The paper's methods take them as they are.


def test_deaths_taken_out_of_a_group_leave_no_false_lull():
    fallen = TRUE.copy()
    fallen.iloc[12:, 0] *= 0.7
    mended = repair(fallen, TOTAL, by_total=True)[0]
    np.testing.assert_allclose(mended["A"], 0.7 * TRUE["A"], rtol=0.01)
    assert mended.iloc[-1].equals(fallen.iloc[-1])


def test_reports_that_omit_part_of_the_region_are_left_out():
    partial = TRUE.copy()
    partial.iloc[8:10] *= 0.4
    mended, [text] = repair(partial, partial.sum(axis=1), by_total=True)
    assert mended.dropna().equals(TRUE.drop(DATES[8:10]))
    assert "omits part of the region" in text


def test_a_true_wave_is_not_taken_for_a_reclassification():
    wave = TRUE.diff().fillna(TRUE).mul(1 + 9 * np.exp(-((np.arange(20) - 10) ** 2) / 4), axis=0)
    totals = wave.cumsum().round()
    mended, repairs = repair(totals, 1.2 * totals.sum(axis=1), by_total=True)
    assert (mended.equals(totals), repairs) == (True, [])


@pytest.mark.usefixtures("mirror")
def test_death_certificates_are_read_without_overlap_and_with_blanks_as_intervals():
    path = downloads.find(downloads.DEATHS_BY_AGE)
    least, most = nchs.deaths_by_age(path, "District of Columbia")["Black"].T
    assert least[least == most].sum() == 773
    assert {*zip(least[least < most], most[least < most], strict=True)} == {(1, 9)}
    nation = sum(
        counts.sum(axis=0) for counts in nchs.deaths_by_age(path, "United States").values()
    )
    assert 0.99 * 460_234 < nation[0] <= 460_234  # The rest are of unknown race.
    assert nchs.deaths_by_age(path, "New York")["Latinx"][:, 0].sum() > 7000  # with the city
