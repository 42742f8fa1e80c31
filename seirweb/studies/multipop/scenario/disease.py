"""A disease's course and its prior for transmission. The defaults are COVID-19's in 2020."""

from typing import Annotated

from pydantic import Field

from seirweb.studies.multipop.scenario import severity
from seirweb.studies.multipop.scenario.contacts import Share
from seirweb.studies.multipop.scenario.unreached import IN_A_FIRST_WAVE, Unreached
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

    before: Reproduction = Field(default=3.0, description="The median before the lockdown.")
    lockdown: Reproduction = Field(default=0.85, description="The median during the lockdown.")
    reopened: Reproduction = Field(
        default=1.0, description="The median from 30 days after the reopening."
    )
    late: Reproduction = Field(
        default=1.2, description="The median from 150 days after the reopening."
    )
    curves: Curves = Field(
        default=((0.2, 20.0), (0.2, 70.0)),
        description="Each shared random curve's sd and correlation length.",
    )


class Transmission(Frozen):
    """The prior for R_t(n). All groups share `curves`, and each deviates by `group_curves`."""

    source: Words = Field(default="our assumption", description="Where this prior comes from.")
    first_wave: FirstWave | None = Field(
        default=FirstWave(),
        description="The prior in a first wave; null for a disease that comes in seasons.",
    )
    level: Reproduction = Field(
        default=1.0,
        description="The median, unless a first wave has its dates. In a season it is the number "
        "of infections that a case causes after immunity and vaccination, before the "
        "season's own infections.",
    )
    curves: Curves = Field(
        default=((0.3, 20.0), (0.3, 70.0)),
        description="Each shared random curve's sd and correlation length.",
    )
    group_curves: Curves = Field(
        default=((0.1, 25.0), (0.1, 120.0)), description="The same, for each group's own deviation."
    )


class Disease(Frozen):
    """The course of an infection, with times in days."""

    name: Annotated[str, Field(min_length=1, max_length=60)] = Field(
        default="COVID-19", description="The disease, as a sentence has it."
    )
    source: Words = Field(
        default="Fleurantin et al., Table 8", description="Where the times come from."
    )
    incubation: Days = Field(default=5.5, description="Days from infection to being infectious.")
    infectious: Days = Field(default=3.8, description="Days of being infectious.")
    mild_recovery: Days = Field(default=14.0, description="Days to recover from a mild illness.")
    severe_recovery: Days = Field(default=5.0, description="Days to recover in hospital.")
    to_hospital: Days = Field(
        default=6.0, description="Days from the end of the infectious period to admission."
    )
    to_death: Days = Field(
        default=16.0, description="Days from entering a hospital or a care home to death."
    )
    severe: Annotated[float, Field(gt=0, le=0.3)] = Field(
        default=severity.PAPER_SEVERE,
        description="The share of infections that are admitted and survive.",
    )
    hospital_share: Share = Field(
        default=severity.HOSPITAL_SHARE, description="The share of fatal cases that go to hospital."
    )
    immune: Annotated[float, Field(ge=0, le=0.95)] = Field(
        default=0.0, description="The share immune on the first day, vaccination aside."
    )
    immune_source: Words = Field(
        default="the virus was new", description="Where that share comes from."
    )
    transmission: Transmission = Field(default=Transmission(), description="The prior for R_t(n).")
    unreached: Unreached = Field(
        default=IN_A_FIRST_WAVE,
        description="What a new what-if assumes of the exposure that it does not reach. Left out, "
        "it is 15% to 50% for a disease that comes in seasons.",
    )

    @property
    def is_seasonal(self) -> bool:
        """Whether nothing that is particular to 2020 applies."""
        return self.transmission.first_wave is None
