"""What a projection produces: weekly trajectories for every group, and the equity scenarios."""

from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from seirweb.displayed import Displayed
from seirweb.errors import InputError
from seirweb.studies.base import ALL, summary_header
from seirweb.studies.projection import noise, scoring
from seirweb.studies.projection.fit import VARIABLES, Fit
from seirweb.studies.projection.forward import EQUITY, KEPT, Projection
from seirweb.studies.projection.scenario import Scenario
from seirweb.studies.projection.series import MEASURES
from seirweb.studies.statistics import describe, estimate, series_table, with_all

_TO_ANTIBODIES = 14  # days from infection


@dataclass(frozen=True, eq=False, repr=False)
class Result(Displayed):
    """A finished run. Only `scenario`, `series`, `summary` and what is `Displayed` are public.

    Arrays have the groups and then All on their last axis but one, and members on the last.
    """

    scenario: Scenario
    fit: Fit
    _equalised: dict[str, np.ndarray] = field(default_factory=dict, init=False)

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
        return {key: self.deaths_with(key) for key in EQUITY}

    def deaths_with(self, equalised: str) -> np.ndarray:
        if equalised == KEPT:
            return self.deaths
        if equalised not in self._equalised:
            self._equalised[equalised] = with_all(self._projection.deaths(EQUITY[equalised]))
        return self._equalised[equalised]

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
                "summer_drop": estimate(-np.expm1(-2 * fit.season)),
            },
            "serology": self._serology(),
            "scores": self.scores,
            "notes": list(scenario.notes),
        }

    @cached_property
    def scores(self) -> dict[str, dict[str, Any]]:
        return scoring.scores(self.scenario, self.projected[1:])

    @cached_property
    def deaths(self) -> np.ndarray:
        """Expected deaths over the projected weeks, free of reporting noise."""
        return with_all(self._projection.expected[2].sum(axis=0))

    @cached_property
    def at_reference_rates(self) -> np.ndarray:
        """Each group's deaths if, at each age, its people died as the reference group's do."""
        scenario = self.scenario
        at_risk = scenario.population[:, None] * scenario.age_mix
        reference = scenario.names.index(scenario.reference)
        return with_all(at_risk * self.deaths[reference] / at_risk[reference])

    @property
    def standardised_ratio(self) -> np.ndarray:
        """The ratio of death rates at equal ages, by indirect standardisation over two bands."""
        return self.deaths / np.maximum(self.at_reference_rates, 1e-30)

    @property
    def excess_deaths(self) -> np.ndarray:
        return self.deaths - self.at_reference_rates

    @cached_property
    def death_rate_ratio(self) -> np.ndarray:
        """Expected deaths per head over the projected weeks, to the reference group's."""
        rates = self.deaths / self.population[:, None]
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
            "standardised_ratio": estimate(self.standardised_ratio[index]),
            "excess_deaths": estimate(self.excess_deaths[index]),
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
