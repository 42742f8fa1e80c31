"""Send less: compress what crosses a network, and let browsers keep what cannot change."""

import gzip
from functools import lru_cache

import flask

YEAR = 365 * 24 * 3600
_WORTH_COMPRESSING = 1000
_TEXT = ("text/", "application/json", "application/javascript", "image/svg")


def lighten(response: flask.Response) -> flask.Response:
    request = flask.request
    if response.status_code != 200:
        return response
    # Dash puts an asset's time of change in its address, and a bundle's version in its name.
    if request.path.startswith("/assets/") and "m" in request.args:
        response.headers["Cache-Control"] = f"max-age={YEAR}"
    lasting = response.cache_control.max_age == YEAR
    if lasting:
        response.cache_control.immutable = True
    if not (response.mimetype or "").startswith(_TEXT):
        return response
    response.vary.add("Accept-Encoding")
    # On this machine, compressing would take longer than sending.
    if request.accept_encodings["gzip"] and request.remote_addr not in ("127.0.0.1", "::1"):
        response.direct_passthrough = False
        content = response.get_data()
        if len(content) > _WORTH_COMPRESSING:
            static = lasting or request.path.startswith("/_dash-component-suites/")
            response.set_data(_packed(content) if static else gzip.compress(content, 1))
            response.content_encoding = "gzip"
    return response


@lru_cache(maxsize=64)
def _packed(content: bytes) -> bytes:
    return gzip.compress(content, 6)
