"""Scenario in, result out: the one function behind the page, the command line and Python."""

from seirweb.studies.base import Progress, Study
from seirweb.studies.projection import (
    example,
    fit,
    paper,
    presets,
    recommended,
    states,
    stored,
    submission,
)
from seirweb.studies.projection.fit import Fit
from seirweb.studies.projection.result import Result
from seirweb.studies.projection.scenario import Scenario
from seirweb.studies.projection.window import Window


def run(scenario: Scenario, progress: Progress | None = None) -> Result:
    """Calibrate, unless that would only repeat a stored fit, and project."""
    if members := stored.matching(scenario):
        return Result(scenario, members)
    complete = states.with_public_data(scenario, required=True)
    return Result(complete, calibrate(complete, progress))


def calibrate(scenario: Scenario, progress: Progress | None = None) -> Fit:
    return (paper if scenario.is_paper else recommended).calibrate(Window(scenario), progress)


def regenerate() -> None:
    """Refit the current revision in data/projection from the public data."""
    for code in stored.PRESETS:
        scenario = presets.build(code)
        stored.save(code, scenario, calibrate(scenario))


def _earlier_preset(code: str, revision: int) -> Result:
    found = stored.load(code, revision)
    return Result(states.with_public_data(found.scenario, required=False), found.fit)


def _quick(scenario: Scenario, opened: Result | None) -> Result | None:
    reusable = opened and stored.same_calibration(scenario, opened.scenario)
    members = opened.fit if opened and reusable else stored.matching(scenario)
    return Result(scenario, members) if members else None


def _check(scenario: Scenario) -> None:
    if not stored.matching(scenario):
        Window(states.with_public_data(scenario, required=True))


def _files(result: Result) -> dict[str, bytes]:
    return {
        fit.FILE: result.fit.to_bytes(),
        submission.FILE: submission.table(result).to_csv(index=False).encode(),
    }


def _warm_up() -> None:
    example.build()


STUDY = Study(
    scenario_type=Scenario,
    presets=presets.LABELS,
    preset=presets.load,
    run=run,
    quick=_quick,
    files=_files,
    restore=lambda scenario, read: Result(scenario, Fit.from_bytes(read(fit.FILE), scenario)),
    own_files=(fit.FILE, submission.FILE),
    check=_check,
    warm_up=_warm_up,
    revision=stored.REVISION,
    earlier_preset=_earlier_preset,
)
