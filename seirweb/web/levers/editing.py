"""Turning what the user does to a panel's levers into changes to its scenario."""

from functools import partial
from typing import Any

from dash import ALL, MATCH, Dash, Input, Output, State, ctx, html, no_update, remount, set_props
from dash.exceptions import PreventUpdate
from pydantic_core import to_jsonable_python

from seirweb.errors import InputError
from seirweb.messages import Sentence
from seirweb.studies.edits import Changes, is_within
from seirweb.web import files, shell
from seirweb.web.levers.controls import Controls
from seirweb.web.levers.panel import Many, Panel
from seirweb.web.levers.values import Levers, PairRows, to_page
from seirweb.web.page_source import Source, opened
from seirweb.web.stores import LeverState
from seirweb.web.wording import in_per_cent, on_a_page

_IMPOSSIBLE = "impossible"  # the class of a problem that is a lever's value, and not an upload


def register(app: Dash, panel: Panel) -> None:
    """The page itself draws the levers first, with `first_drawn`."""

    def every(kind: Many) -> dict[str, Any]:
        return panel.keyed(kind, ALL)

    def on(*dependencies: Any) -> Any:
        state = State(panel.changes, "data")
        return app.callback(*dependencies, state, prevent_initial_call=True)

    changes = Output(panel.changes, "data", allow_duplicate=True)
    problem = Output(panel.problem, "children", allow_duplicate=True)
    fields, choices = every(Many.FIELD), every(Many.CHOICE)
    on(
        changes,
        problem,
        Output(fields, "error"),
        Input(fields, "value"),
        Input(choices, "value"),
        Input(panel.pairs, "data"),
        State(fields, "error"),
    )(partial(_move, panel))
    on(
        Output(fields, "value"),
        Output(choices, "value"),
        Input(every(Many.RESET), "n_clicks"),
        Input(panel.reset_all, "n_clicks"),
    )(partial(_reset, panel))
    on(
        changes,
        problem,
        *(
            Input(every(kind), "n_clicks")
            for kind in (Many.RESET_GRID, Many.ADD_ROW, Many.DROP_ROW)
        ),
        Input(every(Many.UPLOAD), "contents"),
        State(every(Many.UPLOAD), "filename"),
    )(partial(_restructure, panel))
    on(
        Output(panel.keyed(Many.FOLD_BODY, MATCH), "children"),
        Input(panel.keyed(Many.FOLD, MATCH), "n_clicks"),
        State(panel.keyed(Many.FOLD_BODY, MATCH), "children"),
    )(partial(_fill_fold, panel))
    app.clientside_callback(
        "state => { seirweb.showDefaults(Object.keys(state?.changes ?? {})); }",
        Input(panel.changes, "data"),
    )
    on(Input(every(Many.TEMPLATE), "n_clicks"))(_send_template)


def first_outputs(panel: Panel) -> list[Output]:
    """The outputs that `first_drawn` fills."""
    return [
        Output(panel.changes, "data"),
        Output(panel.pairs, "data"),
        Output(panel.levers, "children"),
    ]


def first_drawn(
    panel: Panel, source: Source, changes: Changes
) -> tuple[LeverState, PairRows, list[Any]]:
    """The levers set to `changes`, or to their defaults if those are impossible here."""
    start = opened(source)
    try:
        levers = Levers.of(start, changes)
    except InputError:
        changes, levers = {}, Levers.of(start, {})
    state = LeverState(source=source, changes=changes)
    return state, levers.pair_rows(), Controls(panel, levers).sections()


def kept_changes(first: LeverState, saved: LeverState | None) -> Changes:
    """Changes outlast a reload, a download or an upload, but not the opening of something else."""
    if saved and Source(*saved["source"]).address == Source(*first["source"]).address:
        return saved["changes"]
    return first["changes"]


def mark(panel: Panel, error: InputError) -> None:
    """From another callback: show a fault as one in the levers."""
    set_props(panel.problem, {"children": _problem(error, error.faults)})
    for path, text in error.faults.items():
        set_props(panel.keyed(Many.FIELD, path), {"error": on_a_page(text)})


def is_impossible(problem: Any) -> bool:
    """Whether the children of a panel's `problem` say that a lever's value is at fault."""
    return isinstance(problem, dict) and problem.get("props", {}).get("className") == _IMPOSSIBLE


def _levers(state: LeverState) -> Levers:
    return Levers.of(opened(Source(*state["source"])), state["changes"])


def _merged(state: LeverState, new: Changes) -> LeverState:
    changes = opened(Source(*state["source"])).merged(state["changes"], new)
    return LeverState(source=state["source"], changes=changes)


def _pressed() -> Any:
    """The id of the button or upload that was used. Dash also calls when they are first drawn."""
    if not ctx.triggered_id or not ctx.triggered[0]["value"]:
        raise PreventUpdate
    return ctx.triggered_id


def _redraw(panel: Panel, levers: Levers, unfolded: str = "") -> None:
    """Remounted, or a field would keep the text and the error that it had."""
    sections = remount(html.Div(Controls(panel, levers).sections(unfolded)))
    set_props(panel.levers, {"children": sections})


