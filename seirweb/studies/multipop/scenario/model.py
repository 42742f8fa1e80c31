"""Everything that a run of the main study depends on, as one frozen, versioned JSON model."""

from datetime import date
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, ModelWrapValidatorHandler, field_validator, model_validator

from seirweb.measures import OutcomeName
from seirweb.messages import Message, Sentence
from seirweb.studies.base import BaseScenario
from seirweb.studies.multipop.scenario import checks, defaults, earlier_notes
from seirweb.studies.multipop.scenario.calibration import Calibration, RtCurve
from seirweb.studies.multipop.scenario.contacts import Contacts, Mixing, Share
from seirweb.studies.multipop.scenario.disease import Disease, EarlyFatality
from seirweb.studies.multipop.scenario.groups import Group
from seirweb.studies.multipop.scenario.method import PAPER_CURVES, REVISION, Method, resolved
from seirweb.studies.multipop.scenario.observations import Observations, Reports
from seirweb.studies.multipop.scenario.severity import Severity
from seirweb.studies.multipop.scenario.target import Target
from seirweb.studies.multipop.scenario.unreached import SEALED, Unreached
from seirweb.studies.multipop.scenario.vaccination import Vaccination
from seirweb.studies.validation import Frozen, fault

MAX_GROUPS = 30
_DEFAULT_CALIBRATION = Calibration()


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
    as_of: date | None = Field(
        default=None,
        description="The day of the release that a region's public reports are taken from. Left "
        "out, they are the pinned files'.",
    )
    notices: Annotated[tuple[Message, ...], Field(max_length=100)] = Field(
        default=(),
        description="Remarks that the product itself acts on, each as a code with its fields. "
        "They are shown with the notes.",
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
    outcome: OutcomeName = Field(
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
        default=PAPER_CURVES,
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
        """People by group and age band, as the method has them: (G, 11)."""
        return self.method.populations(np.array([group.population for group in self.groups]))

    @property
    def cfr_priors(self) -> tuple[np.ndarray, np.ndarray]:
        """Each group's mean and relative spread."""
        means, spreads = np.array([(group.cfr, group.cfr_spread) for group in self.groups]).T
        return means, spreads

    @property
    def contact_matrices(self) -> np.ndarray:
        """R^A by period and group, before normalisation: (3, G, 11, 11)."""
        flat = self.method.has_flat_contacts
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
    def method(self) -> Method:
        return resolved(self.options, self.revision, self.disease.kind, self.outcome)

    @property
    def data_end(self) -> date:
        return self.until or self.end

    @property
    def fitted_observations(self) -> Observations | None:
        """The observations as a fit sees them: with counts of no group shared out, if so chosen."""
        if self.observations and self.options.unknown == "shared" and (reports := self.reports):
            return self.observations.with_reports({self.outcome: reports.with_unknown_shared()})
        return self.observations

    @property
    def reports(self) -> Reports | None:
        """The reports of the outcome, as they were given."""
        return self.observations.of(self.outcome) if self.observations else None

    @property
    def target(self) -> Target | None:
        """What the scenario is about, if its region is one that has public reports."""
        return Target.from_code(self.region, self.as_of)

    @property
    def all_notes(self) -> list[Sentence]:
        return [*self.notes, *self.notices, *(self.observations.notes if self.observations else ())]

    @property
    def has_ages(self) -> bool:
        """Whether the groups' ages differ, so that a comparison at equal ages means something."""
        shares = self.populations / self.populations.sum(axis=1, keepdims=True)
        return not np.allclose(shares, shares[0], atol=1e-3)

    @property
    def wants_rt_curve(self) -> bool:
        """Whether R_t(n)'s prior is to be `rt_curve`, be there one or not."""
        chosen = self.options.rt_prior or self.method.rt_prior
        return chosen == "curve" if chosen else self.rt_curve is not None

    @property
    def has_first_wave(self) -> bool:
        """Whether the first wave's fatality factor is estimated and has days to act on."""
        early = self.early_fatality
        has_days = early.gone_by is not None and self.start < early.gone_by
        return self.method.has_early_fatality and bool(early.log_sd) and has_days

    @property
    def baseline(self) -> "Scenario":
        """The scenario whose members this one runs on: itself, unless it is a what-if."""
        return self.what_if.baseline if self.what_if else self

    @property
    def usual_unreached(self) -> Unreached:
        """What a new what-if assumes. The paper's methods and given courses are sealed."""
        return SEALED if self.groups[0].course else self.method.unreached or self.disease.unreached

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

    def has_notice(self, code: str) -> bool:
        return any(notice.code == code for notice in self.notices)

    def with_notice(self, code: str, *, applies: bool) -> Self:
        """A copy that has the notice with this code if it `applies`, and else lacks it."""
        if applies == self.has_notice(code):
            return self
        others = [notice for notice in self.notices if notice.code != code]
        return self.model_copy(update={"notices": (*others, *[Message(code)] * applies)})

    def paths_at_defaults(self) -> list[str]:
        return defaults.paths_at_defaults(self)

    def large_parts(self) -> list[str]:
        return ["observations", "truth", *(["what_if.baseline"] if self.what_if else [])]

    @field_validator("revision")
    @classmethod
    def _is_known(cls, revision: int) -> int:
        if revision > REVISION:
            raise ValueError("A later release made this scenario. Upgrade seirweb.")
        return revision

    @model_validator(mode="wrap")
    @classmethod
    def _takes_its_defaults(cls, content: Any, build: ModelWrapValidatorHandler[Self]) -> Self:
        """Built twice, since these defaults can only be worked out from valid settings."""
        scenario = build(earlier_notes.migrated(content))
        filled = defaults.filled_in(scenario)
        if any(value != getattr(scenario, name) for name, value in filled.items()):
            given = {name: getattr(scenario, name) for name in scenario.model_fields_set}
            scenario = build(given | filled)
        checks.require_consistent(scenario)
        return scenario
