"""Read and change a scenario by path, such as `mixing.lockdown` or `groups.Black.cfr`."""

import difflib
import json
from collections.abc import Mapping
from typing import Any

from pydantic import BaseModel

from seirweb.errors import InputError
from seirweb.sources import text
from seirweb.studies.multipop.scenario import Scenario, WhatIf
from seirweb.studies.validation import fault, validate


def edited(scenario: Scenario, changes: Mapping[str, Any]) -> Scenario:
    """A validated copy with the values at these paths replaced."""
    content = scenario.model_dump(mode="json")
    for path, value in changes.items():
        parent, key = _locate(content, path)
        parent[key] = value.model_dump(mode="json") if isinstance(value, BaseModel) else value
    return validate(Scenario, content)


def value_at(content: dict[str, Any], path: str) -> Any:
    """The value at `path` in a scenario dumped as JSON."""
    parent, key = _locate(content, path)
    return parent[key]


def as_what_if(scenario: Scenario) -> Scenario:
    """The scenario as a what-if on itself, ready for changes; a what-if keeps its baseline."""
    if scenario.what_if:
        return scenario
    return scenario.model_copy(update={"what_if": WhatIf(baseline=scenario)})


def parse_scenario(content: bytes, name: str) -> Scenario:
    """A scenario file's content. `name` is the file's, for messages."""
    try:
        data = json.loads(text.decode(content, name, keeps_words=True))
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(
            f"{name} is not a scenario file: {error}. Start from a run's scenario.json."
        ) from error
    if not isinstance(data, dict):
        raise InputError(f"{name} is not a scenario file. Start from a run's scenario.json.")
    if isinstance(data.get("format"), int) and data["format"] > 1:
        raise InputError(f"{name} is in format {data['format']}. Upgrade seirweb to open it.")
    try:
        return validate(Scenario, data)
    except InputError as error:
        raise InputError(f"{name}: {error}", error.fields) from None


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
        options = {item["name"]: i for i, item in enumerate(node) if isinstance(item, dict)}
        if part.isdecimal() and int(part) < len(node):
            return int(part)
    if part in options:
        return options[part]
    close = difflib.get_close_matches(part, options, n=1)
    if close:
        raise fault(path, f"There is no {part!r} here. Did you mean {close[0]!r}?")
    choices = f"Choose from {', '.join(options)}." if options else "Check the path."
    raise fault(path, f"There is no {part!r} here. {choices}")
