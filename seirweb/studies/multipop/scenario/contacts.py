"""Who meets whom: the age matrices R^A, their DAP and NDAP scalings, and the mixing R^C."""

import csv
from typing import Annotated, Any, Literal, get_args

import numpy as np
from pydantic import Discriminator, Field, Tag

from seirweb import paths
from seirweb.studies.validation import Frozen

PERIODS = ("before", "lockdown", "reopened")
EVEN_EXPOSURE = (1.0,) * 11
# The contact matrix has no care homes, carers or hospitals, and so shields the old too well. These
# factors were chosen with CDC's serosurveys by age in view.
OLDER_EXPOSURE = (1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.22, 1.6, 2.2, 2.2, 2.2)

ScalingName = Literal[
    "alpha", "beta", "gamma", "eta", "epsilon", "zeta",
    "delta1", "delta2", "delta3", "xi1", "xi2", "xi3", "xi4",
]  # fmt: skip
MOST_FACTOR = 3
Factor = Annotated[float, Field(ge=0, le=MOST_FACTOR)]
Scaling = Annotated[
    Factor, Field(description="A factor on the cells that `layout` gives its name.")
]
Share = Annotated[float, Field(ge=0, le=1)]
ELEVEN = Field(min_length=11, max_length=11)
RateRow = Annotated[tuple[Annotated[float, Field(ge=0, le=1000)], ...], ELEVEN]
NameRow = Annotated[tuple[ScalingName, ...], ELEVEN]


class Scalings(Frozen):
    """Table 1's thirteen factors, each on one block of the pre-lockdown matrix."""

    alpha: Scaling
    beta: Scaling
    gamma: Scaling
    eta: Scaling
    epsilon: Scaling
    zeta: Scaling
    delta1: Scaling
    delta2: Scaling
    delta3: Scaling
    xi1: Scaling
    xi2: Scaling
    xi3: Scaling
    xi4: Scaling


class Profile(Frozen):
    """The contacts of one kind of group. `scale` multiplies all thirteen in both periods."""

    scale: Factor = Field(default=1.0, description="A factor on all contacts from the lockdown on.")
    lockdown: Scalings = Field(description="The factors during the lockdown.")
    reopened: Scalings = Field(description="The factors after the reopening.")


def _row(*values: float) -> Scalings:
    return Scalings(**dict(zip(get_args(ScalingName), values, strict=True)))


def _table(name: str) -> Any:
    with (paths.DATA / "contacts" / name).open(encoding="utf-8", newline="") as file:
        return [row[1:] for row in list(csv.reader(file))[1:]]


class Contacts(Frozen):
    dap: Profile = Field(
        default=Profile(
            lockdown=_row(0.5, 0.7, 0.55, 0.25, 0.25, 0.35, 0.3, 0.7, 0.7, 0.4, 0.65, 0.55, 0.6),
            reopened=_row(0.7, 0.8, 0.7, 0.3, 0.3, 0.4, 0.6, 0.85, 0.7, 0.85, 0.7, 0.65, 0.65),
        ),
        description="The contacts of disproportionately affected populations (Fleurantin et al., "
        "Table 1).",
    )
    ndap: Profile = Field(
        default=Profile(
            lockdown=_row(0.5, 0.7, 0.5, 0.2, 0.2, 0.3, 0.3, 0.6, 0.7, 0.4, 0.6, 0.5, 0.6),
            reopened=_row(0.7, 0.8, 0.7, 0.25, 0.25, 0.35, 0.6, 0.7, 0.75, 0.7, 0.7, 0.65, 0.65),
        ),
        description="The contacts of the other groups (the same table).",
    )
    base: Annotated[tuple[RateRow, ...], ELEVEN] = Field(
        default=_table("base.csv"),
        validate_default=True,
        description="The pre-lockdown matrix by age; by default that of the authors' US runs.",
    )
    layout: Annotated[tuple[NameRow, ...], ELEVEN] = Field(
        default=_table("layout.csv"),
        validate_default=True,
        description="Which scaling each cell takes. The default is our reading of the paper's "
        "figure.",
    )
    exposure: Annotated[tuple[Annotated[float, Field(gt=0, le=10)], ...], ELEVEN] = Field(
        default=EVEN_EXPOSURE, description="A factor on the chance of infection in each age band."
    )

    def matrices(self, *, dap: bool, flat: bool = False) -> np.ndarray:
        """R^A in each period, before normalisation: (3, 11, 11). `flat` ones are all ones."""
        profile = self.dap if dap else self.ndap
        if flat:
            return np.multiply.outer([1, profile.scale, profile.scale], np.ones((11, 11)))
        factors = [
            profile.scale * np.array([[getattr(row, name) for name in r] for r in self.layout])
            for row in (profile.lockdown, profile.reopened)
        ]
        base = np.array(self.exposure)[:, None] * self.base
        return base * np.array([np.ones((11, 11)), *factors])


def _shape(value: Any) -> str:
    return "<matrix>" if isinstance(value, list | tuple) else "<level>"


LevelOrMatrix = Annotated[
    Annotated[Share, Tag("<level>")] | Annotated[tuple[tuple[Share, ...], ...], Tag("<matrix>")],
    Discriminator(_shape),
]


class Mixing(Frozen):
    """R^C: one off-diagonal level, or a matrix whose row is the group being infected."""

    # Fleurantin et al., section 4.2.2.
    before: LevelOrMatrix = Field(default=1e-3, description="Mixing before the lockdown.")
    lockdown: LevelOrMatrix = Field(default=1e-4, description="Mixing during the lockdown.")
    reopened: LevelOrMatrix = Field(default=5e-4, description="Mixing after the reopening.")
    at_random: Share = Field(
        default=0.0,
        description="The share of contacts made at random in the whole region. Unlike the levels,"
        " it takes the place of contacts within a group.",
    )

    def matrices(self, sizes: np.ndarray) -> np.ndarray:
        """R^C in each period, (3, G, G), for groups of these sizes."""
        same = np.eye(len(sizes), dtype=bool)
        given = np.array([np.where(same, 1.0, getattr(self, period)) for period in PERIODS])
        return (1 - self.at_random) * given + self.at_random * (sizes / sizes.sum())[:, None]
