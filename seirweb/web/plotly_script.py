"""The script that the plotly package ships, at an address that browsers may keep for good."""

from functools import cache
from importlib.metadata import version
from importlib.resources import files

import flask

from seirweb.web.delivery import YEAR

PATH = f"_plotly/{version('plotly')}.js"
# Under the bare path, browsers may hold an earlier release's altered script, which draws no bars.
ADDRESS = f"{PATH}?stock"


def send() -> flask.Response:
    response = flask.Response(_script(), mimetype="text/javascript")
    response.cache_control.max_age = YEAR
    return response


@cache
def _script() -> bytes:
    return (files("plotly") / "package_data" / "plotly.min.js").read_bytes()
