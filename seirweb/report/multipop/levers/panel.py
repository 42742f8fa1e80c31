"""The main study's settings, as Explore offers them and as Compare and the briefing name them."""

from dataclasses import replace
from typing import Any

from seirweb.measures import MEASURES, OUTCOMES
from seirweb.models.multipop.ages import AGE_BANDS
from seirweb.report.multipop.levers import calibration_levers, disease_levers, scalings, sources
from seirweb.report.multipop.levers.sources import OURS, PAPER
from seirweb.report.multipop.words import Words
from seirweb.report.view import Kind, Lever, LeverGroup, other_settings
from seirweb.studies.multipop.regions import dap, lookup
from seirweb.studies.multipop.scenario import Scenario, severity
from seirweb.studies.multipop.scenario.contacts import PERIODS
from seirweb.studies.multipop.scenario.edits import UNREACHED

# The components that Explore adds to a group.
HEATMAP, PAIRS = "heatmap", "pairs"
CANNOT_ACT = "The scenario has no lockdown dates, so this period never begins."

_SHORT_KINDS = {"dap": "More exposed", "ndap": "Less exposed"}
_FIRST_WAVE = Lever("early_fatality.log_sd", "First-wave factor's log sd", OURS)


def levers(scenario: Scenario) -> list[LeverGroup]:
    dates = _dates(scenario)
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
        disease_levers.disease(scenario, sources.severity_level(scenario)),
        *calibration_levers.groups(scenario),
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
    if scenario.disease.kind == "seasonal":
        kept = [lever for lever in group.levers if lever not in idle]
        unlisted = [*idle, *(lever for fold in folds for lever in fold.folds[-1].fixed)]
        last = LeverGroup("Unused", fixed=unlisted, briefed=False)
        return replace(group, levers=kept, folds=[*folds, last])
    marked = [replace(each, disabled=CANNOT_ACT) if each in idle else each for each in group.levers]
    return replace(group, levers=marked, folds=folds)


def _dates(scenario: Scenario) -> LeverGroup:
    source = sources.regional(scenario, "Table 2")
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
    source = f"{PAPER}, Table 1; which ages each covers is our assumption"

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
        [Lever("what_if.renormalise", "Matrices in a what-if", OURS, "switch", choices=ways)],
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
    source, kinds = (
        sources.regional(scenario, "Table 3"),
        {True: "More exposed", False: "Less exposed"},
    )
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
        [Lever("mixing.at_random", "Contacts made at random", OURS, "percent", step=0.05)]
        + [
            Lever(
                f"mixing.{period}",
                period.title() if scenario.turns or period != PERIODS[0] else "Throughout",
                sources.MIXING[scenario.disease.kind],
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
    source, words = sources.severity_level(scenario), Words.of(scenario)
    return LeverGroup(
        f"{words.danger.title()} (CFR)",
        "Deaths per infection if infections followed the whole region's ages. "
        + words.beside_the_cfr,
        [
            Lever(f"groups.{index}.{field}", label, source, "percent", step=0.001, row=name)
            for index, name in enumerate(scenario.names)
            for field, label in (("cfr", "Mean CFR"), ("cfr_spread", "Spread (sd ÷ mean)"))
        ],
        fixed=[_FIRST_WAVE] if scenario.has_first_wave else [],
    )


def _severity(scenario: Scenario) -> LeverGroup:
    source = "the studies that the name cites"
    names = {name: name.replace("-", " ").title() for name in (*severity.NAMED, severity.EDITED)}
    if scenario.disease.kind == "seasonal":  # The published curves are COVID-19's of 2020.
        names, source = {scenario.severity.name: scenario.severity.name}, scenario.severity.source
    bands = f"Eleven values, for ages {', '.join(AGE_BANDS)}."
    exposure = sources.EXPOSURE[scenario.disease.kind]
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
        return Lever(f"what_if.{name}", label, OURS, "choice", choices=groups, blank=blank)

    return LeverGroup(
        "Equal risks",
        "These act in what-ifs only.",
        [
            lever("rt_cap", "Transmission, Rₜ(n), at most that of", "No cap"),
            lever("cfr_as", "Severity (CFR) as that of", "Each its own"),
        ],
    )


def _run(scenario: Scenario) -> LeverGroup:
    dates = sources.regional(scenario, "Table 2")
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
        "as_of": "Release of the public reports",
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
        **{f"observations.{name}_by_age": f"Reported {name} by age" for name in OUTCOMES},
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
