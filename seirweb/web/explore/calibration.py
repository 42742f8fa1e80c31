"""The Calibrate button."""

from typing import Any

from dash import Dash, Input, State

from seirweb.errors import InputError
from seirweb.studies.multipop.request import Request, scenario_for
from seirweb.web import job_bar
from seirweb.web.explore.ids import Id
from seirweb.web.explore.panel import PANEL, opened_fit
from seirweb.web.stores import LeverState


def register(app: Dash) -> None:
    app.callback(
        Input(Id.CALIBRATE, "n_clicks"),
        State(PANEL.changes, "data"),
        State(PANEL.problem, "children"),
        prevent_initial_call=True,
    )(_submit)


def _submit(clicks: int | None, levers: LeverState | None, lever_problem: Any) -> None:
    if not (clicks and levers):
        return
    if lever_problem:
        raise InputError("Mend or reset the marked lever, then calibrate.")
    scenario = opened_fit(levers["source"]).to_calibrate(levers["changes"])
    if scenario.observations is None:
        advice = "Choose a state or the synthetic twin."
        if not scenario.synthetic:
            advice = "Download them first, or choose the synthetic twin."
        raise InputError(f"There are no reported {scenario.outcome} to calibrate to. {advice}")
    job_bar.start(scenario_for(Request(base=scenario)))
