"""Send less: compress what crosses a network, and let browsers keep what cannot change."""

import flask
from dash.fingerprint import check_fingerprint
from flask_compress import Compress, DictCache

YEAR = 365 * 24 * 3600
_BUNDLES = ("/_dash-component-suites/", "/_plotly/")


def lighten(server: flask.Flask) -> None:
    """Dash's `compress=True` would compress for this machine too, and each bundle every time."""
    server.config.update(
        COMPRESS_REGISTER=False,
        COMPRESS_ALGORITHM=["br", "gzip"],
        COMPRESS_STREAMS=False,  # It would leave their files open.
    )
    afresh, once = Compress(server), Compress(server)
    # Dash serves a bundle under any fingerprint, so a key with one could fill the memory.
    once.cache, once.cache_key = DictCache(), lambda request: check_fingerprint(request.path)[0]

    @server.after_request
    def lightened(response: flask.Response) -> flask.Response:
        request = flask.request
        if response.status_code != 200:
            return response
        # Dash puts an asset's time of change in its address, and a bundle's version in its name.
        if request.path.startswith("/assets/") and "m" in request.args:
            response.headers["Cache-Control"] = f"max-age={YEAR}"
        if response.cache_control.max_age == YEAR:
            response.cache_control.immutable = True
        # On this machine, compressing would take longer than sending.
        if request.remote_addr in ("127.0.0.1", "::1"):
            return response
        if request.path.startswith("/assets/"):  # Small files, which Flask would stream.
            response.direct_passthrough = False
            response.make_sequence()
        # By the route, since Dash answers every unknown path with its page.
        is_bundle = str(request.url_rule).startswith(_BUNDLES)
        return (once if is_bundle else afresh).after_request(response)
