"""An experiment: which calibrations to run, and what differs between them."""

import json
from contextlib import suppress
from typing import Annotated, Any, Literal, Self

from pydantic import ConfigDict, Field, ModelWrapValidatorHandler, field_validator, model_validator

from seirweb.studies.base import BaseScenario
from seirweb.studies.multipop.regions import examples
from seirweb.studies.multipop.regions.states import STATES
from seirweb.studies.multipop.scenario import Scenario
from seirweb.studies.multipop.scenario.calibration import MethodName
from seirweb.studies.validation import Frozen, fault

OWN = "own"  # the region of an experiment on its `base`
MAX_VARIANTS = 12
MAX_RUNS = 2_560_000  # fits × members × steps: as much as the largest single calibration
_SHARED = ("calibration.members", "calibration.steps", "calibration.keep", "calibration.seed")

Rate = Annotated[float, Field(gt=0, lt=1)]
Sd = Annotated[float, Field(ge=0, le=1)]


class Prior(Frozen):
    """One calibration of a comparison. What is left out stays as the region has it."""

    model_config = ConfigDict(str_strip_whitespace=True)

    name: Annotated[str, Field(min_length=1, max_length=60)]
    method: MethodName | None = None
    cfr: Rate | None = None  # every group's prior mean and sd
    cfr_sd: Sd | None = None
    group: Annotated[str, Field(max_length=80)] = ""  # one group with its own
    group_cfr: Rate | None = None
    group_cfr_sd: Sd | None = None
    # Any other changes to the scenario, as PATH=VALUE with semicolons between.
    settings: Annotated[str, Field(max_length=1000)] = ""

    @property
    def changes(self) -> dict[str, Any]:
        changes: dict[str, Any] = {}
        for part in filter(str.strip, self.settings.split(";")):
            path, equals, value = map(str.strip, part.partition("="))
            if not equals:
                raise fault("settings", f"{path} has no value. Write it as PATH=VALUE.")
            changes[path] = value
            with suppress(ValueError, RecursionError):  # A date or a name is not JSON.
                changes[path] = json.loads(value)
        return changes

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if not self.group and (self.group_cfr, self.group_cfr_sd) != (None, None):
            raise fault("group", "Name the group that has its own CFR, or clear that CFR.")
        if shared := [path for path in self.changes if path in (*_SHARED, "calibration")]:
            raise fault("settings", f"{shared[0]} is the same for every fit. Set it for them all.")
        return self


class Fitting(Frozen):
    """What every calibration of an experiment shares."""

    method: MethodName = "recommended"
    members: Annotated[int, Field(ge=50, le=20_000)] = 1000
    steps: Annotated[int, Field(ge=1, le=128)] = 16
    seed: Annotated[int, Field(ge=0, le=2**32 - 1)] = 1
    rt_prior: Literal["usual", "curve", "dates"] = "usual"  # usual: the method's own
    unknown: Literal["left-out", "shared"] = "left-out"


class Experiment(BaseScenario):
    format: Literal[1] = 1
    study: Literal["experiments"] = "experiments"
    kind: Literal["mixing", "priors", "states"]
    fitting: Fitting = Fitting()
    # For `mixing` and `priors`: a state, the synthetic twin, or OWN.
    region: str = "CT"
    base: Scenario | None = None
    # The calibrations of each kind. A level is the off-diagonal R^C in every period.
    levels: Annotated[tuple[Annotated[float, Field(gt=0, le=1)], ...], Field(max_length=99)] = ()
    priors: Annotated[tuple[Prior, ...], Field(max_length=99)] = ()
    states: Annotated[tuple[str, ...], Field(max_length=99)] = ()
    only: Annotated[int, Field(ge=0)] | None = None  # one calibration, as a task of its own

    @property
    def list_name(self) -> str:
        return "levels" if self.kind == "mixing" else self.kind

    @property
    def labels(self) -> list[str]:
        """A label for each calibration."""
        if self.kind == "mixing":
            return [f"{level:.6g}" for level in self.levels]
        if self.kind == "priors":
            return [prior.name for prior in self.priors]
        return [STATES[code].name for code in self.states]

    @field_validator("levels")
    @classmethod
    def _in_order(cls, levels: tuple[float, ...]) -> tuple[float, ...]:
        return tuple(sorted(levels))

    @field_validator("states")
    @classmethod
    def _are_states(cls, codes: tuple[str, ...]) -> tuple[str, ...]:
        if unknown := [code for code in codes if code not in STATES]:
            raise ValueError(f"{unknown[0][:20]!r} is not a state. Use codes such as CT.")
        return codes

    @model_validator(mode="after")
    def _is_sound(self) -> Self:
        if self.region not in (*STATES, examples.TWIN, *([OWN] if self.base else [])):
            raise fault("region", f"Choose a state, such as CT, or {examples.TWIN}.")
        labels = self.labels
        most = len(STATES) if self.kind == "states" else MAX_VARIANTS
        if not 1 <= len(labels) <= most:
            raise fault(self.list_name, f"Give from 1 to {most}.")
        if repeated := [label for label in labels if labels.count(label) > 1]:
            raise fault(self.list_name, f"{repeated[0]} is there twice. Change or remove one.")
        if (self.only or 0) >= len(labels):
            raise fault("only", f"Enter {len(labels) - 1} or less.")
        affordable = MAX_RUNS // (len(labels) * self.fitting.steps)
        if self.fitting.members > affordable:
            raise fault(
                "fitting.members",
                f"Enter {affordable:,} or less for {len(labels)} fits, or use fewer steps.",
            )
        return self

    @model_validator(mode="wrap")
    @classmethod
    def _takes_its_label(cls, content: Any, build: ModelWrapValidatorHandler[Self]) -> Self:
        """`synthetic` follows from the region, so that no choice of levers can lose it."""
        given = build(content)
        own = given.region == OWN and given.base is not None and given.base.synthetic
        synthetic = given.kind != "states" and (own or given.region == examples.TWIN)
        if synthetic == given.synthetic:
            return given
        return build(dict(given) | {"synthetic": synthetic})
