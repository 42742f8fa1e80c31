"""Scenario in, result out: the one function behind the page, the command line and Python."""

from seirweb.studies.base import Progress, Study
from seirweb.studies.herd.fitting import require_reachable
from seirweb.studies.herd.presets import PLACES, preset
from seirweb.studies.herd.result import Result, evaluate
from seirweb.studies.herd.scenario import Scenario


def run(scenario: Scenario, progress: Progress | None = None) -> Result:
    result = evaluate(scenario)
    if progress:
        progress(1, 1)
    return result


def _warm_up() -> None:
    evaluate(preset("nyc"))


STUDY = Study(
    scenario_type=Scenario,
    presets={code: place.name for code, place in PLACES.items()},
    preset=preset,
    run=run,
    quick=lambda scenario, opened: evaluate(scenario),
    files=lambda result: {},
    restore=lambda scenario, read: evaluate(scenario),
    check=require_reachable,
    warm_up=_warm_up,
)
