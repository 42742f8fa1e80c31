import json

import pandas as pd
import pytest
from typer.testing import CliRunner

from seirweb.api.projection import project
from seirweb.cli.projection import app
from seirweb.errors import InputError
from seirweb.studies.projection import uploads


def test_the_command_writes_its_files_with_no_download(tmp_path):
    (tmp_path / "later.csv").write_text(uploads.observed_template())
    options = ["--end", "2020-12-12", "--observed", str(tmp_path / "later.csv")]
    ran = CliRunner().invoke(app, ["project", "nc", *options, "--out", str(tmp_path / "run")])
    assert ran.output.startswith("North Carolina: the model projects")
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
    [("TX", None, "CA, NC, example"), ("CA", "best", "'paper'"), ("CA", "paper", "data fetch")],
)
def test_what_cannot_be_run_says_why(source, method, words):
    with pytest.raises(InputError, match=words):
        project(source, method=method)
