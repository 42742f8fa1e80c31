"""What a run of the herd-immunity study produces."""

from functools import cached_property
from typing import Any

import pandas as pd

from seirweb.displayed import Displayed
from seirweb.studies.herd.fitting import fit_members, reduced
from seirweb.studies.herd.scenario import Scenario
from seirweb.studies.herd.solution import Outcome, Solution
from seirweb.studies.herd.summary import summarise


class Result(Displayed, Solution):
    """A finished run. Only `scenario`, `series`, `summary` and what is `Displayed` are public."""

    @cached_property
    def series(self) -> pd.DataFrame:
        """The table of series.csv: date, group, variable, mean, q05, q25, q50, q75, q95."""
        return self.course.table()

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The content of summary.json."""
        return summarise(self)


def evaluate(scenario: Scenario) -> Result:
    fit = fit_members(scenario)
    scaled = fit.epidemics.scaled_to(scenario.r0)
    if not scenario.reduction.share:
        return Result(scenario, fit, scaled, Outcome.of(scaled), None)
    # Not scaled again, or the reduction would cancel itself.
    fewer = reduced(scaled, scenario)
    return Result(scenario, fit, fewer, Outcome.of(fewer), Outcome.of(scaled))
