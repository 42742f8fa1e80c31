"""How a scenario is calibrated: the method, its priors and errors, and which data it is given."""

from datetime import date
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from seirweb.measures import OPTIONAL_MEASURES
from seirweb.studies.validation import Frozen, fault

MethodName = Literal["recommended", "paper-1", "paper-2", "paper-3"]
Extra = Literal[*OPTIONAL_MEASURES, "serosurvey"]  # type: ignore[valid-type]

Spread = Annotated[float, Field(ge=0, le=2)]
Length = Annotated[float, Field(ge=1, le=365)]
Deaths = Annotated[float, Field(gt=0, le=1e6)]
Delay = Annotated[int, Field(ge=0, le=60)]


class RtCurve(Frozen):
    """A prior for every group's R_t(n), one value a day. It is held level beyond its ends."""

    source: Annotated[str, Field(min_length=1, max_length=200)] = Field(
        description="Where the curve comes from."
    )
    start: date = Field(description="The day of the first value.")
    values: Annotated[
        tuple[Annotated[float, Field(gt=0, le=20)], ...], Field(min_length=1, max_length=4000)
    ] = Field(description="The reproduction number on each day.")

    def on(self, days: np.ndarray, start: date) -> np.ndarray:
        """The curve on these days after `start`."""
        return np.interp(days, (self.start - start).days + np.arange(len(self.values)), self.values)


class TimeErrors(Frozen):
    """The prior sd of each time scale in days, as in the authors' program."""

    incubation: Spread = Field(default=0.5, description="The sd of `disease.incubation`.")
    infectious: Spread = Field(default=0.5, description="The sd of `disease.infectious`.")
    mild_recovery: Spread = Field(default=1.0, description="The sd of `disease.mild_recovery`.")
    severe_recovery: Spread = Field(default=0.5, description="The sd of `disease.severe_recovery`.")
    to_hospital: Spread = Field(default=0.5, description="The sd of `disease.to_hospital`.")
    to_death: Spread = Field(default=1.0, description="The sd of `disease.to_death`.")


class PaperSettings(Frozen):
    """Fleurantin et al., section 4.2.3, and their program. A spread is an sd over a mean."""

    shift_sd: Annotated[float, Field(ge=0, le=10)] = Field(
        default=3.0, description="The sd of R_t(n), moved as a whole."
    )
    continuous_sd: Annotated[float, Field(ge=0, le=10)] = Field(
        default=0.5, description="The sd of R_t(n) in `paper-3`."
    )
    continuous_days: Annotated[float, Field(ge=3, le=365)] = Field(
        default=10.0, description="Its correlation length in days."
    )
    start_spread: Spread = Field(
        default=0.2, description="The spread of the exposed and the infectious on the first day."
    )
    severe_spread: Spread = Field(default=0.1, description="The spread of the severe fraction.")
    time_sd: TimeErrors = Field(
        default=TimeErrors(), description="The prior sd of each time scale."
    )
    error_share: Annotated[float, Field(ge=0, le=1)] = Field(
        default=0.05, description="A running total's error, as a share of it."
    )
    error_least: Deaths = Field(
        default=4.0, description="The least that this error can be, in deaths."
    )
    error_most: Deaths = Field(
        default=6.0, description="The most that this error can be, in deaths."
    )
    error_days: Length = Field(default=10.0, description="The errors' correlation length in days.")
    variance_kept: Annotated[float, Field(ge=0.5, le=1)] = Field(
        default=0.98, description="The share of the variance that each update's inversion keeps."
    )
    shift_first: bool = Field(
        default=True, description="Whether `paper-3` starts with its piece-wise stage."
    )
    shift_cfr: Annotated[float, Field(gt=0, le=0.05)] | None = Field(
        default=None,
        description="One CFR prior for all groups in that stage, as in the paper's section 5.",
    )
    shift_cfr_spread: Spread | None = Field(default=None, description="That prior's spread.")

    @model_validator(mode="after")
    def _errors_are_in_order(self) -> Self:
        if self.error_most < self.error_least:
            raise fault("error_most", f"Enter {self.error_least:g} or more, the least error.")
        return self


class Reporting(Frozen):
    """How cases and serosurveys follow infections. The defaults are our assumptions."""

    case_fraction: Annotated[float, Field(gt=0, lt=1)] = Field(
        default=0.25,
        description="The prior's median for the share of infections reported as cases.",
    )
    case_fraction_sd: Spread = Field(default=0.7, description="The sd of its log-odds, overall.")
    case_drift_sd: Spread = Field(default=0.7, description="The sd of its log-odds over time.")
    case_group_sd: Spread = Field(
        default=0.22, description="The sd of its log-odds between groups."
    )
    case_delay: Delay = Field(default=9, description="Days from infection to a case's report.")
    antibody_delay: Delay = Field(
        default=14, description="Days from infection to a positive antibody test."
    )


class AgeTilt(Frozen):
    """The prior sd of how much more steeply log fatality rises per decade than in the curve."""

    shared_sd: Annotated[float, Field(ge=0, le=1)] = Field(
        default=0.15, description="The part that all the region's groups share."
    )
    group_sd: Annotated[float, Field(ge=0, le=1)] = Field(
        default=0.15, description="The part that is each group's own."
    )


class Calibration(Frozen):
    method: MethodName = Field(
        default="recommended", description="Our method, or one of the three of Fleurantin et al."
    )
    members: Annotated[int, Field(ge=50, le=20_000)] = Field(
        default=1000, description="The number of model runs in the ensemble."
    )
    steps: Annotated[int, Field(ge=1, le=128)] = Field(
        default=16, description="The number of ESMDA updates."
    )
    seed: Annotated[int, Field(ge=0, le=2**32 - 1)] = Field(
        default=1, description="The same seed gives the same numbers."
    )
    keep: Annotated[int, Field(ge=50)] | None = Field(
        default=None, description="The members kept afterwards; null keeps all."
    )
    rt_prior: Literal["curve", "dates"] | None = Field(
        default=None,
        description="Where R_t(n)'s prior comes from. With null it is the scenario's curve, which"
        " the paper's methods require and without which `recommended` uses the dates.",
    )
    unknown: Literal["left-out", "shared"] = Field(
        default="left-out",
        description="Whether deaths of no known group are left out, or shared in proportion to "
        "the groups' own.",
    )
    also: Annotated[tuple[Extra, ...], Field(max_length=20)] = Field(
        default=(), description="Further measures to fit."
    )
    cases: bool = Field(
        default=True, description="Whether `recommended` fits cases, where there are any."
    )
    deaths_by_age: bool = Field(
        default=True, description="Whether `recommended` fits deaths by age, where there are any."
    )
    drafts: bool | None = Field(
        default=None,
        description="Whether `recommended` steps on quick, corrected drafts of the model. With "
        "null, as in scenarios from before 0.6, a rerun uses none and a new fit does.",
    )
    age_tilt: AgeTilt = Field(
        default=AgeTilt(), description="How far fatality's rise with age may differ from the curve."
    )
    reporting: Reporting = Field(
        default=Reporting(), description="How cases and serosurveys follow infections."
    )
    paper: PaperSettings = Field(
        default=PaperSettings(), description="The settings of the paper's methods."
    )
