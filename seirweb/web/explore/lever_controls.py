"""The parts that the levers are made of."""

from dataclasses import dataclass
from typing import Any

import dash_mantine_components as dmc
from dash import html

from seirweb.web.blocks import aria, hint
from seirweb.web.explore import lever_options
from seirweb.web.explore.ids import Many
from seirweb.web.explore.lever_values import Levers, is_percent, words_of

_DEBOUNCE_MS = 250


def section(title: Any, about: str, body: list[Any], *, opened: bool = False) -> Any:
    # Not an accordion that unmounts its fields: Dash would remount them with their first values.
    summary = html.Summary(html.Span(title))
    return html.Details([summary, hint(about), *body], open=opened, className="section")


def more(title: str, body: list[Any]) -> Any:
    return html.Details([html.Summary(title), *body], className="more")


@dataclass(frozen=True)
class Drawer:
    """Rows of numbers that are drawn only once opened or moved, which keeps the panel light."""

    key: str
    title: str
    about: str
    rows: dict[str, dict[str, str]]  # column titles by path, by label
    step: float

    def shut(self, levers: Levers) -> Any:
        moved = levers.has_moved(path for columns in self.rows.values() for path in columns)
        summary = html.Summary(self.title, id=drawer_id("handle", self.key))
        body = html.Div(self.content(levers) if moved else [], id=drawer_id("drawer", self.key))
        return html.Details([summary, body], className="more")

    def content(self, levers: Levers) -> list[Any]:
        rows = [numbers(levers, *each, step=self.step) for each in self.rows.items()]
        return [hint(self.about), *rows] if self.about else rows


def drawer_id(part: str, key: Any) -> dict[str, Any]:
    return {"kind": part, "key": key}


def row(levers: Levers, label: str, controls: dict[str, Any]) -> Any:
    """Controls by path, under one label, with their defaults and one reset."""
    defaults = [_default(levers, path) for path in controls]
    reset = html.Button(
        "Reset",
        id=Many.RESET.id(" ".join(controls)),
        className="reset",
        **aria(label=f"Reset {label}"),
    )
    return html.Div(
        [
            html.Div(label, className="label"),
            html.Div(list(controls.values()), className=f"cells cells-{len(controls)}"),
            html.Div([f"Default {', '.join(defaults)}", reset], className="default"),
        ],
        className="lever",
    )


def numbers(levers: Levers, label: str, columns: dict[str, str], *, step: float) -> Any:
    controls = {
        path: dmc.NumberInput(
            **field(levers, path, f"{label}, {title}"),
            label=title,
            step=step,
            suffix="%" if is_percent(path) else "",
            allowedDecimalSeparators=[".", ","],
            hideControls=True,
        )
        for path, title in columns.items()
    }
    return row(levers, label, controls)


def day(levers: Levers, path: str, label: str) -> Any:
    control = dmc.DateInput(**field(levers, path, label), valueFormat="YYYY-MM-DD")
    return row(levers, label, {path: control})


def field(levers: Levers, path: str, label: str) -> dict[str, Any]:
    common = {"size": "xs", "debounce": _DEBOUNCE_MS, "className": "field"}
    return common | {"id": Many.FIELD.id(path), "value": levers.value(path)} | aria(label=label)


def slider(levers: Levers, path: str, label: str) -> Any:
    return dmc.Slider(
        **held(levers, path),
        min=0,
        max=2,
        step=0.01,
        marks=[{"value": value, "label": f"{value:g}"} for value in (0, 0.5, 1, 1.5, 2)],
        thumbLabel=label,
        updatemode="drag",
        size="sm",
        className="slider",
    )


def choice(levers: Levers, path: str, label: str) -> Any:
    look = {"data": words_of(path), "size": "xs"} | aria(label=label)
    return row(levers, label, {path: dmc.SegmentedControl(**held(levers, path), **look)})


def select(levers: Levers, path: str, label: str, names: dict[str, str], blank: str = "") -> Any:
    """With the words for a `blank`, it can be left empty."""
    control = dmc.Select(
        **held(levers, path),
        data=[{"value": value, "label": name} for value, name in names.items()],
        placeholder=blank,
        clearable=bool(blank),
        clearButtonProps={"aria-label": f"Clear {label}"},
        allowDeselect=False,
        size="xs",
        **aria(label=label),
    )
    return row(levers, label, {path: control})


def held(levers: Levers, path: str) -> dict[str, Any]:
    """The id and value of a control that cannot hold an impossible value."""
    return {"id": Many.CHOICE.id(path), "value": levers.value(path)}


def _default(levers: Levers, path: str) -> str:
    value = levers.default(path)
    if value in (None, "", []):
        return "none"
    if isinstance(value, list) or path == lever_options.SURVEY:
        return "as fitted"
    return f"{value}".removesuffix(".0") + "%" * is_percent(path)
