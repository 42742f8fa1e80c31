"""A vaccine and its roll-out. Each group's coverage is with the group."""

from datetime import date
from itertools import pairwise
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from seirweb.studies.multipop.contacts import ELEVEN, Share
from seirweb.studies.multipop.disease import Words
from seirweb.studies.validation import Frozen, fault

MONTH = 30  # days
Effectiveness = Annotated[tuple[Annotated[float, Field(ge=0, le=0.99)], ...], ELEVEN]


class Vaccine(Frozen):
    source: Words
    against_infection: Effectiveness
    against_severe: Effectiveness  # against admission and death, the infections it stops included
    # The share of the season's doses that have been given after each month.
    rollout: Annotated[tuple[Share, ...], Field(min_length=1, max_length=60)]
    delay: Annotated[int, Field(ge=0, le=60)] = 14  # days from a dose to its protection

    @model_validator(mode="after")
    def _rolls_out(self) -> Self:
        if self.rollout[-1] != 1 or any(later < share for share, later in pairwise(self.rollout)):
            raise fault("rollout", "Give shares that never fall and that end at 1.")
        return self


class Vaccination(Vaccine):
    start: date
    # Doses on top of the groups' coverage. They go to `first_groups` in turn and then to the rest.
    extra_doses: Annotated[float, Field(ge=0, le=1e10)] = 0.0
    first_groups: Annotated[tuple[str, ...], Field(max_length=30)] = ()
    oldest_first: bool = False

    def protected(self, days: np.ndarray) -> np.ndarray:
        """The share of all doses that protect, this many days after the start."""
        months = np.arange(len(self.rollout) + 1)
        return np.interp(days - self.delay, MONTH * months, [0, *self.rollout])
