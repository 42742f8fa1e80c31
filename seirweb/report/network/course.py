"""The course of the epidemic: under this scenario, and under the paper's (Figures 3, 5 and 6)."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from seirweb.models.network.contacts import CASUAL, SCHOOL, WORK
from seirweb.models.network.kernel import ESSENTIAL
from seirweb.report import bars, numbers, plots, style
from seirweb.report.blocks import Block, Figure, Table
from seirweb.report.network import charts, formatting
from seirweb.report.network.charts import BANDS, SHADES, Curve
from seirweb.studies.network import measures, policy, scales
from seirweb.studies.network.parameters import Parameters
from seirweb.studies.network.result import Result
from seirweb.studies.network.scenario import REOPENINGS, Scenario
from seirweb.studies.network.study import AnyResult
from seirweb.studies.network.tallies import PERIODS
from seirweb.studies.statistics import Q50, describe

_SPEEDS = {"1a": "One month (1a)", "1b": "Two months (1b)", "1c": "Three months (1c)"}
_LEVELS = {"1b": "To 50% (2a)", "2b": "To 25% (2b)", "2c": "No rise (2c)"}
_COLOURS = dict(zip(REOPENINGS, (*SHADES, *charts.MORE_SHADES), strict=True))
# Titles, and whose reporting rate applies.
_REPORTED = {
    "active_cases": ("Active cases", 0),
    "cases": ("Cases so far", 0),
    "admissions": ("Admissions so far", 1),
    "deaths": ("Deaths so far", 2),
}
_SHADED = "The stay-at-home order is shaded."
_TRUE_COUNTS = {
    "active_cases": ("Active cases", "People who have sought care or are in hospital"),
    "infectious": ("People infectious", "Everyone who can pass the infection on"),
    "hospitalised": ("People in hospital", "Beds in use"),
    "deaths": ("Deaths so far", "All of them in hospital"),
}
# Renardy and Kirschner, sections 3.2 and 3.3: the peak's height and day against 1b's.
_PUBLISHED = {
    "1a": ("No change", "About −18"),
    "1b": ("", ""),
    "1c": ("No change", "About +18"),
    "2b": ("−52%", "+34"),
    "2c": ("−83%", "+65 or more"),
}


def this_scenario(result: Result, before: Result | None) -> list[Block]:
    scenario, figures = result.scenario, []
    for variable, (title, meaning) in _TRUE_COUNTS.items():
        earlier = []
        if before:
            dates, median = before.scenario.dates(before.scenario.days), before.bands[variable][Q50]
            earlier = [plots.line(dates, median[:, -1], "Before changes", style.MUTED, "dash")]
        dots = charts.reported_dots(scenario, 2) if variable == "deaths" else []
        curve = Curve("This scenario", style.INK, result.bands[variable][..., -1])
        figures.append(
            Figure(
                variable,
                title,
                f"{meaning}, whether reported or not. {_SHADED}"
                + (" Dots: deaths reported." if dots else ""),
                *charts.over_time(scenario, [curve], "People", earlier + dots),
                formatting.source(scenario, BANDS),
                in_briefing=variable == "active_cases",
                leads=variable == "deaths" and bool(dots),
            )
        )
    figures.sort(key=lambda figure: not figure.leads)
    level = _levels(result, scenario)
    lines = {
        "Other workplaces": (level[WORK], style.INK, "solid"),
        "Essential workplaces": (level[ESSENTIAL], style.INK, "dash"),
        "Casual contact": (level[CASUAL], SHADES[2], "solid"),
        "Schools": (level[SCHOOL], SHADES[0], "dot"),
    }
    return [*figures, _contact_figure("contact", scenario, lines), routes(result)]


def by_speed(result: Result) -> list[Block]:
    figures = _reopenings(result, "speed", "speed of reopening", _SPEEDS)
    return [
        *figures,
        _reopening_levels(result, "speed", _SPEEDS, work=_SPEEDS),
        _beside_paper(result),
    ]


def by_level(result: Result) -> list[Block]:
    active, *others = _reopenings(result, "level", "level of casual contact", _LEVELS)
    levels = _reopening_levels(result, "level", _LEVELS, work=["1b"])
    table = replace(_beside_paper(result), in_briefing=True)
    return [replace(active, in_briefing=True), *others, levels, table]


def _reopenings(result: Result, key: str, by: str, labels: Mapping[str, str]) -> list[Figure]:
    """Three of the paper's scenarios, on the same runs and with the paper's essential work."""
    scenario, ensemble = result.scenario.reference("1b"), result.ensemble
    fitted = scenario.sampling.calibrate
    counted = "At each run's fitted reporting rate" if fitted else "Everyone is counted"
    flows = dict(zip(REOPENINGS, ensemble.references, strict=True))
    counts = {code: measures.variables(flows[code]) for code in labels}
    figures = []
    for variable, (title, measure) in _REPORTED.items():
        rates = ensemble.reporting[:, measure]
        curves = [
            Curve(label, _COLOURS[code], describe(counts[code][variable] * rates))
            for code, label in labels.items()
        ]
        dots = charts.reported_dots(scenario, measure) if variable in formatting.MEASURES else []
        figures.append(
            Figure(
                f"{key}-{variable}",
                f"{title}{', as reported,' if fitted else ''} by {by}",
                f"{counted}. {_SHADED}",
                *charts.over_time(scenario, curves, "People", dots),
                formatting.source(scenario, BANDS),
                wide=variable == "active_cases",
            )
        )
    return figures


def _reopening_levels(
    result: Result, key: str, labels: Mapping[str, str], work: Iterable[str]
) -> Figure:
    levels = {code: _levels(result, result.scenario.reference(code)) for code in labels}
    lines = {labels[code]: (levels[code][CASUAL], _COLOURS[code], "solid") for code in labels}
    lines |= {f"Work ({code})": (levels[code][WORK], _COLOURS[code], "dot") for code in work}
    note = "Solid: casual contact. Dotted: workplaces that are not essential."
    return _contact_figure(f"{key}-contact", result.scenario.reference("1b"), lines, note)


def _beside_paper(result: Result) -> Table:
    scenario = result.scenario
    header = ["Reopening", "Peak active cases", "Peak day", "Height", "Days"]
    rows = [numbers.plain_cells(*header, "Infected in nine months", "Paper: height", "Paper: days")]
    for code, peak in result.summary["reopenings"].items():
        rows.append(
            [
                (formatting.REOPENINGS[code], ""),
                numbers.optional_cell(peak["active_cases"], numbers.people),
                numbers.optional_cell(peak["day"], partial(_short_date, scenario)),
                numbers.optional_cell(peak["height_change"], formatting.change),
                numbers.optional_cell(peak["delay"], numbers.signed),
                numbers.optional_cell(peak["infected_share"], numbers.percent),
                *numbers.plain_cells(*_PUBLISHED[code]),
            ]
        )
    return Table(
        "The second peak under the paper's scenarios",
        "Medians and 90% intervals, reported or not. Height and days are against "
        f"{formatting.USUAL}, run by run. The last columns are {formatting.PAPER}'s for Washtenaw.",
        rows,
    )


def by_scale() -> list[Block]:
    header = ("Scale on the daily risk", "Infected by 15 July", "By 8 December")
    rows = [numbers.plain_cells(*header, "Casual contact to 25%", "No rise in casual contact")]
    for found in scales.load():
        shares = (numbers.percent(found[key]) for key in ("by_july", "by_december"))
        effects = [
            (formatting.change(found[f"height_{code}"]), f"{found[f'delay_{code}']:+.0f} days")
            for code in ("2b", "2c")
        ]
        rows.append(numbers.plain_cells(f"{found['scale']:g}", *shares) + effects)
    published = [(height, f"{days} days") for height, days in (_PUBLISHED["2b"], _PUBLISHED["2c"])]
    rows.append(numbers.plain_cells("The paper", "Under 2.5%", "About 50%") + published)
    note = (
        "The paper does not say how R0 becomes a daily risk of infection. These are its own best "
        f"parameters in our model, at several scales of our formula: medians of {scales.RUNS} "
        f"runs under {formatting.USUAL}, and the change in the second peak's height and day. A "
        "scale that comes close explains the difference; it is not an estimate."
    )
    return [Table("The paper's best fit, at several scales", note, rows)]


def _short_date(scenario: Scenario, day: float) -> str:
    when = scenario.date_of(day)
    return f"{when.day} {when:%b}"


def _levels(result: Result, scenario: Scenario) -> np.ndarray:
    shutdown_casual = Parameters.of(result.ensemble.centre).shutdown_casual
    return policy.levels(scenario, shutdown_casual, scenario.days)


def _contact_figure(
    key: str, scenario: Scenario, lines: Mapping[str, tuple[np.ndarray, str, str]], note: str = ""
) -> Figure:
    dates, hover = scenario.dates(scenario.days), {"hovertemplate": "%{y:.0%}"}
    traces = [plots.line(dates, y, name, *look) | hover for name, (y, *look) in lines.items()]
    rows = [numbers.plain_cells("Date", *lines)] + [
        numbers.plain_cells(str(dates[day]), *(numbers.percent(y[day]) for y, *_ in lines.values()))
        for day in charts.weekly(len(dates))
    ]
    y = plots.axis("Share of contact before the epidemic", tickformat=".0%")
    return Figure(
        key,
        "Contact through closure and reopening",
        note or "Contact at home and in group quarters never changes.",
        charts.timeline(scenario, traces, dates, y),
        rows,
        f"The scenario's settings, in the form of {formatting.PAPER}'s sections 2.1.1 and 2.4.",
    )


def routes(result: AnyResult) -> Figure:
    shares, names = result.summary["routes"], ("Before the order", "Under it", "After reopening")
    series = {
        name: [shares[layer][period] for layer in formatting.LAYERS]
        for name, period in zip(names, PERIODS, strict=True)
    }
    x = plots.axis("Share of the period's infections", tickformat=".0%")
    labels = list(formatting.LAYERS.values())
    return Figure(
        "routes",
        "Where people are infected",
        "An infection at home still needs someone to bring it there.",
        *bars.estimates(
            labels, series, SHADES, x, numbers.percent, synthetic=result.scenario.synthetic
        ),
        formatting.source(result.scenario, charts.BARS),
    )
