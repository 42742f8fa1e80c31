"""Assemble the Dash app."""

import gc
import os
import re
import secrets
from contextlib import suppress
from typing import Any

from dash import Dash, _dash_renderer

from seirweb import paths
from seirweb.errors import InputError
from seirweb.runs import backends, dispatcher, failures, folder, locks, settings
from seirweb.web import delivery, pages, security, shell


class _Dash(Dash):
    def interpolate_index(self, *unnamed: Any, **parts: Any) -> str:
        # Dash's polyfill for Internet Explorer costs every other browser a quarter of a second.
        parts["scripts"] = re.sub(r"<script [^>]*/polyfill@[^>]*></script>", "", parts["scripts"])
        return super().interpolate_index(*unnamed, **parts)


def create_served_app() -> Dash:
    """The app, and the dispatcher, which takes up the queue and compiles the other studies."""
    backends.manager()  # Refuses a bad SEIRWEB_BROKER now, not at the first job.
    app = create_app()
    with suppress(InputError):  # With a full disk, the pages still work.
        dispatcher.ensure(warm_up=settings.current().warm_up)
    gc.freeze()  # Spares every request's collections a walk over all that was imported.
    return app


def create_app() -> Dash:
    app = bare_app()
    app.layout = pages.layout()
    pages.register(app)
    pages.warm_up()
    return app


def bare_app() -> Dash:
    """Everything but the pages."""
    # dash-mantine-components 3 draws a blank page under Dash's default React 18. REACT_VERSION
    # does the same as this, but only if it is set before anything imports Dash.
    _dash_renderer._set_react_version("19.2.4")
    app = _Dash(
        "seirweb",
        title="seirweb",
        update_title="",
        assets_folder=str(paths.ASSETS),
        requests_pathname_prefix=security.url_prefix(),
        routes_pathname_prefix="/",
        # For the download, which belongs on this machine. Jobs go through the dispatcher.
        background_callback_manager=backends.local_manager(),
        on_error=_report,
        suppress_callback_exceptions=True,  # Each page is drawn when it is opened.
        enable_mcp=False,
    )
    app.index_string = app.index_string.replace("<html>", '<html lang="en">').replace(
        "{%favicon%}", f'<link rel="icon" href="{app.get_asset_url("icon.svg")}">'
    )
    app.server.debug = False
    app.server.secret_key = os.environ.get("DASH_SECRET_KEY") or _kept_secret()
    app.server.add_url_rule("/healthz", "healthz", lambda: "ok")
    app.server.after_request(delivery.lighten)  # Added first, so that it runs last.
    security.protect(app)
    return app


def _report(error: Exception) -> None:
    """Dash would otherwise leave the page as it was, without a word."""
    if isinstance(error, InputError):
        shell.notify(str(error))
    else:
        failures.log("A callback failed", error)
        shell.notify(security.UNEXPECTED)


def _kept_secret() -> str:
    """Every worker must sign with the same key, before and after a restart."""
    kept = paths.private_folder("secret") / "key"
    with locks.store_lock():
        if not kept.exists():
            folder.write_files(kept.parent, {kept.name: secrets.token_hex(32).encode()})
    return kept.read_text()
