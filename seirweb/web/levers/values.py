"""Between a scenario's values and what the controls on the page hold."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import mode
from typing import Any

from seirweb.errors import InputError
from seirweb.memory import remembered
from seirweb.report.view import Lever, LeverGroup, Upload, view_named
from seirweb.studies.edits import Changes, value_at
from seirweb.studies.opened import OpenedRun

# A row for each lever of kind "pairs" and each group. Its `path` and `label` are the lever's, and
# `g0`, `g1`... hold the cells that differ from the lever's level. `own` names its diagonal cell.
PairRows = list[dict[str, Any]]


@dataclass(frozen=True)
class Levers:
    """A study's declared levers, with a scenario's values and their defaults."""

    groups: Sequence[LeverGroup]
    values: dict[str, Any]
    defaults: dict[str, Any]

    @classmethod
    def of(cls, start: OpenedRun, changes: Changes) -> "Levers":
        """The levers of what a page has opened, after `changes`. Refuses impossible ones."""
        scenario, values = start.settings(changes)
        if scenario is start.scenario:
            return cls(_first_groups(start), values, start.defaults)
        return cls(view_named(scenario.study).levers(scenario), values, start.defaults)

    @cached_property
    def controls(self) -> dict[str, Lever]:
        """Each control by its path; a grid has one for each cell."""
        return {
            control.path: control
            for group in self.groups
            for lever in group.controls
            for control in (self.cells(lever) if lever.kind == "grid" else [lever])
        }

    def cells(self, grid: Lever) -> list[Lever]:
        found = []
        for index, record in enumerate(self.value(grid.path)):
            for field, title in grid.choices.items():
                path, label = f"{grid.path}.{index}.{field}", f"{title}, row {index + 1}"
                is_text = isinstance(record[field], str)
                found.append(Lever(path, label, grid.source, "text" if is_text else "number"))
        return found

    def upload(self, key: str) -> Upload[Any]:
        for upload in (upload for group in self.groups for upload in group.uploads):
            if upload.key == key:
                return upload
        raise InputError("That file has no place in this scenario. Reload the page.")

    def value(self, path: str) -> Any:
        return value_at(self.values, path)

    def default(self, path: str) -> Any:
        """A lever that the opened scenario lacks has no default but its value."""
        try:
            return value_at(self.defaults, path)
        except InputError:
            return self.value(path)

    def pair_rows(self) -> PairRows:
        rows = []
        for path, lever in self.controls.items():
            if lever.kind == "pairs":
                matrix = self.value(path)
                level = to_page(lever, matrix)
                for n, name in lever.choices.items():
                    cells = enumerate(matrix[n] if isinstance(matrix, list) else [])
                    row = {"path": path, "label": lever.label, "group": name, "own": f"g{n}"}
                    rows.append(row | {f"g{m}": x for m, x in cells if m != n and x != level})
        return rows

    def moved(self, held: Mapping[str, Any], pairs: PairRows) -> Changes:
        """The values that the controls hold, by path, where they are not the scenario's."""
        found = {}
        for path, on_page in held.items():
            lever, default = self.controls[path], self.default(path)
            if lever.kind == "pairs":
                rows = [row for row in pairs if row["path"] == path]
                found[path] = _with_pairs(from_page(lever, on_page), rows)
            elif on_page != to_page(lever, self.value(path)):
                # The page rounds what it shows, so a default is restored and not read back.
                is_reset = on_page == to_page(lever, default)
                found[path] = default if is_reset else from_page(lever, on_page)
        return {path: value for path, value in found.items() if value != self.value(path)}


@remembered
def _first_groups(start: OpenedRun) -> Sequence[LeverGroup]:
    return view_named(start.scenario.study).levers(start.scenario)


def options(lever: Lever) -> dict[Any, str]:
    """A control holds these labels, because a value such as None cannot be an option."""
    if lever.kind == "switch" and not lever.choices:
        return {False: "No", True: "Yes"}
    return dict(lever.choices)


def to_page(lever: Lever, value: Any) -> Any:
    if lever.kind in ("choice", "switch"):
        return options(lever).get(value)
    if lever.kind in ("several", "ticks"):
        return [lever.choices[item] for item in value if item in lever.choices]
    if value is None:
        return None if lever.kind == "date" else ""
    if lever.kind == "numbers":
        return ", ".join(f"{item:.10g}" for item in value)
    if lever.kind == "pairs" and isinstance(value, list):  # Its commonest level.
        return mode([x for n, row in enumerate(value) for m, x in enumerate(row) if m != n] or [0])
    return round(100 * value, 10) if lever.kind == "percent" else value


def from_page(lever: Lever, value: Any) -> Any:
    """What cannot be read is passed on as it is, for the scenario's validation to refuse."""
    keys = {label: key for key, label in options(lever).items()}
    if lever.kind in ("choice", "switch"):
        return keys.get(value)
    if lever.kind in ("several", "ticks"):
        return [keys.get(label) for label in value or ()]
    if lever.kind == "numbers":
        return [_number(item) for item in re.split(r"[,;\s]+", str(value or "")) if item]
    if lever.kind in ("text", "lines"):
        return value
    if lever.kind == "date" or value in (None, ""):
        return value or None
    value = _number(value)  # A number arrives as text while it ends in "." or "0".
    return round(value / 100, 12) if lever.kind == "percent" and isinstance(value, float) else value


def _with_pairs(level: Any, rows: PairRows) -> Any:
    """The level alone, or a matrix if any pair has a value of its own."""
    size = range(len(rows))
    cells = {(n, m): rows[n].get(f"g{m}") for n in size for m in size}
    given = {cell: _number(value) for cell, value in cells.items() if value not in (None, "")}
    if not given:
        return level
    return [[given.get((n, m), 1.0 if n == m else level) for m in size] for n in size]


def _number(value: Any) -> Any:
    try:
        return float(value)
    except (TypeError, ValueError):
        return value
