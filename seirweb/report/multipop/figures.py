"""Fan charts of a result, as Plotly JSON.

They are plain dictionaries because graph objects take longer to validate than the model to run.
"""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from seirweb.report import style
from seirweb.report.blocks import Json
from seirweb.report.multipop.charts import CHARTS, Chart, Display, shown_groups
from seirweb.report.multipop.sentences import is_prior_only
from seirweb.report.plots import packed, plain
from seirweb.studies.multipop.calibrate import reported_series
from seirweb.studies.multipop.result import Result
from seirweb.studies.multipop.scenario import Scenario
from seirweb.studies.statistics import Q05, Q50, Q95

_DAY_MS = 86_400_000


@dataclass(frozen=True)
class References:
    """What a result is drawn against. Levers change none of it."""

    dots: dict[str, dict[str, pd.Series]]  # by variable, then group
    truth: Result | None


def reported_dots(scenario: Scenario) -> dict[str, dict[str, pd.Series]]:
    if scenario.observations is None:
        return {}
    table = scenario.observations.reported(scenario.end)
    dates = np.array(scenario.dates)
    return {
        "deaths": {name: table[name].dropna() for name in table.columns},
        # The first report covers an unknown span, so it gives no weekly figure.
        "weekly_deaths": {
            scenario.names[index]: pd.Series(
                7 * series.counts[1:] / np.diff(series.days), dates[series.days[1:]]
            )
            for index, series in reported_series(scenario).items()
        },
    }


def key(result: Result, chart: Chart, references: References) -> str:
    """What the marks in a chart mean, and where they come from."""
    parts = ["Lines: model median", "bands: 90% interval"]
    if result.baseline:
        parts.append("dashed: baseline")
    if references.truth:
        parts.append("dotted: known truth")
    if references.dots.get(chart.variable):
        assert result.scenario.observations
        parts.append(f"dots: {result.scenario.observations.source}")
    return f"{'; '.join(parts)}. Source: seirweb, {result.scenario.name}."


def fan_charts(result: Result, display: Display, references: References) -> dict[str, Json]:
    return {name: _fan_chart(result, chart, display, references) for name, chart in CHARTS.items()}


def _fan_chart(result: Result, chart: Chart, display: Display, references: References) -> Json:
    scenario = result.scenario
    groups, scales = shown_groups(scenario, display), chart.scale(scenario, display)
    colours = style.colours(scenario.names)
    bands, lines, top = [], [], 0.0
    for position, (index, name) in enumerate(groups):
        suffix = _axis_suffix(position if display.panels else 0)
        common = {"xaxis": f"x{suffix}", "yaxis": f"y{suffix}", "legendgroup": str(index)}
        common |= {"name": plain(name)}
        band, others, highest = _traces(
            result, chart, references, index, name, scales[index], colours[name]
        )
        bands += [{"showlegend": False, "hoverinfo": "skip"} | common | trace for trace in band]
        lines += [{"showlegend": False} | common | trace for trace in others]
        top = max(top, highest)
    titles = [plain(name) for _, name in groups]
    return {"data": bands + lines, "layout": _layout(scenario, chart, display, titles, top or 1.0)}


def _traces(
    result: Result,
    chart: Chart,
    references: References,
    index: int,
    name: str,
    scale: float,
    colour: str,
) -> tuple[list[Json], list[Json], float]:
    """One group's band, its lines and dots, and the highest value worth showing."""
    daily = {"x0": result.scenario.start.isoformat(), "dx": _DAY_MS, "mode": "lines"}
    low, median, high = result.bands[chart.variable][[Q05, Q50, Q95], :, index] * scale
    fill = {
        "fill": "tonexty",
        "fillcolor": style.translucent(colour, 0.05 if is_prior_only(result) else 0.16),
    }
    band = [
        daily | {"y": packed(low), "line": {"width": 0}},
        daily | {"y": packed(high), "line": {"width": 0}} | fill,
    ]
    number = ",.3~r"
    lines = [
        daily
        | {
            "y": packed(median),
            "line": {"color": colour, "width": 2.2},
            "showlegend": True,
            "customdata": packed(np.column_stack([low, high])),
            "hovertemplate": f"%{{y:{number}}} "
            f"(%{{customdata[0]:{number}}} to %{{customdata[1]:{number}}})",
        }
    ]
    # A prior's band spans orders of magnitude, and would flatten everything else.
    tops = [min(high.max(), 3 * median.max()) if is_prior_only(result) else high.max()]
    for other, dash, label in (
        (result.baseline, "dash", "baseline"),
        (references.truth, "dot", "truth"),
    ):
        if other:
            values = other.bands[chart.variable][Q50, : len(median), index] * scale
            line = {"color": colour, "width": 1.6, "dash": dash}
            hover = f"%{{y:{number}}} {label}"
            lines.append(daily | {"y": packed(values), "line": line, "hovertemplate": hover})
            tops.append(values.max())
    dots = references.dots.get(chart.variable, {}).get(name)
    if dots is not None and len(dots):
        lines.append(
            {
                "x": [day.isoformat() for day in dots.index],
                "y": packed(dots.to_numpy() * scale),
                "mode": "markers",
                "marker": {"color": colour, "size": 5, "line": {"color": "white", "width": 0.6}},
                "hovertemplate": f"%{{y:{number}}} reported",
            }
        )
        tops.append(dots.max() * scale)
    return band, lines, float(max(tops))


