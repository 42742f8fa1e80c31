import errno
import json
import os

import pandas as pd
import pytest

import seirweb
from seirweb.runs import folder
from seirweb.studies.edits import edited
from seirweb.studies.multipop.regions import lookup


def test_a_full_disk_leaves_the_earlier_run_as_it_was(tmp_path, monkeypatch):
    out = tmp_path / "run"
    seirweb.simulate("toy-equal", out=out)
    before = {path.name: path.read_bytes() for path in out.iterdir()}
    room = [None, None]

    def sync(_):
        if not room:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        room.pop()

    monkeypatch.setattr(os, "fsync", sync)
    with pytest.raises(seirweb.InputError, match="No space left"):
        seirweb.simulate("toy-70-30", out=out)
    assert {path.name: path.read_bytes() for path in out.iterdir()} == before


@pytest.mark.parametrize("name", [folder.SCENARIO, folder.SUMMARY, "ensemble.npz"])
def test_a_damaged_run_names_the_file(tmp_path, name):
    seirweb.simulate("CT", out=tmp_path)
    (tmp_path / name).write_bytes((tmp_path / name).read_bytes()[:200])
    with pytest.raises(seirweb.InputError, match=name):
        seirweb.whatif(tmp_path)


def test_a_group_name_stays_text_in_a_spreadsheet(tmp_path):
    seirweb.simulate(edited(lookup.load("toy-equal"), {"groups.0.name": "=1+1"}), out=tmp_path)
    assert pd.read_csv(tmp_path / folder.SERIES)["group"][0] == "'=1+1"


def edit(run, change):
    content = json.loads((run / folder.SCENARIO).read_text())
    change(content)
    (run / folder.SCENARIO).write_text(json.dumps(content))


def double_a_population(content):
    content["groups"][1]["population"] = [2 * n for n in content["groups"][1]["population"]]


def raise_the_last_deaths(content):
    content["observations"]["deaths"]["Black"][-1] += 50


def as_released(run):
    summary = json.loads((run / folder.SUMMARY).read_text())
    del summary["scenario_fingerprint"]
    (run / folder.SUMMARY).write_text(json.dumps(summary))


@pytest.mark.parametrize("change", [double_a_population, raise_the_last_deaths])
@pytest.mark.parametrize("is_released", [False, True])
def test_an_edited_scenario_is_never_given_the_old_members(
    twin_fit, run, tmp_path, change, is_released
):
    folder.save(twin_fit, tmp_path / "fit")
    if is_released:
        as_released(tmp_path / "fit")
    edit(tmp_path / "fit", change)
    for line in ("brief fit --out b.html", "whatif fit --scale-contacts 0.5 --out w"):
        code, printed, errors = run(line)
        assert (code, printed) == (2, "")
        assert "seirweb fit fit --out" in errors
    assert run("fit fit --members 50 --steps 1 --out again")[0] == 0


def test_a_setting_that_moves_no_total_is_still_tied_to_the_verdict(twin_fit, tmp_path):
    folder.save(twin_fit, tmp_path)
    edit(tmp_path, lambda content: content["calibration"].update(steps=99))
    with pytest.raises(seirweb.InputError, match="not the one"):
        folder.load(tmp_path)


def test_labels_may_be_edited_in_place(twin_fit, tmp_path):
    folder.save(twin_fit, tmp_path)
    edit(tmp_path, lambda content: content.update(name="Our county", notes=["Draft"]))
    text = (tmp_path / folder.SCENARIO).read_text().replace('"Black"', '"African American"')
    (tmp_path / folder.SCENARIO).write_text(text.replace(".0,", ","), encoding="utf-16")
    assert "African American residents" in seirweb.brief(tmp_path)


def test_another_runs_members_are_refused(twin_fit, tmp_path):
    folder.save(twin_fit, tmp_path)
    other = seirweb.fit("CT-twin", members=50, steps=1)
    (tmp_path / "ensemble.npz").write_bytes(other.ensemble.to_bytes())
    with pytest.raises(seirweb.InputError, match="not the one"):
        folder.load(tmp_path)


@pytest.mark.parametrize(
    ("make", "change"),
    [
        (seirweb.project, lambda content: content["disease"].update(immunity=30)),
        (seirweb.network, lambda content: content["reopening"].update(work=1)),
        (seirweb.experiment, lambda content: content["fitting"].update(seed=5)),
    ],
)
def test_every_study_that_keeps_members_refuses_an_edit(tmp_path, make, change):
    presets = {"project": "example", "network": "washtenaw", "experiment": "ct-table-6"}
    make(presets[make.__name__], out=tmp_path)
    edit(tmp_path, change)
    with pytest.raises(seirweb.InputError, match="seirweb simulate"):
        seirweb.brief(tmp_path)


def test_a_run_over_another_studys_removes_only_its_files(tmp_path):
    (tmp_path / "runs.npz").write_text("the user's, whatever its name")
    seirweb.project("example", out=tmp_path)
    seirweb.herd("nyc", out=tmp_path)
    left = {path.name for path in tmp_path.iterdir()}
    assert left == {"runs.npz", folder.SCENARIO, folder.SERIES, folder.SUMMARY}


def test_a_tilde_is_the_home_folder(run, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path / "ann"))
    assert run("herd nyc --out=~/herd")[0] == run("brief ~/herd --out ~/brief.html")[0] == 0
    assert [path.name for path in tmp_path.iterdir()] == ["ann"]
    assert (tmp_path / "ann" / "brief.html").exists()


def test_an_unwritable_folder_is_refused_before_the_fit(tmp_path):
    (tmp_path / "file").touch()
    steps = []
    with pytest.raises(seirweb.InputError, match="Cannot write to"):
        seirweb.fit("CT-twin", out=tmp_path / "file" / "run", progress=lambda *s: steps.append(s))
    assert steps == []
