"""A user's CSV, TSV or XLSX file as text cells under their header."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import islice

from seirweb.errors import InputError
from seirweb.sources import text
from seirweb.sources.uploads import layout
from seirweb.sources.uploads.answers import Question, some
from seirweb.sources.uploads.dates import read_dates
from seirweb.sources.uploads.labels import TOTAL, usual_name
from seirweb.sources.uploads.layout import BLANKS, Row
from seirweb.sources.uploads.numbers import decimal_marks, parse_number

MAX_ROWS = 500_000
MAX_COLUMNS = 2_000
MAX_CELLS = 10_000_000
# Marks that take no space, and a terminal's colour and control codes.
_INVISIBLE = re.compile(r"\x1b\[[\d;]*m|[\ufeff\u200b\u200e\u200f\u2060\x01-\x08\x0e-\x1f\x7f]")

LabelTest = Callable[[str], object] | None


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

    def first_places(self, column: int) -> dict[str, str]:
        """Where each distinct cell of a column first occurs, to start a message with."""
        lines: dict[str, int] = {}
        for cell, line in zip(self.cells(column), self.lines, strict=True):
            lines.setdefault(cell, line)
        return {cell: f"{self.name}, line {line}" for cell, line in lines.items()}

    def dates(self, column: int, order: str | None = None) -> list[date]:
        """Each row's date. `order` is as for `read_dates`."""
        days = read_dates(self.first_places(column), order)
        return [days[cell] for cell in self.cells(column)]


def read_table(
    content: bytes,
    name: str,
    headings: Iterable[str] = (),
    *,
    sheet: str | None = None,
    is_label: LabelTest = None,
) -> Table:
    """The table in a file, without its titles, footnotes and empty rows.

    `headings` are any that the header may hold. They help to find it, and to choose a workbook's
    sheet unless `sheet` names one; none is required. A first cell that passes `is_label` marks a
    row of data, which is kept even if it has no figures and so looks like a footnote.
    """
    known = {text.key(heading) for heading in headings}
    text.check_size(content, name)
    if content.startswith(b"PK\x03\x04"):
        return _from_workbook(content, name, known, sheet, is_label)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{name} is an old or a protected workbook. Save it as XLSX or CSV.")
    decoded = _INVISIBLE.sub("", text.decode(content, name))
    if (
        100 * decoded.count("\0") > len(decoded)
        or "\0" in decoded[:20]
        or decoded.startswith("%PDF")
    ):
        raise InputError(f"{name} is not a table. Use a CSV, TSV or XLSX file.")
    decoded = decoded.replace("\0", "")  # the padding of fixed-width exports
    if max(decoded.count("\n"), decoded.count("\r")) > 3 * MAX_ROWS:
        raise _too_many_rows(name)
    delimiter = max(",;\t|", key=lambda mark: _clean_cells(decoded[:200_000], mark))
    table = _table(_split(decoded, delimiter, name), name, known, delimiter, is_label)
    if not decoded.isascii() and text.is_legacy(content):
        table.notes.append(
            "The file is not Unicode, so it is read as Windows-1252. If names look wrong, save it "
            "as CSV UTF-8."
        )
    return table


def _from_workbook(
    content: bytes, name: str, known: set[str], sheet: str | None, is_label: LabelTest
) -> Table:
    from seirweb.sources.uploads.workbook import sheets

    found = sheets(content, name)
    if not found:
        raise InputError(f"{name} is empty. Use a file with a header and rows under it.")
    if sheet is not None and sheet not in found:
        prompt = f"{name} has no sheet {sheet[:40]!r}. Choose one of {some(found, 10)}."
        raise Question(prompt, "--sheet NAME", "sheet", {title: title for title in found})

    def promise(title: str) -> tuple[bool, int]:
        rows = found[title][: layout.HEADER_WITHIN]
        return text.key(title) in known, max(layout.matches(row, known) for row in rows)

    title = sheet or max(found, key=promise)
    rows = ([_INVISIBLE.sub("", cell) for cell in row] for row in found[title])
    table = _table(enumerate(rows, 1), name, known, "", is_label)
    if len(found) > 1:
        table.notes.insert(0, f"Read the sheet {title!r}, of {some(found, 10)}.")
    return replace(table, sheet=title, sheets=tuple(found))


