"""Read and change a scenario by path, such as `mixing.lockdown` or `groups.Black.cfr`."""

import difflib
from collections.abc import Mapping
from typing import Any

from pydantic import BaseModel

from seirweb.studies.validation import Model, fault, validate

Changes = dict[str, Any]  # values by path, which apply in order


def edited(scenario: Model, changes: Mapping[str, Any]) -> Model:
    """A validated copy with the values at these paths replaced."""
    content = scenario.model_dump(mode="json")
    write_changes(content, changes)
    return validate(type(scenario), content)


def write_changes(content: dict[str, Any], changes: Mapping[str, Any]) -> None:
    """Replace values in a scenario dumped as JSON, without validating them."""
    for path, value in changes.items():
        parent, key = _locate(content, path)
        parent[key] = value.model_dump(mode="json") if isinstance(value, BaseModel) else value


def is_within(path: str, branch: str) -> bool:
    """Whether `path` is `branch` or leads to a part of it."""
    return f"{path}.".startswith(f"{branch}.")


def value_at(content: dict[str, Any], path: str) -> Any:
    """The value at `path` in a scenario dumped as JSON."""
    parent, key = _locate(content, path)
    return parent[key]


def _locate(content: dict[str, Any], path: str) -> tuple[Any, Any]:
    *branches, leaf = path.split(".")
    node: Any = content
    for part in branches:
        node = node[_key(node, part, path)]
    return node, _key(node, leaf, path)


def _key(node: Any, part: str, path: str) -> Any:
    """A list's item goes by its position, or by its name if it is a group."""
    options: dict[str, Any] = {}
    if isinstance(node, dict):
        options = {key: key for key in node}
    elif isinstance(node, list):
        named = [item.get("name") if isinstance(item, dict) else None for item in node]
        options = {name: index for index, name in enumerate(named) if isinstance(name, str)}
        if part.isdecimal() and int(part) < len(node):
            return int(part)
    if part in options:
        return options[part]
    close = difflib.get_close_matches(part, options, n=1)
    if close:
        raise fault(path, f"There is no {part!r} here. Did you mean {close[0]!r}?")
    choices = f"Choose from {', '.join(options)}." if options else "Check the path."
    raise fault(path, f"There is no {part!r} here. {choices}")
