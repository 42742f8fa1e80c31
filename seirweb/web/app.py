"""Assemble the Dash app."""

import logging
import os
import secrets
from contextlib import suppress

import diskcache
from dash import Dash, DiskcacheManager, _dash_renderer

from seirweb import paths
from seirweb.errors import InputError
from seirweb.web import pages, shell


def create_app() -> Dash:
    # dash-mantine-components 3 draws a blank page under Dash's default React 18. REACT_VERSION
    # does the same as this, but only if it is set before anything imports Dash.
    _dash_renderer._set_react_version("19.2.4")
    # JSON, because diskcache otherwise unpickles whatever it finds in its folder.
    cache = diskcache.Cache(paths.private_folder("callbacks"), disk=diskcache.JSONDisk)
    app = Dash(
        "seirweb",
        title="seirweb",
        update_title="",
        assets_folder=str(paths.ASSETS),
        background_callback_manager=DiskcacheManager(cache),
        on_error=_report,
        suppress_callback_exceptions=True,  # Each page is drawn when it is opened.
    )
    app.index_string = app.index_string.replace("<html>", '<html lang="en">').replace(
        "{%favicon%}", f'<link rel="icon" href="{app.get_asset_url("icon.svg")}">'
    )
    app.server.secret_key = os.environ.get("DASH_SECRET_KEY") or _kept_secret()
    app.server.add_url_rule("/healthz", "healthz", lambda: "ok")
    app.layout = pages.layout()
    pages.register(app)
    pages.warm_up()
    cache.close()  # It reconnects on use; an SQLite connection must not cross a fork.
    return app


def _report(error: Exception) -> None:
    """Dash would otherwise leave the page as it was, without a word."""
    message = str(error)
    if not isinstance(error, InputError):
        logging.getLogger(__name__).error("A callback failed", exc_info=error)
        message = "Something went wrong, and the server's log has it. Reload the page."
    shell.notify(message)


def _kept_secret() -> str:
    """Every worker must sign with the same key, before and after a restart."""
    folder = paths.private_folder("secret")
    draft, kept = folder / secrets.token_hex(8), folder / "key"
    draft.write_text(secrets.token_hex(32))
    with suppress(FileExistsError):
        kept.hardlink_to(draft)  # Atomic, and the first one wins.
    draft.unlink()
    return kept.read_text()
