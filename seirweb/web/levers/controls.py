"""A study's levers as components."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html

from seirweb.report.assumptions import shown
from seirweb.report.view import Lever, LeverGroup, Upload
from seirweb.studies.edits import is_within
from seirweb.web.blocks import aria, hint
from seirweb.web.levers.panel import Many, Panel
from seirweb.web.levers.values import Levers, options, to_page

_DEBOUNCE_MS = 250
_LONGEST_DEFAULT = 40
_NUMBERS_ON_A_LINE = 8


@dataclass(frozen=True)
class Controls:
    panel: Panel
    levers: Levers

    def sections(self, unfolded: str = "") -> list[Any]:
        """`unfolded` is a path or an upload's key, whose section the user is working in."""
        groups = [group for group in self.levers.groups if group.controls or group.uploads]
        return [self._section(group, unfolded) for group in groups]

    def fold_body(self, key: str) -> list[Any]:
        """The controls of the fold whose first lever has this path."""
        for group in self.levers.groups:
            for fold in group.folds:
                if fold.levers and fold.levers[0].path == key:
                    return self._body(fold)
        return []

    def _section(self, group: LeverGroup, unfolded: str) -> Any:
        keys = [lever.path for lever in group.controls] + [upload.key for upload in group.uploads]
        folds = [self._fold(fold) for fold in group.folds if fold.levers or fold.extra]
        # An accordion would unmount its fields, and Dash remounts them with their first values.
        return html.Details(
            [html.Summary(_marked(group.title)), *self._body(group), *self._extra(group), *folds],
            open=group.common or any(is_within(unfolded, key) for key in keys),
            className="section",
        )

    def _fold(self, fold: LeverGroup) -> Any:
        """A fold's controls are drawn once it is opened or one has moved, so the page is light."""
        if not fold.levers:
            return html.Details([html.Summary(fold.title), *self._extra(fold)], className="more")
        paths = [lever.path for lever in fold.levers]
        has_moved = any(self.levers.value(path) != self.levers.default(path) for path in paths)
        summary = html.Summary(fold.title, id=self.panel.keyed(Many.FOLD, paths[0]))
        rows = self.fold_body(paths[0]) if has_moved else []
        body = html.Div(rows, id=self.panel.keyed(Many.FOLD_BODY, paths[0]))
        return html.Details([summary, body, *self._extra(fold)], className="more")

    def _extra(self, group: LeverGroup) -> list[Any]:
        return self.panel.extras[group.extra] if group.extra else []

    def _body(self, group: LeverGroup) -> list[Any]:
        parts: list[Any] = []
        for half_width, neighbours in groupby(group.levers, lambda lever: lever.half_width):
            rows = []
            for _, row in groupby(neighbours, lambda lever: lever.row or lever.path):
                levers = list(row)
                rows.append(self._row(levers))
                rows += [hint(_marked(lever.hint)) for lever in levers if lever.hint]
            parts += [html.Div(rows, className="pair")] if half_width else rows
        idle = dict.fromkeys(lever.disabled for lever in group.levers if lever.disabled)
        parts += [hint(f"Greyed levers cannot act. {reason}") for reason in idle]
        return [*parts, *map(self._upload, group.uploads), *_about(group)]

    def _row(self, row: Sequence[Lever]) -> Any:
        """Controls side by side under one label, with their defaults and one reset."""
        first = row[0]
        label, paths = first.row or first.label, " ".join(lever.path for lever in row)
        if first.kind == "grid":
            controls, reset = self._grid(first), Many.RESET_GRID
        else:
            cells = [self._control(lever) for lever in row]
            controls = html.Div(cells, className="cells", style={"--cells": len(row)})
            reset = Many.RESET
        defaults = ", ".join(map(self._default, row))
        notes = [f"Default: {defaults}"] if len(defaults) <= _LONGEST_DEFAULT else []
        marks: dict[str, Any] = {"data-paths": paths}  # page.js shows the footer once one moves.
        footer = [". ".join(notes), self._button("Reset", reset, paths, f"Reset {label}")]
        return html.Div(
            [html.Div(label, className="label"), controls, html.Div(footer, className="default")],
            className="lever",
            **marks,
        )

    def _default(self, lever: Lever) -> str:
        value = self.levers.default(lever.path)
        return shown(lever, to_page(lever, value) if lever.kind == "pairs" else value)

    def _grid(self, grid: Lever) -> Any:
        cells, width = self.levers.cells(grid), len(grid.choices)
        parts = [*(html.Span(title) for title in grid.choices.values()), html.Span()]
        for row in range(len(cells) // width):
            parts += [self._control(cell) for cell in cells[row * width :][:width]]
            path = f"{grid.path}.{row}"
            parts.append(self._button("×", Many.DROP_ROW, path, f"Remove row {row + 1}"))
        columns = {"gridTemplateColumns": f"repeat({width}, minmax(0, 1fr)) 24px"}
        add = self._button("Add a row", Many.ADD_ROW, grid.path, f"Add a row to {grid.label}")
        return html.Div([html.Div(parts, className="grid", style=columns), add])

    def _control(self, lever: Lever) -> Any:
        value = to_page(lever, self.levers.value(lever.path))
        held = {"id": self.panel.keyed(Many.CHOICE, lever.path), "value": value}
        named = {"size": "xs", "disabled": bool(lever.disabled)} | aria(label=lever.full_label)
        labels = list(options(lever).values())
        match lever.kind:
            case "slider":
                return self._slider(lever, held)
            case "switch":
                return dmc.SegmentedControl(**held, **named, data=labels)
            case "several":
                return dmc.MultiSelect(**held, **named, data=labels, searchable=True)
            case "ticks":
                boxes = [dmc.Checkbox(label=text, value=text, size="xs", mb=4) for text in labels]
                return dmc.CheckboxGroup(boxes, **held, size="xs", **aria(label=lever.full_label))
            case "choice":
                return dmc.Select(
                    **held,
                    **named,
                    data=labels,
                    allowDeselect=False,
                    placeholder=lever.blank,
                    clearable=bool(lever.blank),
                    clearButtonProps={"aria-label": f"Clear {lever.label}"},
                )
        return self._field(lever, named | {"value": value})

    def _field(self, lever: Lever, props: dict[str, Any]) -> Any:
        props |= {"id": self.panel.keyed(Many.FIELD, lever.path), "className": "field"}
        props["placeholder"] = f"Such as: {lever.example}" if lever.example else lever.blank
        if lever.row:
            props["label"] = lever.label
        is_long = lever.kind == "numbers" and props["value"].count(",") >= _NUMBERS_ON_A_LINE
        # Text is sent on leaving its field, because half a line is no mistake.
        if lever.kind == "lines" or is_long:
            return dmc.Textarea(**props, debounce=True, autosize=True, minRows=2)
        if lever.kind in ("numbers", "text"):
            return dmc.TextInput(**props, debounce=True)
        if lever.kind == "date":
            return dmc.DateInput(**props, debounce=_DEBOUNCE_MS, valueFormat="YYYY-MM-DD")
        is_percent = lever.kind == "percent"
        return dmc.NumberInput(
            **props,
            debounce=_DEBOUNCE_MS,
            step=100 * (lever.step or 0.01) if is_percent else lever.step or 1,
            suffix="%" if is_percent else "",
            allowedDecimalSeparators=[".", ","],
            hideControls=True,
        )

    def _slider(self, lever: Lever, held: dict[str, Any]) -> Any:
        reached = (lever.low or 0, lever.high or 1, held["value"], self.levers.default(lever.path))
        low, high = min(reached), max(reached)
        marks = [low + (high - low) * quarter / 4 for quarter in range(5)]
        if any(mark % 0.5 for mark in marks):  # Marks between the ends help only if they are round.
            marks = [low, high]
        return dmc.Slider(
            **held,
            min=low,
            max=high,
            step=lever.step or 0.01,
            marks=[{"value": mark, "label": f"{mark:.3g}"} for mark in marks],
            thumbLabel=lever.full_label,
            updatemode="drag" if self.panel.follows_drag else "mouseup",
            disabled=bool(lever.disabled),
            size="sm",
            className="slider",
        )

    def _upload(self, upload: Upload[Any]) -> Any:
        button = dmc.Button(upload.label, leftSection="↑", variant="default", size="xs")
        parts = [
            dcc.Upload(button, id=self.panel.keyed(Many.UPLOAD, upload.key), className="upload")
        ]
        if upload.template:
            label = f"Example: {upload.label}"
            parts.append(self._button("Example", Many.TEMPLATE, upload.key, label))
        return html.Div(
            [html.Div(parts, className="buttons"), hint(upload.hint)], className="lever"
        )

    def _button(self, text: str, kind: Many, key: str, label: str) -> Any:
        name = self.panel.keyed(kind, key)
        return html.Button(text, id=name, className="reset", **aria(label=label))


def _about(group: LeverGroup) -> list[Any]:
    """What the levers mean and where their defaults come from, shown on request."""
    labels = defaultdict(list)
    for lever in group.levers:
        labels[lever.source.rstrip(".")].append(lever.row or lever.label)
    sources = [
        f"Source: {source}."
        if len(labels) == 1
        else f"{'; '.join(dict.fromkeys(named))}: {source}."
        for source, named in labels.items()
    ]
    texts = [hint(text) for text in (group.hint, *sources) if text]
    return [html.Details([html.Summary("About"), *texts], className="more")] if texts else []


def _marked(text: str) -> list[Any]:
    """The text, with **this** in bold and the letter after a ^ raised."""
    parts: list[Any] = []
    for plain, bold, raised in re.findall(r"(.*?)(?:\*\*(.+?)\*\*|\^(\w)|$)", text):
        parts += [plain, bold and html.B(bold), raised and html.Sup(raised)]
    return [part for part in parts if part != ""]
