"""Checking the levers as they move, and resetting them."""

from typing import Any

from dash import ALL, MATCH, Dash, Input, Output, State, ctx, no_update
from dash.exceptions import PreventUpdate

from seirweb.web.explore.ids import Id, Many
from seirweb.web.explore.lever_controls import drawer_id
from seirweb.web.explore.lever_panel import DRAWERS
from seirweb.web.explore.lever_values import Levers, PairRows, problems
from seirweb.web.explore.views import Source, view_of


def register(app: Dash) -> None:
    fields, choices = Many.FIELD.id(ALL), Many.CHOICE.id(ALL)
    app.callback(
        Output(Id.CHANGES, "data"),
        Output(fields, "error"),
        Output(Id.LEVER_PROBLEM, "children"),
        Input(fields, "value"),
        Input(choices, "value"),
        Input(Id.PAIRS, "data"),
        Input(Id.SOURCE, "data"),
        State(fields, "error"),
    )(_check)
    app.callback(
        Output(fields, "value"),
        Output(choices, "value"),
        Input(Many.RESET.id(ALL), "n_clicks"),
        Input(Id.RESET_ALL, "n_clicks"),
        State(Id.SOURCE, "data"),
        prevent_initial_call=True,
    )(_reset)
    app.callback(
        Output(drawer_id("drawer", MATCH), "children"),
        Input(drawer_id("handle", MATCH), "n_clicks"),
        State(drawer_id("drawer", MATCH), "children"),
        State(Id.SOURCE, "data"),
        prevent_initial_call=True,
    )(_fill_drawer)


def _check(
    _fields: Any,
    _choices: Any,
    pairs: PairRows,
    source: Source | None,
    marked: list[str | None],
) -> tuple[Any, ...]:
    """Pass on levers that make a scenario; else mark them, and the last good result stays."""
    fields, choices = ctx.inputs_list[:2]
    if not source or not fields:
        raise PreventUpdate
    view = view_of(source)
    values = {lever["id"]["key"]: lever.get("value") for lever in fields + choices}
    changes = Levers(view).changes(values, pairs)
    found = problems(view, changes)
    messages = [found.get(field["id"]["key"]) for field in fields]
    # Redrawing every field for each move would make the page lag.
    marks = [no_update if new == old else new for new, old in zip(messages, marked, strict=True)]
    if not found:
        return {"source": source, "changes": changes}, marks, ""
    in_pairs = [
        _pair_problem(path, message, view.baseline.scenario.names)
        for path, message in found.items()
        if path.startswith("mixing.") and path.count(".") == 3
    ]
    first = in_pairs[0] if in_pairs else next(iter(found.values()))
    summary = f"A lever has an impossible value. {first} The last good result is still shown."
    return no_update, marks, summary


def _fill_drawer(clicks: int, filled: list[Any], source: Source) -> list[Any]:
    if not clicks or filled:
        raise PreventUpdate
    return DRAWERS[ctx.outputs_list["id"]["key"]].content(Levers(view_of(source)))


def _pair_problem(path: str, message: str, names: list[str]) -> str:
    _, period, row, column = path.split(".")
    return f"Mixing of {names[int(row)]} with {names[int(column)]}, {period}: {message}"


def _reset(_rows: Any, _all: Any, source: Source) -> tuple[Any, ...]:
    if not ctx.triggered or not ctx.triggered[0]["value"]:  # The buttons were only just drawn.
        raise PreventUpdate
    levers, button = Levers(view_of(source)), ctx.triggered_id
    paths = button["key"].split() if isinstance(button, dict) else []

    def values(outputs: list[dict[str, Any]]) -> list[Any]:
        keys = [output["id"]["key"] for output in outputs]
        everything = button == Id.RESET_ALL
        return [levers.default(key) if everything or key in paths else no_update for key in keys]

    return values(ctx.outputs_list[0]), values(ctx.outputs_list[1])
