"""One forest plot of rate ratios across regions."""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from seirweb.errors import InputError
from seirweb.report import style
from seirweb.report.blocks import Figure, Json
from seirweb.report.multipop.fit.basis import is_prior_only
from seirweb.report.multipop.gaps.labelled_gaps import LabelledGaps, members_cell
from seirweb.report.multipop.gaps.plots import (
    KEY,
    estimate_mark,
    legend_entry,
    ratio_axis,
    rows_figure,
    shortened,
)
from seirweb.report.numbers import listed, plain_cells
from seirweb.report.numbers import ratio as show_ratio
from seirweb.studies.multipop.run.result import Result

# What `across_regions` can draw: labels by key.
RATIOS = {
    "deaths-standardised": "Age-standardised death rate",
    "deaths-crude": "Crude death rate",
    "infections-standardised": "Age-standardised infection rate",
    "infections-crude": "Crude infection rate",
}
# For each group: a region's name, its members' ratios, and whether they are unstable.
_Estimates = dict[str, list[tuple[str, np.ndarray, bool]]]


def across_regions(
    results: Iterable[Result], reference: str | None = None, ratio: str = "deaths-standardised"
) -> Figure:
    """A forest plot of ratios to one reference: by default, the largest group of them all."""
    if ratio not in RATIOS:
        raise InputError(f"There is no ratio {ratio!r}. Choose from {', '.join(RATIOS)}.")
    results = list(results)
    sizes: Counter[str] = Counter()
    for result in results:
        sizes.update({group.name: round(group.size) for group in result.scenario.groups})
    reference = reference or max(sizes, key=sizes.__getitem__, default="")
    if reference not in sizes:
        raise InputError(f"No region has a group named {reference!r}. Choose another reference.")

    usable = [r for r in results if reference in r.scenario.names and not is_prior_only(r)]
    estimates = _estimates(usable, reference, ratio)
    table = [plain_cells("Group", "Region", "Rate ratio")]
    for group, rows in estimates.items():
        table += [
            [
                (group, ""),
                (region, "unstable" if unstable else ""),
                members_cell(members, show_ratio),
            ]
            for region, members, unstable in rows
        ]
    note = (
        "Regions report race and ethnicity differently, so groups do not match exactly: see each "
        "one's data gaps. Ages at death come from the model; each region is its own standard."
    )
    if left_out := [r.scenario.name for r in results if r not in usable]:
        note += f" Left out, with no fit or no {reference} group: {listed(left_out)}."
    synthetic = any(result.scenario.synthetic for result in usable)
    return Figure(
        f"regions-{ratio}",
        f"{RATIOS[ratio]} as a multiple of {reference} residents', by region",
        f"Includes synthetic data. {note}" if synthetic else note,
        _forest(estimates, style.colours(list(sizes)), synthetic=synthetic),
        table,
        f"{KEY}. Unstable: the estimate for the group or the reference is not sound, usually for "
        "want of deaths.",
        credit="seirweb",
        wide=True,
    )


def _estimates(results: list[Result], reference: str, ratio: str) -> _Estimates:
    measure, kind = ratio.replace("deaths", "outcomes").split("-")
    estimates: _Estimates = {}
    for result in results:
        shown = LabelledGaps.of(result, reference)
        ratios = shown.ratios(shown.rates(measure, standardised=kind == "standardised"))
        for index in shown.comparable:
            unstable = index not in shown.steady_others
            row = (result.scenario.name, ratios[index], unstable)
            estimates.setdefault(shown.names[index], []).append(row)
    # The groups that most regions have steady estimates for come first.
    return dict(sorted(estimates.items(), key=lambda item: -sum(not row[2] for row in item[1])))


def _forest(estimates: _Estimates, colours: dict[str, str], *, synthetic: bool) -> Json:
    labels: list[str] = []
    marks: list[Json] = []
    for group, rows in estimates.items():
        labels.append(f"<b>{shortened(group)}</b>")
        for region, members, unstable in rows:
            name = f"{group}, {region}"
            marks += estimate_mark(
                members, len(labels), name, colours[group], "circle-open" if unstable else "circle"
            )
            labels.append(shortened(region))
    x = ratio_axis("Rate ratio (log scale)", [end for m in marks for end in m["customdata"][0]])
    key = [legend_entry("Steady", "circle"), legend_entry("Unstable", "circle-open")]
    return rows_figure([*key, *marks], labels, x, row_height=16, rule=1, synthetic=synthetic)
