"""The Briefing page: the document in a frame, and the route that serves it."""

from functools import partial
from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, html
from flask import Response, request

from seirweb.errors import InputError
from seirweb.report.briefing.document import briefing
from seirweb.report.comparison import Comparison
from seirweb.web import addresses, exports, frame, run_picker
from seirweb.web.wording import on_a_page

_DOCUMENT, _APPENDIX = "briefing.html", "briefing_appendix"


def layout(query: addresses.Query) -> Any:
    lead = "One file that opens offline, prints to two pages and presents full screen."
    return frame.sheet(
        "Briefing", lead, *run_picker.page("briefing", query, partial(_framed, query))
    )


def register(app: Dash) -> None:
    app.server.add_url_rule(f"{app.config.routes_pathname_prefix}{_DOCUMENT}", "briefing", _serve)
    app.callback(Input(_APPENDIX, "checked"), run_picker.HERE, prevent_initial_call=True)(
        lambda checked, here: run_picker.amend(here, appendix="1" if checked else "")
    )


def _framed(query: addresses.Query, comparison: Comparison, chosen: list[str]) -> list[Any]:
    kept = {name: query.get(name, "") for name in ("runs", "reference", "appendix")}
    address = partial(addresses.of_page, _DOCUMENT, **kept)
    links = [
        html.A("Download (HTML)", href=address(save="1"), id="save_briefing", className="button"),
        html.A("Open in its own tab", href=address(), target="_blank"),
        dmc.Switch(id=_APPENDIX, label="Add the assumptions", checked=bool(kept["appendix"])),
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
        return Response(on_a_page(error.message), 404, mimetype="text/plain")
    document = briefing(comparison, appendix=bool(query.get("appendix")))
    response = Response(document, mimetype="text/html")
    response.cache_control.no_store = True
    if query.get("save"):
        name = exports.file_name(comparison.names[-1], _DOCUMENT)
        response.headers.set("Content-Disposition", "attachment", filename=name)
    return response
