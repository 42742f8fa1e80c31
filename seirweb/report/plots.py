"""The parts of a Plotly figure, as plain JSON: graph objects take too long to validate."""

import base64
import html
from collections.abc import Sequence
from datetime import date
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from seirweb.report import style
from seirweb.report.blocks import Json

_DAY_MS = 86_400_000
_FORTNIGHT_MS = 15 * _DAY_MS
NUMBER = ",.3~r"
END_MARGIN = 84
LEGEND = {
    "orientation": "h",
    "x": 0,
    "yref": "container",
    "y": 0,
    "yanchor": "bottom",
    "tracegroupgap": 0,
}


def plain(text: str) -> str:
    """Text that Plotly shows as it is: it would read tags, and %{...} in templates."""
    return html.escape(text, quote=False).replace("%{", "%&#123;")


def clipped(text: str, width: int) -> str:
    """The text cut to `width`. It keeps its end, which is often what tells names apart."""
    return text if len(text) <= width else f"{text[: width - 4]}…{text[-3:]}"


def packed(values: ArrayLike) -> Json:
    """Plotly's typed-array form: a third of the size of a JSON list, and far quicker to write."""
    array = np.asarray(values).astype("<f4")
    content = base64.b64encode(array.tobytes()).decode()
    return {"dtype": "f4", "bdata": content, "shape": ",".join(map(str, array.shape))}


def unpacked(plot: Any) -> Any:
    """A copy of a figure, with NumPy arrays where `packed` was used."""
    if isinstance(plot, dict) and "bdata" in plot:
        shape = [int(size) for size in plot["shape"].split(",")]
        return np.frombuffer(base64.b64decode(plot["bdata"]), "<f4").reshape(shape).copy()
    if isinstance(plot, dict):
        return {key: unpacked(value) for key, value in plot.items()}
    return [unpacked(item) for item in plot] if isinstance(plot, list | tuple) else plot


def line(x: Any, y: ArrayLike, name: str, colour: str, dash: str = "solid", **more: Any) -> Json:
    shape = {"color": colour, "width": 2.2 if dash == "solid" else 1.6, "dash": dash}
    return _trace(x, y, name) | {"mode": "lines", "line": shape} | more


def dots(x: Any, y: ArrayLike, name: str, colour: str, **more: Any) -> Json:
    marker = {"color": colour, "size": 6, "line": {"color": "white", "width": 0.6}}
    return _trace(x, y, name) | {"mode": "markers", "marker": marker} | more


def band(
    x: Any,
    low: ArrayLike,
    high: ArrayLike,
    name: str,
    colour: str,
    opacity: float,
    *,
    in_legend: bool = False,
) -> list[Json]:
    """Two traces: the lower edge, and the upper edge filled down to it."""
    edge = {"mode": "lines", "line": {"width": 0}, "showlegend": False, "hoverinfo": "skip"}
    fill = {"fill": "tonexty", "fillcolor": style.translucent(colour, opacity)}
    lower, upper = _trace(x, low, name) | edge, _trace(x, high, name) | edge
    return [lower, upper | fill | {"showlegend": in_legend}]


def fan(
    x: Any,
    low: ArrayLike,
    middle: ArrayLike,
    high: ArrayLike,
    name: str,
    colour: str,
    opacity: float = 0.16,
    **more: Any,
) -> list[Json]:
    """Three traces: a band's two edges, then its median. `more` applies to all three."""
    hover = {
        "customdata": packed(np.column_stack([low, high])),
        "hovertemplate": f"%{{y:{NUMBER}}} (%{{customdata[0]:{NUMBER}}} to "
        f"%{{customdata[1]:{NUMBER}}})",
    }
    traces = [*band(x, low, high, name, colour, opacity), line(x, middle, name, colour) | hover]
    return [trace | more for trace in traces]


def whiskers(low: ArrayLike, middle: ArrayLike, high: ArrayLike, colour: str = style.INK) -> Json:
    """A trace's `error_x` or `error_y`."""
    above, below = np.subtract(high, middle), np.subtract(middle, low)
    bars = {"array": packed(above), "arrayminus": packed(below)}
    return bars | {"type": "data", "color": colour, "thickness": 1.4, "width": 0}


def rule(*, x: Any = None, y: float | None = None, dash: str = "solid") -> Json:
    """A layout shape: a line right across the plot, such as R = 1."""
    shape: Json = {"type": "line", "line": {"color": style.MUTED, "width": 1, "dash": dash}}
    if y is None:
        [at] = _positions([x])
        return shape | {"x0": at, "x1": at, "yref": "paper", "y0": 0, "y1": 1}
    return shape | {"y0": y, "y1": y, "xref": "paper", "x0": 0, "x1": 1}


