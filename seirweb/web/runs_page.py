"""The Runs page: name, reopen, duplicate, delete and import runs."""

from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, no_update, remount, set_props
from dash.exceptions import PreventUpdate

from seirweb.errors import InputError
from seirweb.report.numbers import long_date
from seirweb.runs import jobs, store
from seirweb.studies.catalog import parse_scenario, study_named
from seirweb.web import addresses, files, frame, job_bar, shell, visitor
from seirweb.web.blocks import aria, hint
from seirweb.web.wording import on_a_page

_LIST, _MESSAGE, _IMPORT = "run_list", "run_message", "import"
# seirweb 0.1 had no owners, and kept each browser's list of runs in its storage under this id.
_REMEMBERED, _OWNERLESS = "runs", "ownerless_runs"
_STUDIES = {"multipop": "Disparity", "herd": "Herd immunity"}


def layout(query: addresses.Query) -> Any:
    upload = dcc.Upload(dmc.Button("Import a scenario (JSON)", variant="default"), id=_IMPORT)
    titles = {"compare": "Compare runs", "briefing": "Write a briefing"}
    pages = [dcc.Link(title, addresses.of_page(page)) for page, title in titles.items()]
    return frame.sheet(
        "Runs",
        "Your calibrations and saved what-ifs. They belong to this browser; others see one only "
        "through a share link.",
        html.Div([upload, *pages], className="switches"),
        html.Div(id=_MESSAGE, className="notice buttons", role="status"),
        html.Div(_listing(), id=_LIST, className="stack"),
        dcc.Store(id=_REMEMBERED, storage_type="local"),
        html.Div(id=_OWNERLESS),
    )


def register(app: Dash) -> None:
    app.callback(
        Output(_LIST, "children"),
        Output(_MESSAGE, "children"),
        Input({"run": ALL, "action": ALL}, "n_clicks"),
        Input({"run_name": ALL}, "n_submit"),
        State({"run_name": ALL}, "value"),
        prevent_initial_call=True,
    )(_act)
    app.callback(
        Output(_IMPORT, "contents"),
        Input(_IMPORT, "contents"),
        State(_IMPORT, "filename"),
        prevent_initial_call=True,
    )(_import)
    app.callback(Output(_OWNERLESS, "children"), Input(_REMEMBERED, "data"))(_ownerless)


def _listing() -> Any:
    records = store.records(visitor.current())
    if not records:
        explore = dcc.Link("Explore", addresses.of_page(""))
        return html.P(["No runs yet. Press Save or Calibrate on ", explore, "."], className="card")
    return [_row(record) for record in records]


def _ownerless(remembered: list[dict[str, str]] | None) -> Any:
    if not remembered:
        return None
    links = [dcc.Link(run["label"], addresses.of_run(run["id"], "multipop")) for run in remembered]
    body = [
        hint("Open one and press Save to add it to the list above."),
        html.Ul(list(map(html.Li, links))),
    ]
    return html.Div([html.H3("Made with an earlier version"), *body], className="card prose")


def _row(record: store.Record) -> Any:
    name = dmc.TextInput(
        id={"run_name": record.id}, value=record.name, size="sm", **aria(label="Run's name")
    )
    buttons = [_button(record, "name", "Rename" if record.named else "Name and keep")]
    if record.state == "done":
        address = addresses.of_run(record.id, record.study)
        buttons += [_button(record, "duplicate"), dcc.Link("Open", address, className="button")]
    else:
        buttons.append(_button(record, "cancel" if _is_active(record) else "retry"))
    facts = [
        _STUDIES.get(record.study, record.study.title()),
        f"{record.created.day} {record.created:%b %Y, %H:%M %Z}",
    ]
    if record.state != "done":
        facts.append(f"{record.state.title()}. {on_a_page(record.message)}")
    if record.expires:
        facts.append(f"Unnamed, so it expires on {long_date(record.expires.date())}")
    buttons.insert(1, _button(record, "delete"))
    return html.Div(
        [name, html.Div(buttons, className="buttons"), hint(" · ".join(facts))],
        id={"run_row": record.id},
        className="card run",
    )


def _is_active(record: store.Record) -> bool:
    return record.state in ("waiting", "running")


def _button(record: store.Record, action: str, text: str = "") -> Any:
    text = text or action.title()
    name = {"run": record.id, "action": action}
    return dmc.Button(
        text, id=name, variant="default", size="xs", **aria(label=f"{text}: {record.name}")
    )


def _act(*_: Any) -> tuple[Any, Any]:
    trigger = ctx.triggered_id
    if not trigger or not ctx.triggered[0]["value"]:  # The buttons were only just drawn.
        raise PreventUpdate
    run_id, action = trigger.get("run") or trigger["run_name"], trigger.get("action", "name")
    names = {field["id"]["run_name"]: field.get("value") for field in ctx.states_list[0]}
    try:
        message = _do(action, run_id, visitor.current(), names.get(run_id) or "")
    except InputError as error:
        return no_update, on_a_page(error.message)
    return remount(html.Div(_listing(), className="stack")), message


def _do(action: str, run_id: str, owner: str, name: str) -> Any:
    if action == "name":
        store.rename(run_id, owner, name)
        return f"“{name.strip()}” is kept until you delete it."
    if action == "duplicate":
        store.duplicate(run_id, owner)
        return "Duplicated."
    if action == "delete":
        record = store.record(run_id, owner)
        if not store.delete(run_id, owner):
            return f"Deleted “{record.name}” for good: the disk is too full to keep it for Undo."
        return [html.Span(f"Deleted “{record.name}”."), _button(record, "undo")]
    if action == "undo":
        store.undelete(run_id, owner)
        return "Restored."
    if action == "cancel":
        jobs.cancel(run_id, owner)
        return "Cancelled."
    jobs.retry(run_id, owner)
    job_bar.watch(run_id)
    return "Started again."


def _import(contents: str | None, name: str) -> None:
    """It opens at once if it can, and else as a job. The upload is cleared for the next file."""
    if not contents:
        raise PreventUpdate
    try:
        scenario = parse_scenario(files.uploaded(contents, name), name)
        result = study_named(scenario.study).quick(scenario, None)
        if result is None:
            job_bar.start(scenario)
        else:
            shell.go(addresses.of_run(store.keep(result, visitor.current()), scenario.study))
    except InputError as error:
        set_props(_MESSAGE, {"children": on_a_page(error.message)})
