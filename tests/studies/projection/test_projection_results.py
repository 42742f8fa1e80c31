import io
import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from seirweb.errors import InputError
from seirweb.models.projection import starts
from seirweb.runs import folder
from seirweb.sources import hub
from seirweb.studies.edits import edited
from seirweb.studies.projection import presets, states, stored, study
from seirweb.studies.projection.result import Result
from seirweb.studies.projection.study import STUDY


def opened(code="NC", changes=None):
    return STUDY.quick(edited(STUDY.preset(code), changes or {}), None)


def deaths(result):
    return np.median(result.totals["deaths"][-1])


@pytest.mark.parametrize("code", states.STATES)
def test_a_state_opens_with_no_download_and_stores_no_public_series(code):
    scenario = opened(code).scenario
    assert (scenario.reports, scenario.mobility, scenario.observed) == (None, None, None)
    assert [len(scenario.fitted_weeks), len(scenario.projected_weeks)] == [28, 20]
    with pytest.raises(InputError, match="seirweb data fetch"):
        STUDY.run(edited(scenario, {"calibration.seed": 2}), None)


@pytest.mark.parametrize("code", states.STATES)
def test_the_stored_states_are_what_the_public_files_give(code, mirror):
    built = presets.build(code)
    assert stored.matching(built) is stored.load(code).fit
    assert built.reports.dates[-1] == built.mobility.dates[-1] == built.cutoff
    assert stored.matching(edited(built, {"reports.deaths.White.30": 1})) is None
    doses = hub.first_doses(mirror / hub.VACCINATION, built.location)
    for group in stored.load(code).scenario.groups[:3]:
        share = states.STATES[code].dose_scale * doses[group.name].iloc[-1] / group.population
        assert group.rollout.coverage == pytest.approx(share, abs=0.03)


def test_the_matrix_column_is_the_ego():
    scenario = stored.load("CA").scenario
    black, latinx = map(scenario.names.index, ("Black", "Latinx"))
    assert scenario.contacts.pandemic[black][latinx] == 2.44


@pytest.mark.parametrize(("code", "at_work"), [("CA", 0.633), ("NC", 0.614)])
def test_our_summaries_agree_with_the_hubs_tables(code, at_work, shared):
    state, tables = states.STATES[code], shared / "data" / "hub"

    def rows(name):
        table = pd.read_csv(tables / name).query(f"location == {int(state.location)}")
        return table.replace({"race_ethnicity": hub.GROUPS | {"overall": "All"}})

    rounds = rows("serology.csv").query("month in (9, 10)").groupby("race_ethnicity")
    for name, means in rounds[["value", "lower", "upper"]].mean().iterrows():
        assert state.serology[name] == pytest.approx(tuple(means), abs=6e-4)
    ages = rows("population_by_age.csv").pivot(index="race_ethnicity", columns="age")["percent"]
    assert state.older == pytest.approx((ages["65+"] / ages.sum(axis=1)).to_dict(), abs=6e-4)
    before, during = (
        hub.contacts(tables / f"contact/workplace_{period}_{code.lower()}.csv", list(state.older))
        for period in ("prepandemic", "pandemic")
    )
    cuts = at_work * (before - during).sum(axis=1)
    np.testing.assert_allclose(list(state.workplace_cut.values()), cuts, atol=0.006)


@pytest.mark.parametrize("code", states.STATES)
def test_hub_csv_is_valid_against_the_hubs_tasks(code, shared):
    result = opened(code)
    table = pd.read_csv(io.BytesIO(STUDY.files(result)["hub.csv"]), dtype={"location": str})
    rounds = json.loads((shared / "data/hub/tasks.json").read_text())["rounds"]
    [task] = [
        task
        for task in next(r for r in rounds if r["round_id"] == "2024-06-25")["model_tasks"]
        if "sample" in task["output_type"]
        and task["task_ids"]["location"]["required"] == [result.scenario.location]
    ]
    ids, sample = list(task["task_ids"]), ["run_grouping", "stochastic_run"]
    assert set(table) == {*ids, *sample, "output_type", "output_type_id", "value"}
    for column, allowed in task["task_ids"].items():
        assert set(table[column]) == {*allowed["required"], *(allowed["optional"] or ())}
    limits, sizes = (
        task["output_type"]["sample"]["output_type_id_params"],
        table.groupby(ids).size(),
    )
    assert len(sizes) == table[ids].nunique().prod()
    assert sizes.between(limits["min_samples_per_task"], limits["max_samples_per_task"]).all()
    assert (table["output_type"] == "sample").all()
    assert table["output_type_id"].isna().all()
    assert (table["value"] >= 0).all()
    wide = table.pivot(index=["target", "horizon", *sample], columns="race_ethnicity")["value"]
    np.testing.assert_allclose(wide.pop("overall"), wide.sum(axis=1), atol=1e-6)
    total = wide.loc["inc death"].sum(axis=1).groupby("run_grouping").sum()
    assert total.median() == result.summary["groups"]["All"]["deaths"]["q50"]


