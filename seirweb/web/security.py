"""What every request passes through: the password, size limits, headers and the URL prefix."""

import hmac
import re
import secrets
from collections.abc import Callable
from typing import Any
from urllib.parse import urlsplit

import flask
from dash import Dash
from dash.exceptions import DependencyException
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge
from werkzeug.middleware.proxy_fix import ProxyFix

from seirweb.errors import InputError
from seirweb.runs import failures, settings
from seirweb.web import visitor
from seirweb.web.wording import on_a_page

UNEXPECTED = "Something went wrong, and the server's log has it. Reload the page."
# Parsed, a JSON value takes 30 times the bytes that it came in.
MAX_VALUES = 1_000_000

_DASH_PAGES = ("/", "/<path:path>")
_HEADERS = {
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "SAMEORIGIN",
    "Referrer-Policy": "same-origin",  # An address may hold a share token.
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Permissions-Policy": "camera=(), geolocation=(), microphone=()",
}
# Plotly, Mantine and the grid all set inline styles. Image export draws through blob: and data:.
_ANY_PAGE = (
    "style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; font-src 'self' data:; "
    "object-src 'none'; base-uri 'none'; form-action 'none'; frame-ancestors 'self'"
)
# A briefing carries its own scripts, so it may run them, but they can reach nothing.
_DOCUMENT = f"default-src 'none'; script-src 'unsafe-inline'; {_ANY_PAGE}"


def url_prefix() -> str:
    """As `/epi/`, or `/`."""
    prefix = settings.current().url_prefix.strip("/")
    if prefix and not re.fullmatch(r"[\w~-][\w.~-]*(/[\w~-][\w.~-]*)*", prefix, re.ASCII):
        raise InputError("SEIRWEB_URL_PREFIX: Give only the path, as /seirweb/.")
    return f"/{prefix}/" if prefix else "/"


def protect(app: Dash) -> None:
    limits, server = settings.current(), app.server
    server.config["MAX_CONTENT_LENGTH"] = limits.max_body_mb * 2**20
    # Ahead of Dash's own hooks, so that nothing runs for a request that will be refused.
    server.before_request_funcs.setdefault(None, [])[:0] = [
        lambda: _ask_for(limits.password),
        lambda: _check_body(app),
    ]
    server.after_request(_add_headers)
    server.register_error_handler(Exception, _explain)
    server.wsgi_app = _under(url_prefix().rstrip("/"), server.wsgi_app)
    if limits.proxies:
        server.wsgi_app = ProxyFix(server.wsgi_app, x_for=limits.proxies, x_proto=1, x_host=1)


def accept_only_loopback_names(server: flask.Flask, host: str) -> None:
    """Or another site could point its own name at this machine, and read the visitor's runs."""

    def check() -> flask.Response | None:
        name = (urlsplit(f"//{flask.request.host}").hostname or "").removesuffix(".")
        if name in (host.lower(), "localhost", "127.0.0.1", "::1") or name.endswith(".localhost"):
            return None
        advice = "Open it as localhost, or set SEIRWEB_PROXIES if a proxy is in front."
        return _plain(f"This server answers only to this machine's own names. {advice}", 400)

    server.before_request_funcs[None].insert(0, check)


def _ask_for(password: str) -> flask.Response | None:
    if not password or flask.request.endpoint == "healthz":
        return None
    given = flask.request.authorization
    if given and hmac.compare_digest((given.password or "").encode(), password.encode()):
        return None
    response = _plain("This server needs its password. Any user name will do.", 401)
    response.headers["WWW-Authenticate"] = 'Basic realm="seirweb", charset="UTF-8"'
    return response


def _check_body(app: Dash) -> flask.Response | None:
    request = flask.request
    if request.method != "POST":
        return None
    # Another site's form cannot send JSON, and Dash would unpack gzip past the size limit.
    if not request.is_json or request.content_encoding:
        return _plain("Send plain JSON.", 415)
    body = request.get_data()
    if sum(map(body.count, (b",", b"[", b"{"))) > MAX_VALUES:
        return _plain(f"The request holds more than {MAX_VALUES:,} values. Send less.", 413)
    # Werkzeug cuts a body of undeclared length off at the limit, without a word.
    if request.content_length is None and len(body) == request.max_content_length:
        raise RequestEntityTooLarge
    try:
        known = request.get_json()["output"] in app.callback_map
    except (RecursionError, KeyError, TypeError):
        known = False
    return None if known else _plain("This page is out of date. Reload it.", 400)


def _add_headers(response: flask.Response) -> flask.Response:
    request = flask.request
    response.headers.update(_HEADERS)
    response.headers.setdefault("Cache-Control", "no-store")
    if request.endpoint in _DASH_PAGES and response.status_code == 200:
        # The page holds nothing of a user's. Hashes would outgrow a proxy's buffer for headers.
        nonce = secrets.token_hex(16)
        response.set_data(response.get_data(True).replace("<script", f'<script nonce="{nonce}"'))
        response.headers["Content-Security-Policy"] = (
            f"default-src 'self'; script-src 'self' 'nonce-{nonce}'; {_ANY_PAGE}"
        )
        visitor.current()  # Now, or the page's first requests would each get a different id.
    visitor.remember(response)
    response.headers.setdefault("Content-Security-Policy", _DOCUMENT)
    return response


def _explain(error: Exception) -> flask.Response | HTTPException:
    if isinstance(error, RequestEntityTooLarge):
        most = settings.current().max_body_mb
        return _plain(f"The request is over this server's limit of {most} MB. Send less.", 413)
    if isinstance(error, HTTPException):
        return error
    if isinstance(error, DependencyException):
        return _plain("There is no such file. Reload the page.", 404)
    if isinstance(error, InputError):
        return _plain(on_a_page(error.message), 400)
    failures.log("A request failed", error)
    return _plain(UNEXPECTED, 500)


def _plain(text: str, status: int) -> flask.Response:
    return flask.Response(text, status, mimetype="text/plain")


def _under(prefix: str, application: Callable[..., Any]) -> Callable[..., Any]:
    """Some proxies pass the prefix on and some strip it. Either way, the routes start at `/`."""

    def mounted(environ: dict[str, Any], start_response: Callable[..., Any]) -> Any:
        path = environ.get("PATH_INFO", "")
        if f"{path}/".startswith(f"{prefix}/"):
            environ["PATH_INFO"] = path.removeprefix(prefix) or "/"
        environ["SCRIPT_NAME"] = prefix
        return application(environ, start_response)

    return mounted if prefix else application
