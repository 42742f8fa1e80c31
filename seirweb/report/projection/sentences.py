"""A projection in words."""

import numpy as np

from seirweb.report import numbers
from seirweb.report.numbers import interval, is_clear, long_date, people, percent, phrase, ratio
from seirweb.studies.base import ALL
from seirweb.studies.projection import states
from seirweb.studies.projection.result import Result
from seirweb.studies.projection.scenario import Scenario
from seirweb.studies.projection.series import Mobility, Weekly
from seirweb.studies.statistics import magnitude

MODEL = "Larsen, Bents and Viboud, RIFTcov (Scenario Modeling Hub abstract, 2024)"
_MOSTLY_HIDDEN = 0.1
_POOR_ERROR = 0.2
LIMITS = (
    "This is a projection under stated assumptions, not a prediction of policy or behaviour. "
    "It has no seasons and no imported infections.",
    "The model has no ages, workplaces or nursing homes. Compliance is a fitted share that stands "
    "for every difference in exposure that the contact matrices miss, not a measure of conduct.",
    "Deaths averted are model estimates, not proven effects. They are fewer if people relax "
    "as infections fall.",
    "Cases and deaths cannot tell how many infections went unreported, so infections and "
    "fatality rates rest on the bounds set for reporting.",
)
CAUTION = (
    "The projection assumes that people and governments keep reacting to rising infections. How "
    "strongly comes from backtests on one summer's wave; with a weaker reaction, waves are larger."
)


def findings(result: Result) -> list[str]:
    scenario, deaths = result.scenario, result.summary["groups"][ALL]["deaths"]
    unmarked = is_synthetic(scenario) and not scenario.name.startswith("Synthetic")
    headline = (
        f"{'Synthetic data. ' if unmarked else ''}{scenario.name}: the model projects "
        f"{phrase(deaths, people, 'deaths')} in the "
        f"{len(scenario.projected_weeks)} weeks to {long_date(result.weeks[-1])}."
    )
    return [headline, *_gap(result), *_averted(result), *_score(result)]


def is_synthetic(scenario: Scenario) -> bool:
    return scenario.synthetic or bool(scenario.reports and scenario.reports.synthetic)


def basis(result: Result) -> str:
    scenario, options = result.scenario, result.scenario.calibration
    method = (
        "maximum likelihood with Latin hypercube draws, as in the paper"
        if scenario.is_paper
        else f"ESMDA ({options.members:,} members, {options.steps} steps)"
    )
    cases, deaths = map(percent, result.fit.error)
    return (
        f"Calibrated by {method}, seed {options.seed}, to weekly cases and deaths from "
        f"{long_date(scenario.start)} to {long_date(scenario.cutoff)}; {result.fit.size} "
        f"trajectories. The fit misses the groups' weekly cases by {cases} and deaths by {deaths}."
    )


def caveats(result: Result) -> list[str]:
    scenario, found = result.scenario, []
    if scenario.is_paper:
        found.append(
            "The paper's method keeps transmission fixed, and in backtests its intervals were far "
            "too narrow. Use the recommended method to plan with."
        )
    elif scenario.calibration.drift.caution:
        found.append(CAUTION)
    if result.fit.error.max() > _POOR_ERROR:
        found.append(
            f"The fit is loose: it misses weekly counts by {percent(max(result.fit.error))}."
        )
    if hidden := suppressed_groups(result):
        found.append(
            f"{' and '.join(hidden)}: many deaths were suppressed at source and each hidden count "
            f"is taken as {scenario.calibration.hidden_as:g}, so the true toll may be several "
            "times what is shown."
        )
    scored = result.summary["scores"].values()
    if scenario.observed and scored and not any(ALL in groups for groups in scored):
        found.append(
            "The loaded counts lack some groups, so they are shown by group, not in total."
        )
    loaded = [part for part in (scenario.observed, scenario.reports, scenario.mobility) if part]
    return found + [f"{part.source}: {note}" for part in loaded for note in part.notes]


def data_gaps(result: Result) -> list[str]:
    scenario, found = result.scenario, list(result.scenario.notes)
    if scenario.region in states.STATES and scenario.reports is None:
        found.append("Reported counts are not drawn until the public data are downloaded.")
    if scenario.region not in states.STATES and scenario.mobility is None:
        found.append("No mobility is given, so contacts stay at their pandemic level.")
    return found


def credits(scenario: Scenario) -> list[str]:
    found = [MODEL, *sources(scenario)]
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


def _gap(result: Result) -> list[str]:
    scenario, groups = result.scenario, result.summary["groups"]
    ratios = {
        name: groups[name]["death_rate_ratio"]
        for name in scenario.names
        if name != scenario.reference and not remark(result, name)
    }
    if not ratios or remark(result, scenario.reference):
        return []
    higher = [n for n, found in ratios.items() if found["q50"] > 1 and is_clear(found, ratio, 1)]
    name = max(higher or ratios, key=lambda name: ratios[name]["q50"])
    figure = f"{ratio(ratios[name]['q50'])} times"
    if higher:
        return [
            f"{name} residents' projected death rate is {figure} {scenario.reference} residents'"
            f"{interval(ratios[name], ratio)}, before allowing for age."
        ]
    return [
        f"Before allowing for age, no group's projected death rate is clearly above "
        f"{scenario.reference} residents'; {name} residents' is {figure} theirs"
        f"{interval(ratios[name], ratio)}."
    ]


def _averted(result: Result) -> list[str]:
    if len(result.scenario.groups) == 1:
        return []
    averted = result.summary["groups"][ALL]["deaths_averted"]
    changes = {
        "both": "Closing the gaps in exposure and in fatality at the same age",
        "vaccination": "Sharing the same doses equally among the groups",
    }
    held = not result.scenario.is_paper and result.scenario.outlook.hold_caution
    proviso = ", if people stayed as cautious" if held else ""
    found = []
    for key, change in changes.items():
        saved = averted[key]
        figure = phrase(magnitude(saved), people, "deaths")
        if not is_clear(saved, people):
            span = interval(saved, people)
            found.append(f"{change} makes no clear difference to total deaths{span}.")
        elif saved["q50"] > 0:
            found.append(f"{change} would avert {figure} in the model{proviso}.")
        else:
            short = " and ".join(suppressed_groups(result))
            doubt = f", but it counts too few deaths among {short} residents" if short else ""
            found.append(f"{change} would add {figure} in the model{doubt}.")
    return found


def _score(result: Result) -> list[str]:
    score = result.summary["scores"].get("deaths", {}).get(ALL)
    if not score:
        return []
    flat, observed = score.get("flat_persistence"), result.scenario.observed
    against = f", against {people(flat['wis'])} for flat persistence" if flat else ""
    kind = "synthetic" if observed and observed.synthetic else "observed"
    return [
        f"The 90% interval held {round(score['coverage_90'] * score['weeks'])} of "
        f"{score['weeks']} weeks' {kind} deaths. The weighted interval score is "
        f"{people(score['wis'])}{against} (lower is better)."
    ]
