"""The Briefing page: the document in a frame, and the route that serves it."""

from functools import partial
from typing import Any

from dash import Dash, html
from flask import Response, request

from seirweb.errors import InputError
from seirweb.report.briefing.document import briefing
from seirweb.report.comparison import Comparison
from seirweb.web import addresses, exports, frame, run_picker

_DOCUMENT = "briefing.html"


def layout(query: addresses.Query) -> Any:
    lead = "One file that opens offline, prints to a few pages and presents full screen."
    return frame.sheet(
        "Briefing", lead, *run_picker.page("briefing", query, partial(_framed, query))
    )


def register(app: Dash) -> None:
    app.server.add_url_rule(f"{app.config.routes_pathname_prefix}{_DOCUMENT}", "briefing", _serve)


def _framed(query: addresses.Query, comparison: Comparison, chosen: list[str]) -> list[Any]:
    address = partial(
        addresses.of_page, _DOCUMENT, runs=query["runs"], reference=query.get("reference", "")
    )
    links = [
        html.A("Download (HTML)", href=address(save="1"), id="save_briefing", className="button"),
        html.A("Open in its own tab", href=address(), target="_blank"),
    ]
    paper = html.Iframe(src=address(), title="The briefing", allow="fullscreen", className="paper")
    return [html.Div(links, className="switches"), paper]


def _serve() -> Response:
    query = request.args.to_dict()
    try:
        comparison = run_picker.comparison_in(query)
        if comparison is None:
            raise InputError("The link names no run. Choose one on the Briefing page.")
    except InputError as error:
        return Response(str(error), 404, mimetype="text/plain")
    response = Response(briefing(comparison), mimetype="text/html")
    response.cache_control.no_store = True
    if query.get("save"):
        name = exports.file_name(comparison.names[-1], _DOCUMENT)
        response.headers.set("Content-Disposition", "attachment", filename=name)
    return response
