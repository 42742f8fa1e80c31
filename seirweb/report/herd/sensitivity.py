"""How far the threshold depends on what was assumed about the epidemic's start."""

import numpy as np

from seirweb.report import plots
from seirweb.report.blocks import Block, Figure, Text
from seirweb.report.herd import formatting
from seirweb.studies.herd.result import Result
from seirweb.studies.herd.sweeps import EPSILONS, LATE_ENOUGH, Sensitivity

# The title's ending, and the axis.
_ASSUMPTIONS = {
    "survey_day": ("the day of the survey", "Days from the first infections to the survey"),
    "initial_infections": ("the number of initial infections", "Infections in each seeded group"),
    "first_group": ("the group infected first", "Group with the initial infections"),
}


def blocks(result: Result) -> list[Block]:
    if result.scenario.r0 <= 1:
        words = "With R0 at 1 or less the threshold is zero, whatever is assumed. Raise R0."
        return [Text("Nothing to vary", [words])]
    return [_figure(result, name) for name in _ASSUMPTIONS]


def _figure(result: Result, name: str) -> Figure:
    scenario, found = result.scenario, result.sensitivities[name]
    subject, axis = _ASSUMPTIONS[name]
    labels = [(v or "Every group") if isinstance(v, str) else f"{v:,.10g}" for v in found.values]
    columns = {f"ε = {eps:g}": row for eps, row in zip(EPSILONS, found.thresholds, strict=True)}
    x = {
        "survey_day": formatting.across(axis),
        "initial_infections": formatting.across(axis, type="log", dtick=1),
        "first_group": formatting.across(axis, type="category"),
    }[name]
    ordered = name != "first_group"
    traces = []
    for (label, shares), colour in zip(columns.items(), formatting.EPSILON_COLOURS, strict=True):
        dots = plots.dots(found.values if ordered else labels, shares, label, colour)
        joined = {"mode": "lines+markers", "line": {"color": colour}}
        traces.append(dots | (joined if ordered else {"marker": dots["marker"] | {"size": 9}}))
    y = formatting.share_axis("Infected at the threshold", rangemode="normal")
    marks = (
        f"Each dot is the exposure model refitted, at R0 = {scenario.r0:g} with no reduction in "
        "contacts. The axis does not start at zero."
    )
    return Figure(
        f"sensitivity-{name.replace('_', '-')}",
        f"Threshold against {subject}",
        _note(name, found),
        plots.figure(formatting.as_shares(traces), x, y, synthetic=scenario.synthetic),
        formatting.share_rows(axis, labels, columns),
        formatting.source(scenario, marks),
        wide=name == "survey_day",
    )


def _note(name: str, found: Sensitivity) -> str:
    words = f"Over this range the threshold moves by {_spread(found.thresholds)} at most"
    if name == "survey_day":
        late = found.thresholds[:, np.array(found.values) >= LATE_ENOUGH]
        words += f", and from day {LATE_ENOUGH} on by {_spread(late)}"
    gaps = " Dots are missing where the model cannot reach the survey's shares."
    return f"{words}.{gaps}" if np.isnan(found.thresholds).any() else f"{words}."


def _spread(thresholds: np.ndarray) -> str:
    """The widest range for any one ε."""
    ranges = np.fmax.reduce(thresholds, axis=1) - np.fmin.reduce(thresholds, axis=1)
    return f"{formatting.points(np.nan_to_num(ranges).max())} percentage points"
