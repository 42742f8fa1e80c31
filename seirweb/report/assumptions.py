"""A scenario's settings in words, and what differs between scenarios."""

import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from seirweb.errors import InputError
from seirweb.report.blocks import Cell, Rows
from seirweb.report.numbers import listed, plain_cells, plural
from seirweb.report.view import Lever, other_settings, view_named
from seirweb.studies.base import BaseScenario
from seirweb.studies.edits import value_at

_EVERY_STUDY = other_settings({"synthetic": "Synthetic data"})
_EMPTY: tuple[Any, ...] = (None, [])
_LONGEST_SHOWN = 60
_LONGEST_LIST = 200
_MOST_POSITIONS = 3


@dataclass(frozen=True)
class Assumption:
    topic: str
    label: str
    value: str
    source: str


class _Setting(NamedTuple):
    topic: str
    lever: Lever
    value: Any
    briefed: bool


def assumptions(scenario: BaseScenario) -> list[Assumption]:
    """The settings that a briefing lists. The levers of one row make one assumption."""
    briefed = [each for each in _settings(scenario) if each.briefed and each.value not in _EMPTY]
    found = []
    for (topic, label), row in groupby(briefed, lambda s: (s.topic, s.lever.row or s.lever.label)):
        values = []
        for _, lever, value, _ in row:
            text = shown(lever, value)
            values.append(f"{lever.label} {text}" if lever.row else text)
        found.append(Assumption(topic, label, ", ".join(values), lever.source))
    return found


def shown(lever: Lever, value: Any) -> str:
    """A lever's value in words."""
    if lever.kind in ("choice", "switch") and value in lever.choices:
        return lever.choices[value]
    if value in (*_EMPTY, ""):
        return lever.blank or "none"
    if lever.kind == "grid":
        return "; ".join(", ".join(_text(row[key]) for key in lever.choices) for row in value)
    if lever.kind == "ticks":
        return ", ".join(lever.choices.get(item, item) for item in value)
    return f"{100 * value:.6g}%" if lever.kind == "percent" else _text(value)


def differences(scenarios: Sequence[BaseScenario], names: Sequence[str]) -> Rows:
    """A table of the settings that differ, with a column for each scenario."""
    headings: dict[tuple[str, str], Cell] = {}
    columns: list[dict[tuple[str, str], tuple[Any, str]]] = []
    for scenario in scenarios:
        columns.append({})
        for topic, lever, value, _ in _settings(scenario):
            # A group is matched by its name, which is in the label, wherever it is in the list.
            key = lever.full_label, re.sub(r"\.\d+", "", lever.path)
            headings.setdefault(key, (lever.full_label, topic))
            columns[-1][key] = value, shown(lever, value)
    rows = [plain_cells("Assumption", *names)]
    for key, heading in headings.items():
        values, texts = zip(*(column.get(key, (None, "none")) for column in columns), strict=True)
        if len(set(texts)) > 1:
            rows.append([heading, *plain_cells(*_abridged(values, texts))])
    return rows


def change_in_words(before: BaseScenario, after: BaseScenario) -> str:
    """A few words that tell a changed scenario from the one it came from."""
    if own := view_named(after.study).change_from(before, after):
        return own
    changed = differences([before, after], ["", ""])[1:]
    return first_changes([f"{label} {value}" for (label, _), _, (value, _) in changed])


def first_changes(phrases: Sequence[str]) -> str:
    """As many changes as a headline has room for, and a count of the rest."""
    lengths = np.cumsum([len(phrase) for phrase in phrases])
    named = max(int((lengths <= _LONGEST_LIST).sum()), 1)
    rest = [plural(len(phrases) - named, "other change")] if len(phrases) > named else []
    return listed([*phrases[:named], *rest])


def _settings(scenario: BaseScenario) -> Iterator[_Setting]:
    """Every declared setting. A path that is declared twice goes by its first declaration."""
    view = view_named(scenario.study)
    values, seen = view.opened.values_of(scenario), set()
    for group in (*view.levers(scenario), _EVERY_STUDY):
        for part in (group, *group.folds):
            for lever in (*part.levers, *part.fixed):
                if lever.path not in seen:
                    seen.add(lever.path)
                    value = _value_or_none(values, lever.path)
                    yield _Setting(group.title, lever, value, group.briefed and part.briefed)


def _value_or_none(values: dict[str, Any], path: str) -> Any:
    try:
        return value_at(values, path)
    except InputError:  # It is a part of something that this scenario leaves out.
        return None


def _abridged(values: Sequence[Any], texts: Sequence[str]) -> list[str]:
    """Each scenario's text for one setting or, if that is too long to read, how it differs."""
    if max(map(len, texts)) > _LONGEST_SHOWN and (positions := _differing_positions(values)):
        return positions
    verdicts = ["too long to print"]
    verdicts += ["the same" if text == texts[0] else "differs" for text in texts[1:]]
    return [
        text if len(text) <= _LONGEST_SHOWN else verdict
        for text, verdict in zip(texts, verdicts, strict=True)
    ]


def _differing_positions(values: Sequence[Any]) -> list[str]:
    """Each value's numbers where they differ. Empty unless all are lists or matrices of a size."""
    try:
        table = np.array(values)  # (scenarios, positions) or (scenarios, rows, columns)
    except ValueError:
        return []
    if table.dtype.kind not in "if" or table.ndim not in (2, 3):
        return []
    places = np.argwhere((table != table[0]).any(axis=0))
    first, others = places[:_MOST_POSITIONS], places[_MOST_POSITIONS:]
    name = "position {}" if table.ndim == 2 else "row {}, column {}"
    more = f"; {len(others):,} more" if len(others) else ""
    return [
        "; ".join(f"{name.format(*at + 1)}: {_text(own.item(*at))}" for at in first) + more
        for own in table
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
