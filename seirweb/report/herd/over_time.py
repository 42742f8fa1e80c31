"""The epidemic's course, and how the ratios between groups move and reverse along it."""

from collections.abc import Sequence

import numpy as np

from seirweb.report import numbers, plots, style
from seirweb.report.blocks import Block, Figure, Json, Rows, Text
from seirweb.report.herd import formatting
from seirweb.report.herd.formatting import interval_of, phrase_of, residents
from seirweb.studies.base import ALL
from seirweb.studies.herd.fitting import BEST
from seirweb.studies.herd.result import Result

_DAYS = "Days since the first infections"
_MARKS = f"Lines: best fit. Bands: {formatting.INTERVALS}."
_LOG_TICKS = (0.001, 0.01, 0.03, 0.1, 0.2, 0.3, 0.5, 0.7, 1, 1.5, 2, 3, 5, 10, 30, 100, 1000)


def blocks(result: Result, opened: Result | None) -> list[Block]:
    course = [_infected(result, opened), _reproduction(result, opened)]
    if len(result.scenario.groups) == 1:
        return [*course]
    if not result.spreads:
        words = "With no epidemic, they would only show where the first cases were put."
        return [*course, Text("No ratios between groups", [words])]
    ratios = [_ratios(result, cumulative=False), _ratios(result, cumulative=True)]
    return [*ratios, *_reversal(result), *course]


def _infected(result: Result, opened: Result | None) -> Figure:
    scenario, course = result.scenario, result.course
    names, colours = [*scenario.names, ALL], style.colours(scenario.names)
    traces, table = _fans(course.days, course.infected, names, colours, numbers.percent)
    marks = _MARKS
    if opened:
        before = opened.course.infected[..., BEST].T
        traces += [
            _before(shares, name, colours[name]) for name, shares in zip(names, before, strict=True)
        ]
        marks += " Dashed: before your changes."
    y = formatting.share_axis("Share ever infected")
    return Figure(
        "infected",
        "Share of each group ever infected, over time",
        "The epidemic is unchecked." + _unfinished(result),
        _plot(result, formatting.as_shares(traces), y, course.threshold_day, "Threshold"),
        table,
        formatting.source(scenario, marks),
    )


def _reproduction(result: Result, opened: Result | None) -> Figure:
    course = result.course
    traces, table = _fans(course.days, course.rt[:, None], ["R_t"], {"R_t": style.INK})
    marks = _MARKS
    if opened:
        traces.append(_before(opened.course.best_rt, "R_t", style.INK))
        marks += " Dashed: before your changes."
    y = plots.axis("New cases from each case", rangemode="tozero")
    plot = _plot(result, traces, y, course.threshold_day, "Threshold", level=1)
    plot["layout"]["showlegend"] = False
    return Figure(
        "reproduction",
        "Effective reproduction number (R_t), over time",
        "The next-generation matrix's leading eigenvalue, among those still susceptible. Herd "
        "immunity is reached when it falls to 1.",
        plot,
        table,
        formatting.source(result.scenario, marks),
    )


def _ratios(result: Result, *, cumulative: bool) -> Figure:
    scenario, course = result.scenario, result.course
    reference = scenario.reference_group
    others = [group for group, name in enumerate(scenario.names) if name != reference]
    traces, table = _fans(
        course.days[course.first_ratio_day :],
        course.ratios(cumulative=cumulative)[:, others],
        [scenario.names[group] for group in others],
        style.colours(scenario.names),
    )
    y = plots.axis(f"Times the {plots.plain(reference)} rate (log scale)", type="log")
    y["tickvals"] = list(_LOG_TICKS)
    if scenario.mixing == "homogeneous" and not result.unreduced:
        y["range"] = [-0.31, 0.31]  # Or the axis would magnify a flat line's rounding.
    peak = course.peak_day if course.threshold_day else None
    what = "Infections so far" if cumulative else "New infections"
    return Figure(
        "cumulative-ratio" if cumulative else "incidence-ratio",
        f"{what} per person, relative to {residents(reference)}",
        (
            "The cumulative incidence ratio. It drifts towards 1 as every group fills up."
            if cumulative
            else "The incidence rate ratio. It falls as a more exposed group runs out of people "
            "to infect."
        )
        + _unfinished(result),
        _plot(result, traces, y, peak, "Peak", level=1),
        table,
        formatting.source(
            scenario, f"{_MARKS} The first days, ruled by the first cases, are left out."
        ),
        in_briefing=not cumulative,
    )


