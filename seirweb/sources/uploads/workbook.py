"""The sheets of an XLSX workbook as text, once its size is known to be within the limits."""

import io
import re
import zipfile
import zlib
from datetime import date, datetime

from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

from seirweb.errors import InputError
from seirweb.sources.text import MAX_BYTES

MAX_CELLS = 10_000_000
_UNREADABLE = (
    CalamineError, zipfile.BadZipFile, zlib.error, ArithmeticError, EOFError, RuntimeError,
    ValueError,
)  # fmt: skip
_ADDRESS = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Za-z]+)(\d{1,9})[^<>]*(?<!/)>""")
_CELL = re.compile(rb"<(?:\w+:)?c[\s>/]")
_UNADDRESSED = re.compile(rb"<(?:\w+:)?c(?=[\s>])(?![^<>]*\br=)")
_ROW = re.compile(rb"""<(?:\w+:)?row\b(?:[^<>]*?\br=["'](\d{1,9}))?""")
_SHARED_TEXT = re.compile(rb"""\bt=["']s["'][^<>]*>\s*<(?:\w+:)?v>(\d{1,9})<""")


def sheets(content: bytes, name: str) -> dict[str, list[list[str]]]:
    """Each visible sheet that holds anything, with rows where the spreadsheet numbers them."""
    try:
        book = CalamineWorkbook.from_filelike(_checked(content, name))
        found = {
            sheet.name: book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
            for sheet in book.sheets_metadata
            if sheet.visible == SheetVisibleEnum.Visible
        }
    except InputError:
        raise
    except _UNREADABLE as error:
        raise InputError(
            f"{name} is not a readable XLSX workbook. Save it again as XLSX or CSV."
        ) from error
    return {
        title: [[_as_text(cell) for cell in row] for row in rows]
        for title, rows in found.items()
        if rows
    }


def _checked(content: bytes, name: str) -> io.BytesIO:
    """A copy of the workbook from the bytes really unzipped, as an archive may misstate sizes."""
    too_large = InputError(
        f"{name} is over the limit of {MAX_BYTES // 1_000_000} MB once unzipped. "
        "Remove the sheets that are not needed, or save the one sheet as CSV."
    )
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError(f"{name} is an archive, not an XLSX workbook. Use XLSX or CSV.")
        if sum(part.file_size for part in archive.infolist()) > MAX_BYTES:
            raise too_large
        parts = {part.filename: _unzipped(archive, part) for part in archive.infolist()}
    # A text is stored once however many cells show it.
    stored = b"".join(data for part, data in parts.items() if "sharedstrings" in part.casefold())
    texts = re.split(rb"<(?:\w+:)?si[\s>/]", stored)[1:]
    used = (int(index) for part in parts.values() for index in _SHARED_TEXT.findall(part))
    if sum(len(texts[index]) for index in used if index < len(texts)) > 2 * MAX_BYTES:
        raise too_large
    if sum(map(_cells_spanned, parts.values())) > MAX_CELLS:
        raise InputError(
            f"{name} spans over {MAX_CELLS:,} cells, the limit. "
            "Delete stray cells far below or to the right of the table."
        )
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as archive:
        for part, data in parts.items():
            archive.writestr(part, data)
    copy.seek(0)
    return copy


def _unzipped(archive: zipfile.ZipFile, part: zipfile.ZipInfo) -> bytes:
    if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise zipfile.BadZipFile  # Spreadsheets use no other, and others unpack without a bound.
    with archive.open(part) as file:
        return file.read(part.file_size)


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


def _as_text(cell: object) -> str:
    if isinstance(cell, date):
        return (cell.date() if isinstance(cell, datetime) else cell).isoformat()
    if isinstance(cell, float):
        # A fourth decimal keeps 1.234 from being taken for a count in the thousands.
        return f"{cell:.0f}" if cell.is_integer() else re.sub(r"(\.\d{3})$", r"\g<1>0", repr(cell))
    return str(cell)
