"""Zipped, gzipped and xz files, unpacked no further than the limit on size."""

import gzip
import io
import lzma
import zipfile
import zlib
from pathlib import PurePosixPath

from seirweb.errors import InputError
from seirweb.sources.text import MAX_BYTES

ZIP = b"PK\x03\x04"
UNREADABLE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError)
_TABLES = ("", ".csv", ".tsv", ".txt", ".tab", ".dat", ".xlsx", ".xls", ".ods")
_MOST_FILES = 100
_XZ_MEMORY = 100_000_000  # The strongest of xz's presets needs 65 MB.


def unpacked(content: bytes, name: str) -> dict[str, bytes]:
    """The tables in an archive, by name. Any other file comes back as it is, with no name."""
    try:
        if content.startswith(b"\x1f\x8b"):
            content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(MAX_BYTES + 1)
        elif content.startswith(b"\xfd7zXZ\0"):
            content = _from_xz(content)
        if len(content) > MAX_BYTES:
            raise too_large(name)
        return _from_zip(content, name) if content.startswith(ZIP) else {"": content}
    except InputError:
        raise
    except (*UNREADABLE, ValueError) as error:
        raise InputError(
            f"{name} is not a readable XLSX workbook or archive. Save or download it again."
        ) from error


def parts_of(archive: zipfile.ZipFile, name: str) -> dict[str, bytes]:
    """The bytes really unzipped, as an archive may misstate its sizes."""
    if sum(part.file_size for part in archive.infolist()) > MAX_BYTES:
        raise too_large(name)
    parts = {}
    for part in archive.infolist():
        if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise zipfile.BadZipFile  # The other methods unpack without a bound.
        with archive.open(part) as file:
            parts[part.filename] = file.read(part.file_size)
    return parts


def too_large(name: str) -> InputError:
    return InputError(
        f"{name} is over the limit of {MAX_BYTES // 1_000_000} MB once unzipped. "
        "Remove the sheets, files or rows that are not needed."
    )


def _from_xz(content: bytes) -> bytes:
    whole = b""
    while content and len(whole) <= MAX_BYTES:
        stream = lzma.LZMADecompressor(memlimit=_XZ_MEMORY)
        whole += stream.decompress(content, MAX_BYTES + 1 - len(whole))
        if not stream.eof and len(whole) <= MAX_BYTES:
            raise EOFError
        content = stream.unused_data.lstrip(b"\0")
    return whole


def _from_zip(content: bytes, name: str) -> dict[str, bytes]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if {"xl/workbook.xml", "content.xml"} & set(archive.namelist()):
            return {"": content}
        parts = parts_of(archive, name)
    tables = {
        part: data
        for part, data in parts.items()
        for path in [PurePosixPath(part)]
        if data and path.suffix.casefold() in _TABLES and not path.name.startswith(".")
    }
    if not 0 < len(tables) <= _MOST_FILES:
        raise InputError(f"{name} holds {len(tables):,} tables. Unzip it, and use the one file.")
    # A workbook unzips again, so only a lone one is sure to stay within the limit.
    if len(tables) > 1 and any(data.startswith(ZIP) for data in tables.values()):
        raise InputError(f"{name} holds a workbook among other tables. Unzip it, and use one.")
    return tables
