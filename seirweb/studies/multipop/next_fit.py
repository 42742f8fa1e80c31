"""Three levers of the next calibration that each change several of a scenario's settings."""

from typing import Any

from seirweb.errors import InputError
from seirweb.studies.edits import Changes, edited
from seirweb.studies.multipop.request import Request
from seirweb.studies.multipop.scenario import Scenario, surveys
from seirweb.studies.validation import fault, validate

# Their paths start with `calibration.`, which keeps them out of every what-if.
UNTIL, FORECAST, SURVEY = (
    f"calibration.{name}" for name in ("until", "forecast_days", "serosurvey")
)


def values_of(scenario: Scenario) -> dict[str, Any]:
    """The three levers' values, by their names under `calibration`."""
    rows = scenario.observations.serosurvey if scenario.observations else ()
    return {
        "until": scenario.data_end.isoformat(),
        "forecast_days": (scenario.end - scenario.data_end).days,
        "serosurvey": surveys.typed(row.model_dump() for row in rows),
    }


def applied(scenario: Scenario, changes: Changes) -> Scenario:
    """The scenario with `changes`, which may hold these levers among its own paths."""
    own = (UNTIL, FORECAST, SURVEY)
    scenario = edited(scenario, {path: value for path, value in changes.items() if path not in own})
    if SURVEY in changes and scenario.observations:
        scenario = _with_survey(scenario, str(changes[SURVEY] or ""))
    if UNTIL in changes or FORECAST in changes:
        scenario = _with_window(scenario, changes)
    return scenario


def _with_survey(scenario: Scenario, lines: str) -> Scenario:
    try:
        return edited(scenario, surveys.changes(scenario, lines))
    except InputError as error:
        raise fault(SURVEY, error.message) from None


def _with_window(scenario: Scenario, changes: Changes) -> Scenario:
    now = values_of(scenario)
    until, days = changes.get(UNTIL, now["until"]), changes.get(FORECAST, now["forecast_days"])
    try:
        return validate(Request, {"until": until, "forecast_days": days}).windowed(scenario)
    except InputError as error:
        message = next(iter(error.faults.values()), error.message)
        is_the_day = UNTIL in changes and "forecast_days" not in error.fields
        raise fault(UNTIL if is_the_day else FORECAST, message) from None
