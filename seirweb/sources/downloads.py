"""The public data files: which there are, and where this machine has them."""

import csv
import hashlib
import os
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Literal

from seirweb import paths
from seirweb.errors import InputError
from seirweb.messages import Message

TRACKER = "crdt.csv"
CENSUS = "census_state_race_age.csv"
RTLIVE = "rtlive.csv"
INTERVENTIONS = "ihme_interventions.csv"
DEATHS_BY_AGE = "nchs_deaths_race_age.csv"
RESPNET, COVIDNET = "respnet.csv.xz", "covidnet.csv.xz"
MAIN_STUDY = (TRACKER, CENSUS, RTLIVE, INTERVENTIONS, DEATHS_BY_AGE)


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


def find(name: str) -> Path | None:
    """The sound copy of a file, if there is one. Never downloads."""
    file = inspect(name)
    return None if file.state == "damaged" else file.path


def require(name: str, purpose: str) -> Path:
    if path := find(name):
        return path
    facts = {"purpose": purpose, "name": name}
    if damaged := inspect(name).path:
        raise InputError(Message("download_damaged", facts | {"path": str(damaged)}))
    raise InputError(Message("not_downloaded", facts))


@cache
def _sha256(path: Path, modified: int, size: int) -> str:
    """The last two arguments make a changed file miss the cache."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
