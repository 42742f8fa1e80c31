"""How a scenario is calibrated: the method, its priors and errors, and which data it is given."""

from datetime import date
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from seirweb.measures import OPTIONAL_MEASURES
from seirweb.studies.validation import Frozen, fault

Method = Literal["recommended", "paper-1", "paper-2", "paper-3"]
Extra = Literal[*OPTIONAL_MEASURES, "serosurvey"]  # type: ignore[valid-type]

Spread = Annotated[float, Field(ge=0, le=2)]
Length = Annotated[float, Field(ge=1, le=365)]
Deaths = Annotated[float, Field(gt=0, le=1e6)]
Delay = Annotated[int, Field(ge=0, le=60)]


class RtCurve(Frozen):
    """A prior for every group's R_t(n), one value a day. It is held level beyond its ends."""

    source: Annotated[str, Field(min_length=1, max_length=200)]
    start: date
    values: Annotated[
        tuple[Annotated[float, Field(gt=0, le=20)], ...], Field(min_length=1, max_length=4000)
    ]

    def on(self, days: np.ndarray, start: date) -> np.ndarray:
        """The curve on these days after `start`."""
        return np.interp(days, (self.start - start).days + np.arange(len(self.values)), self.values)


class TimeErrors(Frozen):
    """The prior sd of each time scale in days, as in the authors' program."""

    incubation: Spread = 0.5
    infectious: Spread = 0.5
    mild_recovery: Spread = 1.0
    severe_recovery: Spread = 0.5
    to_hospital: Spread = 0.5
    to_death: Spread = 1.0


class PaperSettings(Frozen):
    """Fleurantin et al., section 4.2.3, and their program. A spread is an sd over a mean."""

    shift_sd: Annotated[float, Field(ge=0, le=10)] = 3.0  # of R_t(n), moved as a whole
    continuous_sd: Annotated[float, Field(ge=0, le=10)] = 0.5  # of R_t(n) in `paper-3`
    continuous_days: Annotated[float, Field(ge=3, le=365)] = 10.0
    start_spread: Spread = 0.2  # of the exposed and the infectious on the first day
    severe_spread: Spread = 0.1
    time_sd: TimeErrors = TimeErrors()
    # A running total's error is this share of it, kept between these numbers of deaths.
    error_share: Annotated[float, Field(ge=0, le=1)] = 0.05
    error_least: Deaths = 4.0
    error_most: Deaths = 6.0
    error_days: Length = 10.0
    variance_kept: Annotated[float, Field(ge=0.5, le=1)] = 0.98
    # For section 5's experiments. `paper-3` can skip its piece-wise stage, or give that stage one
    # CFR prior for all groups.
    shift_first: bool = True
    shift_cfr: Annotated[float, Field(gt=0, le=0.05)] | None = None
    shift_cfr_spread: Spread | None = None

    @model_validator(mode="after")
    def _errors_are_in_order(self) -> Self:
        if self.error_most < self.error_least:
            raise fault("error_most", f"Enter {self.error_least:g} or more, the least error.")
        return self


class Reporting(Frozen):
    """How cases and serosurveys follow infections. The defaults are our assumptions."""

    case_fraction: Annotated[float, Field(gt=0, lt=1)] = 0.25  # the prior's median
    # The sd of its log-odds: overall, over time, and between groups.
    case_fraction_sd: Spread = 0.7
    case_drift_sd: Spread = 0.7
    case_group_sd: Spread = 0.22
    case_delay: Delay = 9  # days from infection to report
    antibody_delay: Delay = 14


class AgeTilt(Frozen):
    """The prior sd of how much more steeply log fatality rises per decade than in the curve."""

    shared_sd: Annotated[float, Field(ge=0, le=1)] = 0.15  # in all the region's groups alike
    group_sd: Annotated[float, Field(ge=0, le=1)] = 0.15


class Calibration(Frozen):
    method: Method = "recommended"
    members: Annotated[int, Field(ge=50, le=20_000)] = 1000
    steps: Annotated[int, Field(ge=1, le=128)] = 16
    seed: Annotated[int, Field(ge=0, le=2**32 - 1)] = 1
    keep: Annotated[int, Field(ge=50)] | None = None  # members kept afterwards; all if None
    # Where R_t(n)'s prior comes from. None: the scenario's curve, which the paper's methods
    # require and without which `recommended` uses the dates.
    rt_prior: Literal["curve", "dates"] | None = None
    # Deaths of no known group are left out, or shared in proportion to the groups' own.
    unknown: Literal["left-out", "shared"] = "left-out"
    also: Annotated[tuple[Extra, ...], Field(max_length=20)] = ()  # fitted beside deaths
    # `recommended` also fits these unasked, where the observations have them.
    cases: bool = True
    deaths_by_age: bool = True
    # None, as in scenarios from before 0.6, reruns without drafts; a new fit makes it True.
    drafts: bool | None = None
    age_tilt: AgeTilt = AgeTilt()
    reporting: Reporting = Reporting()
    paper: PaperSettings = PaperSettings()

    @property
    def follows_paper(self) -> bool:
        return self.method != "recommended"
