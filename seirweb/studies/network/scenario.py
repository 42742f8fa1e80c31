"""Everything that a run of the network study depends on."""

import hashlib
import json
from datetime import date, timedelta
from importlib.metadata import version
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from seirweb.sources.county_counts import MEASURES
from seirweb.studies.base import BaseScenario
from seirweb.studies.network.parameters import Disease, Parameters, Share
from seirweb.studies.validation import Frozen, fault

MAX_GENERATED = 3_500_000
MAX_RESIDENTS = 11_000_000
MAX_DAYS = 731
# Residents × runs, at the paper's R0 and infectious period. Washtenaw in full is 2.8 billion.
MAX_EFFORT = 15_000_000_000
QUICK_EFFORT = 4_000_000  # about a second on two cores
# The paper's windows, in days: for sensitivity over time, and for the reopening scenarios.
FIRST_WAVE, NINE_MONTHS = 90, 276
ORDER_LASTS = 52  # 24 March to 15 May

GroupName = Literal["White", "Black", "Latinx", "Asian", "AIAN", "NHPI", "Multiracial", "Other"]
Count = Annotated[float, Field(ge=0, le=1e9)]
Day = Annotated[date, Field(ge=date(1900, 1, 1), le=date(2200, 1, 1))]


class Totals(Frozen):
    """What a population is generated from. Ages and groups are scaled to the residents."""

    ages: Annotated[tuple[Count, ...], Field(min_length=14, max_length=14)]
    groups: Annotated[dict[GroupName, Annotated[Count, Field(gt=0)]], Field(min_length=1)]
    in_quarters: Annotated[float, Field(ge=0, le=0.3)]
    employed: Annotated[float, Field(ge=0, le=0.8)]

    @model_validator(mode="after")
    def _has_adults(self) -> Self:
        if sum(self.ages[4:]) <= sum(self.ages[:4]):
            raise fault("ages", "Most residents must be 20 or older, to head the households.")
        return self


class County(Frozen):
    label: Annotated[str, Field(min_length=1, max_length=80)]
    residents: Annotated[int, Field(ge=500, le=MAX_RESIDENTS)]
    totals: Totals | None = None
    # Of an RTI population that this machine has read. Never a path: scenarios come from browsers.
    sha256: Annotated[str, Field(pattern=r"^[0-9a-f]{64}$")] | None = None

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if (self.totals is None) == (self.sha256 is None):
            raise fault("totals", "Give either census totals or a kept population's sha256.")
        if self.totals and self.residents > MAX_GENERATED:
            raise fault("residents", f"Enter {MAX_GENERATED:,} or less.")
        return self


class Closures(Frozen):
    schools: Day = date(2020, 3, 16)
    stay_home: Day = date(2020, 3, 24)
    ramp_days: Annotated[int, Field(ge=1, le=60)] = 7  # ending on `stay_home`
    dormitories_open: bool = False


class Reopening(Frozen):
    """Levels are shares of the contact before the epidemic. None falls below the order's own."""

    start: Day = date(2020, 5, 15)
    days: Annotated[int, Field(ge=1, le=365)] = 61
    work: Share = 0.5
    casual: Share = 0.5
    schools: Share = 0.0
    schools_from: Day = date(2020, 9, 8)


# The paper's section 2.4. Its 2a is 1b again.
REOPENINGS: dict[str, dict[str, Any]] = {
    code: {"days": days, "work": 0.5, "casual": casual}
    for code, days, casual in (
        ("1a", 31, 0.5),
        ("1b", 61, 0.5),
        ("1c", 92, 0.5),
        ("2b", 61, 0.25),
        ("2c", 61, 0.0),
    )
}


class Essential(Frozen):
    """What-ifs about essential work. Calibration always assumes the defaults, as the paper does."""

    contact: Share = 0.5  # under the order
    scale: Annotated[float, Field(ge=0, le=20)] = 1.0  # on the share of workplaces
    # How many times as likely as other workers those of `groups` are to do essential work.
    unevenness: Annotated[float, Field(ge=1, le=10)] = 1.0
    groups: Annotated[tuple[GroupName, ...], Field(max_length=8)] = ("Black", "Latinx")


