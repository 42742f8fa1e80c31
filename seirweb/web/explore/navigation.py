"""The region picker, and drawing the levers of what the page has opened."""

from typing import Any

from dash import ALL, Dash, Input, Output, State, ctx

from seirweb.studies.multipop import regions
from seirweb.web import addresses, frame, page_source, shell
from seirweb.web.explore import presets
from seirweb.web.explore.ids import Id, Many
from seirweb.web.explore.lever_panel import lever_sections
from seirweb.web.explore.lever_values import Levers, problems
from seirweb.web.explore.views import Source, view_of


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
        Output(Id.LEVERS, "children"),
        Output(Id.PAIRS, "data"),
        Input(Id.OPENED, "data"),
        Input(Id.DOWNLOADED, "data"),
        Input(Id.UPLOADED, "data"),
        Input(Many.PRESET.id(ALL), "n_clicks"),
        State(Id.CHANGES, "data"),
        State(Id.REFERENCE, "value"),
    )(_open)


def options(source: Source) -> dict[str, frame.Options]:
    mine = page_source.run_options(source, view_of(source).baseline.scenario.name)
    return {"Your runs": mine} | {
        heading: [{"value": Source(code).key, "label": name} for code, name in names.items()]
        for heading, names in regions.choices().items()
    }


def _pick(key: str | None) -> None:
    if key:
        shell.go(f"{addresses.of_page('')}?{key}")


def _open(
    opened: dict[str, Any],
    _downloaded: Any,
    upload: dict[str, str] | None,
    _presets: Any,
    saved: dict[str, Any] | None,
    reference: str,
) -> tuple[Any, ...]:
    source = Source(*opened["source"])
    if upload and upload["region"] == source.region:
        source = source._replace(uploaded=upload["observations"])
    view = view_of(source)
    # Levers outlast a reload, a download or an upload, but not a change of region.
    same = saved and Source(*saved["source"]).key == source.key
    kept = saved["changes"] if saved and same else opened["changes"]
    if isinstance(ctx.triggered_id, dict) and ctx.triggered[0]["value"]:
        kept = presets.pressed(ctx.triggered_id["key"], view.baseline.scenario, kept, reference)
    levers = Levers(view, {} if problems(view, kept) else kept)
    return source, lever_sections(levers), levers.pair_rows()
