"""Send a browser only those properties of a redrawn part that it does not have yet."""

import hashlib
import operator
import pickle
from collections.abc import Iterator, Sequence
from functools import reduce
from typing import Any

from dash import Patch, no_update
from dash.development.base_component import Component

Marks = list[str]  # a digest of a part's shape, and then one of each of its values
_Path = tuple[str | int, ...]


def marks_of(parts: Sequence[Any]) -> list[Marks]:
    return [_marks(dict(_values(part, ()))) for part in parts]


def updates(parts: Sequence[Any], sent: list[Marks] | None) -> tuple[list[Any], list[Marks]]:
    """What turns the parts marked `sent` into these, and their own marks.

    A callback must output both together: Dash then applies both or, if it is overtaken, neither.
    """
    found = [_update(*pair) for pair in zip(parts, sent or [[]] * len(parts), strict=True)]
    return [update for update, _ in found], [marks for _, marks in found]


def _update(part: Any, before: Marks) -> tuple[Any, Marks]:
    values = dict(_values(part, ()))
    marks = _marks(values)
    if marks == before:
        return no_update, marks
    if marks[:1] != before[:1] or () in values:
        return part, marks
    patch = Patch()
    for ((*way, last), value), new, old in zip(values.items(), marks[1:], before[1:], strict=True):
        if new != old:
            reduce(operator.getitem, way, patch)[last] = value
    return patch, marks


def _values(node: Any, path: _Path) -> Iterator[tuple[_Path, Any]]:
    """Each property in a tree of components, by its path in their JSON."""
    if isinstance(node, Component):
        yield (*path, "type"), node._type
        for name, value in node.to_plotly_json()["props"].items():
            yield from _values(value, (*path, "props", name))
    elif isinstance(node, list) and any(isinstance(item, Component) for item in node):
        for index, item in enumerate(node):
            yield from _values(item, (*path, index))
    else:
        yield path, node


def _marks(values: dict[_Path, Any]) -> Marks:
    shape = [(*path, value) if path[-1:] == ("type",) else path for path, value in values.items()]
    return [_digest(repr(shape).encode()), *(_digest(_bytes(v)) for v in values.values())]


def _bytes(value: Any) -> bytes:
    """Pickling is only the quickest way to them. Nothing is ever unpickled."""
    return value.encode(errors="replace") if isinstance(value, str) else pickle.dumps(value)


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:12]