class Sampling(Frozen):
    calibrate: bool = True  # or else sample around `Scenario.parameters`
    sensitivity: bool = True
    samples: Annotated[int, Field(ge=20, le=2048)] = 500
    replicates: Annotated[int, Field(ge=1, le=10)] = 5
    keep: Annotated[int, Field(ge=5, le=200)] = 50  # the runs that go on into the reopening
    until: Day = date(2020, 5, 19)

    @property
    def stages(self) -> int:
        """How many times all the samples run: wide, within ±10%, and on to the second peak."""
        return self.calibrate + (self.calibrate or self.sensitivity) + self.sensitivity

    @model_validator(mode="after")
    def _keeps_what_there_is(self) -> Self:
        if self.keep > self.samples * self.replicates:
            raise fault("keep", "Enter no more than the samples times the replicates.")
        return self


class Year(Frozen):
    """Fit every count by ESMDA, in place of the paper's calibration to the spring."""

    until: Day | None = None  # the last day of counts used; with None, `Scenario.end`
    members: Annotated[int, Field(ge=20, le=1000)] = 160
    steps: Annotated[int, Field(ge=2, le=32)] = 8


class Regained(Frozen):
    """What-ifs on a fitted year: factors on the lost contact that was really regained."""

    work: Annotated[float, Field(ge=0, le=5)] = 1.0
    casual: Annotated[float, Field(ge=0, le=5)] = 1.0
    start: Day | None = None  # with None, `Reopening.start`


class Observations(Frozen):
    """Running totals of cases, hospital admissions and deaths, in that order; None if unknown."""

    source: Annotated[str, Field(max_length=200)]
    counts: Annotated[
        dict[date, tuple[Count | None, Count | None, Count | None]], Field(max_length=2000)
    ]

    @model_validator(mode="after")
    def _are_running_totals(self) -> Self:
        for position, measure in enumerate(MEASURES):
            known = [(day, n) for day, row in sorted(self.counts.items()) if (n := row[position])]
            for (_, before), (day, after) in pairwise(known):
                if after < 0.9 * before - 1:  # Small corrections are usual.
                    raise fault(
                        "counts",
                        f"The {measure} fall from {before:,.0f} to {after:,.0f} on {day}. "
                        "Give running totals, not new counts.",
                    )
        return self


