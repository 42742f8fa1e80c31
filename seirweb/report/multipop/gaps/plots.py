"""Estimates with intervals, one row each: the shape of most disparity figures."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from seirweb.report import plots, style
from seirweb.report.blocks import Json
from seirweb.report.headlines import estimate_if_any
from seirweb.report.multipop.gaps.labelled_gaps import LabelledGaps
from seirweb.report.numbers import Show
from seirweb.studies.statistics import Centre

Mark = Literal["circle", "circle-open", "diamond", "bar"]
KEY = "Marks: model median; lines: 90% interval"


@dataclass(frozen=True)
class Series:
    name: str
    values: np.ndarray  # (G, M)
    mark: Mark = "circle"
    colour: str | None = None  # None: each group's own
    centre: Centre = "q50"
    show: Show | None = None  # how to print each value beside its mark


def by_group(
    shown: LabelledGaps,
    groups: Sequence[int],
    series: Sequence[Series],
    x: Json,
    rule: float | None = None,
) -> Json:
    """A row for each group, holding a mark for each series."""
    groups = shown.drawn(groups)
    thickness = 0.76 / len(series)
    traces = [legend_entry(s.name, s.mark, s.colour) for s in series] if len(series) > 1 else []
    for place, one in enumerate(series):
        offset = thickness * (place - (len(series) - 1) / 2)
        for row, index in enumerate(groups):
            name, colour = f"{shown.names[index]}, {one.name}", one.colour or shown.colours[index]
            look = (one.mark, one.centre, thickness, one.show)
            traces += estimate_mark(one.values[index], row + offset, name, colour, *look)
    labels = [
        shortened(name) + (f"<br>{small(marks)}" if marks else "")
        for name, marks in map(shown.name_cell, groups)
    ]
    return rows_figure(
        traces,
        labels,
        x,
        row_height=max(38, (24 if series[0].show else 15) * len(series)),
        rule=rule,
        synthetic=shown.result.scenario.synthetic,
    )


def estimate_mark(
    members: np.ndarray,
    y: float,
    name: str,
    colour: str,
    mark: Mark = "circle",
    centre: Centre = "q50",
    thickness: float = 0.6,
    show: Show | None = None,
) -> list[Json]:
    """One trace, or none if there is no estimate."""
    at = estimate_if_any(members)
    if at is None:
        return []
    low, middle, high = at["q05"], at[centre], at["q95"]
    values = f"%{{x:{plots.NUMBER}}}"
    if low != high:
        values += f" (%{{customdata[0]:{plots.NUMBER}}} to %{{customdata[1]:{plots.NUMBER}}})"
    trace: Json = {
        "x": [middle],
        "y": [y],
        "customdata": [[low, high]],
        "error_x": plots.whiskers([low], [middle], [high], style.INK if mark == "bar" else colour),
        "hovertemplate": f"{plots.plain(name)}: {values}<extra></extra>",
        "showlegend": False,
    }
    if mark == "bar":
        bar = {"type": "bar", "orientation": "h", "width": thickness, "marker": {"color": colour}}
        return [trace | bar]
    if show:
        font = {"size": 12, "color": style.darker(colour), "weight": 600}
        trace |= {"text": [show(middle)], "textposition": "top center", "textfont": font}
    mode = "markers+text" if show else "markers"
    return [trace | {"mode": mode, "marker": _marker(mark, colour), "cliponaxis": False}]


def legend_entry(name: str, mark: Mark, colour: str | None = None) -> Json:
    marker = _marker("square" if mark == "bar" else mark, colour or style.INK)
    return {
        "x": [None],
        "y": [None],
        "name": plots.plain(name),
        "mode": "markers",
        "marker": marker,
    }


def rows_figure(
    traces: Sequence[Json],
    labels: Sequence[str],
    x: Json,
    *,
    row_height: int,
    rule: float | None,
    synthetic: bool,
) -> Json:
    """A figure of rows, with row k at y = k from the top. `labels` are markup."""
    has_legend = any("name" in trace for trace in traces)
    ticks: Json = {
        "tickvals": list(range(len(labels))),
        "ticktext": list(labels),
        "showgrid": False,
    }
    y = plots.axis(range=[len(labels) - 0.5, -0.5], ticklabelstandoff=6, **ticks)
    key = {"orientation": "h", "x": 0, "xref": "container", "yref": "container", "y": 1}
    stripes = [_stripe(row) for row in range(0, len(labels), 2)]
    return plots.figure(
        traces,
        x,
        y,
        synthetic=synthetic,
        height=max(190, 80 + 30 * has_legend + row_height * len(labels)),
        hovermode="closest",
        barmode="overlay",
        showlegend=has_legend,
        legend=key | {"yanchor": "top", "itemclick": False, "itemdoubleclick": False},
        shapes=stripes + ([] if rule is None else [plots.rule(x=rule)]),
    )


def ratio_axis(title: str, ends: Iterable[float]) -> Json:
    """A log axis wide enough for `ends`, on which half and double lie equally far from 1."""
    within = np.clip([end for end in ends if np.isfinite(end)] + [0.5, 2], 1e-3, 1e3)
    low, high = math.log10(within.min() / 1.1), math.log10(within.max() * 1.1)
    return plots.axis(title, type="log", range=[low, high], dtick="D2" if high - low < 2.5 else 1)


def shortened(text: str, width: int = 22) -> str:
    """Users' words as markup that leaves a phone room for the plot."""
    return plots.plain(plots.clipped(text, width))


def small(text: str) -> str:
    return f'<span style="font-size:10px;color:{style.MUTED}">{plots.plain(text)}</span>'


def _stripe(row: int) -> Json:
    place = {"xref": "paper", "x0": 0, "x1": 1, "y0": row - 0.5, "y1": row + 0.5}
    look = {"fillcolor": style.translucent(style.MUTED, 0.05), "line": {"width": 0}}
    return {"type": "rect", "layer": "below"} | place | look


def _marker(mark: str, colour: str) -> Json:
    symbol, is_open = mark.removesuffix("-open"), mark.endswith("-open")
    edge = {"color": colour, "width": 1.6}
    return {"symbol": symbol, "size": 8, "color": "white" if is_open else colour, "line": edge}
