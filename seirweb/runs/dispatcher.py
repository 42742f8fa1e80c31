"""Keep one dispatcher process running for a run store, for as long as a server uses it.

Jobs are started by the dispatcher and not by a web worker, so they outlive any one of those.
"""

import atexit
import os
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

from filelock import BaseFileLock

from seirweb import paths
from seirweb.runs import failures, locks

RUNNING, STARTING, SERVING = "dispatcher", "dispatcher-starting", "serving"
_START_SECONDS = 30

_serving: dict[tuple[int, Path], BaseFileLock] = {}  # by process, as gunicorn's workers are forks
_started: list[subprocess.Popen[bytes]] = []  # Kept until they end, so as to reap them.
_starting = threading.Lock()


def ensure(*, warm_up: bool = False) -> None:
    """Start the dispatcher unless it is running. With `warm_up`, it compiles every kernel."""
    with _starting, failures.writing():
        if (here := (os.getpid(), paths.home())) not in _serving:
            release()
            _serving[here] = locks.attend(SERVING)
        _started[:] = [each for each in _started if each.poll() is None]
        if _is_starting() or locks.is_held(locks.named(RUNNING)):
            return
        locks.named(STARTING).touch()  # It removes this once it has the lock.
        script = f"from seirweb.runs.scheduler import main; main({warm_up})"
        process = subprocess.Popen(
            [sys.executable, "-P", "-c", script],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
        )
        _started.append(process)


@atexit.register
def release() -> None:
    """Give up this process's hold on the dispatcher, which stops its jobs once none is left."""
    while _serving:
        _serving.popitem()[1].release()


def _is_starting() -> bool:
    with suppress(FileNotFoundError):
        return abs(time.time() - locks.named(STARTING).stat().st_mtime) < _START_SECONDS
    return False
