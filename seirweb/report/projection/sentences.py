"""A projection in words."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from seirweb.report import numbers
from seirweb.report.headlines import differs, median
from seirweb.report.multipop.words import residents
from seirweb.report.numbers import (
    interval,
    is_clear,
    long_date,
    people,
    percent,
    phrase,
    rough,
    rough_count,
    rough_percent,
)
from seirweb.sources import tracker
from seirweb.studies.base import ALL
from seirweb.studies.projection import states
from seirweb.studies.projection.result import Result
from seirweb.studies.projection.scenario import Scenario
from seirweb.studies.projection.series import Mobility, Weekly
from seirweb.studies.statistics import estimate, magnitude

MODEL = "Larsen, Bents and Viboud, RIFTcov (Scenario Modeling Hub abstract, 2024)"
_MOSTLY_HIDDEN = 0.1
_POOR_ERROR, USELESS_ERROR = 0.25, 0.5
_LEAST_COVERAGE = 0.7
LIMITS = (
    "This is a projection under stated assumptions, not a prediction of policy or behaviour. "
    "How strongly people react to rising infections is the largest unknown.",
    "Gaps are model estimates of differences in exposure and circumstance, not traits of a group. "
    "Age is allowed for in two bands only, under 65 and over.",
    "The model has no workplaces, nursing homes or imported infections.",
    "Cases and deaths cannot tell how many infections went unreported, so infections and "
    "fatality rates rest on the bounds set for reporting.",
)


def findings(result: Result) -> list[str]:
    """What follows the headline."""
    return [*_excess(result), *_equal_doses(result), *_score(result)]


def compared_groups(result: Result) -> list[int]:
    """The groups with a sound gap from the reference, the hardest hit first."""
    scenario = result.scenario
    sound = [g for g, name in enumerate(scenario.names) if not remark(result, name)]
    if (reference := scenario.names.index(scenario.reference)) not in sound:
        return []
    others = [g for g in sound if g != reference]
    return sorted(others, key=lambda g: -median(result.standardised_ratio[g]))


def lead_group(result: Result) -> int | None:
    return next(iter(compared_groups(result)), None)


def verdict(result: Result) -> str:
    cases, deaths = map(rough_percent, result.fit.error)
    fitted = f"The fit misses a week's cases by {cases} and deaths by {deaths}"
    score = result.scores.get("deaths", {}).get(ALL)
    return f"{fitted}; the 90% interval held {_held(score)} later weeks." if score else f"{fitted}."


def is_scored_on_synthetic(result: Result) -> bool:
    counts = result.scenario.observed or result.scenario.reports
    return bool(counts and counts.synthetic)


def is_synthetic(scenario: Scenario) -> bool:
    return scenario.synthetic or bool(scenario.reports and scenario.reports.synthetic)


def basis(result: Result) -> str:
    scenario, options = result.scenario, result.scenario.calibration
    method = (
        "maximum likelihood with Latin hypercube draws, as in the paper"
        if scenario.is_paper
        else f"ESMDA ({options.members:,} model runs, {options.steps} steps)"
    )
    return (
        f"Calibrated by {method}, seed {options.seed}, to weekly cases and deaths from "
        f"{long_date(scenario.start)} to {long_date(scenario.cutoff)}; {result.fit.size} "
        "trajectories."
    )


def warnings(result: Result) -> list[str]:
    scenario, found = result.scenario, []
    score = result.scores.get("deaths", {}).get(ALL)
    if score and score["coverage_90"] < _LEAST_COVERAGE and not is_scored_on_synthetic(result):
        found.append(f"Events left this projection: its 90% interval held {_held(score)} weeks.")
    if scenario.is_paper:
        found.append(
            "The paper's method keeps transmission fixed, and in backtests its intervals were far "
            "too narrow. Use the recommended method to plan with."
        )
    elif not scenario.season.summer_drop:
        found.append("This projection has no season. Without one, it ran low in other winters.")
    if _POOR_ERROR < result.fit.error.max() <= USELESS_ERROR:
        found.append(
            f"The fit is loose: it misses weekly counts by {percent(max(result.fit.error))}."
        )
    scored = result.scores.values()
    if scenario.observed and scored and not any(ALL in groups for groups in scored):
        found.append(
            "The loaded counts lack some groups, so they are shown by group, not in total."
        )
    loaded = [part for part in (scenario.observed, scenario.reports, scenario.mobility) if part]
    return found + [f"{part.source}: {note}" for part in loaded for note in part.notes]


def caveats(result: Result) -> list[str]:
    scenario, found = result.scenario, list(LIMITS)
    if hidden := suppressed_groups(result):
        found.append(
            f"{' and '.join(hidden)}: many deaths were suppressed at source and each hidden count "
            f"is taken as {scenario.calibration.hidden_as:g}, so the true toll may be several "
            "times what is shown."
        )
    if is_scored_on_tracker(scenario):
        found.append(
            "The model is fitted to deaths by date of death. The tracker dates them by report, "
            "which is later, so its wave lags the model's."
        )
    return found


def is_scored_on_tracker(scenario: Scenario) -> bool:
    return bool(scenario.observed and scenario.observed.source == tracker.NAME)


def data_gaps(result: Result) -> list[str]:
    scenario, found = result.scenario, list(result.scenario.notes)
    if scenario.region in states.STATES and scenario.reports is None:
        found.append("What happened is not drawn until the public data are downloaded.")
    if scenario.region not in states.STATES and scenario.mobility is None:
        found.append("No mobility is given, so contacts stay at their pandemic level.")
    return found


def credits(scenario: Scenario) -> list[str]:
    found = [MODEL, *(tracker.CREDIT if s == tracker.NAME else s for s in sources(scenario))]
    if scenario.region in states.STATES:
        found.append("Contact matrices, population and vaccination: COVID-19 Scenario Modeling Hub")
    found += [scenario.serology.source] if scenario.serology else []
    return [f"{credit}." for credit in found]


def sources(scenario: Scenario) -> list[str]:
    """The sources of the fitted series, and then of any counts loaded to compare with."""
    public = states.CREDITS if scenario.region in states.STATES else {}
    parts: dict[str, Weekly | Mobility | None] = {
        "reports": scenario.reports,
        "mobility": scenario.mobility,
        "observed": scenario.observed,
    }
    named = [part.source if part else public.get(key) for key, part in parts.items()]
    return [source for source in dict.fromkeys(named) if source]


def suppressed_groups(result: Result) -> list[str]:
    shares = zip(result.scenario.names, result.fit.hidden, strict=True)
    return [name for name, share in shares if share > _MOSTLY_HIDDEN]


def remark(result: Result, name: str) -> str:
    """What to print beside a group whose deaths are too few or too hidden to lean on."""
    if name in suppressed_groups(result):
        return "deaths suppressed"
    fitted = result.fit.history[2].sum(axis=0).mean(axis=-1)
    deaths = dict(zip(result.names, np.append(fitted, fitted.sum()), strict=True))
    return "unstable" if deaths[name] < numbers.UNSTABLE_BELOW else ""


def _excess(result: Result) -> list[str]:
    lead = lead_group(result)
    if lead is None or not differs(result.standardised_ratio[lead], rough, 1):
        return []
    excess, scenario = estimate(result.excess_deaths[lead]), result.scenario
    crude = f" Ignoring age, their rate is {rough(median(result.death_rate_ratio[lead]))} times."
    return [
        f"At {scenario.reference} residents' death rates, "
        f"{phrase(magnitude(excess), rough_count, 'fewer' if excess['q50'] > 0 else 'more')} "
        f"{residents(result.names[lead])} would die.{crude if scenario.has_ages else ''}"
    ]


def _equal_doses(result: Result) -> list[str]:
    if len({group.rollout for group in result.scenario.groups}) == 1:
        return []
    saved = estimate(result.deaths[-1] - result.deaths_with("vaccination")[-1])
    change = "Sharing the same doses equally among the groups"
    if not is_clear(saved, people):
        return [f"{change} makes no clear difference to total deaths{interval(saved, people)}."]
    figure = phrase(magnitude(saved), rough_count, "deaths")
    if saved["q50"] > 0:
        return [f"{change} would avert {figure} in the model."]
    short = " and ".join(suppressed_groups(result))
    doubt = f", but it counts too few deaths among {short} residents" if short else ""
    return [f"{change} would add {figure} in the model{doubt}."]


def _score(result: Result) -> list[str]:
    score = result.scores.get("deaths", {}).get(ALL)
    if not score:
        return []
    flat = score.get("flat_persistence")
    against = f", against {people(flat['wis'])} for repeating the last fitted week" if flat else ""
    kind = "synthetic" if is_scored_on_synthetic(result) else "reported"
    return [
        f"The 90% interval held {_held(score)} later weeks' {kind} deaths. The weighted interval "
        f"score, an error in deaths a week, is {people(score['wis'])}{against}."
    ]


def _held(score: Mapping[str, Any]) -> str:
    return f"{round(score['coverage_90'] * score['weeks'])} of {score['weeks']}"
