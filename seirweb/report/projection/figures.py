"""The projection's figures other than the weekly counts."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date

import numpy as np

from seirweb.report import bars, plots, style
from seirweb.report.blocks import Figure, Json
from seirweb.report.glossary import abbreviations
from seirweb.report.headlines import differs, median
from seirweb.report.numbers import (
    estimate_cell,
    listed,
    long_date,
    percent,
    plain_cells,
    ratio,
    rough,
    times,
)
from seirweb.report.projection import sentences, tables, weekly
from seirweb.studies.projection import drivers
from seirweb.studies.projection.result import Result
from seirweb.studies.statistics import Interval, estimate, stacked

_BARS = "Model estimates. Bars are medians and whiskers 90% intervals."


def gaps(result: Result) -> list[Figure]:
    """The picture that proves the headline, if there is a gap to draw."""
    scenario, compared = result.scenario, sentences.compared_groups(result)
    if not compared:
        return []
    ratios, reference = result.standardised_ratio, scenario.reference
    shown = sorted([*compared, result.names.index(reference)], key=lambda g: -median(ratios[g]))
    names, colours = [result.names[g] for g in shown], style.colours(scenario.names)
    above = [
        result.names[g] for g in compared if differs(ratios[g], rough, 1) and median(ratios[g]) > 1
    ]
    title = f"No group is clearly hit harder than {reference} residents"
    plot, rows = bars.estimates(
        names,
        {"Rate ratio": [estimate(ratios[g]) for g in shown]},
        [[colours[name] for name in names]],
        plots.axis(ticksuffix="×"),
        times,
        synthetic=sentences.is_synthetic(scenario),
        shapes=[plots.rule(x=1)],
    )
    key = _BARS
    if seen := _observed_ratios(result, names):
        marker = {"color": weekly.HAPPENED, "symbol": "diamond", "size": 10}
        plot["data"].append(
            bars.bar(list(seen), list(seen.values()), "What happened", weekly.HAPPENED)
            | {"type": "scatter", "mode": "markers", "marker": marker}
        )
        rows[0].append(("What happened", ""))
        for name, row in zip(names, rows[1:], strict=True):
            row.append((times(seen[name]), "") if name in seen else ("", "not available"))
        key += " Diamonds: what happened."
    return [
        Figure(
            "gaps",
            f"{listed(above)} residents are hit harder" if above else title,
            f"Projected death rate ÷ {reference}{', at equal ages' if scenario.has_ages else ''}",
            plot,
            rows,
            f"{key} {abbreviations(names)}".strip(),
            leads=True,
        )
    ]


def _observed_ratios(result: Result, names: list[str]) -> dict[str, float]:
    """The same ratio in the later counts, for groups with the reference's weeks of them."""
    scenario, scores = result.scenario, result.scores.get("deaths", {})
    reference = scores.get(scenario.reference)
    if not (reference and reference["observed"]):
        return {}
    at_risk = dict(zip(scenario.names, scenario.population * scenario.age_mix[:, 0], strict=True))
    usual = reference["observed"] / at_risk[scenario.reference]
    return {
        name: scores[name]["observed"] / at_risk[name] / usual
        for name in names
        if name != scenario.reference and scores.get(name, {}).get("weeks") == reference["weeks"]
    }


def death_rates(result: Result) -> Figure:
    traces = [
        _bars(result, name, [name], [result.summary["groups"][name]["deaths"]])
        for name in result.names
    ]
    return Figure(
        "death-rates",
        "Projected deaths per 100,000 residents",
        f"Not allowing for age, which hides a young group's risk.{_understated(result)}",
        _plot(result, traces, "Deaths per 100,000", showlegend=False),
        [[row[0], *row[3:5]] for row in tables.burden(result).rows],
        _BARS,
    )


def averted(result: Result) -> Figure:
    labels = list(tables.EQUALISED.values())
    groups = result.summary["groups"]
    traces = [
        _bars(
            result, name, labels, [groups[name]["deaths_averted"][k] for k in tables.EQUITY_LABELS]
        )
        for name in result.scenario.names
    ]
    return Figure(
        "deaths-averted",
        "Deaths averted per 100,000 residents, by what is equalised",
        f"Against the same trajectory with disparities kept. Below zero is more deaths."
        f"{_understated(result)}",
        _plot(result, traces, "Deaths averted per 100,000", shapes=[plots.rule(y=0)]),
        tables.averted(result, per_head=True),
        _BARS,
        wide=True,
    )


