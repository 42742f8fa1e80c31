"""The figures that prove the headline: who was hit harder, or what a what-if changes."""

import numpy as np

from seirweb.report import plots, style
from seirweb.report.blocks import Figure, Json
from seirweb.report.glossary import abbreviations
from seirweb.report.headlines import differs, median
from seirweb.report.multipop.fit.basis import is_prior_only
from seirweb.report.multipop.fit.verdict import is_poor
from seirweb.report.multipop.gaps.labelled_gaps import LabelledGaps
from seirweb.report.multipop.gaps.plots import Series, by_group
from seirweb.report.multipop.words import at_equal_ages
from seirweb.report.numbers import (
    cell,
    listed,
    long_date,
    number,
    plain_cells,
    ratio,
    rough,
    rough_count,
    signed,
    times,
    with_sign,
)
from seirweb.studies.multipop.gaps.gaps import gap_ratio
from seirweb.studies.multipop.run.burden import PER
from seirweb.studies.statistics import Q05, Q50, Q95

HEIGHT = 300
_MOST_NAMED = 2
_KEY = "Lines: 90% intervals."


def figures(shown: LabelledGaps) -> list[Figure]:
    if is_prior_only(shown.result):
        return []
    if shown.result.baseline:
        return [_differences(shown), _two_courses(shown)]
    return [_ratios(shown)] if shown.comparable else []


def _ranked(shown: LabelledGaps) -> list[int]:
    """The groups that the model follows: the sound ones from the hardest hit, then the rest."""
    sound = shown.baseline.hardest_first
    rest = [n for n in (shown.reference, *shown.comparable) if n not in sound]
    return [n for n in (*sound, *rest) if shown.status(n) != "not followed"]


def _rows(shown: LabelledGaps, series: list[Series], x: Json, rule: float) -> tuple[Json, str]:
    """The plot, and its key."""
    groups = shown.drawn(_ranked(shown))
    plot = by_group(shown, groups, series, x, rule)
    plot["layout"]["height"] = max(plot["layout"]["height"], HEIGHT)
    plot["layout"]["margin"]["r"] = 44
    return plot, f"{_KEY} {abbreviations([shown.names[n] for n in groups])}".strip()


def _who(shown: LabelledGaps, groups: list[int]) -> str:
    names = [shown.names[n] for n in groups]
    return f"{listed(names)} residents" if len(names) <= _MOST_NAMED else f"{len(names)} groups"


def _ratios(shown: LabelledGaps) -> Figure:
    ratios, words = gap_ratio(shown), shown.words
    above = [
        n
        for n in shown.hardest_first
        if n in shown.steady_others and differs(ratios[n], rough, 1) and median(ratios[n]) > 1
    ]
    title = f"No group was clearly hit harder than {shown.reference_name} residents"
    if is_poor(shown.result) or shown.lead is None:
        title = f"{words.one.title()} rates in the model, which support no claim"
    elif above:
        title = f"{_who(shown, above)} were hit harder"
    widest = max([np.nanquantile(ratios[n], 0.95) for n in shown.steady_others] + [1.5])
    # An unstable group's interval would flatten the rest, so it may run off the edge.
    right = 1.1 * max(widest, *(median(ratios[n]) for n in shown.comparable))
    x = plots.axis(range=[0, right], ticksuffix="×")
    plot, key = _rows(shown, [Series("Rate ratio", ratios, show=times)], x, 1)
    return Figure(
        "who",
        title,
        f"{words.one.title()} rate ÷ {shown.reference_name}{at_equal_ages(shown.result.scenario)}",
        plot,
        shown.rows(shown.everyone, {"Rate ratio": shown.column(ratios, ratio)}),
        key,
        leads=True,
    )


def _differences(shown: LabelledGaps) -> Figure:
    effects, change = shown.effects, -shown.effects.averted[:-1]
    rates = PER * change / shown.burden.sizes[:, None]
    sound = shown.baseline.hardest_first
    clear = [n for n in sound if differs(rates[n], number) and effects.holds_for(n)]
    title = "No group clearly gains or loses"
    if is_poor(shown.result) or not effects.is_firm:
        title = "Changes in the model, which support no claim"
    elif clear:
        most = max(clear, key=lambda n: abs(median(rates[n])))
        verb = "gain" if median(rates[most]) < 0 else "lose"
        close = [n for n in sound if not differs(rates[n] - rates[most], number)]
        title = f"{_who(shown, close)} would {verb} most"
        if set(close) - set(clear):  # A group whose own change is unclear may be the first.
            alike = [n for n in clear if median(rates[n]) * median(rates[most]) > 0]
            title = f"{_who(shown, alike)} would clearly {verb}"
    series = Series("Change", rates, show=with_sign(rough))
    plot, key = _rows(shown, [series], plots.axis(rangemode="tozero"), 0)
    columns = {
        "Change, per 100,000": shown.column(rates, with_sign(number)),
        "Change, people": shown.column(change, signed),
    }
    note = f"Change in {shown.outcome} per 100,000 residents"
    table = shown.rows(shown.everyone, columns)
    return Figure("difference", title, note, plot, table, key, leads=True)


def _two_courses(shown: LabelledGaps) -> Figure:
    """Everyone's weekly outcome as it happened and in the what-if, with the names on the lines."""
    result, scenario = shown.result, shown.result.scenario
    before, after = (
        each.bands["weekly"][[Q05, Q50, Q95], :, -1] for each in (shown.baseline.result, result)
    )
    happened = "What happened" if result.fit else "Baseline"
    traces = [
        *plots.fan(scenario.start, after[0], after[1], after[2], "What if", style.WHAT_IF),
        plots.line(scenario.start, before[1], happened, style.INK, "dash"),
    ]
    day = int(np.abs(after[1] - before[1]).argmax())
    is_lower, is_early = after[1, day] < before[1, day], 2 * day < scenario.days
    labels = [
        plots.line_label(
            text, scenario.dates[day], values[1, day], colour, above=above, to_right=is_early
        )
        for text, values, colour, above in (
            (happened, before, style.INK, is_lower),
            ("What if", after, style.WHAT_IF, not is_lower),
        )
    ]
    plot = plots.figure(
        traces,
        plots.date_axis(),
        plots.axis(rangemode="tozero"),
        synthetic=scenario.synthetic,
        annotations=labels,
        showlegend=False,
        height=HEIGHT,
    )
    was, now = (rough_count(values[1].max()) for values in (before, after))
    title = f"The worst week would have {now} {shown.outcome}, not {was}"
    if was == now:
        title = f"The worst week would still have {now} {shown.outcome}"
    dates = scenario.dates
    rows = [
        [(long_date(dates[n]), ""), *(cell(*v[:, n].tolist(), number) for v in (before, after))]  # type: ignore[call-arg]
        for n in range((scenario.days - 1) % 7, scenario.days, 7)
    ]
    return Figure(
        "what-if",
        title
        if shown.effects.is_firm and not is_poor(result)
        else f"Weekly {shown.outcome} in the model",
        f"{shown.outcome.title()} a week, all groups",
        plot,
        [plain_cells("Week to", happened, "What if"), *rows],
        "Bands: 90% intervals.",
        in_briefing=True,
    )
