"""Named arrays as the rows of one matrix (parameters × members), which is what ESMDA updates."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Blocks:
    shapes: Mapping[str, tuple[int, ...]]  # of each array in turn, without its last axis, members

    @property
    def rows(self) -> int:
        return sum(map(math.prod, self.shapes.values()))

    def split(self, matrix: np.ndarray) -> dict[str, np.ndarray]:
        """Each block of `matrix` in its own shape, with the members last."""
        ends = np.cumsum([math.prod(shape) for shape in self.shapes.values()])
        parts = zip(self.shapes.items(), np.split(matrix, ends[:-1]), strict=True)
        return {name: part.reshape(*shape, matrix.shape[1]) for (name, shape), part in parts}


def stacked(arrays: Mapping[str, np.ndarray]) -> tuple[Blocks, np.ndarray]:
    """The matrix of these arrays, whose last axis is the members, and the way back to them."""
    blocks = Blocks({name: array.shape[:-1] for name, array in arrays.items()})
    return blocks, np.vstack([array.reshape(-1, array.shape[-1]) for array in arrays.values()])
