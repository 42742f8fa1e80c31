import shutil
from datetime import date

import numpy as np
import pytest

from seirweb import InputError
from seirweb.messages import Message
from seirweb.sources import downloads, nchs
from seirweb.studies.edits import edited
from seirweb.studies.multipop.evidence.likelihood import fitted_measures, require_fittable
from seirweb.studies.multipop.fit.age_profile import fitted_ages
from seirweb.studies.multipop.regions import lookup, paper_regions, states, stored
from seirweb.studies.multipop.regions.method_defaults import prepared
from seirweb.studies.multipop.request import Request, scenario_for
from seirweb.studies.multipop.scenario import severity, surveys
from seirweb.studies.multipop.scenario.contacts import EVEN_EXPOSURE
from seirweb.studies.multipop.scenario.method import REVISION
from seirweb.studies.multipop.uploads.files import File, Readings

PAPER = {"calibration.method": "paper-3"}


def refitted(code):
    """A state's stored scenario as a new fit has it."""
    return edited(lookup.load(code), {"calibration.drafts": True})


def ready(code, changes):
    scenario = lookup.load(code)
    return prepared(edited(scenario, {"calibration": scenario.options} | changes))


@pytest.mark.usefixtures("mirror")
def test_the_papers_method_gets_table_3_rtlive_and_the_first_infections():
    scenario = ready("CT", PAPER)
    shares = {g.name: g.size / states.STATES["CT"].residents for g in scenario.groups}
    assert shares == pytest.approx(paper_regions.REGIONS["CT"].shares, rel=1e-4)
    assert scenario.reports.latest(scenario.end)["Other"] == 32
    assert (scenario.rt_curve.source, len(scenario.rt_curve.values)) == ("rt.live", scenario.days)
    assert scenario.initial_infectious == 49


@pytest.mark.usefixtures("mirror")
@pytest.mark.parametrize("code", paper_regions.REGIONS)
def test_preparing_is_repeatable_and_going_back_leaves_nothing_behind(code):
    scenario = ready(code, PAPER)
    require_fittable(scenario)
    assert set(scenario.names) == set(scenario.observations.deaths)
    assert prepared(scenario) == scenario
    assert prepared(edited(scenario, {"calibration.method": "recommended"})) == refitted(code)


@pytest.mark.usefixtures("mirror")
@pytest.mark.parametrize("method", ["paper-1", "paper-2", "paper-3"])
def test_the_papers_methods_keep_the_papers_values(method):
    by_option = scenario_for(Request(base="CT", calibration={"method": method}))
    assert scenario_for(Request(base="CT", changes={"calibration.method": method})) == by_option
    assert {(group.cfr, group.cfr_spread) for group in by_option.groups} == {(0.009, 0.1)}
    assert (by_option.severity, by_option.disease.severe) == (severity.named(severity.PAPER), 0.039)
    assert by_option.contacts.exposure == EVEN_EXPOSURE
    assert (fitted_measures(by_option), fitted_ages(by_option)) == (["deaths"], None)


@pytest.mark.usefixtures("mirror")
def test_a_cfr_of_ones_own_survives_a_change_of_method_either_way():
    paper = ready("CT", PAPER | {"groups.Black.cfr": 0.02})
    assert [group.cfr for group in paper.groups] == [0.009, 0.02, 0.009, 0.009, 0.009, 0.009]
    back = scenario_for(Request(base=paper, calibration={"method": "recommended"}))
    assert back == edited(refitted("CT"), {"groups.Black.cfr": 0.02})


@pytest.fixture
def older(mirror):
    """Connecticut as the first revision saved it, with the tracker's reports and no ages."""
    scenario = lookup.with_public_reports(stored.load("CT", 1).scenario)
    return edited(scenario, {"observations.deaths_by_age": None})


def test_an_older_scenario_is_refitted_as_todays_with_one_note(older):
    new, today = scenario_for(Request(base=older)), refitted("CT")
    assert new == edited(today, {"notices": [Message("method_changed")]})
    assert fitted_ages(new).source == nchs.NAME
    assert prepared(older) == prepared(new) == new
    assert scenario_for(Request(base=new)) == today
    own = edited(older, {"calibration.reporting.case_group_sd": 0.5})
    assert prepared(own).options.reporting.case_group_sd == 0.5


def test_no_change_of_method_is_noted_where_there_was_none(older):
    paper = scenario_for(Request(base=older, calibration={"method": "paper-2"}))
    unfitted = edited(older, {"calibration": None})
    for scenario in (paper, *(scenario_for(Request(base=base)) for base in (unfitted, "CT"))):
        assert (scenario.revision, scenario.has_notice("method_changed")) == (REVISION, False)
    assert scenario_for(Request(base=unfitted, from_file=True)).has_notice("method_changed")


def test_severity_asked_for_outlasts_an_upgrade(older):
    scenario = scenario_for(Request(base=older, severity=severity.PAPER))
    assert (scenario.severity.name, scenario.groups[0].cfr) == (severity.PAPER, 0.009)
    assert scenario.groups[0].cfr_spread == 0.35


@pytest.mark.usefixtures("mirror")
def test_ones_own_ages_are_kept_and_follow_the_groups():
    ages = {"source": "mine", "ages": [0, 65], "counts": {"White": [1, 9], "AIAN": [2, 3]}}
    own = ready("CT", {"observations.deaths_by_age": ages})
    assert own.observations.deaths_by_age.counts == {"White": (1, 9), "AIAN": (2, 3)}
    paper = prepared(edited(own, PAPER)).observations.deaths_by_age
    assert (paper.source, paper.counts) == ("mine", {"White": (1, 9)})


@pytest.mark.parametrize("own_copy", [False, True])
def test_missing_ages_are_noted_until_they_are_downloaded(public_files, home, own_copy):
    folder = home / "downloads"
    folder.mkdir(parents=True)
    for name in set(downloads.MAIN_STUDY) - {downloads.DEATHS_BY_AGE}:
        shutil.copy(public_files / name, folder)
    copy = {"deaths": File("copy.csv", (folder / downloads.TRACKER).read_bytes())}
    request = {"base": "CT", "files": Readings().read(copy if own_copy else {}, "CT")}
    scenario = scenario_for(Request(**request))
    assert (scenario.notices.count(Message("ages_missing")), fitted_ages(scenario)) == (1, None)
    for unwanted in ({"method": "paper-1"}, {"deaths_by_age": False}):
        other = scenario_for(Request(**request, calibration=unwanted))
        assert not other.has_notice("ages_missing")

    shutil.copy(public_files / downloads.DEATHS_BY_AGE, folder)
    again = scenario_for(Request(base=scenario))
    assert (again.has_notice("ages_missing"), fitted_ages(again).source) == (False, nchs.NAME)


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
    assert scenario.has_notice("hindsight")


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
    assert (scenario.rt_curve.source, scenario.names) == ("mine", lookup.load("CT").names)


@pytest.mark.parametrize(
    "line",
    [
        "Black, 2020-07-01, 6.5%, 1200",
        " black\t2020-07-01\t0.065\t1,200 ",
        "BLACK;2020-07-01;6.5 %;1200",
    ],
)
def test_a_serosurvey_reads_however_it_is_typed(line):
    rows = surveys.changes(lookup.load("CT-twin"), f"\n{line}\r\n")["observations.serosurvey"]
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
        surveys.changes(lookup.load("CT-twin"), line)
