"""The last weeks of a live series of admissions, whose reports are still coming in."""

from datetime import date, timedelta

from seirweb.studies.edits import edited
from seirweb.studies.multipop.scenario import Scenario

# The least share of its final count that the last week has, and the week before. Our assumptions.
LEAST_COMPLETE = (0.5, 0.75)
_RECENT = timedelta(weeks=6)
_MID_WAVE = 0.2  # of the highest count
NOTE = (
    "The series looks live, so its last two weeks are fitted as incomplete: the last may yet "
    "double, and the one before may rise by a third."
)


def with_incomplete_weeks(scenario: Scenario, today: date) -> Scenario:
    """The last counts as ranges, if the reports are recent or stop in the middle of a wave."""
    reports = scenario.reports
    if scenario.outcome != "admissions" or not (scenario.observations and reports):
        return scenario
    if not reports.periods:
        return scenario
    last, totals = reports.dates[-1], reports.bounds(date.max)[0].sum(axis=1)
    is_mid_wave = totals[totals.index > last - timedelta(weeks=3)].max() > _MID_WAVE * totals.max()
    if scenario.data_end < last or not (is_mid_wave or today - last < _RECENT):
        return scenario
    counts = {name: list(cells) for name, cells in reports.counts.items()}
    for at, day in enumerate(reports.dates):
        if (week := (last - day).days // 7) < len(LEAST_COMPLETE):
            for cells in counts.values():
                if isinstance(count := cells[at], float):
                    cells[at] = count, float(round((count + 1) / LEAST_COMPLETE[week]))
    notes = [*scenario.observations.notes, NOTE]
    return edited(scenario, {"observations.admissions.counts": counts, "observations.notes": notes})
