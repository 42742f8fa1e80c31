"""Plotly's script, changed to set up each kind of chart only when a figure needs it.

Setting up all of them, maps and 3D included, blocks a page for most of a second.
"""

import re
from functools import cache
from importlib.metadata import version
from importlib.resources import files

import flask

from seirweb.web.delivery import YEAR

PATH = f"_plotly/{version('plotly')}.js"
# The bundle ends by calling each kind's module, and registering what they return.
_REGISTRATION = re.compile(rb"\.register\(\[((?:[\w$]+\(\),){20,}[\w$]+\(\))\]\)")


def deferred(script: bytes) -> bytes:
    """With the modules left in `Plotly.deferred` for components.js. Other builds stay whole."""
    return _REGISTRATION.sub(lambda found: b".deferred=[%b]" % found[1].replace(b"()", b""), script)


def send() -> flask.Response:
    response = flask.Response(_script(), mimetype="text/javascript")
    response.cache_control.max_age = YEAR
    return response


@cache
def _script() -> bytes:
    return deferred((files("plotly") / "package_data" / "plotly.min.js").read_bytes())
