"""The main study as a report. `reference` names a group; `None` means the result's own."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from seirweb.report.blocks import Block, Figure, Later, Measure, Report, Section, Variable
from seirweb.report.multipop.curves import figures, tables
from seirweb.report.multipop.curves.charts import REPRODUCTION_NUMBERS, Display, charts_of
from seirweb.report.multipop.finding import caveats, proof
from seirweb.report.multipop.finding.change import change_of
from seirweb.report.multipop.finding.headline import headline
from seirweb.report.multipop.fit import basis, diagnostics
from seirweb.report.multipop.fit.verdict import short_verdict, verdict
from seirweb.report.multipop.gaps import disparity
from seirweb.report.multipop.gaps.by_group import by_group
from seirweb.report.multipop.gaps.labelled_gaps import LabelledGaps
from seirweb.report.multipop.levers import heatmap
from seirweb.report.multipop.levers.panel import levers
from seirweb.report.multipop.methods_text import METHODS
from seirweb.report.multipop.policy import doses, ranking, sensitivity
from seirweb.report.view import View
from seirweb.sources import downloads
from seirweb.studies.base import ALL
from seirweb.studies.multipop.opened import COMPARABLE, OpenedFit
from seirweb.studies.multipop.run.result import Result, variables_of
from seirweb.studies.multipop.scenario import Scenario

_GROUPS_AT_FIRST = 4


def first_groups(result: Result, reference: str | None = None) -> tuple[str, ...]:
    """The headline's groups and the largest sound ones; more would crowd a figure."""
    shown = LabelledGaps.of(result, reference).baseline
    named = [] if shown.lead is None else [shown.reference_name, shown.names[shown.lead]]
    return tuple(dict.fromkeys([*named, *result.sound_groups]))[:_GROUPS_AT_FIRST] or (ALL,)


def opening(result: Result, reference: str | None = None) -> Report:
    """The part of the report that the Explore page shows, and so redraws with every lever."""
    shown = LabelledGaps.of(result, reference)
    found, unknown = headline(shown), caveats.unknown_race(result)
    return Report(
        findings=[found.text],
        context=found.context,
        tiles=found.tiles,
        withheld=found.withheld,
        is_firm=shown.is_firm,
        warnings=list(caveats.warnings(shown)),
        change=change_of(result.scenario),
        verdict=short_verdict(result),
        badges=[caveats.unknown_badge(result)]
        if unknown and not caveats.is_mostly_guesswork(result)
        else [],
        caveats=list(caveats.caveats(result)),
        basis=basis.basis(result),
        data_gaps=[
            *([f"{unknown}."] if unknown else []),
            *result.scenario.all_notes,
            *result.repairs,
        ],
        stand_ins=[each for each in result.scenario.notices if each.code == "assumed_people"],
        credits=basis.credits(result),
    )


def report(reference: str | None, result: Result) -> Report:
    base, scenario = opening(result, reference), result.scenario
    members = result.ensemble.rt.tobytes() + result.ensemble.cfr.tobytes()
    charts = charts_of(scenario)
    names = sorted(variables_of(scenario), key=lambda name: name != scenario.outcome)
    return replace(
        base,
        findings=[*base.findings, *disparity.findings(result, reference)],
        basis=f"{base.basis} {verdict(result)}" if result.fit else base.basis,
        measures=[*_totals(result), *disparity.measures(result, reference)],
        variables={
            name: Variable(charts[name].name, charts[name].counts_people, "Infections per case")
            for name in names
            if name in charts
        },
        pairing=hashlib.sha256(members).hexdigest(),
    )


def overview(
    result: Result, reference: str | None, display: Display, references: figures.References
) -> list[Block]:
    """The figures that prove the headline, the model's curves, and the table of groups."""
    shown = LabelledGaps.of(result, reference)
    curves = figures.curves(result, display, references, is_firm=shown.is_firm)
    return _stamped(
        result, [*_paired([*proof.figures(shown), *curves]), tables.groups_table(shown)]
    )


