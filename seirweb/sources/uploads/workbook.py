"""The sheets of an XLSX, XLS or ODS workbook as text, if its size is within the limits."""

import io
import re
import zipfile

from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

from seirweb.errors import InputError
from seirweb.sources.text import MAX_BYTES
from seirweb.sources.uploads import archives
from seirweb.sources.uploads.typed_cells import cell_text

MAX_CELLS = 10_000_000
_UNREADABLE = (CalamineError, ArithmeticError, ValueError, *archives.UNREADABLE)
_ADDRESS = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Za-z]+)(\d{1,9})[^<>]*(?<!/)>""")
_CELL = re.compile(rb"<(?:\w+:)?c[\s>/]")
_UNADDRESSED = re.compile(rb"<(?:\w+:)?c(?=[\s>])(?![^<>]*\br=)")
_ROW = re.compile(rb"""<(?:\w+:)?row\b(?:[^<>]*?\br=["'](\d{1,9}))?""")
_SHARED_TEXT = re.compile(rb"""\bt=["']s["'][^<>]*>\s*<(?:\w+:)?v>(\d{1,9})<""")
_ODS_PART = re.compile(rb"<(?:\w+:)?(table|table-row|(?:covered-)?table-cell)(?=[\s>/])([^<>]*)>")
_ODS_REPEATS = re.compile(rb"""number-(?:rows|columns)-repeated\s*=\s*["']\+?0*(\d{1,18})""")
_ODS_SPACES = re.compile(rb"""text:c\s*=\s*["']\+?0*(\d{1,18})""")


def sheets(content: bytes, name: str) -> dict[str, list[list[str]]]:
    """Each visible sheet that holds anything, with rows where the spreadsheet numbers them."""
    unreadable = InputError(f"{name} is a damaged or a protected workbook. Save it as XLSX or CSV.")
    try:
        is_zip = content.startswith(archives.ZIP)
        book = CalamineWorkbook.from_filelike(
            _checked(content, name) if is_zip else io.BytesIO(content)
        )
        shown = [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
        loaded = {title: book.get_sheet_by_name(title) for title in shown}
        _require_span(sum(s.total_height * s.total_width for s in loaded.values()), name)
        found = {title: sheet.to_python(skip_empty_area=False) for title, sheet in loaded.items()}
    except InputError:
        raise
    except BaseException as error:
        # Calamine panics on some damaged files, and that exception cannot be imported.
        if isinstance(error, _UNREADABLE) or type(error).__name__ == "PanicException":
            raise unreadable from error
        raise
    return {
        title: [[cell_text(cell) for cell in row] for row in rows]
        for title, rows in found.items()
        if rows
    }


def _checked(content: bytes, name: str) -> io.BytesIO:
    """A copy of the workbook from the bytes really unzipped."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = archives.parts_of(archive, name)
    # A text is stored once however many cells show it.
    stored = b"".join(data for part, data in parts.items() if "sharedstrings" in part.casefold())
    texts = re.split(rb"<(?:\w+:)?si[\s>/]", stored)[1:]
    used = (int(index) for part in parts.values() for index in _SHARED_TEXT.findall(part))
    ods_cells, ods_text = _ods_size(parts.get("content.xml", b""))
    if ods_text + sum(len(texts[index]) for index in used if index < len(texts)) > 2 * MAX_BYTES:
        raise archives.too_large(name)
    _require_span(ods_cells + sum(map(_cells_spanned, parts.values())), name)
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as archive:
        for part, data in parts.items():
            archive.writestr(part, data)
    copy.seek(0)
    return copy


def _require_span(cells: int, name: str) -> None:
    if cells > MAX_CELLS:
        raise InputError(
            f"{name} spans over {MAX_CELLS:,} cells, the limit. "
            "Delete stray cells far below or to the right of the table."
        )


def _ods_size(content: bytes) -> tuple[int, int]:
    """The cells that the sheets span and their bytes of text, as rows and cells can repeat."""
    cells = text = row = column = height = width = copies = 0
    parts = _ODS_PART.split(content)
    for tag, attributes, inside in zip(parts[1::3], parts[2::3], parts[3::3], strict=True):
        repeats = int(found[1]) if (found := _ODS_REPEATS.search(attributes)) else 1
        if tag == b"table":
            cells, row, height, width = cells + height * width, 0, 0, 0
        elif tag == b"table-row":
            row, column, copies = row + repeats, 0, repeats
        else:
            column += repeats
            if b"value" in attributes or b"formula" in attributes:
                height, width = row, max(width, column)
                size = len(attributes) + len(inside) + sum(map(int, _ODS_SPACES.findall(inside)))
                text += size * repeats * copies
    return cells + height * width, text


def _cells_spanned(sheet: bytes) -> int:
    """The cells in a sheet's rectangle. All are loaded, so a far-off one can take gigabytes."""
    addresses = _ADDRESS.findall(sheet)
    letters = max({a.upper() for a, _ in addresses}, key=lambda a: (len(a), a), default=b"")
    columns = sum((letter - 64) * 26**place for place, letter in enumerate(letters[:9][::-1]))
    rows = max((int(row) for _, row in addresses), default=0)
    if _UNADDRESSED.search(sheet):  # Such a cell follows the one before it, in its row.
        starts = _ROW.split(sheet)
        columns += max(len(_CELL.findall(row)) for row in starts[::2])
        rows = max([rows, *(int(number) for number in starts[1::2] if number)]) + len(starts) // 2
    return columns * rows
