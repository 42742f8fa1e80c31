"""The planner's question: who should get more doses? It takes several runs: ask on demand."""

from functools import partial

from seirweb.report import plots, style
from seirweb.report.bars import wrapped
from seirweb.report.blocks import Block, Figure, Table
from seirweb.report.headlines import median
from seirweb.report.multipop.disparity.labelled_gaps import LabelledGaps, members_cell
from seirweb.report.multipop.disparity.plots import (
    estimate_mark,
    legend_entry,
    rows_figure,
)
from seirweb.report.multipop.words import at_equal_ages, residents
from seirweb.report.numbers import people, plain_cells, ratio, rough, rough_count
from seirweb.studies.disparity.doses import Plan, plans
from seirweb.studies.disparity.effects import Effects, gap_ratio

_USUAL_SHARE = 0.05  # of residents, where no number of doses is given


def doses_of(shown: LabelledGaps) -> float:
    plan = shown.result.scenario.vaccination
    return (plan and plan.extra_doses) or float(f"{_USUAL_SHARE * shown.burden.sizes.sum():.2g}")


def blocks(shown: LabelledGaps) -> list[Block]:
    found = plans(shown, doses_of(shown))
    table = _table(shown.baseline, found)
    traces = [
        legend_entry("Direct protection", "circle"),
        legend_entry("With the effect on spread", "circle-open"),
    ]
    for row, plan in enumerate(found):
        direct, whole = _direct(plan).averted[-1], plan.effects.averted[-1]
        mark = partial(estimate_mark, name=plan.name, colour=style.INK, show=rough_count)
        traces += mark(direct, row - 0.16) + mark(whole, row + 0.3, mark="circle-open")
    plot = rows_figure(
        traces,
        [wrapped(plan.name) for plan in found],
        plots.axis(f"{shown.outcome.title()} averted", rangemode="tozero"),
        row_height=54,
        rule=0,
        synthetic=shown.result.scenario.synthetic,
    )
    note = "The effect on spread rests on the assumed immunity, and is far less certain."
    title = sentence(shown.baseline, found)
    figure = Figure("doses", title, note, plot, table.rows, "Lines: 90% intervals.", wide=True)
    return [figure, table]


def sentence(shown: LabelledGaps, found: list[Plan]) -> str:
    best = max(found, key=lambda plan: median(_direct(plan).averted[-1]))
    text = (
        f"With {rough_count(best.doses)} more doses, “{best.name}” directly averts most: "
        f"{rough_count(median(_direct(best).averted[-1]))} {shown.outcome}."
    )
    if (lead := shown.lead) is None or median(gap_ratio(shown)[lead]) <= 1:
        return text
    fairest = min(found, key=lambda plan: median(gap_ratio(_direct(plan).gaps)[lead]))
    was, now = (rough(median(gap_ratio(g)[lead])) for g in (shown, _direct(fairest).gaps))
    if was == now:
        return f"{text} No way of sharing them moves the gap much."
    return f"{text} “{fairest.name}” narrows the gap most, from {was} to {now} times."


def _direct(plan: Plan) -> Effects:
    return plan.effects.direct or plan.effects  # With no room for a dose, nothing changes.


def _table(shown: LabelledGaps, found: list[Plan]) -> Table:
    header = ["Shared", "Doses given", "Averted directly", "With the effect on spread"]
    note, lead = "Medians with 90% intervals. Coverage stops at 90% in any age band.", shown.lead
    rows = [
        [
            *plain_cells(plan.name, people(plan.doses)),
            *(members_cell(each.averted[-1], people) for each in (_direct(plan), plan.effects)),
        ]
        for plan in found
    ]
    if lead is not None:
        header += ["Gap, by direct protection", "Gap, with the effect on spread"]
        for row, plan in zip(rows, found, strict=True):
            kinds = (_direct(plan), plan.effects)
            row += [members_cell(gap_ratio(each.gaps)[lead], ratio) for each in kinds]
        note += (
            f" The gap is the rate of {residents(shown.names[lead])} over the "
            f"{shown.reference_name} rate{at_equal_ages(shown.result.scenario)}. It was "
            f"{ratio(median(gap_ratio(shown)[lead]))}."
        )
    return Table(
        f"{shown.outcome.title()} averted by more doses", note, [plain_cells(*header), *rows]
    )
