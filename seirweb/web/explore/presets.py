"""The one-click what-ifs above the levers."""

from typing import Any

from dash import ALL, Dash, Input, Output, ctx, html
from dash.exceptions import PreventUpdate

from seirweb.studies.disparity.presets import PRESETS, Preset
from seirweb.studies.edits import value_at
from seirweb.studies.multipop.scenario import Scenario
from seirweb.web.blocks import aria
from seirweb.web.explore.ids import Id, Many
from seirweb.web.explore.views import Changes, view_of


def buttons(baseline: Scenario) -> list[Any]:
    """One that does not apply says why when pressed, which a disabled button could not."""
    return [
        html.Button(
            preset.label,
            id=Many.PRESET.id(preset.key),
            title=preset.unavailable(baseline) or preset.explanation,
            **aria(pressed="false"),
        )
        for preset in PRESETS
    ]


def register(app: Dash) -> None:
    app.callback(
        Output(Many.PRESET.id(ALL), "aria-pressed"),
        Output(Id.PRESET_HINT, "children"),
        Input(Id.CHANGES, "data"),
    )(_mark)


def pressed(key: str, baseline: Scenario, changes: Changes, reference: str) -> Changes:
    """The preset in place of any other what-if; pressed again, none."""
    preset = next(preset for preset in PRESETS if preset.key == key)
    options = {path: value for path, value in changes.items() if _is_option(path)}
    if _matching(baseline, changes) is preset:
        return options
    return options | preset.changes(baseline, reference)


def label_of(baseline: Scenario, changes: Changes) -> str:
    preset = _matching(baseline, changes)
    return preset.label if preset else ""


def _is_option(path: str) -> bool:
    return path.startswith("calibration.")


def _matching(baseline: Scenario, changes: Changes) -> Preset | None:
    levers = {path: value for path, value in changes.items() if not _is_option(path)}
    if not levers:
        return None
    reference = levers.get("what_if.rt_cap") or levers.get("what_if.cfr_as")
    content = baseline.model_dump(mode="json", exclude={"observations", "truth"})
    for preset in PRESETS:
        if not preset.unavailable(baseline, reference):
            moved = {
                path: value
                for path, value in preset.changes(baseline, reference).items()
                if (value if path.startswith("what_if.") else value != value_at(content, path))
            }
            if moved == levers:
                return preset
    return None


def _mark(levers: dict[str, Any] | None) -> tuple[list[str], str]:
    if not levers:
        raise PreventUpdate
    preset = _matching(view_of(levers["source"]).baseline.scenario, levers["changes"])
    keys = [output["id"]["key"] for output in ctx.outputs_list[0]]
    states = ["true" if preset and preset.key == key else "false" for key in keys]
    return states, preset.explanation if preset else ""
