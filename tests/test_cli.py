import json
import socket

import pandas as pd
import pytest

import seirweb
from seirweb.messages import Message
from seirweb.studies.edits import edited
from seirweb.studies.multipop.evidence.likelihood import fitted_measures
from seirweb.studies.multipop.regions import lookup

METHOD_CHANGED = str(Message("method_changed"))
QUICK = "--members 60 --steps 2"


def scenario_in(folder):
    return seirweb.Scenario.model_validate_json((folder / "scenario.json").read_text())


def test_the_result_files_keep_their_contract(run, tmp_path):
    code, out, _ = run("simulate toy-70-30 --out a")
    assert (code, out[:15]) == (0, "Synthetic data.")
    series = pd.read_csv("a/series.csv")
    assert ",".join(series.columns) == "date,group,variable,mean,q05,q25,q50,q75,q95"
    assert series["date"][0] == "2020-02-29"
    assert set(series["group"]) == {"NDAP", "DAP", "All"}
    assert set(series["variable"]) == {
        "rt", "rt_effective", "exposed", "infectious", "hospitalised", "infections", "deaths",
    }  # fmt: skip
    assert series.query("group == 'DAP' and variable == 'exposed'")["mean"].iloc[
        0
    ] == pytest.approx(1000)
    summary = json.loads((tmp_path / "a/summary.json").read_text())
    assert summary["groups"]["DAP"]["population"] == pytest.approx(0.3 * 5_367_580)


@pytest.mark.parametrize(
    ("first", "again"),
    [
        ("simulate toy-equal", "simulate"),
        ("simulate CT", "simulate"),
        ("fit CT-twin --members 60 --steps 2 --seed 7 --until 2020-09-01", "fit"),
        ("fit CT --members 60 --steps 2 --deaths synthetic.csv", "fit"),
        ("fit CT-twin --members 60 --steps 2 --method paper-3 --rt-prior dates", "fit"),
        (
            "fit CT-twin --members 60 --steps 2 --until 2020-09-01 --forecast-days 14 "
            "--also cases --serosurvey All,2020-07-01,9%,500 --dap Black --set mixing.before=0",
            "fit",
        ),
        (
            "experiment dc-mixing --region CT-twin --rt-prior dates --levels 0.1,0.001 "
            "--members 60 --steps 1",
            "simulate",
        ),
        ("whatif MD --preset reference-rt", "simulate"),
        ("whatif CT --reopening 2020-06-27 --mixing 0.01 --set groups.Black.dap=true", "simulate"),
    ],
)
@pytest.mark.usefixtures("tracker_file")
def test_scenario_json_reruns_to_the_same_numbers(run, tmp_path, first, again):
    assert run(f"{first} --out a")[0] == 0
    assert run(f"{again} a/scenario.json --out b")[0] == 0
    assert (tmp_path / "a/series.csv").read_bytes() == (tmp_path / "b/series.csv").read_bytes()


def test_cases_are_fitted_unless_only_deaths_are_asked_for(run, tmp_path):
    run(f"fit CT-twin {QUICK} --out a")
    assert fitted_measures(scenario_in(tmp_path / "a")) == ["deaths", "cases"]
    run(f"fit CT-twin {QUICK} --also cases,hospital --out b")
    assert run("fit b --deaths-only --out c")[0] == 0
    assert fitted_measures(scenario_in(tmp_path / "c")) == ["deaths", "hospital"]


def test_severity_and_deaths_by_age_reach_the_fit(run, tmp_path):
    (tmp_path / "ages.csv").write_text("age,White,Moor\n0-64,400,1\n65+,3600,9")
    code, _, error = run(
        f"fit CT-twin {QUICK} --severity levin-2020 --deaths-by-age ages.csv --out a"
    )
    scenario = scenario_in(tmp_path / "a")
    assert (code, scenario.severity.name) == (0, "levin-2020")
    assert scenario.groups[0].cfr == scenario.severity.levels(scenario.populations.sum(axis=0))[0]
    assert scenario.observations.deaths_by_age.counts == {"White": (400, 3600)}
    assert "left out: Moor" in error


def test_refitting_an_older_scenario_says_that_the_method_has_changed(run, tmp_path):
    older = edited(lookup.load("CT-twin"), {"revision": 1})
    (tmp_path / "old.json").write_text(older.model_dump_json(exclude={"revision"}))
    assert run(f"fit old.json {QUICK} --out a")[2].count(METHOD_CHANGED) == 1
    assert scenario_in(tmp_path / "a").has_notice("method_changed")
    assert run(f"fit old.json CT-twin {QUICK} --out b")[2].count(METHOD_CHANGED) == 1
    assert METHOD_CHANGED not in run("fit a --out c")[2]


