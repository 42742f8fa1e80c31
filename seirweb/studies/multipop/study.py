"""Scenario in, result out: the one function behind the page, the command line and Python."""

import json

import numpy as np

from seirweb.errors import InputError
from seirweb.studies.base import Progress, Read, Study
from seirweb.studies.multipop import prior, regions, stored
from seirweb.studies.multipop.calibrate import calibrate
from seirweb.studies.multipop.ensemble import Ensemble
from seirweb.studies.multipop.evidence import require_fittable
from seirweb.studies.multipop.fit_report import FitReport
from seirweb.studies.multipop.result import Result, evaluate
from seirweb.studies.multipop.scenario import Scenario

FORWARD_MEMBERS = 256
ENSEMBLE = "ensemble.npz"


def run(scenario: Scenario, progress: Progress | None = None) -> Result:
    """Calibrate if the scenario or its baseline asks for it, then run the members forward."""
    return evaluate(scenario, *ensemble_of(scenario.baseline, progress))


def ensemble_of(
    scenario: Scenario, progress: Progress | None = None
) -> tuple[Ensemble, FitReport | None]:
    if scenario.calibration:
        known = stored.matching(scenario)
        return (known.ensemble, known.fit) if known else calibrate(scenario, progress)
    rng = np.random.default_rng(0)
    if scenario.groups[0].course:
        return prior.given(scenario, FORWARD_MEMBERS, rng), None
    layout, logs = prior.sample(scenario, FORWARD_MEMBERS, rng)
    return layout.ensemble(logs), None


def members_in(scenario: Scenario, read: Read) -> tuple[Ensemble, FitReport | None]:
    """What it takes to run a saved run's members again, without calibrating."""
    ensemble = Ensemble.from_bytes(read(ENSEMBLE), ENSEMBLE, len(scenario.groups))
    summary = read("summary.json")
    try:
        fit = json.loads(summary)["fit"]
        return ensemble, FitReport(**fit) if fit else None
    except (ValueError, KeyError, TypeError) as error:
        raise InputError("summary.json is damaged. Run the scenario again.") from error


def _quick(scenario: Scenario, opened: Result | None) -> Result | None:
    baseline = scenario.baseline
    if opened and opened.scenario.baseline == baseline:
        return evaluate(scenario, opened.ensemble, opened.fit)
    return None if baseline.calibration and not stored.matching(baseline) else run(scenario)


def _check(scenario: Scenario) -> None:
    if scenario.baseline.calibration and not stored.matching(scenario.baseline):
        require_fittable(scenario.baseline)


def _warm_up() -> None:
    run(regions.load("CT"))


STUDY = Study(
    scenario_type=Scenario,
    presets={code: code for code in regions.CODES},
    preset=regions.load,
    run=run,
    quick=_quick,
    files=lambda result: {ENSEMBLE: result.ensemble.to_bytes()},
    restore=lambda scenario, read: evaluate(scenario, *members_in(scenario, read)),
    check=_check,
    warm_up=_warm_up,
)
