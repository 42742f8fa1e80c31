"""The dialog in which R^C is set for each pair of groups."""

from typing import Any

import dash_ag_grid as dag
import dash_mantine_components as dmc
from dash import html

from seirweb.web.ids import Id


def pairs_dialog() -> Any:
    grid = dag.AgGrid(
        id=Id.PAIRS,
        rowData=[],
        columnDefs=[],
        defaultColDef={"sortable": False, "flex": 1, "minWidth": 110, "suppressMovable": True},
        dashGridOptions={"singleClickEdit": True, "stopEditingWhenCellsLoseFocus": True},
        style={"height": "60vh"},
    )
    return dmc.Modal(
        [
            html.P(
                "How much each row's group is exposed to each column's, from 0 to 1. "
                "An empty cell takes its period's level.",
                className="hint",
            ),
            grid,
            html.P(id=Id.PAIRS_PROBLEM, className="problem", role="alert"),
            dmc.Button("Reset the pairs", id=Id.PAIRS_RESET, variant="default", size="xs", mt="sm"),
        ],
        id=Id.PAIRS_DIALOG,
        title="Mixing between each pair of groups",
        closeButtonProps={"aria-label": "Close"},
        size="64rem",
    )


def pair_columns(names: list[str]) -> list[dict[str, Any]]:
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
    return [{"field": "period"}, {"field": "group", "headerName": "Exposed"}, *groups]
