"""How the projection study shows itself."""

import hashlib

from seirweb.report.blocks import Block, Later, Measure, Report, Section, Table, Text, Variable
from seirweb.report.projection import figures, headline, sentences, tables, weekly
from seirweb.report.projection.levers import levers
from seirweb.report.projection.methods_text import METHODS
from seirweb.report.view import View
from seirweb.studies.base import ALL
from seirweb.studies.projection import states, stored, tracked
from seirweb.studies.projection.result import Result

_VARIABLES = {
    "weekly_deaths": Variable("Weekly deaths"),
    "weekly_cases": Variable("Weekly cases"),
    "weekly_infections": Variable("Weekly infections"),
    "deaths": Variable("Deaths so far"),
    "infections": Variable("Infections so far"),
}


def report(result: Result) -> Report:
    scenario = result.scenario
    badges = [scenario.name, "Paper's method"] if scenario.is_paper else [scenario.name]
    body = Report(
        findings=sentences.findings(result),
        badges=[*badges, "Synthetic data"] if sentences.is_synthetic(scenario) else badges,
        warnings=sentences.warnings(result),
        verdict=sentences.verdict(result),
        caveats=sentences.caveats(result),
        basis=sentences.basis(result),
        data_gaps=sentences.data_gaps(result),
        stand_ins=scenario.notes if scenario.region in tracked.CODES else (),
        credits=sentences.credits(scenario),
        measures=_measures(result),
        variables=_VARIABLES,
        pairing=hashlib.sha256(result.fit.state.tobytes()).hexdigest(),
    )
    return headline.headline(result).over(body)


def sections(result: Result, before: Result | None) -> list[Section]:
    def overall() -> list[Block]:
        return [
            *figures.gaps(result),
            weekly.figure(result, before, "deaths", ALL),
            weekly.figure(result, before, "cases", ALL),
            figures.death_rates(result),
            tables.burden(result),
        ]

    def by_group() -> list[Block]:
        names, measures = result.scenario.names, ("deaths", "cases")
        return [weekly.figure(result, before, m, name) for name in names for m in measures]

    def checks() -> list[Block]:
        survey = [figures.serology(result)] if result.summary["serology"] else []
        return [*survey, weekly.figure(result, before, "infections", ALL), tables.fitted(result)]

    def inputs() -> list[Block]:
        return [figures.pressure(result), figures.vaccination(result), tables.contacts(result)]

    return [
        Section("Projection", Later(overall)),
        Section("By group", Later(by_group)),
        Section("What if gaps closed?", Later(lambda: _equity(result))),
        Section("Against what happened", Later(lambda: tables.scores(result))),
        Section("The fit", Later(checks)),
        Section("Inputs", Later(inputs)),
    ]


def _equity(result: Result) -> list[Block]:
    reference = result.scenario.reference
    meanings = [
        f"Transmission: each group is as shielded as {reference} residents, and cuts as many "
        "contacts at work.",
        f"Severity: at the same age, infection is no deadlier than for {reference} residents.",
        "Vaccination: the same doses go to every group at the same rate, so a group that was ahead "
        "gets fewer.",
    ]
    start = "Each starts on the first projected day, when some who will die are already infected."
    doubt = (
        "Do not quote the transmission scenario as deaths that closing a gap would avert. It "
        "cuts contacts for whichever groups a model run happens to put behind, and a small cut "
        "compounds over many weeks. It averts deaths even on counts with no gap at all. The "
        f"deaths beyond {reference} rates, on the first tab, follow from the counts."
    )
    return [
        Text("Read this first", [doubt]),
        figures.averted(result),
        Table("Deaths averted in the model", tables.INTERVALS, tables.averted(result)),
        tables.deaths_by_scenario(result),
        Text("What is equalised", [start], meanings),
    ]


def _measures(result: Result) -> list[Measure]:
    reference = result.scenario.reference
    values = {
        "Projected deaths": (result.totals["deaths"], "people"),
        "Projected infections": (result.totals["infections"], "people"),
        f"Death rate ÷ {reference}": (result.death_rate_ratio, "ratio"),
        f"Death rate ÷ {reference}, allowing for age": (result.standardised_ratio, "ratio"),
        f"Deaths beyond {reference} rates": (result.excess_deaths, "people"),
    }
    return [
        Measure(label, name, members[index], kind)
        for label, (members, kind) in values.items()
        for index, name in enumerate(result.names)
    ]


VIEW = View(
    title="Projection",
    question="What do the coming months hold for each group, and how wide is the gap?",
    levers=levers,
    report=report,
    sections=sections,
    methods=METHODS,
    what_if=headline.what_if,
    comparable={"Projection": stored.PRESETS},
    run_label="Calibrate",
    downloads=states.DOWNLOADS,
)
