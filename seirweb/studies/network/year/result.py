"""The fitted year, and a what-if on the same runs."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from seirweb.displayed import Displayed
from seirweb.sources.county_counts import MEASURES
from seirweb.studies.base import ALL, summary_header
from seirweb.studies.network import measures, summary
from seirweb.studies.network.parameters import NAMES
from seirweb.studies.network.scenario import Scenario
from seirweb.studies.network.tallies import Runs
from seirweb.studies.network.year import members, reporting
from seirweb.studies.network.year.calibrate import Fit
from seirweb.studies.statistics import describe, estimate, series_table, with_all

TOTALS = ("infections", *MEASURES)


@dataclass(frozen=True, eq=False, repr=False)
class YearResult(Displayed):
    """A finished run. Only `scenario`, `series`, `summary` and what is `Displayed` are public."""

    scenario: Scenario
    ensemble: Fit
    runs: Runs
    happened: Runs  # `runs` itself, unless this is a what-if

    @property
    def names(self) -> list[str]:
        return [*self.ensemble.names, ALL]

    @cached_property
    def baseline(self) -> "YearResult | None":
        before = self.scenario.as_it_happened
        if before.what_if == self.scenario.what_if:
            return None
        return YearResult(before, self.ensemble, self.happened, self.happened)

    @cached_property
    def values(self) -> dict[str, np.ndarray]:
        """Each variable as (days, members, groups and then All). MEASURES are as reported."""
        flows = with_all(self.runs.flows)
        new = measures.new_reportable(flows)
        reported = reporting.as_reported(self.scenario, new, self.ensemble.rates)
        everyone = measures.variables(flows)
        found = {name: everyone[name] for name in ("exposed", "infectious", "infections")}
        return found | dict(zip(MEASURES, np.moveaxis(reported, -1, 0), strict=True))

    @cached_property
    def bands(self) -> dict[str, np.ndarray]:
        """Each variable as (STATISTICS, days, groups and then All)."""
        return {
            name: describe(np.array(values.swapaxes(1, 2), dtype=float, order="C"))
            for name, values in self.values.items()
        }

    def total(self, variable: str) -> np.ndarray:
        """On the last day, (groups and then All, members)."""
        return self.values[variable][-1].T.astype(float)

    def change(self, variable: str) -> np.ndarray:
        """The same, less the same run's as it happened."""
        return self.total(variable) - (self.baseline or self).total(variable)

    @cached_property
    def regained(self) -> np.ndarray:
        """The share of the lost work and casual contact that is back, (members, days).

        The two are weighted by the transmission that each member gives them, since the counts
        tell their sum far better than either.
        """
        lost = self.ensemble.lost_transmission[..., None]
        return np.sum(members.regained(self.scenario, self.ensemble) * lost, 1) / lost.sum(axis=1)

    @property
    def mean_regained(self) -> np.ndarray:
        """From the end of the first three weeks of reopening to the last day fitted."""
        last = self.scenario.day(self.scenario.fitted_until)
        return self.regained[:, min(members.knots(self.scenario)[0], last) : last + 1].mean(axis=1)

    @cached_property
    def series(self) -> pd.DataFrame:
        """The table of series.csv: date, group, variable, mean, q05, q25, q50, q75, q95."""
        dates = pd.date_range(self.scenario.start, self.scenario.end)
        return series_table(dates, self.names, self.bands)

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The content of summary.json."""
        scenario, fit = self.scenario, self.ensemble
        people = summary.who_is_infected(scenario, fit, self.runs)
        for at, group in enumerate(people["groups"].values()):
            group |= {name: estimate(self.total(name)[at]) for name in MEASURES}
            if self.baseline:
                group |= {f"{name}_change": estimate(self.change(name)[at]) for name in TOTALS}
        errors = zip(MEASURES, fit.total_errors.tolist(), fit.block_errors.tolist(), strict=True)
        return summary_header(scenario) | {
            **people,
            "contact_regained": estimate(self.mean_regained),
            "parameters": dict(zip(NAMES, map(estimate, fit.parameters.T.copy()), strict=True)),
            "hazard_scale": estimate(scenario.disease.hazard_scale * fit.hazard),
            "fit": {
                "until": scenario.fitted_until.isoformat(),
                "measures": {
                    name: {"total_error": total, "fortnightly_error": block}
                    for name, total, block in errors
                    if np.isfinite(total)
                },
            },
            "notes": list(scenario.notes),
        }
