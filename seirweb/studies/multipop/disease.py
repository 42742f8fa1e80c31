"""A disease's course and its prior for transmission. The defaults are COVID-19's in 2020."""

from typing import Annotated

from pydantic import Field

from seirweb.studies.multipop import severity
from seirweb.studies.multipop.contacts import Share
from seirweb.studies.validation import Frozen

Days = Annotated[float, Field(ge=0.5, le=365)]
Words = Annotated[str, Field(min_length=1, max_length=600)]
Reproduction = Annotated[float, Field(gt=0, le=20)]
# Smooth random curves that add up in log R_t(n): each one's sd, and its correlation length in days.
Curves = Annotated[
    tuple[tuple[Annotated[float, Field(gt=0, le=2)], Annotated[float, Field(ge=5, le=2000)]], ...],
    Field(min_length=1, max_length=4),
]


class FirstWave(Frozen):
    """The median of R_t(n) in a first wave that a lockdown cuts short, and the curves around it."""

    before: Reproduction = 3.0
    lockdown: Reproduction = 0.85
    reopened: Reproduction = 1.0
    late: Reproduction = 1.2
    curves: Curves = ((0.2, 20.0), (0.2, 70.0))


class Transmission(Frozen):
    """The prior for R_t(n). All groups share `curves`, and each deviates by `group_curves`."""

    source: Words = "our assumption"
    first_wave: FirstWave | None = FirstWave()  # None for a disease that comes in seasons
    # The median, unless a first wave has its dates. In a season it is the number of infections
    # that a case causes after immunity and vaccination, before the season's own infections.
    level: Reproduction = 1.0
    curves: Curves = ((0.3, 20.0), (0.3, 70.0))
    group_curves: Curves = ((0.1, 25.0), (0.1, 120.0))


class Disease(Frozen):
    """The course of an infection, with times in days."""

    name: Annotated[str, Field(min_length=1, max_length=60)] = "COVID-19"  # as a sentence has it
    source: Words = "Fleurantin et al., Table 8"  # of the times
    incubation: Days = 5.5
    infectious: Days = 3.8
    mild_recovery: Days = 14.0
    severe_recovery: Days = 5.0
    to_hospital: Days = 6.0
    to_death: Days = 16.0
    severe: Annotated[float, Field(gt=0, le=0.3)] = severity.PAPER_SEVERE
    hospital_share: Share = severity.HOSPITAL_SHARE
    immune: Annotated[float, Field(ge=0, le=0.95)] = 0.0  # on the first day, vaccination aside
    immune_source: Words = "the virus was new"
    transmission: Transmission = Transmission()

    @property
    def is_seasonal(self) -> bool:
        """Whether nothing that is particular to 2020 applies."""
        return self.transmission.first_wave is None
