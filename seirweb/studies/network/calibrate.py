"""The paper's sections 2.2 and 2.3: two Sobol stages, the best runs, and PRCC."""

import math
from typing import Any

import numpy as np

from seirweb.inference.sensitivity import prcc, sobol
from seirweb.models.network import disease
from seirweb.models.network.contacts import Network
from seirweb.models.network.population import NOWHERE
from seirweb.studies.network import cost, measures
from seirweb.studies.network import parameters as table
from seirweb.studies.network.ensemble import BEST_SHARES, RIVALS, UNEVENNESS, Ensemble
from seirweb.studies.network.runner import Members, Runner, county_flows
from seirweb.studies.network.scenario import (
    FIRST_WAVE,
    NINE_MONTHS,
    REOPENINGS,
    Essential,
    Scenario,
)


def planned_runs(scenario: Scenario) -> int:
    sampling = scenario.sampling
    kept = (len(REOPENINGS) + len(UNEVENNESS)) * sampling.keep
    kept += len(REOPENINGS) * RIVALS if sampling.calibrate else 0
    return sampling.stages * sampling.samples * sampling.replicates + kept


def ensemble_of(scenario: Scenario, runner: Runner) -> Ensemble:
    scenario, network = scenario.reference("1b"), runner.network
    sampling, people = scenario.sampling, network.population
    counts = cost.targets(scenario) if sampling.calibrate else None
    centre, rivals = scenario.parameters.values, _absent("rivals", "rival_costs", "rival_peaks")
    if counts is not None:
        best, costs = _first_stage(scenario, runner, counts)
        centre, rivals = best.parameters[0], _rivals(scenario, runner, best, costs)

    near = _sample(scenario, *table.around(centre), stage=2)
    totals = np.empty((0, len(near.seeds), 3))
    if counts is not None or sampling.sensitivity:
        days = max(FIRST_WAVE, 0 if counts is None else len(counts))
        totals = _under_order(scenario, runner, near, days)
    kept, fit = _unfitted(scenario) if counts is None else _best_runs(scenario, totals, counts)
    members = Members(near.parameters[kept], near.seeds[kept])
    return Ensemble(
        names=people.names,
        residents=people.by_group(),
        workers=people.by_group(people.workplace != NOWHERE),
        away=np.array(people.size - len(network.present)),
        mean_degrees=network.mean_degrees,
        centre=centre,
        parameters=members.parameters,
        seeds=members.seeds,
        reproduction=np.array([_reproduction(network, scenario, p) for p in members.parameters]),
        **fit,
        **rivals,
        **_sensitivity(scenario, runner, near, totals),
        references=np.stack([_reopened(scenario, runner, members, code) for code in REOPENINGS]),
        uneven=np.stack([_uneven(scenario, runner, members, ratio) for ratio in UNEVENNESS]),
    )


def _first_stage(
    scenario: Scenario, runner: Runner, counts: np.ndarray
) -> tuple[Members, np.ndarray]:
    """The best samples of Table 2's ranges by mean cost over their replicates, and those costs."""
    members = _sample(scenario, table.LOW, table.HIGH, stage=1)
    scores = cost.score(_under_order(scenario, runner, members, len(counts)), counts)
    costs = _by_sample(scenario, scores.cost)
    best = np.argsort(costs, kind="stable")[:RIVALS]
    runs = best * scenario.sampling.replicates
    return Members(members.parameters[runs], members.seeds[runs]), costs[best]


def _rivals(scenario: Scenario, runner: Runner, best: Members, costs: np.ndarray) -> dict[str, Any]:
    reopening = scenario.day(scenario.reopening.start)
    flows = (_reopened(scenario, runner, best, code) for code in REOPENINGS)
    peaks = np.array([measures.second_peak(each, reopening) for each in flows])
    return {"rivals": best.parameters, "rival_costs": costs, "rival_peaks": peaks}


def _absent(*fields: str) -> dict[str, Any]:
    return dict.fromkeys(fields, np.empty(0))