class Scenario(BaseScenario):
    """docs/network.md describes each field."""

    format: Literal[1] = 1
    study: Literal["network"] = "network"
    population: County
    seed: Annotated[int, Field(ge=0, le=2**31 - 1)] = 1
    start: Day = date(2020, 3, 8)
    end: Day = date(2020, 12, 8)
    closures: Closures = Closures()
    disease: Disease = Disease()
    parameters: Parameters = Parameters()
    sampling: Sampling = Sampling()
    # "washtenaw" is the health department's series, which is a download and not ours to copy.
    public_counts: Literal["washtenaw"] | None = None
    observations: Observations | None = None  # used instead, if given
    reopening: Reopening = Reopening()
    essential: Essential = Essential()
    year: Year | None = None
    regained: Regained = Regained()

    @property
    def days(self) -> int:
        return self.day(self.end) + 1

    def day(self, when: date) -> int:
        return (when - self.start).days

    def date_of(self, day: float) -> date:
        return self.start + timedelta(days=round(day))

    def dates(self, days: int) -> list[date]:
        return [self.date_of(day) for day in range(days)]

    @property
    def basis(self) -> dict[str, Any]:
        """What the sampled runs depend on. All else is a what-if on the same runs."""
        left_out = {"name", "notes", "reopening", "essential", "regained"}
        if self.year:
            found = self.model_dump(mode="json", exclude=left_out | {"parameters", "sampling"})
            return found | {"keep": self.sampling.keep, "reopens": str(self.reopening.start)}
        unused = {"parameters"} if self.sampling.calibrate else {"public_counts", "observations"}
        return self.model_dump(mode="json", exclude=left_out | unused | {"end", "year"})

    @property
    def is_fitted(self) -> bool:
        return bool(self.year) or self.sampling.calibrate

    @property
    def fitted_until(self) -> date:
        return (self.year.until or self.end) if self.year else self.sampling.until

    @property
    def as_it_happened(self) -> "Scenario":
        """A year's scenario without its what-ifs."""
        reopening = Reopening(start=self.reopening.start)
        return self.model_copy(
            update={"reopening": reopening, "essential": Essential(), "regained": Regained()}
        )

    @property
    def basis_digest(self) -> str:
        identity = json.dumps([version("seirweb"), self.basis], sort_keys=True)
        return hashlib.sha256(identity.encode()).hexdigest()

    @property
    def what_if(self) -> tuple[date, Reopening, Essential, Regained]:
        return self.end, self.reopening, self.essential, self.regained

    def reference(self, code: str) -> "Scenario":
        """One of the paper's REOPENINGS, on this scenario's basis."""
        start = self.closures.stay_home + timedelta(days=ORDER_LASTS)
        what_if = {
            "reopening": Reopening.model_construct(start=start, **REOPENINGS[code]),
            "essential": Essential(),
            "end": self.date_of(NINE_MONTHS - 1),
        }
        return self.model_copy(update=what_if)

    def effort(self, runs: int) -> float:
        """Residents × runs, and more if each case makes more contacts than the paper's."""
        longest = max(self.disease.infectious, self.parameters.to_hospital)
        weights = self.parameters.values[:5] / Parameters().values[:5]
        hazard = self.disease.r0 * self.disease.hazard_scale
        busier = hazard / 2 * longest / self.disease.infectious * weights.mean()
        return max(self.population.residents, 15_000) * runs * max(busier, 1.0)

    @model_validator(mode="after")
    def _dates_are_in_order(self) -> Self:
        if not 0 < self.day(self.closures.stay_home) <= 120:
            raise fault(
                "closures.stay_home",
                f"Choose a date in the 120 days after the start, {self.start}.",
            )
        if self.reopening.start <= self.closures.stay_home:
            raise fault(
                "reopening.start",
                f"Choose a date after the stay-at-home order, {self.closures.stay_home}.",
            )
        if self.end <= self.reopening.start or self.days > MAX_DAYS:
            raise fault(
                "end",
                f"Choose a date after the reopening starts, {self.reopening.start}, and within "
                f"two years of {self.start}.",
            )
        if (
            not self.year
            and self.sampling.calibrate
            and not 0 < self.day(self.sampling.until) <= 180
        ):
            raise fault(
                "sampling.until", f"Choose a date in the 180 days after the start, {self.start}."
            )
        return self

    @model_validator(mode="after")
    def _what_ifs_can_act(self) -> Self:
        if not self.year:
            if self.regained != Regained():
                raise fault("regained", "This needs a fitted year. Start from washtenaw-2020.")
            return self
        for name in ("days", "work", "casual"):
            if getattr(self.reopening, name) != getattr(Reopening(), name):
                raise fault(
                    f"reopening.{name}",
                    "A fitted year finds its own reopening. Set regained.work or regained.casual, "
                    "or start from washtenaw for the paper's scenarios.",
                )
        if not self.reopening.start < self.fitted_until <= self.end:
            raise fault("year.until", f"Choose a date after {self.reopening.start}, to {self.end}.")
        if self.sampling.keep > self.year.members:
            raise fault("year.members", f"Use at least the {self.sampling.keep} that are kept.")
        return self

    @model_validator(mode="after")
    def _is_within_limits(self) -> Self:
        sampling = self.sampling
        if self.year:
            if self.effort(self.year.members * (self.year.steps + 2)) > MAX_EFFORT:
                raise fault("year.members", "This is too much work. Use fewer runs or steps.")
            return self
        runs = sampling.stages * sampling.samples * sampling.replicates + 8 * sampling.keep
        if self.effort(runs) > MAX_EFFORT:
            raise fault(
                "sampling.samples" if sampling.stages else "sampling.keep",
                f"This is {self.effort(runs) / MAX_EFFORT:.1f} times the most work allowed. "
                "Use fewer samples, replicates or runs, or leave out the sensitivity analysis.",
            )
        return self
