"""The HTTP server, waitress, which reads a whole request before it gives it a thread.

So a client that stalls holds only a connection. Where gunicorn runs, it manages several of these.
"""

import logging
import select
import socket
from collections.abc import Sequence
from typing import Any

import waitress

from seirweb.runs import settings

THREADS = 4
_IDLE_SECONDS = 30


def server_on(sockets: Sequence[socket.socket], application: Any) -> Any:
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # It warns of every short wait.
    return waitress.create_server(
        application,
        sockets=list(sockets),
        threads=THREADS,
        # Windows has only select(), which takes 512 sockets.
        connection_limit=900 if hasattr(select, "poll") else 500,
        asyncore_use_poll=True,
        channel_timeout=_IDLE_SECONDS,
        cleanup_interval=5,
        # The app words the refusal of what is a little too large.
        max_request_body_size=2 * settings.current().max_body_mb * 2**20,
        clear_untrusted_proxy_headers=False,  # The app reads them only under SEIRWEB_PROXIES.
        ident="seirweb",
    )
