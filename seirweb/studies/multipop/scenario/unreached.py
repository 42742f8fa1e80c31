"""The share of exposure that a what-if's changes do not reach. docs/method.md has the reasons."""

from typing import Any, Self

import numpy as np
from pydantic import Field, model_validator

from seirweb.studies.multipop.scenario.contacts import Share
from seirweb.studies.validation import Frozen, fault

_GOLDEN_STEP = (5**0.5 - 1) / 2


class Unreached(Frozen):
    """A range that each member draws from. One number stands for both ends, and 0 is sealed."""

    least: Share = Field(default=0.0, description="The lower end of the range.")
    most: Share = Field(default=0.0, description="The upper end of the range.")
    log_scale: bool = Field(
        default=False,
        description="Whether to draw evenly on a log scale. A range from 0 is always drawn evenly.",
    )

    @model_validator(mode="before")
    @classmethod
    def _from_its_ends(cls, given: Any) -> Any:
        ends = [given] if isinstance(given, int | float) else given
        if isinstance(ends, list | tuple) and len(ends) in (1, 2):
            return {"least": ends[0], "most": ends[-1]}
        if not isinstance(given, dict | cls):
            raise ValueError("Give one share, as 0.3, or the two ends of a range, as [0.1, 0.5].")
        return given

    @model_validator(mode="after")
    def _is_in_order(self) -> Self:
        if self.least > self.most:
            raise fault(
                "least", "The range starts above its end. Lower its start, or raise its end."
            )
        return self

    def draws(self, members: int) -> np.ndarray:
        """Each member's share. The first few cover the range, whatever number follow."""
        along = (0.5 + _GOLDEN_STEP * np.arange(members)) % 1
        if self.log_scale and self.least:
            return self.least * (self.most / self.least) ** along
        return self.least + (self.most - self.least) * along


SEALED = Unreached()
# Assumptions, chosen with the two references of docs/validation.md in view.
IN_A_FIRST_WAVE = Unreached(least=0.05, most=0.2, log_scale=True)
IN_A_SEASON = Unreached(least=0.15, most=0.5)
