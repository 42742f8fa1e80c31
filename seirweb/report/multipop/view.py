"""The main study as a report."""

import hashlib
from dataclasses import replace
from functools import partial

from seirweb.report.blocks import Block, Later, Measure, Report, Section, Table, Variable
from seirweb.report.multipop import diagnostics, disparity, figures, sentences, tables
from seirweb.report.multipop.charts import CHARTS, Display
from seirweb.report.multipop.levers import levers
from seirweb.report.multipop.methods_text import METHODS
from seirweb.report.multipop.standings import doubts
from seirweb.report.multipop.verdict import verdict
from seirweb.report.numbers import long_date
from seirweb.report.view import View
from seirweb.sources import census, downloads, interventions, nchs, tracker
from seirweb.studies.base import ALL
from seirweb.studies.multipop import paper_regions, states
from seirweb.studies.multipop.opened import COMPARABLE, OpenedFit
from seirweb.studies.multipop.result import VARIABLES, Result
from seirweb.studies.multipop.scenario import Scenario

_GROUPS_AT_FIRST = 4
_PAPER = (
    "Model: Fleurantin et al., “A study of disproportionately affected populations by "
    "race/ethnicity during the SARS-CoV-2 pandemic using multi-population SEIR modeling and "
    "ensemble data assimilation” (2021)."
)
_WHAT_IF_LIMIT = (
    "A what-if reruns the same members and assumes that nobody reacts to the change, so its "
    "later months are much less certain than its first."
)
_LIMITS = (
    "Intervals cover the model's parameters, not errors in its structure.",
    "Infections are not counted. They follow from deaths, the fatality prior and any cases.",
    "The model has no waning immunity, vaccine or variant.",
)


def first_groups(result: Result) -> tuple[str, ...]:
    """The largest groups whose estimates are sound; more would crowd a figure."""
    return tuple(result.sound_groups[:_GROUPS_AT_FIRST]) or (ALL,)


def groups_table(result: Result) -> Table:
    note = " ".join(["Model medians with 90% intervals.", *doubts(result)])
    title = f"Each group by {long_date(result.scenario.end)}"
    return Table(title, note, tables.groups_table(result))


def headline(result: Result) -> Report:
    """The part of the report that the Explore page shows, and so redraws with every lever."""
    summary = result.summary
    if result.fit:
        state = f"Fit within {result.fit.cumulative_error:.1%} of cumulative deaths"
    else:
        state = "Not calibrated" if sentences.is_prior_only(result) else "Forward run"
    unknown = [text] if (text := sentences.unknown_race(result)) else []
    caveats = sentences.caveats(result)
    unsaid = [f"{text}." for text in unknown if not any(text in caveat for caveat in caveats)]
    return Report(
        findings=[sentences.finding(result)],
        badges=[state, *unknown],
        caveats=caveats,
        basis=sentences.basis(result),
        data_gaps=[*unsaid, *summary["notes"], *summary["repairs"]],
        limits=[*_LIMITS, _WHAT_IF_LIMIT] if result.baseline else list(_LIMITS),
        credits=_credits(result),
    )


def report(reference: str | None, result: Result) -> Report:
    base = headline(result)
    members = result.ensemble.rt.tobytes() + result.ensemble.cfr.tobytes()
    return replace(
        base,
        findings=_findings(reference, result),
        basis=f"{base.basis} {verdict(result)}" if result.fit else base.basis,
        measures=[*_totals(result), *disparity.measures(result, reference)],
        variables={
            name: Variable(CHARTS[name].title, CHARTS[name].counts_people, "Infections per case")
            for name in sorted(VARIABLES, key=lambda name: name != "deaths")
        },
        pairing=hashlib.sha256(members).hexdigest(),
    )


def sections(reference: str | None, result: Result, opened: Result | None) -> list[Section]:
    display = Display(first_groups(result))
    curves = figures.curves(result, display, figures.references_of(result.scenario))
    return [
        Section("Curves", [*curves, groups_table(result)]),
        *disparity.sections(result, reference),
        Section("Fit", Later(partial(fit_blocks, result))),
    ]


def fit_blocks(result: Result) -> list[Block]:
    """The calibration's diagnostics, and why each group counts as a DAP or not."""
    baseline = result.baseline or result
    return [*diagnostics.blocks(result), *tables.dap_tables(baseline.scenario)]


def _findings(reference: str | None, result: Result) -> list[str]:
    """The page's headline, unless it is a gap from another reference group than the one chosen."""
    gaps = disparity.findings(result, reference)
    if result.baseline or sentences.is_prior_only(result):
        return list(dict.fromkeys([sentences.finding(result), *gaps]))
    return [f"Synthetic data. {gaps[0]}", *gaps[1:]] if result.scenario.synthetic else gaps


def _totals(result: Result) -> list[Measure]:
    return [
        Measure(variable.title(), name, result.totals[variable][index])
        for variable in ("deaths", "infections")
        for index, name in enumerate([*result.scenario.names, ALL])
    ]


def _credits(result: Result) -> list[str]:
    scenario = result.scenario
    found = [_PAPER]
    source = scenario.observations.source if scenario.observations else tracker.NAME
    if scenario.observations or result.fit:
        found.append(f"Deaths: {tracker.CREDIT if source == tracker.NAME else source}.")
    if result.fit and (ages := result.fit.ages_from):
        found.append(f"Deaths by age: {nchs.CREDIT if ages == nchs.NAME else ages}.")
    if scenario.severity.source:
        found.append(f"Severity by age. {scenario.severity.source}")
    if scenario.region in states.STATES and not scenario.synthetic:
        found.append(f"Populations: {census.CREDIT}.")
        if scenario.region not in paper_regions.REGIONS:
            found.append(f"Intervention dates: {interventions.CREDIT}.")
    if scenario.rt_curve and scenario.wants_rt_curve:
        found.append(f"Prior of Rₜ(n): {scenario.rt_curve.source}.")
    return found


def _against(reference: str | None) -> View[Scenario, Result]:
    return View(
        title="Disparity scenarios",
        question="Who is hit harder, why, and what would have narrowed the gap?",
        levers=levers,
        report=partial(report, reference),
        sections=partial(sections, reference),
        methods=METHODS,
        run_label="Calibrate",
        downloads=downloads.MAIN_STUDY,
        against=_against,
        opened=OpenedFit,
        baseline_of=lambda result: result.baseline,
        comparable=COMPARABLE,
    )


VIEW = _against(None)
