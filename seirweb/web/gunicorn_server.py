"""Several web workers under gunicorn, which replaces any that dies. Not on Windows."""

import os
import socket
import threading
import time
from collections.abc import Callable
from typing import Any

from gunicorn.app.base import BaseApplication
from gunicorn.workers import base

from seirweb.web.buffering import server_on

_GRACE_SECONDS = 2


class Worker(base.Worker):
    """gunicorn's own workers give a thread to a request that has not arrived yet."""

    def run(self) -> None:
        listening = [socket.socket(fileno=os.dup(each.fileno())) for each in self.sockets]
        server = server_on(listening, self.wsgi)
        serving = threading.Thread(target=server.run, daemon=True)
        serving.start()
        while self.alive and serving.is_alive() and self.ppid == os.getppid():
            self.notify()
            time.sleep(0.2)
        server.task_dispatcher.shutdown(timeout=_GRACE_SECONDS)


class _Server(BaseApplication):
    def __init__(self, application: Any, options: dict[str, Any]) -> None:
        self._application, self._options = application, options
        super().__init__()

    def load_config(self) -> None:
        for name, value in self._options.items():
            if name in self.cfg.settings:  # Older releases have no control socket.
                self.cfg.set(name, value)

    def load(self) -> Any:
        return self._application


def run(application: Any, address: str, workers: int, ready: Callable[[], None]) -> None:
    options = {
        "bind": address,
        "workers": workers,
        "worker_class": f"{__name__}.Worker",
        "preload_app": True,
        "graceful_timeout": _GRACE_SECONDS + 1,
        "control_socket_disable": True,
        "loglevel": "warning",
        "when_ready": lambda _: ready(),
    }
    _Server(application, options).run()