def _layout(
    scenario: Scenario, chart: Chart, display: Display, titles: list[str], top: float
) -> Json:
    panels = max(len(titles), 1) if display.panels else 1
    columns = min(display.panels or 1, panels)
    rows = math.ceil(panels / columns)
    floor = top / 1e4 if chart.counts_people else min(0.3, top / 2)
    y_range = [math.log10(floor), math.log10(top * 1.2)] if display.log else [0, top * 1.08]
    layout: Json = {
        "font": style.FONT,
        "height": 310 if not display.panels else 50 + 185 * rows,
        "margin": {"l": 56, "r": 18, "t": 24, "b": 42},
        "hovermode": "x unified",
        "dragmode": False,
        "showlegend": not display.panels,
        "legend": {"orientation": "h", "x": 0, "y": -0.2, "yanchor": "top"},
        "grid": {
            "rows": rows,
            "columns": columns,
            "pattern": "independent",
            "xgap": 0.2,
            "ygap": 0.38,
        },
        "shapes": [],
        "annotations": [],
    }
    for panel in range(panels):
        suffix = _axis_suffix(panel)
        layout[f"xaxis{suffix}"] = {
            "type": "date",
            "range": [scenario.start.isoformat(), scenario.end.isoformat()],
            "showgrid": False,
            "linecolor": style.MUTED,
            "ticks": "outside",
            "tickformat": "%b\n%Y",
            "tickangle": 0,
            "hoverformat": "%-d %b %Y",
        }
        layout[f"yaxis{suffix}"] = {
            "type": "log" if display.log else "linear",
            "range": y_range,
            "gridcolor": style.GRID,
            "zeroline": False,
            "tickformat": ",~r",
            **({"dtick": 1 if chart.counts_people else "D2"} if display.log else {}),
            "automargin": True,
            "title": {"text": "" if panel % columns else chart.unit(display), "font": {"size": 11}},
        }
        layout["shapes"] += _guides(scenario, chart, suffix)
        if display.panels and titles:
            layout["annotations"].append(_label(f"<b>{titles[panel]}</b>", suffix, 0, "left"))
    if not display.panels:
        lockdown = _label("Lockdown", "", 0, "left")
        layout["annotations"].append(lockdown | {"xref": "x", "x": scenario.lockdown.isoformat()})
    if scenario.synthetic:
        layout["annotations"].append(
            _label("<b>Synthetic data</b>", _axis_suffix(columns - 1), 1, "right")
        )
    if not titles:
        empty = _label("Choose a group above.", "", 0.5, "center")
        layout["annotations"].append(empty | {"y": 0.5})
    return layout


def _guides(scenario: Scenario, chart: Chart, suffix: str) -> list[Json]:
    """The shaded lockdown, and the line R = 1."""
    lockdown = {
        "type": "rect",
        "xref": f"x{suffix}",
        "x0": scenario.lockdown.isoformat(),
        "x1": min(scenario.reopening, scenario.end).isoformat(),
        "yref": f"y{suffix} domain",
        "y0": 0,
        "y1": 1,
        "fillcolor": style.translucent(style.MUTED, 0.1),
        "line": {"width": 0},
        "layer": "below",
    }
    threshold = {"type": "line", "xref": f"x{suffix} domain", "x0": 0, "x1": 1}
    threshold |= {"yref": f"y{suffix}", "y0": 1, "y1": 1, "line": {"color": style.INK, "width": 1}}
    return [lockdown] if chart.counts_people else [lockdown, threshold]


def _label(text: str, suffix: str, x: float, anchor: str) -> Json:
    return {
        "text": text,
        "xref": f"x{suffix} domain",
        "x": x,
        "xanchor": anchor,
        "yref": f"y{suffix} domain",
        "y": 1,
        "yanchor": "bottom",
        "showarrow": False,
        "font": {"size": 11, "color": style.MUTED},
    }


def _axis_suffix(panel: int) -> str:
    return str(panel + 1) if panel else ""
