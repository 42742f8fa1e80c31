"""From a user's text file, workbook or archive to the table in it."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import islice

from seirweb.errors import InputError
from seirweb.sources import text
from seirweb.sources.uploads import archives, layout
from seirweb.sources.uploads.answers import Question, option, some
from seirweb.sources.uploads.layout import Row
from seirweb.sources.uploads.table import Table

MAX_ROWS = 500_000
MAX_COLUMNS = 2_000
MAX_CELLS = 10_000_000
# Marks that take no space, and a terminal's colour and control codes.
_INVISIBLE = re.compile(r"\x1b\[[\d;]*m|[\ufeff\u200b\u200e\u200f\u2060\x01-\x08\x0e-\x1f\x7f]")

_FILLED = re.compile(r"""[\r\n][ ,;\t|"]*+[^\s,;|"]""")  # the start of a line that holds anything
_WORKBOOKS = (archives.ZIP, b"\xd0\xcf\x11\xe0")

LabelTest = Callable[[str], object] | None
# How well a sheet suits a reader: (0, ...) not at all. A best first figure alone settles it.
Suitability = Callable[[Table], tuple[int, ...]]


def read_table(
    content: bytes,
    name: str,
    headings: Iterable[str] = (),
    *,
    sheet: str | None = None,
    is_label: LabelTest = None,
    suits: Suitability | None = None,
) -> Table:
    """The table in a file, without its titles, footnotes and empty rows.

    `headings` are any that the header may hold. They help to find it, and to choose a workbook's
    sheet unless `sheet` names one; none is required. A first cell that passes `is_label` marks a
    row of data, which is kept even if it has no figures and so looks like a footnote.
    """
    known = {text.key(heading) for heading in headings}
    text.check_size(content, name)
    found: dict[str, Table | InputError] = {}
    for member, data in archives.unpacked(content, name).items():
        for title, rows in (_sheets(data, name) or {member: None}).items():
            if sheet in (None, title):
                found[title] = _tried(data, rows, name, known, is_label)
            else:
                found[title] = InputError("It is not read.")
    if sheet is not None and sheet not in found:
        if list(found) == [""]:
            raise InputError(f"{name} is not a workbook, so it has no sheet {sheet[:40]!r}.")
        prompt = f"{name} has no sheet {sheet[:40]!r}. Choose one of {some(found, 10)}."
        raise Question(prompt, [option("sheet", title) for title in found], likely=False)
    tables = {
        title: replace(table, sheet=title, sheets=tuple(found))
        for title, table in found.items()
        if isinstance(table, Table)
    }
    if not tables:
        raise found[sheet or next(iter(found))]  # type: ignore[misc]
    table = _likeliest(list(tables.values()), known, suits)
    if len(found) > 1:
        table.notes.insert(0, f"Read the sheet {table.sheet!r}, of {some(found, 10)}.")
    return table


def _sheets(content: bytes, name: str) -> dict[str, list[list[str]] | None]:
    if not content.startswith(_WORKBOOKS):
        return {}
    from seirweb.sources.uploads.workbook import sheets

    if found := sheets(content, name):
        return dict(found)
    raise InputError(f"{name} is empty. Use a file with a header and rows under it.")


def _tried(
    content: bytes, rows: list[list[str]] | None, name: str, known: set[str], is_label: LabelTest
) -> Table | InputError:
    try:
        if rows is None:
            return _from_text(content, name, known, is_label)
        visible = ([_INVISIBLE.sub("", cell) for cell in row] for row in rows)
        return _table(enumerate(visible, 1), name, known, "", is_label)
    except InputError as error:
        return error


def _likeliest(tables: list[Table], known: set[str], suits: Suitability | None) -> Table:
    """The sheet that suits best, with a question if others suit as well."""
    if len(tables) == 1:
        return tables[0]
    ranks = {
        t.sheet: (
            *(suits(t) if suits else (0,)),
            text.key(t.sheet) in known,
            layout.matches(t.header, known),
        )
        for t in tables
    }
    best, second, *_ = tables = sorted(tables, key=lambda t: ranks[t.sheet], reverse=True)
    if not ranks[best.sheet][0] or ranks[best.sheet][0] > ranks[second.sheet][0]:
        return best
    options = [
        option("sheet", table.sheet, some(list(filter(None, table.header)), 4))
        for table in tables
        if len(table.header) > 1
    ]
    return replace(best, doubt=Question(f"{best.name}: which sheet is to be read?", options))


def _from_text(content: bytes, name: str, known: set[str], is_label: LabelTest) -> Table:
    decoded = _INVISIBLE.sub("", text.decode(content, name))
    if (
        100 * decoded.count("\0") > len(decoded)
        or "\0" in decoded[:20]
        or decoded.startswith("%PDF")
    ):
        raise InputError(f"{name} is not a table. Use a CSV, TSV or XLSX file.")
    decoded = decoded.replace("\0", "")  # the padding of fixed-width exports
    lines = max(decoded.count("\n"), decoded.count("\r"))
    if lines > 3 * MAX_ROWS or (lines > MAX_ROWS and len(_FILLED.findall(decoded)) > MAX_ROWS):
        raise _too_many_rows(name)
    delimiter = max(",;\t|", key=lambda mark: _clean_cells(decoded[:200_000], mark))
    table = _table(_split(decoded, delimiter, name), name, known, delimiter, is_label)
    if not decoded.isascii() and text.is_legacy(content):
        table.notes.append(
            "The file is not Unicode, so it is read as Windows-1252. If names look wrong, save it "
            "as CSV UTF-8."
        )
    return table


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
    rows, indents = _filled_rows(source, name)
    at = layout.header_position([cells for _, cells in rows[: layout.HEADER_WITHIN + 100]], known)
    header = rows[at][1]
    body, left_out, remarks = [], [], {}
    for line, cells in rows[at + 1 :]:
        units = line == rows[at + 1][0] and layout.is_units(cells, rows[at + 2 : at + 3])
        remark = len(header) > 1 and layout.is_remark(cells, len(header))
        if units or cells == header or (remark and not (is_label and is_label(cells[0]))):
            left_out.append(f"line {line} ({cells[_first_filled(cells)][:30]!r})")
            if remark:
                remarks[line] = cells[_first_filled(cells)]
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
    table = Table(name, header, [c for _, c in body], [n for n, _ in body], above, delimiter, notes)
    return replace(table, remarks=remarks, indents=indents)


def _filled_rows(source: Iterable[Row], name: str) -> tuple[list[Row], dict[int, int]]:
    """Rows that hold anything, trimmed and without their empty last cells; and their indents."""
    rows, indents = [], {}
    for line, cells in source:
        if any(cells[MAX_COLUMNS:]):
            raise InputError(f"{name} is over the limit of {MAX_COLUMNS:,} columns. Remove some.")
        del cells[MAX_COLUMNS:]
        if not _is_tidy(cells):
            if cells[0][:1].isspace():
                indents[line] = len(cells[0]) - len(cells[0].lstrip())
            cells = [_tidy(cell) for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            rows.append((line, cells))
        if len(rows) > MAX_ROWS:
            raise _too_many_rows(name)
    if not rows:
        raise InputError(f"{name} is empty. Use a file with a header and rows under it.")
    return rows, indents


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
