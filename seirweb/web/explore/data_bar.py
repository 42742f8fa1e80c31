"""Saying where the reported deaths come from, and getting them by download or upload."""

from datetime import date
from typing import Any

from dash import Dash, Input, Output, State, ctx, dcc, no_update
from dash.exceptions import PreventUpdate

from seirweb.errors import InputError
from seirweb.sources import downloads
from seirweb.sources.uploads.answers import Question
from seirweb.studies.edits import edited
from seirweb.studies.multipop.evidence.likelihood import require_fittable
from seirweb.studies.multipop.regions import lookup, states
from seirweb.studies.multipop.request import Request, scenario_for
from seirweb.studies.multipop.uploads.files import File, Readings
from seirweb.web import addresses, files
from seirweb.web.download import Download
from seirweb.web.explore.ids import Id
from seirweb.web.explore.panel import opened_fit
from seirweb.web.page_source import Source
from seirweb.web.stores import UploadedDeaths
from seirweb.web.wording import on_a_page

DOWNLOAD = Download(Id.DOWNLOAD, Id.DATA_MESSAGE, Id.DOWNLOADED)


def register(app: Dash) -> None:
    app.callback(
        Output(Id.DATA_BAR, "hidden"),
        Output(Id.DATA_BAR, "className"),
        Output(Id.DATA_TEXT, "children"),
        Output(Id.DATA_MESSAGE, "children"),
        Input(Id.SOURCE, "data"),
    )(_describe)
    DOWNLOAD.register(app, Id.SOURCE, lambda stored: lookup.public_files(Source(*stored).region))
    app.callback(
        Output(Id.UPLOADED, "data"),
        Output(Id.UPLOAD, "contents"),
        Output(Id.DATA_MESSAGE, "children", allow_duplicate=True),
        Input(Id.UPLOAD, "contents"),
        Input(Id.FORGET_UPLOAD, "n_clicks"),
        State(Id.UPLOAD, "filename"),
        State(Id.SOURCE, "data"),
        prevent_initial_call=True,
    )(_upload)


def _describe(stored: Source | None) -> tuple[Any, ...]:
    if not stored:
        raise PreventUpdate
    source = Source(*stored)
    scenario, wanted = opened_fit(source).scenario, lookup.public_files(source.region)
    missing = [name for name in wanted if not downloads.find(name)]
    classes = "data" + (" can-download" if missing else "")
    classes += " can-upload" if source.region in states.STATES else ""
    if scenario.observations and source.uploaded:
        name = scenario.observations.source
        text = f"The dots are from your file, {name}. Press Calibrate to fit them."
        return False, f"{classes} uploaded", text, ""
    megabytes = sum(downloads.inspect(name).size for name in missing) / 1e6
    what = "Some data" if scenario.observations else f"Reported {scenario.outcome}"
    return not missing, classes, f"{what}: not on this machine ({megabytes:.1f} MB).", ""


def _upload(contents: str | None, _: Any, name: str, stored: Source) -> tuple[Any, ...]:
    """The file is not kept: the browser holds the one state's counts that were read from it."""
    if ctx.triggered_id == Id.FORGET_UPLOAD:
        return None, None, ""
    if not contents:
        raise PreventUpdate
    region = Source(*stored).region
    try:
        file = File(name, files.uploaded(contents, name))
        shown = opened_fit(Source(region)).scenario
        readings = Readings(given_on=date.today()).read({"deaths": file}, shown)
        read = scenario_for(Request(base=shown, files=readings))
        scenario = edited(shown, {"observations": read.observations})
        require_fittable(scenario)
    except Question as question:
        page = dcc.Link("page for your data", href=addresses.of_page("data"))
        return no_update, None, [f"{question.prompt} You can settle that on the ", page, "."]
    except InputError as error:
        return no_update, None, on_a_page(error.message)
    assert scenario.observations
    deaths = UploadedDeaths(region=region, observations=scenario.observations.model_dump_json())
    return deaths, None, ""
