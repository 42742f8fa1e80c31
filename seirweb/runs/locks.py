"""File locks. The system frees one when its holder dies, so a lock also shows who is alive."""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout

from seirweb import paths

SUFFIX = ".lock"
_POLL_SECONDS = 0.005
# Whoever asks whether a lock is held takes it for an instant, so a real taker waits that out.
_PATIENCE = 0.5


def named(name: str) -> Path:
    return paths.private_folder("locks") / name


@contextmanager
def store_lock() -> Iterator[None]:
    """Makes a check and the change it allows one step, for every process sharing the store."""
    with FileLock(named("store")).acquire(poll_interval=_POLL_SECONDS):
        yield


def take(path: Path, patience: float = _PATIENCE) -> BaseFileLock | None:
    """The lock, for any thread to release, unless someone else has it."""
    lock = FileLock(path, thread_local=False)
    try:
        lock.acquire(timeout=patience, poll_interval=_POLL_SECONDS)
    except Timeout:
        return None
    return lock


def is_held(path: Path) -> bool:
    """Whether a process keeps the lock, and is not merely asking the same question."""
    with suppress(FileNotFoundError):
        if path.exists():
            if (lock := take(path, 2 * _POLL_SECONDS)) is None:
                return True
            lock.release()
    return False


def attend(room: str, note: str = "") -> BaseFileLock:
    """Show that this process is alive, for as long as it keeps the lock. `present` lists notes."""
    lock = take(paths.private_folder(room) / f"{secrets.token_hex(8)}-{note}{SUFFIX}")
    assert lock
    return lock


def present(room: str) -> list[str]:
    held = filter(is_held, paths.private_folder(room).glob(f"*{SUFFIX}"))
    return [path.stem.partition("-")[2] for path in held]
