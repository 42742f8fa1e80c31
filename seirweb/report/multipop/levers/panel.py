"""The main study's settings, as Explore offers them and as Compare and the briefing name them."""

from dataclasses import replace
from typing import Any

from seirweb.measures import MEASURES, OPTIONAL_MEASURES
from seirweb.models.multipop.ages import AGE_BANDS
from seirweb.report.multipop.levers import disease_levers, scalings
from seirweb.report.multipop.levers.disease_levers import STAGES, TIME_SCALES
from seirweb.report.view import Kind, Lever, LeverGroup, other_settings
from seirweb.studies.multipop import next_fit
from seirweb.studies.multipop.regions import dap, lookup, method_defaults, paper_regions
from seirweb.studies.multipop.scenario import Scenario, severity, surveys
from seirweb.studies.multipop.scenario.contacts import PERIODS
from seirweb.studies.multipop.scenario.edits import UNREACHED

# The components that Explore adds to a group.
HEATMAP, PAIRS = "heatmap", "pairs"
CANNOT_ACT = "The scenario has no lockdown dates, so this period never begins."

_PAPER, _OURS = "Fleurantin et al.", "our assumptions"
_SHORT_KINDS = {"dap": "More exposed", "ndap": "Less exposed"}
_TABLE_8 = f"{_PAPER}, Table 8"
_FIRST_WAVE = Lever("early_fatality.log_sd", "First-wave factor's log sd", _OURS)
# What a calibration can fit beside deaths, by its field in the observations.
_BESIDE_DEATHS = {name: measure.label for name, measure in OPTIONAL_MEASURES.items()} | {
    "serosurvey": "Serosurvey"
}


def levers(scenario: Scenario) -> list[LeverGroup]:
    dates, fitting = _dates(scenario), [_method(scenario), _data_to_fit(scenario)]
    if scenario.groups[0].course:  # Given curves leave nothing to calibrate.
        fitting = [group.without_controls() for group in fitting]
    groups = [
        dates if scenario.lockdown else dates.without_controls(),
        *disease_levers.vaccination(scenario),
        _contacts(scenario),
        _intervention(scenario),
        _unreached(scenario),
        _daps(scenario),
        _mixing(scenario),
        _fatality(scenario),
        _severity(scenario),
        _as_another_group(scenario),
        disease_levers.disease(scenario, _level_source(scenario)),
        *fitting,
        _run(scenario),
        _others(scenario),
    ]
    return groups if scenario.turns else [_with_reasons(scenario, group) for group in groups]


def cannot_act(scenario: Scenario, path: str) -> bool:
    """Whether the setting belongs to a lockdown or a reopening that the scenario lacks."""
    parts = path.split(".")
    return not scenario.turns and len(parts) > 1 and bool({*parts[1:]} & {*PERIODS[1:]})


def _with_reasons(scenario: Scenario, group: LeverGroup) -> LeverGroup:
    """The group with the levers that cannot act disabled. A season is spared them altogether."""
    idle = [lever for lever in group.levers if cannot_act(scenario, lever.path)]
    folds = [_with_reasons(scenario, fold) for fold in group.folds]
    if scenario.disease.is_seasonal:
        kept = [lever for lever in group.levers if lever not in idle]
        unlisted = [*idle, *(lever for fold in folds for lever in fold.folds[-1].fixed)]
        last = LeverGroup("Unused", fixed=unlisted, briefed=False)
        return replace(group, levers=kept, folds=[*folds, last])
    marked = [replace(each, disabled=CANNOT_ACT) if each in idle else each for each in group.levers]
    return replace(group, levers=marked, folds=folds)


def _regional(scenario: Scenario, table: str) -> str:
    if scenario.region.removesuffix("-twin") in paper_regions.REGIONS:
        return f"{_PAPER}, {table}"
    return "as set for this region; see its notes"


