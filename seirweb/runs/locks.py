"""File locks. The kernel frees one when its holder dies, so a lock also shows who is alive."""

import fcntl
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from seirweb import paths


def named(name: str) -> Path:
    return paths.private_folder("locks") / name


@contextmanager
def store_lock() -> Iterator[None]:
    """Makes a check and the change it allows one step, for every process sharing the store."""
    with named("store").open("a") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        try:
            yield
        finally:
            fcntl.flock(file, fcntl.LOCK_UN)  # Closing is not enough if another thread forked.


def take(file: IO[Any], kind: int = fcntl.LOCK_EX) -> bool:
    """Lock `file` until it is closed, unless someone else has."""
    try:
        fcntl.flock(file, kind | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


def is_held(path: Path, probe: int = fcntl.LOCK_SH) -> bool:
    """Whether a process has locked the file. Only an exclusive `probe` sees a shared lock."""
    try:
        with path.open("r+b") as file:
            if not take(file, probe):
                return True
            fcntl.flock(file, fcntl.LOCK_UN)
    except FileNotFoundError:
        pass
    return False
