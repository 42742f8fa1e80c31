"""The experiments' report and method."""

from collections.abc import Sequence

from seirweb.errors import InputError
from seirweb.report import numbers
from seirweb.report.blocks import Later, Measure, Report, Section, Table, Variable
from seirweb.report.experiments import figures, sentences, tables
from seirweb.report.experiments.levers import levers
from seirweb.report.view import View
from seirweb.sources import downloads
from seirweb.studies.experiments.result import ExperimentResult

_METHODS = """
An experiment is a set of calibrations of the main model that differ in one respect and share a
seed, so that what differs in their results is due to that respect.

**Mixing sweep** (Fleurantin et al., section 4.2.2). Each calibration sets every off-diagonal
element of R^C to one level in all three periods. R^C adds contacts between groups without removing
any within them, so more mixing needs a lower Rₜ(n) for the same deaths. A group's average Rₜ(n)
runs from the lockdown to three weeks before the last day.

**Comparison of priors** (section 5). Deaths are infections times fatality, and say little about
either alone. Each calibration has its own CFR prior, and may change the method or any other
setting. The paper's priors are Gaussian and clipped at zero, which raises the mean of a wide one;
the recommended method's are log-normal.

**Many states.** Each state is calibrated alone, and its groups are set against its White residents:

    infection rate ratio = (infections ÷ residents) of the group ÷ the same of the reference

Ratios are worked out member by member. The presets open on stored results of our own runs.
"""


def _report(result: ExperimentResult) -> Report:
    if not result.fits:  # Only one task of a larger experiment can end with no fit.
        raise InputError(next(iter(result.failures.values())))
    groups = sentences.compared_groups(result)
    return Report(
        findings=sentences.findings(result),
        badges=[numbers.plural(len(result.fits), "calibration")],
        basis=sentences.basis(result),
        data_gaps=sentences.data_gaps(result),
        caveats=[
            *sentences.caveats(result),
            "Each interval takes one prior and model as given; the spread between fits adds to it.",
            "A close fit does not show that a prior is right: deaths cannot tell many infections "
            "at low fatality from few at high.",
        ],
        credits=sentences.credits(result),
        measures=[
            Measure(
                f"Infection rate ratio to {fit.reference}",
                f"{label}: {name}",
                fit.values("infection_rate_ratio", name),
                "ratio",
            )
            for label, fit in result.fits.items()
            for name in groups
            if sentences.has_gap(fit, name)
        ],
        variables={
            "rt": Variable("Transmission, Rₜ(n)", counts_people=False),
            "infections": Variable("People infected so far"),
            "deaths": Variable("Deaths so far"),
        },
    )


def _sections(result: ExperimentResult, _: ExperimentResult | None) -> Sequence[Section]:
    if result.scenario.kind == "states":
        return _state_sections(result)
    gap = figures.measure_by_fit(result, "infection_rate_ratio", in_briefing=True)
    misfit, sweep = figures.misfit(result, in_briefing=True), result.scenario.kind == "mixing"
    rt = figures.measure_by_fit(result, "mean_rt", in_briefing=sweep)
    cfr = figures.measure_by_fit(result, "cfr", in_briefing=not sweep)
    if sweep:
        main = [misfit, *rt, *gap, *cfr]
    else:
        main = [*gap, *figures.measure_by_fit(result, "infections"), *cfr, *rt, misfit]
    return [
        Section("Side by side", [*main, *tables.beside_the_paper(result)]),
        Section("Transmission in each fit", Later(lambda: figures.rt_curves(result))),
    ]


def _state_sections(result: ExperimentResult) -> list[Section]:
    gaps = [
        figures.gap_by_state(result, name, in_briefing=rank < 3)
        for rank, name in enumerate(sentences.compared_groups(result))
    ]
    rows = tables.by_group(result, "attack_rate", numbers.percent, tables.all_groups(result))
    infected = Table("Share of each group infected by the last day", tables.INTERVALS, rows)
    return [
        Section("Gaps", [*gaps, infected]),
        Section("How well each state fits", [figures.misfit(result, in_briefing=len(gaps) < 2)]),
    ]


VIEW = View(
    title="Experiments",
    question="How far do the answers depend on mixing, on the priors and on the state?",
    levers=levers,
    report=_report,
    sections=_sections,
    methods=_METHODS,
    run_label="Run experiment",
    downloads=downloads.MAIN_STUDY,
)
