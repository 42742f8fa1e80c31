"""The script that the plotly package ships, at an address that browsers may keep for good."""

from functools import cache
from importlib.metadata import version
from importlib.resources import files

import flask

from seirweb.web.delivery import YEAR

PATH = f"_plotly/{version('plotly')}.js"
# Browsers may hold 0.7's altered script under the bare path, and it draws no bars or heat maps.
ADDRESS = f"{PATH}?stock"


def send() -> flask.Response:
    response = flask.Response(_script(), mimetype="text/javascript")
    response.cache_control.max_age = YEAR
    return response


@cache
def _script() -> bytes:
    return (files("plotly") / "package_data" / "plotly.min.js").read_bytes()
