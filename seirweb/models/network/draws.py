"""Random numbers by address rather than in sequence (the SplitMix64 generator).

A person's draws are the same whenever they are infected and whatever else has happened, which is
what lets two scenarios share their luck. They also never change with NumPy's version.
"""

import numpy as np
from numba import njit

from seirweb.models.compiling import CACHE

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


@njit(nogil=True, cache=CACHE)
def branch(key: np.uint64, index: int) -> np.uint64:
    """The key of an independent stream under `key`."""
    bits = np.uint64(key) + (np.uint64(index) + np.uint64(1)) * _GOLDEN
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@njit(nogil=True, cache=CACHE)
def uniform(key: np.uint64, index: int) -> float:
    """Draw number `index` of the stream `key`, strictly between 0 and 1."""
    return (np.int64(branch(key, index) >> np.uint64(12)) + 0.5) * 2.0**-52


@njit(nogil=True, cache=CACHE)
def uniforms(seed: int, stream: int, indices: np.ndarray) -> np.ndarray:
    key = branch(branch(np.uint64(0), seed), stream)
    values = np.empty(len(indices))
    for position, index in enumerate(indices):
        values[position] = uniform(key, index)
    return values
