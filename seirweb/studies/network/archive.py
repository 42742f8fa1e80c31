"""Dataclasses of arrays and group names as versioned .npz files."""

import io
import secrets
import zipfile
import zlib
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from seirweb.errors import InputError

_FORMAT = 1
Record = TypeVar("Record")


def pack(record: Any) -> bytes:
    buffer = io.BytesIO()
    np.savez_compressed(buffer, allow_pickle=False, format=_FORMAT, **vars(record))
    return buffer.getvalue()


def unpack(kind: type[Record], content: bytes, name: str) -> Record:
    try:
        with np.load(io.BytesIO(content), allow_pickle=False) as file:
            arrays = dict(file)
        version = int(arrays.pop("format"))
        if version <= _FORMAT:
            texts = {key: tuple(a.tolist()) for key, a in arrays.items() if a.dtype.kind == "U"}
            return kind(**arrays | texts)
    except (ValueError, TypeError, KeyError, EOFError, zipfile.BadZipFile, zlib.error) as error:
        raise damaged(name) from error
    raise InputError(f"{name} is in format {version}. Upgrade seirweb to open it.")


def damaged(name: str) -> InputError:
    return InputError(f"{name} is damaged or is another run's. Make it again.")


def write(file: Path, content: bytes) -> None:
    """Whole or not at all, since other processes may be reading it."""
    draft = file.with_name(f".{secrets.token_hex(8)}")
    try:
        draft.write_bytes(content)
        draft.replace(file)
    finally:
        draft.unlink(missing_ok=True)
