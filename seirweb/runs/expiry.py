"""Clear out expired runs, deleted runs, and what a crash left half written."""

import shutil
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path

from seirweb import paths
from seirweb.errors import InputError
from seirweb.runs import backends, dispatcher, entries, locks, tasks

UNDO = timedelta(days=1)
_ABANDONED = timedelta(hours=1)


def sweep(now: datetime | None = None) -> None:
    """Clear out what has expired. An unreadable record stays: a newer release may own it."""
    now = now or datetime.now(UTC)
    for run in (paths.home() / "runs").glob("[0-9a-f]" * 24):
        with suppress(InputError, FileNotFoundError), locks.store_lock():
            _sweep_run(run, now)
    for room in (backends.WORKERS, dispatcher.SERVING):
        for lock in paths.private_folder(room).iterdir():
            if _is_abandoned(lock, now) and not locks.is_held(lock):
                lock.unlink(missing_ok=True)


def _sweep_run(run: Path, now: datetime) -> None:
    if not (run / entries.RECORD).exists():
        if not (run / entries.OWNERLESS).exists() and _is_abandoned(run, now):
            shutil.rmtree(run, ignore_errors=True)
        return
    entry = entries.read(run.name)
    if tasks.status(run.name).active:
        return
    end = entry.changed + UNDO if entry.deleted else entry.expires
    if end and end <= now:
        entries.erase(run.name, entry)
        return
    for partial in run.rglob(".*"):
        if _is_abandoned(partial, now):
            partial.unlink()


def _is_abandoned(path: Path, now: datetime) -> bool:
    return now - datetime.fromtimestamp(path.stat().st_mtime, UTC) > _ABANDONED
