"""Scenario in, result out: the one function behind the page, the command line and Python."""

import numpy as np

from seirweb.studies.multipop import prior, stored
from seirweb.studies.multipop.calibrate import FitReport, Progress, calibrate
from seirweb.studies.multipop.ensemble import Ensemble
from seirweb.studies.multipop.result import Result, evaluate
from seirweb.studies.multipop.scenario import Scenario

FORWARD_MEMBERS = 256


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
