"""A solved scenario. Every axis of members holds the best fit, then the survey's draws."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Self

import numpy as np

from seirweb.models.herd import outcomes
from seirweb.models.herd.epidemics import Epidemics
from seirweb.models.herd.fit import Fit
from seirweb.studies.herd import sweeps
from seirweb.studies.herd.course import Course, with_all
from seirweb.studies.herd.scenario import Scenario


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
class Solution:
    scenario: Scenario
    fit: Fit = field(repr=False)
    epidemics: Epidemics = field(repr=False)  # scaled to R0, then with any reduction
    outcome: Outcome = field(repr=False)
    unreduced: Outcome | None = field(repr=False)  # if there is a reduction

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
        """`values` (G, members) over the reference group's; NaN where that is zero."""
        reference = values[self.scenario.names.index(self.scenario.reference_group)]
        return values / np.where(reference > 0, reference, np.nan)
