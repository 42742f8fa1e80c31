"""Rates, age standardisation and the split of a gap. G groups, A age bands, M members."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

PER = 100_000


@dataclass(frozen=True, eq=False)
class Burden:
    """Cumulative counts by age. Every measure is (G, M), and rates are per 100,000 residents.

    `measure` is "outcomes", which are deaths or admissions, or "infections", and
    `reference` is a group's position.
    """

    people: np.ndarray  # (G, A)
    infections: np.ndarray  # (G, A, M)
    outcomes: np.ndarray  # (G, A, M)

    @cached_property
    def sizes(self) -> np.ndarray:
        return self.people.sum(axis=1)

    def total(self, measure: str = "outcomes") -> np.ndarray:
        return getattr(self, measure).sum(axis=1)

    def share(self, measure: str = "outcomes") -> np.ndarray:
        total = self.total(measure)
        return ratio(total, total.sum(axis=0))

    def crude(self, measure: str = "outcomes") -> np.ndarray:
        return PER * self.total(measure) / self.sizes[:, None]

    def standardised(self, measure: str = "outcomes") -> np.ndarray:
        """Direct standardisation, with all the groups together as the standard population."""
        standard = self.people.sum(axis=0) / self.people.sum()
        return PER * np.einsum("a,gam->gm", standard, self.by_age(measure))

    def excess(self, reference: int) -> np.ndarray:
        """Outcomes beyond those that the reference's rate at each age would give, in people."""
        rates = self.by_age("outcomes")
        return np.einsum("ga,gam->gm", self.people, rates - rates[reference])

    def split(self, reference: int, fatality: np.ndarray) -> dict[str, np.ndarray]:
        """The difference in crude rates as three parts, which add up to it (Das Gupta).

        The rate is the sum over ages of `age` (the band's share) × `infection` × `fatality`
        (G, A, M), the CFR as tilted by age. Each part is the effect of swapping its factor alone,
        averaged over all six orders.

        `timing` is the piece of `infection` that comes from when, not how many: first-wave
        infections were deadlier, and the latest have had no time to kill. Deaths per infection
        would book that as fatality, even between groups with one CFR.
        """
        age = (self.people / self.sizes[:, None])[..., None]
        infection = self.by_age("outcomes") / fatality
        attack, timing = (
            self.by_age("infections"),
            _rate(self.outcomes / fatality, self.infections),
        )

        def part(change: np.ndarray, b: np.ndarray, c: np.ndarray) -> np.ndarray:
            b0, c0 = b[reference], c[reference]
            return PER * (change * ((b * c + b0 * c0) / 3 + (b * c0 + b0 * c) / 6)).sum(axis=1)

        by_timing = (timing - timing[reference]) * (attack + attack[reference]) / 2
        return {
            "age": part(age - age[reference], infection, fatality),
            "infection": part(infection - infection[reference], age, fatality),
            "fatality": part(fatality - fatality[reference], age, infection),
            "timing": part(by_timing, age, fatality),
        }

    def by_age(self, measure: str = "outcomes") -> np.ndarray:
        """Per resident of each group and band, (G, A, M)."""
        return _rate(getattr(self, measure), self.people[..., None])


def ratio(top: np.ndarray, bottom: np.ndarray | float) -> np.ndarray:
    """`top` over `bottom`, with NaN where there is nothing to divide by."""
    return top / np.where(np.greater(bottom, 0), bottom, np.nan)


def _rate(events: np.ndarray, at_risk: np.ndarray) -> np.ndarray:
    """Events per person at risk, (G, A, M). An empty band takes the rate of all groups."""
    everyone = at_risk.sum(axis=0)
    pooled = np.where(everyone == 0, 0, ratio(events.sum(axis=0), everyone))
    return np.where(at_risk == 0, pooled, ratio(events, at_risk))
