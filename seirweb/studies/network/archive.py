"""Dataclasses of arrays and group names as versioned .npz files."""

from typing import Any, TypeVar, get_type_hints

from seirweb.studies import arrays

Record = TypeVar("Record")


def pack(record: Any) -> bytes:
    return arrays.to_bytes(vars(record), compressed=True)


def unpack(kind: type[Record], content: bytes, name: str) -> Record:
    found = arrays.from_bytes(content, name, get_type_hints(kind))
    texts = {key: tuple(array.tolist()) for key, array in found.items() if array.dtype.kind == "U"}
    return kind(**found | texts)