def _reversal(result: Result) -> list[Text]:
    """How the ratio falls, for the group most infected early on, if it starts clearly above 1."""
    scenario, course = result.scenario, result.course
    first, daily = course.first_ratio_day, course.ratios(cumulative=False)
    early = max(course.peak_day // 2 - first, 0)
    high = [g for g, row in enumerate(daily[early]) if interval_of(row)["q05"] >= 1.005]
    if not (course.is_over and high):
        return []
    group = max(high, key=lambda g: daily[early, g, BEST])
    who, others = residents(scenario.names[group]), residents(scenario.reference_group)
    opening = (
        f"On day {first + early}, the model has {who} infected at "
        f"{phrase_of(daily[early, group], numbers.ratio, 'times')} the rate of {others}. New "
        f"infections peak on day {course.peak_day}, and by day {course.days[-1]} the ratio is "
        f"{phrase_of(daily[-1, group], numbers.ratio)}."
    )
    if interval_of(daily[-1, group])["q95"] > 0.995:
        closing = "It does not clearly reverse: that takes a larger epidemic or a wider gap."
        return [Text("How the ratio changes after the peak", [f"{opening} {closing}"])]
    day = first + early + int(np.argmax(daily[early:, group, BEST] < 1))
    left = 1 - course.infected[day, :, BEST]
    reference = scenario.names.index(scenario.reference_group)
    why = (
        f"Nobody's exposure has changed. When the ratio passes 1, on day {day}, only "
        f"{numbers.percent(left[group])} of {who} can still be infected in the best fit, against "
        f"{numbers.percent(left[reference])} of {others}. Over the whole epidemic the ratio is "
        f"still {phrase_of(course.ratios(cumulative=True)[-1, group], numbers.ratio)}."
    )
    lesson = "So a gap that closes late in a wave need not mean that a policy has worked."
    return [Text("Why the ratio reverses", [opening, why, lesson])]


def _fans(
    days: np.ndarray,
    members: np.ndarray,
    names: Sequence[str],
    colours: dict[str, str],
    show: numbers.Show = numbers.ratio,
) -> tuple[list[Json], Rows]:
    """Traces and table of `members`, (days, names, members)."""
    low, best, high = formatting.band(members)
    traces = [
        trace
        for n, name in enumerate(names)
        for trace in plots.fan(days, low[:, n], best[:, n], high[:, n], name, colours[name])
    ]
    rows = [numbers.plain_cells("Day", *names)]
    for row in np.unique(np.linspace(0, len(days) - 1, 13).round().astype(int)):
        cells = [
            ("—", "") if np.isnan(values[1]) else numbers.cell(*values, show)
            for values in zip(low[row], best[row], high[row], strict=True)
        ]
        rows.append([(str(days[row]), ""), *cells])
    return traces, rows


def _before(values: np.ndarray, name: str, colour: str) -> Json:
    hidden = {"showlegend": False, "hoverinfo": "skip", "hovertemplate": ""}
    return plots.line(range(len(values)), values, name, colour, "dash", **hidden)


def _plot(
    result: Result, traces: list[Json], y: Json, day: int | None, label: str, level: float = 0
) -> Json:
    """A figure over days, with a labelled line at `day` and one across at `level`, if given."""
    shapes = [plots.rule(y=level)] if level else []
    annotations = []
    if day:
        shapes.append(plots.rule(x=day, dash="dot"))
        place = {"x": day, "yref": "paper", "y": 1, "yanchor": "bottom", "showarrow": False}
        annotations.append(place | {"text": label, "font": {"size": 11, "color": style.MUTED}})
    return plots.figure(
        traces,
        formatting.across(_DAYS),
        y,
        synthetic=result.scenario.synthetic,
        shapes=shapes,
        annotations=annotations,
        height=360,
    )


def _unfinished(result: Result) -> str:
    return "" if result.course.is_over else " Only the first three years are shown."
