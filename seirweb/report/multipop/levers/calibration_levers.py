"""The settings of the next calibration: its method, its priors and the data that it is given."""

from dataclasses import replace

from seirweb.measures import OPTIONAL_MEASURES
from seirweb.report.multipop.levers.disease_levers import STAGES, TIME_SCALES
from seirweb.report.multipop.levers.sources import OURS, PAPER
from seirweb.report.view import Kind, Lever, LeverGroup
from seirweb.studies.multipop import next_fit
from seirweb.studies.multipop.scenario import Scenario, surveys
from seirweb.studies.multipop.scenario.method import suited

METHOD_LABELS = {
    "recommended": "Recommended",
    "paper-1": "Paper 1: equal contacts, curve shifted",
    "paper-2": "Paper 2: unequal contacts, curve shifted",
    "paper-3": "Paper 3: unequal contacts, curve reshaped",
}
# What a calibration can fit beside deaths, by its field in the observations.
_BESIDE_DEATHS = {name: measure.label for name, measure in OPTIONAL_MEASURES.items()} | {
    "serosurvey": "Serosurvey"
}


def groups(scenario: Scenario) -> list[LeverGroup]:
    found = [_method(scenario), _data_to_fit(scenario)]
    if scenario.groups[0].course:  # Given curves leave nothing to calibrate.
        return [group.without_controls() for group in found]
    return found


def _method(scenario: Scenario) -> LeverGroup:
    source = f"our defaults; {PAPER}, section 4.2.3"
    more = "More runs and steps take longer. The paper used 5,000 and 32."
    group = LeverGroup(
        "Calibration",
        "For the next calibration. The recommended method gives each group its own ages; the "
        "paper’s give all the state’s.",
        [
            Lever("calibration.method", "Method", source, "choice", choices=METHOD_LABELS),
            Lever(
                "calibration.rt_prior",
                "Transmission prior, Rₜ(n)",
                source,
                "switch",
                choices={None: "method’s own", "curve": "curve", "dates": "dates"},
                hint="The curve is rt.live’s for a state, or your own. The paper’s methods use it; "
                "the recommended one uses the intervention dates.",
            ),
            Lever("calibration.members", "Model runs", source, row="Size of the fit (ESMDA)"),
            Lever("calibration.steps", "Steps", source, row="Size of the fit (ESMDA)"),
            Lever("calibration.seed", "Seed", source, row="Size of the fit (ESMDA)", hint=more),
        ],
        folds=[_paper_priors(scenario)],
        briefed=bool(scenario.calibration),
    )
    if len(suited(scenario.disease.kind, scenario.outcome)) > 1:
        return group
    # The paper's methods, and the curves and dates that they start from, are 2020's.
    hidden = [replace(group.folds[0].without_controls(), fixed=group.without_controls().fixed)]
    return replace(group, hint="For the next calibration.", levers=group.levers[2:], folds=hidden)


def _paper_priors(scenario: Scenario) -> LeverGroup:
    source = f"{PAPER}, section 4.2.3, and their program"

    def lever(row: str, name: str, label: str, kind: Kind = "number") -> Lever:
        step = 0.001 if kind == "percent" else 0.1
        return Lever(f"calibration.paper.{name}", label, source, kind, step=step, row=row)

    prior, totals = "Transmission prior, Rₜ(n)", "Error of a running total of deaths"
    times = {
        "Sd of the time scales, days": TIME_SCALES,
        "Sd of the illness’s stages, days": STAGES,
    }
    first = "Paper 3’s first stage"
    return LeverGroup(
        "The paper’s priors and errors",
        "For its three methods only. A spread is an sd over a mean.",
        [
            lever(prior, "shift_sd", "Shift’s sd"),
            lever(prior, "continuous_sd", "Reshaping’s sd"),
            lever(prior, "continuous_days", "Its length, days"),
            lever("Other spreads", "start_spread", "First cases", "percent"),
            lever("Other spreads", "severe_spread", "Severe share", "percent"),
            *(
                lever(row, f"time_sd.{name}", label)
                for row, labels in times.items()
                for name, label in labels.items()
            ),
            lever(totals, "error_share", "Share of it", "percent"),
            lever(totals, "error_least", "At least"),
            lever(totals, "error_most", "At most"),
            lever("Errors over time", "error_days", "Correlation, days"),
            lever("Errors over time", "variance_kept", "Variance kept"),
        ],
        fixed=[
            lever(first, "shift_first", "Shifts the curve", "switch"),
            lever(first, "shift_cfr", "Mean CFR", "percent"),
            lever(first, "shift_cfr_spread", "Spread of the CFR", "percent"),
        ],
        briefed=scenario.method.is_from_paper,
    )


