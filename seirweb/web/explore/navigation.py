"""The region picker, and drawing the levers of what the page has opened."""

from typing import Any

from dash import ALL, Dash, Input, Output, State, ctx

from seirweb.studies.multipop.regions import lookup
from seirweb.web import addresses, frame, page_source, shell
from seirweb.web.explore.ids import Id, preset_id
from seirweb.web.explore.panel import PANEL, opened_fit
from seirweb.web.levers import editing
from seirweb.web.page_source import Source
from seirweb.web.stores import LeverState, UploadedDeaths


def register(app: Dash) -> None:
    app.callback(Input(Id.PICKER, "value"), prevent_initial_call=True)(_pick)
    app.callback(
        Output(Id.PICKER, "data"),
        Input(Id.DOWNLOADED, "data"),
        State(Id.OPENED, "data"),
        prevent_initial_call=True,
    )(lambda _, opened: frame.grouped(options(Source(*opened["source"]))))
    app.callback(
        Output(Id.SOURCE, "data"),
        *editing.first_outputs(PANEL),
        Input(Id.OPENED, "data"),
        Input(Id.DOWNLOADED, "data"),
        Input(Id.UPLOADED, "data"),
        Input(preset_id(ALL), "n_clicks"),
        State(PANEL.changes, "data"),
        State(Id.REFERENCE, "value"),
    )(_open)


def options(source: Source) -> dict[str, frame.Options]:
    mine = page_source.run_options(source, opened_fit(source).scenario.name)
    return {"Your runs": mine} | {
        heading: [{"value": Source(code).key, "label": name} for code, name in names.items()]
        for heading, names in lookup.choices().items()
    }


def _pick(key: str | None) -> None:
    if key:
        shell.go(f"{addresses.of_page('')}?{key}")


def _open(
    opened: LeverState,
    _downloaded: Any,
    upload: UploadedDeaths | None,
    _presets: Any,
    saved: LeverState | None,
    reference: str,
) -> tuple[Any, ...]:
    source = Source(*opened["source"])
    if upload and upload["region"] == source.region:
        source = source._replace(uploaded=upload["observations"])
    changes = editing.kept_changes(opened, saved)
    if isinstance(ctx.triggered_id, dict) and ctx.triggered[0]["value"]:
        changes = opened_fit(source).toggled(ctx.triggered_id["key"], changes, reference)
    return source, *editing.first_drawn(PANEL, source, changes)
