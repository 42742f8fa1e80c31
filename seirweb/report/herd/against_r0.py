"""The threshold and the final size against R0, for each model and for a range of ε."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from seirweb.report import plots, style
from seirweb.report.blocks import Block, Figure, Table
from seirweb.report.herd import formatting
from seirweb.studies.base import ALL
from seirweb.studies.herd.result import Result

_AXES = {"threshold": "Infected at the threshold", "final_size": "Infected by the end"}


class _Line(NamedTuple):
    name: str
    shares: np.ndarray
    colour: str
    dash: str = "solid"


def blocks(result: Result) -> list[Block]:
    return [
        _figure(
            result,
            "threshold",
            "models",
            "Herd immunity threshold against R0, by model",
            "Where exposure is unequal, the most exposed become immune first, which slows the "
            "spread sooner. Dotted lines are Tkachenko et al.'s approximation from the spread of "
            "the fitted levels.",
        ),
        _figure(
            result,
            "final_size",
            "models",
            "Final size against R0, by model",
            "The share of all residents infected if the epidemic runs its whole course.",
        ),
        _figure(
            result,
            "threshold",
            "epsilons",
            "Threshold against R0, as more contacts stay within groups",
            "The more that groups keep apart, the less one group's immunity protects the others. "
            "Each line is refitted to the survey.",
        ),
        _figure(
            result,
            "final_size",
            "epsilons",
            "Final size against R0, as more contacts stay within groups",
            "ε = 0 is proportionate mixing. Each line is refitted to the survey.",
        ),
        _models(result),
    ]


def _model_lines(result: Result, measure: str) -> list[_Line]:
    scenario, curves, colours = result.scenario, result.curves, formatting.MODEL_COLOURS
    lines = [
        _Line(formatting.model_name(scenario, mixing), getattr(curve, measure), colours[mixing])
        for mixing, curve in curves.models.items()
    ]
    if curves.reduced:
        shares = getattr(curves.reduced, measure)
        lines.append(_Line("With the reduction", shares, colours[scenario.mixing], "dash"))
    if measure == "threshold":
        lines += [
            _Line(f"Tkachenko, {mixing}", shares, colours[mixing], "dot")
            for mixing, shares in curves.tkachenko.items()
        ]
    return lines


def _epsilon_lines(result: Result, measure: str) -> list[_Line]:
    family = zip(result.curves.epsilons.items(), formatting.EPSILON_COLOURS, strict=True)
    alike = getattr(result.curves.models["homogeneous"], measure)
    return [
        *(
            _Line(f"ε = {eps:g}", getattr(curve, measure), colour)
            for (eps, curve), colour in family
        ),
        _Line("Homogeneous", alike, style.MUTED, "dash"),
    ]


def _figure(result: Result, measure: str, family: str, title: str, note: str) -> Figure:
    scenario, r0 = result.scenario, result.curves.r0
    by_model = family == "models"
    lines: Sequence[_Line] = (_model_lines if by_model else _epsilon_lines)(result, measure)
    traces = [plots.line(r0, line.shares, line.name, line.colour, line.dash) for line in lines]
    marks = "Lines: best fits, with no reduction in contacts."
    if by_model:
        outcome = result.outcome
        members = outcome.at_threshold if measure == "threshold" else outcome.final_size
        low, best, high = formatting.band(members[-1:])
        dot = plots.dots([scenario.r0], best, "This scenario", style.INK)
        dot["marker"]["size"] = 9
        traces.append(dot | {"error_y": plots.whiskers(low, best, high)})
        marks = "Lines: best fits. Dot: this scenario, with its 90% interval."
    plot = plots.figure(
        formatting.as_shares(traces),
        formatting.across("Basic reproduction number (R0)"),
        formatting.share_axis(_AXES[measure]),
        synthetic=scenario.synthetic,
        height=400,
    )
    columns = {line.name: line.shares for line in lines}
    return Figure(
        f"{measure.replace('_', '-')}-{family}",
        title,
        note,
        plot,
        formatting.share_rows("R0", [f"{value:g}" for value in r0], columns),
        formatting.source(scenario, marks),
        in_briefing=by_model and measure == "threshold",
    )


def _models(result: Result) -> Table:
    scenario = result.scenario
    columns = {
        formatting.model_name(scenario, mixing): np.append(attack, scenario.shares @ attack)
        for mixing, attack in result.curves.attack.items()
    }
    return Table(
        "Share infected at the threshold under each model",
        f"Best fits at R0 = {scenario.r0:g}, with no reduction in contacts. The survey cannot "
        "tell the first three apart, so their spread is further uncertainty.",
        formatting.share_rows("Group", [*scenario.names, ALL], columns),
    )
