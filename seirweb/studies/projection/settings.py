"""The scenario's parts. Defaults marked (R) are RIFTcov's; docs/projection.md sources the rest.

A default is what a saved scenario that lacks the setting meant, so none may change. Presets take
`presets.SETTINGS` on top.
"""

from datetime import date
from itertools import pairwise
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from seirweb.studies.projection.series import MAX_GROUPS, Day, Name, Source
from seirweb.studies.validation import Frozen, fault, limit

Share = Annotated[float, Field(ge=0, le=1)]
Days = Annotated[float, Field(ge=2, le=60)]
Step = Annotated[float, Field(ge=0, le=0.3)]
Row = Annotated[tuple[Annotated[float, Field(ge=0, le=100)], ...], Field(max_length=MAX_GROUPS)]
Matrix = Annotated[tuple[Row, ...], Field(max_length=MAX_GROUPS)]


class Rollout(Frozen):
    """The share of people with a first dose, as a Weibull curve."""

    start: Day = date(2020, 12, 14)
    coverage: Share = 0.0  # on `Vaccine.coverage_on`
    shape: Annotated[float, Field(ge=0.2, le=6)] = 1.0  # above 1, the start is slow
    easing: Annotated[float, Field(ge=0.01, le=20)] = 0.01  # the higher, the sooner it levels off

    def share_after(self, gone: np.ndarray) -> np.ndarray:
        """The share with a dose, where `gone` is 0 on `start` and 1 on `Vaccine.coverage_on`."""
        rise = np.expm1(-self.easing * np.maximum(gone, 0) ** self.shape)
        return self.coverage * rise / np.expm1(-self.easing)


class Group(Frozen):
    name: Name
    population: Annotated[float, Field(ge=100, le=1e10)]
    older: Annotated[float, Field(ge=0, le=0.95)] = 0.16  # the share aged 65 and over
    workplace_cut: Annotated[float, Field(ge=0, le=100)] = 0.0  # daily contacts given up
    rollout: Rollout = Rollout()


class Disease(Frozen):
    latent: Annotated[float, Field(ge=1, le=60)] = 3.0
    infectious: Annotated[float, Field(ge=1, le=60)] = 4.0
    to_report: Days = 7.0  # from becoming infectious
    to_death: Days = 14.0  # from ceasing to be
    immunity: Annotated[float, Field(ge=7, le=1e6)] = 182.0  # (R)
    reinfection_risk: Share = 0.5  # (R)
    reinfection_fatality: Share = 0.25  # (R)
    compliance_efficacy: Share = 1.0  # (R)


class Contacts(Frozen):
    """Daily contacts; a row is the ego and a column the alter, in the order of the groups."""

    pandemic: Matrix
    prepandemic: Matrix
    reach: Share = 0.5  # (R) how far toward pre-pandemic contact the highest mobility goes
    frozen_days: Annotated[int, Field(ge=0, le=28)] = 4  # (R) before the cut-off


class Holiday(Frozen):
    """(R) A rise in contacts over the winter holidays."""

    rise: Annotated[float, Field(ge=0, le=1)] = 0.1
    start: Day = date(2020, 11, 15)
    peak: Day = date(2020, 12, 25)
    end: Day = date(2021, 1, 8)

    @model_validator(mode="after")
    def _is_in_order(self) -> Self:
        _rising(self, "start", "peak", "end")
        return self


class Variant(Frozen):
    """(R) A faster variant, and its share of infections on three dates."""

    advantage: Annotated[float, Field(ge=0, le=3)] = 0.5
    arrives: Day = date(2020, 11, 15)
    first_share: Annotated[float, Field(ge=0.0001, le=0.999)] = 0.01
    middle: Day = date(2021, 3, 15)
    middle_share: Annotated[float, Field(ge=0.0001, le=0.999)] = 0.5
    last: Day = date(2021, 4, 15)
    last_share: Annotated[float, Field(ge=0.0001, le=0.999)] = 0.66

    @model_validator(mode="after")
    def _is_in_order(self) -> Self:
        _rising(self, "arrives", "middle", "last")
        return self


class Season(Frozen):
    """Transmission over the year: a cosine in its log, whose size each member fits."""

    summer_drop: Annotated[float, Field(ge=0, le=0.9)] = 0.0  # the prior's median, from the peak
    peak: Day = date(2021, 1, 1)


class Vaccine(Frozen):
    efficacy: Share = 0.85  # (R)
    delay: Annotated[int, Field(ge=0, le=90)] = 21  # days from the first dose to protection
    scale: Annotated[float, Field(ge=0, le=5)] = 1.0  # on every coverage
    coverage_on: Day = date(2021, 4, 3)
    older: Rollout | None = None  # among all residents aged 65 and over


