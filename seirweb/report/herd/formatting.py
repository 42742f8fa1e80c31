"""What this study's sentences, tables and figures share."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from seirweb.report import numbers, plots, style
from seirweb.report.blocks import Cell, Json, Rows
from seirweb.report.glossary import spelled
from seirweb.sources.tracker import GROUPS
from seirweb.studies.herd.fitting import BEST, DRAWS
from seirweb.studies.herd.scenario import Mixing, Scenario
from seirweb.studies.statistics import Q05, Q95, Interval, describe

_PLAIN: dict[Mixing, str] = {
    "assortative": "Partly within groups",
    "proportionate": "Freely mixed",
    "susceptibility": "Unequal susceptibility",
    "homogeneous": "Everyone alike",
}
MODELS = {
    mixing: words if mixing == "susceptibility" else f"{words} ({mixing})"
    for mixing, words in _PLAIN.items()
}
# From Paul Tol's muted set, so that no model is taken for a group.
MODEL_COLOURS: dict[Mixing, str] = {
    "assortative": "#882255",
    "proportionate": "#332288",
    "susceptibility": "#999933",
    "homogeneous": style.MUTED,
}
EPSILON_COLOURS = ("#332288", "#66307f", "#99427a", "#c4607a", "#e08f8a")
INTERVALS = "90% intervals from the survey's sampling error"


def band(members: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The 90% interval's low end, the best fit and the high end, from (..., members).

    Sampling error only ever adds differences between groups, so where the survey shows none the
    draws all fall on one side. The interval is then stretched to the best fit.
    """
    best, drawn = members[..., BEST], describe(members[..., DRAWS].astype(np.float32))
    return np.fmin(drawn[Q05], best), best, np.fmax(drawn[Q95], best)


def interval_of(members: np.ndarray) -> Interval:
    """One quantity's interval, with the best fit in the median's place."""
    low, best, high = map(float, band(members))
    return Interval(q05=low, q50=best, q95=high)


def cell(members: np.ndarray, show: numbers.Show = numbers.percent) -> Cell:
    return (
        ("—", "") if np.isnan(members[BEST]) else numbers.estimate_cell(interval_of(members), show)
    )


def phrase_of(members: np.ndarray, show: numbers.Show = numbers.percent, unit: str = "") -> str:
    return numbers.phrase(interval_of(members), show, unit)


def points(share: float) -> str:
    """A difference between shares, in percentage points."""
    return f"{100 * share:.1f}".replace("-", "−" if abs(share) >= 0.0005 else "")


def residents(name: str) -> str:
    return (
        f"{spelled(name)} residents" if name in GROUPS and name != "Other" else f"the group {name}"
    )


def model_name(scenario: Scenario, mixing: Mixing) -> str:
    if mixing == "assortative":
        return f"{100 * scenario.epsilon:.3g}% of contacts within groups"
    return _PLAIN[mixing]


def reduction(scenario: Scenario) -> str:
    share = f"{100 * scenario.reduction.share:.3g}%"
    return f"{share} fewer contacts for {residents(scenario.reduced_group)}"


def source(scenario: Scenario, marks: str) -> str:
    kind = "synthetic serosurvey" if scenario.synthetic else "serosurvey"
    return f"{marks} Model of Ma et al., fitted to the {kind} of {scenario.name}."


def across(title: str, **more: Any) -> Json:
    """A horizontal axis, in the style of `plots.date_axis`."""
    return plots.axis(title, showgrid=False, linecolor=style.MUTED, ticks="outside", **more)


def share_axis(title: str, **more: Any) -> Json:
    look = {"tickformat": ".3~%", "hoverformat": ".3~p", "rangemode": "tozero"}
    return plots.axis(title, **look | more)


def as_shares(traces: Sequence[Json]) -> list[Json]:
    """The same traces, with percentages on hover."""
    return [
        trace | {"hovertemplate": trace["hovertemplate"].replace(plots.NUMBER, ".3~p")}
        if "hovertemplate" in trace
        else trace
        for trace in traces
    ]


def share_rows(corner: str, labels: Sequence[str], columns: Mapping[str, np.ndarray]) -> Rows:
    """A table of shares that have no intervals."""

    def show(share: float) -> str:
        return "not reached" if np.isnan(share) else f"{share:.1%}"

    return [numbers.plain_cells(corner, *columns)] + [
        numbers.plain_cells(label, *(show(values[row]) for values in columns.values()))
        for row, label in enumerate(labels)
    ]
