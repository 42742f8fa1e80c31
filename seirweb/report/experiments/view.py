"""The experiments' levers, report and method."""

from collections.abc import Mapping, Sequence
from typing import Any

from seirweb.report import numbers
from seirweb.report.blocks import Later, Measure, Report, Section, Table, Variable
from seirweb.report.experiments import figures, sentences, tables
from seirweb.report.view import Lever, LeverGroup, Upload, View
from seirweb.sources import downloads
from seirweb.studies.experiments.result import ExperimentResult
from seirweb.studies.experiments.scenario import OWN, Experiment
from seirweb.studies.multipop import examples
from seirweb.studies.multipop.edits import parse_scenario
from seirweb.studies.multipop.states import STATES

_PAPER, _OURS = "Fleurantin et al.", "Our choice"
_STATE_NAMES = {code: STATES[code].name for code in sorted(STATES, key=lambda c: STATES[c].name)}
METHOD_NAMES = {
    "recommended": "Recommended",
    "paper-1": "Paper 1: equal contacts, curve shifted",
    "paper-2": "Paper 2: DAP contacts, curve shifted",
    "paper-3": "Paper 3: DAP contacts, curve reshaped",
}
_PRIOR_COLUMNS = {
    "label": "Label",
    "cfr": "CFR",
    "cfr_sd": "Its sd",
    "group": "Group apart",
    "group_cfr": "Its CFR",
    "group_cfr_sd": "Its sd",
    "method": "Method",
    "settings": "Other settings",
}

_METHODS = """
An experiment is a set of calibrations of the main model that differ in one respect and share a
seed, so that what differs in their results is due to that respect.

**Mixing sweep** (Fleurantin et al., section 4.2.2). Each calibration sets every off-diagonal
element of R^C to one level in all three periods. R^C adds contacts between groups without removing
any within them, so more mixing needs a lower R_t(n) for the same deaths. A group's average R_t(n)
runs from the lockdown to three weeks before the last day.

**Comparison of priors** (section 5). Deaths are infections times fatality, and say little about
either alone. Each calibration has its own CFR prior, and may change the method or any other
setting. The paper's priors are Gaussian and clipped at zero, which raises the mean of a wide one;
the recommended method's are log-normal.

**Many states.** Each state is calibrated alone, and its groups are set against its White residents:

    infection rate ratio = (infections ÷ residents) of the group ÷ the same of the reference

Ratios are worked out member by member. The presets open on stored results of our own runs.
"""


def _own_scenario(_: Experiment, content: bytes, name: str) -> Mapping[str, Any]:
    return {"base": parse_scenario(content, name), "region": OWN}


def _levers(experiment: Experiment) -> list[LeverGroup]:
    priors = {"usual": "The method's own", "curve": "rt.live's curve", "dates": "From the dates"}
    unknown = {"left-out": "Left out", "shared": "Shared in proportion"}
    size = f"Our default; {_PAPER} use"
    fitting = [
        Lever("fitting.rt_prior", "Transmission prior, R_t(n)", _OURS, "choice", choices=priors),
        Lever("fitting.unknown", "Deaths of unknown race", _OURS, "choice", choices=unknown),
        Lever("fitting.members", "Ensemble members", f"{size} 5,000", low=50, step=50),
        Lever("fitting.steps", "ESMDA steps", f"{size} 32", low=1, step=1),
        Lever("fitting.seed", "Random seed", _OURS, low=0, step=1),
    ]
    hint = "Time grows with fits × members × steps: a few seconds a fit as it stands."
    return [_varied(experiment), LeverGroup("Calibration", hint, fitting)]


def _varied(experiment: Experiment) -> LeverGroup:
    source = f"{_PAPER}, section 4.2.3, or ours"
    method = Lever("fitting.method", "Method", source, "choice", choices=METHOD_NAMES)
    if experiment.kind == "states":
        states = Lever("states", "States", _OURS, "several", choices=_STATE_NAMES)
        return LeverGroup("States", "Each is fitted alone.", [states, method], common=True)

    places = {OWN: f"Yours: {experiment.base.name}"} if experiment.base else {}
    places |= _STATE_NAMES | {examples.TWIN: examples.TWIN_NAME}
    region = Lever("region", "Region", _OURS, "choice", choices=places)
    upload = Upload("base", "Use a run's scenario", "Any fit's scenario.json.", _own_scenario)
    if experiment.kind == "mixing":
        title, hint = "Mixing sweep", "One calibration at each level, above 0 and up to 1."
        own = Lever("levels", "Mixing between groups (R^C)", f"{_PAPER}, section 4.2.2", "numbers")
    else:
        title = "Priors to compare"
        hint = (
            "One calibration a row. A CFR and its sd are fractions, such as 0.009; a blank keeps "
            "the region's. Other settings are PATH=VALUE, with semicolons between."
        )
        own = Lever("priors", "Priors", f"{_PAPER}, section 5", "grid", choices=_PRIOR_COLUMNS)
    return LeverGroup(title, hint, [region, method, own], [upload], common=True)


def _report(result: ExperimentResult) -> Report:
    count, groups = len(result.fits), sentences.compared_groups(result)
    return Report(
        findings=sentences.findings(result),
        badges=[f"{count} calibration{'s' * (count > 1)}"],
        caveats=sentences.caveats(result),
        basis=sentences.basis(result),
        data_gaps=sentences.data_gaps(result),
        limits=[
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
            if sentences.is_steady(fit, name)
        ],
        variables={
            "rt": Variable("Transmission, R_t(n)", counts_people=False),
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
    levers=_levers,
    report=_report,
    sections=_sections,
    methods=_METHODS,
    run_label="Run experiment",
    downloads=downloads.MAIN_STUDY,
)
