"""A fitted year's figures and tables."""

import numpy as np

from seirweb.report import bars, numbers, plots, style
from seirweb.report.blocks import Block, Figure, Json, Table
from seirweb.report.headlines import differs, median
from seirweb.report.network import charts, formatting
from seirweb.report.network.charts import BANDS, BARS, Curve
from seirweb.report.network.year import sentences
from seirweb.report.numbers import estimate_cell, people, plain_cells, rough_count, rough_percent
from seirweb.sources.county_counts import MEASURES
from seirweb.studies.network import cost, summary
from seirweb.studies.network.parameters import HIGH, LOW, NAMES
from seirweb.studies.network.scenario import Reopening
from seirweb.studies.network.year.result import YearResult
from seirweb.studies.statistics import Q50, describe, estimate

_WEEK = 7
_SHADED = "The stay-at-home order is shaded."


def the_year(result: YearResult) -> list[Block]:
    weekly = [_weekly(result, name) for name in sentences.fitted_measures(result)]
    if not result.baseline:
        return [_regained(result), *weekly]
    gap = [] if sentences.hardest_hit(result) is None else [_gaps(result)]
    return [*gap, *weekly, _regained(result), _changes(result)]


def the_fit(result: YearResult) -> list[Block]:
    happened = result.baseline or result
    totals = [_so_far(happened, name) for name in sentences.fitted_measures(result)]
    return [*totals, _parameters(result)]


def _curves(now: np.ndarray, before: np.ndarray | None) -> list[Curve]:
    if before is None:
        return [Curve("Model", style.INK, describe(now))]
    return [
        Curve("What happened", style.INK, describe(before)),
        Curve("What if", style.WHAT_IF, describe(now)),
    ]


def _regained(result: YearResult) -> Figure:
    scenario, before = result.scenario, result.baseline
    curves = _curves(result.regained.T.copy(), before.regained.T.copy() if before else None)
    assumed = Reopening().work
    plot, rows = charts.over_time(scenario, curves, "", show=numbers.percent, tickformat=".0%")
    title = f"About {rough_percent(median(result.mean_regained))} of the lost contact came back"
    if before:
        title = "The contact regained, as it happened and in the what-if"
    elif scenario.public_counts and not scenario.observations:
        label = "Assumed in May 2020"
        at = plots.line_label(
            label, scenario.end, assumed, style.MUTED, above=False, to_right=False
        )
        plot["layout"]["shapes"].append(plots.rule(y=assumed, dash="dash"))
        plot["layout"]["annotations"].append(at)
        plot["layout"]["yaxis"]["range"] = [0, 1.1 * max(assumed, result.regained.max())]
    note = f"Share of the work and casual contact lost under the order. {_SHADED}"
    return Figure("regained", title, note, plot, rows, _source(result), leads=not before)


def _weekly(result: YearResult, name: str) -> Figure:
    def weekly(each: YearResult) -> np.ndarray:
        totals = np.pad(each.values[name][..., -1], ((_WEEK, 0), (0, 0)))
        return totals[_WEEK:] - totals[:-_WEEK]

    before = result.baseline
    curves = _curves(weekly(result), weekly(before) if before else None)
    what = formatting.MEASURES[name].lower()
    middle = curves[-1].band[Q50]
    title = f"The model's {what} are highest in {result.scenario.date_of(int(middle.argmax())):%B}"
    if before:
        title = f"Weekly {what} would end much as they did"
        if differs(weekly(result)[-1] - weekly(before)[-1], rough_count):
            was, now = (rough_count(curve.band[Q50, -1]) for curve in curves)
            title = f"Weekly {what} would end at {now}, not {was}"
    dots = [] if before else _weekly_reports(result, name)
    return Figure(
        f"weekly-{name}",
        title,
        f"{what.capitalize()} a week, as reported. {_SHADED}",
        *charts.over_time(result.scenario, curves, "", dots),
        _source(result) + (" Dots: reports." if dots else ""),
        in_briefing=name != "deaths",
        leads=bool(before) and name == "admissions" and sentences.hardest_hit(result) is None,
    )


