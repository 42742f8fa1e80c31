"""An ensemble's members under one scenario's policy, by group, cohort and route."""

from dataclasses import dataclass

import numpy as np

from seirweb.models.network import essential, kernel
from seirweb.models.network.essential import COHORTS
from seirweb.studies.network.runner import Adjust, Members, Runner
from seirweb.studies.network.scenario import Scenario

PERIODS = ("before_order", "under_order", "after_reopening")
UNDER_ORDER = PERIODS.index("under_order")
ROUTES = kernel.IMPORTED + 1


@dataclass(frozen=True, eq=False)
class Runs:
    """The counts of one scenario's runs, for M members and G groups."""

    flows: np.ndarray  # (days, M, G, FLOWS)
    by_cohort: np.ndarray  # (PERIODS, M, COHORTS) infections
    by_route: np.ndarray  # (PERIODS, M, ROUTES) infections
    cohort_sizes: np.ndarray  # (M, COHORTS) without those who are away
    essential_workers: np.ndarray  # (M, G)


def period_starts(scenario: Scenario) -> list[int]:
    return [0, scenario.day(scenario.closures.stay_home), scenario.day(scenario.reopening.start)]


def runs_of(
    scenario: Scenario, members: Members, runner: Runner, adjust: Adjust | None = None
) -> Runs:
    network, people = runner.network, runner.network.population
    period_of_day = np.searchsorted(period_starts(scenario), np.arange(scenario.days), "right") - 1

    def measure(outbreak: kernel.Outbreak, conditions: kernel.Conditions) -> list[np.ndarray]:
        cohort = essential.cohorts(people, conditions.essential, conditions.jobs)
        infected = np.flatnonzero(outbreak.infected_on != kernel.NEVER)
        period = period_of_day[outbreak.infected_on[infected]]
        return [
            outbreak.flows,
            _by_period(period, cohort[infected], len(COHORTS)),
            _by_period(period, outbreak.route[infected], ROUTES),
            np.bincount(cohort[network.present], minlength=len(COHORTS)),
            people.by_group(cohort == essential.WORKERS),
        ]

    measured = zip(
        *runner.run(scenario, members, scenario.days, measure, adjust=adjust), strict=True
    )
    return Runs(*(np.stack(parts, axis=min(parts[0].ndim - 1, 1)) for parts in measured))


def _by_period(period: np.ndarray, kind: np.ndarray, kinds: int) -> np.ndarray:
    return np.bincount(period * kinds + kind, minlength=len(PERIODS) * kinds).reshape(-1, kinds)
