"""A job's tasks, and its state as they and its ticket in SEIRWEB_HOME/queue show it.

A job starts as one task. If its scenario has parts, that task lays out one more for each and
waits to combine them. A task's process holds its task.lock, so a task that has started, has no
result and is not locked was killed.
"""

import json
import os
import time
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Literal, NamedTuple

from pydantic import TypeAdapter

from seirweb import paths
from seirweb.messages import Message, Sentence
from seirweb.runs import entries, folder, locks

TASK, LOCK, CANCELLED, PARTS = "task.json", "task.lock", "cancelled", "parts"
INTERRUPTED = Message("job_interrupted")
# The file keeps this size and is overwritten in place, so a full disk can still be reported.
_BYTES = 4096
_LONGEST_ERROR = 600

State = Literal["waiting", "running", "done", "cancelled", "failed"]


@dataclass(frozen=True)
class Status:
    state: State
    step: int = 0
    steps: int = 0
    message: Sentence = ""
    position: int = 0  # among the waiting jobs, from 1

    @property
    def active(self) -> bool:
        return self.state in ("waiting", "running")


@dataclass(frozen=True)
class Note:
    """What task.json holds."""

    study: str = ""
    started: bool = False
    step: int = 0
    steps: int = 0
    parts: int = 0
    error: Sentence = ""
    format: int = 1

    def to_bytes(self) -> bytes:
        content = json.dumps(asdict(self), ensure_ascii=False).encode(errors="replace")
        if len(content) > _BYTES:
            return replace(self, error=str(self.error)[:_LONGEST_ERROR]).to_bytes()
        return content.ljust(_BYTES)

    def overwrite(self, path: Path) -> None:
        with suppress(FileNotFoundError), path.open("r+b", buffering=0) as file:
            file.write(self.to_bytes())


_NOTE = TypeAdapter(Note)


class Task(NamedTuple):
    run_id: str
    part: int | None = None  # None for the whole

    @property
    def folder(self) -> Path:
        run = entries.location(self.run_id)
        return run if self.part is None else run / PARTS / str(int(self.part))

    @property
    def done(self) -> bool:
        return (self.folder / folder.SUMMARY).exists()

    @property
    def is_alive(self) -> bool:
        return locks.is_held(self.folder / LOCK)

    def note(self) -> Note:
        for _ in range(3):  # A read can overlap the task's own write.
            with suppress(OSError, ValueError):
                return _NOTE.validate_json((self.folder / TASK).read_bytes())
        return Note(started=True)

    def status(self) -> Status:
        note = self.note()
        if note.started and not note.error and not self.is_alive:
            # It may have ended well since the note was read.
            ended, note = note, self.note()
            if note.started and note.parts == ended.parts and not self.done:
                return Status("failed", message=note.error or INTERRUPTED)
        if self.done:
            return Status("done")
        if note.error:
            return Status("failed", message=note.error)
        return Status("running" if note.started else "waiting", note.step, note.steps)


def parts_of(run_id: str) -> list[Task]:
    return [Task(run_id, part) for part in range(Task(run_id).note().parts)]


def is_ready(task: Task) -> bool:
    """Whether a task can start: it has not yet, and it is waiting for no part."""
    awaited = parts_of(task.run_id) if task.part is None else []
    return task.status().state == "waiting" and all(part.done for part in awaited)


def status(run_id: str) -> Status:
    """The state of a whole job, whoever owns it."""
    whole = Task(run_id)
    # The ticket is read first, because it is removed only after the job's end shows on disk.
    queued = ticket(run_id).exists()
    if (whole.folder / CANCELLED).exists():
        return Status("cancelled")
    if whole.done:
        return Status("done")
    own, parts = whole.status(), [part.status() for part in parts_of(run_id)]
    if whole.done:  # It may have finished just now, which removes its parts.
        return Status("done")
    # One part's failure interrupts the others, so its message comes first.
    failed = [each for each in (own, *parts) if each.state == "failed"]
    if failed or not queued:
        causes = [each.message for each in failed if each.message != INTERRUPTED]
        return Status("failed", message=causes[0] if causes else INTERRUPTED)
    if not parts:
        return own
    return Status("running", sum(part.state == "done" for part in parts), len(parts))


def ticket(run_id: str) -> Path:
    """The file that is a job's place in the queue. The job may run only while it exists."""
    return paths.home() / "queue" / entries.location(run_id).name


def enqueue(run_id: str) -> None:
    paths.private_folder("queue")
    ticket(run_id).touch()
    os.utime(ticket(run_id), ns=(time.time_ns(),) * 2)  # Finer than the file system's own clock.


def queue() -> list[str]:
    """Jobs with a ticket, the oldest first."""
    times = {}
    for path in (paths.home() / "queue").glob("[0-9a-f]" * 24):
        with suppress(FileNotFoundError):
            times[path.name] = path.stat().st_mtime_ns
    return sorted(times, key=times.__getitem__)


def withdraw(run_id: str) -> None:
    """Cancel a job, if it is under way. A rename, which needs no room on the disk."""
    if status(run_id).active:
        with suppress(FileNotFoundError):
            ticket(run_id).replace(entries.location(run_id) / CANCELLED)
