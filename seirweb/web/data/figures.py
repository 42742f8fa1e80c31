"""The preview's figures and tables: the files as read, before anything is fitted."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd

from seirweb.measures import MEASURES
from seirweb.models.multipop.ages import AGE_BANDS
from seirweb.report import plots, style
from seirweb.report.blocks import Figure, Json, Table
from seirweb.report.numbers import long_date, plain_cells
from seirweb.sources.respnet import Season
from seirweb.sources.uploads.cells import Count, bounds
from seirweb.sources.uploads.counts import Counts, Series
from seirweb.sources.uploads.deaths_by_age import AgeCounts
from seirweb.sources.uploads.labels import TOTAL
from seirweb.sources.uploads.priors import Curve
from seirweb.studies.base import ALL
from seirweb.studies.multipop.evidence.likelihood import fitted_measures
from seirweb.studies.multipop.scenario import Scenario
from seirweb.studies.multipop.uploads.reports import repaired

_KINDS = {"cumulative": "running total", "new": "new in each report", "current": "on the day"}


def counts_figure(counts: Counts, measure: str, scenario: Scenario | None) -> Figure:
    series = counts.measures[measure]
    names = series.groups or list(series.counts)
    # The fit's groups come first, so that each has the colour that it will have there.
    colours = style.colours(list(dict.fromkeys([*(scenario.names if scenario else ()), *names])))
    fitted = _as_fitted(series, measure, scenario)
    mended = repaired(fitted)[0] if fitted.groups and fitted.dates else pd.DataFrame()
    traces = []
    for name in names:
        traces += _group_traces(series, name, colours[name])
        if series.kind == "cumulative" and name in mended:
            traces += _repair_marks(fitted, name, mended[name].to_numpy())
    shapes = []
    if scenario and scenario.lockdown and scenario.reopening:
        shapes = [plots.shade(scenario.lockdown, min(scenario.reopening, series.dates[-1]))]
    marks = ["Dots are reports; a missing one has no dot."]
    if any("error_y" in trace for trace in traces):
        marks.append("Bars span suppressed counts.")
    if any(trace["name"] == "Repaired" for trace in traces):
        marks.append("Crosses are repaired before a fit.")
    if shapes:
        marks.append("The lockdown is shaded.")
    unit = f"Per {series.per:,} people" if series.per else "People"
    y = plots.axis(f"{unit}, {_KINDS[series.kind]}", rangemode="tozero")
    plot = plots.figure(
        traces, _dates_axis(series), y, synthetic=counts.synthetic, shapes=shapes, height=360
    )
    rows = [
        plain_cells(str(day), *(shown(series.counts[name][row]) for name in series.counts))
        for row, day in enumerate(series.dates)
    ]
    return Figure(
        key=f"read-{measure}",
        title=f"{MEASURES[measure].label} as read, {_KINDS[series.kind]}",
        note="",
        plot=plot,
        table=[plain_cells("Date", *series.counts), *rows],
        source=" ".join(marks),
        credit=counts.source,
    )


def curve_figure(curve: Curve) -> Figure:
    days = [curve.start + timedelta(days=day) for day in range(len(curve.values))]
    trace = plots.line(days, curve.values, "Prior", style.INK, showlegend=False)
    y = plots.axis("People infected by each case", rangemode="tozero")
    rows = [plain_cells(str(day), f"{v:.2f}") for day, v in zip(days, curve.values, strict=True)]
    return Figure(
        key="read-rt",
        title="The prior for the reproduction number, Rₜ",
        note="",
        plot=plots.figure([trace], plots.date_axis(), y, shapes=[plots.rule(y=1)]),
        table=[plain_cells("Date", "Rₜ"), *rows],
        source="Each group's curve is estimated around this one.",
        credit=curve.source,
    )


def ages_table(scenario: Scenario) -> Table:
    rows = [
        plain_cells(group.name, *(f"{people:,.0f}" for people in group.population))
        for group in scenario.groups
    ]
    note = "Synthetic data." if scenario.synthetic else ""
    return Table("People in the model's age bands", note, [plain_cells("Group", *AGE_BANDS), *rows])


def deaths_by_age_table(read: AgeCounts) -> Table:
    names = [ALL if name == TOTAL else name for name in read.counts]
    rows = [
        plain_cells(band, *map(shown, counts))
        for band, *counts in zip(read.bands, *read.counts.values(), strict=True)
    ]
    until = f"Up to {long_date(read.until)}. " if read.until else ""
    note = f"{until}Source: {read.source}."
    return Table("Deaths by age as read", note, [plain_cells("Age", *names), *rows])


def shown(count: Count) -> str:
    if count is None:
        return "not reported"
    least, most = bounds(count)
    return f"{least:,.10g}" if least == most else f"{least:,.10g} to {most:,.10g}"


def _as_fitted(series: Series, measure: str, scenario: Scenario | None) -> Series:
    """The groups and dates of a series that a fit would use. Only these are repaired."""
    if scenario is None:
        return series if measure == "deaths" else replace(series, counts={})
    names = (*scenario.names, TOTAL) if measure in fitted_measures(scenario) else ()
    counts = {name: cells for name, cells in series.counts.items() if name in names}
    return replace(series, counts=counts).between(date.min, scenario.data_end)


def _dates_axis(series: Series) -> Json:
    if (series.dates[-1] - series.dates[0]).days > 150:
        return plots.date_axis()
    margin = timedelta(days=3)
    span = [str(series.dates[0] - margin), str(series.dates[-1] + margin)]
    return plots.date_axis(tickformat="%-d %b\n%Y", range=span, nticks=6)


def _group_traces(series: Series, name: str, colour: str) -> list[Json]:
    cells = series.counts[name]
    exact = [cell if isinstance(cell, float) else np.nan for cell in cells]
    look = {"mode": "lines+markers", "line": {"color": colour, "width": 1}}
    hover = {"hovertemplate": "%{y:,.10~r}"}
    traces = [plots.dots(series.dates, exact, name, colour) | look | hover]
    if len(cells) > 150:
        traces[0]["marker"] = {"color": colour, "size": 3}
    hidden = {day: c for day, c in zip(series.dates, cells, strict=True) if isinstance(c, tuple)}
    if hidden:
        least, most = np.transpose(list(hidden.values()))
        middle = (least + most) / 2
        ranges = {
            "marker": {"color": colour, "size": 6, "symbol": "circle-open"},
            "error_y": plots.whiskers(least, middle, most, style.translucent(colour, 0.55)),
            "text": [shown(cell) for cell in hidden.values()],
            "hovertemplate": "%{text} (suppressed)",
        }
        traces.append(plots.dots(list(hidden), middle, name, colour, showlegend=False) | ranges)
    return traces


def _repair_marks(series: Series, name: str, mended: np.ndarray) -> list[Json]:
    changed = {
        day: cell
        for day, cell, kept in zip(series.dates, series.counts[name], mended, strict=True)
        if isinstance(cell, float) and cell != kept
    }
    if not changed:
        return []
    cross = {"marker": {"symbol": "x-thin-open", "size": 9, "color": style.INK}}
    quiet = {"showlegend": False, "hoverinfo": "skip", "hovertemplate": None}
    trace = plots.dots(list(changed), list(changed.values()), "Repaired", style.INK)
    return [trace | cross | quiet | {"legendgroup": plots.plain(name)}]


def rates_figure(season: Season, source: str) -> Figure:
    rates, colours = season.by_race, style.colours(list(season.by_race.columns))
    traces = [plots.line(rates.index, rates[name], name, colours[name]) for name in rates.columns]
    rows = [plain_cells(str(day), *map("{:g}".format, week)) for day, week in rates.iterrows()]
    return Figure(
        "rates",
        "Admissions a week, per 100,000 residents",
        "As the file gives them, with no allowance for age.",
        plots.figure(traces, plots.date_axis(), plots.axis(rangemode="tozero")),
        [plain_cells("Week to", *rates.columns), *rows],
        source="",
        credit=source,
        wide=True,
    )