def shade(start: Any, end: Any) -> Json:
    """A layout shape: a period, such as a lockdown."""
    x0, x1 = _positions([start, end])
    look = {"fillcolor": style.translucent(style.MUTED, 0.1), "line": {"width": 0}}
    place = {"x0": x0, "x1": x1, "yref": "paper", "y0": 0, "y1": 1}
    return {"type": "rect", "layer": "below"} | place | look


def end_labels(ends: Sequence[tuple[str, str, float]], gap: float, width: int = 12) -> list[Json]:
    """Annotations that name lines at their right ends, in place of a legend.

    Each end is a name, a colour and a height from 0 to 1. Labels stay `gap` apart, and need
    `END_MARGIN` pixels on the right.
    """
    ordered = sorted(ends, key=lambda end: end[2])
    steps = gap * np.arange(len(ordered))
    lowest = (
        scipy.optimize.isotonic_regression([end[2] for end in ordered] - steps).x if ends else steps
    )
    heights = steps + np.clip(lowest, gap / 2, max(1 - gap * len(ordered), gap / 2))
    place = {"xref": "paper", "x": 1, "xanchor": "left", "yref": "paper", "yanchor": "middle"}
    return [
        place | {"y": float(y)} | _label(clipped(name, width), colour)
        for (name, colour, _), y in zip(ordered, heights, strict=True)
    ]


def line_label(text: str, x: Any, y: float, colour: str, *, above: bool, to_right: bool) -> Json:
    """An annotation that names a line at one of its points."""
    [at] = _positions([x])
    sides = {"xanchor": "left" if to_right else "right", "yanchor": "bottom" if above else "top"}
    look = {"bgcolor": "rgba(255,255,255,0.75)", "xshift": 8 if to_right else -8}
    return {"x": at, "y": float(y)} | sides | look | _label(text, colour)


def _label(text: str, colour: str) -> Json:
    font = {"size": 12, "color": style.darker(colour), "weight": 600}
    return {"text": plain(text), "showarrow": False, "font": font}


def axis(title: str = "", **more: Any) -> Json:
    look = {"gridcolor": style.GRID, "zeroline": False, "automargin": True, "tickformat": ",~r"}
    return look | {"title": {"text": title, "font": {"size": 11}, "standoff": 8}} | more


def date_axis(**more: Any) -> Json:
    look = {"showgrid": False, "linecolor": style.MUTED, "ticks": "outside", "tickangle": 0}
    formats = [
        {"dtickrange": [None, _FORTNIGHT_MS], "value": "%-d %b\n%Y"},
        {"dtickrange": [_FORTNIGHT_MS, None], "value": "%b\n%Y"},
    ]
    return {"type": "date", "tickformatstops": formats, "hoverformat": "%-d %b %Y"} | look | more


def figure(
    traces: Sequence[Json], x: Json, y: Json, *, synthetic: bool = False, **layout: Any
) -> Json:
    """A whole figure. `x` and `y` come from `axis` or `date_axis`; `layout` overrides anything."""
    base: Json = {
        "font": style.FONT,
        "height": 330,
        "margin": {"l": 56, "r": 18, "t": 24, "b": 42},
        "hovermode": "x unified",
        "dragmode": False,
        "legend": LEGEND,
        "xaxis": {"automargin": True} | x,
        "yaxis": y,
    } | layout
    if synthetic:
        corner = {"xref": "paper", "x": 1, "yref": "paper", "y": 1, "yanchor": "bottom"}
        mark = {"text": "<b>Synthetic data</b>", "showarrow": False, "xanchor": "right"}
        font = {"font": {"size": 11, "color": style.MUTED}}
        base["annotations"] = [*base.get("annotations", ()), corner | mark | font]
    return {"data": list(traces), "layout": base}


def _trace(x: Any, y: ArrayLike, name: str) -> Json:
    """A trace's data. `x` holds the positions, or only the first date of a daily series."""
    label = plain(name)
    at = {"x0": x.isoformat(), "dx": _DAY_MS} if isinstance(x, date) else {"x": _positions(x)}
    hover = {"hovertemplate": f"%{{y:{NUMBER}}}"}
    return at | {"y": packed(y), "name": label, "legendgroup": label} | hover


def _positions(x: Any) -> list[Any]:
    """Dates, numbers or labels, as JSON."""
    values = x.tolist() if hasattr(x, "tolist") else list(x)
    if values and isinstance(values[0], date):
        return [day.isoformat()[:10] for day in values]
    return [plain(value) if isinstance(value, str) else value for value in values]
