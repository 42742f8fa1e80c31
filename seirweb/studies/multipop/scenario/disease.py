"""A disease's course and its prior for transmission. The defaults are COVID-19's in 2020."""

from datetime import date
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Discriminator, Field, Tag, model_validator

from seirweb.models.multipop.kernel import TIME_SCALES
from seirweb.studies.multipop.scenario import severity
from seirweb.studies.multipop.scenario.contacts import Share
from seirweb.studies.multipop.scenario.unreached import IN_A_FIRST_WAVE, IN_A_SEASON, Unreached
from seirweb.studies.validation import Frozen, fault

Kind = Literal["outbreak", "seasonal"]
Days = Annotated[float, Field(ge=0.5, le=365)]
Words = Annotated[str, Field(min_length=1, max_length=600)]
Reproduction = Annotated[float, Field(gt=0, le=20)]
# Smooth random curves that add up in log R_t(n): each one's sd, and its correlation length in days.
Curves = Annotated[
    tuple[tuple[Annotated[float, Field(gt=0, le=2)], Annotated[float, Field(ge=5, le=2000)]], ...],
    Field(min_length=1, max_length=4),
]


class EarlyFatality(Frozen):
    """A factor on every CFR in the first wave, which calibration estimates from a median of 1.

    Without it, a first wave in nursing homes reads as mass infection and so as mass immunity.
    """

    until: date | None = Field(
        default=None,
        description="The last day on which the factor acts in full. Left out, it is 1 June 2020. "
        "A disease that comes in seasons has none.",
    )
    gone_by: date | None = Field(
        default=None,
        description="The day by which it has faded to 1. Left out, it is 31 August 2020.",
    )
    log_sd: Annotated[float, Field(ge=0, le=2)] = Field(
        default=1.0, description="The prior sd of its logarithm; 0 turns it off."
    )

    @model_validator(mode="after")
    def _fades(self) -> Self:
        if self.until and self.gone_by and self.gone_by <= self.until:
            raise fault("gone_by", f"Choose a date after {self.until}.")
        return self

    def strength(self, days: np.ndarray, start: date) -> np.ndarray:
        """How fully the factor acts on these days after `start`, from 1 to 0."""
        if not (self.until and self.gone_by):
            return np.zeros(len(days))
        return np.interp(days, [(self.until - start).days, (self.gone_by - start).days], [1, 0])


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


class _Transmission(Frozen):
    """The prior for R_t(n). All groups share `curves`, and each deviates by `group_curves`."""

    source: Words = Field(default="our assumption", description="Where this prior comes from.")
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


class Outbreak(_Transmission):
    """The prior for R_t(n) of a new disease, which has a first wave."""

    kind: ClassVar[Kind] = "outbreak"
    usual_unreached: ClassVar[Unreached] = IN_A_FIRST_WAVE
    first_wave: FirstWave = Field(default=FirstWave(), description="The prior in the first wave.")

    def dated(self, early: EarlyFatality) -> EarlyFatality:
        until, gone_by = early.until or date(2020, 6, 1), early.gone_by or date(2020, 8, 31)
        return early.model_copy(update={"until": until, "gone_by": gone_by})


class Seasonal(_Transmission):
    """The prior for R_t(n) of a disease that comes in seasons."""

    kind: ClassVar[Kind] = "seasonal"
    usual_unreached: ClassVar[Unreached] = IN_A_SEASON
    first_wave: None = Field(description="Null, which is how a file says that there are seasons.")

    def dated(self, early: EarlyFatality) -> EarlyFatality:
        return early.model_copy(update={"until": None, "gone_by": None})


def _tag(given: Any) -> str:
    has_seasons = isinstance(given, dict) and given.get("first_wave", {}) is None
    return "<seasonal>" if has_seasons or isinstance(given, Seasonal) else "<outbreak>"


Transmission = Annotated[
    Annotated[Outbreak, Tag("<outbreak>")] | Annotated[Seasonal, Tag("<seasonal>")],
    Discriminator(_tag),
]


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
    transmission: Transmission = Field(default=Outbreak(), description="The prior for R_t(n).")
    unreached: Unreached = Field(
        default=IN_A_FIRST_WAVE,
        description="What a new what-if assumes of the exposure that it does not reach. Left out, "
        "it is 15% to 50% for a disease that comes in seasons.",
    )

    @property
    def kind(self) -> Kind:
        return self.transmission.kind

    @property
    def time_scales(self) -> np.ndarray:
        return np.array([getattr(self, name) for name in TIME_SCALES])
