"""Everything that a run of the main study depends on, as one frozen, versioned JSON model."""

from collections.abc import Iterator
from datetime import date
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from seirweb.measures import Outcome
from seirweb.models.multipop import vaccine
from seirweb.models.multipop.ages import anchored
from seirweb.studies.base import ALL, BaseScenario
from seirweb.studies.multipop.scenario import severity as curves
from seirweb.studies.multipop.scenario.calibration import Calibration, RtCurve
from seirweb.studies.multipop.scenario.contacts import (
    ELEVEN,
    EVEN_EXPOSURE,
    OLDER_EXPOSURE,
    PERIODS,
    Contacts,
    Mixing,
    Share,
)
from seirweb.studies.multipop.scenario.disease import Disease
from seirweb.studies.multipop.scenario.observations import Observations, Reports
from seirweb.studies.multipop.scenario.severity import Curve, Severity
from seirweb.studies.multipop.scenario.unreached import (
    IN_A_FIRST_WAVE,
    IN_A_SEASON,
    SEALED,
    Unreached,
)
from seirweb.studies.multipop.scenario.vaccination import Vaccination
from seirweb.studies.validation import Frozen, fault

# The revision of `recommended`. A scenario that names none was made by the first.
REVISION = 2
MAX_GROUPS = 30
MAX_DAYS = 1827
# Members × groups × days. A run holds about 50 bytes for each.
MAX_CELLS = 40_000_000

