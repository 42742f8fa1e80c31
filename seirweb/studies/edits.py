"""Read and change a scenario by path, such as `mixing.lockdown` or `groups.Black.cfr`."""

import difflib
from collections.abc import Mapping, Sequence
from typing import Any

from pydantic import BaseModel

from seirweb.studies.validation import Model, fault, validate

Changes = dict[str, Any]  # values by path, which apply in order


def edited(scenario: Model, changes: Mapping[str, Any]) -> Model:
    """A validated copy with the values at these paths replaced.

    A setting left at a default that depends on others follows them to its new default.
    """
    untouched = [
        path
        for path in scenario.large_parts()
        if not any(is_within(path, other) or is_within(other, path) for other in changes)
    ]
    content = _dumped(scenario, untouched)
    at_defaults = [_steps(content, path)[-1] for path in scenario.paths_at_defaults()]
    touched = write_changes(content, changes)
    for parent, key in at_defaults:
        if (id(parent), key) not in touched:
            del parent[key]
    return validate(type(scenario), content)


def _dumped(model: BaseModel, whole: Sequence[str]) -> dict[str, Any]:
    """The model as JSON, but for the parts at the paths in `whole`, which stay as they are."""
    heads = {head: rest for head, _, rest in (path.partition(".") for path in whole)}
    return model.model_dump(mode="json", exclude=set(heads)) | {
        head: _dumped(getattr(model, head), [rest]) if rest else getattr(model, head)
        for head, rest in heads.items()
    }


def write_changes(content: dict[str, Any], changes: Mapping[str, Any]) -> set[tuple[int, Any]]:
    """Replace values in a scenario dumped as JSON, without validating them.

    The result has the identity of each container on the way, with the key that was followed.
    """
    touched = set()
    for path, value in changes.items():
        *_, (parent, key) = steps = _steps(content, path)
        parent[key] = value.model_dump(mode="json") if isinstance(value, BaseModel) else value
        touched |= {(id(node), step) for node, step in steps}
    return touched


def is_within(path: str, branch: str) -> bool:
    """Whether `path` is `branch` or leads to a part of it."""
    return f"{path}.".startswith(f"{branch}.")


def value_at(content: dict[str, Any], path: str) -> Any:
    """The value at `path` in a scenario dumped as JSON."""
    parent, key = _steps(content, path)[-1]
    return parent[key]


def _steps(content: dict[str, Any], path: str) -> list[tuple[Any, Any]]:
    """Each container along the path, with the key that leads on from it."""
    node, steps = content, []
    for part in path.split("."):
        key = _key(node, part, path)
        steps.append((node, key))
        node = node[key]
    return steps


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
