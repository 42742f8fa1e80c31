"""Scenario in, result out: the one function behind the page, the command line and Python."""

from seirweb.studies.base import Progress, Study
from seirweb.studies.herd.fitting import require_reachable
from seirweb.studies.herd.presets import PLACES, preset
from seirweb.studies.herd.result import Result, evaluate
from seirweb.studies.herd.scenario import Scenario

# The presets' work is 1 million, and a redraw's fits take about 30 ms for each million.
_QUICK_WORK = 40e6


def run(scenario: Scenario, progress: Progress | None = None) -> Result:
    result = evaluate(scenario)
    if progress:
        progress(1, 1)
    return result


def _quick(scenario: Scenario, opened: Result | None) -> Result | None:
    """A fit's work grows with the groups squared and the solver's steps. Sweeps add 120 fits."""
    steps = max(scenario.survey_day, 100) * (
        0.6 + 1 / scenario.latent_days + 1 / scenario.infectious_days
    )
    work = (scenario.draws + 120) * len(scenario.groups) ** 2 * steps
    return evaluate(scenario) if work <= _QUICK_WORK else None


def _warm_up() -> None:
    evaluate(preset("nyc"))


STUDY = Study(
    scenario_type=Scenario,
    presets={code: place.name for code, place in PLACES.items()},
    preset=preset,
    run=run,
    quick=_quick,
    files=lambda result: {},
    restore=lambda scenario, read: evaluate(scenario),
    check=require_reachable,
    warm_up=_warm_up,
)
