"""The experiments' levers, report and method."""

from collections.abc import Mapping, Sequence
from typing import Any

from seirweb.errors import InputError
from seirweb.report import numbers
from seirweb.report.blocks import Later, Measure, Report, Section, Table, Variable
from seirweb.report.experiments import figures, sentences, tables
from seirweb.report.experiments.levers import levers
from seirweb.report.view import Kind, Lever, LeverGroup, Upload, View
from seirweb.sources import downloads
from seirweb.studies.experiments.result import ExperimentResult
from seirweb.studies.experiments.scenario import OWN, Experiment
from seirweb.studies.multipop import examples, method_defaults
from seirweb.studies.multipop.edits import parse_scenario
from seirweb.studies.multipop.states import STATES

_PAPER, _OURS = "Fleurantin et al.", "Our choice"
_STATE_NAMES = {code: STATES[code].name for code in sorted(STATES, key=lambda c: STATES[c].name)}
_PRIOR_COLUMNS = {"name": "Name", "cfr": "CFR", "cfr_sd": "Its sd"}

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


def _own_scenario(_: Experiment, content: bytes, name: str) -> Mapping[str, Any]:
    return {"base": parse_scenario(content, name), "region": OWN}


def _levers(experiment: Experiment) -> list[LeverGroup]:
    priors = {"usual": "The method's own", "curve": "rt.live's curve", "dates": "From the dates"}
    unknown = {"left-out": "Left out", "shared": "Shared in proportion"}
    size = f"Our choice; {_PAPER} use"
    fitting = [
        Lever("fitting.rt_prior", "Transmission prior, Rₜ(n)", _OURS, "choice", choices=priors),
        Lever("fitting.unknown", "Deaths of unknown race", _OURS, "choice", choices=unknown),
        Lever("fitting.members", "Ensemble members", f"{size} 5,000", low=50, step=50),
        Lever("fitting.steps", "ESMDA steps", f"{size} 32", low=1, step=1),
        Lever("fitting.seed", "Random seed", _OURS, low=0, step=1),
    ]
    hint = "Time grows with fits × members × steps: a few seconds a fit as it stands."
    rows = map(_row, range(len(experiment.priors)) if experiment.kind == "priors" else ())
    return [_varied(experiment), LeverGroup("Calibration", hint, fitting), *rows]


def _row(index: int) -> LeverGroup:
    """What would not fit in a prior's row."""

    def lever(name: str, label: str, kind: Kind, **more: Any) -> Lever:
        return Lever(f"priors.{index}.{name}", f"{label}, row {index + 1}", _OURS, kind, **more)

    return LeverGroup(
        f"More for row {index + 1}",
        "Other settings are paths of the main scenario, as in mixing.lockdown=0.01, with "
        "semicolons between.",
        [
            lever("method", "Method", "choice", choices={None: "As above"} | method_defaults.NAMES),
            lever("group", "A group with its own CFR", "text"),
            lever("group_cfr", "That group's CFR", "number", step=0.001),
            lever("group_cfr_sd", "That CFR's sd", "number", step=0.001),
            lever("settings", "Other settings", "text"),
        ],
    )


def _varied(experiment: Experiment) -> LeverGroup:
    source = f"{_PAPER}, section 4.2.3, or ours"
    method = Lever("fitting.method", "Method", source, "choice", choices=method_defaults.NAMES)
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
            "the region's. Each row has more settings below."
        )
        own = Lever("priors", "Priors", f"{_PAPER}, section 5", "grid", choices=_PRIOR_COLUMNS)
    return LeverGroup(title, hint, [region, method, own], [upload], common=True)


def _report(result: ExperimentResult) -> Report:
    if not result.fits:  # Only one task of a larger experiment can end with no fit.
        raise InputError(next(iter(result.failures.values())))
    groups = sentences.compared_groups(result)
    return Report(
        findings=sentences.findings(result),
        badges=[numbers.plural(len(result.fits), "calibration")],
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
