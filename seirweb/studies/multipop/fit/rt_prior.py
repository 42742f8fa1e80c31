"""Which prior R_t(n) has: a given curve, a season's, a first wave's, or a wide band around 1."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from seirweb.studies.multipop.run.conditions import conditions_of, secondary_cases
from seirweb.studies.multipop.scenario import Scenario
from seirweb.studies.multipop.scenario.calibration import RtCurve
from seirweb.studies.multipop.scenario.disease import Curves, FirstWave, Seasonal

# A later lockdown is not a first wave's: months of its growth would have infected everyone.
LATEST_FIRST_LOCKDOWN = 75
_MONTH = 30


@dataclass(frozen=True)
class RtPrior:
    source: str  # in words
    median: Callable[[np.ndarray], np.ndarray]  # on these days from the start
    curves: Curves  # that all groups share
    dated_wave: FirstWave | None = None  # if this is a first wave that the lockdown cuts short


def rt_prior_of(scenario: Scenario) -> RtPrior:
    transmission = scenario.disease.transmission
    if scenario.rt_curve and scenario.wants_rt_curve:
        median = partial(_on_curve, scenario, scenario.rt_curve)
        curves = (transmission.first_wave or transmission).curves
        return RtPrior(scenario.rt_curve.source, median, curves)
    if isinstance(transmission, Seasonal):
        source = f"the usual growth of {scenario.disease.name}"
        return RtPrior(source, partial(_in_season, scenario), transmission.curves)
    if scenario.turns and scenario.turns[0] <= LATEST_FIRST_LOCKDOWN:
        wave = transmission.first_wave
        median = partial(_in_first_wave, scenario, wave)
        return RtPrior("the intervention dates", median, wave.curves, wave)
    why = (
        "the lockdown is too late to be a first wave's" if scenario.turns else "there are no dates"
    )
    # The shared curves alone must then find every rise and fall.
    return RtPrior(
        f"a wide band around 1, as {why}",
        lambda days: np.full(len(days), transmission.level),
        transmission.curves,
    )


def _on_curve(scenario: Scenario, curve: RtCurve, days: np.ndarray) -> np.ndarray:
    return curve.on(np.minimum(days, scenario.day(scenario.data_end)), scenario.start)


def _in_season(scenario: Scenario, days: np.ndarray) -> np.ndarray:
    months = np.arange(0, scenario.days, _MONTH)
    per_unit = np.interp(days, months, secondary_cases(conditions_of(scenario), months))
    return np.divide(scenario.disease.transmission.level, per_unit)


def _in_first_wave(scenario: Scenario, wave: FirstWave, days: np.ndarray) -> np.ndarray:
    lockdown, reopening = scenario.turns
    reopening = max(reopening, lockdown + 15)
    turns = [lockdown - 3, lockdown + 14, reopening, reopening + 30, reopening + 150]
    medians = [wave.before, wave.lockdown, wave.lockdown, wave.reopened, wave.late]
    return np.interp(days, turns, medians)
