"""A vaccine and its roll-out. Each group's coverage is with the group."""

from datetime import date
from itertools import pairwise
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from seirweb.studies.multipop.scenario.contacts import ELEVEN, Share
from seirweb.studies.multipop.scenario.disease import Words
from seirweb.studies.validation import Frozen, fault

MONTH = 30  # days
Effectiveness = Annotated[tuple[Annotated[float, Field(ge=0, le=0.99)], ...], ELEVEN]


class Vaccine(Frozen):
    source: Words = Field(description="Where these figures come from.")
    against_infection: Effectiveness = Field(
        description="Effectiveness against infection, by age band."
    )
    against_severe: Effectiveness = Field(
        description="Effectiveness against admission and death by age band, the infections that "
        "it stops included."
    )
    rollout: Annotated[tuple[Share, ...], Field(min_length=1, max_length=60)] = Field(
        description="The share of the season's doses that have been given after each month."
    )
    delay: Annotated[int, Field(ge=0, le=60)] = Field(
        default=14, description="Days from a dose to its protection."
    )

    @model_validator(mode="after")
    def _rolls_out(self) -> Self:
        if self.rollout[-1] != 1 or any(later < share for share, later in pairwise(self.rollout)):
            raise fault("rollout", "Give shares that never fall and that end at 1.")
        return self


class Vaccination(Vaccine):
    start: date = Field(description="The day of the first dose.")
    extra_doses: Annotated[float, Field(ge=0, le=1e10)] = Field(
        default=0.0, description="Doses on top of the groups' coverage."
    )
    first_groups: Annotated[tuple[str, ...], Field(max_length=30)] = Field(
        default=(), description="The groups that get the extra doses, in turn, before the rest."
    )
    oldest_first: bool = Field(
        default=False, description="Whether the extra doses go to the oldest first."
    )

    def protected(self, days: np.ndarray) -> np.ndarray:
        """The share of all doses that protect, this many days after the start."""
        months = np.arange(len(self.rollout) + 1)
        return np.interp(days - self.delay, MONTH * months, [0, *self.rollout])
