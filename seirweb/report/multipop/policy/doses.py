"""The planner's question: who should get more doses? It takes several runs: ask on demand."""

from functools import partial

from seirweb.report import plots, style
from seirweb.report.bars import wrapped
from seirweb.report.blocks import Block, Figure, Table
from seirweb.report.headlines import median
from seirweb.report.multipop.gaps.labelled_gaps import LabelledGaps, members_cell
from seirweb.report.multipop.gaps.plots import estimate_mark, legend_entry, rows_figure
from seirweb.report.multipop.words import residents
from seirweb.report.numbers import people, plain_cells, ratio, rough, rough_count
from seirweb.studies.multipop.gaps.gaps import gap_ratio
from seirweb.studies.multipop.policy.doses import Plan, plans
from seirweb.studies.multipop.policy.effects import Effects

_USUAL_SHARE = 0.05  # of residents, where no number of doses is given


def doses_of(shown: LabelledGaps) -> float:
    plan = shown.result.scenario.vaccination
    return (plan and plan.extra_doses) or float(f"{_USUAL_SHARE * shown.burden.sizes.sum():.2g}")


def blocks(shown: LabelledGaps) -> list[Block]:
    found = plans(shown, doses_of(shown))
    table = _table(shown.baseline, found)
    traces = [
        legend_entry("Whole effect", "circle"),
        legend_entry("Direct protection alone", "circle-open"),
    ]
    for row, plan in enumerate(found):
        direct, whole = _direct(plan).averted[-1], plan.effects.averted[-1]
        mark = partial(estimate_mark, name=plan.name, colour=style.INK, show=rough_count)
        traces += mark(whole, row - 0.16) + mark(direct, row + 0.3, mark="circle-open")
    plot = rows_figure(
        traces,
        [wrapped(plan.name) for plan in found],
        plots.axis(f"{shown.outcome.title()} averted", rangemode="tozero"),
        row_height=54,
        rule=0,
        synthetic=shown.result.scenario.synthetic,
    )
    note = "The whole effect includes less spread. Direct protection assumes nothing about that."
    title = sentence(shown.baseline, found)
    figure = Figure("doses", title, note, plot, table.rows, "Lines: 90% intervals.", wide=True)
    return [figure, table]


def sentence(shown: LabelledGaps, found: list[Plan]) -> str:
    given = max(plan.doses for plan in found)
    if given < 1:
        return "There is no room for more doses."
    doses = f"With {people(given)} more doses"
    if not all(plan.effects.is_firm for plan in found):
        return f"{doses}, the model cannot say which way of sharing them averts most."
    averted = {plan.name: median(plan.effects.averted[-1]) for plan in found}
    best = max(averted, key=averted.__getitem__)
    most = f"{rough_count(averted[best])} {shown.outcome}"
    if len(set(map(rough_count, averted.values()))) == 1:
        text = f"{doses}, every way of sharing them averts about {most}."
    else:
        text = f"{doses}, “{best}” averts most: {most}."
    if (lead := shown.lead) is None or (was := median(gap_ratio(shown)[lead])) <= 1:
        return text
    gaps = {
        plan.name: median(gap_ratio(plan.effects.gaps)[lead])
        for plan in found
        if not plan.effects.ratio_turns(lead)
    }
    fairest, now = min(gaps.items(), key=lambda item: item[1], default=("", was))
    if now > was or rough(was) == rough(now):
        return f"{text} No way of sharing them narrows the gap much."
    if sum(rough(each) == rough(now) for each in gaps.values()) == len(found):
        return f"{text} Each narrows the gap from {rough(was)} to {rough(now)} times."
    return f"{text} “{fairest}” narrows the gap most, from {rough(was)} to {rough(now)} times."


def _direct(plan: Plan) -> Effects:
    return plan.effects.direct or plan.effects  # With no room for a dose, nothing changes.


def _table(shown: LabelledGaps, found: list[Plan]) -> Table:
    header = ["Shared", "Doses given", "Averted", "By direct protection alone"]
    note, lead = "Medians with 90% intervals. Coverage stops at 90% in any age band.", shown.lead
    rows = [
        [
            *plain_cells(plan.name, people(plan.doses)),
            *(members_cell(each.averted[-1], people) for each in (plan.effects, _direct(plan))),
        ]
        for plan in found
    ]
    if lead is not None:
        header.append("Gap")
        for row, plan in zip(rows, found, strict=True):
            row.append(members_cell(gap_ratio(plan.effects.gaps)[lead], ratio))
        note += (
            f" The gap is the rate of {residents(shown.names[lead])} over "
            f"{shown.rate_of_reference}. It was "
            f"{ratio(median(gap_ratio(shown)[lead]))}."
        )
    return Table(
        f"{shown.outcome.title()} averted by more doses", note, [plain_cells(*header), *rows]
    )
