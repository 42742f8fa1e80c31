"""The fits against what they were not fitted to: death certificates by age, and serosurveys."""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache

import numpy as np
from validation_common import fitted, table

import seirweb
from seirweb.models.multipop.ages import AGE_EDGES, in_bands
from seirweb.models.multipop.solver import solve_by_age
from seirweb.sources import census, downloads, nchs
from seirweb.studies.multipop.gaps.gaps import Gaps
from seirweb.studies.multipop.regions import states, stored
from seirweb.studies.multipop.run.conditions import conditions_of
from seirweb.studies.multipop.run.forward import members_of
from seirweb.studies.multipop.run.result import Result

GROUPS = ("White", "Black", "Latinx")
FEWEST_DEATHS = 100  # on a group's certificates, so that suppressed cells matter little
_CERTIFICATE_EDGES = (0, 25, 35, 45, 55, 65, 75, 85, AGE_EDGES[-1])
_ADULTS = AGE_EDGES.index(20)


@dataclass(frozen=True)
class Survey:
    name: str
    code: str
    infected_by: date
    per_cent: dict[str, float]


# Antibodies show those infected two weeks before a survey's middle day. Indiana's had swabs too.
_DELAY = timedelta(days=14)
SURVEYS = (
    Survey("New York State, April", "NY", date(2020, 4, 23) - _DELAY,
           {"All": 14.0, "White": 8.1, "Black": 20.2, "Latinx": 29.2}),
    Survey("Connecticut, June-July", "CT", date(2020, 7, 1) - _DELAY,
           {"All": 4.0, "Black": 6.4, "Latinx": 19.9}),
    Survey("Indiana, April", "IN", date(2020, 4, 27), {"All": 2.8}),
)  # fmt: skip


@cache
def _withheld(code: str) -> Result:
    return seirweb.fit(code, changes={"calibration.deaths_by_age": False})


def ages() -> str:
    fits = {"Default": fitted, "Ages withheld": _withheld}
    young, adjusted = [], []
    for group in GROUPS:
        codes = [code for code in stored.STATES_2020 if _has_enough(code, group)]
        true = np.array([_certified_under_65(code, group) for code in codes])
        shares = [
            np.array([_under_65(fit(code), group) for code in codes]) for fit in fits.values()
        ]
        medians = (f"{np.median(each):.1%}" for each in (true, *shares))
        miss = f"{100 * np.median(np.abs(shares[0] - true)):.1f}"
        young.append([group, len(codes), *medians, miss])
    for group in GROUPS[1:]:
        codes = [c for c in stored.STATES_2020 if _has_enough(c, group) and _has_enough(c, "White")]
        true = np.array([_certified_adjustment(code, group) for code in codes])
        over = [[_adjustment(fit(code), group) for code in codes] / true for fit in fits.values()]
        adjusted.append([group, len(codes), f"{np.median(true):.2f}", *map(_spread, over)])
    return "\n\n".join(
        [
            table(["Deaths under 65", "States", "NCHS", *fits, "Default's error (points)"], young),
            table(
                ["Age adjustment", "States", "NCHS", *(f"{name} ÷ NCHS" for name in fits)], adjusted
            ),
        ]
    )


def serosurveys() -> str:
    rows, levels, ratios = [], [], []
    for survey in SURVEYS:
        infected = _infected(fitted(survey.code), survey)
        for group, true in survey.per_cent.items():
            low, middle, high = np.nanquantile(infected[group], [0.05, 0.5, 0.95])
            name = survey.name if group == "All" else ""
            rows.append([name, group, true, f"{middle:.1f} ({low:.1f} to {high:.1f})"])
            over = middle / true
            if group == "All":
                levels.append(over)
            elif group != "White":
                ratios.append(over / levels[-1])
    level, excess = (np.exp(np.log(found).mean()) for found in (levels, ratios))
    header = ["Survey, 2020", "Group", "Found (%)", "Model (90% interval)"]
    return (
        f"{table(header, rows)}\n\nAs geometric means, the model gives {level:.2f} of the surveys' "
        f"level, and {excess:.2f} of their ratios of Black and Latinx rates to everyone's."
    )


def _infected(result: Result, survey: Survey) -> dict[str, np.ndarray]:
    """Each member's per cent of adults infected by the survey, by group and for All."""
    scenario = result.scenario.model_copy(update={"end": survey.infected_by})
    by_age = solve_by_age(conditions_of(scenario), members_of(scenario, result.ensemble))[1]
    infected, adults = by_age["infections"][:, _ADULTS:].sum(1), scenario.populations[:, _ADULTS:]
    shares = [*(infected / adults.sum(axis=1)[:, None]), infected.sum(axis=0) / adults.sum()]
    return {name: 100 * row for name, row in zip([*scenario.names, "All"], shares, strict=True)}


def _certificates(code: str, group: str) -> np.ndarray:
    """Deaths in the bands of _CERTIFICATE_EDGES, with a suppressed cell at its middle."""
    path = downloads.require(downloads.DEATHS_BY_AGE, "Validation")
    counts = nchs.deaths_by_age(path, states.STATES[code].name)[group].mean(axis=1)
    return np.add.reduceat(counts, np.searchsorted(nchs.FIRST_AGES, _CERTIFICATE_EDGES[:-1]))


def _has_enough(code: str, group: str) -> bool:
    is_fitted = group in stored.load(code).scenario.names
    return is_fitted and bool(_certificates(code, group).sum() >= FEWEST_DEATHS)


def _certified_under_65(code: str, group: str) -> float:
    counts = _certificates(code, group)
    return float(counts[: _CERTIFICATE_EDGES.index(65)].sum() / counts.sum())


def _under_65(result: Result, group: str) -> float:
    young, old = in_bands([0, 65]) @ result.summary["groups"][group]["deaths_by_age"]
    return float(young / (young + old))


def _certified_adjustment(code: str, group: str) -> float:
    """The age-standardised ratio to White residents' death rate, over the crude ratio."""
    path, name = downloads.require(downloads.CENSUS, "Validation"), states.STATES[code].name
    people = census.populations(path, name, _CERTIFICATE_EDGES, latinx_is_a_group=True)
    standard = np.sum(list(people.values()), axis=0)

    def over_crude(name: str) -> float:
        deaths = _certificates(code, name)
        return float((deaths / people[name]) @ standard / (deaths.sum() / people[name].sum()))

    return over_crude(group) / over_crude("White")


def _adjustment(result: Result, group: str) -> float:
    gaps = Gaps.of(result, "White")
    over_crude = gaps.ratios(gaps.burden.standardised() / gaps.burden.crude())
    return float(np.nanmedian(over_crude[gaps.names.index(group)]))


def _spread(values: np.ndarray) -> str:
    low, middle, high = np.quantile(values, [0.25, 0.5, 0.75])
    return f"{middle:.2f} ({low:.2f} to {high:.2f})"
