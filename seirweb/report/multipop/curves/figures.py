"""Fan charts of a result, as Plotly JSON.

They are plain dictionaries because graph objects take longer to validate than the model to run.
"""

import math
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from seirweb.report import plots, style
from seirweb.report.blocks import Figure, Json
from seirweb.report.glossary import abbreviations
from seirweb.report.multipop.curves import forecast
from seirweb.report.multipop.curves.charts import Chart, Display, charts_of, shown_groups
from seirweb.report.multipop.curves.reported import reported_dots
from seirweb.report.multipop.curves.tables import chart_table
from seirweb.report.multipop.fit.basis import is_prior_only
from seirweb.report.multipop.fit.verdict import infections_doubt
from seirweb.report.plots import plain
from seirweb.studies.multipop import study
from seirweb.studies.multipop.run.fit_report import barely_constrained
from seirweb.studies.multipop.run.result import Result
from seirweb.studies.multipop.scenario import Scenario
from seirweb.studies.statistics import Q05, Q50, Q95

_UNCONSTRAINED = "#aab4be"
_HEIGHT = 300


@dataclass(frozen=True)
class References:
    """What a result is drawn against. Levers change none of it."""

    dots: dict[str, dict[str, pd.DataFrame]]  # `least` and `most`, by variable and then group
    truth: Result | None


def references_of(scenario: Scenario) -> References:
    truth = study.run(scenario.truth) if scenario.truth else None
    return References(reported_dots(scenario), truth)


def curves(
    result: Result, display: Display, references: References, *, is_firm: bool = True
) -> list[Figure]:
    """`is_firm` is false for a what-if whose numbers the titles must not claim."""
    ahead = forecast.figures(result, references.dots.get("weekly", {}), is_firm=is_firm)
    if result.baseline:  # The dots would hide the baseline's dashes, which are fitted to them.
        references = replace(references, dots={})
    weekly, *others = (
        Figure(
            key=f"weekly_{result.scenario.outcome}" if name == "weekly" else name,
            title=chart.title(result, is_firm=is_firm),
            note=_note(result, chart, display),
            plot=_fan_chart(result, chart, display, references),
            table=chart_table(result, chart, display),
            source=_key(result, chart, display, references),
            wide=bool(display.panels),
            in_briefing=name == "weekly" and not result.baseline,
        )
        for name, chart in charts_of(result.scenario).items()
    )
    return [weekly, *ahead, *others]


def _note(result: Result, chart: Chart, display: Display) -> str:
    unit = chart.unit(display)
    note = f"{chart.note}, {unit}" if chart.note else unit.capitalize()
    is_inferred = chart.variable in ("exposed", "infectious", "infections")
    return f"{note}. {doubt}" if is_inferred and (doubt := infections_doubt(result)) else note


def _key(result: Result, chart: Chart, display: Display, references: References) -> str:
    """What the marks in a chart mean."""
    parts = ["Bands: 90% intervals"]
    if result.baseline:
        parts += ["solid: what if", f"dashed: {'what happened' if result.fit else 'baseline'}"]
    if references.truth:
        parts.append("dotted: known truth")
    if dots := references.dots.get(chart.variable):
        assert result.scenario.observations
        parts.append(f"dots: {result.scenario.observations.source}")
        if _forecast_start(result.scenario):
            parts.append("open dots: not used in the fit")
        if any((table["least"] < table["most"]).any() for table in dots.values()):
            parts.append("bars: suppressed or incomplete counts")
    if result.fit and not chart.counts_people:
        parts.append(f"grey strips: {result.scenario.outcome} say little")
    return f"{'; '.join(parts)}. {abbreviations(display.groups)}".strip()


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
        lines += [trace | common for trace in others]
        top = max(top, highest)
    titles = [plain(name) for _, name in groups]
    layout = _layout(result, chart, display, titles, top or 1.0)
    if not display.panels:
        low, high = layout["yaxis"]["range"]
        last = np.maximum(result.bands[chart.variable][Q50, -1] * scales, 1e-9)
        heights = ((np.log10(last) if display.log else last) - low) / (high - low)
        ends = [(name, colours[name], heights[index]) for index, name in groups]
        layout["annotations"] += plots.end_labels(ends, 15 / (layout["height"] - 66))
    return {"data": bands + lines, "layout": layout}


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
    lines = [line]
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
        "height": 50 + 185 * rows if display.panels else max(_HEIGHT, 90 + 16 * len(titles)),
        "margin": {"l": 36, "r": 18 if display.panels else plots.END_MARGIN, "t": 24, "b": 42},
        "hovermode": "x unified",
        "dragmode": False,
        "showlegend": False,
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
        empty = _label("Choose a group under Options.", "", 0.5, "center")
        layout["annotations"].append(empty | {"y": 0.5})
    return layout


def _forecast_start(scenario: Scenario) -> date | None:
    return scenario.data_end if scenario.data_end < scenario.end else None


def _guides(result: Result, chart: Chart, suffix: str) -> list[Json]:
    """The shaded lockdown, the forecast's start, R = 1, and where R owes little to the reports."""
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
