"""The findings in words, and what to bear in mind beside them."""

import numpy as np
from scipy.special import chdtrc

from seirweb.models.herd.fit import deviance
from seirweb.report import numbers
from seirweb.report.herd import formatting
from seirweb.report.herd.formatting import interval_of, phrase_of, residents
from seirweb.studies.herd.fitting import BEST
from seirweb.studies.herd.presets import PLACES, place_behind, place_of
from seirweb.studies.herd.result import Result
from seirweb.studies.herd.scenario import Scenario
from seirweb.studies.herd.sweeps import LATE_ENOUGH

FEW_POSITIVES = 20
LIMITS = (
    "The epidemic is unchecked: no distancing, closures or vaccines, and contacts never change.",
    "Infection gives complete and lasting immunity, and everyone who has recovered tests positive.",
    "One survey fits three of the four models exactly, so it cannot choose among them.",
    "The intervals hold only the sampling error of a simple random sample. They leave out the "
    "survey's design and bias, the test's accuracy, and doubt about R0, ε and the model.",
    "Differences between groups are model estimates of differences in exposure and circumstance, "
    "such as work and housing. They are not traits of a group, and do not establish a cause.",
    "Where people live stands in for whom they meet. Contacts at work or school may differ.",
)


def findings(result: Result) -> list[str]:
    """What follows the headline."""
    if not result.spreads:
        return [*_reduction(result), *_levels(result)]
    return [
        *_against_alike(result),
        *_reduction(result),
        "Unchecked, the epidemic runs on past the threshold and infects "
        f"{phrase_of(result.outcome.final_size[-1], unit='of residents')}.",
        *_levels(result),
    ]


def clearly_apart(result: Result, values: np.ndarray) -> list[int]:
    """The groups whose values (G, members) clearly differ from the reference's, furthest first."""
    ratios = result.over_reference(values[: len(result.scenario.groups)])
    clear = [
        g for g, row in enumerate(ratios) if numbers.is_clear(interval_of(row), numbers.ratio, 1)
    ]
    return sorted(clear, key=lambda group: -ratios[group, BEST])


def hardest_hit(result: Result, values: np.ndarray) -> int | None:
    """Of the groups with enough positives, the furthest above the reference, or else below it."""
    groups = result.scenario.groups
    apart = [g for g in clearly_apart(result, values) if groups[g].positive >= FEW_POSITIVES]
    if not apart:
        return None
    return apart[0] if result.over_reference(values)[apart[0], BEST] > 1 else apart[-1]


def verdict(result: Result) -> str:
    return f"Fitted to one survey of {result.scenario.tested.sum():,.0f} antibody tests."


def _against_alike(result: Result) -> list[str]:
    scenario, threshold = result.scenario, result.outcome.at_threshold[-1]
    if result.unreduced or scenario.mixing == "homogeneous" or len(scenario.groups) == 1:
        return []
    alike = 1 - 1 / scenario.r0
    differs = numbers.is_clear(interval_of(threshold), numbers.percent, alike)
    link = "against" if differs and clearly_apart(result, result.ratios) else "not clearly unlike"
    return [
        f"The threshold is {phrase_of(threshold)}, {link} {numbers.percent(alike)} if everyone "
        "were alike."
    ]


def _reduction(result: Result) -> list[str]:
    before = result.unreduced
    if before is None or result.scenario.r0 <= 1:
        return []
    words = f"The reduction takes R0 to {phrase_of(result.outcome.r0, numbers.ratio)}"
    change = result.outcome.final_size[-1] - before.final_size[-1]
    if not numbers.is_clear(interval_of(change), formatting.points):
        return [f"{words}, with no clear change in the share ever infected."]
    way, size = ("lowers", -change) if change[BEST] < 0 else ("raises", change)
    return [
        f"{words}, and {way} the share ever infected by "
        f"{phrase_of(size, formatting.points, 'percentage points')}."
    ]


def _levels(result: Result) -> list[str]:
    scenario = result.scenario
    if (group := hardest_hit(result, result.ratios)) is None:
        return []
    level = "chance of infection per contact" if scenario.mixing == "susceptibility" else "contacts"
    return [
        f"To match the survey, the model gives {residents(scenario.names[group])} "
        f"{phrase_of(result.ratios[group], numbers.ratio, 'times')} the {level} of "
        f"{residents(scenario.reference_group)}. This estimates exposure and circumstance, not a "
        "trait of a group."
    ]


def basis(result: Result) -> str:
    scenario = result.scenario
    fit = (
        f"{formatting.model_name(scenario, scenario.mixing)}: SEIR model fitted by binomial "
        f"maximum likelihood to {scenario.tested.sum():,.0f} antibody tests, taken as day "
        f"{scenario.survey_day:g}. The fit implies R0 = "
        f"{phrase_of(result.fit.epidemics.r0, numbers.ratio)}, and is then scaled to "
        f"{scenario.r0:g}."
    )
    return (
        f"{fit} Figures are the best fit's; intervals are from refitting {scenario.draws:,} draws "
        f"of the survey (seed {scenario.seed})."
    )


