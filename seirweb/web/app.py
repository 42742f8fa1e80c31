"""Assemble the Dash app."""

import os
import secrets
from contextlib import suppress

import diskcache
from dash import Dash, DiskcacheManager

from seirweb import paths
from seirweb.web import calibration, data_bar, layout, lever_callbacks, navigation, results
from seirweb.web.views import DEFAULT_REGION, Source, view_of


def create_app() -> Dash:
    # JSON, because diskcache otherwise unpickles whatever it finds in its folder.
    cache = diskcache.Cache(paths.private_folder("callbacks"), disk=diskcache.JSONDisk)
    app = Dash(
        "seirweb",
        title="seirweb",
        update_title="",
        assets_folder=str(paths.ASSETS),
        background_callback_manager=DiskcacheManager(cache),
        suppress_callback_exceptions=True,  # The levers are drawn once the region is known.
    )
    app.index_string = app.index_string.replace("<html>", '<html lang="en">').replace(
        "{%favicon%}", f'<link rel="icon" href="{app.get_asset_url("icon.svg")}">'
    )
    app.server.secret_key = os.environ.get("DASH_SECRET_KEY") or _kept_secret()
    app.server.add_url_rule("/healthz", "healthz", lambda: "ok")
    app.layout = layout.page()
    for part in (navigation, lever_callbacks, results, calibration, data_bar):
        part.register(app)
    # Compiles the kernel before any thread or forked job needs it, and readies the first page.
    view_of(Source(DEFAULT_REGION))
    cache.close()  # It reconnects on use; an SQLite connection must not cross a fork.
    return app


def _kept_secret() -> str:
    """Every worker must sign with the same key, before and after a restart."""
    folder = paths.private_folder("secret")
    draft, kept = folder / secrets.token_hex(8), folder / "key"
    draft.write_text(secrets.token_hex(32))
    with suppress(FileExistsError):
        kept.hardlink_to(draft)  # Atomic, and the first one wins.
    draft.unlink()
    return kept.read_text()
