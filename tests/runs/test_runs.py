import errno
import os
import subprocess
import sys
import time

import pandas as pd
import pytest

import seirweb
from seirweb.runs import folder, jobs
from seirweb.studies.edits import edited
from seirweb.studies.multipop import examples, regions, study


def submit(members=60, steps=3):
    return jobs.submit(
        edited(examples.twin(), {"calibration": {"members": members, "steps": steps}})
    )


def test_a_job_leaves_a_run_equal_to_the_commands():
    run = submit()
    assert jobs.status(run) == jobs.Status("waiting", 0, 3)
    jobs.execute(run)
    assert jobs.status(run).state == "done"
    direct = seirweb.fit("CT-twin", members=60, steps=3)
    assert seirweb.whatif(jobs.location(run)).series.equals(direct.series)


def test_progress_is_recorded_and_cancel_stops_the_next_step(monkeypatch):
    run, seen, real = submit(), [], study.run

    def watched(scenario, on_step):
        def step(done, total):
            on_step(done, total)
            seen.append(jobs.status(run))
            if done == 1:
                jobs.cancel(run)

        return real(scenario, step)

    monkeypatch.setattr(study, "run", watched)
    jobs.execute(run)
    assert seen == [jobs.Status("running", 0, 3), jobs.Status("running", 1, 3)]
    assert jobs.status(run).state == "cancelled"
    assert not (jobs.location(run) / folder.SERIES).exists()


def test_a_crash_is_a_failure_without_a_traceback_and_runs_once(monkeypatch):
    run, calls = submit(), []
    monkeypatch.setattr(study, "run", lambda *_: calls.append(1) or 1 / 0)
    jobs.execute(run)
    jobs.execute(run)
    assert calls == [1]
    assert jobs.status(run).state == "failed"
    assert "unexpected error" in jobs.status(run).message


def test_a_killed_job_shows_as_interrupted(monkeypatch):
    run = submit(members=2000, steps=128)
    script = f"from seirweb.runs import jobs; jobs.execute({run!r})"
    with subprocess.Popen([sys.executable, "-c", script]) as process:
        while not jobs.status(run).step and process.poll() is None:
            time.sleep(0.05)
        process.kill()
    assert jobs.status(run).state == "running"
    monkeypatch.setattr(jobs, "PRESUMED_DEAD_SECONDS", 0)
    assert "interrupted" in jobs.status(run).message


def test_an_id_never_reaches_a_path_unchecked():
    run = submit()
    for wrong in (f"../runs/{run}", "0" * 24, "", None):
        with pytest.raises(seirweb.InputError, match="no such run"):
            jobs.status(wrong)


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
    seirweb.simulate(edited(regions.load("toy-equal"), {"groups.0.name": "=1+1"}), out=tmp_path)
    assert pd.read_csv(tmp_path / folder.SERIES)["group"][0] == "'=1+1"
