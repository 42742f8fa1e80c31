"""A scenario's settings in words, and what differs between scenarios."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from string import ascii_uppercase
from typing import Any

from seirweb.report.blocks import Rows
from seirweb.report.numbers import plain_cells
from seirweb.report.view import Lever, view_named
from seirweb.studies.base import BaseScenario
from seirweb.studies.edits import value_at

_LABELS = ("format", "study", "name", "notes", "region")
_LONGEST_SHOWN = 60


@dataclass(frozen=True)
class Assumption:
    topic: str
    label: str
    value: str
    source: str


def assumptions(scenario: BaseScenario) -> list[Assumption]:
    content = scenario.model_dump(mode="json")
    return [
        Assumption(group.title, lever.label, shown(lever, value), lever.source)
        for group in view_named(scenario.study).levers(scenario)
        for lever in group.levers
        if (value := value_at(content, lever.path)) is not None
    ]


def shown(lever: Lever, value: Any) -> str:
    if lever.kind == "grid":
        return "; ".join(", ".join(_text(row[key]) for key in lever.choices) for row in value)
    if lever.kind == "choice" and not isinstance(value, list):
        return lever.choices.get(value, _text(value))
    return f"{100 * value:.6g}%" if lever.kind == "percent" and value is not None else _text(value)


def differences(scenarios: Sequence[BaseScenario], names: Sequence[str]) -> Rows:
    """Just the settings that differ. Those that no lever shows go by their path."""
    listed = [{(a.topic, a.label): a.value for a in assumptions(each)} for each in scenarios]
    unlisted = [_unlisted(scenario) for scenario in scenarios]
    rows = [plain_cells("Assumption", *names)]
    for topic, label in dict.fromkeys(key for found in listed for key in found):
        values = [found.get((topic, label), "none") for found in listed]
        if len(set(values)) > 1:
            rows.append([(label, topic), *plain_cells(*_abridged(values))])
    for path in dict.fromkeys(key for found in unlisted for key in found):
        values = [found.get(path, "none") for found in unlisted]
        if len(set(values)) > 1:
            rows.append([(path, "Other settings"), *plain_cells(*_abridged(values))])
    return rows


def change_in_words(before: BaseScenario, after: BaseScenario) -> str:
    """A few words that tell a changed scenario from the one it came from."""
    changed = differences([before, after], ["", ""])[1:]
    if not changed:
        return ""
    if len(changed) == 1:
        [[(label, _), _, (value, _)]] = changed
        return f"{label} {value}"
    first, *others = dict.fromkeys(topic for (_, topic), *_ in changed)
    return f"{first}{' and more' * bool(others)} changed"


def _unlisted(scenario: BaseScenario) -> dict[str, str]:
    """What the levers leave out, gathered under each top-level key."""
    levers = view_named(scenario.study).levers(scenario)
    paths = {lever.path for group in levers for lever in group.levers}
    content = scenario.model_dump(mode="json", exclude={*_LABELS, "what_if"})
    rest = {key: list(_leaves(value, key, paths)) for key, value in content.items()}
    return {key: _text(left[0] if len(left) == 1 else left) for key, left in rest.items() if left}


def _leaves(node: Any, path: str, skipped: set[str]) -> Iterator[Any]:
    if path in skipped:
        return
    if isinstance(node, dict | list) and any(other.startswith(f"{path}.") for other in skipped):
        for key, child in node.items() if isinstance(node, dict) else enumerate(node):
            yield from _leaves(child, f"{path}.{key}", skipped)
    else:
        yield node


def _abridged(values: list[str]) -> list[str]:
    """Values too long to read are only told apart."""
    distinct = list(dict.fromkeys(values))
    return [
        value if len(value) <= _LONGEST_SHOWN else f"set {ascii_uppercase[distinct.index(value)]}"
        for value in values
    ]


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return f"{value:,.0f}" if abs(value) >= 1e4 else f"{value:.6g}"
    if isinstance(value, list):
        return ", ".join(f"[{_text(v)}]" if isinstance(v, list) else _text(v) for v in value)
    if isinstance(value, dict):
        return json.dumps(value, sort_keys=True)
    return "none" if value is None else str(value)
