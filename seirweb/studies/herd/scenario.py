"""Everything that a run of the herd immunity study depends on."""

from datetime import date
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, StringConstraints, ValidationInfo, field_validator, model_validator

from seirweb.models.herd.exposure import best_epsilon
from seirweb.studies.base import ALL, LEAST_REFERENCE_SHARE, USUAL_REFERENCE, BaseScenario
from seirweb.studies.validation import Frozen, fault

MAX_GROUPS = 20
MAX_SEED_SHARE = 0.1
MAX_CELLS = 5000  # draws × groups. The longest epidemic needs about 70 kB for each.
MAX_WORK = 40e6  # 40 times the presets', so that any scenario fits in a web request

Mixing = Literal["assortative", "proportionate", "susceptibility", "homogeneous"]
Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=80)]
Share = Annotated[float, Field(ge=0, le=1)]
Period = Annotated[float, Field(ge=0.5, le=30)]
GROUPS = Field(min_length=1, max_length=MAX_GROUPS)


class Group(Frozen):
    name: Name
    population: Annotated[int, Field(ge=1, le=10**10)]
    tested: Annotated[int, Field(ge=1, le=10**10)]
    positive: Annotated[int, Field(ge=0)]

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        if self.positive > self.tested:
            raise fault("positive", f"Enter at most the {self.tested:,} who were tested.")
        if self.tested > self.population:
            raise fault("tested", f"Enter at most the group's {self.population:,} residents.")
        return self


class Exposure(Frozen):
    """The exposure index: row i is the make-up of group i's average neighbourhood."""

    groups: Annotated[tuple[Name, ...], GROUPS]
    index: Annotated[tuple[Annotated[tuple[Share, ...], GROUPS], ...], GROUPS]
    source: Annotated[str, Field(max_length=300)] = "the scenario's own table"
    synthetic: bool = False
    notes: tuple[str, ...] = ()

    @model_validator(mode="after")
    def _is_a_table_of_shares(self) -> Self:
        count = len(self.groups)
        if len(self.index) != count or any(len(row) != count for row in self.index):
            raise fault("index", f"Give {count} rows of {count}, in the order of `groups`.")
        for position, row in enumerate(self.index):
            if abs(sum(row) - 1) > 0.02:
                raise fault(f"index.{position}", f"The row adds to {sum(row):.3g}. Make it 1.")
        return self

    def among(self, groups: tuple[Group, ...]) -> np.ndarray | None:
        """The index in the order of `groups`; None if it is of other groups, or of only one."""
        if len(groups) < 2 or sorted(self.groups) != sorted(group.name for group in groups):
            return None
        order = [self.groups.index(group.name) for group in groups]
        return np.array(self.index)[np.ix_(order, order)]

    def epsilon(self, groups: tuple[Group, ...]) -> float | None:
        index = self.among(groups)
        return None if index is None else best_epsilon(index, _shares(groups))


class Reduction(Frozen):
    """Fewer contacts for one group from day 0, after the model is scaled to R0."""

    group: str = ""  # empty: the group with the highest share positive
    share: Annotated[float, Field(ge=0, le=0.99)] = 0.0


