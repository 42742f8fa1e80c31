"""The bar that follows a visitor's latest job from page to page: progress, Cancel and Retry."""

from enum import StrEnum, auto
from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, Output, State, ctx, dcc, html, no_update, set_props
from dash.exceptions import PreventUpdate

from seirweb.errors import InputError
from seirweb.runs import jobs, store
from seirweb.runs.tasks import Status
from seirweb.studies.base import BaseScenario
from seirweb.web import visitor
from seirweb.web.stores import EndedJob, RunningJob
from seirweb.web.wording import on_a_page

_POLL_MILLISECONDS = 500
_QUEUED_POLL_MILLISECONDS = 2000  # A roomful of waiting pages would add up.


class Id(StrEnum):
    JOB = auto()  # a `RunningJob` while a job is under way, else None
    JOB_STARTED = auto()
    JOB_ENDED = auto()  # an `EndedJob`, or None
    JOB_POLL = auto()
    JOB_TICK = auto()
    JOB_BAR = auto()
    JOB_TEXT = auto()
    JOB_PROGRESS = auto()
    CANCEL = auto()
    JOB_OUTCOME = auto()
    JOB_MESSAGE = auto()
    JOB_OPEN = auto()
    JOB_LINK = auto()
    JOB_RETRY = auto()
    JOB_DISMISS = auto()


def layout() -> html.Div:
    under_way = [
        html.Span("Starting", id=Id.JOB_TEXT, role="status"),
        dmc.Progress(id=Id.JOB_PROGRESS, value=0, **{"aria-label": "Progress of the job"}),
        dmc.Button("Cancel", id=Id.CANCEL, size="xs", variant="default"),
    ]
    outcome = [
        html.Span(id=Id.JOB_MESSAGE, role="alert"),
        html.Span(dcc.Link("Open it", id=Id.JOB_LINK, href=""), id=Id.JOB_OPEN, hidden=True),
        dmc.Button("Retry", id=Id.JOB_RETRY, size="xs", display="none"),
        dmc.Button("Dismiss", id=Id.JOB_DISMISS, size="xs", variant="default"),
    ]
    return html.Div(
        [
            dcc.Store(id=Id.JOB, storage_type="session"),
            dcc.Store(id=Id.JOB_ENDED, storage_type="session"),
            dcc.Store(id=Id.JOB_STARTED),
            dcc.Store(id=Id.JOB_TICK),
            dcc.Interval(id=Id.JOB_POLL, interval=_POLL_MILLISECONDS, disabled=True),
            html.Div(under_way, id=Id.JOB_BAR, className="job-row", hidden=True),
            html.Div(outcome, id=Id.JOB_OUTCOME, className="job-row", hidden=True),
        ],
    )


def start(scenario: BaseScenario) -> None:
    """From any callback: queue the scenario and follow it. A refusal is an InputError."""
    watch(jobs.submit(scenario, visitor.current()))


def watch(run_id: str) -> None:
    """From any callback: follow a job that is already in the queue."""
    status = jobs.status(run_id, visitor.current())
    set_props(Id.JOB_STARTED, {"data": {"id": run_id}})
    set_props(Id.JOB_TEXT, {"children": _describe(run_id, status)})
    set_props(Id.JOB_PROGRESS, {"value": 0})


