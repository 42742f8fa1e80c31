from datetime import date

import numpy as np
import pytest

from seirweb import InputError
from seirweb.studies.edits import edited
from seirweb.studies.multipop import paper_regions, regions, states, surveys
from seirweb.studies.multipop.evidence import require_fittable
from seirweb.studies.multipop.method_defaults import prepared
from seirweb.studies.multipop.request import Request, scenario_for

PAPER = {"calibration.method": "paper-3"}


def ready(code, changes):
    scenario = regions.load(code)
    return prepared(edited(scenario, {"calibration": scenario.options} | changes))


@pytest.mark.usefixtures("mirror")
def test_the_papers_method_gets_table_3_rtlive_and_the_first_infections():
    scenario = ready("CT", PAPER)
    shares = {g.name: g.size / states.STATES["CT"].residents for g in scenario.groups}
    assert shares == pytest.approx(paper_regions.REGIONS["CT"].shares, rel=1e-4)
    assert scenario.observations.latest(scenario.end)["Other"] == 32
    assert (scenario.rt_curve.source, len(scenario.rt_curve.values)) == ("rt.live", scenario.days)
    assert scenario.initial_infectious == 49


@pytest.mark.usefixtures("mirror")
@pytest.mark.parametrize("code", paper_regions.REGIONS)
def test_preparing_is_repeatable_and_going_back_leaves_nothing_behind(code):
    scenario = ready(code, PAPER)
    require_fittable(scenario)
    assert set(scenario.names) == set(scenario.observations.deaths)
    assert prepared(scenario) == scenario
    assert prepared(edited(scenario, {"calibration.method": "recommended"})) == regions.load(code)


@pytest.mark.usefixtures("mirror")
def test_levers_follow_their_groups_into_table_3():
    pairs = np.where(np.eye(6), 1, 0.01)
    pairs[5, 1] = 0.3  # Multiracial, which is fifth in Table 3
    changes = {"groups.Multiracial.cfr": 0.02, "mixing.lockdown": pairs.tolist()}
    scenario = ready("CT", PAPER | changes)
    assert scenario.groups[4].cfr == 0.02
    assert scenario.mixing.lockdown[4] == (0.01, 0.3, 0.01, 0.01, 1, 0.01)


@pytest.mark.usefixtures("mirror")
def test_the_curve_stops_at_the_last_day_of_data():
    request = Request(base=ready("MD", PAPER), until=date(2020, 9, 1), forecast_days=28)
    scenario = scenario_for(request)
    assert len(scenario.rt_curve.values) == scenario.day(scenario.until) + 1
    assert "hindsight" in scenario.notes[-1]


@pytest.mark.parametrize(("code", "cause"), [("CT", "not been downloaded"), ("CT-twin", "is none")])
def test_without_a_curve_the_date_prior_is_offered_and_never_swapped_in(code, cause):
    with pytest.raises(InputError, match=f"{cause}.* date-based prior"):
        ready(code, PAPER)
    assert ready(code, PAPER | {"calibration.rt_prior": "dates"}).rt_curve is None


def test_ones_own_curve_and_people_are_left_alone():
    own = {
        "rt_curve": {"source": "mine", "start": "2020-03-01", "values": [2, 1]},
        "groups.0.population.3": 1000,
    }
    scenario = ready("CT", PAPER | own)
    assert (scenario.rt_curve.source, scenario.names) == ("mine", regions.load("CT").names)


@pytest.mark.parametrize(
    "line",
    [
        "Black, 2020-07-01, 6.5%, 1200",
        " black\t2020-07-01\t0.065\t1,200 ",
        "BLACK;2020-07-01;6.5 %;1200",
    ],
)
def test_a_serosurvey_reads_however_it_is_typed(line):
    rows = surveys.changes(regions.load("CT-twin"), f"\n{line}\r\n")["observations.serosurvey"]
    assert surveys.typed(rows) == "Black, 2020-07-01, 6.5%, 1200"


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("Black, 6%", "Give group, date"),
        ("Martian, 2020-07-01, 6%, 10", "Choose a group from White"),
        ("All, 2020-07-01, 6, 10", "4% or 0.04"),
        ("All, 2020-13-01, 6%, 10", "Enter a date"),
        ("All, 2020-07-01, 6%, 0", "1 or more"),
    ],
)
def test_an_unusable_serosurvey_line_gets_its_cause(line, advice):
    with pytest.raises(InputError, match=advice):
        surveys.changes(regions.load("CT-twin"), line)
