"""The queue's rules, with tasks run by the test itself."""

import errno
import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import diskcache
import pytest

from seirweb import InputError
from seirweb.messages import Message
from seirweb.runs import backends, entries, execution, jobs, scheduler, store, tasks
from seirweb.runs.tasks import Status, Task
from seirweb.studies.edits import edited
from seirweb.studies.multipop import study

pytestmark = pytest.mark.usefixtures("undispatched")


@pytest.fixture
def alter(monkeypatch):
    real = study.STUDY
    return lambda **functions: monkeypatch.setattr(study, "STUDY", replace(real, **functions))


@pytest.fixture
def sweep(toy, alter):
    """A scenario of four parts, whose result is its last part's. Gives the names run, too."""
    names = []

    def run(scenario, _):
        names.append(scenario.name)
        return replace(toy, scenario=scenario)

    alter(
        run=run,
        parts=lambda whole: [edited(whole, {"name": n}) for n in "abcd" if whole.name == "sweep"],
        combine=lambda _, results: results[-1],
    )
    return edited(toy.scenario, {"name": "sweep"}), names


def test_positions_count_the_waiting_and_move_up(toy):
    runs = {owner: jobs.submit(toy.scenario, owner) for owner in ("ann", "bob", "cat", "dan")}
    assert [jobs.status(run, owner).position for owner, run in runs.items()] == [1, 2, 3, 4]
    jobs.cancel(runs["bob"], "bob")
    with execution.claimed(Task(runs["ann"])):
        assert [jobs.status(run, owner) for owner, run in runs.items()] == [
            Status("running"),
            Status("cancelled"),
            Status("waiting", position=1),
            Status("waiting", position=2),
        ]


def test_a_visitors_cap_is_freed_by_cancel_or_delete_and_binds_retry(toy):
    runs = [jobs.submit(toy.scenario, "ann") for _ in range(3)]
    for free, run in zip((jobs.cancel, store.delete), runs, strict=False):
        with pytest.raises(InputError, match="as many jobs under way"):
            jobs.submit(toy.scenario, "ann")
        free(run, "ann")
        jobs.submit(toy.scenario, "ann")
    with pytest.raises(InputError, match="as many jobs under way"):
        jobs.retry(runs[0], "ann")


def test_the_queue_holds_its_bound_when_all_submit_at_once(toy, monkeypatch):
    monkeypatch.setenv("SEIRWEB_QUEUE", "5")

    def submit(owner):
        try:
            return jobs.submit(toy.scenario, str(owner))
        except InputError as error:
            return str(error)

    with ThreadPoolExecutor(20) as pool:
        answers = list(pool.map(submit, range(20)))
    assert sum("queue is full" in answer for answer in answers) == 15
    assert len(tasks.queue()) == 5


def test_a_job_that_could_only_fail_is_refused_at_once(fit):
    with pytest.raises(InputError, match="deaths"):
        jobs.submit(edited(fit(), {"observations": None}), "ann")
    assert store.records("ann") == []


def test_progress_is_recorded_and_a_task_sent_twice_runs_once(toy, alter):
    seen = []

    def run(_, progress):
        progress(1, 4)
        execution.execute(job, None)
        seen.append(jobs.status(job, "ann"))
        return toy

    alter(run=run)
    job = jobs.submit(toy.scenario, "ann")
    execution.execute(job, None)
    execution.execute(job, None)
    assert seen == [Status("running", 1, 4)]
    jobs.cancel(job, "ann")  # Too late to lose it.
    assert jobs.status(job, "ann") == Status("done")


@pytest.mark.parametrize(
    ("error", "message"),
    [
        (InputError("Too few deaths."), "Too few deaths."),
        (MemoryError(), "more memory"),
        (KeyError("Jane Doe"), "unexpected error"),
    ],
)
def test_a_failure_is_worded_and_logs_no_data(toy, alter, caplog, error, message):
    def run(*_):
        raise error

    job = jobs.submit(toy.scenario, "ann")
    alter(run=run)
    execution.execute(job, None)
    record = store.record(job, "ann")
    assert record.state == "failed"
    assert message in record.message
    assert ("KeyError" in caplog.text) == isinstance(error, KeyError)
    assert "Jane" not in caplog.text + record.message


