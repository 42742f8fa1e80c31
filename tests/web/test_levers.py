import re

import numpy as np
import pytest

from seirweb.errors import InputError
from seirweb.messages import Message
from seirweb.report.view import Lever, LeverGroup
from seirweb.studies import catalog
from seirweb.web.explore.panel import PANEL
from seirweb.web.levers.controls import Controls
from seirweb.web.levers.panel import Many
from seirweb.web.levers.values import Levers
from seirweb.web.page_source import Source, opened

CT = Source("CT")


def drawn_controls(levers):
    """By path, with every fold open."""
    controls = Controls(PANEL, levers)
    folds = map(controls.fold_body, levers.controls)
    tops = [*controls.sections(), *(row for fold in folds for row in fold)]
    parts = [part for top in tops for part in top._traverse()]
    named = [part for part in parts if isinstance(getattr(part, "id", None), dict)]
    return {part.id["key"]: part for part in named if part.id["kind"] in (Many.FIELD, Many.CHOICE)}


def page_values(levers):
    return {path: control.value for path, control in drawn_controls(levers).items()}


def changes_from(typed, source=CT, pairs=None):
    levers = Levers.of(opened(source), {})
    return levers.moved(page_values(levers) | typed, pairs or levers.pair_rows())


def faults(changes, source=CT):
    with pytest.raises(InputError) as refusal:
        opened(source).settings(changes)
    return refusal.value.fields


@pytest.mark.parametrize("region", ["CT", "UT", "flu-2023-24", "CT-twin", "toy-equal"])
def test_untouched_levers_are_no_change(region):
    assert changes_from({}, Source(region)) == {}


@pytest.mark.parametrize("study", catalog.NAMES[1:])
def test_untouched_levers_are_no_change_in_the_other_studies(study):
    code = next(iter(catalog.study_named(study).presets))
    assert changes_from({}, Source(code, study=study)) == {}


def test_every_lever_changes_the_deaths():
    fit = opened(CT)
    levers = Levers.of(fit, {})
    values = page_values(levers)
    other = {"2020-03-19": "2020-03-18", "2020-05-27": "2020-05-20", 0: 10}
    other |= {"More exposed": "Less exposed", "Less exposed": "More exposed"}
    moved = [path for path in values if not path.startswith(("calibration.", "what_if."))]
    assert len(moved) == 2 + 2 + 4 * 13 + 4 + 3 * 6 + 4 + 7
    other["Lancet 2022"] = "Levin 2020"
    other |= {
        values[path]: ", ".join(["0.1"] * 11) for path in ("severity.fatal", "contacts.exposure")
    }
    # These change the numbers in hospital and recovering, and no deaths.
    for path in ("severity.severe", "disease.mild_recovery", "disease.severe_recovery"):
        moved.remove(path)
    for path in moved:
        changes = levers.moved(values | {path: other.get(values[path]) or 2 * values[path]}, [])
        assert list(changes) == [path]
        assert not np.array_equal(
            fit.result_of(changes).totals["deaths"], fit.result.totals["deaths"]
        )


def test_levers_come_back_as_they_were_left():
    rows = Levers.of(opened(CT), {}).pair_rows()
    rows[7]["g0"] = "0.2"
    changes = changes_from({"groups.1.cfr": "1.10"}, pairs=rows)
    assert changes["groups.1.cfr"] == 0.011
    assert changes["mixing.lockdown"][1][:3] == [0.2, 1, 1e-4]
    restored = Levers.of(opened(CT), changes)
    assert page_values(restored)["groups.1.cfr"] == 1.1
    assert restored.pair_rows()[7]["g0"] == 0.2
    assert restored.moved(page_values(restored), restored.pair_rows()) == {}


def test_an_impossible_pair_is_named():
    rows = Levers.of(opened(CT), {}).pair_rows()
    rows[7]["g0"] = "7"
    [message] = faults(changes_from({}, pairs=rows)).values()
    label, _, limit = message.partition(": ")
    assert re.search("Black with White.*lockdown", label)
    assert limit == str(Message("at_most", {"limit": 1, "unit": ""}))