def _dates(scenario: Scenario) -> LeverGroup:
    source = _regional(scenario, "Table 2")
    return LeverGroup(
        "Dates",
        "People are assumed to respond as they did, and as fast, only sooner or later.",
        [
            Lever("lockdown", "Lockdown starts", source, "date", half_width=True),
            Lever("reopening", "Reopening starts", source, "date", half_width=True),
        ],
        common=True,
    )


def _intervention(scenario: Scenario) -> LeverGroup:
    def lever(name: str, label: str, kind: Kind, **more: Any) -> Lever:
        return Lever(f"what_if.intervention.{name}", label, "Your own choice", kind, **more)

    return LeverGroup(
        "Intervention",
        "Everyone has fewer contacts between two dates. It acts in what-ifs only.",
        [
            lever("strength", "Contacts cut by", "percent", step=0.05),
            lever("start", "First day of the cut", "date", half_width=True, blank="The start"),
            lever("end", "Last day of the cut", "date", half_width=True, blank="The end"),
        ],
        briefed=bool(scenario.what_if and scenario.what_if.intervention.strength),
    )


def _unreached(scenario: Scenario) -> LeverGroup:
    def lever(name: str, label: str, kind: Kind, **more: Any) -> Lever:
        row = "Assumed share out of a change’s reach"
        return Lever(f"{UNREACHED}.{name}", label, "our assumption", kind, row=row, **more)

    meaning = (
        "**An assumption:** people also catch infections from those whom a change does not reach, "
        "as when they travel. Zero is the paper’s sealed population."
    )
    scale = lever("log_scale", "drawn", "switch", choices={False: "evenly", True: "on a log scale"})
    return LeverGroup(
        "Outside exposure",
        "No data here measure this share, so each model run draws it from the range. It acts in "
        "what-ifs only.",
        [
            lever("least", "from", "percent", step=0.05),
            lever("most", "to", "percent", step=0.05, hint=meaning),
        ],
        folds=[LeverGroup("How it is drawn", levers=[scale])],
        briefed=bool(scenario.what_if),
    )


def _contacts(scenario: Scenario) -> LeverGroup:
    source = f"{_PAPER}, Table 1; which ages each covers is our assumption"

    def overall(kind: str, hint: str = "") -> Lever:
        label = f"Contacts of the {scalings.KINDS[kind]} (×)"
        return Lever(f"contacts.{kind}.scale", label, source, "slider", 0, 2, hint=hint)

    def scaling(name: str) -> list[Lever]:
        return [
            Lever(
                f"contacts.{kind}.{period}.{name}",
                f"{_SHORT_KINDS[kind]}, {period}",
                source,
                step=0.05,
                row=scalings.LABELS[name],
            )
            for period in PERIODS[1:]
            for kind in ("dap", "ndap")
        ]

    others = [lever for name in scalings.LABELS if name != "gamma" for lever in scaling(name)]
    ways = {True: "renormalised", False: "as set"}
    normalisation = LeverGroup(
        "Normalisation",
        "The paper divides each matrix by its own mean, so scaling all contacts "
        "changes nothing. Calibration always does so; a what-if only if you choose.",
        [Lever("what_if.renormalise", "Matrices in a what-if", _OURS, "switch", choices=ways)],
        briefed=bool(scenario.what_if),
    )
    when = "from the lockdown on" if scenario.turns else "between the intervention’s dates"
    folds = [LeverGroup("The other twelve scalings", levers=others), normalisation]
    if scenario.turns:
        folds.insert(1, LeverGroup("The matrices as heat maps", extra=HEATMAP))
    return LeverGroup(
        "Contacts",
        f"Factors on usual contacts {when}. The more exposed groups, which the paper calls DAP, "
        f"are: {', '.join(group.name for group in scenario.groups if group.dap) or 'none'}.",
        [
            overall("dap"),
            overall(
                "ndap", "These two act in what-ifs only: calibration cancels an overall factor."
            ),
            *scaling("gamma"),
        ],
        folds=folds,
    )


