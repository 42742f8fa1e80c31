"""Many runs on one network, across threads."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np

from seirweb.models.network import essential, kernel
from seirweb.models.network.contacts import Network
from seirweb.studies.base import Progress
from seirweb.studies.network import policy
from seirweb.studies.network.parameters import Parameters, course_of, hazards_of
from seirweb.studies.network.scenario import Scenario
from seirweb.threads import available_threads

T = TypeVar("T")
# A member's conditions, from its position and those in which nothing reopens.
Adjust = Callable[[int, kernel.Conditions], kernel.Conditions]


class Members(NamedTuple):
    """A run is its parameters and its seed. Under any policy it has the same random numbers."""

    parameters: np.ndarray  # (M, 12)
    seeds: np.ndarray  # (M,)


@dataclass
class Runner:
    network: Network
    progress: Progress | None = None
    total: int = 0  # runs that `progress` is to expect
    done: int = 0
    threads: int | None = None

    def run(
        self,
        scenario: Scenario,
        members: Members,
        days: int,
        measure: Callable[[kernel.Outbreak, kernel.Conditions], T],
        *,
        reopens: bool = True,
        adjust: Adjust | None = None,
    ) -> list[T]:
        """`measure` of each member's run. The numbers do not depend on the thread count."""

        def one(member: int) -> T:
            parameters, seed = Parameters.of(members.parameters[member]), int(members.seeds[member])
            opens = reopens and not adjust
            conditions = conditions_of(self.network, scenario, parameters, seed, days, opens)
            conditions = adjust(member, conditions) if adjust else conditions
            course = course_of(scenario.disease, parameters)
            return measure(kernel.simulate(self.network, course, conditions, seed), conditions)

        results = [one(0)]  # Compiling inside the pool can deadlock.
        self._count()
        pool = ThreadPoolExecutor(self.threads or available_threads())
        try:
            for result in pool.map(one, range(1, len(members.seeds))):
                results.append(result)
                self._count()
        finally:
            pool.shutdown(cancel_futures=True)
        return results

    def _count(self) -> None:
        self.done += 1
        # About a hundred reports in all: a job writes each one to disk.
        if self.progress and (self.done % (self.total // 100 + 1) == 0 or self.done == self.total):
            self.progress(self.done, self.total)


def conditions_of(
    network: Network,
    scenario: Scenario,
    parameters: Parameters,
    seed: int,
    days: int,
    reopens: bool = True,
) -> kernel.Conditions:
    settings, disease, present = scenario.essential, scenario.disease, len(network.present)
    stay_open = essential.workplaces(network, parameters.essential_share * settings.scale, seed)
    flagged = np.array([name in settings.groups for name in network.population.names])
    return kernel.Conditions(
        hazards=hazards_of(disease, parameters, network.mean_degrees),
        levels=policy.levels(scenario, parameters.shutdown_casual, days, reopens=reopens),
        essential=stay_open,
        jobs=essential.jobs(network, stay_open, flagged, settings.unevenness, seed),
        latent=max(round(disease.initial_latent * present), 1),
        infectious=round(disease.initial_infectious * present),
    )


def county_flows(outbreak: kernel.Outbreak, _: kernel.Conditions) -> np.ndarray:
    """The whole county's daily moves between stages, (days, FLOWS)."""
    return outbreak.flows.sum(axis=1, dtype=np.int32)
