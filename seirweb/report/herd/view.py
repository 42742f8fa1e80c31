"""The herd immunity study as pages, Compare and the briefing show it."""

import hashlib

from seirweb.report.blocks import Later, Measure, Report, Section, Variable
from seirweb.report.herd import (
    against_r0,
    burden,
    formatting,
    headline,
    mixing,
    over_time,
    reductions,
    sensitivity,
    sentences,
)
from seirweb.report.herd.levers import levers
from seirweb.report.herd.methods_text import METHODS
from seirweb.report.view import View
from seirweb.studies.base import ALL
from seirweb.studies.herd.fitting import BEST, DRAWS
from seirweb.studies.herd.presets import PLACES
from seirweb.studies.herd.result import Result

# Compare draws these against dates, where they could be taken for what happened.
_IF = "in a hypothetical epidemic (nominal dates)"
_VARIABLES = {
    "infections": Variable(f"Ever infected {_IF}"),
    "new_infections": Variable(f"New infections a day {_IF}"),
    "infectious": Variable(f"Infectious {_IF}"),
    "rt_effective": Variable(f"Effective reproduction number {_IF}", counts_people=False),
}


def report(result: Result) -> Report:
    scenario = result.scenario
    # The draws depend on nothing else, so any two runs of one survey can be paired.
    drawn = scenario.model_dump_json(include={"groups", "draws", "seed"})
    body = Report(
        findings=sentences.findings(result),
        badges=[formatting.model_name(scenario, scenario.mixing)],
        warnings=sentences.warnings(result),
        verdict=sentences.verdict(result),
        caveats=sentences.LIMITS,
        basis=sentences.basis(result),
        data_gaps=sentences.data_gaps(scenario),
        credits=sentences.credits(scenario),
        measures=_measures(result),
        variables=_VARIABLES,
        pairing=f"herd-{hashlib.sha256(drawn.encode()).hexdigest()[:16]}",
    )
    return headline.headline(result).over(body)


def _measures(result: Result) -> list[Measure]:
    scenario, outcome = result.scenario, result.outcome
    everyone = [ALL, *scenario.names]
    level = "Susceptibility" if scenario.mixing == "susceptibility" else "Contacts"
    rows = (
        ("Herd immunity threshold", [ALL], outcome.at_threshold[-1:], "percent"),
        ("Infected at the threshold", scenario.names, outcome.at_threshold[:-1], "percent"),
        (
            "Infected by the end",
            everyone,
            outcome.final_size[range(-1, len(everyone) - 1)],
            "percent",
        ),
        (
            f"{level} ÷ {scenario.reference_group}, as fitted",
            scenario.names,
            result.ratios,
            "ratio",
        ),
        ("Basic reproduction number (R0)", [ALL], outcome.r0[None], "ratio"),
    )
    return [
        Measure(label, group, members[DRAWS], style, centre=float(members[BEST]))
        for label, groups, values, style in rows
        for group, members in zip(groups, values, strict=True)
    ]


def sections(result: Result, opened: Result | None) -> list[Section]:
    now = result.scenario
    if opened and (opened.scenario.name, opened.scenario.names) != (now.name, now.names):
        opened = None  # Another place's results are no baseline.
    return [
        Section("Who bears it", Later(lambda: burden.blocks(result, opened))),
        Section("Against R0", Later(lambda: against_r0.blocks(result))),
        Section("Over time", Later(lambda: over_time.blocks(result, opened))),
        Section("Mixing", Later(lambda: mixing.blocks(result))),
        Section("Fewer contacts", Later(lambda: reductions.blocks(result))),
        Section("Sensitivity", Later(lambda: sensitivity.blocks(result))),
    ]


VIEW = View(
    title="Herd immunity",
    question="When exposure is unequal, where is the herd immunity threshold, and who bears the "
    "epidemic on the way?",
    levers=levers,
    report=report,
    sections=sections,
    methods=METHODS,
    what_if=headline.what_if,
    downloads=[place.download for place in PLACES.values()],
)
