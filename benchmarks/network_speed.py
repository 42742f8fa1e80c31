"""The network study's speed and memory against a scipy.sparse yardstick, in one run.

With --calibration it times the whole analysis instead, which needs the county's counts
(`seirweb data fetch`).
"""

import resource
import sys
import time
from collections.abc import Callable
from functools import partial
from typing import TypeVar

import network_sparse
import numpy as np

from seirweb.models.network import contacts, disease
from seirweb.studies.edits import edited
from seirweb.studies.network import calibrate, counties, presets, stored
from seirweb.studies.network.ensemble import RIVALS, Ensemble
from seirweb.studies.network.parameters import Parameters, course_of
from seirweb.studies.network.runner import Members, Runner, conditions_of, county_flows
from seirweb.studies.network.scenario import NINE_MONTHS, REOPENINGS, Scenario
from seirweb.studies.network.study import STUDY
from seirweb.threads import available_threads

T = TypeVar("T")


def timed(task: Callable[[], T]) -> tuple[float, T]:
    started = time.perf_counter()
    result = task()
    return time.perf_counter() - started, result


def built(scenario: Scenario) -> contacts.Network:
    return contacts.build(counties.population_of(scenario.population, scenario.seed), scenario.seed)


def per_run(
    network: contacts.Network, scenario: Scenario, centre: np.ndarray, runs: int, threads: int
) -> tuple[float, np.ndarray]:
    """Seconds a nine-month run, and the mean daily infections."""
    members = Members(np.tile(centre, (runs, 1)), np.arange(runs))
    runner = Runner(network, threads=threads)
    seconds, flows = timed(partial(runner.run, scenario, members, NINE_MONTHS, county_flows))
    return seconds / runs, np.mean(flows, axis=0)[:, disease.INFECTED]


def yardstick(
    network: contacts.Network, scenario: Scenario, centre: np.ndarray
) -> tuple[float, np.ndarray]:
    parameters, layers = Parameters.of(centre), network_sparse.layers_of(network)
    conditions = conditions_of(network, scenario, parameters, 0, NINE_MONTHS)
    course = course_of(scenario.disease, parameters)
    run = partial(network_sparse.infections, network, layers, course, conditions)
    return min((timed(partial(run, seed)) for seed in range(2)), key=lambda found: found[0])


def calibration(network: contacts.Network, scenario: Scenario) -> Ensemble:
    """The whole analysis, with the time by which each part ends."""
    stage = scenario.sampling.samples * scenario.sampling.replicates
    rivals = len(REOPENINGS) * RIVALS  # They run between the stages.
    parts = {
        stage: "First stage",
        2 * stage + rivals: "Both stages",
        calibrate.planned_runs(scenario): "With the second peak's PRCC and the scenarios",
    }
    started = time.perf_counter()

    def mark(done: int, _: int) -> None:
        if done in parts:
            print(
                f"{parts[done]}: {done:,} runs, {time.perf_counter() - started:.0f} s", flush=True
            )

    # With no total, the runner reports every run.
    ensemble = calibrate.ensemble_of(scenario, Runner(network, mark))
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6
    print(f"Peak memory: {megabytes:.0f} MB")
    return ensemble


def main() -> None:
    STUDY.warm_up()
    scenario, cores = presets.load("washtenaw"), available_threads()
    ensemble = stored.ensemble(scenario)
    assert ensemble
    build, network = timed(partial(built, scenario))
    if "--calibration" in sys.argv:
        np.testing.assert_array_equal(calibration(network, scenario).seeds, ensemble.seeds)
        return
    one, daily = per_run(network, scenario, ensemble.centre, 9, 1)
    every, _ = per_run(network, scenario, ensemble.centre, 25, cores)
    slow, expected = yardstick(network, scenario, ensemble.centre)
    np.testing.assert_allclose(daily.sum(), expected.sum(), rtol=0.02)

    print(f"{network.population.size:,} residents, {len(network.neighbours) // 2:,} contacts")
    for label, seconds in (
        ("scipy.sparse, one core", slow),
        ("Kernel, one core", one),
        (f"Kernel, {cores} cores", every),
    ):
        print(f"{label:24}{seconds:7.3f} s a nine-month run{slow / seconds:6.1f} times as fast")
    print(f"Infections: {daily.sum():,.0f} by the kernel, {expected.sum():,.0f} by scipy.sparse")
    print(f"Population and network: {build:.1f} s")

    larger = edited(
        scenario,
        {"population.residents": 10 * network.population.size, "sampling.samples": 20},
    )
    large_build, network = timed(partial(built, larger))
    large_run, _ = per_run(network, larger, ensemble.centre, 3, 1)
    print(f"Ten times the residents: {large_build / build:.1f} times as long to build, ", end="")
    print(f"{large_run / one:.1f} times as long to run")


if __name__ == "__main__":
    main()