def _daps(scenario: Scenario) -> LeverGroup:
    verdicts, flags = lookup.dap_verdicts(scenario), lookup.paper_daps(scenario)
    source, kinds = _regional(scenario, "Table 3"), {True: "More exposed", False: "Less exposed"}
    found = []
    for index, name in enumerate(scenario.names):
        hint = ""
        if verdict := verdicts.get(name):
            hint = f"**Criteria {'met' if verdict.meets else 'not met'}.** {verdict.reason}"
        if flags:
            hint += f" **Paper: {kinds[flags[name]] if name in flags else 'not studied'}.**"
        found.append(Lever(f"groups.{index}.dap", name, source, "switch", choices=kinds, hint=hint))
    criteria = f" {dap.CRITERIA}" if verdicts else ""
    return LeverGroup("Exposure (DAP)", f"They take their own contacts.{criteria}", found)


def _mixing(scenario: Scenario) -> LeverGroup:
    return LeverGroup(
        "Mixing (R^C)",
        "Contact with another group, where 1 is as much as within one's own, adds contacts and "
        "removes none. Contacts made at random take the place of those within a group.",
        [Lever("mixing.at_random", "Contacts made at random", _OURS, "percent", step=0.05)]
        + [
            Lever(
                f"mixing.{period}",
                period.title() if scenario.turns or period != PERIODS[0] else "Throughout",
                _OURS if scenario.disease.is_seasonal else f"{_PAPER}, section 4.2.2",
                "pairs",
                step=0.001,
                choices=dict(enumerate(scenario.names)),
                row="Between any two groups",
            )
            for period in PERIODS
        ],
        extra=PAIRS,
    )


def _fatality(scenario: Scenario) -> LeverGroup:
    source = _level_source(scenario)
    return LeverGroup(
        "Fatality (CFR)" if scenario.outcome == "deaths" else "Severity (CFR)",
        "Deaths per infection if infections followed the whole region's ages. "
        + ("" if scenario.outcome == "deaths" else "The chance of admission moves in proportion."),
        [
            Lever(f"groups.{index}.{field}", label, source, "percent", step=0.001, row=name)
            for index, name in enumerate(scenario.names)
            for field, label in (("cfr", "Mean CFR"), ("cfr_spread", "Spread (sd ÷ mean)"))
        ],
        fixed=[_FIRST_WAVE] if scenario.has_first_wave else [],
    )


def _level_source(scenario: Scenario) -> str:
    if scenario.severity.relative:
        return _TABLE_8
    return "the severity curves at the region’s ages; the spread is our assumption"


def _severity(scenario: Scenario) -> LeverGroup:
    source = "the studies that the name cites"
    names = {name: name.replace("-", " ").title() for name in (*severity.NAMED, severity.EDITED)}
    if scenario.disease.is_seasonal:  # The published curves are COVID-19's of 2020.
        names, source = {scenario.severity.name: scenario.severity.name}, scenario.severity.source
    bands = f"Eleven values, for ages {', '.join(AGE_BANDS)}."
    exposure = "our assumption"
    if not scenario.disease.is_seasonal:
        exposure += ", chosen with serosurveys by age in view"
    curves = [
        Lever("severity.fatal", "Chance of dying, by age", source, "numbers", hint=bands),
        Lever("severity.severe", "Chance of a stay in hospital, by age", source, "numbers"),
        Lever("contacts.exposure", "Exposure, by age (×)", exposure, "numbers"),
    ]
    return LeverGroup(
        "Severity by age",
        "Chances per infection. A CFR that you have not set follows the curve.",
        [Lever("severity.name", "Published curves", source, "choice", choices=names)],
        folds=[LeverGroup("Edit the curves", levers=curves)],
    )


def _as_another_group(scenario: Scenario) -> LeverGroup:
    def lever(name: str, label: str, blank: str) -> Lever:
        groups = {group: group for group in scenario.names}
        return Lever(f"what_if.{name}", label, _OURS, "choice", choices=groups, blank=blank)

    return LeverGroup(
        "Equal risks",
        "These act in what-ifs only.",
        [
            lever("rt_cap", "Transmission, Rₜ(n), at most that of", "No cap"),
            lever("cfr_as", "Severity (CFR) as that of", "Each its own"),
        ],
    )