def _data_to_fit(scenario: Scenario) -> LeverGroup:
    source, observations = "our defaults", scenario.observations
    unknown = {"left-out": "left out", "shared": "shared in proportion"}
    at_hand = {
        name: text
        for name, text in _BESIDE_DEATHS.items()
        if getattr(observations, name, ()) and name != scenario.outcome
    }
    also = Lever("calibration.also", "Also fit", source, "ticks", choices=at_hand or _BESIDE_DEATHS)
    survey = Lever(
        next_fit.SURVEY,
        "Serosurvey",
        source,
        "lines",
        example=surveys.EXAMPLE,
        hint="One line for each group, or All: its date, the share with antibodies and the people "
        "tested. It pins down infections, which other counts cannot.",
    )
    later = "Cases, hospital counts and a serosurvey can be added once there are reports."
    offered = [
        Lever(next_fit.UNTIL, "Use data up to", source, "date", half_width=True),
        Lever(next_fit.FORECAST, "Days to forecast", source, half_width=True),
        Lever(
            "calibration.unknown",
            f"{scenario.outcome.title()} of unknown race",
            source,
            "switch",
            choices=unknown,
            hint="" if observations else later,
        ),
    ]
    by_default = [
        Lever("calibration.cases", "Fit cases, where there are any", source, "switch"),
        Lever(
            "calibration.deaths_by_age",
            f"Fit {scenario.outcome} by age, where given",
            source,
            "switch",
        ),
    ]
    if observations:
        offered += by_default
        offered += [also, survey] if at_hand else [survey]
    reporting = _reporting(scenario)
    return LeverGroup(
        "Data and forecast",
        "For the next calibration. Nothing reported after the last day is used.",
        offered,
        folds=[reporting if observations else reporting.without_controls()],
        fixed=[also, survey, *by_default, *_age_tilt()],
        briefed=bool(scenario.calibration),
    )


def _age_tilt() -> list[Lever]:
    row = "Sd of the tilt in log fatality per decade of age"
    return [
        Lever(f"calibration.age_tilt.{name}", label, OURS, row=row)
        for name, label in (("shared_sd", "Shared"), ("group_sd", "By group"))
    ]


def _reporting(scenario: Scenario) -> LeverGroup:
    def lever(row: str, name: str, label: str, kind: Kind = "number", step: float = 0.1) -> Lever:
        return Lever(f"calibration.reporting.{name}", label, OURS, kind, step=step, row=row)

    cases, log_odds = "Infections reported as cases", "Sd of that share’s log-odds"
    return LeverGroup(
        "How cases and antibodies follow infections",
        "Calibration estimates the share reported from this prior.",
        [
            lever(cases, "case_fraction", "Median share", "percent", step=0.001),
            lever(cases, "case_delay", "Delay, days", step=1),
            lever(log_odds, "case_fraction_sd", "Overall"),
            lever(log_odds, "case_drift_sd", "Over time"),
            lever(log_odds, "case_group_sd", "By group"),
            lever("Antibodies", "antibody_delay", "Days after infection", step=1),
        ],
        briefed=bool(scenario.options.also) or scenario.method.fits_cases,
    )