def test_a_what_if_on_a_run_folder_is_complete_too(run, tmp_path):
    run("fit CT-twin --members 60 --steps 4 --out fit")
    assert "fewer deaths" in run("whatif fit --scale-contacts 0.5 --out a")[1]
    run("simulate a/scenario.json --out b")
    assert (tmp_path / "a/series.csv").read_bytes() == (tmp_path / "b/series.csv").read_bytes()


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("fit CT", "seirweb data fetch"),
        ("fit Atlantis", "The names are AK"),
        ("fit CT-twin --members 3", "50 or more"),
        ("fit CT-twin --method magic", "recommended"),
        ("fit CT-twin --until yesterday", "Enter a date"),
        ("fit CT --deaths absent.csv", "Cannot read absent.csv"),
        ("fit toy-equal --deaths synthetic.csv", "no population for"),
        ("fit CT-twin --method paper-1", "--rt-prior dates"),
        ("fit CT-twin --forecast-days -1", "0 or more"),
        ("fit CT-twin --serosurvey All,2020-07-01,9,500", "4% or 0.04"),
        ("fit CT-twin --also admissions", "no admissions data"),
        ("fit CT-twin CT --members 3", "50 or more"),
        ("fit", "Name a region"),
        ("fit --deaths-by-age synthetic.csv", "Name a region"),
        ("fit CT-twin --deaths-by-age absent.csv", "Cannot read absent.csv"),
        ("fit CT-twin CT --deaths-only --also cases", "Choose one"),
        ("fit CT-twin CT --severity mild", "lancet-2022, levin-2020"),
        ("experiment ct-cfr --levels 0.1", "takes no levels"),
        ("experiment ten-regions --states CT,Atlantis", "'Atlantis' is not a state"),
        ("experiment dc-mixing --seed 2", "seirweb data fetch"),
        ("whatif CT --preset magic", "earlier-lockdown"),
        ("whatif CT --reopening 2020-03-01", "after the lockdown"),
        ("whatif CT --set groups.Black.cfr=1.5", "at most"),
        ("whatif CT --set groups.Martian.cfr=0.01", "Martian"),
        ("whatif CT --set lockdown", "PATH=VALUE"),
        ("whatif CT --set what_if.baseline.lockdown=2020-03-12", "baseline"),
        ("whatif CT --scale-contacts -1", "0 or more"),
        ("whatif CT-twin", "no fit to start from"),
        ("whatif .", "not a finished run"),
        ("simulate synthetic.csv", "not a scenario file"),
    ],
)
@pytest.mark.usefixtures("tracker_file")
def test_bad_input_exits_2_with_one_message(run, tmp_path, line, advice):
    code, out, error = run(f"{line} --out a")
    assert (code, out, error.count("\n")) == (2, "", 1)
    assert advice in error
    assert not (tmp_path / "a").exists()


@pytest.mark.usefixtures("mirror")
def test_one_region_that_fails_does_not_lose_the_others(run, tmp_path):
    code, out, error = run("fit montana ND VT mt --members 60 --steps 2 --out a")
    assert code == 2
    assert sorted(path.parent.name for path in tmp_path.glob("a/*/summary.json")) == ["MT", "VT"]
    assert "VT (3 of 3)" in out
    assert "no deaths by race" in error
    assert "2 of 3 regions were fitted" in error


def test_a_scenario_saved_before_the_download_can_be_fitted_after_it(run, public_files):
    run("whatif CT --set groups.Black.cfr=0.02 --out a")
    refit = "fit a/scenario.json --members 60 --steps 2 --out b"
    assert "seirweb data fetch" in run(refit)[2]
    run(f"data fetch --from {public_files}")
    assert run(refit)[0] == 0


def test_a_busy_port_is_said_at_once(run):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        code, _, error = run(f"serve --port {taken.getsockname()[1]}")
    assert code == 2
    assert "--port" in error


def test_data_fetch_then_status(run, public_files, serve_folder):
    assert "missing" in run("data status")[1]
    url, _ = serve_folder(public_files)
    assert run(f"data fetch --from {url}")[0] == 0
    assert "missing" not in run("data status")[1]
