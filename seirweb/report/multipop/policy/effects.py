"""A what-if's effect on each group's outcome and on its gap."""

from seirweb.report import plots
from seirweb.report.blocks import Block, Figure, Table
from seirweb.report.multipop.gaps.labelled_gaps import Column, LabelledGaps, signed_number
from seirweb.report.multipop.gaps.plots import KEY, Series, by_group
from seirweb.report.numbers import people, percent, ratio, with_sign
from seirweb.studies.multipop.gaps.gaps import gap, gap_ratio
from seirweb.studies.multipop.policy.effects import Effects

_PAIRED = "Each model run is set against itself in the baseline."
_CAP = (
    "A cap on Rₜ(n) lowers it and never raises it, so it saves more than equal transmission would."
)


def blocks(shown: LabelledGaps) -> list[Block]:
    effects = shown.effects
    gap_figure = [_gap_figure(shown, effects)] if shown.comparable else []
    return [*gap_figure, _table(shown, effects)]


def _gap_is(shown: LabelledGaps) -> str:
    return f"The gap is a group's {shown.rate} per 100,000, less {shown.reference_name} residents'."


def _averted_columns(shown: LabelledGaps, effects: Effects) -> dict[str, Column]:
    return {
        f"{shown.outcome.title()} averted": shown.column(effects.averted, people),
        "Share averted": shown.column(effects.share_averted, percent),
    }


def _gap_figure(shown: LabelledGaps, effects: Effects) -> Figure:
    series = [Series("Baseline", gap(shown.baseline), "circle-open"), Series("What-if", gap(shown))]
    columns = {s.name: shown.column(s.values, signed_number) for s in series}
    columns["Change"] = shown.column(effects.gap_change, signed_number)
    return Figure(
        "gap-change",
        f"The gap from {shown.reference_name} residents, before and after the changes",
        shown.baseline.note(f"{_gap_is(shown)} Lines can overlap and the change still be clear."),
        by_group(
            shown, shown.others, series, plots.axis(f"{shown.outcome.title()} per 100,000"), rule=0
        ),
        shown.rows(shown.others, columns),
        shown.source(KEY),
    )


def _table(shown: LabelledGaps, effects: Effects) -> Table:
    columns, groups, note = _averted_columns(shown, effects), shown.everyone, _PAIRED
    if effects.direct:
        columns["Averted by direct protection"] = shown.column(effects.direct.averted, people)
    if shown.others:
        groups = [*groups, len(shown.names)]
        columns |= {
            "Gap in the baseline": shown.compared(gap(shown.baseline), signed_number),
            "Change in the gap": shown.compared(effects.gap_change, signed_number),
            "Ratio in the baseline": shown.compared(gap_ratio(shown.baseline), ratio),
            "Change in the ratio": shown.compared(effects.ratio_change, with_sign(ratio)),
        }
        note += f" {_gap_is(shown)} The ratio divides the same two rates."
    if (what_if := shown.result.scenario.what_if) and what_if.rt_cap:
        note += f" {_CAP}"
    note += f" {shown.key('Medians with 90% intervals')}"
    title = f"Effect on each group {shown.by_the_end}"
    return Table(title, shown.baseline.note(note), shown.rows(groups, columns))
