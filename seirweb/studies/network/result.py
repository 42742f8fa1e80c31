"""What a run of the network study produces."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from seirweb.displayed import Displayed
from seirweb.studies.base import ALL
from seirweb.studies.network import measures
from seirweb.studies.network.ensemble import Ensemble
from seirweb.studies.network.scenario import Scenario
from seirweb.studies.network.summary import summarise
from seirweb.studies.network.tallies import Runs
from seirweb.studies.statistics import describe, series_table, with_all


@dataclass(frozen=True, eq=False, repr=False)
class Result(Displayed):
    """A finished run. Only `scenario`, `series`, `summary` and what is `Displayed` are public."""

    scenario: Scenario
    ensemble: Ensemble
    runs: Runs

    @property
    def names(self) -> list[str]:
        return [*self.ensemble.names, ALL]

    @cached_property
    def bands(self) -> dict[str, np.ndarray]:
        """Each variable as (STATISTICS, days, groups and then All)."""
        variables = measures.variables(with_all(self.runs.flows))
        return {
            name: describe(np.ascontiguousarray(values.swapaxes(1, 2), dtype=float))
            for name, values in variables.items()
        }

    @cached_property
    def series(self) -> pd.DataFrame:
        """The table of series.csv: date, group, variable, mean, q05, q25, q50, q75, q95."""
        dates = pd.date_range(self.scenario.start, self.scenario.end)
        return series_table(dates, self.names, self.bands)

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The content of summary.json."""
        return summarise(self.scenario, self.ensemble, self.runs)
