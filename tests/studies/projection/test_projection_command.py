import json
import re
from importlib import util

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from seirweb.api.projection import project
from seirweb.cli.projection import app
from seirweb.errors import InputError
from seirweb.studies.projection import submission, uploads


def test_the_command_writes_its_files_with_no_download(tmp_path):
    (tmp_path / "later.csv").write_text(uploads.observed_template())
    options = ["--end", "2020-12-12", "--observed", str(tmp_path / "later.csv")]
    ran = CliRunner().invoke(app, ["project", "nc", *options, "--out", str(tmp_path / "run")])
    assert re.match(r"Black residents .*projected.* \d\.\d times .*White", ran.output)
    assert "Rows for 'Latinx' are left out" in ran.output
    series = pd.read_csv(tmp_path / "run/series.csv")
    assert ",".join(series.columns) == "date,group,variable,mean,q05,q25,q50,q75,q95"
    assert set(series["group"]) == {"White", "Black", "Asian", "Other", "All"}
    assert series.query("group == 'All' and variable == 'deaths'")["mean"].is_monotonic_increasing
    summary = json.loads((tmp_path / "run/summary.json").read_text())
    assert summary["groups"]["All"]["population"] == 10_698_973
    assert summary["scores"]["deaths"]["White"]["weeks"] == 4
    assert pd.read_csv(tmp_path / "run/hub.csv")["horizon"].max() == 4


def test_a_runs_folder_is_projected_again_without_calibrating(tmp_path):
    few = {"calibration.trajectories": 100}
    first = project("example", members=100, steps=4, end="2021-02-06", changes=few, out=tmp_path)
    steps = []
    again = project(tmp_path, changes={"holiday.rise": 0.4}, progress=lambda *s: steps.append(s))
    assert not steps
    assert again.totals["deaths"].sum() > first.totals["deaths"].sum()
    project(tmp_path, seed=2, progress=lambda *s: steps.append(s))
    assert steps


def test_a_preset_is_not_taken_for_a_folder_of_its_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    stored = project("example").fit
    project("example", members=300, steps=4, end="2020-11-21", out="example")
    assert project("example").fit is stored


@pytest.mark.parametrize(
    ("source", "method", "words"),
    [
        ("Texas", None, "CA, NC, example"),
        ("GA", None, "data fetch"),
        ("CA", "best", "'paper'"),
        ("CA", "paper", "data fetch"),
    ],
)
def test_what_cannot_be_run_says_why(source, method, words):
    with pytest.raises(InputError, match=words):
        project(source, method=method)


def test_the_submission_has_both_states_samples_and_quantiles(run, shared, tmp_path):
    assert run("project CA NC --hub-submission --out both")[0] == 0
    assert {"CA", "NC"} < {path.name for path in (tmp_path / "both").iterdir()}
    table = pd.read_parquet(tmp_path / "both" / submission.SUBMISSION)
    rounds = json.loads((shared / "data/hub/tasks.json").read_text())["rounds"]
    tasks = next(r for r in rounds if r["round_id"] == "2024-06-25")["model_tasks"]
    assert table.shape[1] == 11
    checked = 0
    for task in tasks:
        [(kind, output)] = task["output_type"].items()
        if not output["is_required"]:
            continue
        [location] = task["task_ids"]["location"]["required"]
        rows = table[(table["location"] == location) & (table["output_type"] == kind)]
        for column, allowed in task["task_ids"].items():
            assert set(rows[column]) == {*(allowed["required"] or ()), *(allowed["optional"] or ())}
        if kind == "quantile":
            assert sorted(set(rows["output_type_id"])) == output["output_type_id"]["required"]
        empty = ["output_type_id"] if kind == "sample" else ["run_grouping", "stochastic_run"]
        assert rows[empty].isna().all(axis=None)
        assert rows.drop(columns=empty).notna().all(axis=None)
        checked += len(rows)
    assert checked == len(table)
    one = table.query("location == '37' and horizon == 9 and target == 'inc death'")
    one = one[one["race_ethnicity"] == "black"].set_index("output_type")
    levels, values = one.loc["quantile", ["output_type_id", "value"]].to_numpy().T
    np.testing.assert_allclose(values, np.quantile(one.loc["sample", "value"], levels))


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("CA --hub-submission", "Give CA NC"),
        ("CA NC --hub-submission --end 2021-01-02", "Leave out --until and --end"),
        ("CA NC --hub-submission --set groups.1.name=Blue", "Start from the preset CA"),
        ("CA", "Give --out"),
        ("CA CA --out twice", "share a folder"),
    ],
)
def test_what_the_hub_would_refuse_is_refused_first(run, tmp_path, line, words):
    code, _, errors = run(f"project {line}")
    assert (code, words in errors, list(tmp_path.iterdir())) == (2, True, [])


def test_a_submission_without_pyarrow_says_how_to_get_it(run, monkeypatch):
    monkeypatch.setattr(submission, "find_spec", lambda name: util.find_spec(f"no_{name}"))
    assert "pip install pyarrow" in run("project CA NC --hub-submission")[2]
