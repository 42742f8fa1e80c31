"""One group's weekly counts: the fit, the projection and what was reported."""

from datetime import date

import numpy as np

from seirweb.report import plots, style
from seirweb.report.blocks import Cell, Figure, Json, Rows
from seirweb.report.numbers import cell, long_date, people, plain_cells, rough_count
from seirweb.report.projection import sentences
from seirweb.studies.base import ALL
from seirweb.studies.projection import scoring
from seirweb.studies.projection.result import Result
from seirweb.studies.projection.series import MEASURES
from seirweb.studies.statistics import Q05, Q25, Q50, Q75, Q95

HAPPENED = "#a3172d"
_TITLES = {"deaths": "Weekly deaths", "cases": "Weekly cases", "infections": "Weekly infections"}


def figure(result: Result, before: Result | None, variable: str, name: str) -> Figure:
    scenario, weeks = result.scenario, result.weeks
    band, colour = _band(result, variable, name), style.colours(scenario.names)[name]
    observed, hidden = _observed(result, variable, name)
    traces = _fan(weeks, band, colour)
    if before and name in before.names:
        earlier = _band(before, variable, name)[Q50]
        traces.append(plots.line(before.weeks, earlier, "Before your changes", style.MUTED, "dash"))
    traces += _dots(result, observed, hidden)
    who = "all groups" if name == ALL else f"{name} residents"
    lower_bound = variable == "deaths" and name in sentences.suppressed_groups(result)
    drawn_synthetic = scenario.observed and scenario.observed.synthetic
    plot = plots.figure(
        traces,
        plots.date_axis(),
        plots.axis(rangemode="tozero"),
        synthetic=sentences.is_synthetic(scenario) or bool(drawn_synthetic),
        shapes=[plots.rule(x=scenario.cutoff, dash="dot")],
        margin={"l": 56, "r": 18, "t": 24, "b": 64},
        height=330,
    )
    return Figure(
        key=f"weekly-{variable}-{result.names.index(name)}",
        title=_peak(result, variable) if name == ALL else f"{_TITLES[variable]}, {who}",
        note=f"{variable.capitalize()} a week, {who}. The projection starts at the dotted line."
        + (" A lower bound: many counts were suppressed." if lower_bound else ""),
        plot=plot,
        table=_table(result, band, observed, hidden),
        source=f"Line: median. Bands: 50% and 90% intervals. {_source(result)}",
        in_briefing=name == ALL and variable in MEASURES,
    )


def _peak(result: Result, variable: str) -> str:
    weeks = result.scenario.projected_weeks
    middle = _band(result, variable, ALL)[Q50, -len(weeks) :]
    top = int(middle.argmax())
    if top in (0, len(weeks) - 1):
        return f"{_TITLES[variable]} are projected to {'keep rising' if top else 'fall'}"
    peak = f"{rough_count(middle[top])} in {weeks[top]:%B}"
    return f"{_TITLES[variable]} are projected to peak near {peak}"


def _source(result: Result) -> str:
    later = result.scenario.observed
    return f"Later counts: {later.source}." if later else ""


def _band(result: Result, variable: str, name: str) -> np.ndarray:
    return result.bands[f"weekly_{variable}"][..., result.names.index(name)]


def _observed(result: Result, variable: str, name: str) -> tuple[np.ndarray, np.ndarray]:
    """Each week's count, and whether it is made of suppressed counts alone."""
    scenario, weeks = result.scenario, result.weeks
    if variable not in MEASURES:
        return np.full(len(weeks), np.nan), np.zeros(len(weeks), dtype=bool)
    at = (MEASURES.index(variable), slice(None), result.names.index(name))
    counts = scoring.observed_in(scenario, weeks)[at]
    return counts, (counts > 0) & (scoring.observed_in(scenario, weeks, published=True)[at] == 0)


def _fan(weeks: list[date], band: np.ndarray, colour: str) -> list[Json]:
    """The median in its 90% and 50% intervals."""
    outer = plots.band(weeks, band[Q05], band[Q95], "90% interval", colour, 0.12)
    inner = plots.band(weeks, band[Q25], band[Q75], "50% interval", colour, 0.22)
    median = plots.fan(weeks, band[Q05], band[Q50], band[Q95], "Model", colour)[-1]
    return [*outer, *inner, median]


def _dots(result: Result, observed: np.ndarray, hidden: np.ndarray) -> list[Json]:
    weeks = np.array(result.weeks)
    later = weeks > result.scenario.cutoff
    kinds = {
        "Reported (fitted)": (~later & ~hidden, {"color": style.INK}),
        "What happened (not fitted)": (later & ~hidden, {"color": HAPPENED, "symbol": "diamond"}),
        "Suppressed (at least)": (hidden, {"color": style.INK, "symbol": "triangle-up-open"}),
    }
    traces = []
    for label, (rows, marker) in kinds.items():
        if (shown := rows & np.isfinite(observed)).any():
            dots = plots.dots(weeks[shown], observed[shown], label, style.INK)
            traces.append(dots | {"marker": dots["marker"] | marker | {"size": 7}})
    return traces


def _table(result: Result, band: np.ndarray, observed: np.ndarray, hidden: np.ndarray) -> Rows:
    def reported(week: int) -> Cell:
        if np.isnan(observed[week]):
            return "", "not available"
        return f"{observed[week]:,.0f}", "suppressed; at least" if hidden[week] else ""

    rows = [plain_cells("Week ending", "Model", "Reported")]
    for week, day in enumerate(result.weeks):
        low, middle, high = band[[Q05, Q50, Q95], week]
        when = (long_date(day), "projected" if day > result.scenario.cutoff else "")
        rows.append([when, cell(low, middle, high, people), reported(week)])
    return rows
