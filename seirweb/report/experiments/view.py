"""The experiments' report and method."""

from collections.abc import Sequence

from seirweb.errors import InputError
from seirweb.report import numbers
from seirweb.report.blocks import Later, Measure, Report, Section, Table, Variable
from seirweb.report.experiments import caveats, figures, sentences, tables
from seirweb.report.experiments.headline import headline, lead_group, proof
from seirweb.report.experiments.levers import levers
from seirweb.report.glossary import abbreviations
from seirweb.report.view import View
from seirweb.sources import downloads
from seirweb.studies.experiments.result import ExperimentResult

_RATIOS = {"Crude death": "death_rate_ratio", "Infection": "infection_rate_ratio"}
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

    rate ratio = (deaths or infections ÷ residents) of the group ÷ the same of the reference

These ratios do not allow for age, and are worked out in each model run. The presets open on
stored results of our own runs.
"""


def _report(result: ExperimentResult) -> Report:
    if not result.fits:  # Only one task of a larger experiment can end with no fit.
        raise InputError(next(iter(result.failures.values())))
    groups = sentences.compared_groups(result)
    found = headline(result)
    rest = [] if found.withheld else sentences.findings(result, lead_group(result))
    return Report(
        findings=[found.text, *rest],
        context=found.context,
        tiles=found.tiles,
        withheld=found.withheld,
        warnings=list(caveats.warnings(result)),
        verdict=sentences.verdict(result),
        caveats=list(caveats.caveats(result)),
        basis=sentences.basis(result),
        data_gaps=sentences.data_gaps(result),
        credits=sentences.credits(result),
        measures=[
            Measure(
                f"{title} rate ratio to {fit.reference}",
                f"{label}: {name}",
                fit.values(measure, name),
                "ratio",
            )
            for title, measure in _RATIOS.items()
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
    sweep = result.scenario.kind == "mixing"
    lead = proof(result)
    deaths = figures.measure_by_fit(result, "death_rate_ratio", leads=not lead)
    gap = figures.measure_by_fit(result, "infection_rate_ratio", in_briefing=not sweep)
    misfit = figures.misfit(result, in_briefing=sweep)
    rt = figures.measure_by_fit(result, "mean_rt", in_briefing=sweep)
    cfr = figures.measure_by_fit(result, "cfr", in_briefing=not sweep)
    if sweep:
        main = [misfit, *rt, *gap, *cfr]
    else:
        main = [*gap, *figures.measure_by_fit(result, "infections"), *cfr, *rt, misfit]
    return [
        Section("Side by side", [*lead, *deaths, *main, *tables.beside_the_paper(result)]),
        Section("Transmission in each fit", Later(lambda: figures.rt_curves(result))),
    ]


def _state_sections(result: ExperimentResult) -> list[Section]:
    deaths, infections = (
        [
            figures.gap_by_state(result, measure, name, in_briefing=rank < briefed)
            for rank, name in enumerate(sentences.compared_groups(result))
        ]
        for measure, briefed in (("death_rate_ratio", 2), ("infection_rate_ratio", 1))
    )
    rows = tables.by_group(result, "attack_rate", numbers.percent, tables.all_groups(result))
    note = f"{tables.INTERVALS} {abbreviations(tables.all_groups(result))}".strip()
    infected = Table("Share of each group infected by the last day", note, rows)
    return [
        Section("Gaps in deaths", [*proof(result), *deaths]),
        Section("Gaps in infections", [*infections, infected]),
        Section("How well each state fits", [figures.misfit(result, in_briefing=len(deaths) < 2)]),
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
