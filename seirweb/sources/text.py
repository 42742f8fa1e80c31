"""Text files as people save them: any common encoding, delimiter, number and date spelling."""

import codecs
import re
import unicodedata
from datetime import date, datetime, timedelta
from pathlib import Path

from seirweb.errors import InputError

MAX_BYTES = 20_000_000
_WINDOWS_1252 = {0xDC00 + n: bytes([n]).decode("cp1252", errors="replace") for n in range(128, 256)}
_EXCEL_EPOCH = date(1899, 12, 30)
_WORDY_DATES = ("%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%d %b %y", "%d%b%Y")
# Weekdays, the th of 12th, and the t of Sept.
_DATE_FRILLS = re.compile(
    r"(?i)^(mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(st|nd|rd|th)\b|(?<=\bsep)t\b"
)


def read_bytes(path: Path) -> bytes:
    """A user's file, or at least enough of it for `decode` to see that it is too large."""
    try:
        with path.open("rb") as file:
            return file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from error


def check_size(content: bytes, name: str) -> None:
    if len(content) > MAX_BYTES:
        raise InputError(
            f"{name} is over the limit of {MAX_BYTES // 1_000_000} MB. Remove what is not needed."
        )


def decode(content: bytes, name: str, *, keeps_words: bool = False) -> str:
    """A legacy code page cannot be told from another, so a reader that `keeps_words` refuses it."""
    check_size(content, name)
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{name} is a workbook or an archive. Save the sheet as CSV and use that.")
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", errors="replace")
    if b"\0" in content[:2]:
        return content.decode("utf-16-be" if content[0] == 0 else "utf-16-le", errors="replace")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError as error:
        if keeps_words:
            line = content.count(b"\n", 0, error.start) + 1
            raise InputError(f"{name}, line {line} is not UTF-8. Save the file as UTF-8.") from None
        # Byte by byte, so that one pasted character does not garble the rest of a UTF-8 file.
        return content.decode("utf-8-sig", errors="surrogateescape").translate(_WINDOWS_1252)


def is_legacy(content: bytes) -> bool:
    """Whether `decode` has to fall back on Windows-1252."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) or b"\0" in content[:2]:
        return False
    return content.decode("utf-8", errors="ignore").encode() != content


def key(text: str) -> str:
    """A heading or label without its case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text)).casefold()


def parse_count(text: str) -> float | None:
    """A whole number of people, or None for anything else (`NA`, `#REF!`, `<5`, `-1`)."""
    text = text.strip().lstrip("'+")
    # Counts are whole, so a mark before a last group of three digits can only part thousands.
    if match := re.fullmatch(r"(\d{1,3}(?:([,.'’\s])\d{2,3})*?[,.'’\s]\d{3})(?:[.,]0{1,2})?", text):
        return float(re.sub(r"\D", "", match[1]))
    if re.fullmatch(r"\d{1,12}([.,]0*)?|\d([.,]\d+)?[eE]\+?0?\d", text):
        return float(text.replace(",", "."))
    return None


def parse_dates(cells: dict[str, int], name: str) -> dict[str, date]:
    """Read one column's distinct cells, given with their line numbers, in one day-month order."""
    month_first = {cell: parse_date(cell, day_first=False) for cell in cells}
    day_first = {cell: parse_date(cell, day_first=True) for cell in cells}
    complete = [
        {cell: day for cell, day in reading.items() if day}
        for reading in (month_first, day_first)
        if all(reading.values())
    ]
    if not complete:
        closest = max(month_first, day_first, key=lambda reading: sum(map(bool, reading.values())))
        cell = next(cell for cell, day in closest.items() if day is None)
        raise InputError(
            f"{name}, line {cells[cell]}: cannot read {cell[:40]!r} as a date. "
            "Write dates as 2020-04-12."
        )
    if complete[0] != complete[-1]:
        cell = next(cell for cell in cells if month_first[cell] != day_first[cell])
        raise InputError(
            f"{name}, line {cells[cell]}: {cell!r} could have the day or the month first. "
            "Write dates as 2020-04-12."
        )
    return complete[0]


def parse_date(text: str, *, day_first: bool) -> date | None:
    text = re.sub(r"[T ]\d{1,2}:\d\d.*$", "", text.strip().lstrip("'"))
    # A spreadsheet's day number may carry the time of day.
    number = parse_count(re.sub(r"^(\d{5})[.,]\d+$", r"\1", text))
    try:
        if number and 20_000 < number < 80_000:
            return _EXCEL_EPOCH + timedelta(days=number)
        if number and number > 19_000_000:
            return date.fromisoformat(f"{number:.0f}")
        if match := re.fullmatch(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)", text):
            return date(*map(int, match.groups()))
        if match := re.fullmatch(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4}|\d\d)", text):
            first, second, year = map(int, match.groups())
            month, day = (second, first) if day_first else (first, second)
            return date(year if year > 99 else 2000 + year, month, day)
    except ValueError:
        return None
    words = re.sub(r"[-,./\s]+", " ", _DATE_FRILLS.sub("", text)).strip()
    for pattern in _WORDY_DATES if re.search("[A-Za-z]", words) else ():
        try:
            return datetime.strptime(words, pattern).date()
        except ValueError:
            continue
    return None
