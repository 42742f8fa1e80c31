"""The scenarios on offer, with today's recommended settings."""

from typing import Any

from seirweb.sources.us_states import STATES
from seirweb.studies.edits import edited
from seirweb.studies.projection import example, states, stored, tracked
from seirweb.studies.projection.scenario import Scenario

LABELS = stored.PRESETS | {code: STATES[code].name for code in tracked.CODES}
# docs/projection.md says how each was chosen.
SETTINGS: dict[str, Any] = {
    "season.summer_drop": 0.42,
    "calibration.drift.caution": 0.6,
    "calibration.drift.caution_prior": "uniform",
    "calibration.drift.alarm": 0.005,
    "calibration.drift.trend_step": 0.025,
    "calibration.ranges.any_compliance": {"low": 0.01, "high": 0.4},
    "outlook.hold_caution": False,
}


def load(code: str) -> Scenario:
    if code in stored.PRESETS:
        return states.with_public_data(stored.load(code).scenario, required=False)
    return build(code)


def build(code: str) -> Scenario:
    """A scenario made afresh, with its series."""
    if code in states.STATES:
        scenario = states.with_public_data(states.build(code), required=True)
    else:
        scenario = tracked.build(code) if code in STATES else example.build()
    return edited(scenario, SETTINGS)
