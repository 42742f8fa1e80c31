"""Serve the dashboard with gunicorn."""

import socket
from typing import Any

from gunicorn.app.base import BaseApplication

from seirweb.errors import InputError
from seirweb.runs import settings
from seirweb.web.app import create_served_app
from seirweb.web.security import url_prefix


class _Server(BaseApplication):
    def __init__(self, options: dict[str, Any]) -> None:
        self._options = options
        super().__init__()

    def load_config(self) -> None:
        for name, value in self._options.items():
            if name in self.cfg.settings:  # Older releases have no control socket.
                self.cfg.set(name, value)

    def load(self) -> Any:
        return create_served_app().server


def serve(host: str, port: int) -> None:
    limits = settings.current()
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        # gunicorn would retry for five seconds and then give no advice.
        socket.create_server((host, port), family=family).close()
    except OSError as error:
        raise InputError(
            f"Cannot listen on {host}, port {port}: {error.strerror}. Choose another with --port."
        ) from error
    address = f"[{host}]:{port}" if ":" in host else f"{host}:{port}"
    ready = f"seirweb is ready at http://{address}{url_prefix().removesuffix('/')}"
    _Server(
        {
            "bind": address,
            "workers": limits.web_workers,
            "threads": 4,
            "preload_app": True,
            "graceful_timeout": 3,
            "control_socket_disable": True,
            "loglevel": "warning",
            "when_ready": lambda _: print(ready, flush=True),
        }
    ).run()