def test_a_default_that_the_page_rounds_is_restored_exactly():
    lever = Lever("shares", "Shares", "Ours", "numbers")
    levers = Levers([LeverGroup("All", levers=[lever])], {"shares": [1]}, {"shares": [1 / 3, 2]})
    assert levers.moved({"shares": "0.3333333333, 2"}, []) == {"shares": [1 / 3, 2]}
    assert levers.moved({"shares": "0.5; 2 x"}, []) == {"shares": [0.5, 2, "x"]}


def test_a_slider_reaches_its_value_and_its_default():
    lever = Lever("factor", "Factor", "Ours", "slider", 1, 2)
    levers = Levers([LeverGroup("All", levers=[lever])], {"factor": 0.5}, {"factor": 3})
    slider = drawn_controls(levers)["factor"]
    assert (slider.min, slider.max) == (0.5, 3)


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
    assert list(faults(changes_from({path: value}))) == [path]


def test_calibration_takes_levers_as_facts():
    changes = {"lockdown": "2020-03-12", "what_if.renormalise": True, "calibration.steps": 4}
    scenario = opened(CT).to_calibrate(changes)
    assert (str(scenario.lockdown), scenario.what_if) == ("2020-03-12", None)
    assert (scenario.calibration.steps, scenario.calibration.keep) == (4, None)


def test_a_fold_is_filled_from_the_start_only_if_one_of_its_levers_has_moved():
    path = "contacts.dap.lockdown.alpha"
    for changes in ({}, {path: 0.1}):
        sections = Controls(PANEL, Levers.of(opened(CT), changes)).sections()
        assert (f"'{path}'" in str(sections)) == bool(changes)


def test_the_next_calibrations_levers_reach_it_and_leave_the_what_if_alone():
    twin = Source("CT-twin")
    typed = {
        "calibration.method": "Paper 2: unequal contacts, curve shifted",
        "calibration.rt_prior": "dates",
        "calibration.paper.error_share": 10,
        "calibration.unknown": "shared in proportion",
        "calibration.also": ["Cases"],
        "calibration.serosurvey": "black, 2020-07-01, 6%, 300",
        "calibration.until": "2020-10-01",
        "calibration.forecast_days": 28,
    }
    changes = changes_from(typed, twin)
    assert not opened(twin).is_changed(changes)
    scenario = opened(twin).to_calibrate(changes)
    options = scenario.options
    assert (options.method, options.rt_prior, options.unknown) == ("paper-2", "dates", "shared")
    assert (options.also, options.paper.error_share) == (("cases", "serosurvey"), 0.1)
    assert (str(scenario.until), str(scenario.end)) == ("2020-10-01", "2020-10-29")
    assert scenario.observations.serosurvey[0].prevalence == 0.06
    assert list(faults({"calibration.serosurvey": "6%"}, twin)) == ["calibration.serosurvey"]


@pytest.mark.parametrize("path", ["what_if.rt_cap", "what_if.cfr_as"])
def test_faring_as_another_group_is_a_what_if(path):
    changes = changes_from({path: "White"})
    assert changes == {path: "White"}
    assert not np.array_equal(
        opened(CT).result_of(changes).totals["deaths"], opened(CT).result.totals["deaths"]
    )


def test_the_cfr_levers_show_what_follows_from_another_curve_or_method():
    fit = opened(CT)
    levin = Levers.of(fit, {"groups.1.cfr": 0.02, "severity.name": "levin-2020"})
    followed = fit.what_if({"severity.name": "levin-2020"}).groups[0].cfr
    assert levin.value("groups.0.cfr") == followed != levin.default("groups.0.cfr")
    assert levin.value("groups.1.cfr") == 0.02
    assert levin.moved(page_values(levin), []) == {}
    assert Levers.of(fit, {"calibration.method": "paper-2"}).value("groups.0.cfr") == 0.009
