"""What a result of the network study says, and what it rests on."""

from collections.abc import Iterator, Mapping

from seirweb.models.network.essential import COHORTS, HOUSEMATES, WORKERS
from seirweb.report import numbers
from seirweb.report.network import formatting
from seirweb.report.numbers import is_clear, listed, people, percent, phrase, ratio
from seirweb.sources import county_counts, fred
from seirweb.studies.base import ALL
from seirweb.studies.network.parameters import Parameters
from seirweb.studies.network.result import Result
from seirweb.studies.network.scenario import Scenario
from seirweb.studies.network.study import AnyResult
from seirweb.studies.statistics import magnitude

_RATIO = "infection_rate_ratio_under_order"
_ENOUGH_INFECTIONS = 30  # With fewer, a group's gap is mostly the luck of a few households.

NO_REACTION = (
    "People keep their contacts however large the wave grows: nobody reacts to it, and there is no "
    "season, testing or tracing. These are scenarios, not forecasts."
)
LIMITS = (
    "Groups differ here only in their ages, households and jobs. Casual contacts are random across "
    "the county, and illness is no more severe in one group than in another of the same ages.",
    "As in the paper, people without symptoms infect nobody, deaths occur only in hospital, and no "
    "staff link nursing homes or prisons to the county.",
)


def findings(result: Result) -> list[str]:
    """What follows the headline."""
    return [*_against_1b(result), *essential_work(result), _groups(result)]


def _against_1b(result: Result) -> Iterator[str]:
    scenario, summary = result.scenario, result.summary
    if scenario.what_if == scenario.reference("1b").what_if:
        for code, lead in (
            ("1c", "Taking a month longer"),
            ("2b", "Holding casual contact to 25%"),
        ):
            yield from _effect(lead, summary["reopenings"][code], summary["reopenings"]["1b"])
    else:
        lead = f"Against {formatting.USUAL}, this"
        yield from _effect(lead, summary["second_peak"], summary["reopenings"]["1b"])


def _effect(lead: str, peak: Mapping, usual: Mapping) -> Iterator[str]:
    """A sentence on how `peak` differs from `usual`, if most runs of both have a second peak."""
    height, delay = peak["height_change"], peak["delay"]
    if not height or any(
        each["share_without_a_wave"] + each["share_still_rising"] > 0.5 for each in (peak, usual)
    ):
        return
    verb = "lowers" if height["q50"] < 0 else "raises"
    size = (
        f"{verb} the peak by {phrase(magnitude(height), percent)}"
        if is_clear(height, percent)
        else "does not clearly change the peak's height"
        + numbers.interval(height, formatting.change)
    )
    timing = (
        f"{'delays it' if delay['q50'] > 0 else 'brings it forward'} by "
        f"{phrase(magnitude(delay), people, 'days')}"
        if is_clear(delay, people)
        else "does not clearly move its date"
    )
    yield f"{lead} {size} and {timing}."


def essential_work(result: AnyResult) -> Iterator[str]:
    cohorts = result.summary["cohorts"]
    parts = [
        f"{who} {phrase(found, numbers.number, 'times as often')}"
        if is_clear(found, ratio, 1)
        else f"{who} not clearly more or less often"
        for who, at in (
            ("essential workers are infected", WORKERS),
            ("their housemates", HOUSEMATES),
        )
        if (found := cohorts[COHORTS[at]][_RATIO])
    ]
    if len(parts) == 2:
        yield (
            "Under the stay-at-home order, and compared with people in other workers' households, "
            f"{', and '.join(parts)}."
        )


def _groups(result: Result) -> str:
    summary, essential = result.summary, result.scenario.essential
    reference = summary["reference_group"]
    clear = {
        name: group[_RATIO]
        for name, group in summary["groups"].items()
        if name not in (ALL, fred.UNKNOWN)
        and group["infected_share_under_order"]["q50"] * group["population"] >= _ENOUGH_INFECTIONS
        and group[_RATIO]
        and is_clear(group[_RATIO], ratio, 1)
    }
    flagged = [name for name in result.ensemble.names if name in essential.groups]
    uneven = essential.unevenness > 1 and 0 < len(flagged) < len(result.ensemble.names)
    setting = (
        f"If {listed(flagged)} workers are {essential.unevenness:g} times as "
        "likely as others to do essential work"
        if uneven
        else "With essential work falling at random"
    )
    if not clear:
        return (
            f"{setting}, no group's infection rate under the order differs clearly from "
            f"{reference} residents'."
        )
    name = max(clear, key=lambda name: (name in flagged, summary["groups"][name]["population"]))
    return (
        f"{setting}, the model infects {name} residents {ratio(clear[name]['q50'])} times as "
        f"often as {reference} residents under the order{numbers.interval(clear[name], ratio)}."
    )


