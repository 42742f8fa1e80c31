"""The public data files: which there are, and where this machine has them.

The manifest pins one copy of each by its hash. A file that its publisher keeps revising can also
have releases, each kept under the day on which it came out.
"""

import csv
import hashlib
import os
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from functools import cache
from pathlib import Path
from typing import Literal

from seirweb import atomic, paths
from seirweb.errors import InputError
from seirweb.messages import Message

TRACKER = "crdt.csv"
CENSUS = "census_state_race_age.csv"
RTLIVE = "rtlive.csv"
INTERVENTIONS = "ihme_interventions.csv"
DEATHS_BY_AGE = "nchs_deaths_race_age.csv"
RESPNET, COVIDNET = "respnet.csv.xz", "covidnet.csv.xz"
MAIN_STUDY = (TRACKER, CENSUS, RTLIVE, INTERVENTIONS, DEATHS_BY_AGE)
_RELEASES = "releases"


@dataclass(frozen=True)
class DataFile:
    """A file of the manifest, and whether this machine has it."""

    name: str
    publisher: str
    licence: str
    size: int
    state: Literal["downloaded", "mirror", "damaged", "missing"]
    path: Path | None


@cache
def manifest() -> dict[str, dict[str, str]]:
    with (paths.DATA / "manifest.csv").open(encoding="utf-8", newline="") as file:
        return {row["name"]: row for row in csv.DictReader(file)}


def inspect(name: str) -> DataFile:
    """Look in the mirror, then among the downloads, for a copy with the pinned hash."""
    row = manifest()[name]
    facts = (name, row["publisher"], row["licence"], int(row["bytes"]))
    download = paths.home() / "downloads" / name
    mirror = os.environ.get("SEIRWEB_DATA_MIRROR")
    copies = [
        path for path in (mirror and Path(mirror) / name, download) if path and path.is_file()
    ]
    for path in copies:
        stat = path.stat()
        if _sha256(path, stat.st_mtime_ns, stat.st_size) == row["sha256"]:
            return DataFile(*facts, "downloaded" if path == download else "mirror", path)
    return DataFile(*facts, "damaged", copies[0]) if copies else DataFile(*facts, "missing", None)


def find(name: str, as_of: date | None = None) -> Path | None:
    """The sound pinned copy of a file; with `as_of`, its newest release then. Never downloads."""
    if as_of:
        return next((path for day, path in reversed(releases(name).items()) if day <= as_of), None)
    file = inspect(name)
    return None if file.state == "damaged" else file.path


def releases(name: str) -> dict[date, Path]:
    """The kept releases of a file by their days, oldest first."""
    found = {}
    for path in (paths.home() / _RELEASES).glob(f"*/{name}"):
        with suppress(ValueError):  # A folder that someone else put there.
            found[date.fromisoformat(path.parent.name)] = path
    return dict(sorted(found.items()))


def keep_release(name: str, day: date, content: bytes) -> None:
    paths.private_folder(_RELEASES)
    atomic.write({paths.private_folder(f"{_RELEASES}/{day}") / name: content})


def require(name: str, purpose: str, as_of: date | None = None) -> Path:
    if path := find(name, as_of):
        return path
    facts = {"purpose": purpose, "name": name}
    if as_of:
        raise InputError(Message("no_release", facts | {"as_of": str(as_of)}))
    if damaged := inspect(name).path:
        raise InputError(Message("download_damaged", facts | {"path": str(damaged)}))
    raise InputError(Message("not_downloaded", facts))


@cache
def _sha256(path: Path, modified: int, size: int) -> str:
    """The last two arguments make a changed file miss the cache."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