@pytest.mark.parametrize("length", [10, 5000])
def test_a_failure_keeps_its_code_unless_it_is_too_long_to_store(toy, alter, length):
    message = Message("population_unread", {"county": "é" * length})

    def run(*_):
        raise InputError(message)

    job = jobs.submit(toy.scenario, "ann")
    alter(run=run)
    execution.execute(job, None)
    assert store.record(job, "ann").message == (message if length == 10 else str(message)[:600])


def test_a_failure_that_was_stored_as_a_sentence_still_shows(toy):
    job = jobs.submit(toy.scenario, "ann")
    stored = '{"study": "multipop", "started": true, "error": "Too few deaths.", "format": 1}'
    (tasks.Task(job).folder / tasks.TASK).write_text(stored)
    assert jobs.status(job, "ann") == Status("failed", message="Too few deaths.")


def test_a_job_reports_a_full_disk_and_can_be_retried(toy, monkeypatch):
    job = jobs.submit(toy.scenario, "ann")

    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        execution.execute(job, None)
    assert "No space left" in jobs.status(job, "ann").message
    jobs.retry(job, "ann")
    execution.execute(job, None)
    assert store.load(job, "ann").summary == toy.summary


def test_a_sweep_shares_the_slots_with_a_later_job(toy, sweep):
    sent = []
    dispatch = scheduler.Scheduler(sent.append)
    job = jobs.submit(sweep[0], "ann")
    dispatch.tick()
    execution.execute(*sent.pop())
    dispatch.tick()
    dispatch.tick()
    assert sent == [Task(job, 0), Task(job, 1)]
    later = jobs.submit(toy.scenario, "bob")
    for _ in range(2):
        execution.execute(*sent.pop(0))
        dispatch.tick()
    assert jobs.status(job, "ann") == Status("running", 2, 4)
    assert sent == [Task(job, 2), Task(later)]
    while sent:
        execution.execute(*sent.pop(0))
        dispatch.tick()
    assert store.load(job, "ann").scenario.name == "d"
    assert tasks.queue() == []
    assert not (entries.location(job) / tasks.PARTS).exists()


def test_a_retry_keeps_the_finished_parts(sweep):
    scenario, names = sweep
    job = jobs.submit(scenario, "ann")
    execution.execute(job, None)
    execution.execute(job, 0)
    with execution.claimed(Task(job, 1)):
        pass  # As if killed.
    assert jobs.status(job, "ann") == Status("failed", message=tasks.INTERRUPTED)
    jobs.retry(job, "ann")
    for part in (None, 0, 1, 2, 3, None):
        execution.execute(job, part)
    assert names == ["a", "b", "c", "d"]
    assert jobs.status(job, "ann").state == "done"


def test_dashs_manager_keeps_its_cache_private_and_unpickles_nothing(home):
    assert isinstance(backends.manager().handle.disk, diskcache.JSONDisk)
    assert (home / "callbacks").stat().st_mode & 0o777 == 0o700


def test_a_lost_message_is_sent_again(toy, monkeypatch):
    sent, job = [], jobs.submit(toy.scenario, "ann")
    dispatch = scheduler.Scheduler(sent.append)
    dispatch.tick()
    monkeypatch.setattr(scheduler, "_RESEND_SECONDS", 0)
    dispatch.tick()
    assert sent == [Task(job)] * 2


def test_a_job_that_cannot_be_sent_fails(toy):
    def send(_):
        raise ConnectionRefusedError

    job = jobs.submit(toy.scenario, "ann")
    scheduler.Scheduler(send).tick()
    assert "could not be started" in jobs.status(job, "ann").message
