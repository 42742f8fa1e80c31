"""Evidence on a calibration: did it converge, where does it miss, and what did the data decide?"""

import numpy as np

from seirweb.measures import MEASURES
from seirweb.report import plots, style
from seirweb.report.blocks import Block, Figure, Table, Text
from seirweb.report.multipop.fit import ages, priors
from seirweb.report.multipop.fit.standings import doubts
from seirweb.report.multipop.fit.verdict import verdict
from seirweb.report.numbers import long_date, number, percent, plain_cells
from seirweb.studies.multipop.evidence import likelihood
from seirweb.studies.multipop.run.fit_report import FitReport, barely_constrained
from seirweb.studies.multipop.run.result import Result
from seirweb.studies.statistics import MEAN

_NINETY = 1.645  # standard deviations


def blocks(result: Result) -> list[Block]:
    """The diagnostics of the calibration that the result rests on, if there was one."""
    result, fit = result.baseline or result, result.fit
    if fit is None:
        return []
    return [
        Text(
            "How far to trust this fit", [verdict(result), _weak_spans(result)], [*doubts(result)]
        ),
        ages.figure(result),
        _convergence(result, fit),
        _residuals(result),
        *([_by_series(fit)] if fit.series else []),
        *priors.blocks(result, fit),
        _repairs(result, fit),
    ]


def _weak_spans(result: Result) -> str:
    *early, (since, _, _) = barely_constrained(result.scenario, result.fit)
    before = f"before {long_date(early[0][1])}, when reports begin, and " if early else ""
    return (
        f"{result.scenario.outcome.title()} say little about transmission {before}after "
        f"{long_date(since)}, as those infected since had yet to be counted. There it mostly "
        "follows our assumptions."
    )


def _convergence(result: Result, fit: FitReport) -> Figure:
    stages = (
        {"Whole curve shifted": fit.first_stage_chi_squared} if fit.first_stage_chi_squared else {}
    )
    stages["Curve reshaped" if stages else "χ²"] = fit.chi_squared_per_observation
    steps = range(len(fit.chi_squared_per_observation))
    traces = [
        plots.line(steps, values, name, colour, mode="lines+markers")
        for (name, values), colour in zip(
            reversed(stages.items()), (style.INK, style.translucent(style.MUTED, 0.5)), strict=False
        )
    ]
    plot = plots.figure(
        traces,
        plots.axis("Step (0 is the prior)", showgrid=False),
        plots.axis(
            "χ² per observation",
            type="log",
            dtick=1 if max(map(max, stages.values())) > 200 else "D2",
        ),
        synthetic=result.scenario.synthetic,
        shapes=[plots.rule(y=1, dash="dot")],
        showlegend=len(stages) > 1,
    )
    rows = [plain_cells(str(n), *(number(values[n]) for values in stages.values())) for n in steps]
    first, *_, last = fit.chi_squared_per_observation
    note = (
        "The paper allows each total an error of a few deaths, so values above 1 are usual."
        if result.scenario.method.fits_running_totals
        else "Near 1, the model misses by about as much as the counts' own errors."
    )
    return Figure(
        key="chi_squared",
        title=f"Misfit went from {number(first)} to {number(last)} (χ² per observation)",
        note=note,
        plot=plot,
        table=[plain_cells("Step", *stages), *rows],
        source=f"The model's mean against {fit.observations:,} observations, not divided by "
        "the number of steps.",
    )


def _residuals(result: Result) -> Block:
    scenario, title = (
        result.scenario,
        f"Where weekly {result.scenario.outcome} differ from the model",
    )
    if scenario.observations is None:
        return Text(title, ["This needs the reports. Download the public data to see it."])
    colours, traces = style.colours(scenario.names), []
    rows = [plain_cells("Group", "Weeks", "Mean", "Furthest", "In the week to")]
    for name, periods in likelihood.outcome_periods(scenario).items():
        series = likelihood.outcome_series(scenario, periods)
        values = series.residuals(
            result.bands[scenario.outcome][MEAN, :, scenario.names.index(name)]
        )
        dates, worst = [scenario.dates[day] for day in series.days], np.abs(values).argmax()
        traces.append(plots.dots(dates, values, name, colours[name]))
        found = (number(values.mean()), number(values[worst]), long_date(dates[worst]))
        rows.append(plain_cells(name, str(len(values)), *found))
    if not traces:
        return Text(title, ["Every count is suppressed, so there is none to compare with."])
    plot = plots.figure(
        traces,
        plots.date_axis(),
        plots.axis("Reported − modelled (sd)"),
        synthetic=scenario.synthetic,
        shapes=[plots.rule(y=0), *(plots.rule(y=y, dash="dot") for y in (-_NINETY, _NINETY))],
        hovermode="closest",
    )
    return Figure(
        key="residuals",
        title=title,
        note="About nine dots in ten should lie between the dotted lines. A run of dots on one "
        "side is a wave that the model missed, or a change in reporting.",
        plot=plot,
        table=rows,
        source="Repaired counts against the model's mean, with Poisson and "
        f"{series.share_error:.0%} errors.",
    )


def _by_series(fit: FitReport) -> Table:
    header = ("Group", "Measure", "Observations", "χ² each", "Cumulative error", "Weeks covered")
    rows = [
        plain_cells(
            series.group,
            MEASURES[series.measure].label
            if series.measure in MEASURES
            else series.measure.title(),
            f"{series.observations:,}",
            number(series.chi_squared_per_observation),
            "–" if series.cumulative_error is None else percent(series.cumulative_error),
            f"{series.covered} of {series.intervals}" if series.intervals else "–",
        )
        for series in fit.series
    ]
    note = (
        "Cumulative error is the average gap between the model's running total and the reported "
        "one; chance alone makes it large in a group with small counts. A week is covered if its "
        "count lies in the 90% predictive interval."
    )
    return Table("The fit, group by group", note, [plain_cells(*header), *rows])


def _repairs(result: Result, fit: FitReport) -> Text:
    title, repairs = "Repairs to the data", result.summary["repairs"]
    if result.scenario.observations:
        return Text(title, [] if repairs else ["None were needed."], repairs)
    made = "" if fit.repairs is None else f"The fit made {fit.repairs or 'none'}. "
    return Text(title, [made if fit.repairs == 0 else f"{made}Listing them needs the reports."])
