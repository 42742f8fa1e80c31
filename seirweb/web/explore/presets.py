"""The one-click what-ifs above the levers."""

from typing import Any

from dash import ALL, Dash, Input, Output, ctx, html
from dash.exceptions import PreventUpdate

from seirweb.studies.multipop.policy.presets import offered
from seirweb.studies.multipop.scenario import Scenario
from seirweb.web.blocks import aria
from seirweb.web.explore.ids import Id, preset_id
from seirweb.web.explore.panel import PANEL, opened_fit
from seirweb.web.stores import LeverState


def buttons(baseline: Scenario, reference: str) -> list[Any]:
    """A preset that does not apply says why when pressed, which a disabled button could not."""
    return [
        html.Button(
            preset.label,
            id=preset_id(preset.key),
            title=why or preset.explanation,
            **aria(pressed="false", disabled=str(bool(why)).lower()),
        )
        for preset in offered(baseline)
        for why in [preset.unavailable(baseline, reference)]
    ]


def register(app: Dash) -> None:
    app.callback(
        Output(preset_id(ALL), "aria-pressed"),
        Output(Id.PRESET_HINT, "children"),
        Input(PANEL.changes, "data"),
    )(_mark)


def _mark(levers: LeverState | None) -> tuple[list[str], str]:
    if not levers:
        raise PreventUpdate
    preset = opened_fit(levers["source"]).preset_of(levers["changes"])
    keys = [output["id"]["key"] for output in ctx.outputs_list[0]]
    states = ["true" if preset and preset.key == key else "false" for key in keys]
    return states, preset.explanation if preset else ""