def _move(
    panel: Panel,
    _fields: Any,
    _choices: Any,
    pairs: PairRows,
    marked: list[str | None],
    state: LeverState | None,
) -> tuple[Any, ...]:
    """Pass on levers that make a scenario; else mark them, and the last good result stays."""
    fields, choices, _ = ctx.inputs_list
    held = {control["id"]["key"]: control.get("value") for control in fields + choices}
    if not state or not held:
        raise PreventUpdate
    levers = _levers(state)
    if not held.keys() <= levers.controls.keys():  # They are being drawn again.
        raise PreventUpdate
    after, problem, faults = None, "", {}
    if moved := levers.moved(held, pairs or []):
        try:
            after = _merged(state, moved)
            _follow(panel, levers, _levers(after), moved, [each["id"] for each in fields + choices])
        except InputError as error:
            faults = {path: _as_shown(levers, path, text) for path, text in error.faults.items()}
            after, problem = None, _problem(error, faults)
    messages = [_message(field["id"]["key"], faults) for field in fields]
    # Redrawing every field for each move would make the page lag.
    marks = [no_update if new == old else new for new, old in zip(messages, marked, strict=True)]
    return after or no_update, problem, marks


def _follow(panel: Panel, before: Levers, after: Levers, moved: Changes, drawn: list[Any]) -> None:
    """Mend the levers that a move has changed; drawing them all again would lose the focus."""
    if _labels(after) != _labels(before):
        _redraw(panel, after, next(iter(moved)))
        return
    for control in drawn:
        path = control["key"]
        if path not in moved and after.value(path) != before.value(path):
            set_props(control, {"value": to_page(after.controls[path], after.value(path))})
    for path, lever in after.controls.items():
        if lever.kind in ("choice", "several") and lever.choices != before.controls[path].choices:
            props = {
                "data": list(lever.choices.values()),
                "value": to_page(lever, after.value(path)),
            }
            set_props(panel.keyed(Many.CHOICE, path), props)


def _labels(levers: Levers) -> list[tuple[str, str, str]]:
    return [(path, lever.full_label, lever.disabled) for path, lever in levers.controls.items()]


def _as_shown(levers: Levers, path: str, message: Sentence) -> Sentence:
    lever = levers.controls.get(path)
    return in_per_cent(message) if lever and lever.kind == "percent" else message


def _problem(error: InputError, faults: dict[str, Sentence]) -> Any:
    first = on_a_page(next(iter(faults.values()), error.message))
    text = f"A lever has an impossible value. {first} The last good result is still shown."
    return html.Span(text, className=_IMPOSSIBLE)


def _message(path: str, faults: dict[str, Sentence]) -> str | None:
    return next((on_a_page(text) for at, text in faults.items() if is_within(at, path)), None)


def _reset(panel: Panel, _rows: Any, _all: Any, state: LeverState) -> list[list[Any]]:
    """Put defaults into the controls where they stand. `_move` takes that as any other move."""
    button, levers = _pressed(), _levers(state)
    paths = _reset_all(panel, levers, state) if button == panel.reset_all else button["key"].split()
    values = {path: to_page(levers.controls[path], levers.default(path)) for path in paths}
    return [
        [values.get(output["id"]["key"], no_update) for output in outputs]
        for outputs in ctx.outputs_list
    ]


def _reset_all(panel: Panel, levers: Levers, state: LeverState) -> list[str]:
    """Forget every change, and give the paths of the controls that stay on the page."""
    state = LeverState(source=state["source"], changes={})
    first = _levers(state)
    # As outputs, these would have Dash call `_reset` whenever the levers are drawn.
    set_props(panel.changes, {"data": state})
    set_props(panel.pairs, {"data": first.pair_rows()})
    set_props(panel.problem, {"children": ""})
    if (first.groups, first.controls) == (levers.groups, levers.controls):
        return list(levers.controls)
    _redraw(panel, first)
    return []


def _restructure(panel: Panel, *values: Any) -> tuple[Any, str]:
    """Read an upload or change a grid's rows, either of which may change which levers there are."""
    trigger, state = _pressed(), values[-1]
    kind = Many(trigger["kind"].removeprefix(panel.prefix))
    try:
        state = _merged(state, _asked_for(kind, trigger, state))
        _redraw(panel, _levers(state), trigger["key"])
    except InputError as error:
        if kind == Many.UPLOAD:  # So that the mended file can be chosen again.
            set_props(dict(trigger), {"contents": None})
        return no_update, f"{on_a_page(error.message)} Nothing has changed."
    return state, ""


def _asked_for(kind: Many, trigger: dict[str, str], state: LeverState) -> Changes:
    levers, key = _levers(state), trigger["key"]
    if kind == Many.RESET_GRID:
        return {key: levers.default(key)}
    if kind == Many.UPLOAD:
        [name] = [each.get("value") for each in ctx.states_list[0] if each["id"] == trigger]
        content = files.uploaded(ctx.triggered[0]["value"], name)
        scenario, _ = opened(Source(*state["source"])).settings(state["changes"])
        found: Changes = to_jsonable_python(dict(levers.upload(key).read(scenario, content, name)))
        return found
    if kind == Many.ADD_ROW:
        rows = levers.value(key)
        copy = {
            field: f"{value} {len(rows) + 1}" if field == "name" else value
            for field, value in rows[-1].items()
        }
        return {key: [*rows, copy]}
    path, _, position = key.rpartition(".")
    return {path: [row for index, row in enumerate(levers.value(path)) if str(index) != position]}


def _fill_fold(panel: Panel, _clicks: int, filled: list[Any], state: LeverState) -> list[Any]:
    if filled:
        raise PreventUpdate
    return Controls(panel, _levers(state)).fold_body(_pressed()["key"])


def _send_template(_clicks: Any, state: LeverState) -> None:
    key = _pressed()["key"]
    if template := _levers(state).upload(key).template:
        shell.send(template().encode(), f"synthetic-{key}.csv")
