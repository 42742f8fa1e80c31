"""A study's levers as components, and their values as the scenario holds them."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html

from seirweb.errors import InputError
from seirweb.report.assumptions import shown
from seirweb.report.view import Lever, LeverGroup, Upload, view_named
from seirweb.studies.edits import value_at
from seirweb.web.blocks import aria, hint
from seirweb.web.study.ids import Many

_DEBOUNCE_MS = 250
_LONGEST_DEFAULT = 40


class LeverPanel:
    """The levers of `scenario`, whose defaults are those of `opened`."""

    def __init__(self, scenario: Any, opened: Any) -> None:
        self.groups = view_named(scenario.study).levers(scenario)
        self._values = scenario.model_dump(mode="json")
        self._defaults = opened.model_dump(mode="json")

    def fields(self) -> dict[str, Lever]:
        """Each control by its path; a grid has one a cell."""
        return {
            field.path: field
            for group in self.groups
            for lever in group.levers
            for field in (self._cells(lever) if lever.kind == "grid" else [lever])
        }

    def upload(self, key: str) -> Upload[Any]:
        for upload in (upload for group in self.groups for upload in group.uploads):
            if upload.key == key:
                return upload
        raise InputError("That file has no place in this scenario. Reload the page.")

    def value(self, path: str) -> Any:
        return value_at(self._values, path)

    def default(self, path: str) -> Any:
        """A lever that the opened scenario lacks has no default but its value."""
        try:
            return value_at(self._defaults, path)
        except InputError:
            return self.value(path)

    def components(self, unfolded: str = "") -> list[Any]:
        """`unfolded` is a path or an upload's key, whose section the user is working in."""
        return [self._section(group, unfolded) for group in self.groups]

    def _section(self, group: LeverGroup, unfolded: str) -> Any:
        keys = [lever.path for lever in group.levers] + [upload.key for upload in group.uploads]
        body = [*map(self._row, group.levers), *map(_upload, group.uploads)]
        return html.Details(
            [html.Summary(group.title), hint(group.hint), *body],
            open=group.common or any(f"{unfolded}.".startswith(f"{key}.") for key in keys),
            className="section",
        )

    def _row(self, lever: Lever) -> Any:
        control = self._grid(lever) if lever.kind == "grid" else self._control(lever)
        default = shown(lever, self.default(lever.path))
        default = f"Default: {default}. " if len(default) <= _LONGEST_DEFAULT else ""
        reset = _button("Reset", Many.RESET.id(lever.path), f"Reset {lever.label}")
        return html.Div(
            [
                html.Div(lever.label, className="label"),
                control,
                html.Div(
                    [html.Span(f"{default}Source: {lever.source}"), reset], className="default"
                ),
            ],
            className="lever",
        )

    def _cells(self, grid: Lever) -> Iterator[Lever]:
        for index in range(len(self.value(grid.path))):
            for field, title in grid.choices.items():
                path, label = f"{grid.path}.{index}.{field}", f"{title}, row {index + 1}"
                is_text = isinstance(self.value(path), str)
                yield replace(grid, path=path, label=label, kind="text" if is_text else "number")

    def _grid(self, grid: Lever) -> Any:
        cells, width = list(self._cells(grid)), len(grid.choices)
        parts = [*(html.Span(title) for title in grid.choices.values()), html.Span()]
        for row in range(len(cells) // width):
            parts += [self._control(cell) for cell in cells[row * width :][:width]]
            parts += [_button("×", Many.DROP_ROW.id(f"{grid.path}.{row}"), f"Remove row {row + 1}")]
        columns = {"gridTemplateColumns": f"repeat({width}, minmax(0, 1fr)) 24px"}
        add = _button("Add a row", Many.ADD_ROW.id(grid.path), f"Add a row to {grid.label}")
        return html.Div([html.Div(parts, className="grid", style=columns), add])

    def _control(self, lever: Lever) -> Any:
        value = to_page(lever, self.value(lever.path))
        choice = {"id": Many.CHOICE.id(lever.path), "value": value}
        if lever.kind == "slider":
            ends = [{"value": end, "label": f"{end:g}"} for end in (lever.low, lever.high)]
            limits = {"min": lever.low, "max": lever.high, "step": lever.step or 0.01}
            look = {"size": "sm", "className": "slider", "marks": ends, "labelAlwaysOn": False}
            return dmc.Slider(**choice, **limits, **look, thumbLabel=lever.label)
        named = {"size": "xs"} | aria(label=lever.label)
        if lever.kind == "switch":
            return dmc.SegmentedControl(**choice, **named, data=list(_choices(lever).values()))
        if lever.kind == "several":
            options = list(lever.choices.values())
            return dmc.MultiSelect(**choice, **named, data=options, searchable=True)
        if lever.kind == "choice":
            options = list(_choices(lever).values())
            return dmc.Select(**choice, **named, data=options, allowDeselect=False)
        field = named | {"id": Many.FIELD.id(lever.path), "value": value, "debounce": _DEBOUNCE_MS}
        if lever.kind == "date":
            return dmc.DateInput(**field, valueFormat="YYYY-MM-DD")
        if lever.kind in ("numbers", "text"):
            return dmc.TextInput(**field | {"debounce": True})  # Sent on Enter or on leaving.
        return dmc.NumberInput(
            **field,
            step=(lever.step or 0.01) * 100 if lever.kind == "percent" else lever.step or 1,
            suffix="%" * (lever.kind == "percent"),
            allowedDecimalSeparators=[".", ","],
            hideControls=True,
        )


def to_page(lever: Lever, value: Any) -> Any:
    if lever.kind in ("choice", "switch"):
        return _choices(lever).get(value)
    if lever.kind == "several":
        return [lever.choices[item] for item in value if item in lever.choices]
    if value is None:
        return None if lever.kind == "date" else ""
    if lever.kind == "numbers":
        return ", ".join(f"{item:.10g}" for item in value)
    return round(100 * value, 10) if lever.kind == "percent" else value


def from_page(lever: Lever, value: Any) -> Any:
    """What cannot be read is passed on as it is, for the scenario's validation to refuse."""
    if lever.kind in ("choice", "switch"):
        return next((key for key, label in _choices(lever).items() if label == value), None)
    if lever.kind == "several":
        keys = {label: key for key, label in lever.choices.items()}
        return [keys.get(label) for label in value or ()]
    if lever.kind == "numbers":
        return [_number(item) for item in re.split(r"[,;\s]+", str(value or "")) if item]
    if lever.kind == "text":
        return value
    if lever.kind == "date" or value in (None, ""):
        return value or None
    value = _number(value)  # A number arrives as text while it ends in "." or "0".
    return round(value / 100, 12) if lever.kind == "percent" and isinstance(value, float) else value


def _number(value: Any) -> Any:
    try:
        return float(value)
    except (TypeError, ValueError):
        return value


def _choices(lever: Lever) -> dict[Any, str]:
    return dict(lever.choices or {False: "No", True: "Yes"})


def _button(text: str, name: dict[str, Any], label: str) -> Any:
    return html.Button(text, id=name, className="reset", **aria(label=label))


def _upload(upload: Upload[Any]) -> Any:
    button = dmc.Button(upload.label, leftSection="↑", variant="default", size="xs")
    parts = [dcc.Upload(button, id=Many.UPLOAD.id(upload.key), className="upload")]
    if upload.template:
        parts.append(_button("Example", Many.TEMPLATE.id(upload.key), f"Example: {upload.label}"))
    return html.Div([html.Div(parts, className="buttons"), hint(upload.hint)], className="lever")
