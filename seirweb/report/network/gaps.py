"""Beyond the paper: who is infected, by race and by living with an essential worker."""

import numpy as np

from seirweb.report import bars, numbers, plots, style
from seirweb.report.blocks import Block, Figure, Table
from seirweb.report.network import charts, formatting
from seirweb.report.network.charts import BANDS, BARS, Curve
from seirweb.report.numbers import UNSTABLE_BELOW, listed, people, percent, ratio
from seirweb.studies.network.ensemble import UNEVENNESS
from seirweb.studies.network.scenario import Essential
from seirweb.studies.network.study import AnyResult
from seirweb.studies.statistics import stacked

_COLUMNS = {
    "infected_share_under_order": ("Infected under the order", percent),
    "infection_rate_ratio_under_order": ("Ratio under the order", numbers.number),
    "infected_share": ("Infected by the end", percent),
    "infection_rate_ratio": ("Ratio by the end", ratio),
}


def blocks(result: AnyResult) -> list[Block]:
    summary = result.summary
    colours = style.colours(result.ensemble.names)
    groups = {name: summary["groups"][name] for name in result.ensemble.names}
    return [
        _under_order(result, "cohorts", "work", summary["cohorts"], charts.SHADES[2]),
        _under_order(result, "groups", "group", groups, [colours[name] for name in groups]),
        *_unevenness(result),
        _infections(result),
        _group_table(result),
        _cohort_table(result),
    ]


def _under_order(
    result: AnyResult, key: str, by: str, found: dict, colour: str | list[str]
) -> Figure:
    scenario = result.scenario
    shares = {"Infected": [each["infected_share_under_order"] for each in found.values()]}
    x = plots.axis("Share infected", tickformat="~%")
    first, last = map(numbers.long_date, (scenario.closures.stay_home, scenario.reopening.start))
    return Figure(
        key,
        f"Infected under the stay-at-home order, by {by}",
        f"From {first} until {last}. These are model estimates of differences in exposure.",
        *bars.estimates(list(found), shares, [colour], x, percent, synthetic=scenario.synthetic),
        formatting.source(scenario, BARS),
        in_briefing=key == "cohorts",
    )


def _unevenness(result: AnyResult) -> list[Figure]:
    scenario, summary = result.scenario, result.summary
    reference, colours = summary["reference_group"], style.colours(result.ensemble.names)
    shown = {
        name: list(found.values())
        for name, found in summary.get("unevenness", {}).items()
        if name in Essential().groups and name != reference and all(found.values())
    }
    if not shown:
        return []
    traces = []
    for name, found in shown.items():
        low, middle, high = stacked(found)
        traces += plots.fan(UNEVENNESS, low, middle, high, name, colours[name])
    rows = [numbers.plain_cells("Times as likely", *shown)] + [
        [(f"{level:g}", ""), *(numbers.optional_cell(found[at], ratio) for found in shown.values())]
        for at, level in enumerate(UNEVENNESS)
    ]
    plot = plots.figure(
        traces,
        plots.axis("Times as likely to do essential work", tickvals=list(UNEVENNESS)),
        plots.axis(f"Infection rate over {reference} residents'"),
        synthetic=scenario.synthetic,
        shapes=[plots.rule(y=1)],
        showlegend=True,
    )
    title = "The gap that uneven essential work would open"
    note = (
        f"Infections under the order, were {listed(list(shown))} workers more likely than "
        "others to hold essential jobs. The levers do not change this figure."
    )
    source = formatting.source(scenario, BANDS)
    return [Figure("unevenness", title, note, plot, rows, source, in_briefing=True)]


def _infections(result: AnyResult) -> Figure:
    ensemble, colours = result.ensemble, style.colours(result.ensemble.names)
    rates = 1e5 * result.bands["infections"][..., :-1] / np.maximum(ensemble.residents, 1)
    curves = [Curve(name, colours[name], rates[..., at]) for at, name in enumerate(ensemble.names)]
    return Figure(
        "infections",
        "Infections so far, by group",
        "On a log scale. A second wave that reaches most people closes any early gap.",
        *charts.over_time(
            result.scenario, curves, "Per 100,000 residents", type="log", range=[2, 5], dtick=1
        ),
        formatting.source(result.scenario, BANDS),
    )


def _group_table(result: AnyResult) -> Table:
    titles = [title for title, _ in _COLUMNS.values()]
    rows = [numbers.plain_cells("Group", "Residents", "Essential, of workers", *titles, "Deaths")]
    for name, found in result.summary["groups"].items():
        unstable = found["deaths"]["q50"] < UNSTABLE_BELOW
        rows.append(
            [
                (name, f"under {UNSTABLE_BELOW} deaths: unstable" if unstable else ""),
                (f"{found['population']:,.0f}", ""),
                numbers.optional_cell(found["essential_share_of_workers"], percent),
                *(numbers.optional_cell(found[key], show) for key, (_, show) in _COLUMNS.items()),
                numbers.optional_cell(found["deaths"], people),
            ]
        )
    note = (
        f"Medians and 90% intervals. Ratios are to {result.summary['reference_group']} residents."
    )
    return Table("Results by group", note, rows)


def _cohort_table(result: AnyResult) -> Table:
    rows = [numbers.plain_cells("Who", "People", *(title for title, _ in _COLUMNS.values()))] + [
        [
            (name, ""),
            numbers.optional_cell(found["people"], people),
            *(numbers.optional_cell(found[key], show) for key, (_, show) in _COLUMNS.items()),
        ]
        for name, found in result.summary["cohorts"].items()
    ]
    note = (
        "Medians and 90% intervals. Ratios are to other workers' households. Each run picks its "
        "own essential workplaces. Group quarters have no staff here, so their risk is understated."
    )
    return Table("Results by work", note, rows)
