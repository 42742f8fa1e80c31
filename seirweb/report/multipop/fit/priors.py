"""What was assumed before a calibration, beside what came out of it."""

import numpy as np

from seirweb.report import plots, style
from seirweb.report.blocks import Block, Cell, Figure, Table
from seirweb.report.numbers import (
    Show,
    cell,
    estimate_cell,
    long_date,
    number,
    percent,
    plain_cells,
)
from seirweb.studies.base import ALL
from seirweb.studies.multipop.fit import prior
from seirweb.studies.multipop.run import fit_report
from seirweb.studies.multipop.run.fit_report import RT_STEP_DAYS, FitReport, Shift, Span
from seirweb.studies.multipop.run.result import Result
from seirweb.studies.statistics import Q05, Q50, Q95


def _small_percent(fraction: float) -> str:
    return f"{fraction:.2%}"


_BY_GROUP: dict[str, tuple[str, Show]] = {
    "rt": ("Mean Rₜ(n)", number),
    "cfr": ("Fatality (CFR)", _small_percent),
    "severe": ("Severe cases", percent),
    "exposed": ("Exposed at the start", number),
    "infectious": ("Infectious at the start", number),
    "case_fraction": ("Infections reported", percent),
}
_SHARED = {
    "days_incubation": "Days of incubation",
    "days_infectious": "Days infectious",
    "days_mild_recovery": "Days to recover, mild cases",
    "days_severe_recovery": "Days to recover in hospital",
    "days_to_hospital": "Days to reach hospital",
    "days_to_death": "Days from then to death",
    "early_fatality": "First-wave fatality (× later)",
}
_SPANS = "Medians with 90% intervals. Where the two agree, the data said nothing new."


def blocks(result: Result, fit: FitReport) -> list[Block]:
    shifts, prior_rt = (fit.parameters, fit.prior_rt) if fit.parameters else _drawn_again(result)
    return [
        _rt(result, fit, prior_rt),
        _by_group(result, shifts),
        _shared(shifts),
        *([_fatality(result, shifts)] if result.scenario.outcome == "deaths" else []),
    ]


def _drawn_again(result: Result) -> tuple[tuple[Shift, ...], tuple[Span, ...]]:
    """The first release's fits did not record their prior, which their scenario implies."""
    scenario = result.scenario
    layout, logs = prior.sample(scenario, 500, np.random.default_rng(0))
    before = layout.ensemble(logs)
    spans = (fit_report.spans_of(scenario, members) for members in (before, result.ensemble))
    return fit_report.shifts(*spans), fit_report.residents_rt(scenario, before)


def _rt(result: Result, fit: FitReport, prior_rt: tuple[Span, ...]) -> Figure:
    scenario, days = result.scenario, RT_STEP_DAYS * np.arange(len(prior_rt))
    dates = [scenario.dates[day] for day in days]
    before, after = np.transpose(prior_rt), result.bands["rt"][[Q05, Q50, Q95]][:, days, -1]
    traces = [
        *plots.fan(dates, before[0], before[1], before[2], "Prior", "#8a96a3"),
        *plots.fan(dates, after[0], after[1], after[2], "Fitted", style.INK),
    ]
    traces[2]["line"]["dash"] = "dash"  # the prior's median
    y = plots.axis("Rₜ(n), averaged over residents", rangemode="tozero")
    plot = plots.figure(
        traces, plots.date_axis(), y, synthetic=scenario.synthetic, shapes=[plots.rule(y=1)]
    )
    rows = [
        [(long_date(day), ""), *(_cell(spans[:, n], number) for spans in (before, after))]
        for n, day in enumerate(dates)
    ]
    origin = (
        f"the piece-wise fit of {fit.rt_prior}" if fit.first_stage_chi_squared else fit.rt_prior
    )
    return Figure(
        key="prior_rt",
        title="What the data did to transmission (Rₜ(n))",
        note=f"The prior comes from {origin}. A narrower band means that the data decide.",
        plot=plot,
        table=[plain_cells("Date", "Prior", "Fitted"), *rows],
        source="Lines: median; bands: 90% interval.",
        wide=True,
    )


def _by_group(result: Result, shifts: tuple[Shift, ...]) -> Table:
    found = {(shift.name, shift.group): shift for shift in shifts}
    names = result.scenario.names
    columns = {key: column for key, column in _BY_GROUP.items() if (key, names[0]) in found}
    rows = [plain_cells("Group", *(title for title, _ in columns.values()))]
    for name in names:
        for side, label in (("prior", "prior"), ("posterior", "fitted")):
            cells = [
                _cell(getattr(found[key, name], side), show) for key, (_, show) in columns.items()
            ]
            rows.append([(f"{name}, {label}", ""), *cells])
    return Table("Each group's parameters, before and after the fit", _SPANS, rows)


def _shared(shifts: tuple[Shift, ...]) -> Table:
    rows = [
        [(_SHARED[shift.name], ""), _cell(shift.prior, number), _cell(shift.posterior, number)]
        for shift in shifts
        if shift.group == ALL
    ]
    header = plain_cells("Parameter", "Prior", "Fitted")
    return Table("Shared parameters, before and after the fit", _SPANS, [header, *rows])


def _fatality(result: Result, shifts: tuple[Shift, ...]) -> Table:
    cfr = {shift.group: shift.posterior for shift in shifts if shift.name == "cfr"}
    rows = [
        [
            (name, ""),
            _cell(cfr[name], _small_percent) if name in cfr else ("–", ""),
            estimate_cell(group["deaths_per_infection"], _small_percent),
            estimate_cell(group["infections"], percent, 1 / group["population"]),
        ]
        for name, group in result.summary["groups"].items()
    ]
    note = (
        "The CFR is the chance of dying were infections spread over the region's ages. Deaths per "
        "infection is what the model realises: it follows who was infected and when, and leaves "
        "out those still to die."
    )
    header = plain_cells("Group", "Fatality (CFR)", "Deaths per infection", "Ever infected")
    return Table(
        f"The realised fatality rate by {long_date(result.scenario.end)}", note, [header, *rows]
    )


def _cell(span: Span | np.ndarray, show: Show) -> Cell:
    return cell(span[0], span[1], span[2], show)
