"""The network study's page, report and method."""

from functools import partial

from seirweb.report.blocks import Later, Measure, Report, Section, Variable
from seirweb.report.network import course, fit, formatting, gaps, sentences
from seirweb.report.network.headline import headline
from seirweb.report.network.levers import levers
from seirweb.report.network.year import view as year
from seirweb.report.view import View
from seirweb.sources import county_counts
from seirweb.studies.base import ALL
from seirweb.studies.network import measures
from seirweb.studies.network.result import Result
from seirweb.studies.network.scenario import Scenario
from seirweb.studies.network.study import AnyResult
from seirweb.studies.network.summary import group_measures
from seirweb.studies.network.year.result import YearResult

METHODS = """
### Network

The model is that of Renardy and Kirschner (2020). Every resident is a node. In a household, school,
workplace or group quarters of up to 50 people everyone meets; in a larger one each person has 10 to
50 contacts, and as many casual contacts across the county. Dormitories are closed, and residents of
other group quarters meet only one another.

### Disease

    S → L → R                      no symptoms, and not infectious
        L → I1 → R  or  I1c → R    mild; half seek care
        L → I2 → H → R  or  D      severe, by age

Each stage lasts a geometric number of days with the mean of the paper's Table 1. The paper does not
say how R0 and the contact weights become a probability. Here, on day *t*, an infectious person
infects each contact in layer *k* with probability

    p = 1 − exp(−β wₖ rₖ(t) ι)        β = R0 / infectious period

where *w* is the layer's weight, *r* its level under closure and reopening, and ι is 1 in I1 and
lower in I1c and I2. So R0 is that of one contact of weight 1; the network's own reproduction number
is higher, and each result states it. Reopening follows

    r(t) = m + (M − m) f(t)           f logistic, from 1% on the first day to 99% on the last

### The fitted year

ESMDA fits each fortnight's cases, admissions and deaths. It estimates the paper's parameters, a
scale on β, the first cases, and the share of lost work and casual contact regained every three
weeks. Each run takes its own reporting rates, for spring and for later. The counts cannot separate
work from casual spread, so those two weights keep their whole range. A what-if multiplies the share
regained, in the same runs with the same random numbers.

### The paper's calibration and sensitivity

Sobol samples of twelve parameters are run several times each. Every run gets the reporting rates
that fit it best, and a sample's cost is the mean over its runs of

    E_cases + E_admissions + E_deaths        E = ‖model − reported‖₂ / ‖reported‖₂

A second stage samples within ±10% of the best, and its best runs go on into every scenario with the
same random numbers. Partial rank correlations are taken over the second stage's sample means.

### Essential work

Each run picks essential workplaces at random. To make that work uneven, workers exchange jobs until
the chosen groups hold the given multiple of the others' share. The paper has no results by race.
"""

_VARIABLES = {
    "active_cases": Variable("Active cases"),
    "infectious": Variable("Infectious"),
    "exposed": Variable("Exposed"),
    "hospitalised": Variable("In hospital"),
    "infections": Variable("Infections so far"),
    "deaths": Variable("Deaths so far"),
}
_MEASURES = {
    "deaths": ("Deaths", "people"),
    "infections": ("Infections", "people"),
    "infected_share_under_order": ("Infected under the stay-at-home order", "percent"),
}


def _report(result: AnyResult) -> Report:
    if isinstance(result, YearResult):
        return year.report(result)
    scenario = result.scenario
    body = Report(
        findings=sentences.findings(result),
        badges=[
            formatting.population_badge(scenario),
            "Projection" if scenario.sampling.calibrate else "Not calibrated",
        ],
        warnings=list(sentences.warnings(result)),
        verdict=sentences.verdict(result),
        caveats=[*sentences.caveats(result), *sentences.LIMITS],
        basis=sentences.basis(result),
        data_gaps=list(sentences.data_gaps(result)),
        stand_ins=list(sentences.stand_ins(result)),
        credits=list(sentences.credits(scenario)),
        measures=_measures(result),
        variables=_VARIABLES,
        pairing=scenario.basis_digest,
    )
    return headline(result).over(body)


def _measures(result: Result) -> list[Measure]:
    scenario = result.scenario
    found = group_measures(scenario, result.ensemble, result.runs)
    reopening = scenario.day(scenario.reopening.start)
    height, day = measures.second_peak(result.runs.flows.sum(axis=2), reopening)
    return [
        Measure("Active cases at the second peak", ALL, height.astype(float)),
        Measure("Days from the start to the second peak", ALL, day.astype(float)),
        *(
            Measure(label, name, found[key][:, at].astype(float), shown)
            for key, (label, shown) in _MEASURES.items()
            for at, name in enumerate(result.names)
        ),
    ]


def _sections(result: AnyResult, opened: AnyResult | None) -> list[Section]:
    if isinstance(result, YearResult):
        return year.sections(result)
    sampling, before = result.scenario.sampling, opened if isinstance(opened, Result) else None
    makers = {
        "This scenario": partial(course.this_scenario, result, before),
        "Who is infected": partial(gaps.blocks, result),
        "Reopening speed": partial(course.by_speed, result),
        "Casual contact": partial(course.by_level, result),
    }
    if sampling.calibrate:
        makers["Fit"] = partial(fit.fit_blocks, result)
    if sampling.sensitivity:
        makers["Sensitivity"] = partial(fit.sensitivity_blocks, result)
    if result.scenario.public_counts:
        makers["Beside the paper"] = partial(course.by_scale)
    return [Section(title, Later(make)) for title, make in makers.items()]


VIEW: View[Scenario, AnyResult] = View(
    title="Reopening a county",
    question="How does the way a county reopens shape a second wave, and who bears the risk?",
    levers=levers,
    report=_report,
    sections=_sections,
    methods=METHODS,
    baseline_of=lambda result: result.baseline if isinstance(result, YearResult) else None,
    run_label="Run",
    downloads=(county_counts.WASHTENAW,),
)
