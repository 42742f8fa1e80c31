"""Serve the dashboard: under gunicorn where that runs, and else in this one process."""

import errno
import ipaddress
import os
import signal
import socket
import sys
import threading
import webbrowser
from contextlib import suppress

from seirweb import paths
from seirweb.errors import InputError
from seirweb.runs import settings
from seirweb.web import buffering, security
from seirweb.web.app import create_served_app


def serve(host: str, port: int, *, open_browser: bool = False) -> None:
    limits = settings.current()
    # With a full disk the pages still work, and runs can be deleted.
    if (error := paths.write_error(paths.home())) and error.errno != errno.ENOSPC:
        raise paths.unwritable_home(error)
    with _listening(host, port) as probe:  # Said now, and with advice, which gunicorn has not.
        bound = ipaddress.ip_address(probe.getsockname()[0])
    application = create_served_app().server
    if bound.is_loopback and not (limits.proxies or limits.url_prefix):
        security.accept_only_loopback_names(application, host)
    prefix = security.url_prefix().removesuffix("/")

    def ready() -> None:
        print(f"seirweb is ready at http://{_address(host, port)}{prefix}", flush=True)
        if open_browser:
            here = _address("localhost" if bound.is_unspecified else host, port)
            # A browser that runs in the terminal would never return.
            opening = threading.Thread(target=webbrowser.open, args=(f"http://{here}{prefix}/",))
            opening.daemon = True
            opening.start()

    # gunicorn forks its workers, which Windows cannot do and macOS cannot do safely.
    if hasattr(os, "fork") and sys.platform != "darwin":
        with suppress(ImportError):
            from seirweb.web import gunicorn_server

            return gunicorn_server.run(application, _address(host, port), limits.web_workers, ready)
    server = buffering.server_on([_listening(host, port)], application)
    if threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    ready()
    return server.run()


def _listening(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, port), family=family)
    except OSError as error:
        raise InputError(
            f"Cannot listen on {host}, port {port}: {error.strerror}. Choose another with --port."
        ) from error


def _address(host: str, port: int) -> str:
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"
