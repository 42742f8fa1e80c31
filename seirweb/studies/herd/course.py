"""The epidemic day by day. Arrays are (days, groups and then All, members) unless said."""

from functools import cached_property

import numpy as np
import pandas as pd

from seirweb.models.herd import outcomes
from seirweb.models.herd.epidemics import Epidemics
from seirweb.models.herd.kernel import E, I, S
from seirweb.studies.base import ALL
from seirweb.studies.herd.fitting import BEST, DRAWS
from seirweb.studies.herd.scenario import Scenario
from seirweb.studies.statistics import describe, series_table

# Until the first cases have multiplied this much, ratios mostly reflect where they were put.
_SETTLED = 500


def with_all(values: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """Shares of each group (..., G, members), followed by the share of everyone."""
    return np.concatenate([values, (values * shares).sum(axis=-2, keepdims=True)], axis=-2)


class Course:
    def __init__(self, scenario: Scenario, epidemics: Epidemics) -> None:
        self._scenario, self._epidemics = scenario, epidemics
        self._state = outcomes.course(epidemics)
        self._shares = epidemics.shares[:, None].astype(np.float32)
        self.days = np.arange(self._state.shape[1])

    @cached_property
    def infected(self) -> np.ndarray:
        """The share ever infected."""
        return with_all(self._state[E:].sum(axis=0), self._shares)

    @cached_property
    def incidence(self) -> np.ndarray:
        """New infections a day for each resident, susceptible or not."""
        new = self._epidemics.force(self._state[I]) * self._state[S]
        return with_all(new.astype(np.float32), self._shares)

    @cached_property
    def rt(self) -> np.ndarray:
        """The next-generation matrix's leading eigenvalue, (days, members)."""
        # A few days at a time, which keeps the work in the cache.
        spans = np.array_split(self._state[S], len(self.days) // 16)
        return np.concatenate([self._epidemics.reproduction(span)[0] for span in spans])

    @cached_property
    def best_rt(self) -> np.ndarray:
        """R_t in the best fit, (days,)."""
        return self._epidemics[:1].reproduction(self._state[S, ..., :1])[0][:, BEST]

    @cached_property
    def peak_day(self) -> int:
        """The day with most new infections overall, in the best fit."""
        return int(self.incidence[:, -1, BEST].argmax())

    @cached_property
    def threshold_day(self) -> int | None:
        """The best fit's first day with R_t at or below 1, if it comes."""
        reached = self.best_rt <= 1 + 1e-7
        return int(reached.argmax()) if reached.any() else None

    @cached_property
    def is_over(self) -> bool:
        return self.days[-1] < outcomes.MOST_DAYS

    @cached_property
    def first_ratio_day(self) -> int:
        infected = self.infected[:, -1, BEST]
        settled = int(np.searchsorted(infected, _SETTLED * infected[0]))
        return max(1, min(settled, self.peak_day // 2))

    def ratios(self, *, cumulative: bool) -> np.ndarray:
        """Each group's rate over the reference's from `first_ratio_day`: (days, G, members)."""
        rates = self.infected - self.infected[0] if cumulative else self.incidence
        rates = rates[self.first_ratio_day :, :-1]
        reference = rates[:, [self._scenario.names.index(self._scenario.reference_group)]]
        return rates / np.where(reference > 1e-30, reference, np.nan)

    def table(self) -> pd.DataFrame:
        scenario, state = self._scenario, self._state
        people = np.append(scenario.populations, scenario.populations.sum())[:, None]
        secondary = self._epidemics.secondary_cases(state[S])
        variables = {
            "rt_effective": lambda: np.concatenate([secondary, self.rt[:, None]], axis=1),
            "exposed": lambda: with_all(state[E], self._shares) * people,
            "infectious": lambda: with_all(state[I], self._shares) * people,
            "new_infections": lambda: self.incidence * people,
            "infections": lambda: self.infected * people,
        }
        bands = {name: describe(values()[..., DRAWS]) for name, values in variables.items()}
        dates = pd.date_range(scenario.start, periods=len(self.days))
        return series_table(dates, [*scenario.names, ALL], bands)
