"""What a run produces. Every axis of members holds the best fit, then the survey's draws."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from seirweb.models.herd import outcomes
from seirweb.models.herd.epidemics import Epidemics
from seirweb.models.herd.fit import Fit
from seirweb.studies.herd import sweeps
from seirweb.studies.herd.course import Course, with_all
from seirweb.studies.herd.fitting import fit_members, reduced
from seirweb.studies.herd.scenario import Scenario
from seirweb.studies.herd.summary import summarise


@dataclass(frozen=True, eq=False)
class Outcome:
    r0: np.ndarray  # (members,)
    # Shares ever infected, (groups and then All, members).
    at_threshold: np.ndarray
    final_size: np.ndarray

    @classmethod
    def of(cls, epidemics: Epidemics) -> Self:
        attack, final = outcomes.attack_at_threshold(epidemics), outcomes.final_size(epidemics)
        shares = epidemics.shares[:, None]
        return cls(epidemics.r0, with_all(attack, shares), with_all(final, shares))


@dataclass(frozen=True, eq=False)
class Result:
    """A finished run. `scenario`, `series` and `summary` are public; the rest is internal."""

    scenario: Scenario
    fit: Fit = field(repr=False)
    epidemics: Epidemics = field(repr=False)  # scaled to R0, then with any reduction
    outcome: Outcome = field(repr=False)
    unreduced: Outcome | None = field(repr=False)  # if there is a reduction

    @cached_property
    def series(self) -> pd.DataFrame:
        """The table of series.csv: date, group, variable, mean, q05, q25, q50, q75, q95."""
        return self.course.table()

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The content of summary.json."""
        return summarise(self)

    @cached_property
    def course(self) -> Course:
        return Course(self.scenario, self.epidemics)

    @cached_property
    def curves(self) -> sweeps.Curves:
        return sweeps.curves(self.scenario)

    @cached_property
    def sensitivities(self) -> dict[str, sweeps.Sensitivity]:
        return sweeps.sensitivities(self.scenario)

    @property
    def spreads(self) -> bool:
        """Whether there is an epidemic at all."""
        return bool(outcomes.spreads(self.epidemics[:1])[0])

    def with_each_reduced(self, share: float) -> list[Outcome]:
        """The outcome with this share of one group's contacts gone, for each group in turn."""
        scaled, each = self.fit.epidemics.scaled_to(self.scenario.r0), np.eye(len(self.ratios))
        return [Outcome.of(scaled.with_activity_times(1 - share * one[:, None])) for one in each]

    @property
    def ratios(self) -> np.ndarray:
        """Activity or susceptibility as fitted, over the reference group's: (G, members)."""
        return self.over_reference(self.fit.epidemics.levels)

    def over_reference(self, values: np.ndarray) -> np.ndarray:
        """NaN where the reference group has none."""
        reference = values[self.scenario.names.index(self.scenario.reference_group)]
        return values / np.where(reference > 0, reference, np.nan)


def evaluate(scenario: Scenario) -> Result:
    fit = fit_members(scenario)
    scaled = fit.epidemics.scaled_to(scenario.r0)
    if not scenario.reduction.share:
        return Result(scenario, fit, scaled, Outcome.of(scaled), None)
    # Not scaled again, or the reduction would cancel itself.
    fewer = reduced(scaled, scenario)
    return Result(scenario, fit, fewer, Outcome.of(fewer), Outcome.of(scaled))
