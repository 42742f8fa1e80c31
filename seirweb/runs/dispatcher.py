"""Keep one dispatcher process running for a run store, for as long as a server uses it.

Jobs are forked from the dispatcher and not from a web worker, where another thread may hold a
lock at the moment of the fork, and whose listening socket they would keep open.
"""

import atexit
import fcntl
import subprocess
import sys
import threading
from pathlib import Path
from typing import IO

from seirweb.runs import failures, locks

RUNNING, SERVING = "dispatcher", "serving"

_serving: dict[Path, IO[str]] = {}
_started: list[subprocess.Popen[bytes]] = []  # Kept until they end, so as to reap them.
_starting = threading.Lock()


def ensure(*, warm_up: bool = False) -> None:
    """Start the dispatcher unless it is running. With `warm_up`, it compiles every kernel."""
    with _starting, failures.writing():
        _serve(locks.named(SERVING))
        with locks.named(RUNNING).open("a") as lock:
            if not locks.take(lock):
                return
            # It inherits the lock, so nobody starts a second while it is still importing.
            script = f"from seirweb.runs.scheduler import main; main({lock.fileno()}, {warm_up})"
            process = subprocess.Popen(
                [sys.executable, "-P", "-c", script],
                pass_fds=[lock.fileno()],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
            )
        _started[:] = [each for each in (*_started, process) if each.poll() is None]


@atexit.register
def release() -> None:
    """Give up this process's hold on the dispatcher, which stops its jobs once none is left."""
    while _serving:
        _serving.popitem()[1].close()


def _serve(path: Path) -> None:
    if path not in _serving:
        release()
        _serving[path] = path.open("a+")
        fcntl.flock(_serving[path], fcntl.LOCK_SH)
