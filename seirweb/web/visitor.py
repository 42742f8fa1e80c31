"""Who is asking: a random id in a cookie that scripts cannot read. There are no accounts."""

import re
import secrets
from datetime import timedelta

import flask

COOKIE = "seirweb_visitor"
_LIFETIME = timedelta(days=400)  # The longest that browsers allow; every use renews it.


def current() -> str:
    """In any callback or route, but not in a background callback, which has no request."""
    if "visitor" not in flask.g:
        sent = flask.request.cookies.get(COOKIE, "")
        flask.g.visitor = sent if re.fullmatch(r"[0-9a-f]{32}", sent) else secrets.token_hex(16)
    return str(flask.g.visitor)


def remember(response: flask.Response) -> None:
    """Set the cookie, or renew it, if this request asked who the visitor is."""
    if "visitor" not in flask.g:
        return
    response.set_cookie(
        COOKIE,
        current(),
        path=flask.request.script_root or "/",
        max_age=_LIFETIME,
        httponly=True,
        samesite="Lax",
        secure=flask.request.is_secure,
    )
