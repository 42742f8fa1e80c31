"""Who infects whom, who lives near whom, and the ε that links the two."""

import numpy as np

from seirweb.models.herd.exposure import EPSILONS, distances
from seirweb.report import numbers, plots, style
from seirweb.report.blocks import Block, Figure, Json, Rows, Text
from seirweb.report.herd import formatting
from seirweb.studies.herd.fitting import BEST
from seirweb.studies.herd.result import Result
from seirweb.studies.herd.scenario import Scenario

_NO_INDEX = (
    "There are no block groups for these groups. Upload residents by neighbourhood to fit the "
    "share of contacts kept within groups (ε); until then it is an assumption."
)


def blocks(result: Result) -> list[Block]:
    scenario = result.scenario
    index = scenario.exposure.among(scenario.groups) if scenario.exposure else None
    if scenario.exposure is None or index is None:
        return [_next_generation(result), Text("Neighbourhoods", [_NO_INDEX])]
    source = f"From {scenario.exposure.source.removesuffix('.')}."
    return [
        _next_generation(result),
        _exposure_index(scenario, index, source),
        _epsilon_fit(scenario, index, source),
    ]


def _next_generation(result: Result) -> Figure:
    scenario = result.scenario
    matrix = result.epidemics[:1].next_generation()[BEST]
    table = _rows("Infected ↓ by one case in →", scenario, matrix, 2)
    table.append(numbers.plain_cells("Total", *map(numbers.ratio, matrix.sum(axis=0))))
    return Figure(
        "next-generation",
        "Who infects whom at the start (next-generation matrix)",
        "Each column is one case, and its cells are the people whom it infects in each group. "
        f"The leading eigenvalue is R0 = {result.outcome.r0[BEST]:.2f}.",
        _heat_map(scenario, matrix, "Group of the case", "Group infected", ".2f"),
        table,
        formatting.source(scenario, "Infections per case, in the best fit."),
    )


def _exposure_index(scenario: Scenario, index: np.ndarray, source: str) -> Figure:
    return Figure(
        "exposure-index",
        "Who lives near whom (exposure index)",
        "Each row is the make-up of the neighbourhood of that group's average resident, and adds "
        "to 100%.",
        _heat_map(scenario, index, "Neighbours' group", "Resident's group", ".1%"),
        _rows("Resident ↓ neighbours →", scenario, index, 3),
        source,
    )


def _epsilon_fit(scenario: Scenario, index: np.ndarray, source: str) -> Figure:
    misfit = distances(index, scenario.shares)
    best = scenario.census_epsilon or 0.0
    colour = formatting.MODEL_COLOURS["assortative"]
    traces = [plots.line(EPSILONS, misfit, "Mismatch", colour, showlegend=False)]
    marked = {"Best fit": (best, colour)}
    if scenario.mixing == "assortative" and scenario.epsilon != best:
        marked["This scenario"] = (scenario.epsilon, style.INK)
    for name, (epsilon, ink) in marked.items():
        height = np.interp([epsilon], EPSILONS, misfit)
        traces.append(plots.dots([epsilon], height, f"{name}, ε = {epsilon:g}", ink))
        traces[-1]["marker"]["size"] = 10
    plot = plots.figure(
        traces,
        formatting.across("Share of contacts kept within the group (ε)"),
        plots.axis("Mismatch with the exposure index", rangemode="tozero"),
        synthetic=scenario.synthetic,
        showlegend=True,
    )
    near = EPSILONS[misfit <= 1.05 * misfit.min()]
    flat = f" Any ε from {near[0]:g} to {near[-1]:g} comes within 5% of the best."
    shown = np.union1d(np.arange(0, len(EPSILONS), 10), [EPSILONS.searchsorted(best)])
    rows = [numbers.plain_cells(f"{EPSILONS[n]:.2f}", f"{misfit[n]:.3f}") for n in shown]
    return Figure(
        "epsilon-fit",
        f"Neighbourhoods are matched best with {best:.0%} of contacts kept within groups",
        "The mismatch is the summed gap between the model's contacts at equal activity and the "
        "exposure index, with each row weighted by its group's size."
        + (flat if len(near) > 1 else ""),
        plot,
        [numbers.plain_cells("ε", "Mismatch"), *rows],
        source,
        wide=True,
    )


def _heat_map(scenario: Scenario, matrix: np.ndarray, across: str, down: str, form: str) -> Json:
    labels = [plots.plain(name) for name in scenario.names]
    trace = {
        "type": "heatmap",
        "z": matrix.round(6).tolist(),
        "x": labels,
        "y": labels,
        "zmin": 0,
        "colorscale": [[0, "#f7fbff"], [0.5, "#6baed6"], [1, "#08306b"]],
        "xgap": 2,
        "ygap": 2,
        "hovertemplate": f"{across}: %{{x}}<br>{down}: %{{y}}<br>%{{z:{form}}}<extra></extra>",
    }
    # Past eight groups the numbers no longer fit in their cells.
    trace |= {"texttemplate": f"%{{z:{form}}}", "showscale": False} if len(labels) <= 8 else {}
    look = {"type": "category", "showgrid": False, "ticks": ""}
    return plots.figure(
        [trace],
        plots.axis(across, **look),
        plots.axis(down, autorange="reversed", **look),
        synthetic=scenario.synthetic,
        hovermode="closest",
        height=max(330, 120 + 18 * len(labels)),
    )


def _rows(corner: str, scenario: Scenario, matrix: np.ndarray, decimals: int) -> Rows:
    return [numbers.plain_cells(corner, *scenario.names)] + [
        numbers.plain_cells(name, *(f"{value:.{decimals}f}" for value in row))
        for name, row in zip(scenario.names, matrix, strict=True)
    ]