def warnings(result: Result) -> list[str]:
    place = place_of(result.scenario)
    return [
        *([place.caveat] if place and place.caveat else []),
        *_survey_caveats(result),
        *_model_caveats(result),
    ]


def _survey_caveats(result: Result) -> list[str]:
    scenario, lines = result.scenario, []
    if scenario.name in (place.name for place in PLACES.values()) and not place_of(scenario):
        lines.append(f"These are not the published survey figures for {scenario.name}.")
    for group in scenario.groups:
        if group.positive in (0, group.tested):
            who, count = ("Nobody", "half a positive") if not group.positive else ("Everyone", "")
            lines.append(
                f"{who} tested in the group {group.name} was positive. The fit counts "
                f"{count or 'half a negative'} there; rely on the interval, not the single figure."
            )
    seeds = result.fit.epidemics.seeds[:, BEST]
    if names := _named(scenario, seeds > np.maximum(scenario.positive, 0.5) / scenario.tested):
        lines.append(
            f"The initial infections alone exceed the survey's share in {names}, so the fit gives "
            "them almost no exposure. Lower the initial infections."
        )
    if missed := int((~result.fit.matched).sum()):
        lines.append(
            f"The model cannot reach {missed:,} of the survey's {scenario.draws:,} draws by day "
            f"{scenario.survey_day:g}, so the intervals are rough. Choose a later survey day."
        )
    return lines


def _model_caveats(result: Result) -> list[str]:
    scenario, lines = result.scenario, []
    if scenario.mixing == "assortative":
        lines += _epsilon_caveats(scenario)
    if scenario.survey_day < LATE_ENOUGH and scenario.mixing != "homogeneous":
        lines.append(
            f"With a survey before day {LATE_ENOUGH}, the results depend on the day assumed."
        )
    misfit = deviance(scenario.positive, scenario.tested, result.fit.recovered[:, BEST])
    spare = len(scenario.groups) - 1
    if scenario.mixing == "homogeneous" and spare and chdtrc(spare, misfit) < 0.05:
        lines.append(
            "The survey's groups differ by more than chance, which this model ignores (deviance "
            f"{misfit:,.0f} on {spare} degrees of freedom)."
        )
    if result.unreduced and result.outcome.r0[BEST] > scenario.r0:
        lines.append(
            "R0 rises here because the other groups keep their number of contacts, and so meet "
            "the more exposed groups more often."
        )
    return lines


def _epsilon_caveats(scenario: Scenario) -> list[str]:
    lines = []
    if scenario.census_epsilon is None and len(scenario.groups) > 1:
        lines.append(
            f"The share of contacts within groups (ε = {scenario.epsilon:g}) is an assumption: "
            "there are no block groups for these groups to fit it to."
        )
    elif scenario.exposure and scenario.census_epsilon is not None:
        place = place_behind(scenario.exposure)
        if place and scenario.name != place.name and place is not place_of(scenario):
            lines.append(
                f"The neighbourhoods behind ε are still those of {place.name}. Upload your own."
            )
    if scenario.epsilon >= 0.8:
        lines.append(
            "With ε at 0.8 or more, Ma et al. find that the results depend on how the epidemic "
            "started. They keep it lower."
        )
    return lines


def data_gaps(scenario: Scenario) -> list[str]:
    gaps = [*scenario.notes, *(scenario.exposure.notes if scenario.exposure else ())]
    if names := _named(scenario, scenario.positive < FEW_POSITIVES):
        gaps.append(f"Under {FEW_POSITIVES} positives, so unstable: {names}.")
    if place_of(scenario):
        gaps.append(
            "The survey tested adults in grocery stores on 19-28 April 2020, while the populations "
            "are of all ages. Positives are its weighted, adjusted shares times the number tested."
        )
    return gaps


def credits(scenario: Scenario) -> list[str]:
    lines = [
        "Model: Ma, Menkir, Kissler, Grad and Lipsitch, “Modeling the impact of racial and ethnic "
        "disparities on COVID-19 epidemic dynamics” (preprint)."
    ]
    if place_of(scenario):
        lines.append(
            "Serosurvey: New York State Department of Health; Rosenberg et al., “Cumulative "
            "incidence and diagnosis of SARS-CoV-2 infection in New York”, as given by Ma. "
            "Populations: US Census Bureau, American Community Survey 2018."
        )
    if scenario.exposure and scenario.census_epsilon is not None:
        lines.append(f"Exposure index: {scenario.exposure.source.removesuffix('.')}.")
    return lines


def _named(scenario: Scenario, chosen: np.ndarray) -> str:
    return ", ".join(name for name, wanted in zip(scenario.names, chosen, strict=True) if wanted)
