"""The last weeks of a live series of admissions, whose reports are still coming in."""

from datetime import date, timedelta

from seirweb.studies.edits import edited
from seirweb.studies.multipop.scenario import Scenario
from seirweb.studies.multipop.scenario.observations import Cell

# The least share of its final count that the last week has, and the week before. Our assumptions.
LEAST_COMPLETE = (0.5, 0.75)
_RECENT = timedelta(weeks=6)
_MID_WAVE = 0.2  # of the highest count
NOTE = (
    "The series looks live, so its last two weeks are fitted as incomplete: the last may yet "
    "double, and the one before may rise by a third."
)


def with_incomplete_weeks(scenario: Scenario, given_on: date | None) -> Scenario:
    """The last counts as ranges, if the reports are recent or stop in the middle of a wave."""
    reports = scenario.reports
    if not (scenario.method.outcome.fills_in and scenario.observations and reports):
        return scenario
    if not reports.periods:
        return scenario
    last, totals = reports.dates[-1], reports.bounds(date.max)[0].sum(axis=1)
    is_mid_wave = totals[totals.index > last - timedelta(weeks=3)].max() > _MID_WAVE * totals.max()
    is_recent = given_on is not None and given_on - last < _RECENT
    if scenario.data_end < last or not (is_mid_wave or is_recent):
        return scenario
    weeks_ago = [(last - day).days // 7 for day in reports.dates]
    counts = {name: tuple(map(_ranged, cells, weeks_ago)) for name, cells in reports.counts.items()}
    notes = [*scenario.observations.notes, NOTE]
    ranged = {scenario.outcome: reports.model_copy(update={"counts": counts})}
    observations = scenario.observations.with_reports(ranged)
    return edited(scenario, {"observations": observations, "observations.notes": notes})


def _ranged(count: Cell, weeks_ago: int) -> Cell:
    if weeks_ago < len(LEAST_COMPLETE) and isinstance(count, float):
        return count, float(round((count + 1) / LEAST_COMPLETE[weeks_ago]))
    return count
