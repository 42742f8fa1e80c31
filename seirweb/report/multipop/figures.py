"""Fan charts of a result, as Plotly JSON.

They are plain dictionaries because graph objects take longer to validate than the model to run.
"""

import math
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from seirweb.report import plots, style
from seirweb.report.blocks import Figure, Json
from seirweb.report.multipop import forecast
from seirweb.report.multipop.charts import CHARTS, Chart, Display, shown_groups
from seirweb.report.multipop.reported import reported_dots
from seirweb.report.multipop.sentences import is_prior_only
from seirweb.report.multipop.tables import chart_table
from seirweb.report.plots import plain
from seirweb.studies.multipop import study
from seirweb.studies.multipop.fit_report import barely_constrained
from seirweb.studies.multipop.result import Result
from seirweb.studies.multipop.scenario import Scenario
from seirweb.studies.statistics import Q05, Q50, Q95

_UNCONSTRAINED = "#ffc266"


@dataclass(frozen=True)
class References:
    """What a result is drawn against. Levers change none of it."""

    dots: dict[str, dict[str, pd.DataFrame]]  # `least` and `most`, by variable and then group
    truth: Result | None


def references_of(scenario: Scenario) -> References:
    truth = study.run(scenario.truth) if scenario.truth else None
    return References(reported_dots(scenario), truth)


def curves(result: Result, display: Display, references: References) -> list[Figure]:
    fans = fan_charts(result, display, references)
    return forecast.figures(result, references.dots.get("weekly_deaths", {})) + [
        Figure(
            key=name,
            title=chart.title,
            note=chart.note,
            plot=fans[name],
            table=chart_table(result, chart, display),
            source=key(result, chart, references),
            wide=bool(display.panels),
            in_briefing=name in ("rt", "deaths"),
        )
        for name, chart in CHARTS.items()
    ]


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
        if _forecast_start(result.scenario):
            parts.append("open dots: not used in the fit")
        if any((t["least"] < t["most"]).any() for t in references.dots[chart.variable].values()):
            parts.append("bars: suppressed counts")
    if result.fit and not chart.counts_people:
        parts.append("amber strips: barely constrained by deaths")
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
        bands += [trace | common for trace in band]
        lines += [{"showlegend": False} | trace | common for trace in others]
        top = max(top, highest)
    titles = [plain(name) for _, name in groups]
    return {"data": bands + lines, "layout": _layout(result, chart, display, titles, top or 1.0)}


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
    start = result.scenario.start
    low, median, high = result.bands[chart.variable][[Q05, Q50, Q95], :, index] * scale
    opacity = 0.05 if is_prior_only(result) else 0.16
    *band, line = plots.fan(start, low, median, high, name, colour, opacity)
    lines = [line | {"showlegend": True}]
    # A prior's band spans orders of magnitude, and would flatten everything else.
    tops = [min(high.max(), 3 * median.max()) if is_prior_only(result) else high.max()]
    for other, dash, label in (
        (result.baseline, "dash", "baseline"),
        (references.truth, "dot", "truth"),
    ):
        if other:
            values = other.bands[chart.variable][Q50, : len(median), index] * scale
            hover = f"%{{y:{plots.NUMBER}}} {label}"
            lines.append(plots.line(start, values, name, colour, dash, hovertemplate=hover))
            tops.append(values.max())
    dots = references.dots.get(chart.variable, {}).get(name)
    if dots is not None and len(dots):
        lines += _marks(dots * scale, result.scenario, colour)
        tops.append(dots["most"].max() * scale)
    return band, lines, float(max(tops))


def _marks(dots: pd.DataFrame, scenario: Scenario, colour: str) -> list[Json]:
    """A dot for a count, open if the fit did not see it; a bar for a suppressed one."""
    exact, ranges = dots[dots["least"] == dots["most"]], dots[dots["least"] < dots["most"]]
    unseen = np.where(exact.index > scenario.data_end, "circle-open", "circle").tolist()
    marker = {"color": colour, "size": 4.5, "symbol": unseen if scenario.until else "circle"}
    hover = f"%{{y:{plots.NUMBER}}} reported"
    marks = [
        plots.dots(exact.index, exact["least"], "", colour, marker=marker, hovertemplate=hover)
    ]
    if len(ranges):
        middle = ranges.mean(axis=1)
        look = {"marker": {"opacity": 0}, "hovertemplate": "suppressed"}
        bars = plots.whiskers(ranges["least"], middle, ranges["most"], colour)
        marks.append(plots.dots(ranges.index, middle, "", colour, error_y=bars, **look))
    return marks


def _layout(result: Result, chart: Chart, display: Display, titles: list[str], top: float) -> Json:
    scenario = result.scenario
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
        "legend": plots.LEGEND,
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
        span = [scenario.start.isoformat(), scenario.end.isoformat()]
        layout[f"xaxis{suffix}"] = plots.date_axis(range=span, automargin=True)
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
        layout["shapes"] += _guides(result, chart, suffix)
        if display.panels and titles:
            layout["annotations"].append(_label(f"<b>{titles[panel]}</b>", suffix, 0, "left"))
    starts = {"Lockdown": scenario.lockdown, "Forecast": _forecast_start(scenario)}
    for text, day in starts.items():
        if day and not display.panels:
            label = _label(text, "", 0, "left")
            layout["annotations"].append(label | {"xref": "x", "x": day.isoformat()})
    if scenario.synthetic:
        layout["annotations"].append(
            _label("<b>Synthetic data</b>", _axis_suffix(columns - 1), 1, "right")
        )
    if not titles:
        empty = _label("Choose a group above.", "", 0.5, "center")
        layout["annotations"].append(empty | {"y": 0.5})
    return layout


def _forecast_start(scenario: Scenario) -> date | None:
    return scenario.data_end if scenario.data_end < scenario.end else None


def _guides(result: Result, chart: Chart, suffix: str) -> list[Json]:
    """The shaded lockdown, the forecast's start, R = 1, and where R owes little to deaths."""
    scenario, upright = result.scenario, {"xref": f"x{suffix}", "yref": f"y{suffix} domain"}
    guides = []
    if scenario.lockdown and scenario.reopening:
        guides.append(
            plots.shade(scenario.lockdown, min(scenario.reopening, scenario.end)) | upright
        )
    if day := _forecast_start(scenario):
        guides.append(plots.rule(x=day, dash="dot") | upright)
    if not chart.counts_people:
        guides.append(plots.rule(y=1) | {"xref": f"x{suffix} domain", "yref": f"y{suffix}"})
        strip = {"y0": 0.96, "fillcolor": _UNCONSTRAINED, "layer": "above"}
        for first, last, _ in barely_constrained(scenario.baseline, result.fit):
            guides.append(plots.shade(first, last) | upright | strip)
    return guides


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