def _clean_cells(sample: str, delimiter: str) -> float:
    """How well a delimiter splits. Commas belong in cells; the other delimiters seldom do."""
    lines = islice(io.StringIO(sample, newline=None), 200)
    try:
        rows = [row for row in csv.reader(lines, delimiter=delimiter) if len(row) > 1]
    except csv.Error:
        return 0
    return sum(-0.5 if re.search(r"[;\t|]", cell.strip()) else 1 for row in rows for cell in row)


def _split(decoded: str, delimiter: str, name: str) -> Iterator[Row]:
    reader = csv.reader(
        io.StringIO(decoded, newline=None), delimiter=delimiter, skipinitialspace=True
    )
    line = 1
    try:
        for row in reader:
            if reader.line_num - line > 5:
                raise csv.Error("a quotation mark is never closed")
            yield line, row
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{name}, line {line} is not CSV: {error}. Correct it.") from error


def _table(
    source: Iterable[Row], name: str, known: set[str], delimiter: str, is_label: LabelTest
) -> Table:
    rows = _filled_rows(source, name)
    at = layout.header_position([cells for _, cells in rows[: layout.HEADER_WITHIN + 100]], known)
    header = rows[at][1]
    body, left_out = [], []
    for line, cells in rows[at + 1 :]:
        units = line == rows[at + 1][0] and layout.is_units(cells, rows[at + 2 : at + 3])
        remark = len(header) > 1 and layout.is_remark(cells, len(header))
        if units or cells == header or (remark and not (is_label and is_label(cells[0]))):
            left_out.append(f"line {line} ({cells[_first_filled(cells)][:30]!r})")
        elif len(cells) > len(header) and delimiter:
            raise InputError(
                f"{name}, line {line} has more cells than the header. Name every column, and "
                "put quotes around numbers that hold the delimiter."
            )
        else:
            body.append((line, cells))
    if not body:
        raise InputError(f"{name} has no rows under its header. Add them.")
    width = max(len(header), *(len(cells) for _, cells in body))
    if width * len(body) > MAX_CELLS:
        raise InputError(f"{name} is over the limit of {MAX_CELLS:,} cells. Remove some columns.")
    margin = min(_first_filled(cells) for _, cells in [rows[at], *body])
    for _, cells in rows[: at + 1] + body:
        cells += [""] * (width - len(cells))
        del cells[:margin]
    notes = [f"Remarks and repeated headers are left out: {some(left_out)}."] if left_out else []
    above = [cells for _, cells in rows[:at]]
    return Table(name, header, [c for _, c in body], [n for n, _ in body], above, delimiter, notes)


def _filled_rows(source: Iterable[Row], name: str) -> list[Row]:
    """Rows that hold anything, trimmed, and without their empty last cells."""
    rows = []
    for line, cells in source:
        if any(cells[MAX_COLUMNS:]):
            raise InputError(f"{name} is over the limit of {MAX_COLUMNS:,} columns. Remove some.")
        del cells[MAX_COLUMNS:]
        if not _is_tidy(cells):
            cells = [_tidy(cell) for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            rows.append((line, cells))
        if len(rows) > MAX_ROWS:
            raise _too_many_rows(name)
    if not rows:
        raise InputError(f"{name} is empty. Use a file with a header and rows under it.")
    return rows


def _too_many_rows(name: str) -> InputError:
    return InputError(f"{name} is over the limit of {MAX_ROWS:,} rows. Remove some.")


def _is_tidy(cells: list[str]) -> bool:
    """Whether a row needs no tidying. Most need none, and this is far quicker than tidying."""
    row = f"|{'|'.join(cells)}|"
    untidy = "  " in row or " |" in row or "| " in row or '="' in row
    return row.isascii() and row.isprintable() and not untidy


def _tidy(cell: str) -> str:
    if not cell or cell.isdecimal():
        return cell
    if cell.startswith('="') and cell.endswith('"'):  # Excel's way to keep leading zeros
        cell = cell[2:-1]
    return " ".join(unicodedata.normalize("NFC", cell).split())


def _first_filled(cells: list[str]) -> int:
    return next(position for position, cell in enumerate(cells) if cell)