def test_uncertainty_grows_through_the_projection():
    spread = np.log(opened().projected[0, :, -1]).std(axis=-1)
    assert spread[0] < spread[4] < spread[19]
    still = opened(changes={"outlook.spread": 0})
    assert np.log(still.projected[0, -1, -1]).std() < spread[19]


@pytest.mark.parametrize(
    "harm",
    [
        {"holiday.rise": 0.3},
        {"variant.advantage": 1.0},
        {"vaccine.efficacy": 0},
        {"outlook.compliance": 0},
        {"outlook.older_first": False},
    ],
)
def test_a_lever_moves_deaths_the_right_way_and_leaves_the_past(harm):
    before, after = opened("CA"), opened("CA", harm)
    assert deaths(after) > deaths(before)
    np.testing.assert_array_equal(after.weekly[:, :28], before.weekly[:, :28])


def test_further_measures_save_lives_and_need_no_calibration_unless_they_are_past():
    assert deaths(opened(changes={"measures.cut": 0.2})) < deaths(opened())
    assert opened(changes={"measures.cut": 0.2, "measures.start": "2020-08-01"}) is None
    assert opened(changes={"disease.immunity": 90}) is None
    assert opened(changes={"groups.Black.rollout.start": "2020-10-01"}) is None


def test_equalising_helps_those_behind():
    result = opened("NC")
    found = result.expected_deaths
    assert np.median(found["kept"][-1]) == pytest.approx(deaths(result), rel=0.02)
    averted = {key: np.median(found["kept"] - values, axis=1) for key, values in found.items()}
    white, black = map(result.names.index, ("White", "Black"))
    assert averted["transmission"][black] > 0
    assert np.all(found["severity"] <= found["kept"] + 1)
    assert averted["severity"][white] == pytest.approx(0, abs=1)
    assert averted["both"][black] > max(averted[k][black] for k in ("transmission", "severity"))
    assert averted["vaccination"][black] > 0 > averted["vaccination"][white]


def test_less_is_averted_if_people_relax():
    held, relaxed = (
        opened(changes={"outlook.hold_caution": hold}).expected_deaths for hold in (True, False)
    )
    np.testing.assert_allclose(relaxed["kept"], held["kept"])
    assert held["both"][-1].sum() < relaxed["both"][-1].sum() < held["kept"][-1].sum()


def test_where_there_is_no_disparity_none_is_averted():
    found = stored.load("example")
    first = found.scenario.groups[0]
    same = {
        f"groups.{g}.{part}": getattr(first, part) for g in (1, 2) for part in ("older", "rollout")
    }
    state = starts.with_compliance(found.fit.state, np.full((3, 1), 0.4))
    fit = replace(found.fit, state=state, fatality=found.fit.fatality[[0, 0, 0]])
    totals = Result(edited(found.scenario, same), fit).expected_deaths
    for values in totals.values():
        np.testing.assert_allclose(values, totals["kept"], rtol=1e-5)


def test_a_saved_run_opens_and_reruns_to_the_same_numbers(tmp_path):
    small = {"members": 100, "steps": 4, "trajectories": 100}
    scenario = edited(STUDY.preset("example"), {f"calibration.{k}": v for k, v in small.items()})
    result = study.run(edited(scenario, {"end": "2020-12-12"}))
    folder.save(result, tmp_path)
    for again in (folder.load(tmp_path), study.run(folder.scenario_in(tmp_path))):
        assert again.summary == result.summary
        pd.testing.assert_frame_equal(again.series, result.series)
    assert STUDY.quick(scenario, result).fit is result.fit
    assert STUDY.quick(scenario, None) is None
    for content in (b"PK", stored.load("NC").fit.to_bytes()):
        (tmp_path / "members.npz").write_bytes(content)
        with pytest.raises(InputError, match="damaged"):
            folder.load(tmp_path)
