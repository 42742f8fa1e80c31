"""Text files as people save them: any common encoding, and any spelling of a count."""

import codecs
import re
import unicodedata
from pathlib import Path

from seirweb.errors import InputError

MAX_BYTES = 20_000_000
_WINDOWS_1252 = {0xDC00 + n: bytes([n]).decode("cp1252", errors="replace") for n in range(128, 256)}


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
    """A file's text. Legacy code pages look alike, so a reader that `keeps_words` refuses them."""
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
