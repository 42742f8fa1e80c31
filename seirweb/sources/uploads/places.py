"""Choosing one region's rows from a file that has several."""

import csv
from dataclasses import replace
from functools import cache

from seirweb import paths
from seirweb.sources.uploads.answers import Question, some
from seirweb.sources.uploads.labels import label_key
from seirweb.sources.uploads.table import Table

HEADINGS = frozenset({
    "state", "statecode", "stateabbr", "statename", "region", "location", "locationname",
    "jurisdiction", "country", "province", "county", "city", "geography", "place",
})  # fmt: skip
_MOST_CHOICES = 5000


def one_region(table: Table, columns: list[int], wanted: str) -> tuple[Table, str]:
    """The rows of the region `wanted`, which may be left empty if there is one, and its name."""
    if not columns:
        return table, ""
    spellings = {column: _keys(table.cells(column)) for column in columns}
    key = _key(wanted)
    holding = [column for column in columns if wanted and key in spellings[column].values()]
    column = max(holding or columns, key=lambda column: len(set(spellings[column].values())))
    regions = {key: cell for cell, key in reversed(spellings[column].items()) if cell}
    if not holding and (len(regions) > 1 or (wanted and regions)):
        names = sorted(regions.values())
        found = f"has no row for {wanted[:80]}" if wanted else "has several regions"
        raise Question(
            f"{table.name} {found}: its column {table.header[column]} holds {some(names, 5)}. "
            "Choose one.",
            "--region NAME",
            "region",
            {name: name for name in names[:_MOST_CHOICES]},
        )
    if not holding:
        return table, next(iter(regions.values()), "")
    cells = table.cells(column)
    notes = list(table.notes)
    if blank := [line for line, cell in zip(table.lines, cells, strict=True) if not cell]:
        notes.append(f"Rows with no {table.header[column]} are left out: line {some(blank)}.")
    kept = [row for row, cell in enumerate(cells) if spellings[column][cell] == key]
    return replace(table.only(kept), notes=notes), regions[key]


def choices(table: Table, columns: list[int], chosen: str) -> dict[str, str]:
    """The regions in the column that has the `chosen` one."""
    column = next((column for column in columns if holds(table, column, chosen)), None)
    names = [chosen] if column is None else sorted(filter(None, set(table.cells(column))))
    return {name: name for name in names[:_MOST_CHOICES]}


def holds(table: Table, column: int, region: str) -> bool:
    return bool(region) and _key(region) in _keys(table.cells(column)).values()


def _keys(cells: list[str]) -> dict[str, str]:
    return {cell: _key(cell) for cell in dict.fromkeys(cells)}


def _key(place: str) -> str:
    key = label_key(place)
    return _state_codes().get(key, key)


@cache
def _state_codes() -> dict[str, str]:
    with (paths.DATA / "states.csv").open(encoding="utf-8", newline="") as file:
        return {label_key(row[1]): label_key(row[0]) for row in list(csv.reader(file))[1:]}
