"""An experiment's figures."""

from dataclasses import dataclass
from datetime import timedelta
from typing import Any

import numpy as np

from seirweb.report import numbers, plots, style
from seirweb.report.blocks import Figure, Json
from seirweb.report.experiments import sentences, tables
from seirweb.report.glossary import abbreviations
from seirweb.report.multipop.words import residents
from seirweb.studies.experiments.outcome import UNSEEN_DAYS, VARIABLES, Outcome
from seirweb.studies.experiments.result import ExperimentResult
from seirweb.studies.statistics import Q05, Q50, Q95, stacked

_RATIO_TICKS = [0.01, 0.03, 0.1, 0.25, 0.5, 0.75, 1, 1.5, 2, 4, 10, 30, 100]
_MARKS = "Medians and 90% intervals."
_ROOM = {"margin": {"l": 56, "r": 18, "t": 24, "b": 72}}  # for an axis title above the legend


@dataclass(frozen=True)
class _Look:
    title: str
    unit: str
    show: numbers.Show
    axis: Json
    rule: float | None = None


_RATIO_AXIS = {"type": "log", "tickvals": _RATIO_TICKS, "tickformat": "~g"}
_LOOKS = {
    "death_rate_ratio": _Look(
        "Death rate relative to {reference} residents",
        "Times the {reference} rate, not allowing for age (log scale)",
        numbers.ratio,
        _RATIO_AXIS,
        1,
    ),
    "infection_rate_ratio": _Look(
        "Infection rate relative to {reference} residents",
        "Times the {reference} rate (log scale)",
        numbers.ratio,
        _RATIO_AXIS,
        1,
    ),
    "infections": _Look(
        "People infected by the last day",
        "People (log scale)",
        numbers.people,
        {"type": "log", "tickformat": "~s", "dtick": 1},
    ),
    "cfr": _Look(
        "Fatality (CFR) after calibration",
        "Deaths per infection, at the region's ages",
        tables.cfr,
        {"tickformat": ".1~%", "rangemode": "tozero"},
    ),
    "mean_rt": _Look(
        "Average transmission, Rₜ(n), from the lockdown on",
        "Rₜ(n)",
        numbers.number,
        {"rangemode": "tozero"},
        1,
    ),
}


def measure_by_fit(result: ExperimentResult, measure: str, **more: Any) -> list[Figure]:
    """A measure for each group with enough deaths: against mixing, or in a row for each prior."""
    look, first = _LOOKS[measure], next(iter(result.fits.values()))
    groups = sentences.compared_groups(result)
    if not measure.endswith("_ratio"):
        groups = [first.reference, *groups]
    if not groups:
        return []
    title, unit = (text.format(reference=first.reference) for text in (look.title, look.unit))
    axis = plots.axis(plots.plain(unit), **look.axis)
    if result.scenario.kind == "mixing":
        plot, title = _along_mixing(result, measure, groups, axis), f"{title}, against mixing"
    else:
        plot = _in_rows(result, result.fits, measure, groups, axis)
        title = f"{title}, under each prior"
    shown = tables.by_group(result, measure, look.show, tables.all_groups(result))
    note = "Unstable groups are only in the table."
    return [Figure(measure, title, note, plot, shown, _source(result, _MARKS), **more)]


def gap_by_state(result: ExperimentResult, measure: str, group: str, **more: Any) -> Figure:
    steady = {label: fit for label, fit in result.fits.items() if sentences.has_gap(fit, group)}
    order = sorted(steady, key=lambda label: -steady[label].estimate(measure, group)["q50"])
    reference, look = steady[order[0]].reference, _LOOKS[measure]
    axis = plots.axis(look.unit.format(reference=reference), **look.axis)
    return Figure(
        f"{measure}-{group.lower()}",
        f"{residents(group)}: {look.title.format(reference=reference)}, by state",
        "States where both groups' estimates are sound.",
        _in_rows(result, {label: steady[label] for label in order}, measure, [group], axis),
        tables.by_group(result, measure, look.show, [group]),
        _source(result, _MARKS),
        **more,
    )


def misfit(result: ExperimentResult, **more: Any) -> Figure:
    kind, fits = result.scenario.kind, [fit.facts for fit in result.fits.values()]
    if kind == "states" or not sentences.misfits_compare(result):
        title, values = "Cumulative error", [facts.cumulative_error for facts in fits]
        axis = plots.axis("Share of reported deaths", tickformat=".1~%", rangemode="tozero")
    else:
        title, values = "Misfit (χ²)", [facts.chi_squared for facts in fits]
        scale = {"type": "log"} if max(values) > 10 * min(values) else {"rangemode": "tozero"}
        axis = plots.axis("χ² per observation", **scale)
    layout: Json = {"synthetic": result.scenario.synthetic, "showlegend": False}
    if kind == "mixing":
        trace = plots.line(_levels(result), values, title, style.INK, mode="lines+markers")
        plot = plots.figure([trace], _mixing_axis(), axis, **layout)
    else:
        order = np.argsort(values)[::-1] if kind == "states" else np.arange(len(values))
        labels = [list(result.fits)[index] for index in order]
        trace = _row_dots(np.take(values, order), np.arange(len(labels)), labels, title, style.INK)
        plot = plots.figure([trace], axis, _row_axis(labels), **_row_layout(labels, 1), **layout)
    where = {"mixing": "against mixing", "priors": "under each prior", "states": "by state"}[kind]
    return Figure(
        "misfit",
        f"{title} of the fit to deaths, {where}",
        "Lower is closer to the reported deaths.",
        plot,
        tables.quality(result),
        _source(result, "One calibration a dot."),
        **more,
    )


