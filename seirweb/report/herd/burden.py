"""Who has been infected at the threshold and at the end."""

from dataclasses import replace

import numpy as np

from seirweb.report import numbers, plots, style
from seirweb.report.blocks import Block, Figure, Json, Table
from seirweb.report.herd import formatting
from seirweb.report.herd.sentences import FEW_POSITIVES, hardest_hit
from seirweb.studies.base import ALL
from seirweb.studies.herd.fitting import BEST
from seirweb.studies.herd.result import Result


def blocks(result: Result, opened: Result | None) -> list[Block]:
    final_size = numbers.percent(result.outcome.final_size[-1, BEST])
    threshold = _bars(
        result,
        opened,
        "at_threshold",
        _who_bears_it(result),
        "Share infected at the threshold, when each case leads to just one more"
        if result.spreads
        else "With R0 at 1 or less there is no epidemic, and no threshold to reach.",
    )
    final = _bars(
        result,
        opened,
        "final_size",
        f"Unchecked, the epidemic goes on to infect {final_size}"
        if result.spreads
        else "Hardly anyone is infected",
        "Share infected by the end"
        if result.spreads
        else "Only the first cases and their short chains of infection.",
    )
    first, second = (final, threshold) if result.unreduced else (threshold, final)
    return [replace(first, leads=True), second, _groups(result)]


def _who_bears_it(result: Result) -> str:
    shares = result.outcome.at_threshold
    if not result.spreads or hardest_hit(result, shares) is None:
        return "No group clearly bears more"
    top = max(range(len(shares) - 1), key=lambda group: shares[group, BEST])
    return f"The share is highest among {formatting.residents(result.scenario.names[top])}"


def _bars(result: Result, opened: Result | None, measure: str, title: str, note: str) -> Figure:
    scenario, members = result.scenario, getattr(result.outcome, measure)
    names, colours = [*scenario.names, ALL], style.colours(scenario.names)
    low, best, high = formatting.band(members)
    cells = [formatting.cell(row) for row in members]
    labels = [plots.plain(name) for name in names]
    traces: list[Json] = [
        {
            "type": "bar",
            "orientation": "h",
            "x": plots.packed(best),
            "y": labels,
            "marker": {"color": [colours[name] for name in scenario.names] + [style.MUTED]},
            "error_x": plots.whiskers(low, best, high),
            "customdata": [f"{middle} ({span})" if span else middle for middle, span in cells],
            "hovertemplate": "%{y}: %{customdata}<extra></extra>",
            "showlegend": False,
        }
    ]
    marks = "Lines: 90% intervals."
    if opened:
        before = getattr(opened.outcome, measure)[:, BEST]
        traces.append(_before(before, labels))
    if result.spreads:
        marks += " Dashed line: all residents."
    # The values stand in a column of their own, clear of the whiskers and marks.
    column = {"xref": "paper", "x": 1, "xanchor": "left", "showarrow": False}
    plot = plots.figure(
        traces,
        formatting.share_axis("", range=[0, 1.005]),
        {"type": "category", "autorange": "reversed", "automargin": True, "ticksuffix": " "},
        synthetic=scenario.synthetic,
        shapes=[plots.rule(x=float(best[-1]), dash="dash")] if result.spreads else [],
        annotations=[
            column | {"y": row, "text": f"<b>{middle}</b>"} for row, (middle, _) in enumerate(cells)
        ],
        hovermode="closest",
        height=max(330, 110 + 24 * len(names)),
        margin={"l": 56, "r": 44, "t": 24, "b": 42},
    )
    rows = [[(name, ""), cell] for name, cell in zip(names, cells, strict=True)]
    table = [numbers.plain_cells("Group", "Share ever infected"), *rows]
    key = measure.replace("_", "-")
    return Figure(key, title, note, plot, table, marks, in_briefing=measure == "at_threshold")


def _before(shares: np.ndarray, labels: list[str]) -> Json:
    marker = {"symbol": "diamond", "size": 9, "color": "white", "line": {"width": 1.5}}
    return {
        "mode": "markers",
        "x": plots.packed(shares),
        "y": labels,
        "name": "Before your changes",
        "marker": marker,
        "hovertemplate": "%{y}, before your changes: %{x:.3~p}<extra></extra>",
        "showlegend": True,
    }


def _groups(result: Result) -> Table:
    scenario, outcome = result.scenario, result.outcome
    level = "Susceptibility" if scenario.mixing == "susceptibility" else "Contacts (activity)"
    header = ["Group", "Residents", "Positive in the survey"]
    header += [f"{level} ÷ {scenario.reference_group}", "Infected at the threshold", "By the end"]
    rows = [numbers.plain_cells(*header)]
    for row, group in enumerate(scenario.groups):
        counted = f"{group.positive:,} of {group.tested:,}"
        rows.append(
            [
                (group.name, "unstable" if group.positive < FEW_POSITIVES else ""),
                (f"{group.population:,}", ""),
                (f"{group.positive / group.tested:.1%}", counted),
                formatting.cell(result.ratios[row], numbers.ratio),
                formatting.cell(outcome.at_threshold[row]),
                formatting.cell(outcome.final_size[row]),
            ]
        )
    overall = scenario.shares @ (scenario.positive / scenario.tested)
    rows.append(
        [
            (ALL, ""),
            (f"{scenario.populations.sum():,.0f}", ""),
            (f"{overall:.1%}", "weighted by residents"),
            ("—", ""),
            formatting.cell(outcome.at_threshold[-1]),
            formatting.cell(outcome.final_size[-1]),
        ]
    )
    note = f"Best fit, with {formatting.INTERVALS}."
    if result.unreduced:
        note += " The fitted ratios are from before the reduction."
    return Table("The survey and the fit, by group", note, rows, in_briefing=True)
