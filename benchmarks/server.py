"""`seirweb serve` on loopback, in a process group and a home of its own."""

import os
import resource
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

PATIENCE = 240


class Server:
    def __init__(
        self, home: Path, settings: dict[str, str], memory_cap: int | None, options: Sequence[str]
    ) -> None:
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        self.home, self.address = home, f"http://127.0.0.1:{self.port}"
        self._cap, self._options = memory_cap, options
        others = {name: value for name, value in os.environ.items() if "SEIRWEB_" not in name}
        self._env = others | {"SEIRWEB_HOME": str(home), "SEIRWEB_WARM_UP": "0"} | settings

    def start(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-m", "seirweb", "serve", "--port", str(self.port), *self._options],
            env=self._env,
            stdout=subprocess.PIPE,
            process_group=0,
            preexec_fn=self._limit if self._cap else None,
        )
        assert self._process.stdout
        with self._process.stdout as output:
            assert b"ready" in output.readline()

    def kill(self) -> None:
        with suppress(ProcessLookupError):
            os.killpg(self._process.pid, signal.SIGKILL)
        self._process.wait()

    def processes(self) -> list[psutil.Process]:
        master = psutil.Process(self._process.pid)
        return [master, *master.children(recursive=True)]

    def web_workers(self) -> list[psutil.Process]:
        return self._children_with("serve")

    def jobs(self) -> list[psutil.Process]:
        return self._children_with("--multiprocessing-fork")

    def _children_with(self, argument: str) -> list[psutil.Process]:
        found = []
        for child in psutil.Process(self._process.pid).children(recursive=True):
            with suppress(psutil.NoSuchProcess):
                found += [child] * (argument in child.cmdline())
        return found

    def _limit(self) -> None:
        assert self._cap
        resource.setrlimit(resource.RLIMIT_DATA, (self._cap, self._cap))


@contextmanager
def serving(
    memory_cap: int | None = None, options: Sequence[str] = (), **settings: str
) -> Iterator[Server]:
    """`memory_cap` is the bytes that each of its processes may allocate."""
    with tempfile.TemporaryDirectory() as home:
        server = Server(Path(home), settings, memory_cap, options)
        try:
            server.start()
            yield server
        finally:
            server.kill()


def until(condition: Callable[[], object], pause: float = 0.05) -> None:
    deadline = time.monotonic() + PATIENCE
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError("The server never did what was awaited.")
        time.sleep(pause)