def _weekly_reports(result: YearResult, name: str) -> list[Json]:
    scenario, at = result.scenario, MEASURES.index(name)
    known = {
        scenario.day(day): row[at]
        for day, row in cost.reported(scenario).items()
        if row[at] is not None and scenario.start <= day <= scenario.end
    }
    if not known:
        return []
    ends = np.arange(max(known), min(known) - 1, -_WEEK)[::-1]
    new = np.diff(np.interp(ends, list(known), np.array(list(known.values()), dtype=float)))
    counts = {
        scenario.date_of(day): max(count, 0) for day, count in zip(ends[1:], new, strict=True)
    }
    return charts.dots(scenario, counts)


def _so_far(result: YearResult, name: str) -> Figure:
    curve = Curve("Model", style.INK, result.bands[name][..., -1])
    dots = charts.reported_dots(result.scenario, MEASURES.index(name))
    return Figure(
        f"fit-{name}",
        f"{formatting.MEASURES[name]} so far: model and reports",
        _SHADED + ("" if dots else " Download the public data to see the reported counts."),
        *charts.over_time(result.scenario, [curve], "", dots),
        _source(result),
    )


def _gaps(result: YearResult) -> Figure:
    names, ratios = result.ensemble.names, sentences.case_ratios(result)
    reference, colours = names[summary.reference_group(result.ensemble)], style.colours(names)
    order = sorted(range(len(names)), key=lambda g: -median(ratios[g]))
    plot, rows = bars.estimates(
        [names[g] for g in order],
        {"Rate ratio": [estimate(ratios[g]) for g in order]},
        [[colours[names[g]] for g in order]],
        plots.axis(ticksuffix="×"),
        numbers.times,
        synthetic=result.scenario.synthetic,
        shapes=[plots.rule(x=1)],
    )
    title, note = "A gap opens between groups", f"Cases per resident ÷ {reference}, in the what-if"
    return Figure(
        "gaps", title, note, plot, rows, formatting.source(result.scenario, BARS), leads=True
    )


def _changes(result: YearResult) -> Table:
    measures = sentences.fitted_measures(result)
    rows = [plain_cells("Group", *(formatting.MEASURES[name] for name in measures))] + [
        [
            (group, ""),
            *(estimate_cell(estimate(result.change(m)[g]), numbers.signed) for m in measures),
        ]
        for g, group in enumerate(result.names)
    ]
    note = "Medians and 90% intervals of each run less the same run as it happened."
    return Table("The change, by group", note, rows, in_briefing=True)


def _parameters(result: YearResult) -> Table:
    fit, scenario = result.ensemble, result.scenario
    lost = fit.lost_transmission
    shown = {
        "Scale on the daily risk": (scenario.disease.hazard_scale * fit.hazard, numbers.ratio),
        "Factor on the first cases": (fit.first_cases, numbers.ratio),
        "Work's share of the contact lost": (lost[:, 0] / lost.sum(axis=1), numbers.percent),
        "Infected by the last day": (result.total("infections")[-1], people),
    }
    for name in sentences.fitted_measures(result):
        for period, rates in zip(
            ("spring", "later"), fit.rates[..., MEASURES.index(name)].T, strict=True
        ):
            label = f"{formatting.MEASURES[name]} reported ÷ modelled, {period}"
            shown[label] = (rates, numbers.ratio)
    rows = [plain_cells("Quantity", "Fitted", "Range allowed")]
    rows += [
        [(label, ""), estimate_cell(estimate(x), show), ("", "")]
        for label, (x, show) in shown.items()
    ]
    for name, values, low, high in zip(NAMES, fit.parameters.T, LOW, HIGH, strict=True):
        found = estimate_cell(estimate(values), "{:.3g}".format)
        rows.append([(formatting.PARAMETERS[name], ""), found, (f"{low:g} to {high:g}", "")])
    return Table("What calibration found", "Medians and 90% intervals.", rows)


def _source(result: YearResult) -> str:
    return formatting.source(result.scenario, BANDS)
