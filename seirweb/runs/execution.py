"""Carry out one task, in a process of its own, on this machine or a worker's."""

import faulthandler
import os
import shutil
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from time import monotonic
from typing import Any

import psutil

from seirweb.errors import InputError
from seirweb.runs import failures, folder, locks, settings, tasks
from seirweb.runs.tasks import Note, Task
from seirweb.studies.catalog import NAMES, study_named

_WATCH_SECONDS = 0.1
_GRACE_SECONDS = 10
_LONGEST = 4_000_000  # seconds, the most that Windows can wait
_SMALLER = "Make it smaller, or run its scenario file with the `seirweb` command."
_OUT_OF_MEMORY = f"The job needed more memory than this server allows. {_SMALLER}"


class _Claim:
    """A task whose lock this process holds. The task and its watchdog both write its note."""

    def __init__(self, task: Task) -> None:
        self.task, self._note = task, task.note()
        self._writing = threading.Lock()

    def update(self, **values: Any) -> None:
        with self._writing:
            self._note = replace(self._note, **values)
            self._note.overwrite(self.task.folder / tasks.TASK)

    def is_wanted(self) -> bool:
        """Whether to go on: the job is not cancelled, failed or deleted."""
        return tasks.ticket(self.task.run_id).exists()


def execute(run_id: str, part: int | None) -> None:
    """Run a task, unless another call has claimed it. A cancel or a limit ends the process."""
    task = Task(run_id, part)
    with claimed(task) as claim:
        if claim is None:
            return
        try:
            with _watched(claim):
                parts = _perform(claim)
            if parts:
                claim.update(started=False, parts=parts)
        except InputError as error:
            claim.update(error=error.message)
        except MemoryError:
            claim.update(error=_OUT_OF_MEMORY)
        except Exception as error:
            failures.log(f"Run {run_id} failed", error)
            claim.update(error="The job hit an unexpected error; the server's log has it.")


def yield_to_pages() -> None:
    """Lower the priority of this process, and so of those that it starts."""
    with suppress(psutil.AccessDenied):  # It is lower already.
        psutil.Process().nice(getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", 10))


def warm_up_all() -> None:
    """Compile every study's kernels into numba's cache, from which other processes load them."""
    for name in NAMES:
        study_named(name).warm_up()


@contextmanager
def claimed(task: Task) -> Iterator[_Claim | None]:
    """Lock the task and mark it as started. Gives None if it is taken, withdrawn or not ready."""
    is_there = (task.folder / tasks.TASK).exists()
    if not (lock := locks.take(task.folder / tasks.LOCK) if is_there else None):
        yield None
        return
    try:
        claim = _Claim(task)
        if claim.is_wanted() and tasks.is_ready(task):
            claim.update(started=True)
            yield claim
        else:
            yield None
    finally:
        lock.release()


def _perform(claim: _Claim) -> int:
    """Save the task's result, or else lay out its parts and return how many they are."""
    task = claim.task
    scenario = folder.scenario_in(task.folder)
    study = study_named(scenario.study)
    whole = task.part is None and study.combine
    if whole and study.combine and (laid_out := tasks.parts_of(task.run_id)):
        result = study.combine(scenario, [folder.load(part.folder) for part in laid_out])
    elif whole and (parts := study.parts(scenario)):
        for index, part in enumerate(parts):
            files = {
                folder.SCENARIO: part.model_dump_json().encode(),
                tasks.TASK: Note(part.study).to_bytes(),
            }
            with failures.writing():
                folder.write_files(Task(task.run_id, index).folder, files)
        return len(parts)
    else:
        result = study.run(scenario, lambda done, of: claim.update(step=int(done), steps=int(of)))
    with failures.writing():
        folder.save(result, task.folder)
    shutil.rmtree(task.folder / tasks.PARTS, ignore_errors=True)
    return 0


@contextmanager
def _watched(claim: _Claim) -> Iterator[None]:
    """End the process as soon as the task is unwanted or over a limit, even inside a kernel."""
    limits, began, finished = settings.current(), monotonic(), threading.Event()
    seconds = 60 * limits.job_minutes
    too_long = f"The job passed this server's limit of {limits.job_minutes:g} minutes. {_SMALLER}"

    def watch() -> None:
        process = psutil.Process()
        while not finished.wait(_WATCH_SECONDS):
            if monotonic() - began > seconds:
                claim.update(error=too_long)
            elif process.memory_info().rss > limits.job_memory_mb * 1e6:
                claim.update(error=_OUT_OF_MEMORY)
            elif claim.is_wanted() or claim.task.done:
                continue
            os._exit(0)

    watchdog = threading.Thread(target=watch, daemon=True)
    watchdog.start()
    # Code that never lets go of the interpreter would starve the watchdog, but not this.
    faulthandler.dump_traceback_later(min(seconds + _GRACE_SECONDS, _LONGEST), file=2, exit=True)
    try:
        yield
    finally:
        faulthandler.cancel_dump_traceback_later()
        finished.set()
        watchdog.join()
