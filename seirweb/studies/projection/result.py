"""What a projection produces: weekly trajectories for every group, and the equity scenarios."""

from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from seirweb.errors import InputError
from seirweb.studies.base import ALL, summary_header
from seirweb.studies.projection import noise, scoring
from seirweb.studies.projection.fit import VARIABLES, Fit
from seirweb.studies.projection.forward import EQUITY, KEPT, Projection
from seirweb.studies.projection.scenario import Scenario
from seirweb.studies.projection.series import MEASURES
from seirweb.studies.statistics import describe, estimate, series_table, with_all

_TO_ANTIBODIES = 14  # days from infection


@dataclass(frozen=True, eq=False)
class Result:
    """A finished run. `scenario`, `series` and `summary` are public; the rest is internal.

    Arrays have the groups and then All on their last axis but one, and members on the last.
    """

    scenario: Scenario
    fit: Fit = field(repr=False)

    @property
    def names(self) -> list[str]:
        return [*self.scenario.names, ALL]

    @property
    def population(self) -> np.ndarray:
        return with_all(self.scenario.population[:, None])[:, 0]

    @property
    def weeks(self) -> list[date]:
        return [*self.scenario.fitted_weeks, *self.scenario.projected_weeks]

    @cached_property
    def weekly(self) -> np.ndarray:
        """Weekly counts, (VARIABLES, weeks, ...). `recommended` adds the noise of reporting."""
        weekly = np.concatenate([self.fit.history, self._projection.expected], axis=1)
        if not np.isfinite(weekly).all():
            raise InputError("The projection blew up with these settings. Use less extreme ones.")
        if not self.scenario.is_paper:
            weekly[1:] = noise.reported(weekly[1:], self.fit.noise, self.scenario.calibration.seed)
        return with_all(weekly)

    @property
    def projected(self) -> np.ndarray:
        return self.weekly[:, len(self.scenario.fitted_weeks) :]

    @cached_property
    def totals(self) -> dict[str, np.ndarray]:
        """Each variable over the projected weeks."""
        return dict(zip(VARIABLES, self.projected.sum(axis=1), strict=True))

    @cached_property
    def expected_deaths(self) -> dict[str, np.ndarray]:
        """Deaths over the projected weeks in each equity scenario, free of reporting noise."""
        return {key: with_all(self._projection.deaths(what)) for key, what in EQUITY.items()}

    @cached_property
    def bands(self) -> dict[str, np.ndarray]:
        """Each variable of `series`, as (STATISTICS, weeks, names)."""
        running = with_all(self.fit.before)[:, None] + self.weekly.cumsum(axis=1)
        weekly = {f"weekly_{name}": self.weekly[v].copy() for v, name in enumerate(VARIABLES)}
        values = weekly | dict(zip(VARIABLES, running, strict=True))
        return {name: describe(members) for name, members in values.items()}

    @cached_property
    def series(self) -> pd.DataFrame:
        """The table of series.csv. A date is the last day of its week."""
        return series_table(self.weeks, self.names, self.bands)

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The content of summary.json."""
        scenario, fit = self.scenario, self.fit
        return summary_header(scenario) | {
            "method": scenario.calibration.method,
            "cutoff": scenario.cutoff.isoformat(),
            "end": self.weeks[-1].isoformat(),
            "trajectories": fit.size,
            "reference_group": scenario.reference,
            "groups": {name: self._about(index) for index, name in enumerate(self.names)},
            "fit": {
                "weekly_error": dict(zip(MEASURES, fit.error.tolist(), strict=True)),
                "compliance_days": estimate(fit.compliance_days),
                "caution": estimate(fit.caution),
            },
            "serology": self._serology(),
            "scores": scoring.scores(scenario, self.projected[1:]),
            "notes": list(scenario.notes),
        }

    @cached_property
    def death_rate_ratio(self) -> np.ndarray:
        """Expected deaths per head over the projected weeks, to the reference group's."""
        rates = self.expected_deaths[KEPT] / self.population[:, None]
        return rates / np.maximum(rates[self.names.index(self.scenario.reference)], 1e-30)

    @cached_property
    def _projection(self) -> Projection:
        return Projection(self.scenario, self.fit)

    def _about(self, index: int) -> dict[str, Any]:
        deaths = {key: values[index] for key, values in self.expected_deaths.items()}
        about: dict[str, Any] = {
            "population": float(self.population[index]),
            **{name: estimate(values[index]) for name, values in self.totals.items()},
            "death_rate_ratio": estimate(self.death_rate_ratio[index]),
            "expected_deaths": {key: estimate(values) for key, values in deaths.items()},
            "deaths_averted": {
                key: estimate(deaths[KEPT] - values)
                for key, values in deaths.items()
                if key != KEPT
            },
        }
        if index < len(self.scenario.groups):
            fit = self.fit
            about |= {
                "compliance": estimate(fit.compliance[index]),
                "reporting_rate": estimate(fit.mean_reporting[index]),
                "infection_fatality": estimate(fit.fatality[index]),
                "suppressed_share": float(fit.hidden[index]),
            }
        return about

    def _serology(self) -> dict[str, Any]:
        """The survey beside the share ever infected, where the fitted weeks reach its date."""
        survey, weeks = self.scenario.serology, self.scenario.fitted_weeks
        at = ((survey.date - weeks[0]).days - _TO_ANTIBODIES) / 7 + 1 if survey else -1
        if not survey or not 0 <= at <= len(weeks):
            return {}
        counted = np.clip(at - np.arange(len(weeks)), 0, 1)[:, None, None]
        infected = with_all(self.fit.before[0] + (counted * self.fit.history[0]).sum(axis=0))
        shares = dict(zip(self.names, infected / self.population[:, None], strict=True))
        return {
            row.name: row.model_dump(exclude={"name"}) | {"model": estimate(shares[row.name])}
            for row in survey.groups
            if row.name in shares
        }
