"""Which series are shown, under what titles and in what units."""

from dataclasses import dataclass

import numpy as np

from seirweb.report.multipop.fit.basis import is_prior_only
from seirweb.report.multipop.fit.verdict import infections_doubt, is_poor
from seirweb.report.numbers import rough, rough_count, rough_percent
from seirweb.studies.base import ALL
from seirweb.studies.multipop.run.result import Result
from seirweb.studies.multipop.scenario import Scenario
from seirweb.studies.statistics import Q50

REPRODUCTION_NUMBERS = ("rt", "rt_effective")
_LAST_DAYS = 21  # A highest point in these may not be the peak.


@dataclass(frozen=True)
class Display:
    """How the reader wants the series shown."""

    groups: tuple[str, ...]
    per_100k: bool = True
    log: bool = False
    panels: int = 0  # columns of one panel a group; 0 overlays the groups


@dataclass(frozen=True)
class Chart:
    variable: str
    name: str
    note: str = ""

    @property
    def counts_people(self) -> bool:
        return self.variable not in REPRODUCTION_NUMBERS

    def unit(self, display: Display) -> str:
        if not self.counts_people:
            return "infections per case"
        return "per 100,000" if display.per_100k else "people"

    def scale(self, scenario: Scenario, display: Display) -> np.ndarray:
        """What turns the series into `unit`, for each group and then All."""
        sizes = scenario.populations.sum(axis=1)
        sizes = np.append(sizes, sizes.sum())
        return 1e5 / sizes if self.counts_people and display.per_100k else np.ones(len(sizes))

    def title(self, result: Result, *, is_firm: bool) -> str:
        """What the chart finds of all the groups together, or its name if nothing is claimed."""
        if result.baseline and not self.counts_people:
            return _what_moved(result, result.baseline)[self.variable]
        is_inferred = self.variable in ("exposed", "infectious", "infections")
        is_doubted = is_poor(result) or (is_inferred and infections_doubt(result))
        if is_prior_only(result) or is_doubted or not is_firm:
            return self.name
        scenario, values = result.scenario, result.bands[self.variable][Q50, :, -1]
        peak = int(values.argmax())
        when = f"{scenario.dates[peak]:%B %Y}"
        is_latest = peak > scenario.days - _LAST_DAYS
        if self.variable == "infections":
            text = f"About {rough_percent(values[-1] / scenario.populations.sum())} were infected"
        elif self.variable == scenario.outcome:
            text = f"{scenario.outcome.title()} reached {rough_count(values[-1])}"
        elif self.counts_people:
            text = f"{self.name} {'reached a new high' if is_latest else 'peaked'} in {when}"
        else:
            text = f"{self.name} ran from {rough(values.min())} to {rough(values.max())}"
        return f"What if: {text[0].lower()}{text[1:]}" if result.baseline else text


def _what_moved(result: Result, baseline: Result) -> dict[str, str]:
    """Titles for the two reproduction numbers. Contacts, mixing and vaccines leave Rₜ(n) alone."""

    def moves(name: str) -> bool:
        return not np.array_equal(result.bands[name], baseline.bands[name], equal_nan=True)

    if moves("rt"):
        titles = (
            "The change moves transmission, Rₜ(n)",
            "The effective number moves with it",
        )
    elif moves("rt_effective"):
        titles = (
            "Rₜ(n) stays as it was: see the effective number",
            "The change moves the effective number",
        )
    else:
        titles = "Transmission, Rₜ(n), stays as it was", "The effective number stays as it was"
    return dict(zip(REPRODUCTION_NUMBERS, titles, strict=True))


def charts_of(scenario: Scenario) -> dict[str, Chart]:
    """The charts by variable, in the order in which they are shown."""
    outcome = scenario.outcome
    charts = (
        Chart("weekly", f"Weekly {outcome}"),
        Chart("rt", "Transmission (Rₜ(n))", "Before immunity, contacts and mixing"),
        Chart(
            "rt_effective",
            "The effective reproduction number",
            "The reproduction number after immunity, contacts and mixing",
        ),
        Chart(outcome, f"{outcome.title()} to date", f"{outcome.title()} to date"),
        Chart("infections", "Infections to date", "Infections to date, detected or not"),
        Chart("exposed", "Exposed people", "Infected, not yet infectious"),
        Chart("infectious", "Infectious people"),
        Chart("hospitalised", "People in hospital"),
    )
    return {chart.variable: chart for chart in charts}


def shown_groups(scenario: Scenario, display: Display) -> list[tuple[int, str]]:
    """The chosen groups with their positions in a result's bands."""
    return [pair for pair in enumerate([*scenario.names, ALL]) if pair[1] in display.groups]
