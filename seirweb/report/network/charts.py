"""The two shapes that most of the network study's figures take, each with its table."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any, NamedTuple

import numpy as np

from seirweb.report import numbers, plots, style
from seirweb.report.blocks import Json, Rows
from seirweb.studies.network import cost
from seirweb.studies.network.scenario import Scenario
from seirweb.studies.statistics import Q05, Q50, Q95

BANDS = "Lines: median; bands: 90% interval"
BARS = "Bars: median; lines: 90% interval"
# For what is not a group, and so must not take a group's colour.
SHADES = ("#8c6d31", style.INK, "#7b5ea7")
MORE_SHADES = ("#2a7f86", "#b0413e")


_SHORT = 13  # characters in a name that fits at its line's end


class Curve(NamedTuple):
    name: str
    colour: str
    band: np.ndarray  # (STATISTICS, days)


def over_time(
    scenario: Scenario,
    curves: Sequence[Curve],
    unit: str,
    extra: Sequence[Json] = (),
    show: numbers.Show = numbers.people,
    **y: Any,
) -> tuple[Json, Rows]:
    dates = scenario.dates(curves[0].band.shape[1])
    traces = [
        trace
        for name, colour, band in curves
        for trace in plots.fan(dates, band[Q05], band[Q50], band[Q95], name, colour)
    ]
    rows = [numbers.plain_cells("Date", *(curve.name for curve in curves))] + [
        [
            (str(dates[day]), ""),
            *(numbers.cell(b[Q05, day], b[Q50, day], b[Q95, day], show) for *_, b in curves),
        ]
        for day in weekly(len(dates))
    ]
    plot = timeline(scenario, [*traces, *extra], dates, plots.axis(unit, **y))
    layout = plot["layout"]
    layout.setdefault("annotations", [])
    if len(curves) == 1:
        layout["showlegend"] = any(trace.get("mode") == "lines" for trace in extra)
    elif "type" not in y and not extra and all(len(curve.name) <= _SHORT for curve in curves):
        top = 1.05 * max(*(curve.band[Q95].max() for curve in curves), 1e-9)
        ends = [(name, colour, band[Q50, -1] / top) for name, colour, band in curves]
        layout["annotations"] += plots.end_labels(ends, gap=0.07, width=_SHORT)
        layout["yaxis"]["range"] = [0, top]
        layout |= {"showlegend": False, "margin": layout["margin"] | {"r": plots.END_MARGIN + 16}}
    return plot, rows


def timeline(scenario: Scenario, traces: Sequence[Json], dates: Sequence[date], y: Json) -> Json:
    """A figure over dates, with the stay-at-home order shaded."""
    return plots.figure(
        traces,
        plots.date_axis(
            range=[str(dates[0]), str(dates[-1])],
            tickformat="%b\n%Y" if len(dates) > 150 else "%-d %b\n%Y",
        ),
        {"rangemode": "tozero"} | y,
        synthetic=scenario.synthetic,
        shapes=[plots.shade(scenario.closures.stay_home, scenario.reopening.start)],
        showlegend=True,
    )


def weekly(days: int) -> list[int]:
    return sorted({*range(0, days, 7), days - 1})


def reported_dots(scenario: Scenario, measure: int) -> list[Json]:
    counts = cost.reported(scenario).items()
    known = {
        day: row[measure] for day, row in counts if row[measure] is not None and day <= scenario.end
    }
    return dots(scenario, known)


def dots(scenario: Scenario, known: Mapping[date, Any]) -> list[Json]:
    """Reported counts as dots: filled if they were fitted, and hollow if not."""
    until = scenario.fitted_until if scenario.is_fitted else date.min
    traces = []
    for name, symbol, days in (
        ("Reported", "circle", [day for day in known if day <= until]),
        ("Reported, not fitted", "circle-open", [day for day in known if day > until]),
    ):
        if days:
            marker = {"color": style.MUTED, "size": 4.5, "symbol": symbol}
            values = np.array([known[day] for day in days])
            traces.append(plots.dots(days, values, name, style.MUTED) | {"marker": marker})
    return traces
