"""Which series are shown, under what titles and in what units."""

from dataclasses import dataclass

import numpy as np

from seirweb.studies.multipop.scenario import ALL, Scenario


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
    title: str
    note: str

    @property
    def counts_people(self) -> bool:
        return not self.variable.startswith("rt")

    def unit(self, display: Display) -> str:
        if not self.counts_people:
            return "Infections per case"
        return "Per 100,000 residents" if display.per_100k else "People"

    def scale(self, scenario: Scenario, display: Display) -> np.ndarray:
        """What turns the series into `unit`, for each group and then All."""
        sizes = scenario.populations.sum(axis=1)
        sizes = np.append(sizes, sizes.sum())
        return 1e5 / sizes if self.counts_people and display.per_100k else np.ones(len(sizes))


CHARTS = {
    chart.variable: chart
    for chart in (
        Chart(
            "rt",
            "Transmission in each group, Rₜ(n)",
            "Before immunity and mixing. Deaths say little about the last three weeks.",
        ),
        Chart("deaths", "Deaths to date", "Cumulative."),
        Chart("exposed", "Exposed", "Infected, not yet infectious."),
        Chart("infectious", "Infectious", "Able to pass the infection on."),
        Chart("infections", "Infections to date", "Cumulative, detected or not."),
        Chart("hospitalised", "In hospital", "Severe and fatal cases."),
        Chart(
            "rt_effective",
            "Effective reproduction number",
            "Infections caused by each case in the group, after immunity and mixing.",
        ),
        Chart("weekly_deaths", "Deaths each week", "In the seven days to each date."),
    )
}


def shown_groups(scenario: Scenario, display: Display) -> list[tuple[int, str]]:
    """The chosen groups with their positions in a result's bands."""
    return [pair for pair in enumerate([*scenario.names, ALL]) if pair[1] in display.groups]
