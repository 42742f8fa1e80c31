"""Caches for the whole process. That of results is bounded by their bytes."""

import threading
from collections.abc import Callable, Hashable
from dataclasses import is_dataclass
from functools import wraps
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np
from cachetools import LRUCache, cached

MOST_BYTES = 300_000_000  # of arrays
_MOST_ENTRIES = 100  # which bounds the rest, such as scenarios

_PLAIN = (float, int, str, type(None))

F = TypeVar("F", bound=Callable[..., Any])


class _Entry(NamedTuple):
    value: Any
    arrays: dict[int, int]  # bytes by identity, in the value and in the arguments of its key


class _Results(LRUCache):
    """What-ifs share their baseline's arrays, so each array counts once."""

    def __init__(self) -> None:
        super().__init__(_MOST_ENTRIES)
        self._arrays: dict[Hashable, dict[int, int]] = {}  # Reading an entry would renew it.

    def __setitem__(self, key: Hashable, entry: _Entry) -> None:
        super().__setitem__(key, entry)
        self._arrays = {kept: self._arrays.get(kept, entry.arrays) for kept in self}
        # The newest stays whatever its size, or a page would compute it for every request.
        while len(self) > 1 and self._bytes() > MOST_BYTES:
            del self._arrays[self.popitem()[0]]

    def _bytes(self) -> int:
        return sum({at: n for each in self._arrays.values() for at, n in each.items()}.values())


_KEPT, _TURN = _Results(), threading.Condition()


def remembered(function: F) -> F:
    """Cache by the positional arguments. Threads that ask for the same thing wait for the first."""

    @cached(_KEPT, key=lambda *given: (function, *given), condition=_TURN)
    def entry(*given: Any) -> _Entry:
        value = function(*given)
        sizes: dict[int, int] = {}
        _measure((given, value), sizes)
        return _Entry(value, {at: size for at, size in sizes.items() if size})

    return cast(F, wraps(function)(lambda *given: entry(*given).value))


def by_identity(function: F) -> F:
    """Cache a function of one frozen object that cannot be hashed, such as a scenario."""

    @cached(LRUCache(16), key=id, lock=threading.Lock())
    def entry(given: Any) -> tuple[Any, Any]:
        return given, function(given)  # While it is kept, no other object can have its id.

    return cast(F, wraps(function)(lambda given: entry(given)[1]))


def _measure(value: Any, sizes: dict[int, int]) -> None:
    while isinstance(value, np.ndarray) and isinstance(value.base, np.ndarray):
        value = value.base  # A view keeps the whole array alive.
    if id(value) in sizes:
        return
    sizes[id(value)] = value.nbytes if isinstance(value, np.ndarray) else 0
    parts = vars(value) if is_dataclass(value) else value
    if isinstance(parts, dict | list | tuple):
        for part in list(parts.values() if isinstance(parts, dict) else parts):
            if not isinstance(part, _PLAIN):
                _measure(part, sizes)
