"""How large the gaps are: rates, ratios, shares and excess deaths, at the end and over time."""

from datetime import date, timedelta

import numpy as np

from seirweb.report import plots, style
from seirweb.report.blocks import Figure, Json, Rows, Table
from seirweb.report.multipop.fit.verdict import infections_doubt
from seirweb.report.multipop.gaps.labelled_gaps import (
    Column,
    LabelledGaps,
    members_cell,
    signed_number,
)
from seirweb.report.multipop.gaps.plots import KEY, Mark, Series, by_group, ratio_axis
from seirweb.report.numbers import Show, long_date, number, percent, plain_cells, ratio, signed
from seirweb.studies.multipop.gaps.gaps import gap
from seirweb.studies.statistics import Q05, Q50, Q95, describe

_GROUPS_AT_FIRST = 3
_STANDARDISED = "Age-standardised by the direct method, to the whole region's eleven age bands."


def outcome_table(shown: LabelledGaps) -> Table:
    outcome, reference = shown.outcome, shown.reference_name
    columns = _rate_columns(shown, "outcomes") | {
        "Difference in the rate": shown.compared(gap(shown), signed_number),
        f"Excess {outcome}": shown.compared(shown.excess, signed),
    }
    each_age = " at each age" if shown.result.scenario.has_ages else ""
    note = (
        f"{_method(shown)} Excess {outcome} are those beyond what {reference} residents' rate"
        f"{each_age} would give. {shown.key('Medians with 90% intervals')}"
    )
    title = f"{outcome.title()} against {reference} residents {shown.by_the_end}"
    return Table(title, shown.note(note), shown.rows(shown.everyone, columns))


def infections_table(shown: LabelledGaps) -> Table:
    doubt = infections_doubt(shown.result) or "Detected or not."
    note = f"{doubt} {shown.key('Medians with 90% intervals')}"
    title = f"Infections against {shown.reference_name} residents {shown.by_the_end}"
    title, note = _of_infections(shown, title, note)
    rows = shown.rows(shown.everyone, _rate_columns(shown, "infections"))
    return Table(title, shown.note(note), rows)


def _of_infections(shown: LabelledGaps, title: str, note: str) -> tuple[str, str]:
    """The title and note of a comparison of infections, which may rest on the prior alone."""
    if shown.result.divides_gaps:
        return title, note
    return f"{title}, if the prior for severity is right", f"{shown.undivided} {note}"


def _rates(shown: LabelledGaps, measure: str) -> dict[str, np.ndarray]:
    rates = {"Crude": shown.burden.crude(measure)}
    if shown.result.scenario.has_ages:
        rates["Age-standardised"] = shown.burden.standardised(measure)
    return rates


def _rate_columns(shown: LabelledGaps, measure: str) -> dict[str, Column]:
    rates = _rates(shown, measure).items()
    return {f"{kind}, per 100,000": shown.column(rate, number) for kind, rate in rates} | {
        f"{kind} ratio": shown.compared(shown.ratios(rate), ratio) for kind, rate in rates
    }


def rates_figure(shown: LabelledGaps) -> Figure:
    rates = _rates(shown, "outcomes")
    series = [
        Series(kind, rate, "circle-open" if kind == "Crude" and len(rates) > 1 else "circle")
        for kind, rate in rates.items()
    ]
    title = f"{shown.words.one.title()} rates {shown.by_the_end}"
    if len(rates) > 1:
        title += ", crude and at equal ages"
    x = plots.axis(f"{shown.outcome.title()} per 100,000 residents", rangemode="tozero")
    return Figure(
        f"{shown.words.one}-rates",
        title,
        shown.note(_method(shown)),
        by_group(shown, shown.everyone, series, x),
        shown.rows(shown.everyone, {s.name: shown.column(s.values, number) for s in series}),
        shown.source(KEY),
    )


def shares_figure(shown: LabelledGaps) -> Figure:
    residents = (shown.burden.sizes / shown.burden.sizes.sum())[:, None]
    shares = {shown.outcome: shown.burden.share()}
    if shown.result.divides_gaps:
        shares["infections"] = shown.burden.share("infections")
    marks: tuple[Mark, ...] = ("circle", "circle-open")
    series = [Series("Residents", 100 * residents, "bar", style.translucent(style.MUTED, 0.3))]
    series += [
        Series(name.title(), 100 * share, mark)
        for (name, share), mark in zip(shares.items(), marks, strict=False)
    ]
    columns = {
        f"Share of {name}": shown.column(share, percent)
        for name, share in ({"residents": residents} | shares).items()
    }
    return Figure(
        "shares",
        f"Each group's share of {' and '.join(shares)}, against its share of residents",
        shown.note("Among the groups modelled, with no allowance for age."),
        by_group(shown, shown.everyone, series, plots.axis("Per cent", rangemode="tozero")),
        shown.rows(shown.everyone, columns),
        shown.source(KEY),
    )


