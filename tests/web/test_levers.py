import numpy as np
import pytest

from seirweb.web.app import create_app
from seirweb.web.explore.ids import Many
from seirweb.web.explore.lever_panel import DRAWERS, lever_sections
from seirweb.web.explore.lever_values import Levers, problems
from seirweb.web.explore.views import Source, result_of, view_of

CT = Source("CT")


def page_values(levers):
    drawn = [*lever_sections(levers), *(row for d in DRAWERS.values() for row in d.content(levers))]
    parts = [part for section in drawn for part in section._traverse()]
    named = [part for part in parts if isinstance(getattr(part, "id", None), dict)]
    return {
        part.id["key"]: part.value for part in named if part.id["kind"] in (Many.FIELD, Many.CHOICE)
    }


@pytest.mark.parametrize("region", ["CT", "UT", "CT-twin", "toy-equal"])
def test_untouched_levers_are_no_change(region):
    levers = Levers(view_of(Source(region)))
    assert levers.changes(page_values(levers), levers.pair_rows()) == {}


def test_every_lever_changes_the_deaths():
    levers = Levers(view_of(CT))
    values, baseline = page_values(levers), view_of(CT).baseline
    other = {"DAP": "NDAP", "NDAP": "DAP", "2020-03-19": "2020-03-18", "2020-05-27": "2020-05-20"}
    moved = [path for path in values if not path.startswith(("calibration.", "what_if."))]
    assert len(moved) == 2 + 2 + 4 * 13 + 3 + 3 * 6
    for path in moved:
        changes = levers.changes(values | {path: other.get(values[path]) or 2 * values[path]}, [])
        assert list(changes) == [path]
        assert not np.array_equal(
            result_of(CT, changes).totals["deaths"], baseline.totals["deaths"]
        )


def test_levers_come_back_as_they_were_left():
    view = view_of(CT)
    levers = Levers(view)
    rows = levers.pair_rows()
    rows[7]["g0"] = 0.2
    changes = levers.changes(page_values(levers) | {"groups.1.cfr": "1.10"}, rows)
    assert changes["groups.1.cfr"] == 0.011
    assert changes["mixing.lockdown"][1][:3] == [0.2, 1, 1e-4]
    restored = Levers(view, changes)
    assert restored.changes(page_values(restored), restored.pair_rows()) == changes


@pytest.mark.parametrize(
    ("path", "value"),
    [
        ("lockdown", "2020-07-01"),
        ("reopening", "2020-03-01"),
        ("reopening", None),
        ("groups.2.cfr", 150),
        ("groups.2.cfr", ""),
        ("groups.2.cfr", None),
        ("calibration.members", 10.5),
        ("calibration.paper.error_most", 1),
        ("calibration.until", "2019-01-01"),
        ("calibration.forecast_days", 400),
    ],
)
def test_the_lever_that_was_moved_is_the_one_marked(path, value):
    levers = Levers(view_of(CT))
    changes = levers.changes(page_values(levers) | {path: value}, levers.pair_rows())
    assert list(problems(view_of(CT), changes)) == [path]


def test_calibration_takes_levers_as_facts():
    changes = {"lockdown": "2020-03-12", "what_if.renormalise": True, "calibration.steps": 4}
    scenario = view_of(CT).to_calibrate(changes)
    assert (str(scenario.lockdown), scenario.what_if) == ("2020-03-12", None)
    assert (scenario.calibration.steps, scenario.calibration.keep) == (4, None)


def test_a_drawer_is_filled_from_the_start_only_if_one_of_its_levers_has_moved():
    path = "contacts.dap.lockdown.alpha"
    for changes in ({}, {path: 0.1}):
        assert (f"'{path}'" in str(lever_sections(Levers(view_of(CT), changes)))) == bool(changes)


def test_the_next_calibrations_levers_reach_it_and_leave_the_what_if_alone():
    view = view_of(Source("CT-twin"))
    levers = Levers(view)
    typed = {
        "calibration.method": "paper-2",
        "calibration.rt_prior": "dates",
        "calibration.paper.error_share": 10,
        "calibration.unknown": "shared in proportion",
        "calibration.also": ["cases"],
        "calibration.serosurvey": "black, 2020-07-01, 6%, 300",
        "calibration.until": "2020-10-01",
        "calibration.forecast_days": 28,
    }
    changes = levers.changes(page_values(levers) | typed, [])
    assert not view.is_changed(changes)
    scenario = view.to_calibrate(changes)
    options = scenario.options
    assert (options.method, options.rt_prior, options.unknown) == ("paper-2", "dates", "shared")
    assert (options.also, options.paper.error_share) == (("cases", "serosurvey"), 0.1)
    assert (str(scenario.until), str(scenario.end)) == ("2020-10-01", "2020-10-29")
    assert scenario.observations.serosurvey[0].prevalence == 0.06
    assert list(problems(view, {"calibration.serosurvey": "6%"})) == ["calibration.serosurvey"]


@pytest.mark.parametrize("path", ["what_if.rt_cap", "what_if.cfr_as"])
def test_faring_as_another_group_is_a_what_if(path):
    levers = Levers(view_of(CT))
    changes = levers.changes(page_values(levers) | {path: "White"}, [])
    assert changes == {path: "White"}
    assert not np.array_equal(
        result_of(CT, changes).totals["deaths"], view_of(CT).baseline.totals["deaths"]
    )


def test_workers_share_a_secret_and_a_private_cache(home):
    first, second = create_app(), create_app()
    assert first.server.secret_key == second.server.secret_key
    assert (home / "callbacks").stat().st_mode & 0o777 == 0o700
    assert first.server.test_client().get("/healthz").status_code == 200
