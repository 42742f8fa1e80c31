"""Tables laid out for the eye, made into plain ones: a header, and every label on every row."""

import calendar
import re
from bisect import bisect_left
from collections import Counter
from dataclasses import replace

from seirweb.sources import text
from seirweb.sources.uploads import cells, labels
from seirweb.sources.uploads.answers import Answers
from seirweb.sources.uploads.columns import date_column, dates_across, sample_of
from seirweb.sources.uploads.dates import is_date
from seirweb.sources.uploads.table import Table

SECTION = "Section"
_PART_OF_DATE = r"(mmwr|iso|epi|cdc|calendar|report)?{0}(number|num|no|of(death|year))?"
_MONTHS = {name.casefold(): n for n, name in enumerate(calendar.month_abbr) if name}


def plain(table: Table) -> Table:
    """The table with two header rows joined, merged cells filled in and rows of totals marked."""
    return _marked_totals(_filled_down(_one_header(table)))


def with_dates(table: Table, answers: Answers) -> Table:
    """The table with a column of dates, if it has them in pieces or the user gave the one date."""
    if answers.as_of:
        return table.with_column("As of date", [answers.as_of] * len(table.rows))
    keys = [text.key(heading) for heading in table.header]
    year, week, month, day = (
        next(
            (at for at, key in enumerate(keys) if re.fullmatch(_PART_OF_DATE.format(p), key)), None
        )
        for p in ("years?", "(week|wk)", "month", "day")
    )
    if year is None or (within := month if week is None else week) is None:
        return table
    dated = date_column(table, list(range(len(keys))))
    if dated is not None and len(set(filter(is_date, sample_of(table, dated)[:300]))) > 1:
        return table

    def joined(row: list[str]) -> str:
        if labels.TOTAL in (labels.usual_name(row[year]), labels.usual_name(row[within])):
            return labels.TOTAL
        if not (row[year] and row[within]):
            return ""
        first = f"{cells.rough(row[year]):.0f}"
        number = _MONTHS.get(row[within][:3].casefold())
        number = number or round(cells.rough(re.sub(r"^\D+", "", row[within])))
        if week is not None:
            return f"{first}-W{number}"
        return f"{first}-{number}" if day is None else f"{first}-{number}-{row[day]}"

    heading = f"{table.header[year]} and {table.header[within]} as a date"
    return table.with_column(heading, map(joined, table.rows))


def with_sections(table: Table, answers: Answers) -> Table:
    """The table with a column that gives the title above each block of rows, if it has such."""
    titles: dict[int, list[str]] = {}
    for line, remark in table.remarks.items():
        if line < table.lines[-1] and not re.match(r"[*†#]|(?i:notes?|source)\b", remark):
            titles.setdefault(bisect_left(table.lines, line), []).append(remark[:60])
    if not set(titles) - {0} or table.find(SECTION) is not None:
        return table
    title, sections = table.above[-1][0][:60] if table.above else "", []
    for row in range(len(table.rows)):
        title = " / ".join(titles[row][-2:]) if row in titles else title if row else title or "Top"
        sections.append(title)
    if across := dates_across(table, None):
        table = _one_label(table, across[0])
        first = " ".join(table.rows[0][: across[0]])
        if min(titles) == 1 and re.search(r"(?i)\b(all|total)\b", first):
            # A lone row of totals above the sections belongs to whichever of them is read.
            chosen = [s for name, s in answers.where.items() if text.key(name) == "section"]
            sections[0] = next((s for s in sections if any(s in c for c in chosen)), sections[1])
            top = [*[""] * (across[0] - 1), labels.TOTAL, *table.rows[0][across[0] :]]
            table = replace(table, rows=[top, *table.rows[1:]])
    return table.with_column(SECTION, sections)


def with_paths(table: Table) -> Table:
    """The table with indented labels written in full, as `Total!!Male!!Under 5 years`."""
    depths = [table.indents.get(line, 0) for line in table.lines]
    is_nested = any(row[0].endswith(":") for row in table.rows) or "!!" in "".join(table.header)
    if len(set(depths)) < 2 or not is_nested:
        return table
    path: dict[int, str] = {}
    rows = []
    for depth, row in zip(depths, table.rows, strict=True):
        path = {above: label for above, label in path.items() if above < depth} | {depth: row[0]}
        rows.append(["!!".join(path.values()), *row[1:]])
    return replace(table, rows=rows)


def _one_header(table: Table) -> Table:
    """Descriptions take the place of codes, and repeated headings join the merged cell above."""
    if len(table.rows) > 1 and any(re.search("!!|^Estimate; ", c) for c in table.rows[0][1:]):
        return replace(table.only(range(1, len(table.rows))), header=table.rows[0])
    repeated = [heading for heading, n in Counter(table.header).items() if heading and n > 1]
    if not repeated or not table.above or sum(map(bool, table.above[-1])) < 2:
        return table
    headings, over = [], ""
    for upper, heading in zip(table.above[-1], table.header, strict=False):
        over = upper or over
        headings.append(f"{over} {heading}".strip() if heading in repeated or upper else heading)
    return replace(table, header=headings, above=table.above[:-1])


def _filled_down(table: Table) -> Table:
    """A label or a date that stands only on the first row of its block is given to them all."""
    for position in range(min(2, len(table.header) - 2)):
        column = table.cells(position)
        starts = [row for row, cell in enumerate(column) if cell]
        is_merged = len(starts) > 1 and not starts[0] and not {s + 1 for s in starts} & set(starts)
        if is_merged and not column[-1] and (not position or not cells.holds_counts(column)):
            rows, label = [], ""
            for row in table.rows:
                label = row[position] or label
                rows.append([*row[:position], label, *row[position + 1 :]])
            name = table.header[position] or f"column {position + 1}"
            table = replace(table, rows=rows).noting(f"Empty cells of {name} repeat the one above.")
    return table


def _marked_totals(table: Table) -> Table:
    """A row that starts with Total is a total over each label that it leaves empty."""
    starts = {cell for cell in set(table.cells(0)) if labels.usual_name(cell) == labels.TOTAL}
    if not any(row[0] in starts and "" in row for row in table.rows):
        return table
    samples = (sample_of(table, position) for position in range(len(table.header)))
    worded = [
        not cells.holds_counts(sample) or (sample and all(re.search(r"\d[-+]", c) for c in sample))
        for sample in samples
    ]
    rows = [
        [
            cell or (labels.TOTAL if is_worded else "")
            for cell, is_worded in zip(row, worded, strict=True)
        ]
        if row[0] in starts
        else row
        for row in table.rows
    ]
    return replace(table, rows=rows)


def _one_label(table: Table, width: int) -> Table:
    """Where rows are labelled in one or another of the first columns, the last filled is used."""
    if width < 2 or all(all(row[:width]) for row in table.rows):
        return table
    rows = [
        [*[""] * (width - 1), next(filter(None, row[width - 1 :: -1]), ""), *row[width:]]
        for row in table.rows
    ]
    return replace(table, header=[*[""] * (width - 1), "Group", *table.header[width:]], rows=rows)