def _sample(scenario: Scenario, low: np.ndarray, high: np.ndarray, stage: int) -> Members:
    """Sobol samples from `low` to `high`, each repeated for its replicates with new seeds."""
    sampling, first = scenario.sampling, (scenario.seed << 32) + (stage << 24)
    values = np.repeat(sobol(low, high, sampling.samples, first), sampling.replicates, axis=0)
    return Members(values, first + np.arange(len(values)))


def _by_sample(scenario: Scenario, values: np.ndarray) -> np.ndarray:
    """The mean over replicates, which lie along the first axis."""
    return values.reshape(scenario.sampling.samples, -1, *values.shape[1:]).mean(axis=1)


def _under_order(scenario: Scenario, runner: Runner, members: Members, days: int) -> np.ndarray:
    """Reportable totals with no reopening: (days, runs, 3)."""
    flows = runner.run(scenario, members, days, county_flows, reopens=False)
    return measures.reportable(np.stack(flows, axis=1))


def _best_runs(
    scenario: Scenario, totals: np.ndarray, counts: np.ndarray
) -> tuple[np.ndarray, dict[str, Any]]:
    scores = cost.score(totals, counts)
    order = np.argsort(scores.cost, kind="stable")
    fitted = (totals * scores.reporting)[: len(counts), order].astype(np.float32)
    best = [fitted[:, : math.ceil(share * len(order))] for share in BEST_SHARES]
    kept = order[: scenario.sampling.keep]
    return kept, {
        "reporting": scores.reporting[kept],
        "errors": scores.errors[kept],
        "within_tolerance": np.array(scores.within_tolerance.sum()),
        "envelopes": np.array([(runs.min(axis=1), runs.max(axis=1)) for runs in best]),
        "best_fit": fitted[:, 0],
    }


def _unfitted(scenario: Scenario) -> tuple[np.ndarray, dict[str, Any]]:
    """With nothing to choose runs by, take one replicate of each sample before a second."""
    sampling = scenario.sampling
    runs = np.arange(sampling.samples * sampling.replicates).reshape(sampling.samples, -1)
    return runs.T.ravel()[: sampling.keep], _absent("errors", "envelopes", "best_fit") | {
        "reporting": np.ones((sampling.keep, 3)),
        "within_tolerance": np.array(0),
    }


def _sensitivity(
    scenario: Scenario, runner: Runner, members: Members, totals: np.ndarray
) -> dict[str, Any]:
    """PRCC of the replicates' means: replicates share their inputs, so a sample counts once."""
    if not scenario.sampling.sensitivity:
        return _absent("prcc_over_time", "prcc_of_peak")
    reopening = scenario.day(scenario.reopening.start)
    peaks = runner.run(
        scenario,
        members,
        NINE_MONTHS,
        lambda *run: measures.second_peak(county_flows(*run), reopening),
    )
    inputs = _by_sample(scenario, members.parameters)
    return {
        "prcc_over_time": prcc(inputs, _by_sample(scenario, totals[:FIRST_WAVE, :, 0].T)),
        "prcc_of_peak": prcc(inputs, _by_sample(scenario, np.array(peaks))),
    }


def _reopened(scenario: Scenario, runner: Runner, members: Members, code: str) -> np.ndarray:
    return np.stack(runner.run(scenario.reference(code), members, NINE_MONTHS, county_flows), 1)


def _uneven(scenario: Scenario, runner: Runner, members: Members, ratio: float) -> np.ndarray:
    order, reopening = map(scenario.day, (scenario.closures.stay_home, scenario.reopening.start))
    infections = runner.run(
        scenario.model_copy(update={"essential": Essential(unevenness=ratio)}),
        members,
        reopening,
        lambda outbreak, _: outbreak.flows[order:, :, disease.INFECTED].sum(axis=0),
    )
    return np.stack(infections)


def _reproduction(network: Network, scenario: Scenario, values: np.ndarray) -> float:
    parameters = table.Parameters.of(values)
    course = table.course_of(scenario.disease, parameters)
    hazards = table.hazards_of(scenario.disease, parameters, network.mean_degrees)
    severe = course.severe[network.population.age[network.present]].mean()
    return float(network.mean_degrees @ disease.transmissibility(hazards, course, severe))
