"""Named arrays as the bytes of an .npz file that carries a format and holds no pickle."""

import io
import zipfile
import zlib
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from seirweb.errors import InputError

_FORMAT = 1


def to_bytes(arrays: Mapping[str, Any], *, compressed: bool = False) -> bytes:
    buffer = io.BytesIO()
    save = np.savez_compressed if compressed else np.savez
    save(buffer, allow_pickle=False, format=_FORMAT, **arrays)
    return buffer.getvalue()


def from_bytes(
    content: bytes, name: str, keys: Iterable[str], optional: Iterable[str] = ()
) -> dict[str, np.ndarray]:
    """The arrays named in `keys`, and any of `optional`. `name` is the file's, for messages."""
    try:
        with np.load(io.BytesIO(content), allow_pickle=False) as file:
            version = int(file.get("format", 1))  # Version 0.2's fits.npz has no such array.
            if version <= _FORMAT:
                return {key: file[key] for key in (*keys, *set(optional) & set(file))}
    except (ValueError, TypeError, KeyError, EOFError, zipfile.BadZipFile, zlib.error) as error:
        raise damaged(name) from error
    raise InputError(f"{name} is in format {version}. Upgrade seirweb to open it.")


def damaged(name: str) -> InputError:
    return InputError(f"{name} is damaged or is another run's. Run the scenario again.")
