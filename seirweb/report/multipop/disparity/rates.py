"""How large the gaps are: rates, ratios, shares and excess deaths, at the end and over time."""

from datetime import date, timedelta

import numpy as np

from seirweb.report import plots, style
from seirweb.report.blocks import Figure, Json, Rows, Table
from seirweb.report.multipop.disparity.labelled_gaps import (
    LabelledGaps,
    members_cell,
    signed_number,
)
from seirweb.report.multipop.disparity.plots import KEY, Series, by_group, ratio_axis
from seirweb.report.numbers import Show, long_date, number, percent, plain_cells, ratio, signed
from seirweb.studies.statistics import Q05, Q50, Q95, describe

_GROUPS_AT_FIRST = 3
_STANDARDISED = "Age-standardised by the direct method, to the whole region's eleven age bands."


def deaths_table(shown: LabelledGaps) -> Table:
    crude, standardised = shown.burden.crude("deaths"), shown.burden.standardised("deaths")
    reference = shown.reference_name
    columns = {
        "Crude, per 100,000": shown.column(crude, number),
        "Age-standardised, per 100,000": shown.column(standardised, number),
        "Crude ratio": shown.compared(shown.ratios(crude), ratio),
        "Age-standardised ratio": shown.compared(shown.ratios(standardised), ratio),
        "Age-standardised difference": shown.compared(
            shown.differences(standardised), signed_number
        ),
        "Excess deaths": shown.compared(shown.excess_deaths, signed),
    }
    note = (
        f"{_method(shown)} Excess deaths are those beyond what {reference} residents' rate at each "
        f"age would give. {shown.key('Medians with 90% intervals')}"
    )
    title = f"Deaths against {reference} residents {shown.by_the_end}"
    return Table(title, shown.note(note), shown.rows(shown.everyone, columns), in_briefing=True)


def infections_table(shown: LabelledGaps) -> Table:
    crude, standardised = shown.burden.crude("infections"), shown.burden.standardised("infections")
    columns = {
        "Crude, per 100,000": shown.column(crude, number),
        "Age-standardised, per 100,000": shown.column(standardised, number),
        "Crude ratio": shown.compared(shown.ratios(crude), ratio),
        "Age-standardised ratio": shown.compared(shown.ratios(standardised), ratio),
        "Crude difference": shown.compared(shown.differences(crude), signed_number),
    }
    note = f"Detected or not. {shown.key('Medians with 90% intervals')}"
    title = f"Infections against {shown.reference_name} residents {shown.by_the_end}"
    return Table(title, shown.note(note), shown.rows(shown.everyone, columns))


def rates_figure(shown: LabelledGaps) -> Figure:
    series = [
        Series("Crude", shown.burden.crude("deaths"), "circle-open"),
        Series("Age-standardised", shown.burden.standardised("deaths")),
    ]
    x = plots.axis("Deaths per 100,000 residents", rangemode="tozero")
    return Figure(
        "death-rates",
        f"Death rates {shown.by_the_end}, crude and age-standardised",
        shown.note(_method(shown)),
        by_group(shown, shown.everyone, series, x),
        shown.rows(shown.everyone, {s.name: shown.column(s.values, number) for s in series}),
        shown.source(KEY),
        in_briefing=True,
    )


def shares_figure(shown: LabelledGaps) -> Figure:
    residents = (shown.burden.sizes / shown.burden.sizes.sum())[:, None]
    shares = {
        "Share of residents": residents,
        "Share of deaths": shown.burden.share("deaths"),
        "Share of infections": shown.burden.share("infections"),
    }
    series = [
        Series("Residents", 100 * residents, "bar", style.translucent(style.MUTED, 0.3)),
        Series("Deaths", 100 * shares["Share of deaths"]),
        Series("Infections", 100 * shares["Share of infections"], "circle-open"),
    ]
    return Figure(
        "shares",
        "Each group's share of deaths and infections, against its share of residents",
        shown.note("Among the groups modelled, with no allowance for age."),
        by_group(shown, shown.everyone, series, plots.axis("Per cent", rangemode="tozero")),
        shown.rows(shown.everyone, {t: shown.column(v, percent) for t, v in shares.items()}),
        shown.source(KEY),
    )


def trend_figures(shown: LabelledGaps) -> list[Figure]:
    return [
        _trend(shown, measure, as_ratio=as_ratio)
        for measure in ("deaths", "infections")
        for as_ratio in (True, False)
    ]


def _method(shown: LabelledGaps) -> str:
    if shown.has_one_age_structure:
        return "Every group has the same ages in this run, so age-standardising changes nothing."
    if shown.result.fit and shown.result.fit.ages_from:
        return f"{_STANDARDISED} Ages at death are fitted to reported ones."
    return f"{_STANDARDISED} Ages at death come from the model, not from reports."


def _trend(shown: LabelledGaps, measure: str, *, as_ratio: bool) -> Figure:
    scenario, detail, reference = shown.result.scenario, shown.result.detail, shown.reference_name
    # A ratio to a fraction of one death means nothing.
    deaths = shown.result.bands["deaths"][Q50, detail.days, shown.reference]
    first = min(int(np.searchsorted(deaths, 1)), len(deaths) - 2)
    dates = [scenario.start + timedelta(int(day)) for day in detail.days[first:]]
    rates = shown.rates_to_date(measure)[first:]
    rates = rates[..., np.isfinite(rates).all(axis=(0, 1))]
    values = shown.ratios(rates) if as_ratio else shown.differences(rates)
    what = measure.removesuffix("s")
    against = "as a multiple of" if as_ratio else "less"
    unit = None if as_ratio else f"{measure.capitalize()} per 100,000"
    marks = "Lines: model median; bands: 90% interval"
    marks += "; shaded: lockdown" if scenario.turns else ""
    return Figure(
        f"{what}-rate-{'ratio' if as_ratio else 'difference'}",
        f"{what.capitalize()} rate to date, {against} {reference} residents'",
        shown.note("Crude and cumulative, with no allowance for age."),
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
