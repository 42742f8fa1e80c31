"""All levers, ranked by their effect on the gap. Each takes a run: ask on demand."""

from seirweb.report import plots, style
from seirweb.report.blocks import Block, Figure, Json, Rows, Table, Text
from seirweb.report.headlines import differs, median
from seirweb.report.multipop.fit.basis import is_prior_only
from seirweb.report.multipop.gaps.causes import PERIODS
from seirweb.report.multipop.gaps.claims import ONE_GROUP
from seirweb.report.multipop.gaps.labelled_gaps import (
    LabelledGaps,
    members_cell,
    phrase,
    signed_number,
)
from seirweb.report.multipop.gaps.plots import estimate_mark, rows_figure, shortened, small
from seirweb.report.multipop.levers import scalings
from seirweb.report.numbers import listed, number, people, plain_cells
from seirweb.studies.multipop.policy.levers import DAYS, FACTOR
from seirweb.studies.multipop.policy.ranking import Ranking, Step, rank
from seirweb.studies.multipop.run.result import Result

_TITLE = "Levers ranked by their effect on the gap"
_MOST_DRAWN = 12
_LOWER = f"{1 - FACTOR:.0%} lower"
_STEPS = (
    f"One lever moves at a time from the settings shown: a number by a tenth, a date by {DAYS} "
    "days, a switch the other way. These steps are not equally easy to take."
)
_UNRANKED = (
    "Equal severity and capped transmission are not ranked: either could close anything from none "
    "to all of the gap."
)
_CFR = {"cfr": "severity (CFR)", "cfr_spread": "CFR spread"}
_MATCHED = {"rt_cap": "Rₜ(n) no higher than", "cfr_as": "Severity equal to"}


def blocks(result: Result, reference: str | None = None) -> list[Block]:
    shown = LabelledGaps.of(result, reference)
    if not shown.others:
        return [Text(_TITLE, [ONE_GROUP])]
    if is_prior_only(result):
        return [Text(_TITLE, ["There is no gap to narrow until the model is calibrated."])]
    ranking = rank(shown)
    top = ranking.steps[:_MOST_DRAWN]
    members = f"{len(ranking.gap):,} model runs, each set against itself"
    unranked = [] if result.divides_gaps else [f"{_UNRANKED} {shown.undivided}"]
    return [
        Text(_TITLE, [shown.note(_gap_is(shown, ranking)), _best(shown, ranking), *unranked]),
        Figure(
            "lever-ranking",
            f"The {len(top)} levers that move the gap most",
            shown.note(_STEPS),
            _plot(shown, top),
            _rows(shown, top),
            f"Bars: model median, pale if the change is unclear; lines: 90% interval; {members}.",
            wide=True,
        ),
        Table(
            f"All {len(ranking.steps)} levers",
            shown.note(
                "Medians with 90% intervals. A gap also narrows when the better-off fare worse, so "
                f"read it beside the change in all {shown.outcome}."
            ),
            _rows(shown, ranking.steps),
        ),
    ]


def _gap_is(shown: LabelledGaps, ranking: Ranking) -> str:
    groups = ranking.groups
    who = f"{listed(groups)} residents" if len(groups) <= 5 else f"{len(groups)} groups"
    side = "beyond" if ranking.is_excess else "short of"
    each_age = " at each age" if shown.result.scenario.has_ages else ""
    text = (
        f"The gap here is the number of {shown.outcome} among {who} {side} what "
        f"{shown.reference_name} residents' rate{each_age} would give: "
        f"{phrase(ranking.gap, people)} {shown.by_the_end}."
    )
    if not differs(ranking.gap, people):
        text += " That is not clearly different from none."
    return text if shown.steady_others else f"{text} The estimates behind it are not sound."


def _best(shown: LabelledGaps, ranking: Ranking) -> str:
    for step in ranking.steps:
        does_harm = median(step.total) > 0
        if differs(step.gap, number) and median(step.gap) < 0 and not does_harm:
            lever, move = _words(shown, step)
            left = ranking.gap + step.gap
            reverses = differs(left, number) and median(left) < 0
            return (
                f"Of the steps that add no {shown.outcome}, “{lever}: {move}” narrows it most, by "
                f"{phrase(-step.gap, number, shown.outcome)}"
                f"{', which reverses it' if reverses else ''}."
            )
    return f"No step clearly narrows it without adding {shown.outcome}."


def _words(shown: LabelledGaps, step: Step) -> tuple[str, str]:
    """The lever and its move."""
    match step.path.split("."):
        case ["lockdown"]:
            return "Lockdown", f"{DAYS} days earlier"
        case ["reopening"]:
            return "Reopening", f"{DAYS} days later"
        case ["contacts", kind, "scale"]:
            return f"Contacts of {scalings.KINDS[kind]}", _LOWER
        case ["contacts", kind, period, name]:
            return scalings.LABELS[name], f"{scalings.KINDS[kind]}, {PERIODS[period]}, {_LOWER}"
        case ["mixing", period]:
            when = (
                f" {PERIODS[period]}" if shown.result.scenario.turns and period in PERIODS else ""
            )
            return f"Mixing{when}", _LOWER
        case ["groups", index, "dap"]:
            like = scalings.KINDS["dap" if step.value else "ndap"]
            return f"{shown.names[int(index)]} contacts", f"as for {like}"
        case ["groups", index, "coverage"]:
            return f"{shown.names[int(index)]} vaccination", f"up to {step.value:.0%}"
        case ["groups", index, field]:
            return f"{shown.names[int(index)]} {_CFR[field]}", _LOWER
        case _:
            lever = f"{_MATCHED[step.path.removeprefix('what_if.')]} the reference's"
            return lever, "switched on" if step.value else "switched off"


def _rows(shown: LabelledGaps, steps: list[Step]) -> Rows:
    header = plain_cells(
        "Lever", f"Change in the gap ({shown.outcome})", f"Change in all {shown.outcome}"
    )
    body = [
        [
            _words(shown, s),
            members_cell(s.gap, signed_number),
            members_cell(s.total, signed_number),
        ]
        for s in steps
    ]
    return [header, *body]


def _plot(shown: LabelledGaps, steps: list[Step]) -> Json:
    """The levers' bars. Labels lie above them, since beside them they would fill a phone."""
    traces, labels = [], []
    place = {"xref": "paper", "x": 0, "xanchor": "left", "showarrow": False, "font": {"size": 11}}
    for row, step in enumerate(steps):
        lever, move = _words(shown, step)
        colour = style.translucent(style.MUTED, 0.7 if differs(step.gap, number) else 0.25)
        name = f"{lever}: {move}"
        traces += estimate_mark(step.gap, row + 0.2, name, colour, "bar", thickness=0.4)
        labels.append(place | {"y": row - 0.24, "text": f"{shortened(lever, 40)}  {small(move)}"})
    x = plots.axis(f"Change in the gap ({shown.outcome}): narrower to the left")
    synthetic = shown.result.scenario.synthetic
    plot = rows_figure(traces, [""] * len(steps), x, row_height=36, rule=0, synthetic=synthetic)
    plot["layout"]["annotations"] = labels + plot["layout"].get("annotations", [])
    plot["layout"]["margin"] |= {"l": 8, "r": 8}
    return plot
