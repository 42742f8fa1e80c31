"""What to keep in mind: warnings about this result, and what is always true of such numbers."""

from collections.abc import Iterator

import numpy as np

from seirweb.report.headlines import median
from seirweb.report.multipop.finding.change import idle_reason
from seirweb.report.multipop.fit.verdict import infections_doubt
from seirweb.report.multipop.gaps.labelled_gaps import LabelledGaps
from seirweb.report.multipop.words import residents, unreached_range
from seirweb.report.numbers import listed, long_date, rough
from seirweb.studies.multipop.gaps.gaps import gap_ratio
from seirweb.studies.multipop.regions import stored
from seirweb.studies.multipop.run.fit_report import report_dates
from seirweb.studies.multipop.run.result import Result
from seirweb.studies.multipop.scenario import Scenario
from seirweb.studies.statistics import Q05, Q95

MUCH_UNKNOWN = 0.25
_MOST_NAMED = 3
_EARLIER_METHOD = (
    "The method has changed since this scenario was made. These numbers keep its earlier curves, "
    "which put too many deaths at young ages and infect too many people. Calibrate again for "
    "today's method."
)
_SEALED = (
    "Sealing the population can greatly inflate a later wave and a gap. To allow for travel, set "
    "“Outside exposure” from {} to {}."
)
_LATER_MONTHS = "Its later months are less certain than its first."
# How what-ifs with outside exposure fared in tests, by the kind of transmission.
_WHAT_IF_RECORD = {
    "outbreak": _LATER_MONTHS,
    "seasonal": "In closed synthetic seasons, vaccination did twice as much as estimated, and an "
    "early cut in contacts sometimes did harm.",
}
_INFECTIONS_DOUBT = {
    "outbreak": "Against early serosurveys, a state's level has been up to twice too high and four "
    "times too low.",
    "seasonal": "{immune:.0%} are assumed immune at the start.",
}
_NOT_TRAITS = (
    "Gaps are model estimates of differences in exposure and circumstance, not traits of a group "
    "or proven causes."
)


def warnings(shown: LabelledGaps) -> Iterator[str]:
    """What changes the conclusion that one may draw from this result, the gravest first."""
    result = shown.result
    scenario = result.scenario
    if result.fit and scenario.method.is_superseded:
        yield _EARLIER_METHOD
    if result.fit and scenario.method.shares_ages:
        yield from _against_our_method(shown.baseline)
    if is_mostly_guesswork(result):
        yield f"{unknown_race(result)}, so the true gaps may be much larger or smaller."
    if missed := [n for n, s in result.standings.items() if s.status == "not followed"]:
        who = listed(missed) if len(missed) <= _MOST_NAMED else f"{len(missed)} groups"
        yield f"Not compared: {who}, whose {shown.outcome} the model cannot follow."
    if result.baseline and (reason := idle_reason(scenario)):
        yield f"Some of these changes cannot act. {reason}"
    if scenario.is_unusually_sealed:
        yield _SEALED.format(*unreached_range(scenario.baseline))


def caveats(result: Result) -> Iterator[str]:
    """What is true of every such result. The first matters most."""
    scenario, fit = result.scenario, result.fit
    if result.baseline:
        yield _what_if_assumes(scenario)
    if fit and not scenario.synthetic:
        yield _NOT_TRAITS
    if scenario.until:
        yield f"Data end on {long_date(scenario.data_end)}; what follows is a forecast."
    elif fit and scenario.observations:
        last = report_dates(scenario)[1]
        if (scenario.end - last).days > 7:
            yield f"Reports end on {long_date(last)}; what follows is a projection."
    if not scenario.has_ages and len(scenario.groups) > 1:
        yield "Every group has the same ages here, so no gap allows for differences in age."
    yield "Ranges are 90% intervals. They cover the model's parameters, not its structure."
    if fit and not scenario.synthetic:
        yield infections_doubt(result) or _inferred(scenario)
    if scenario.vaccination:
        yield f"Vaccination is an assumption. {scenario.vaccination.source}"
    lacks = "waning immunity" if scenario.vaccination else "waning immunity, vaccine"
    yield f"The model has no {lacks} or variant."
    if fit and scenario.truth and not result.baseline:
        yield _truth_check(result, scenario.truth)


def is_mostly_guesswork(result: Result) -> bool:
    return (_unknown_share(result) or 0) > MUCH_UNKNOWN


def trait(result: Result) -> str:
    return "race" if result.scenario.region else "group"


def unknown_badge(result: Result) -> str:
    share, outcome = _unknown_share(result), result.scenario.outcome
    return "" if share is None else f"{share:.1%} of {outcome} have no known {trait(result)}"


def unknown_race(result: Result) -> str:
    fate = "shared in proportion" if result.scenario.options.unknown == "shared" else "left out"
    return f"{badge} and are {fate}" if (badge := unknown_badge(result)) else ""


def _unknown_share(result: Result) -> float | None:
    share = result.fit.unknown_share if result.fit else None
    if share is None and result.scenario.reports:
        return result.scenario.reports.unknown_share(result.scenario.data_end)
    return share


def _inferred(scenario: Scenario) -> str:
    doubt = _INFECTIONS_DOUBT[scenario.disease.kind].format(immune=scenario.disease.immune)
    text = f"Infections are inferred from {scenario.outcome} and assumed severity, not counted."
    return f"{text} {doubt}"


def _against_our_method(shown: LabelledGaps) -> Iterator[str]:
    scenario = shown.result.scenario
    text = "The paper's method gives every group the same ages, which hides a young group's risk."
    if scenario.region in stored.STATES_2020 and not scenario.synthetic:
        ours = stored.result_of(scenario.region)
        if shown.reference_name in ours.scenario.names:
            gaps = LabelledGaps.of(ours, shown.reference_name)
            if gaps.lead is not None:
                text += (
                    f" With each group's own ages, our stored fit has "
                    f"{residents(gaps.names[gaps.lead])} dying at "
                    f"{rough(median(gap_ratio(gaps)[gaps.lead]))} times the "
                    f"{shown.reference_name} rate."
                )
    if shown.others:
        yield text


def _what_if_assumes(scenario: Scenario) -> str:
    share = " to ".join(dict.fromkeys(unreached_range(scenario)))
    record = _WHAT_IF_RECORD[scenario.disease.kind] if scenario.unreached.most else _LATER_MONTHS
    return (
        f"A what-if assumes that {share} of exposure, as from travel, is out of the change’s "
        f"reach, and that nobody reacts. {record}"
    )


def _truth_check(result: Result, truth: Scenario) -> str:
    true = np.transpose([group.course.rt for group in truth.groups if group.course])
    days = min(truth.days, result.scenario.days)
    low, high = result.bands["rt"][[Q05, Q95], :days, :-1]
    inside = np.mean((low <= true[:days]) & (true[:days] <= high))
    return f"The 90% bands hold the true Rₜ(n) on {inside:.0%} of days, over all groups."
