"""Dataclasses of arrays and group names as versioned .npz files."""

import secrets
from pathlib import Path
from typing import Any, TypeVar

from seirweb.studies import arrays

Record = TypeVar("Record")


def pack(record: Any) -> bytes:
    return arrays.to_bytes(vars(record), compressed=True)


def unpack(kind: type[Record], content: bytes, name: str) -> Record:
    found = arrays.from_bytes(content, name, kind.__annotations__)
    texts = {key: tuple(array.tolist()) for key, array in found.items() if array.dtype.kind == "U"}
    return kind(**found | texts)


def write(file: Path, content: bytes) -> None:
    """Whole or not at all, since other processes may be reading it."""
    draft = file.with_name(f".{secrets.token_hex(8)}")
    try:
        draft.write_bytes(content)
        draft.replace(file)
    finally:
        draft.unlink(missing_ok=True)
