"""Writing files so that a reader, a crash or a full disk never meets half of one."""

import os
import secrets
import time
from collections.abc import Mapping
from pathlib import Path


def write(files: Mapping[Path, bytes]) -> None:
    """Write every file aside and flush it to the disk, then rename them in order."""
    partials = {path: path.with_name(f".{path.name}.{secrets.token_hex(4)}") for path in files}
    try:
        for path, partial in partials.items():
            with partial.open("wb") as file:
                file.write(files[path])
                file.flush()
                os.fsync(file.fileno())
        for path, partial in partials.items():
            _replace(partial, path)
    finally:
        for partial in partials.values():
            partial.unlink(missing_ok=True)


def _replace(partial: Path, path: Path) -> None:
    """Windows refuses to replace a file while anyone is reading it, which is never for long."""
    for pause in (0.01, 0.05, 0.25):
        try:
            partial.replace(path)
        except PermissionError:
            time.sleep(pause)
        else:
            return
    partial.replace(path)
