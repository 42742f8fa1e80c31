"""Horizontal bars, and partial rank correlations (PRCC) drawn as such."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from seirweb.inference import sensitivity
from seirweb.report import numbers, plots, style
from seirweb.report.blocks import Json, Rows
from seirweb.studies.statistics import Interval, stacked

NOT_SIGNIFICANT = f"Grey: not significant (p ≥ {sensitivity.ALPHA}, Bonferroni-corrected t-test)."


def bar(labels: Sequence[str], values: Any, name: str, colour: str | Sequence[str]) -> Json:
    return {
        "type": "bar",
        "orientation": "h",
        "x": plots.packed(values),
        "y": [wrapped(label) for label in labels],
        "name": plots.plain(name),
        "marker": {"color": colour},
        "hovertemplate": "%{y}: %{x}<extra>%{fullData.name}</extra>",
    }


def figure(traces: Sequence[Json], x: Json, *, synthetic: bool, **layout: Any) -> Json:
    rows = {"type": "category", "autorange": "reversed", "dtick": 1, "ticklabelstandoff": 6}
    return plots.figure(
        traces,
        {"hoverformat": ".1%" if "%" in x["tickformat"] else ".2f"} | x,
        rows | {"automargin": True, "tickfont": {"size": 11}},
        synthetic=synthetic,
        height=max(330, 80 + 30 * len(traces[0]["y"])),
        hovermode="closest",
        showlegend=len(traces) > 1,
        **layout,
    )


def estimates(
    labels: Sequence[str],
    series: Mapping[str, Sequence[Interval | None]],
    colours: Sequence[str | Sequence[str]],
    x: Json,
    show: numbers.Show,
    *,
    synthetic: bool,
    **layout: Any,
) -> tuple[Json, Rows]:
    """A bar chart and its table, with a row for each label and a bar in it for each series."""
    traces = []
    for (name, row), colour in zip(series.items(), colours, strict=False):
        low, middle, high = stacked(row)
        whiskers = plots.whiskers(low, middle, high)
        traces.append(bar(labels, middle, name, colour) | {"error_x": whiskers})
    rows = [numbers.plain_cells("", *series)] + [
        [(label, ""), *(numbers.optional_cell(row[at], show) for row in series.values())]
        for at, label in enumerate(labels)
    ]
    if len(series) == 1:  # Its values stand in a column of their own, clear of the whiskers.
        column = {"xref": "paper", "x": 1, "xanchor": "left", "showarrow": False}
        layout["margin"] = {"l": 56, "r": 56, "t": 24, "b": 42}
        layout["annotations"] = [
            column | {"y": at, "text": f"<b>{show(found['q50'])}</b>"}
            for at, found in enumerate(next(iter(series.values())))
            if found
        ]
    return figure(traces, x, synthetic=synthetic, **layout), rows


def prcc(
    labels: Sequence[str], coefficients: np.ndarray, samples: int, *, synthetic: bool
) -> tuple[Json, Rows]:
    """Bars and a table of `coefficients`, (labels,), strongest first and starred if significant."""
    chances = sensitivity.p_values(coefficients, samples)
    order, clear = np.argsort(-np.abs(coefficients)), chances < sensitivity.ALPHA
    starred = [f"{labels[at]}*" if clear[at] else labels[at] for at in order]
    colours = [style.INK if clear[at] else style.translucent(style.MUTED, 0.5) for at in order]
    plot = figure(
        [bar(starred, coefficients[order], "PRCC", colours)],
        plots.axis("PRCC", range=[-1, 1]),
        synthetic=synthetic,
        shapes=[grey_zone(sensitivity.threshold(samples, len(labels)), "x")],
    )
    rows = [
        (labels[at], numbers.ratio(coefficients[at]), f"{p:.3f}" if p >= 0.001 else "< 0.001")
        for at, p in zip(order, chances[order], strict=True)
    ]
    return plot, [numbers.plain_cells(*row) for row in [("Setting", "PRCC", "Corrected p"), *rows]]


def grey_zone(limit: float, along: str) -> Json:
    """A layout shape over the values within `limit` of zero on the axis "x" or "y"."""
    across = "y" if along == "x" else "x"
    place = {f"{along}ref": along, f"{along}0": -limit, f"{along}1": limit}
    return plots.shade(0, 1) | place | {f"{across}ref": "paper", f"{across}0": 0, f"{across}1": 1}


def wrapped(label: str) -> str:
    """The label on short lines, so that a phone has room left for the bars."""
    return "<br>".join(map(plots.plain, textwrap.wrap(label, 20)))
