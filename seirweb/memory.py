"""One cache of results for the whole process, bounded by their bytes."""

import threading
from collections.abc import Callable, Hashable
from dataclasses import is_dataclass
from functools import wraps
from typing import Any, TypeVar, cast

import numpy as np
from cachetools import LRUCache, cached

MOST_BYTES = 400_000_000
# For what is not an array, such as a scenario, and for the tables that are made later on request.
_LEAST_BYTES, _GROWTH = 1_000_000, 2

F = TypeVar("F", bound=Callable[..., Any])


def weight(value: Any) -> int:
    """About how many bytes keeping `value` costs."""
    return _LEAST_BYTES + _GROWTH * _array_bytes(value, set())


def _array_bytes(value: Any, seen: set[int]) -> int:
    while isinstance(value, np.ndarray) and isinstance(value.base, np.ndarray):
        value = value.base  # A view keeps the whole array alive.
    if id(value) in seen:
        return 0
    seen.add(id(value))
    if isinstance(value, np.ndarray):
        return value.nbytes
    parts = vars(value) if is_dataclass(value) else value
    if isinstance(parts, dict):
        parts = list(parts.values())
    return sum(_array_bytes(part, seen) for part in parts) if isinstance(parts, list | tuple) else 0


# Each entry holds its arguments too, since the key keeps them alive. One that alone is over the
# bound still gets in, by emptying the cache: a page would otherwise compute it for every request.
_KEPT: LRUCache[Hashable, Any] = LRUCache(MOST_BYTES, lambda entry: min(weight(entry), MOST_BYTES))
_TURN = threading.Condition()


def remembered(function: F) -> F:
    """Cache by the positional arguments. Threads that ask for the same thing wait for the first."""

    @cached(_KEPT, key=lambda *given: (function, *given), condition=_TURN)
    def entry(*given: Any) -> tuple[Any, Any]:
        return given, function(*given)

    return cast(F, wraps(function)(lambda *given: entry(*given)[1]))
