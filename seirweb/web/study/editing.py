"""Turning what the user does to a study's levers into changes to its scenario."""

from typing import Any

from dash import ALL, Dash, Input, Output, State, ctx, html, no_update, remount, set_props
from dash.exceptions import PreventUpdate
from pydantic_core import to_jsonable_python

from seirweb.errors import InputError
from seirweb.report.view import Lever
from seirweb.studies.edits import value_at
from seirweb.web import files, shell
from seirweb.web.page_source import Changes, Source
from seirweb.web.study.controls import LeverPanel, from_page, to_page
from seirweb.web.study.ids import Id, Many
from seirweb.web.study.views import opened, scenario_of

IMPOSSIBLE = "A lever has an impossible value."


def register(app: Dash) -> None:
    app.callback(
        Output(Id.CHANGES, "data"),
        Output(Id.LEVERS, "children"),
        Output(Id.PROBLEM, "children"),
        Input(Id.OPENED, "data"),
        Input(Id.DOWNLOADED, "data"),
        Input(Id.RESET_ALL, "n_clicks"),
        *(Input(kind.id(ALL), "n_clicks") for kind in (Many.RESET, Many.ADD_ROW, Many.DROP_ROW)),
        Input(Many.UPLOAD.id(ALL), "contents"),
        State(Many.UPLOAD.id(ALL), "filename"),
        State(Id.CHANGES, "data"),
    )(_rebuild)
    app.callback(
        Output(Id.CHANGES, "data", allow_duplicate=True),
        Output(Id.PROBLEM, "children", allow_duplicate=True),
        Output(Many.FIELD.id(ALL), "error"),
        Input(Many.FIELD.id(ALL), "value"),
        Input(Many.CHOICE.id(ALL), "value"),
        State(Many.FIELD.id(ALL), "error"),
        State(Id.CHANGES, "data"),
        prevent_initial_call=True,
    )(_move)
    app.callback(
        Input(Many.TEMPLATE.id(ALL), "n_clicks"),
        State(Id.CHANGES, "data"),
        prevent_initial_call=True,
    )(_send_template)


def _panel(source: Source, changes: Changes) -> LeverPanel:
    return LeverPanel(scenario_of(source, changes), opened(source).scenario)


def _rebuild(start: dict[str, Any], *inputs: Any) -> tuple[Any, ...]:
    """Draw the levers: at first, and after anything that may change which levers there are."""
    source, saved, trigger = Source(*start["source"]), inputs[-1], ctx.triggered_id
    changes = saved["changes"] if saved and saved["source"] == start["source"] else start["changes"]
    key = ""
    if trigger == Id.RESET_ALL:
        changes = {}
    elif isinstance(trigger, dict):
        if not ctx.triggered[0]["value"]:  # The buttons were only just drawn.
            raise PreventUpdate
        key = trigger["key"]
        try:
            changes = _acted(source, changes, trigger)
            scenario_of(source, changes)
        except InputError as error:
            if trigger["kind"] == Many.UPLOAD:  # So that the mended file can be chosen again.
                set_props(dict(trigger), {"contents": None})
            return no_update, no_update, f"{error} Nothing has changed."
    try:
        panel = _panel(source, changes)
    except InputError:
        changes, panel = {}, _panel(source, {})
    return {"source": source, "changes": changes}, _fresh(panel.components(key)), ""


def _fresh(sections: list[Any]) -> Any:
    """Remounted, or a field would keep the text and the error that it had."""
    return remount(html.Div(sections))


