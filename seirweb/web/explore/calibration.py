"""The Calibrate button: start a background job, follow it, cancel it, open its result."""

import os
from typing import Any

from dash import Dash, Input, Output, State, ctx, no_update
from dash.exceptions import PreventUpdate

from seirweb.errors import InputError
from seirweb.runs import jobs
from seirweb.web.explore.ids import Id
from seirweb.web.explore.views import Source, view_of

STARTING = "Calibrating: starting"
_RUNS_LISTED = 12


def register(app: Dash) -> None:
    app.callback(
        Output(Id.JOB, "data", allow_duplicate=True),
        Output(Id.LAUNCH, "data"),
        Output(Id.JOB_MESSAGE, "children", allow_duplicate=True),
        Input(Id.CALIBRATE, "n_clicks"),
        State(Id.CHANGES, "data"),
        State(Id.LEVER_PROBLEM, "children"),
        prevent_initial_call=True,
    )(_submit)
    # It returns only the id. Progress and cancel go through the job's record, which a reload
    # does not lose as it loses this callback.
    app.callback(
        Output(Id.FINISHED, "data"),
        Input(Id.LAUNCH, "data"),
        background=True,
        prevent_initial_call=True,
    )(_execute)
    app.callback(
        Output(Id.JOB_MESSAGE, "children", allow_duplicate=True),
        Input(Id.CANCEL, "n_clicks"),
        State(Id.JOB, "data"),
        prevent_initial_call=True,
    )(_cancel)
    app.callback(
        output={
            "job": Output(Id.JOB, "data"),
            "text": Output(Id.JOB_TEXT, "children"),
            "progress": Output(Id.JOB_PROGRESS, "value"),
            "message": Output(Id.JOB_MESSAGE, "children", allow_duplicate=True),
            "runs": Output(Id.RUNS, "data"),
            "search": Output(Id.URL, "search", allow_duplicate=True),
        },
        # Not FINISHED too: Dash would hold every tick back until the job returned.
        inputs=[Input(Id.POLL, "n_intervals")],
        state=[State(Id.JOB, "data"), State(Id.RUNS, "data")],
        # Dash drops an answer that the next tick overtakes, so the clock waits for it.
        running=[(Output(Id.POLL, "max_intervals"), 0, -1)],
        prevent_initial_call=True,
    )(_follow)
    app.clientside_callback(
        "job => [!job, !job, Boolean(job)]",
        Output(Id.POLL, "disabled"),
        Output(Id.JOB_BAR, "hidden"),
        Output(Id.CALIBRATE, "disabled"),
        Input(Id.JOB, "data"),
    )
    app.clientside_callback("_ => ''", Output(Id.JOB_MESSAGE, "children"), Input(Id.URL, "search"))


def _submit(_: Any, levers: dict[str, Any] | None, lever_problem: str | None) -> tuple[Any, ...]:
    if not levers:
        raise PreventUpdate
    if lever_problem:
        return no_update, no_update, "Mend or reset the marked lever, then calibrate."
    scenario = view_of(levers["source"]).to_calibrate(levers["changes"])
    if scenario.observations is None:
        advice = "Choose a state or the synthetic twin."
        if not scenario.synthetic:
            advice = "Download or upload them below, or choose the synthetic twin."
        return no_update, no_update, f"There are no reported deaths to calibrate to. {advice}"
    try:
        run_id = jobs.submit(scenario)
    except InputError as error:
        return no_update, no_update, str(error)
    return run_id, run_id, ""


def _execute(run_id: str) -> str:
    os.nice(10)  # This is the job's own process; pages come first.
    jobs.execute(run_id)
    return run_id


def _cancel(_: Any, run_id: str | None) -> str:
    if not run_id:
        raise PreventUpdate
    jobs.cancel(run_id)
    return "Cancelling…"


def _follow(_tick: Any, run_id: str | None, runs: list[dict[str, str]] | None) -> dict[str, Any]:
    if not run_id:
        raise PreventUpdate
    try:
        status = jobs.status(run_id)
    except InputError as error:
        status = jobs.Status("failed", message=str(error))
    page: dict[str, Any] = dict.fromkeys(ctx.outputs_grouping, no_update)
    if status.active:
        text = f"Calibrating: step {status.step} of {status.steps}"
        return page | {"text": text, "progress": 100 * status.step / max(status.steps, 1)}
    page |= {"job": None, "text": STARTING, "progress": 0}
    if status.state != "done":
        return page | {"message": status.message or "Calibration cancelled. Nothing has changed."}
    earlier = [run for run in runs or [] if run["id"] != run_id]
    number = 1 + max((int(run["number"]) for run in earlier), default=0)
    label = f"Run {number}: {jobs.scenario_of(run_id).name}"
    listed = [{"id": run_id, "number": str(number), "label": label}, *earlier][:_RUNS_LISTED]
    return page | {"runs": listed, "search": f"?{Source(run=run_id).key}"}
