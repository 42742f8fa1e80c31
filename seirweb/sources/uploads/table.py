"""A table as text cells under their header."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date

from seirweb.errors import InputError
from seirweb.sources import text
from seirweb.sources.uploads.answers import Question
from seirweb.sources.uploads.dates import Place, read_dates
from seirweb.sources.uploads.labels import TOTAL, usual_name
from seirweb.sources.uploads.layout import BLANKS
from seirweb.sources.uploads.numbers import decimal_marks, parse_number


@dataclass(frozen=True)
class Table:
    name: str  # the file's, for messages
    header: list[str]
    rows: list[list[str]]  # trimmed, and as long as the header
    lines: list[int]  # each row's number in the file
    above: list[list[str]]  # the non-empty rows over the header
    delimiter: str  # empty for a workbook
    notes: list[str]  # what was left out, to show the user
    sheet: str = ""
    sheets: tuple[str, ...] = ()
    doubt: Question | None = None  # which sheet is meant, if this one is only the likeliest
    remarks: dict[int, str] = field(default_factory=dict)  # rows of words alone, by line
    indents: dict[int, int] = field(default_factory=dict)  # of the first cell, by line

    @property
    def synthetic(self) -> bool:
        """Whether a line above the header says so, as the templates' does."""
        says_so = r"(?i)^\W*synthetic\b|\bsynthetic (data|example)"
        return any(re.search(says_so, " ".join(row)) for row in self.above)

    def find(self, *headings: str) -> int | None:
        """The column with the first of these headings, whatever its case and punctuation."""
        keys = [text.key(heading) for heading in self.header]
        for key in map(text.key, headings):
            if keys.count(key) > 1:
                heading = self.header[keys.index(key)]
                raise InputError(f"{self.name} has two columns named {heading}. Remove one.")
            if key in keys:
                return keys.index(key)
        return None

    def require(self, *headings: str) -> int:
        column = self.find(*headings)
        if column is None:
            raise InputError(
                f"{self.name} has no column named {headings[0]}; its header is "
                f"{', '.join(self.header)[:200]}. Add or rename the column."
            )
        return column

    def cells(self, column: int) -> list[str]:
        return [row[column] for row in self.rows]

    def only(self, rows: Sequence[int]) -> "Table":
        return replace(self, rows=[self.rows[n] for n in rows], lines=[self.lines[n] for n in rows])

    def with_column(self, heading: str, cells: Iterable[str]) -> "Table":
        rows = [[*row, cell] for row, cell in zip(self.rows, cells, strict=True)]
        return replace(self, header=[*self.header, heading], rows=rows)

    def noting(self, note: str) -> "Table":
        return replace(self, notes=[*self.notes, note])

    def without_totals(self, column: int) -> "Table":
        """Without the rows that say Total, or the like, in this column."""
        totals = {cell for cell in set(self.cells(column)) if usual_name(cell) == TOTAL}
        return self.only([n for n, cell in enumerate(self.cells(column)) if cell not in totals])

    def place(self, row: int, column: int) -> str:
        """Where a cell is, to start a message with."""
        return f"{self.name}, line {self.lines[row]}, column {self.header[column] or column + 1}"

    def numbers(
        self, column: int, *, whole: bool = False, small: bool = False
    ) -> list[float | None]:
        """A column's numbers, with None for a blank or `NA`. Other text is refused.

        `1,234` is a thousand and more if the numbers are `whole`, and a fraction if `small`.
        """
        cells = self.cells(column)
        distinct = dict.fromkeys(cells)
        read = {cell: text.parse_count(cell) if whole else None for cell in distinct}
        rest = [cell for cell in distinct if read[cell] is None]
        marks = {mark for mark in ".," if mark in "".join(rest)}
        mark = marks.pop() if small and len(marks) == 1 else self.decimal_mark(rest)
        for cell in rest:
            read[cell] = parse_number(cell, mark)
            if read[cell] is None and cell.casefold() not in BLANKS:
                raise InputError(
                    f"{self.place(cells.index(cell), column)}: cannot read {cell[:40]!r} as a "
                    "number. Correct it."
                )
        return [read[cell] for cell in cells]

    def decimal_mark(self, cells: Sequence[str]) -> str:
        """The mark that these cells use, going by the rest of the file if they do not show it."""
        if marks := decimal_marks(cells):
            return max(marks)
        unsure = [cell for cell in cells if parse_number(cell, ".") != parse_number(cell, ",")]
        if not unsure:
            return "."
        marks = decimal_marks({cell for row in self.rows for cell in row})
        if len(marks) == 1:
            return marks.pop()
        if self.delimiter != ";" and "." in unsure[0]:
            return "."
        raise InputError(
            f"{self.name}: {unsure[0]!r} could hold a decimal mark or a thousands separator. "
            "Write it without the separator, or with a fourth decimal."
        )

    def first_places(self, column: int) -> dict[str, Place]:
        """Where each distinct cell of a column first occurs."""
        lines: dict[str, int] = {}
        for cell, line in zip(self.cells(column), self.lines, strict=True):
            lines.setdefault(cell, line)
        return {cell: Place(self.name, f"line {line}") for cell, line in lines.items()}

    def dates(self, column: int, order: str | None = None) -> list[date]:
        """Each row's date. `order` is as for `read_dates`."""
        days = read_dates(self.first_places(column), order)
        return [days[cell] for cell in self.cells(column)]
