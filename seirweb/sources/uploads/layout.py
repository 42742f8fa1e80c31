"""Telling a table's header and rows from the titles, units and footnotes around them."""

import re

from seirweb.sources import text
from seirweb.sources.uploads.dates import is_date

HEADER_WITHIN = 60
BLANKS = frozenset({"", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none", "-", "–", "—", "."})

Row = tuple[int, list[str]]  # its line in the file, and its cells


def _is_figure(cell: str) -> bool:
    return bool(re.fullmatch(r"[-+<>≤'$]?\s?[.,]?\d[-+\d.,/:%'’ eETZ]*", cell))


def is_remark(cells: list[str], width: int) -> bool:
    """A footnote: words in one cell, or a sentence that its commas split into several."""
    if cells[0][:1].isdecimal() and cells[-1].isdecimal():
        return False
    filled = [cell for cell in cells if cell]
    if len(filled) == 1:
        return not _is_figure(filled[0])
    if re.match(r"(?i)#+ |(notes?|sources?|footnotes?) ?:", filled[0]):
        return True
    dated = r"(?:[^\W\d]+:? ){2,12}\d\d?, (?:19|20)\d\d\.?"  # Data to January 3, 2021
    if len(cells) < width and re.fullmatch(dated, ", ".join(filled)):
        return True
    if any(_is_figure(cell) or cell.casefold() in BLANKS | {"*"} for cell in filled):
        return False
    return bool(re.match(r"[#*†]+ ?[^\W\d]|.{1,80}\w: |(?:\S+ ){7}", filled[0]))


def is_units(cells: list[str], after: list[Row]) -> bool:
    """A row of words between the header and the figures, such as `YYYY-MM-DD, (people)`."""
    if not after or re.search(r"\d", "".join(cells)):
        return False
    pairs = list(zip(cells, after[0][1], strict=False))
    labelled = next((cell for cell, below in pairs if below), "")
    if labelled and any(cell.casefold() in BLANKS | {"*"} for cell in cells if cell):
        return False  # a row of data, with its figures missing
    return any(cell and _is_figure(below) for cell, below in pairs)


def matches(cells: list[str], known: set[str]) -> int:
    return len({text.key(cell) for cell in cells} & known)


def _row_of_dates(rows: list[list[str]]) -> int | None:
    """The row of dates that run across a table, whatever other headings are above or below it."""

    def dates_in(cells: list[str]) -> int:
        return len({cell for cell in cells[-40:] if not cell.isdecimal() and is_date(cell)})

    for position, cells in enumerate(rows[:15]):
        if (count := dates_in(cells)) >= 4 and 2 * count >= len(set(cells[-40:])):
            # A row of week endings can follow one of beginnings; a third such row is data.
            alike = [2 * dates_in(row) > count for row in rows[position + 1 : position + 3]]
            return None if all(alike) else position + alike[0]
    return None


def header_position(rows: list[list[str]], known: set[str]) -> int:
    """The last row of words before the figures start, among rows about as wide as the table."""
    if (dated := _row_of_dates(rows)) is not None:
        return dated
    widths = sorted(len(cells) for cells in rows)
    usual = widths[len(widths) * 2 // 3]
    wide = [
        position
        for position, cells in enumerate(rows[:HEADER_WITHIN])
        if len(cells) >= usual and sum(map(bool, cells)) >= min(2, usual)
    ]
    if not wide:
        return 0
    best = max(wide, key=lambda position: matches(rows[position], known))
    if matches(rows[best], known) > 1:
        return best
    # One known heading beside a blank corner, as pandas and R save a named vector.
    above = rows[wide[0] - 1][1:] if wide[0] and usual == 2 else []
    if matches(above, known) and not matches(rows[wide[0]], known):
        return wide[0] - 1
    worded = [position for position in wide if not any(map(_is_figure, rows[position]))]
    # A title such as "Deaths, 2020" can look like figures, so the first row is not held to it.
    start = next((position for position in wide[1:] if position not in worded), wide[0])
    before = [p for p in worded if p < start and not BLANKS & {c.casefold() for c in rows[p] if c}]
    return before[-1] if before else wide[0]