class Scenario(BaseScenario):
    """The input of a run. docs/herd.md describes each field."""

    format: Literal[1] = 1
    study: Literal["herd"] = "herd"
    groups: Annotated[tuple[Group, ...], GROUPS]
    exposure: Exposure | None = None
    mixing: Mixing = "assortative"
    epsilon: Annotated[float, Field(ge=0, le=0.99, default=None, validate_default=True)]
    r0: Annotated[float, Field(ge=0.1, le=20)] = 3.0
    reduction: Reduction = Reduction()
    reference: str = ""  # empty: White, or else the least infected with a tenth of the people
    survey_day: Annotated[float, Field(ge=10, le=730)] = 100
    initial_infections: Annotated[float, Field(ge=0.01, le=1e9)] = 1  # in each seeded group
    first_group: str = ""  # empty: every group is seeded
    latent_days: Period = 3
    infectious_days: Period = 4
    # Only labels series.csv. Day 100 is then in the middle of New York's survey.
    start: Annotated[date, Field(ge=date(1900, 1, 1), le=date(2200, 1, 1))] = date(2020, 1, 14)
    draws: Annotated[int, Field(ge=20, le=1000)] = 200
    seed: Annotated[int, Field(ge=0, le=2**32 - 1)] = 1

    @property
    def names(self) -> list[str]:
        return [group.name for group in self.groups]

    @property
    def populations(self) -> np.ndarray:
        return np.array([group.population for group in self.groups], dtype=float)

    @property
    def shares(self) -> np.ndarray:
        return _shares(self.groups)

    @property
    def tested(self) -> np.ndarray:
        return np.array([group.tested for group in self.groups], dtype=float)

    @property
    def positive(self) -> np.ndarray:
        return np.array([group.positive for group in self.groups], dtype=float)

    @property
    def reference_group(self) -> str:
        if self.reference or USUAL_REFERENCE in self.names:
            return self.reference or USUAL_REFERENCE
        is_small = self.shares < min(LEAST_REFERENCE_SHARE, self.shares.max())
        return self.names[np.lexsort((self.positive / self.tested, is_small))[0]]

    @property
    def reduced_group(self) -> str:
        return self.reduction.group or self.names[(self.positive / self.tested).argmax()]

    @property
    def census_epsilon(self) -> float | None:
        """The ε that fits the exposure index best, if there is one for these groups."""
        return self.exposure.epsilon(self.groups) if self.exposure else None

    def seeds(self, people: float, first_group: str) -> np.ndarray:
        """The share of each group that is infectious on day 0."""
        seeded = np.array([first_group in ("", name) for name in self.names])
        return seeded * people / self.populations

    @field_validator("epsilon", mode="before")
    @classmethod
    def _is_fitted_if_left_out(cls, value: Any, info: ValidationInfo) -> Any:
        if value is not None:
            return value
        if not {"groups", "exposure", "mixing"} <= set(info.data):
            return 0.0  # Their own faults are reported.
        exposure = info.data["exposure"]
        fitted = exposure.epsilon(info.data["groups"]) if exposure else None
        if fitted is None and info.data["mixing"] == "assortative":
            raise ValueError(
                "Assortative mixing needs the share of contacts kept within a group. Enter it, "
                "give block groups to fit it to, or choose proportionate mixing."
            )
        return fitted or 0.0

    @model_validator(mode="after")
    def _groups_fit_together(self) -> Self:
        names = self.names
        for index, name in enumerate(names):
            if name == ALL or name in names[:index]:
                raise fault(f"groups.{index}.name", f"{name!r} is taken. Choose another.")
        chosen = {
            "reference": self.reference,
            "first_group": self.first_group,
            "reduction.group": self.reduction.group,
        }
        for path, name in chosen.items():
            if name and name not in names:
                raise fault(path, f"No group is named {name!r}. Choose from {', '.join(names)}.")
        return self

    @model_validator(mode="after")
    def _is_within_limits(self) -> Self:
        if self.draws > (most := MAX_CELLS // len(self.groups)):
            raise fault("draws", f"Enter {most:,} or less for this many groups.")
        # The sweeps add about 120 fits. Each solves G + 1 epidemics of G groups at every step.
        steps = max(self.survey_day, 100) * (0.6 + 1 / self.latent_days + 1 / self.infectious_days)
        if (self.draws + 120) * len(self.groups) ** 2 * steps > MAX_WORK:
            raise fault(
                "draws",
                "These settings would take too long. Use fewer draws or groups, an earlier survey "
                "day, or longer latent and infectious periods.",
            )
        seeds = self.seeds(self.initial_infections, self.first_group)
        if seeds.max() > MAX_SEED_SHARE:
            smallest = self.groups[seeds.argmax()]
            raise fault(
                "initial_infections",
                f"Enter {MAX_SEED_SHARE * smallest.population:,.10g} or less, a tenth of the "
                f"group {smallest.name}.",
            )
        return self


def _shares(groups: tuple[Group, ...]) -> np.ndarray:
    people = np.array([group.population for group in groups], dtype=float)
    return people / people.sum()