def trend_figures(shown: LabelledGaps) -> list[Figure]:
    return [
        _trend(shown, measure, as_ratio=as_ratio)
        for measure in (shown.outcome, "infections")
        for as_ratio in (True, False)
    ]


def _method(shown: LabelledGaps) -> str:
    if not shown.result.scenario.has_ages:
        return "Every group has the same ages in this run, so nothing allows for age."
    if shown.result.fit and shown.result.fit.ages_from:
        return f"{_STANDARDISED} Ages at {shown.words.one} are fitted to reported ones."
    return f"{_STANDARDISED} Ages at {shown.words.one} come from the model, not from reports."


def _trend(shown: LabelledGaps, measure: str, *, as_ratio: bool) -> Figure:
    scenario, detail, reference = shown.result.scenario, shown.result.detail, shown.reference_name
    # A ratio to a fraction of one death means nothing.
    counts = shown.result.bands[shown.outcome][Q50, detail.days, shown.reference]
    first = min(int(np.searchsorted(counts, 1)), len(counts) - 2)
    dates = [scenario.start + timedelta(int(day)) for day in detail.days[first:]]
    rates = shown.rates_to_date(measure)[first:]
    rates = rates[..., np.isfinite(rates).all(axis=(0, 1))]
    values = shown.ratios(rates) if as_ratio else shown.differences(rates)
    what = measure.removesuffix("s")
    against = "as a multiple of" if as_ratio else "less"
    unit = None if as_ratio else f"{measure.capitalize()} per 100,000"
    marks = "Lines: model median; bands: 90% interval"
    marks += "; shaded: lockdown" if scenario.turns else ""
    title = f"{what.capitalize()} rate to date, {against} {reference} residents'"
    note = "Crude and cumulative, with no allowance for age."
    if measure == "infections":
        title, note = _of_infections(shown, title, note)
    return Figure(
        f"{what}-rate-{'ratio' if as_ratio else 'difference'}",
        title,
        shown.note(note),
        _fans(shown, dates, values, unit),
        _every_fourth_week(shown, dates, values, ratio if as_ratio else signed_number),
        shown.source(marks),
    )


def _fans(shown: LabelledGaps, dates: list[date], values: np.ndarray, unit: str | None) -> Json:
    """A fan chart of each group's values, (weeks, G, M). Without a unit, they are ratios."""
    scenario, bands = shown.result.scenario, describe(values.copy())[[Q05, Q50, Q95]]
    drawn = shown.by_size(shown.drawn(shown.others))
    visible = ([n for n in drawn if shown.is_steady(n)] or drawn)[:_GROUPS_AT_FIRST]
    traces = []
    for index in sorted(drawn):
        low, middle, high = bands[..., index]
        state = True if index in visible else "legendonly"
        colour = shown.colours[index]
        traces += plots.fan(dates, low, middle, high, shown.label(index), colour, visible=state)
    shapes = [plots.rule(y=0 if unit else 1)]
    if scenario.lockdown and scenario.reopening:
        shapes.append(plots.shade(scenario.lockdown, min(scenario.reopening, scenario.end)))
    x = plots.date_axis(range=[dates[0].isoformat(), dates[-1].isoformat()])
    ends = np.append(bands[..., visible], bands[1][:, drawn])
    y = plots.axis(unit) if unit else ratio_axis("Rate ratio (log scale)", ends)
    return plots.figure(traces, x, y, synthetic=scenario.synthetic, shapes=shapes, showlegend=True)


def _every_fourth_week(
    shown: LabelledGaps, dates: list[date], values: np.ndarray, show: Show
) -> Rows:
    rows = [plain_cells("Date") + [shown.name_cell(index) for index in shown.comparable]]
    for week in range((len(dates) - 1) % 4, len(dates), 4):
        cells = [members_cell(values[week, index], show) for index in shown.comparable]
        rows.append(plain_cells(long_date(dates[week])) + cells)
    return rows
