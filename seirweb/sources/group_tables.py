"""What the serosurvey and block-group readers share: regions, totals and title lines."""

from collections.abc import Sequence
from dataclasses import replace

from seirweb.errors import InputError
from seirweb.messages import Message
from seirweb.sources import text
from seirweb.sources.uploads.labels import TOTAL, usual_name
from seirweb.sources.uploads.table import Table

REGION = ("region",)


def rows_of_region(table: Table, wanted: Sequence[str]) -> tuple[Table, str]:
    """The rows of one region, without totals, and its name if the file has a column for it.

    `wanted` only chooses among several: a file of any single place is read as it is.
    """
    table = _without_totals(table)
    column = table.find(*REGION)
    if column is None:
        return table, ""
    # A spreadsheet's merged cell names its region only on the first row.
    labels = table.cells(column)
    for row in range(1, len(labels)):
        labels[row] = labels[row] or labels[row - 1]
    regions = {text.key(label): label for label in reversed(labels)}
    chosen = [key for key in map(text.key, wanted) if key in regions] or list(regions)
    if len(regions) > 1 and chosen[0] not in map(text.key, wanted):
        names = ", ".join(sorted(regions.values()))[:200]
        raise InputError(Message("several_regions", {"file": table.name, "regions": names}))
    kept = [row for row, label in enumerate(labels) if text.key(label) == chosen[0]]
    note = f"Only the rows of {regions[chosen[0]]} are read."
    return _with_rows(table, kept, note), regions[chosen[0]]


def _without_totals(table: Table) -> Table:
    labels = {cell for row in table.rows for cell in row if cell[:1].isalpha()}
    totals = {label for label in labels if usual_name(label) == TOTAL}
    # A column that says "All" on every row, such as one for age, marks no totals.
    for column in range(len(table.header)):
        found = [cell in totals for cell in table.cells(column)] if totals else []
        if any(found) and not all(found):
            kept = [row for row, is_total in enumerate(found) if not is_total]
            table = _with_rows(table, kept, "Rows of totals are left out.")
    return table


def _with_rows(table: Table, kept: list[int], note: str) -> Table:
    if len(kept) == len(table.rows):
        return table
    return replace(table.only(kept), notes=[*dict.fromkeys([*table.notes, note])])