def _acted(source: Source, changes: Changes, trigger: dict[str, str]) -> Changes:
    panel, kind, key = _panel(source, changes), trigger["kind"], trigger["key"]
    if kind == Many.RESET:
        return _merged(source, changes, {key: panel.default(key)})
    if kind == Many.UPLOAD:
        [name] = [each.get("value") for each in ctx.states_list[0] if each["id"] == trigger]
        content = files.uploaded(ctx.triggered[0]["value"], name)
        scenario = scenario_of(source, changes)
        found = panel.upload(key).read(scenario, content, name)
        return _merged(source, changes, to_jsonable_python(dict(found)))
    if kind == Many.ADD_ROW:
        rows = panel.value(key)
        copy = {
            field: f"{value} {len(rows) + 1}" if field == "name" else value
            for field, value in rows[-1].items()
        }
        return _merged(source, changes, {key: [*rows, copy]})
    path, _, position = key.rpartition(".")
    rows = [row for index, row in enumerate(panel.value(path)) if str(index) != position]
    return _merged(source, changes, {path: rows})


def _merged(source: Source, changes: Changes, new: Changes) -> Changes:
    """Changes apply in order, so a new one goes last and replaces all under its path."""
    original = opened(source).scenario.model_dump(mode="json")
    for path, value in new.items():
        changes = {old: v for old, v in changes.items() if not f"{old}.".startswith(f"{path}.")}
        overridden = any(path.startswith(f"{old}.") for old in changes)
        if overridden or value != value_at(original, path):
            changes[path] = value
    return changes


def _move(_fields: Any, _choices: Any, marked: list[Any], saved: dict[str, Any] | None) -> Any:
    """Pass on levers that make a scenario; else mark them, and the last good result stays."""
    fields, choices = ctx.inputs_list
    if not saved or not fields + choices:
        raise PreventUpdate
    source, before = Source(*saved["source"]), saved["changes"]
    panel = _panel(source, before)
    levers = panel.fields()
    held = {control["id"]["key"]: control.get("value") for control in fields + choices}
    if held.keys() != levers.keys():  # They are being drawn again.
        raise PreventUpdate
    moved = {
        path: from_page(levers[path], value)
        for path, value in held.items()
        if value != to_page(levers[path], panel.value(path))
    }
    moved = {path: value for path, value in moved.items() if value != panel.value(path)}
    changes, faults = _merged(source, before, moved), {}
    try:
        if moved:
            _follow(levers, _panel(source, changes), next(iter(moved)))
    except InputError as error:
        faults = error.fields or {"": str(error)}
    messages = [_message(field["id"]["key"], faults) for field in fields]
    marks = [no_update if new == old else new for new, old in zip(messages, marked, strict=True)]
    if faults:
        return no_update, _problem(faults), marks
    return {"source": source, "changes": changes} if moved else no_update, "", marks


def _follow(before: dict[str, Lever], after: LeverPanel, moved: str) -> None:
    """Mend the levers that a move has changed; drawing them all again would lose the focus."""
    levers = after.fields()
    if _labels(levers) != _labels(before):
        set_props(Id.LEVERS, {"children": _fresh(after.components(moved))})
        return
    for path, lever in levers.items():
        if lever.kind in ("choice", "several") and lever.choices != before[path].choices:
            value = to_page(lever, after.value(path))
            set_props(Many.CHOICE.id(path), {"data": list(lever.choices.values()), "value": value})


def _labels(levers: dict[str, Lever]) -> list[tuple[str, str]]:
    return [(path, lever.label) for path, lever in levers.items()]


def mark(error: InputError) -> None:
    """From another callback: show a fault as one in the levers."""
    set_props(Id.PROBLEM, {"children": _problem(error.fields or {"": str(error)})})
    for path, message in error.fields.items():
        set_props(Many.FIELD.id(path), {"error": message})


def _problem(faults: dict[str, str]) -> str:
    return f"{IMPOSSIBLE} {next(iter(faults.values()))} The last good result is still shown."


def _message(path: str, faults: dict[str, str]) -> str | None:
    return next((text for at, text in faults.items() if f"{at}.".startswith(f"{path}.")), None)


def _send_template(_: Any, saved: dict[str, Any] | None) -> None:
    if saved and ctx.triggered_id and ctx.triggered[0]["value"]:
        upload = _panel(Source(*saved["source"]), saved["changes"]).upload(ctx.triggered_id["key"])
        if upload.template:
            shell.send(upload.template().encode(), f"synthetic-{upload.key}.csv")