def _method(scenario: Scenario) -> LeverGroup:
    source = f"our defaults; {_PAPER}, section 4.2.3"
    more = "More runs and steps take longer. The paper used 5,000 and 32."
    group = LeverGroup(
        "Calibration",
        "For the next calibration. The recommended method gives each group its own ages; the "
        "paper’s give all the state’s.",
        [
            Lever("calibration.method", "Method", source, "choice", choices=method_defaults.NAMES),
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
    if not (scenario.disease.is_seasonal or scenario.outcome != "deaths"):
        return group
    # The paper's methods, and the curves and dates that they start from, are 2020's.
    hidden = [replace(group.folds[0].without_controls(), fixed=group.without_controls().fixed)]
    return replace(group, hint="For the next calibration.", levers=group.levers[2:], folds=hidden)


def _paper_priors(scenario: Scenario) -> LeverGroup:
    source = f"{_PAPER}, section 4.2.3, and their program"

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
        briefed=scenario.options.follows_paper,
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
        Lever(f"calibration.age_tilt.{name}", label, _OURS, row=row)
        for name, label in (("shared_sd", "Shared"), ("group_sd", "By group"))
    ]


def _reporting(scenario: Scenario) -> LeverGroup:
    def lever(row: str, name: str, label: str, kind: Kind = "number", step: float = 0.1) -> Lever:
        return Lever(f"calibration.reporting.{name}", label, _OURS, kind, step=step, row=row)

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
        briefed=bool(scenario.options.also) or (scenario.is_revised and scenario.options.cases),
    )


def _run(scenario: Scenario) -> LeverGroup:
    dates = _regional(scenario, "Table 2")
    return LeverGroup(
        "The run",
        fixed=[
            Lever("start", "First day", dates, "date"),
            Lever("end", "Last day", dates, "date"),
            Lever("outcome", "Outcome that is fitted", "the reports"),
        ],
    )


def _others(scenario: Scenario) -> LeverGroup:
    labels = {
        "calibrated": "Calibrated",
        "revision": "Revision of the method",
        "severity.source": "Source of the severity curves",
        "severity.relative": "Severity curves give only a shape",
        "calibration.keep": "Model runs kept after calibration",
        "calibration.drafts": "Calibrated on quick drafts of the model",
        "initial_infectious": "People infectious on the first day",
        "early_fatality.until": "First-wave fatality holds until",
        "early_fatality.gone_by": "First-wave fatality is gone by",
        "contacts.base": "Usual contacts by age",
        "contacts.layout": "Ages that each contact scaling covers",
        "rt_curve": "Prior curve of transmission, Rₜ(n)",
        "truth": "Truth behind the synthetic reports",
        "observations.source": "Source of the reports",
        "observations.dates": "Dates of the reported deaths",
        "observations.periods": "Days that each report of deaths covers",
        "observations.total": "Reported deaths of all groups together",
        "observations.unknown": "Reported deaths of unknown race",
        "observations.deaths_by_age": "Reported deaths by age",
        "observations.admissions_by_age": "Reported admissions by age",
        "observations.notes": "Notes on the reports",
    }
    for name, measure in MEASURES.items():
        labels[f"observations.{name}"] = f"{measure.label}, as reported"
    for index, name in enumerate(scenario.names):
        labels |= {
            f"groups.{index}.population": f"{name}: residents by age",
            f"groups.{index}.course.exposed": f"{name}: exposed on the first day",
            f"groups.{index}.course.infectious": f"{name}: infectious on the first day",
            f"groups.{index}.course.rt": f"{name}: given transmission, Rₜ(n)",
        }
    return other_settings(labels, _FIRST_WAVE, *disease_levers.unbriefed(scenario))
