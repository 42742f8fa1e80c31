"""One of the populations that a scenario compares."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from seirweb.models.multipop import vaccine
from seirweb.studies.multipop.scenario.contacts import ELEVEN, Share
from seirweb.studies.multipop.scenario.method import PAPER_CFR_SPREAD
from seirweb.studies.multipop.scenario.severity import PAPER_CFR, Curve
from seirweb.studies.validation import Frozen, fault

People = Annotated[float, Field(ge=0, le=1e10)]


class Course(Frozen):
    """A group's start and its daily R_t(n), where they are given rather than estimated."""

    exposed: People = Field(description="People infected but not yet infectious on the first day.")
    infectious: People = Field(description="People infectious on the first day.")
    rt: tuple[Annotated[float, Field(ge=0, le=20)], ...] = Field(
        description="The reproduction number R_t(n), one value a day."
    )


class Group(Frozen):
    name: Annotated[str, Field(min_length=1, max_length=80)] = Field(
        description="The group's name, as the observations have it."
    )
    population: Annotated[tuple[People, ...], ELEVEN] = Field(
        description="People in the age bands 0-5, 6-12, 13-19, each decade to 89, and 90 to 105."
    )
    dap: bool = Field(
        default=False,
        description="Whether it takes the contacts of a disproportionately affected population.",
    )
    cfr: Annotated[float, Field(gt=0)] = Field(
        default=PAPER_CFR,
        description="The prior's mean for deaths per infection, were infections spread over the "
        "region's ages. Left out, it follows from the severity curves.",
    )
    cfr_spread: Annotated[float, Field(ge=0)] = Field(
        default=PAPER_CFR_SPREAD,
        description="That prior's sd over its mean. Left out, it is the method's own.",
    )
    course: Course | None = Field(
        default=None,
        description="A given course, for a forward run. Without it, an uncalibrated run draws "
        "from the prior.",
    )
    coverage_by_age: Curve = Field(
        default=(0.0,) * 11,
        description="The share of each age band vaccinated by the end of the roll-out.",
    )
    coverage: Share = Field(
        default=0.0,
        description="The share vaccinated. Left out, it follows from those by age; given, it "
        "moves them in log-odds until they agree with it.",
    )

    @property
    def size(self) -> float:
        return sum(self.population)

    @property
    def usual_coverage(self) -> float:
        return round(float(np.dot(self.coverage_by_age, self.population)) / self.size, 3)

    @property
    def vaccinated(self) -> np.ndarray:
        """The share vaccinated in each age band: (11,)."""
        by_age = np.array(self.coverage_by_age)
        if self.coverage == self.usual_coverage:
            return by_age
        return vaccine.shifted(by_age, np.array(self.population), self.coverage)

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        if self.size < 1:
            raise fault("population", "The group has nobody in it. Give its people by age band.")
        if self.course and self.course.exposed + self.course.infectious > self.size:
            raise fault("course.exposed", "More people are infected than live here. Lower it.")
        return self