def rt_curves(result: ExperimentResult) -> list[Figure]:
    """A figure of R_t(n) for each fit, all on one scale."""
    bands = {label: fit.bands[VARIABLES.index("rt")] for label, fit in result.fits.items()}
    top = 1.1 * max(float(band[Q50].max()) for band in bands.values())
    figures = []
    for index, (label, fit) in enumerate(result.fits.items()):
        dates, band, colours = fit.facts.dates, bands[label], style.colours(fit.names)
        steady = [name for name in fit.names if sentences.is_steady(fit, name)] or fit.names
        traces = []
        for name in steady:
            low, middle, high = band[[Q05, Q50, Q95], :, fit.names.index(name)]
            traces += plots.fan(dates, low, middle, high, name, colours[name])
        shapes = [plots.rule(y=1), plots.rule(x=dates[-1] - timedelta(UNSEEN_DAYS), dash="dot")]
        shapes += [plots.shade(*fit.facts.interventions)] if fit.facts.interventions else []
        plot = plots.figure(
            traces,
            plots.date_axis(range=[str(dates[0]), str(dates[-1])]),
            plots.axis("Rₜ(n)", range=[0, top]),
            synthetic=result.scenario.synthetic,
            shapes=shapes,
        )
        table = tables.rt_by_date(fit)
        marks = "Medians and 90% bands. Shaded: lockdown. Past the dotted line deaths say little."
        title = f"Transmission, Rₜ(n), {sentences.under(result, label)}"
        figures.append(Figure(f"rt-{index + 1}", title, "", plot, table, _source(result, marks)))
    return figures


def _along_mixing(result: ExperimentResult, measure: str, groups: list[str], axis: Json) -> Json:
    colours, traces = style.colours(tables.all_groups(result)), []
    for name in groups:
        low, middle, high = stacked(fit.estimate(measure, name) for fit in result.fits.values())
        *band, line = plots.fan(_levels(result), low, middle, high, name, colours[name])
        traces += [*band, line | {"mode": "lines+markers"}]
    rule = _LOOKS[measure].rule
    shapes = [plots.rule(y=rule)] if rule else []
    synthetic = result.scenario.synthetic
    return plots.figure(traces, _mixing_axis(), axis, synthetic=synthetic, shapes=shapes, **_ROOM)


def _in_rows(
    result: ExperimentResult, fits: dict[str, Outcome], measure: str, groups: list[str], axis: Json
) -> Json:
    colours, labels, traces = style.colours(tables.all_groups(result)), list(fits), []
    show = _LOOKS[measure].show
    for position, name in enumerate(groups):
        rows = [row for row, fit in enumerate(fits.values()) if name in fit.names]
        estimates = [fits[labels[row]].estimate(measure, name) for row in rows]
        low, middle, high = stacked(estimates)
        offset = 0.7 * ((position + 0.5) / len(groups) - 0.5)
        cells = [numbers.estimate_cell(found, show) for found in estimates]
        texts = [f"{labels[row]}: {v} ({span})" for row, (v, span) in zip(rows, cells, strict=True)]
        trace = _row_dots(middle, np.add(rows, offset), texts, name, colours[name])
        traces.append(trace | {"error_x": plots.whiskers(low, middle, high, colours[name])})
    rule = _LOOKS[measure].rule
    return plots.figure(
        traces,
        axis,
        _row_axis(labels),
        synthetic=result.scenario.synthetic,
        shapes=[plots.rule(x=rule)] if rule else [],
        showlegend=len(groups) > 1 or result.scenario.kind != "states",
        **_row_layout(labels, len(groups)),
    )


def _row_dots(x: np.ndarray, y: np.ndarray, texts: list[str], name: str, colour: str) -> Json:
    hover = {"text": [plots.plain(text) for text in texts], "hovertemplate": "%{text}"}
    return plots.dots(x, y, name, colour, **hover)


def _row_axis(labels: list[str]) -> Json:
    rows = list(range(len(labels)))
    between = {"tickvals": [row + 0.5 for row in rows[:-1]], "gridcolor": style.GRID}
    names = [plots.plain(label).replace(": ", ":<br>", 1) for label in labels]
    ticks: Json = {"tickvals": rows, "ticktext": names, "range": [len(labels) - 0.5, -0.5]}
    return plots.axis(**ticks, showgrid=False, minor=between | {"showgrid": True})


def _row_layout(labels: list[str], groups: int) -> Json:
    tall = 36 if any(": " in label for label in labels) else 19
    return {"hovermode": "closest", "height": 120 + len(labels) * max(tall, 11 * groups)} | _ROOM


def _levels(result: ExperimentResult) -> list[float]:
    return [float(label) for label in result.fits]


def _mixing_axis() -> Json:
    title = "Mixing between groups, R^C (log scale)"
    return plots.axis(
        title, type="log", dtick=1, tickformat="", exponentformat="power", minexponent=2
    )


def _source(result: ExperimentResult, marks: str) -> str:
    facts = next(iter(result.fits.values())).facts
    place = "" if result.scenario.kind == "states" else f"{facts.name}. "
    key = abbreviations(tables.all_groups(result))
    return f"{place}{marks} Reports fitted: {facts.source}. {key}".strip()
