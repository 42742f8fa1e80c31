"""Jobs in their own processes, under a real dispatcher."""

import os
import shutil

import psutil
import pytest

from seirweb.runs import dispatcher, fetching, jobs, locks, store, tasks
from seirweb.studies.multipop import study
from seirweb.web.wording import on_a_page


@pytest.fixture(autouse=True)
def _one_slot(monkeypatch):
    monkeypatch.setenv("SEIRWEB_JOBS", "1")


@pytest.fixture
def long_job(fit, until, holder):
    def start():
        run = jobs.submit(fit(members=2000, steps=128), "ann")
        until(lambda: jobs.status(run, "ann").state == "running")
        return run, holder(tasks.Task(run).folder / tasks.LOCK)

    return start


def is_over(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_cancel_frees_the_slot_for_a_job_that_equals_the_direct_run(fit, long_job, ended, until):
    first, process = long_job()
    assert process.nice() > os.nice(0)
    second = jobs.submit(fit(), "ann")
    assert jobs.status(second, "ann").position == 1
    jobs.cancel(first, "ann")
    assert ended(second).state == "done"
    until(lambda: is_over(process))
    assert jobs.status(first, "ann").state == "cancelled"
    assert not tasks.Task(first).done
    assert store.load(second, "ann").series.equals(study.run(fit()).series)


def test_a_killed_job_fails_and_a_restart_interrupts_only_the_running(toy, long_job, ended, until):
    run, process = long_job()
    process.kill()
    assert ended(run) == tasks.Status("failed", message=tasks.INTERRUPTED)
    jobs.retry(run, "ann")
    until(lambda: jobs.status(run, "ann").state == "running")
    waiting = jobs.submit(toy.scenario, "ann")

    dispatcher.release()  # As when the server stops.
    until(lambda: not locks.is_held(locks.named(dispatcher.RUNNING)))
    assert [record.state for record in store.records("ann")] == ["waiting", "failed"]
    assert ended(waiting).state == "done"


def test_a_job_outlives_its_dispatcher_which_is_replaced(toy, long_job, ended, until):
    run, process = long_job()
    killed = process.parent()
    killed.kill()
    until(lambda: is_over(killed))
    waiting = jobs.submit(toy.scenario, "ann")
    assert jobs.status(run, "ann").state == "running"
    jobs.cancel(run, "ann")
    assert ended(waiting).state == "done"


@pytest.mark.parametrize(
    ("limit", "value", "message"),
    [("JOB_MINUTES", "0.005", "limit of 0.005 minutes"), ("JOB_MEMORY_MB", "50", "more memory")],
)
def test_a_job_over_a_limit_is_stopped(fit, ended, monkeypatch, limit, value, message):
    monkeypatch.setenv(f"SEIRWEB_{limit}", value)
    assert message in ended(jobs.submit(fit(members=2000, steps=128), "ann")).message


def test_many_presses_make_one_download_which_says_why_it_failed(
    public_files, serve_folder, until, monkeypatch, tmp_path
):
    (tmp_path / "origin").mkdir()
    shutil.copy(public_files / "hub_population.csv", tmp_path / "origin")
    address, asked = serve_folder(tmp_path / "origin")
    monkeypatch.setenv("SEIRWEB_DATA_SOURCE", address)
    there, absent = ["hub_population.csv"], ["hub_targets.csv"]
    for _ in range(10):
        fetching.request(there)
    until(lambda: not fetching.status(there).active)
    assert (fetching.status(there).error, asked) == ("", ["/hub_population.csv"])
    fetching.request(absent)
    until(lambda: not fetching.status(absent).active)
    assert "answered 404" in on_a_page(fetching.status(absent).error)