People = Annotated[float, Field(ge=0, le=1e10)]
_DEFAULT_CALIBRATION = Calibration()
_PAPER_CURVES, _PUBLISHED_CURVES = curves.named(curves.PAPER), curves.named(curves.LANCET)
# The paper's spread books nearly all of a gap in deaths as a gap in infections.
_PAPER_SPREAD, _WIDE_SPREAD = 0.1, 0.35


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
        default=curves.PAPER_CFR,
        description="The prior's mean for deaths per infection, were infections spread over the "
        "region's ages. Left out, it follows from the severity curves.",
    )
    cfr_spread: Annotated[float, Field(ge=0)] = Field(
        default=_PAPER_SPREAD,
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


class EarlyFatality(Frozen):
    """A factor on every CFR in the first wave, which calibration estimates from a median of 1.

    Without it, a first wave in nursing homes reads as mass infection and so as mass immunity.
    """

    until: date = Field(
        default=date(2020, 6, 1), description="The last day on which the factor acts in full."
    )
    gone_by: date = Field(
        default=date(2020, 8, 31), description="The day by which it has faded to 1."
    )
    log_sd: Annotated[float, Field(ge=0, le=2)] = Field(
        default=1.0, description="The prior sd of its logarithm; 0 turns it off."
    )

    @model_validator(mode="after")
    def _fades(self) -> Self:
        if self.gone_by <= self.until:
            raise fault("gone_by", f"Choose a date after {self.until}.")
        return self


class Intervention(Frozen):
    """Fewer contacts for everyone between two dates, which are the run's own if left out."""

    start: date | None = Field(default=None, description="The first day of the cut.")
    end: date | None = Field(default=None, description="The last day of the cut.")
    strength: Share = Field(default=0.0, description="The share of contacts that are cut.")

    @model_validator(mode="after")
    def _is_in_order(self) -> Self:
        if self.start and self.end and self.end < self.start:
            raise fault("end", f"Choose a last day on or after the first, {self.start}.")
        return self


class WhatIf(Frozen):
    """Marks a scenario as a change to `baseline`, run on the baseline's own members."""

    baseline: "Scenario" = Field(description="The fitted scenario that this one changes.")
    renormalise: bool = Field(
        default=False,
        description="Divide each age matrix by its own mean, as the paper does, which cancels a "
        "change in overall contact.",
    )
    rt_cap: str | None = Field(
        default=None,
        description="A group's name: every group's R_t(n) is lowered to that group's wherever "
        "that is lower.",
    )
    cfr_as: str | None = Field(
        default=None, description="A group's name: in each member, every group takes its CFR."
    )
    intervention: Intervention = Field(
        default=Intervention(),
        description="A cut in contacts. Where there is no lockdown, the overall factors on "
        "contacts also act between its dates.",
    )
    unreached: Unreached = Field(
        default=SEALED,
        description="The share of exposure that is to the baseline's infectious people, whatever "
        "changes. Left out, it is 0: the paper's sealed model.",
    )


class Scenario(BaseScenario):
    """The input of a run. docs/method.md explains the settings."""

    format: Literal[1] = Field(default=1, description="The version of this file's format.")
    study: Literal["multipop"] = Field(
        default="multipop", description="The study that the scenario belongs to."
    )
    revision: Annotated[int, Field(ge=1)] = Field(
        default=1, description="The revision of the recommended method."
    )
    region: Annotated[str, Field(max_length=80)] = Field(
        default="", description="A US state's code, or another label."
    )
    start: date = Field(description="The first day of the run.")
    lockdown: date | None = Field(
        default=None,
        description="The day on which contacts fall. Give it with the reopening, or give neither,"
        " and contacts never switch.",
    )
    reopening: date | None = Field(
        default=None, description="The day on which contacts partly return."
    )
    end: date = Field(description="The last day of the run.")
    until: date | None = Field(
        default=None,
        description="The last day whose data are used; the days after it are a forecast.",
    )
    outcome: Outcome = Field(
        default="deaths", description="What is fitted, and what every finding speaks of."
    )
    groups: Annotated[tuple[Group, ...], Field(min_length=1, max_length=MAX_GROUPS)] = Field(
        description="The populations that are compared."
    )
    contacts: Contacts = Field(
        default=Contacts(), description="Who meets whom by age, within a group."
    )
    mixing: Mixing = Field(default=Mixing(), description="Contacts between groups.")
    disease: Disease = Field(
        default=Disease(), description="The course of an infection, and the prior for its spread."
    )
    severity: Severity = Field(
        default=_PAPER_CURVES,
        description="The chances of death and of admission by age, or the name of a published set.",
    )
    vaccination: Vaccination | None = Field(
        default=None, description="A vaccine and its roll-out, if there is one."
    )
    early_fatality: EarlyFatality = Field(
        default=EarlyFatality(), description="How much deadlier the first wave may have been."
    )
    rt_curve: RtCurve | None = Field(
        default=None, description="A daily prior for every group's R_t(n)."
    )
    initial_infectious: Annotated[float, Field(gt=0, le=1e10)] | None = Field(
        default=None,
        description="The prior's centre for the region's infectious on the first day. Left out, "
        "it is worked out.",
    )
    calibration: Calibration | None = Field(
        default=None, description="How the model is fitted; null for a forward run."
    )
    observations: Observations | None = Field(default=None, description="The reported counts.")
    truth: "Scenario | None" = Field(
        default=None, description="The scenario that synthetic observations were drawn from."
    )
    what_if: WhatIf | None = Field(
        default=None,
        description="Makes this a change to a baseline, run on that baseline's members.",
    )

    @property
    def days(self) -> int:
        return self.day(self.end) + 1

    @property
    def dates(self) -> list[date]:
        return (np.datetime64(self.start) + np.arange(self.days)).tolist()

    @property
    def names(self) -> list[str]:
        return [group.name for group in self.groups]

    @property
    def populations(self) -> np.ndarray:
        """People by group and age band: (G, 11). The paper gives every group the region's ages."""
        people = np.array([group.population for group in self.groups])
        if self.options.follows_paper:
            return np.outer(people.sum(axis=1), people.sum(axis=0) / people.sum())
        return people

    @property
    def contact_matrices(self) -> np.ndarray:
        """R^A by period and group, before normalisation: (3, G, 11, 11)."""
        flat = self.options.method == "paper-1"
        matrices = {dap: self.contacts.matrices(dap=dap, flat=flat) for dap in (False, True)}
        return np.stack([matrices[group.dap] for group in self.groups], axis=1)

    @property
    def turns(self) -> list[int]:
        """The days on which the lockdown and the reopening start; empty without those dates."""
        return [self.day(when) for when in (self.lockdown, self.reopening) if when]

    @property
    def options(self) -> Calibration:
        """The calibration's settings, or the default ones."""
        return self.calibration or _DEFAULT_CALIBRATION

    @property
    def is_revised(self) -> bool:
        """Whether the method is `recommended` as revised, with its curves, priors and repairs."""
        return self.revision > 1 and not self.options.follows_paper

    @property
    def fits_with_drafts(self) -> bool:
        """The paper's errors are a few deaths however many died, which is finer than a draft's."""
        return self.is_revised and bool(self.options.drafts)

    @property
    def data_end(self) -> date:
        return self.until or self.end

    @property
    def fitted_observations(self) -> Observations | None:
        """The observations as a fit sees them: with unknown deaths shared out, if so chosen."""
        if self.observations and self.options.unknown == "shared":
            return self.observations.with_unknown_shared(self.outcome)
        return self.observations

    @property
    def reports(self) -> Reports | None:
        """The reports of the outcome, as they were given."""
        return self.observations.of(self.outcome) if self.observations else None

    @property
    def all_notes(self) -> list[str]:
        return [*self.notes, *(self.observations.notes if self.observations else ())]

    @property
    def has_ages(self) -> bool:
        """Whether the groups' ages differ, so that a comparison at equal ages means something."""
        shares = self.populations / self.populations.sum(axis=1, keepdims=True)
        return not np.allclose(shares, shares[0], atol=1e-3)

    @property
    def wants_rt_curve(self) -> bool:
        """Whether R_t(n)'s prior is to be `rt_curve`, be there one or not."""
        if self.options.rt_prior:
            return self.options.rt_prior == "curve"
        return self.options.follows_paper or self.rt_curve is not None

    @property
    def has_first_wave(self) -> bool:
        """Whether the first wave's fatality factor is estimated and has days to act on."""
        if self.disease.is_seasonal or self.outcome != "deaths" or self.options.follows_paper:
            return False
        return bool(self.early_fatality.log_sd) and self.start < self.early_fatality.gone_by

    @property
    def baseline(self) -> "Scenario":
        """The scenario whose members this one runs on: itself, unless it is a what-if."""
        return self.what_if.baseline if self.what_if else self

    @property
    def usual_unreached(self) -> Unreached:
        """What a new what-if assumes. The paper's methods and given courses are sealed."""
        is_sealed = self.options.follows_paper or self.groups[0].course
        return SEALED if is_sealed else self.disease.unreached

    @property
    def unreached(self) -> Unreached:
        """A what-if's own range, or that which a new what-if on this baseline would take."""
        return self.what_if.unreached if self.what_if else self.usual_unreached

    @property
    def is_unusually_sealed(self) -> bool:
        """Whether this what-if reaches all exposure, though its disease's would usually not."""
        return bool(self.usual_unreached.most and not self.unreached.most)

    def day(self, when: date) -> int:
        return (when - self.start).days

    def following(self) -> list[str]:
        return [
            path for path, part, name, value in self._defaults() if getattr(part, name) == value
        ]

    def bulky(self) -> list[str]:
        return ["observations", "truth", *(["what_if.baseline"] if self.what_if else [])]

    def _defaults(self) -> Iterator[tuple[str, Frozen, str, Any]]:
        """Each default that depends on the method: its path, owner, field and value.

        The curves come first, because the levels follow from them and the region's ages.
        """
        revised = self.is_revised
        yield "severity", self, "severity", _PUBLISHED_CURVES if revised else _PAPER_CURVES
        exposure = OLDER_EXPOSURE if revised and not self.disease.is_seasonal else EVEN_EXPOSURE
        yield "contacts.exposure", self.contacts, "exposure", exposure
        unreached = IN_A_SEASON if self.disease.is_seasonal else IN_A_FIRST_WAVE
        yield "disease.unreached", self.disease, "unreached", unreached
        cfr, severe = self.severity.levels(self.populations.sum(axis=0))
        yield "disease.severe", self.disease, "severe", severe
        for index, group in enumerate(self.groups):
            yield f"groups.{index}.cfr", group, "cfr", cfr
            spread = _WIDE_SPREAD if revised else _PAPER_SPREAD
            yield f"groups.{index}.cfr_spread", group, "cfr_spread", spread
            yield f"groups.{index}.coverage", group, "coverage", group.usual_coverage

    @model_validator(mode="after")
    def _takes_its_defaults(self) -> Self:
        if self.revision > REVISION:
            raise fault("revision", "A later release made this scenario. Upgrade seirweb.")
        # Copies, since the parts may be shared with other scenarios.
        parts = {name: getattr(self, name).model_copy() for name in ("contacts", "disease")}
        vars(self).update(parts, groups=tuple(group.model_copy() for group in self.groups))
        for _, part, name, value in self._defaults():
            if name not in part.model_fields_set:
                vars(part)[name] = value
        return self

    @model_validator(mode="after")
    def _dates_are_in_order(self) -> Self:
        if not 1 < self.days <= MAX_DAYS:
            raise fault("end", f"Choose a date after the start, {self.start}, within five years.")
        if self.until and not self.start < self.until <= self.end:
            raise fault("until", f"Choose a date after the start, {self.start}, up to {self.end}.")
        if self.lockdown is None and self.reopening is None:
            return self
        if self.lockdown is None or self.reopening is None:
            missing = "reopening" if self.lockdown else "lockdown"
            raise fault(missing, "Give both a lockdown and a reopening date, or neither.")
        if not self.start < self.lockdown < self.end:
            raise fault(
                "lockdown", f"Choose a lockdown between the start, {self.start}, and {self.end}."
            )
        if self.reopening <= self.lockdown:
            raise fault("reopening", f"Choose a reopening after the lockdown, {self.lockdown}.")
        return self

    @model_validator(mode="after")
    def _groups_fit_together(self) -> Self:
        people = self.populations.sum(axis=0)
        if not (people @ self.severity.fatal and people @ self.severity.severe):
            raise fault(
                "groups",
                "Nobody is of an age at which the severity curves are above 0, so there is no "
                "fatality curve to scale. Check the ages and `severity`.",
            )
        # The kernel caps each chance at 1, so a steep curve may take any CFR that the paper's can.
        shapes = [np.array(each.fatal) for each in (self.severity, _PAPER_CURVES)]
        highest_cfr = max(1 / anchored(shape, people).max() for shape in shapes if people @ shape)
        # Section 5 of the paper tries Gaussian priors thirty times as wide as their mean.
        widest = 50 if self.options.follows_paper else 2
        for index, group in enumerate(self.groups):
            if group.cfr_spread > widest:
                raise fault(
                    f"groups.{index}.cfr_spread",
                    f"Enter at most {widest:.0%} ({widest} as a fraction).",
                )
            if group.name == ALL or group.name in self.names[:index]:
                raise fault(f"groups.{index}.name", f"{group.name!r} is taken. Choose another.")
            if group.cfr > highest_cfr:
                limit = np.floor(1000 * highest_cfr) / 1000
                raise fault(
                    f"groups.{index}.cfr",
                    f"Enter at most {limit:.1%} ({limit:g} as a fraction): above that, the oldest "
                    "residents' chance of dying would pass 100%.",
                )
            if group.course and len(group.course.rt) != self.days:
                raise fault(f"groups.{index}.course.rt", f"Give {self.days} values, one a day.")
            if (group.course is None) != (self.groups[0].course is None):
                raise fault(f"groups.{index}.course", "Give every group a course, or none.")
        return self

    @model_validator(mode="after")
    def _suits_its_disease(self) -> Self:
        if self.options.follows_paper and (self.disease.is_seasonal or self.outcome != "deaths"):
            raise fault(
                "calibration.method",
                "The paper's methods fit deaths from COVID-19 in 2020. Choose recommended.",
            )
        if self.observations and self.reports is None:
            raise fault("outcome", f"No {self.outcome} are reported. Choose what is, or add them.")
        if self.vaccination is None and any(group.coverage for group in self.groups):
            raise fault("vaccination", "A group has coverage, but there is no vaccine. Add one.")
        for name in self.vaccination.first_groups if self.vaccination else ():
            if name not in self.names:
                raise fault("vaccination.first_groups", f"Choose from {', '.join(self.names)}.")
        return self

    @model_validator(mode="after")
    def _mixing_is_square(self) -> Self:
        count = len(self.groups)
        for period in PERIODS:
            matrix = getattr(self.mixing, period)
            if isinstance(matrix, tuple) and not (
                len(matrix) == count
                and all(len(row) == count and row[n] == 1 for n, row in enumerate(matrix))
            ):
                raise fault(
                    f"mixing.{period}", f"Give {count} rows of {count}, with 1 on the diagonal."
                )
        return self

    @model_validator(mode="after")
    def _is_within_limits(self) -> Self:
        most = MAX_CELLS // (len(self.groups) * self.days)
        if self.calibration and self.calibration.members > most:
            raise fault("calibration.members", f"Enter {most:,} or less for a region this size.")
        return self

    @model_validator(mode="after")
    def _extras_match(self) -> Self:
        own = ("deaths.", f"{self.outcome}.counts.")  # These have no column for All.
        for path, name in self.observations.named_groups().items() if self.observations else ():
            if name not in self.names and (name != ALL or path.startswith(own)):
                raise fault(f"observations.{path}", "No group has this name. Rename it.")
        if (self.initial_infectious or 0) > self.populations.sum() / 3:
            raise fault("initial_infectious", "Enter at most a third of the population.")
        truth = self.truth
        if truth and not (
            truth.groups[0].course and (truth.names, truth.start) == (self.names, self.start)
        ):
            raise fault("truth", "Give it this scenario's start and groups, each with a course.")
        return self

    @model_validator(mode="after")
    def _what_if_suits_its_baseline(self) -> Self:
        if self.what_if is None:
            return self
        if self.baseline.what_if:
            raise fault("what_if.baseline", "A baseline cannot be a what-if. Use its baseline.")
        for lever in ("rt_cap", "cfr_as"):
            if getattr(self.what_if, lever) not in (None, *self.names):
                raise fault(f"what_if.{lever}", f"Choose one of {', '.join(self.names)}.")
        if bool(self.turns) != bool(self.baseline.turns):
            raise fault(
                "lockdown", "A what-if can move intervention dates, not add or remove them."
            )
        before = _fixed(self.baseline)
        for path, value in _fixed(self).items():
            if value != before.get(path):
                raise fault(
                    path, "A what-if cannot change this. Edit a scenario file and run that."
                )
        return self


def _fixed(scenario: Scenario) -> dict[str, Any]:
    """What the members of an ensemble are tied to."""
    whole = (
        "revision", "start", "end", "until", "early_fatality", "rt_curve", "initial_infectious",
        "outcome", "calibration", "observations",
    )  # fmt: skip
    fixed = {name: getattr(scenario, name) for name in whole} | {"groups": scenario.names}
    fixed["disease.transmission"] = scenario.disease.transmission
    fixed["disease.unreached"] = scenario.disease.unreached
    for index, group in enumerate(scenario.groups):
        fixed[f"groups.{index}.population"] = group.population
        fixed[f"groups.{index}.course"] = group.course
    return fixed
