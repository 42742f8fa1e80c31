"""Carry out one task, in a process of its own, on this machine or a worker's."""

import math
import os
import shutil
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from time import monotonic
from typing import IO, Any

import psutil

from seirweb.errors import InputError
from seirweb.runs import failures, folder, locks, settings, tasks
from seirweb.runs.tasks import Note, Task
from seirweb.studies.catalog import NAMES, study_named

_WATCH_SECONDS = 0.1
_GRACE_SECONDS = 10
_SMALLER = "Make it smaller, or run its scenario file with the `seirweb` command."
_OUT_OF_MEMORY = f"The job needed more memory than this server allows. {_SMALLER}"


class _Claim:
    """A task's locked file. The task and its watchdog both write to it."""

    def __init__(self, task: Task, file: IO[bytes]) -> None:
        self.task, self._file, self._note = task, file, task.note()
        self._writing = threading.Lock()

    def update(self, **values: Any) -> None:
        with self._writing:
            self._note = replace(self._note, **values)
            self._note.overwrite(self._file)

    def is_wanted(self) -> bool:
        """Whether to go on: the job is not cancelled or failed, and no retry has replaced it."""
        try:
            current = (self.task.folder / tasks.TASK).stat()
            own = os.path.samestat(os.fstat(self._file.fileno()), current)
        except OSError:
            return False
        return own and tasks.ticket(self.task.run_id).exists()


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
            claim.update(error=str(error))
        except MemoryError:
            claim.update(error=_OUT_OF_MEMORY)
        except Exception as error:
            failures.log(f"Run {run_id} failed", error)
            claim.update(error="The job hit an unexpected error; the server's log has it.")


def warm_up_all() -> None:
    """Compile every study's kernels into numba's cache, from which other processes load them."""
    for name in NAMES:
        study_named(name).warm_up()


@contextmanager
def claimed(task: Task) -> Iterator[_Claim | None]:
    """Lock the task and mark it as started. Gives None if it is taken, withdrawn or not ready."""
    try:
        file = (task.folder / tasks.TASK).open("r+b")
    except FileNotFoundError:
        yield None
        return
    with file:
        claim = _Claim(task, file) if locks.take(file) else None
        if claim and claim.is_wanted() and tasks.is_ready(task):
            claim.update(started=True)
            yield claim
        else:
            yield None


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
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    signal.alarm(math.ceil(seconds) + _GRACE_SECONDS)
    try:
        yield
    finally:
        signal.alarm(0)
        finished.set()
        watchdog.join()
