"""What each member of the year's fit assumes. docs/network.md gives the priors. M members."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit, ndtr

from seirweb.models.network.contacts import CASUAL, SCHOOL, WORK
from seirweb.models.network.kernel import ESSENTIAL, Conditions
from seirweb.studies.network import parameters as table
from seirweb.studies.network.runner import Members
from seirweb.studies.network.scenario import Scenario

KNOT_DAYS = 21
_SCALARS = 4
# Medians, and the sds of logs or log odds.
_HAZARD_SD, _FIRST_CASES, _FIRST_CASES_SD = 0.25, 3.0, 0.6
_REGAINED, _REGAINED_SD, _REGAINED_STEP, _TILT_SD = 0.12, 0.5, 0.3, 0.5
_MOST_SEEDED = 0.05


@dataclass(frozen=True, eq=False)
class Drawn:
    """Members, one a row."""

    parameters: np.ndarray  # (M, 12) the paper's Table 2
    seeds: np.ndarray  # (M,)
    hazard: np.ndarray  # (M,) a factor on every layer's
    first_cases: np.ndarray  # (M,) a factor on Table 1's
    regained: np.ndarray  # (M, work and casual, knots) the share of the contact lost

    @property
    def members(self) -> Members:
        return Members(self.parameters, self.seeds)


def knots(scenario: Scenario) -> np.ndarray:
    """The days on which the share regained is estimated. It is 0 when reopening starts."""
    first = scenario.day(scenario.reopening.start)
    return first + KNOT_DAYS * np.arange(1, math.ceil((scenario.days - first) / KNOT_DAYS) + 1)


def size(scenario: Scenario) -> int:
    return len(table.NAMES) + _SCALARS + len(knots(scenario))


def drawn(scenario: Scenario, scores: np.ndarray) -> Drawn:
    """The members that standard normal `scores`, (`size`, M), stand for."""
    parts = np.split(np.clip(scores, -5, 5), np.cumsum([len(table.NAMES), _SCALARS]))
    papers, (hazard, first_cases, level, tilt), steps = parts
    odds = logit(_REGAINED) + _REGAINED_SD * level + _REGAINED_STEP * steps.cumsum(axis=0)
    lean = _TILT_SD * tilt  # towards work, or towards casual contact
    return Drawn(
        parameters=table.LOW + (table.HIGH - table.LOW) * ndtr(papers.T),
        seeds=(scenario.seed << 32) + np.arange(scores.shape[1]),
        hazard=np.exp(_HAZARD_SD * hazard),
        first_cases=_FIRST_CASES * np.exp(_FIRST_CASES_SD * first_cases),
        regained=expit([odds + lean, odds - lean]).transpose(2, 0, 1),
    )


def regained(scenario: Scenario, found: Drawn) -> np.ndarray:
    """The share of lost contact regained under the scenario, (M, work and casual, days)."""
    days, at = np.arange(scenario.days), [scenario.day(scenario.reopening.start), *knots(scenario)]
    weights = np.array([np.interp(days, at, row) for row in np.eye(len(at))[1:]])
    what_if = scenario.regained
    applies = days >= scenario.day(what_if.start or scenario.reopening.start)
    factors = np.where(applies, [[what_if.work], [what_if.casual]], 1.0)
    return np.minimum(found.regained @ weights * factors, 1.0)


def adjusted(
    scenario: Scenario, found: Drawn, shares: np.ndarray, member: int, shut: Conditions
) -> Conditions:
    """A member's conditions, from those in which nothing reopens. `shares` is from `regained`."""
    levels, (work, casual) = shut.levels.copy(), shares[member]
    for row, share in ((WORK, work), (ESSENTIAL, work), (CASUAL, casual)):
        levels[row] += (1 - levels[row]) * share
    back = max(
        scenario.day(scenario.reopening.schools_from), scenario.day(scenario.closures.schools)
    )
    levels[SCHOOL, max(back, 0) :] = scenario.reopening.schools
    most = _MOST_SEEDED * len(shut.jobs) / (shut.latent + shut.infectious)
    factor = min(found.first_cases[member], max(most, 1))
    return shut._replace(
        hazards=shut.hazards * found.hazard[member],
        levels=levels,
        latent=max(round(shut.latent * factor), 1),
        infectious=round(shut.infectious * factor),
    )
