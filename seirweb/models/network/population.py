"""A county's residents, and the places that they share."""

from dataclasses import dataclass

import numpy as np

NOWHERE = -1
OLDEST = 120


@dataclass(frozen=True, eq=False)
class Population:
    """One entry a person. Places are numbered from 0 within their kind, or are NOWHERE."""

    names: tuple[str, ...]  # of the groups
    group: np.ndarray  # uint8
    age: np.ndarray  # uint8, up to OLDEST
    household: np.ndarray  # int32, as are the next three
    quarters: np.ndarray
    school: np.ndarray
    workplace: np.ndarray
    in_dormitory: np.ndarray  # bool

    @property
    def size(self) -> int:
        return len(self.age)

    def by_group(self, among: np.ndarray | slice = slice(None)) -> np.ndarray:
        return np.bincount(self.group[among], minlength=len(self.names))
