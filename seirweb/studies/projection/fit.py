"""The calibrated members: all that a projection needs, and none of the reported series."""

from dataclasses import dataclass, fields
from typing import Annotated

import numpy as np

from seirweb.models.projection import kernel
from seirweb.studies import arrays
from seirweb.studies.projection.scenario import Scenario

FILE = "members.npz"
VARIABLES = ("infections", "cases", "deaths")


@dataclass(frozen=True, eq=False)
class Fit:
    """Axes: V variables, W fitted weeks, G groups, M members, C compartments, 2 measures."""

    history: Annotated[np.ndarray, "VWGM"]  # expected in each week
    before: Annotated[np.ndarray, "VGM"]  # in all, before the first week
    # At the cut-off:
    state: Annotated[np.ndarray, "MGC"]
    mobility: Annotated[np.ndarray, "GG"]  # the level, from 0 to 1
    transmission: Annotated[np.ndarray, "M"]  # per contact, without season, swings and caution
    swing: Annotated[np.ndarray, "M"]  # logs of factors that fade
    group_swing: Annotated[np.ndarray, "GM"]
    reporting: Annotated[np.ndarray, "GM"]
    fatality: Annotated[np.ndarray, "GM"]
    caution: Annotated[np.ndarray, "M"]  # these three are as in `solver.Caution`
    usual: Annotated[np.ndarray, "M"]
    recent: Annotated[np.ndarray, "M"]
    # Over the fitted weeks:
    season: Annotated[np.ndarray, "M"]  # the amplitude of the log of transmission
    compliance: Annotated[np.ndarray, "GM"]  # at their start
    compliance_days: Annotated[np.ndarray, "M"]
    mean_reporting: Annotated[np.ndarray, "GM"]
    noise: Annotated[np.ndarray, "2G"]  # a week's relative error beyond Poisson's
    hidden: Annotated[np.ndarray, "G"]  # the share of the deaths that stand for suppressed counts
    error: Annotated[np.ndarray, "2"]  # sum |mean - reported| / sum reported

    def __post_init__(self) -> None:
        # Rounded as the file rounds them, so that a saved run opens with the same numbers.
        for name, array in vars(self).items():
            object.__setattr__(self, name, np.asarray(array, np.float32).astype(np.float64))

    @property
    def size(self) -> int:
        return len(self.state)

    def to_bytes(self) -> bytes:
        return arrays.to_bytes({name: a.astype(np.float32) for name, a in vars(self).items()})

    @classmethod
    def from_bytes(cls, content: bytes, scenario: Scenario) -> "Fit":
        required = [part.name for part in fields(cls) if part.name != "season"]
        found = arrays.from_bytes(content, FILE, required, ["season"])
        fit = cls(**{"season": np.zeros_like(found["caution"])} | found)  # Revision 1 has none.
        sizes = {"V": len(VARIABLES), "C": kernel.SIZE, "2": 2, "G": len(scenario.groups)}
        sizes |= {"W": len(scenario.fitted_weeks), "M": scenario.calibration.trajectories}
        for name, kind in cls.__annotations__.items():
            array, shape = getattr(fit, name), [sizes[axis] for axis in kind.__metadata__[0]]
            if list(array.shape) != shape or not np.isfinite(array).all():
                raise arrays.damaged(FILE)
        return fit