def warnings(result: Result) -> Iterator[str]:
    scenario = result.scenario
    if not scenario.sampling.calibrate:
        yield "Not calibrated: the contact weights are assumed, not fitted to this place's counts."
    elif _uses_public_counts(scenario):
        yield "For what did happen, choose “Washtenaw in 2020, as it happened”."


def caveats(result: Result) -> Iterator[str]:
    if result.summary["fit"]:
        yield _beyond_the_intervals(result)
    yield NO_REACTION
    peak = result.summary["second_peak"]
    for key, state in (
        ("share_without_a_wave", "no second wave"),
        ("share_still_rising", "no peak yet"),
    ):
        if 0 < peak[key] <= 0.5:
            yield f"{percent(peak[key])} of runs have {state}; they count at their highest point."


def verdict(result: Result) -> str:
    if not (fit := result.summary["fit"]):
        return "Nothing is fitted."
    errors = [
        f"{percent(found['best_relative_error'])} for {formatting.MEASURES[name].lower()}"
        for name, found in fit["measures"].items()
    ]
    until = numbers.long_date(result.scenario.sampling.until)
    return f"Up to {until}, the best run's error is {listed(errors)}."


def _beyond_the_intervals(result: Result) -> str:
    changes = result.summary["fit"]["first_stage"]["height_change"]["2b"]
    shares = [Parameters.of(values).essential_share for values in result.ensemble.rivals]
    paper = " (the paper has −52%)" if _uses_public_counts(result.scenario) else ""
    return (
        "These counts cannot separate work from casual spread. "
        f"The bands cover only ±10% around the best fit, which has {percent(shares[0])} of "
        f"workplaces essential. The {len(shares)} best fits have {percent(min(shares))} to "
        f"{percent(max(shares))}, and in them holding casual contact to 25% changes the peak by "
        f"{formatting.change(min(changes))} to {formatting.change(max(changes))}{paper}."
    )


def basis(result: Result) -> str:
    scenario, summary = result.scenario, result.summary
    sampling, reproduction = scenario.sampling, summary["network"]["reproduction_number"]
    network = (
        f"A contact network of {scenario.population.residents:,} residents, from "
        f"{formatting.population(scenario)}; seed {scenario.seed}. Before any closure an average "
        f"resident would infect {phrase(reproduction, numbers.number, 'others')}."
    )
    if not summary["fit"]:
        return f"{network} {sampling.keep} runs within ±10% of the given parameters."
    return (
        f"{network} Two Sobol stages of {sampling.samples * sampling.replicates:,} runs each; the "
        f"best {sampling.keep} of the second go on."
    )


def stand_ins(result: AnyResult) -> Iterator[str]:
    if result.scenario.population.totals:
        yield (
            "The population is generated from totals. Household sizes are the United States', and "
            "workplace sizes Washington State's. The split of group quarters into dormitories, "
            "nursing homes and prisons is assumed. Nobody commutes in or out."
        )


def data_gaps(result: AnyResult) -> Iterator[str]:
    scenario, away = result.scenario, int(result.ensemble.away)
    yield from stand_ins(result)
    if scenario.population.totals:
        yield (
            "Nothing crosses race with age, household size or work in those totals, so any gap "
            "between groups comes from the unevenness lever or from chance."
        )
    else:
        yield (
            "RTI's files give no Hispanic origin, and no race for residents of group quarters, who "
            f"are shown as {fred.UNKNOWN}."
        )
    if away:
        yield f"{away:,} residents of closed dormitories are counted but meet nobody."
    if _uses_public_counts(scenario):
        yield "The county's series starts on 5 April 2020, with the total up to then."


def credits(scenario: Scenario) -> Iterator[str]:
    yield f"Model: {formatting.CITATION} Outcomes by age: CDC, MMWR 69(12)."
    if not scenario.population.totals:
        yield f"Population: {fred.CREDIT}."
    if _uses_public_counts(scenario):
        yield f"Counts: {county_counts.CREDIT}. Totals: US Census Bureau and BLS."
    elif scenario.observations:
        yield f"Counts: {scenario.observations.source}."


def _uses_public_counts(scenario: Scenario) -> bool:
    return bool(scenario.is_fitted and scenario.public_counts and not scenario.observations)
