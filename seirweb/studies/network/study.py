"""Scenario in, result out: the one function behind the page, the command line and Python."""

import json

import numpy as np

from seirweb.models.network.disease import FLOWS
from seirweb.studies import arrays
from seirweb.studies.base import Progress, Read, Study
from seirweb.studies.edits import edited
from seirweb.studies.network import archive, calibrate, cost, counties, presets, scales, stored
from seirweb.studies.network.ensemble import Ensemble
from seirweb.studies.network.result import Result
from seirweb.studies.network.runner import Members, Runner
from seirweb.studies.network.scenario import QUICK_EFFORT, Scenario
from seirweb.studies.network.tallies import Runs, runs_of
from seirweb.studies.network.year import study as year
from seirweb.studies.network.year.result import YearResult

RUNS = "runs.npz"
AnyResult = Result | YearResult


def run(scenario: Scenario, progress: Progress | None = None) -> AnyResult:
    return year.run(scenario, progress) if scenario.year else projected(scenario, progress)


def projected(scenario: Scenario, progress: Progress | None = None) -> Result:
    """Sample and calibrate unless that is stored, then run the best members under the policy."""
    ensemble, runs = stored.ensemble(scenario), stored.runs(scenario)
    if ensemble and runs:
        return Result(scenario, ensemble, runs)
    _check(scenario)
    total = scenario.sampling.keep + (0 if ensemble else calibrate.planned_runs(scenario))
    runner = Runner(counties.network_of(scenario), progress, total)
    if ensemble is None:
        ensemble = calibrate.ensemble_of(scenario, runner)
        stored.remember(scenario, ensemble)
    return Result(scenario, ensemble, runs_of(scenario, ensemble.members, runner))


def _quick(scenario: Scenario, opened: AnyResult | None) -> AnyResult | None:
    if scenario.year:
        return year.quick(scenario, opened if isinstance(opened, YearResult) else None)
    if isinstance(opened, Result) and opened.scenario.basis == scenario.basis:
        if opened.scenario.what_if == scenario.what_if:
            return Result(scenario, opened.ensemble, opened.runs)
        ensemble: Ensemble | None = opened.ensemble
    else:
        ensemble = stored.ensemble(scenario)
    if ensemble and (runs := stored.runs(scenario)):
        return Result(scenario, ensemble, runs)
    # Building the network costs about as much as a dozen runs.
    count = 12 + scenario.sampling.keep + (0 if ensemble else calibrate.planned_runs(scenario))
    if scenario.effort(count) > QUICK_EFFORT:
        return None
    if ensemble is None:
        return run(scenario)
    runner = Runner(counties.network_of(scenario))
    return Result(scenario, ensemble, runs_of(scenario, ensemble.members, runner))


def _check(scenario: Scenario) -> None:
    if scenario.year:
        year.check(scenario)
        return
    counties.require(scenario.population)
    if scenario.sampling.calibrate and not stored.ensemble(scenario):
        cost.targets(scenario)


def _files(result: AnyResult) -> dict[str, bytes]:
    if isinstance(result, YearResult):
        return year.files(result)
    return {stored.ENSEMBLE: archive.pack(result.ensemble), RUNS: archive.pack(result.runs)}


def _restore(scenario: Scenario, read: Read) -> AnyResult:
    if scenario.year:
        return year.restore(scenario, read)
    ensemble = archive.unpack(Ensemble, read(stored.ENSEMBLE), stored.ENSEMBLE)
    runs, sampling = archive.unpack(Runs, read(RUNS), RUNS), scenario.sampling
    made_with = (ensemble.size, ensemble.errors.size > 0, ensemble.prcc_of_peak.size > 0)
    if made_with != (sampling.keep, sampling.calibrate, sampling.sensitivity):
        raise arrays.damaged(stored.ENSEMBLE)
    if runs.flows.shape != (scenario.days, ensemble.size, len(ensemble.names), len(FLOWS)):
        raise arrays.damaged(RUNS)
    return Result(scenario, ensemble, runs)


def _warm_up() -> None:
    scenario = edited(presets.load(presets.TOWN), {"population.residents": 500})
    members = Members(scenario.parameters.values[None], np.zeros(1, dtype=int))
    runs_of(scenario, members, Runner(counties.network_of(scenario)))


def regenerate() -> None:
    """Compute everything in data/network again, from the county's counts."""
    scenario = presets.load(stored.CODES[0])
    runner = Runner(counties.network_of(scenario))
    ensemble = calibrate.ensemble_of(scenario, runner)
    stored.FOLDER.mkdir(exist_ok=True)
    (stored.FOLDER / stored.ENSEMBLE).write_bytes(archive.pack(ensemble))
    for code in stored.CODES:
        runs = runs_of(presets.load(code), ensemble.members, runner)
        (stored.FOLDER / f"{code}.npz").write_bytes(archive.pack(runs))
    (stored.FOLDER / stored.BASIS).write_text(json.dumps(scenario.basis, indent=1) + "\n")
    year.regenerate()
    scales.regenerate()


STUDY = Study(
    scenario_type=Scenario,
    presets=presets.LABELS,
    preset=presets.load,
    run=run,
    quick=_quick,
    files=_files,
    restore=_restore,
    check=_check,
    warm_up=_warm_up,
    own_files=(RUNS, stored.ENSEMBLE, year.FIT, year.HAPPENED),
)
