from datetime import date

import numpy as np
import pytest

from seirweb.sources import interventions, tracker

LAST = date(2021, 1, 3)


@pytest.fixture
def read(mirror):
    return lambda state: tracker.read_state(mirror / "crdt.csv", state)


def test_rows_come_oldest_first_and_blank_is_not_zero(read):
    deaths = read("DC").deaths
    assert (deaths.index[0], deaths.index[-1]) == (date(2020, 4, 12), date(2021, 3, 7))
    assert deaths.loc[LAST, ["Black", "Other", "Total"]].tolist() == [584, 0, 794]
    assert deaths["AIAN"].isna().all()


def test_what_cannot_be_a_count_is_not_read(read):
    assert np.isnan(read("NV").deaths.loc[date(2021, 1, 24), "Unknown"])
    assert read("DE").deaths.index[0] == date(2020, 4, 26)
    assert "omit most groups" in read("DE").notes[0]


def test_hispanic_cases_stand_in_only_where_latinx_is_a_group_of_deaths(read):
    assert read("DC").counts["cases"]["Latinx"].count()
    assert "also counted under a race" in read("DC").notes[0]
    assert not read("MI").counts["cases"]["Latinx"].count()


@pytest.mark.parametrize(
    ("state", "closed", "reopened"),
    [
        ("New York", date(2020, 3, 16), date(2020, 6, 8)),
        ("Iowa", date(2020, 3, 17), date(2020, 5, 8)),  # It never ordered people home.
        ("Georgia", date(2020, 3, 18), None),
    ],
)
def test_a_lockdown_runs_from_the_first_closure(mirror, state, closed, reopened):
    found = interventions.closed_and_reopened(mirror / "ihme_interventions.csv", state)
    assert found == (closed, reopened)
