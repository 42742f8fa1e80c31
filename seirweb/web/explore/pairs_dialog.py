"""The dialog in which R^C is set for each pair of groups."""

from typing import Any

import dash_ag_grid as dag
import dash_mantine_components as dmc
from dash import Dash, Input, Output, State, ctx, html, no_update
from dash.exceptions import PreventUpdate

from seirweb.web.explore.ids import Id
from seirweb.web.explore.panel import PANEL, opened_fit
from seirweb.web.levers.values import Levers, PairRows
from seirweb.web.page_source import Source


def pairs_dialog() -> Any:
    reset = dmc.Button("Reset the pairs", id=Id.PAIRS_RESET, variant="default", size="xs", mt="sm")
    hint = (
        "How much each row's group is exposed to each column's, from 0 to 1. "
        "An empty cell takes its period's level."
    )
    return dmc.Modal(
        [
            html.P(hint, className="hint"),
            html.Div(id=Id.PAIRS_BODY),
            html.P(id=Id.PAIRS_PROBLEM, className="problem"),
            reset,
        ],
        id=Id.PAIRS_DIALOG,
        title="Mixing between each pair of groups",
        closeButtonProps={"aria-label": "Close"},
        size="64rem",
        keepMounted=True,
    )


def register(app: Dash) -> None:
    app.callback(
        Output(Id.PAIRS_DIALOG, "opened"),
        Output(Id.PAIRS_BODY, "children"),
        Output(PANEL.pairs, "data", allow_duplicate=True),
        Input(Id.PAIRS_OPEN, "n_clicks", allow_optional=True),
        Input(Id.PAIRS_RESET, "n_clicks"),
        State(PANEL.pairs, "data"),
        State(Id.SOURCE, "data"),
        prevent_initial_call=True,
    )(_open_or_reset)
    app.clientside_callback(
        "(edit, rows) => edit ? rows.map(row => ({...row})) : dash_clientside.no_update",
        Output(PANEL.pairs, "data", allow_duplicate=True),
        Input(Id.PAIRS_GRID, "cellValueChanged"),
        State(Id.PAIRS_GRID, "rowData"),
        prevent_initial_call=True,
    )
    app.clientside_callback(
        "text => text", Output(Id.PAIRS_PROBLEM, "children"), Input(PANEL.problem, "children")
    )


def _open_or_reset(_open: Any, _reset: Any, rows: PairRows, source: Source) -> tuple[Any, Any, Any]:
    """The grid is drawn only on demand, because its script is large."""
    if not ctx.triggered or not ctx.triggered[0]["value"]:
        raise PreventUpdate
    fit = opened_fit(source)
    if ctx.triggered_id == Id.PAIRS_OPEN:
        return True, _grid(fit.scenario.names, rows), no_update
    return False, None, Levers.of(fit, {}).pair_rows()


def _grid(names: list[str], rows: PairRows) -> Any:
    on_diagonal = "params.data.own === params.colDef.field"
    groups = [
        {
            "field": f"g{index}",
            "headerName": name,
            "cellDataType": False,
            "editable": {"function": f"!({on_diagonal})"},
            "valueFormatter": {"function": f"{on_diagonal} ? '1' : params.value"},
            "cellClassRules": {"diagonal": on_diagonal},
        }
        for index, name in enumerate(names)
    ]
    return dag.AgGrid(
        id=Id.PAIRS_GRID,
        rowData=rows,
        columnDefs=[
            {"field": "label", "headerName": "Period"},
            {"field": "group", "headerName": "Exposed"},
            *groups,
        ],
        defaultColDef={"sortable": False, "flex": 1, "minWidth": 110, "suppressMovable": True},
        dashGridOptions={
            "singleClickEdit": True,
            "stopEditingWhenCellsLoseFocus": True,
            "rowHeight": 28,
        },
        style={"height": "min(65vh, 560px)", "marginTop": 8},
    )