def _paired(drawn: list[Figure]) -> list[Figure]:
    """With the two reproduction numbers side by side, under the first row and its forecast."""
    pair = [each for each in drawn if each.key in REPRODUCTION_NUMBERS]
    rest = [each for each in drawn if each.key not in REPRODUCTION_NUMBERS]
    above = 3 if rest[2].key == "forecast" else 2
    return [*rest[:above], *pair, *rest[above:]]


def gap_sections(result: Result, reference: str | None) -> list[Section]:
    return [
        Section(part.title, _stamped(result, part.blocks))
        for part in disparity.sections(result, reference)
    ]


def lever_blocks(result: Result, reference: str | None) -> list[Block]:
    """Each lever's effect. This takes a second or two."""
    found = [*ranking.blocks(result, reference), *sensitivity.blocks(result, reference)]
    return _stamped(result, found)


def dose_blocks(result: Result, reference: str | None) -> list[Block]:
    """Ways to share more doses, for a fit that has a vaccine."""
    return _stamped(result.baseline or result, doses.blocks(LabelledGaps.of(result, reference)))


def has_doses(result: Result) -> bool:
    return bool(result.scenario.baseline.vaccination) and not basis.is_prior_only(result)


def fit_blocks(result: Result) -> list[Block]:
    """The calibration's diagnostics, and why each group counts as more exposed or not."""
    baseline = result.baseline or result
    return _stamped(baseline, [*diagnostics.blocks(result), *tables.dap_tables(baseline.scenario)])


def sections(reference: str | None, result: Result, opened: Result | None) -> list[Section]:
    display = Display(first_groups(result, reference))
    references = figures.references_of(result.scenario)
    plan = result.scenario.vaccination
    wants_doses = has_doses(result) and plan and plan.extra_doses
    return [
        Section("Overview", overview(result, reference, display, references)),
        *([Section("More doses", dose_blocks(result, reference))] if wants_doses else []),
        *gap_sections(result, reference),
        Section("Fit", Later(partial(fit_blocks, result))),
    ]


def further_sections(reference: str | None, result: Result) -> list[Section]:
    doses = Later(partial(dose_blocks, result, reference)) if has_doses(result) else []
    return [
        Section("More doses", doses),
        Section("Levers", Later(partial(lever_blocks, result, reference))),
        Section("Contacts", [heatmap.figure(result.scenario.contacts)]),
    ]


def _stamped(result: Result, blocks: Sequence[Block]) -> list[Block]:
    """The blocks, with each figure told which run it shows."""
    scenario = result.scenario
    stamp = f"{scenario.name}. What-if: {change_of(scenario)}" if result.baseline else scenario.name
    if data := basis.data_source(result):
        stamp += f". Data: {data}"
    return [replace(b, scenario=stamp) if isinstance(b, Figure) else b for b in blocks]


def _totals(result: Result) -> list[Measure]:
    return [
        Measure(variable.title(), name, result.totals[variable][index])
        for variable in (result.scenario.outcome, "infections")
        for index, name in enumerate([*result.scenario.names, ALL])
    ]


def _against(reference: str | None) -> View[Scenario, Result]:
    return View(
        title="Disparity scenarios",
        question="Who is hit harder, why, and what would have narrowed the gap?",
        levers=levers,
        report=partial(report, reference),
        sections=partial(sections, reference),
        methods=METHODS,
        opening=partial(opening, reference=reference),
        further_sections=partial(further_sections, reference),
        disparities=partial(by_group, reference),
        run_label="Calibrate",
        downloads=downloads.MAIN_STUDY,
        against=_against,
        opened=OpenedFit,
        baseline_of=lambda result: result.baseline,
        comparable=COMPARABLE,
        change_from=lambda before, after: (
            change_of(after) if after.baseline == before != after else ""
        ),
    )


VIEW = _against(None)
