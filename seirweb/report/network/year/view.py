"""A fitted year's report and sections."""

from seirweb.report.blocks import Later, Measure, Report, Section, Variable
from seirweb.report.network import formatting, gaps
from seirweb.report.network import sentences as shared
from seirweb.report.network.course import routes
from seirweb.report.network.year import figures, sentences
from seirweb.studies.network.year.result import YearResult

_VARIABLES = {
    "cases": Variable("Reported cases so far"),
    "admissions": Variable("Admissions so far"),
    "deaths": Variable("Deaths so far"),
    "infectious": Variable("Infectious"),
}


def report(result: YearResult) -> Report:
    scenario = result.scenario
    labels = {"deaths": "Deaths", "admissions": "Hospital admissions", "cases": "Reported cases"}
    body = Report(
        findings=list(shared.essential_work(result)),
        badges=[formatting.population_badge(scenario)],
        warnings=list(sentences.warnings(result)),
        change=sentences.change_of(result),
        verdict=sentences.verdict(result),
        caveats=[*sentences.LIMITS, *shared.LIMITS],
        basis=sentences.basis(result),
        data_gaps=list(shared.data_gaps(result)),
        stand_ins=list(shared.stand_ins(result)),
        credits=list(shared.credits(scenario)),
        measures=[
            Measure(label, group, result.total(name)[at])
            for name, label in labels.items()
            for at, group in enumerate(result.names)
        ],
        variables=_VARIABLES,
        pairing=scenario.basis_digest,
    )
    return sentences.headline(result).over(body)


def sections(result: YearResult) -> list[Section]:
    return [
        Section("The year", Later(lambda: figures.the_year(result))),
        Section("Who is infected", Later(lambda: [*gaps.blocks(result), routes(result)])),
        Section("The fit", Later(lambda: figures.the_fit(result))),
    ]
