"""Assemble the Dash app."""

import gc
from contextlib import suppress

from dash import Dash

from seirweb import paths
from seirweb.errors import InputError
from seirweb.runs import backends, dispatcher, failures, settings
from seirweb.web import delivery, pages, plotly_script, security, shell


def create_served_app() -> Dash:
    """The app, and the dispatcher, which takes up the queue and compiles the other studies."""
    if settings.current().broker:
        backends.manager()  # Refuses a bad address now, not at the first job.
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
    app = Dash(
        "seirweb",
        title="seirweb",
        update_title="",
        assets_folder=str(paths.ASSETS),
        requests_pathname_prefix=security.url_prefix(),
        routes_pathname_prefix="/",
        on_error=_report,
        suppress_callback_exceptions=True,  # Each page is drawn when it is opened.
        enable_mcp=False,
        meta_tags=[{"name": "plotly", "content": plotly_script.ADDRESS}],
    )
    app.index_string = app.index_string.replace("<html>", '<html lang="en">').replace(
        "{%favicon%}", f'<link rel="icon" href="{app.get_asset_url("icon.svg")}">'
    )
    app.server.debug = False
    app.server.add_url_rule("/healthz", "healthz", lambda: "ok")
    app.server.add_url_rule(f"/{plotly_script.PATH}", "plotly", plotly_script.send)
    delivery.lighten(app.server)  # Added first, so that it runs last.
    security.protect(app)
    return app


def _report(error: Exception) -> None:
    """Dash would otherwise leave the page as it was, without a word."""
    if isinstance(error, InputError):
        shell.notify(error.message)
    else:
        failures.log("A callback failed", error)
        shell.notify(security.UNEXPECTED)
