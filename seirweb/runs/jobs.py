"""Runs too long for a request: one bounded queue on disk, which every web worker shares."""

from dataclasses import replace

from seirweb.errors import InputError
from seirweb.runs import backends, dispatcher, entries, failures, folder, locks, settings, tasks
from seirweb.runs.locks import store_lock
from seirweb.runs.tasks import Note, Status, Task
from seirweb.studies.base import BaseScenario
from seirweb.studies.catalog import study_named

NO_WORKER = "No worker is running. The job waits for one."
_ENDING_SECONDS = 3


def submit(scenario: BaseScenario, owner: str, name: str = "", *, named: bool | None = None) -> str:
    """Queue a scenario of any study, and return its run's id. `named` is as in `store.keep`."""
    name = entries.clean_name(name)
    named = bool(name) if named is None else named
    study_named(scenario.study).check(scenario)  # Refuse now what could only fail later.
    files = {
        folder.SCENARIO: scenario.model_dump_json().encode(),
        tasks.TASK: Note(scenario.study).to_bytes(),
    }
    with failures.writing(), store_lock():
        _admit(owner)
        run_id = entries.create(
            owner, files, study=scenario.study, name=name or scenario.name, named=named
        )
        tasks.enqueue(run_id)
    dispatcher.ensure()
    return run_id


def status(run_id: str, owner: str) -> Status:
    entries.readable(run_id, owner)
    found = tasks.status(run_id)
    if found.active:
        dispatcher.ensure()  # It can be killed like any other process.
        found = replace(found, message="" if backends.slots() else NO_WORKER)
    if found.state != "waiting":
        return found
    queue = tasks.queue()
    ahead = queue[: queue.index(run_id)] if run_id in queue else []
    notes = [Task(other).note() for other in ahead]
    position = 1 + sum(not (note.started or note.parts) for note in notes)
    return replace(found, position=position)


def cancel(run_id: str, owner: str) -> None:
    """Cancel a job, whose processes end within a second. A finished job is left as it is."""
    with failures.writing(), store_lock():
        entries.owned(run_id, owner)
        tasks.withdraw(run_id)


def retry(run_id: str, owner: str) -> None:
    """Put a failed or cancelled job at the back of the queue. Its finished parts are kept."""
    with failures.writing(), store_lock():
        entry = entries.owned(run_id, owner)
        if tasks.status(run_id).state not in ("failed", "cancelled"):
            return
        _admit(owner)
        tasks.ticket(run_id).unlink(missing_ok=True)  # Any task that still runs then ends.
        for task in (*tasks.parts_of(run_id), Task(run_id)):
            if not task.done:
                if (lock := locks.take(task.folder / tasks.LOCK, _ENDING_SECONDS)) is None:
                    raise InputError("The job has not stopped yet. Retry it in a moment.")
                lock.release()
                note = task.note()
                fresh = Note(note.study or entry.study, parts=note.parts)
                folder.write_files(task.folder, {tasks.TASK: fresh.to_bytes()})
        tasks.enqueue(run_id)
        (entries.location(run_id) / tasks.CANCELLED).unlink(missing_ok=True)
    dispatcher.ensure()


def _admit(owner: str) -> None:
    limits = settings.current()
    active = [run_id for run_id in tasks.queue() if tasks.status(run_id).active]
    own = sum((entries.shelf(owner) / run_id).exists() for run_id in active)
    if own >= limits.jobs_per_visitor:
        raise InputError(
            f"You have as many jobs under way as one visitor may: {own}. "
            "Wait for one to finish, or cancel one on the Runs page."
        )
    if len(active) >= limits.queue:
        raise InputError("The server's queue is full. Try again in a minute or two.")
    failures.require_room()
