from datetime import date, timedelta

import numpy as np
import pytest

from seirweb.errors import InputError
from seirweb.studies.edits import edited
from seirweb.studies.projection import drivers, scoring, states, stored, uploads
from seirweb.studies.projection.study import STUDY

CA, EXAMPLE = stored.load("CA").scenario, stored.load("example").scenario
HEADER = "date,group,cases,deaths\n"


def load(text, scenario=CA, read=uploads.observed):
    return edited(scenario, read(scenario, text.encode(), "mine.csv"))


def first_week(scenario):
    return scoring.observed_in(scenario, scenario.projected_weeks)[:, 0]


def test_the_examples_read_back_as_they_were_made():
    for part, template in (
        ("observed", uploads.observed_template),
        ("reports", uploads.reports_template),
    ):
        ours = getattr(EXAMPLE, part)
        read = getattr(load(template(), EXAMPLE, getattr(uploads, part)), part)
        assert (read.dates, read.cases, read.deaths) == (ours.dates, ours.cases, ours.deaths)
        assert read.synthetic
    moved = load(uploads.mobility_template(), EXAMPLE, uploads.mobility)
    np.testing.assert_allclose(drivers.mobility_level(moved), drivers.mobility_level(EXAMPLE))


def test_the_example_stays_synthetic_in_another_encoding():
    content = uploads.observed_template().encode("utf-16")
    assert uploads.observed(EXAMPLE, content, "mine.txt")["observed"]["synthetic"]


def test_the_hubs_layout_is_read_for_this_state_with_its_suppressed_counts():
    scenario = load(
        "date,location,value,min_suppressed,race_ethnicity,target\n"
        "2020-11-21,6,100,2,latino,inc death\n"
        "2020-11-21,06,900,NA,latino,inc case\n"
        "2020-11-21,37,5,0,white,inc death\n"
        "2020-11-21,6,7,NA,latino,inc hosp\n"
        "2020-11-21,6,3,0,unknown,inc death\n"
    )
    assert first_week(scenario)[:, 2].tolist() == [900, 102]
    assert np.isfinite(first_week(scenario)).sum() == 2
    assert len(scenario.observed.notes) == 2


def test_zero_suppressed_and_blank_stay_apart():
    rows = ["White;1 200;0", "Black;5;<10", "Hispanic;-4;"]
    text = "Week ending;Race;Cases;Deaths\n" + "".join(f"21.11.2020;{row}\n" for row in rows)
    np.testing.assert_array_equal(
        first_week(load(text))[:, :3], [[1200, 5, np.nan], [0, 1, np.nan]]
    )


def test_the_main_studys_layouts_are_read_too():
    header = "date,Cumulative deaths - White Non-Latinx,Cumulative deaths - Latinx\n"
    observed = load(f"{header}2020-11-14,10,20\n2020-11-21,13,27").observed
    assert observed.deaths == {"White": (3,), "Latinx": (7,)}


def test_days_add_up_to_whole_weeks():
    days = [date(2020, 11, 15) + timedelta(days=day) for day in range(10)]
    observed = load(
        HEADER + "".join(f"{day},Total,10,2\n" for day in days) + "Total,,100,20"
    ).observed
    assert (observed.dates, observed.deaths) == ((date(2020, 11, 21),), {"All": (14,)})


def test_observed_counts_are_scored_and_change_nothing_else():
    before = STUDY.quick(CA, None)
    middle = np.median(before.projected[2, 0, 0])
    after = STUDY.quick(
        load(f"{HEADER}2020-11-21,White,,{middle:.0f}\n2020-11-21,Black,,9999"), None
    )
    np.testing.assert_array_equal(after.weekly, before.weekly)
    near, far = after.summary["scores"]["deaths"].values()
    assert (near["coverage_50"], far["coverage_95"]) == (1, 0)
    assert near["wis"] < 0.2 * middle
    assert far["wis"] == pytest.approx(9999, rel=0.01)


def test_the_hubs_own_files_load_as_uploads(mirror, shared):
    public = states.with_public_data(stored.load("NC").scenario, required=True)
    loaded = load((mirror / "hub_targets.csv").read_text(), public, uploads.reports)
    window = (public.names, public.fitted_weeks)
    np.testing.assert_array_equal(loaded.reports.counts(*window), public.reports.counts(*window))
    pairs = (shared / "data/hub/mobility_group_pair_weekly.csv").read_text()
    assert len(load(pairs, public, uploads.mobility).mobility.pairs) == 16
    with pytest.raises(InputError, match="in 4 of the 28 weeks"):
        load(pairs, CA, uploads.mobility)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (HEADER + "2020-11-22,White,1,1", "is a Sunday"),
        (HEADER + "2020-10-03,White,1,1", "no counts for the projected weeks"),
        (HEADER + "2020-11-21,Martian,1,1", "no numbers for any of White.*Martian"),
        (HEADER + "2020-11-21,White,1,many", "'many' .line 2"),
        (HEADER + "2020-11-21,White,1,1\n2020-11-21,white,1,2", "lines 2 and 3 give"),
        ("date,group,people\n2020-11-21,White,1", "column people count"),
        ("date,state,group,deaths\n2020-11-21,NC,White,1", "no rows for California"),
    ],
)
def test_a_file_that_cannot_be_used_says_why(text, words):
    with pytest.raises(InputError, match=words):
        load(text)
