"""Residents by neighbourhood and group: a column for each group, or the ACS table B03002."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from seirweb.errors import InputError
from seirweb.sources import text
from seirweb.sources.group_tables import REGION, rows_of_region
from seirweb.sources.uploads.labels import usual_name
from seirweb.sources.uploads.opening import read_table
from seirweb.sources.uploads.table import Table

# The table's lines add to its total. All but Latinx are of residents who are not Hispanic.
_ACS = {
    "B03002_003E": "White",
    "B03002_004E": "Black",
    "B03002_005E": "AIAN",
    "B03002_006E": "Asian",
    "B03002_007E": "NHPI",
    "B03002_008E": "Other",
    "B03002_009E": "Multiracial",
    "B03002_012E": "Latinx",
}
_LABELS = {"", "geoid", "id", "name", "blockgroup", "tract", "total", "population", *REGION}


@dataclass(frozen=True)
class BlockGroups:
    residents: np.ndarray  # (neighbourhoods, groups), without the empty ones
    synthetic: bool
    notes: list[str]


def read_block_groups(
    content: bytes, name: str, groups: Sequence[str], regions: Sequence[str] = ()
) -> BlockGroups:
    """The residents of each of `groups`. `regions` name the place to take, if there are several."""
    table = read_table(content, name, (*groups, *_ACS, *_LABELS - {""}))
    is_acs = table.find(*_ACS) is not None
    table, _ = rows_of_region(_without_descriptions(table) if is_acs else table, regions)
    columns, unused = (_acs_columns if is_acs else _own_columns)(table, groups)
    residents = np.column_stack(
        [sum(_people(table, column) for column in columns[group]) for group in groups]
    )
    notes = list(table.notes)
    if len(residents) > 2 and (summed := (2 * residents == residents.sum(axis=0)).all(1)).any():
        notes.append(f"Line {table.lines[summed.argmax()]} is the others' total, and is left out.")
        residents = np.delete(residents, summed.argmax(), axis=0)
    for group, total in zip(groups, residents.sum(axis=0), strict=True):
        if not total:
            raise InputError(f"{name} has no residents of the group {group}. Check its column.")
    residents = residents[residents.any(axis=1)]
    if len(residents) < 2:
        raise InputError(f"{name} has only one neighbourhood. Give a row for each block group.")
    if residents.max() <= 1 or ((residents % 1).any() and _are_percents(residents)):
        raise InputError(f"{name} holds shares, not numbers of residents. Give the numbers.")
    if unused:
        notes.append(f"Left out, as no surveyed group has the name: {', '.join(unused)[:200]}.")
    return BlockGroups(residents, table.synthetic, notes)


def _are_percents(residents: np.ndarray) -> bool:
    return bool(np.abs(residents.sum(axis=1) - 100).max() < 1)


def _without_descriptions(table: Table) -> Table:
    """The table without the row of descriptions that data.census.gov puts under the header."""
    if len(table.rows) > 1 and any("!!" in cell for cell in table.rows[0]):
        return table.only(list(range(1, len(table.rows))))
    return table


def _acs_columns(table: Table, groups: Sequence[str]) -> tuple[dict[str, list[int]], list[str]]:
    """Each group's ACS columns, and those unused. Unsurveyed races go to Other, if it exists."""
    surveyed = {usual_name(group): group for group in groups}
    columns: dict[str, list[int]] = {group: [] for group in groups}
    unused = []
    for code, known in _ACS.items():
        if group := surveyed.get(known, surveyed.get("Other")):
            columns[group].append(table.require(code))
        else:
            unused.append(known)
    for group in groups:
        if not columns[group]:
            raise InputError(
                f"{table.name} is the census table B03002, which has no group {group}. Name the "
                f"survey's groups from {', '.join(_ACS.values())}, or give a column for each."
            )
    return columns, unused


def _own_columns(table: Table, groups: Sequence[str]) -> tuple[dict[str, list[int]], list[str]]:
    named = replace(table, header=[usual_name(heading) for heading in table.header])
    columns = {}
    for group in groups:
        column = named.find(usual_name(group))
        if column is None:
            raise InputError(
                f"{table.name} has no column for the survey's group {group}; its header is "
                f"{', '.join(table.header)[:200]}. Rename the column, or enter the survey first."
            )
        columns[group] = [column]
    unused = [
        heading
        for column, heading in enumerate(table.header)
        if [column] not in columns.values() and text.key(heading) not in _LABELS
    ]
    return columns, unused


def _people(table: Table, column: int) -> np.ndarray:
    people = np.array(table.numbers(column, whole=True), dtype=float)  # None becomes NaN.
    shares = np.array(["%" in cell for cell in table.cells(column)])
    if (wrong := ~((people >= 0) & (people <= 1e10)) | shares).any():
        row = int(wrong.argmax())
        raise InputError(
            f"{table.place(row, column)}: {table.rows[row][column]!r} is not a number of "
            "residents. Enter it, or 0 if there are none."
        )
    return people