def register(app: Dash) -> None:
    app.clientside_callback(
        "job => [{id: job.id, page: location.pathname + location.search}, null]",
        Output(Id.JOB, "data"),
        Output(Id.JOB_ENDED, "data"),
        Input(Id.JOB_STARTED, "data"),
        prevent_initial_call=True,
    )
    app.clientside_callback(
        "count => ({count, page: location.pathname + location.search})",
        Output(Id.JOB_TICK, "data"),
        Input(Id.JOB_POLL, "n_intervals"),
        prevent_initial_call=True,
    )
    app.clientside_callback(
        "job => [!job, !job]",
        Output(Id.JOB_POLL, "disabled"),
        Output(Id.JOB_BAR, "hidden"),
        Input(Id.JOB, "data"),
    )
    app.clientside_callback(
        """ended => [
            !ended, ended?.message ?? '', ended?.address ?? '',
            !ended?.address, ended?.retry ? 'block' : 'none',
        ]""",
        Output(Id.JOB_OUTCOME, "hidden"),
        Output(Id.JOB_MESSAGE, "children"),
        Output(Id.JOB_LINK, "href"),
        Output(Id.JOB_OPEN, "hidden"),
        Output(Id.JOB_RETRY, "display"),
        Input(Id.JOB_ENDED, "data"),
    )
    app.clientside_callback(
        "_ => null",
        Output(Id.JOB_ENDED, "data", allow_duplicate=True),
        Input(Id.JOB_DISMISS, "n_clicks"),
        Input(Id.JOB_OPEN, "n_clicks"),
        prevent_initial_call=True,
    )
    app.callback(
        Output(Id.JOB_TEXT, "children"),
        Output(Id.JOB_PROGRESS, "value"),
        Output(Id.JOB_POLL, "interval"),
        Input(Id.JOB_TICK, "data"),
        State(Id.JOB, "data"),
        # Dash drops an answer that the next tick overtakes, so the clock waits for it.
        running=[(Output(Id.JOB_POLL, "max_intervals"), 0, -1)],
        prevent_initial_call=True,
    )(_follow)
    app.callback(
        Input(Id.CANCEL, "n_clicks"),
        Input(Id.JOB_RETRY, "n_clicks"),
        State(Id.JOB, "data"),
        State(Id.JOB_ENDED, "data"),
        prevent_initial_call=True,
    )(_press)


def _press(_cancel: Any, _retry: Any, job: RunningJob | None, ended: EndedJob | None) -> None:
    if ctx.triggered_id == Id.CANCEL and isinstance(job, dict):
        jobs.cancel(job.get("id", ""), visitor.current())
        set_props(Id.JOB_TICK, {"data": {"page": job.get("page")}})  # Without waiting for one.
    elif ctx.triggered_id == Id.JOB_RETRY and isinstance(ended, dict):
        jobs.retry(ended.get("id", ""), visitor.current())
        watch(ended["id"])


def _follow(tick: Any, job: RunningJob | None) -> tuple[Any, ...]:
    if not (isinstance(job, dict) and isinstance(tick, dict)):
        raise PreventUpdate
    run_id = job.get("id", "")
    try:
        status = jobs.status(run_id, visitor.current())
        if status.active:
            pause = _QUEUED_POLL_MILLISECONDS if status.position > 1 else _POLL_MILLISECONDS
            return _describe(run_id, status), 100 * status.step / max(status.steps, 1), pause
        ended = _conclude(run_id, status, on_its_page=tick.get("page") == job.get("page"))
    except InputError as error:
        ended = {"message": on_a_page(error.message)}
    set_props(Id.JOB, {"data": None})
    set_props(Id.JOB_ENDED, {"data": ended})
    return no_update, no_update, _POLL_MILLISECONDS


def _conclude(run_id: str, status: Status, *, on_its_page: bool) -> EndedJob | None:
    from seirweb.web import addresses, shell  # The shell imports this module for its layout.

    if status.state != "done":
        message = on_a_page(status.message) or "The job was cancelled. Nothing has changed."
        return {"id": run_id, "message": message, "retry": status.state == "failed"}
    record = store.record(run_id, visitor.current())
    address = addresses.of_run(run_id, record.study)
    if on_its_page:
        shell.go(address)
        return None
    return {"message": f"{record.name} has finished.", "address": address}


def _describe(run_id: str, status: Status) -> str:
    name = store.record(run_id, visitor.current()).name
    stage = f"step {status.step} of {status.steps}" if status.steps else "starting"
    if status.state == "waiting":
        stage = f"number {status.position} in the queue"
    return f"{name}: {stage}. {status.message}" if status.message else f"{name}: {stage}"