def serology(result: Result) -> Figure:
    survey, found = result.scenario.serology, result.summary["serology"]
    assert survey
    surveyed = [Interval(q05=r["low"], q50=r["value"], q95=r["high"]) for r in found.values()]
    modelled = [row["model"] for row in found.values()]
    traces = []
    for label, values, colour, symbol in (
        ("Survey", surveyed, style.MUTED, "square-open"),
        ("Model", modelled, style.INK, "circle"),
    ):
        low, middle, high = 100 * stacked(values)
        traces.append(
            plots.dots(list(found), middle, label, colour, offsetgroup=label)
            | {"error_y": plots.whiskers(low, middle, high, colour)}
            | {"marker": {"color": colour, "size": 9, "symbol": symbol}}
        )
    rows = [
        [(name, ""), *(estimate_cell(values, percent) for values in both)]
        for name, both in zip(found, zip(surveyed, modelled, strict=True), strict=True)
    ]
    return Figure(
        "serology",
        f"Ever infected by {long_date(survey.date)}: model and serology",
        "Not fitted, though it informed the bounds on reporting. Blood donors are not a sample of "
        "all residents, and no survey covers a whole state.",
        _plot(result, traces, "Share of residents (%)", scattermode="group", scattergap=0.6),
        [plain_cells("Group", "Survey", "Model"), *rows],
        f"{survey.source}, with the mean of its bounds. Model: median and 90% interval.",
    )


def pressure(result: Result) -> Figure:
    scenario, days = result.scenario, _days(result)
    contacts = drivers.contact_factor(scenario, days)
    variant = 1 + scenario.variant.advantage * drivers.variant_share(scenario.variant, days)
    winter = np.repeat(drivers.winter(scenario, scenario.projected_weeks), 7)
    season = np.exp(median(result.fit.season) * (winter - winter[0]))
    lines = {"Holidays and measures": contacts, "Variant": variant, "Season": season}
    lines["Together"] = contacts * variant * season
    looks = [(style.MUTED, dash) for dash in ("dot", "dash", "dashdot")] + [(style.INK, "solid")]
    title = "Assumed push on transmission"
    return _lines(result, "pressure", title, "Times the level at the cut-off", lines, looks, ratio)


def vaccination(result: Result) -> Figure:
    names = result.scenario.names
    shares = dict(zip(names, 100 * drivers.coverage(result.scenario, _days(result)).T, strict=True))
    looks = [(style.colours(names)[name], "solid") for name in names]
    title, unit = "Assumed share with a first dose", "Share of residents (%)"
    return _lines(result, "vaccination", title, unit, shares, looks, "{:.0f}%".format)


def _days(result: Result) -> np.ndarray:
    return drivers.days_of(result.scenario.projected_weeks)


def _lines(
    result: Result,
    key: str,
    title: str,
    unit: str,
    lines: Mapping[str, np.ndarray],
    looks: Sequence[tuple[str, str]],
    show: Callable[[float], str],
) -> Figure:
    dates = [date.fromordinal(day) for day in _days(result)]
    traces = [
        plots.line(dates, values, name, *look)
        for (name, values), look in zip(lines.items(), looks, strict=True)
    ]
    rows = [
        plain_cells(long_date(dates[day]), *(show(values[day]) for values in lines.values()))
        for day in range(6, len(dates), 7)
    ]
    plot = plots.figure(
        traces,
        plots.date_axis(),
        plots.axis(unit),
        synthetic=result.scenario.synthetic,
        margin={"l": 56, "r": 18, "t": 24, "b": 76},
    )
    table = [plain_cells("Date", *lines), *rows]
    return Figure(key, title, "An input, not a result.", plot, table, "The scenario's levers.")


def _bars(result: Result, name: str, labels: list[str], found: list[Interval]) -> Json:
    scale = 1e5 / result.summary["groups"][name]["population"]
    low, middle, high = scale * stacked(found)
    colour = style.colours(result.scenario.names).get(name)
    hatch = {"pattern": {"shape": "/"}} if sentences.remark(result, name) else {}
    return {
        "type": "bar",
        "name": plots.plain(name),
        "x": [plots.plain(label) for label in labels],
        "y": plots.packed(middle),
        "marker": {"color": style.MUTED if colour == style.INK else colour} | hatch,
        "error_y": plots.whiskers(low, middle, high),
        "hovertemplate": f"%{{y:{plots.NUMBER}}}",
    }


def _plot(result: Result, traces: list[Json], unit: str, **layout: object) -> Json:
    x, y = {"type": "category"}, plots.axis(unit, rangemode="tozero")
    look: Json = {"margin": {"l": 56, "r": 18, "t": 24, "b": 64}, "height": 360} | layout
    return plots.figure(traces, x, y, synthetic=sentences.is_synthetic(result.scenario), **look)


def _understated(result: Result) -> str:
    marked = any(sentences.remark(result, name) for name in result.scenario.names)
    return " Hatched bars rest on few or suppressed deaths." if marked else ""