class Measures(Frozen):
    """A what-if: a period of fewer contacts."""

    cut: Annotated[float, Field(ge=0, le=0.9)] = 0.0
    start: Day = date(2020, 12, 1)
    end: Day = date(2021, 1, 31)

    @model_validator(mode="after")
    def _is_in_order(self) -> Self:
        _rising(self, "start", "end")
        return self


class Bounds(Frozen):
    low: float
    high: float


class Ranges(Frozen):
    """What calibration may choose. Other groups' values are fractions of the reference's (R)."""

    compliance: Bounds = Bounds(low=0.05, high=0.9)
    relative_compliance: Bounds = Bounds(low=0.05, high=1.0)
    compliance_days: Bounds = Bounds(low=90, high=3000)
    reporting: Bounds = Bounds(low=0.15, high=0.5)
    relative_reporting: Bounds = Bounds(low=0.5, high=1.0)
    # `recommended`: one range for every group, in place of the first two, which put the
    # reference group ahead whatever the counts say.
    any_compliance: Bounds | None = None

    @model_validator(mode="after")
    def _are_possible(self) -> Self:
        limits = {"compliance": (0.01, 0.95), "compliance_days": (7, 1e5), "reporting": (0.01, 1)}
        limits["any_compliance"] = limits["compliance"]
        for name, bounds in self:
            if bounds is None:
                continue
            least, most = limits.get(name, (0.01, 3))
            if not least <= bounds.low <= most:
                raise fault(f"{name}.low", limit("between", least=least, most=most))
            if not bounds.low < bounds.high <= most:
                raise fault(f"{name}.high", limit("above_up_to", least=bounds.low, most=most))
        return self


class Drift(Frozen):
    """The recommended method's changes over time. A step is the sd of a week's change in a log."""

    swing_step: Step = 0.06
    swing_half_life: Annotated[float, Field(ge=0.5, le=1000)] = 8.0  # weeks
    trend_step: Step = 0.04
    group_step: Step = 0.04
    reporting_step: Step = 0.05
    fatality_step: Step = 0.07
    caution: Annotated[float, Field(ge=0, le=1)] = 0.45  # the prior's median elasticity
    # "uniform" runs from no caution to twice the median.
    caution_prior: Literal["log-normal", "uniform"] = "log-normal"
    # The share of residents infected in a week at which caution takes hold. With None, it is a
    # quarter of the region's own usual level.
    alarm: Annotated[float, Field(ge=0.0001, le=0.2)] | None = None


class Calibration(Frozen):
    method: Literal["recommended", "paper"] = "recommended"
    members: Annotated[int, Field(ge=100, le=5000)] = 2000
    steps: Annotated[int, Field(ge=4, le=48)] = 20
    seed: Annotated[int, Field(ge=0, le=2**32 - 1)] = 1
    trajectories: Annotated[int, Field(ge=100, le=300)] = 300
    hidden_as: Annotated[float, Field(ge=1, le=9)] = 1.0  # (R) deaths in a suppressed count
    # "method": the reports under `paper` (R), the members' own state under `recommended`.
    start_from: Literal["method", "reports", "fit"] = "method"
    count_error: Annotated[float, Field(ge=0.01, le=1)] = 0.2  # `paper`: beyond Poisson's
    ranges: Ranges = Ranges()
    drift: Drift = Drift()

    @model_validator(mode="after")
    def _has_members_to_keep(self) -> Self:
        if self.method == "recommended" and self.members < self.trajectories:
            raise fault("members", f"Use at least {self.trajectories}, one for each trajectory.")
        return self


class Outlook(Frozen):
    """What only the projection uses, so that changing it needs no new calibration."""

    compliance: Annotated[float, Field(ge=0, le=3)] = 1.0  # a factor on every group's
    compliance_spread: Share = 0.2  # `paper` (R): a further factor from 0.8 to 1.2
    spread: Annotated[float, Field(ge=0, le=3)] = 1.0  # `recommended`: a factor on the steps
    older_first: bool = True  # `recommended`: vaccinating the old lowers deaths per infection
    hold_caution: bool = True  # `recommended`: people do not relax as equity lowers infections
    younger_fatality: Annotated[float, Field(ge=0.001, le=1)] = 0.046  # (R) under 65 to over


class Seroprevalence(Frozen):
    name: Name
    value: Share
    low: Share
    high: Share


class Serology(Frozen):
    """Compared with the fit afterwards, and never fitted."""

    source: Source
    date: Day
    groups: Annotated[tuple[Seroprevalence, ...], Field(max_length=MAX_GROUPS + 1)]


def _rising(model: Frozen, *fields: str) -> None:
    for earlier, later in pairwise(fields):
        if getattr(model, later) <= getattr(model, earlier):
            raise fault(later, f"Choose a date after {getattr(model, earlier)}.")
