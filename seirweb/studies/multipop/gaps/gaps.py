"""A result's groups against a reference group. Arrays are (G, M): groups by members."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from seirweb.errors import InputError
from seirweb.studies.multipop.run.burden import PER, Burden, ratio
from seirweb.studies.multipop.run.result import Result
from seirweb.studies.multipop.scenario import Scenario
from seirweb.studies.statistics import estimate


def reference_in(scenario: Scenario, reference: str) -> int:
    """The reference group's position."""
    if reference not in scenario.names:
        raise InputError(
            f"{scenario.name} has no group named {reference!r} to compare with. "
            f"Choose from {', '.join(scenario.names)}."
        )
    return scenario.names.index(reference)


@dataclass(frozen=True, eq=False)
class Gaps:
    result: Result
    reference: int

    @classmethod
    def of(cls, result: Result, reference: str | None = None) -> Self:
        """`None` means the result's own reference group."""
        return cls(result, reference_in(result.scenario, reference or result.reference_group))

    @property
    def outcome(self) -> str:
        return self.result.scenario.outcome

    @cached_property
    def names(self) -> list[str]:
        return self.result.scenario.names

    @property
    def reference_name(self) -> str:
        return self.names[self.reference]

    @property
    def others(self) -> list[int]:
        return [index for index in range(len(self.names)) if index != self.reference]

    @property
    def burden(self) -> Burden:
        return self.result.burden

    @cached_property
    def hardest_first(self) -> list[int]:
        """The sound groups, the reference included, by their age-standardised rate."""
        ratios = [estimate(each)["q50"] for each in self.ratios(self.burden.standardised())]
        return sorted(map(self.names.index, self.result.sound_groups), key=lambda n: -ratios[n])

    @cached_property
    def baseline(self) -> Self:
        """The same members before a what-if's changes; itself if it is no what-if."""
        return replace(self, result=self.result.baseline) if self.result.baseline else self

    @cached_property
    def excess(self) -> np.ndarray:
        return self.burden.excess(self.reference)

    @cached_property
    def split(self) -> dict[str, np.ndarray]:
        return self.burden.split(self.reference, self.result.detail.fatality)

    def rates(self, measure: str, *, standardised: bool) -> np.ndarray:
        return self.burden.standardised(measure) if standardised else self.burden.crude(measure)

    def rates_to_date(self, measure: str) -> np.ndarray:
        """Crude cumulative rates on each of `result.detail.days`: (W, G, M)."""
        return PER * self.result.detail.to_date[measure] / self.burden.sizes[:, None]

    def ratios(self, values: np.ndarray) -> np.ndarray:
        return ratio(values, values[..., [self.reference], :])

    def differences(self, values: np.ndarray) -> np.ndarray:
        return values - values[..., [self.reference], :]

    def chance_of_higher_rt(self) -> dict[str, np.ndarray]:
        """By period, the share of members whose mean R_t(n) is above the reference's: (G,)."""
        chances = {}
        for period, rt in self.result.detail.period_rt.items():
            sound = rt[:, np.isfinite(rt).all(axis=0)]
            chances[period] = (self.differences(sound) > 0).mean(axis=1)
        return chances


def gap(gaps: Gaps) -> np.ndarray:
    """Each group's age-standardised outcome per 100,000, less the reference's: (G, M)."""
    return gaps.differences(gaps.burden.standardised())


def gap_ratio(gaps: Gaps) -> np.ndarray:
    return gaps.ratios(gaps.burden.standardised())
