"""The paper's Table 1, which is fixed, and its Table 2, which calibration varies."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from seirweb.models.network.disease import Course, outcomes_by_age
from seirweb.studies.validation import Frozen, fault

Share = Annotated[float, Field(ge=0, le=1)]
Days = Annotated[float, Field(ge=1, le=30)]


class Disease(Frozen):
    r0: Annotated[float, Field(gt=0, le=6)] = 2.0
    # What R0 is the reproduction number of: one contact of weight 1, or the average resident.
    r0_of: Literal["contact", "resident"] = "contact"
    # The paper does not say how R0 becomes a daily risk, so ours may be off by a factor.
    hazard_scale: Annotated[float, Field(ge=0.05, le=3)] = 1.0
    incubation: Days = 5.0
    infectious: Days = 7.0
    to_care: Days = 2.5
    to_death: Annotated[float, Field(ge=1, le=60)] = 18.5
    hospital_stay: Days = 11.0
    asymptomatic: Annotated[float, Field(ge=0, le=0.95)] = 0.18
    seeks_care: Share = 0.5
    initial_latent: Annotated[float, Field(gt=0, le=0.1)] = 1e-4
    initial_infectious: Annotated[float, Field(ge=0, le=0.1)] = 1e-5

    @model_validator(mode="after")
    def _care_comes_in_time(self) -> Self:
        if self.to_care + 1 > self.infectious:
            raise fault("to_care", "Enter at least a day less than the infectious period.")
        return self


class Parameters(Frozen):
    """The defaults are the paper's best fit, P0. The five weights are in the order of LAYERS."""

    household: Annotated[float, Field(ge=0, le=2)] = 1.16
    quarters: Annotated[float, Field(ge=0, le=2)] = 1.13
    school: Annotated[float, Field(ge=0, le=0.5)] = 0.190
    work: Annotated[float, Field(ge=0, le=0.5)] = 0.064
    casual: Annotated[float, Field(ge=0, le=0.2)] = 0.042
    essential_share: Share = 0.084
    care_infectivity: Share = 0.843
    severe_infectivity: Share = 0.601
    death_factor: Annotated[float, Field(ge=0, le=10)] = 1.77
    hospital_factor: Annotated[float, Field(gt=0, le=3)] = 0.786
    shutdown_casual: Share = 0.084
    to_hospital: Days = 6.12

    @property
    def values(self) -> np.ndarray:
        return np.array(list(self.model_dump().values()))

    @classmethod
    def of(cls, values: np.ndarray) -> "Parameters":
        """Parameters from `values` (12,), unchecked: a sample may lie outside a user's limits."""
        return cls.model_construct(**dict(zip(NAMES, values.tolist(), strict=True)))


NAMES = tuple(Parameters.model_fields)
LOW = np.array([0.8, 0.8, 0.05, 0.05, 0.01, 0.01, 0.5, 0.5, 1, 0.5, 0.01, 5.5])
HIGH = np.array([1.2, 1.2, 0.2, 0.2, 0.05, 0.1, 1, 1, 2, 1, 0.5, 22])
_SHARES = np.isin(
    NAMES, ("essential_share", "care_infectivity", "severe_infectivity", "shutdown_casual")
)


def around(centre: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The box P0(1 ± 0.1), but with no share above 1."""
    return 0.9 * centre, np.where(_SHARES, np.minimum(1.1 * centre, 1), 1.1 * centre)


def course_of(disease: Disease, parameters: Parameters) -> Course:
    to_hospital = max(parameters.to_hospital, 1.0)
    return Course(
        disease.incubation,
        disease.infectious,
        disease.to_care,
        disease.infectious - disease.to_care,
        to_hospital,
        disease.hospital_stay,
        max(disease.to_death - to_hospital, 1.0),
        disease.asymptomatic,
        disease.seeks_care,
        parameters.care_infectivity,
        parameters.severe_infectivity,
        *outcomes_by_age(disease.asymptomatic, parameters.hospital_factor, parameters.death_factor),
    )


def hazards_of(disease: Disease, parameters: Parameters, mean_degrees: np.ndarray) -> np.ndarray:
    """Each layer's daily hazard per contact: its weight times R0 over the infectious period."""
    weights = parameters.values[: len(mean_degrees)]
    hazards = weights * disease.r0 / disease.infectious
    if disease.r0_of == "resident":
        # The floor bounds a run's work where there are hardly any contacts to share R0 among.
        hazards /= max((1 - disease.asymptomatic) * weights @ mean_degrees, 1.0)
    return hazards * disease.hazard_scale
