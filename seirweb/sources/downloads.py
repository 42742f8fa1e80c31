"""The public data files: where they are, and fetching them on request."""

import csv
import os
import shutil
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Literal

import pooch

from seirweb import paths
from seirweb.errors import InputError
from seirweb.sources.download_failures import Failure, failure_of

TRACKER = "crdt.csv"
CENSUS = "census_state_race_age.csv"
RTLIVE = "rtlive.csv"
INTERVENTIONS = "ihme_interventions.csv"
DEATHS_BY_AGE = "nchs_deaths_race_age.csv"
RESPNET, COVIDNET = "respnet.csv.xz", "covidnet.csv.xz"
MAIN_STUDY = (TRACKER, CENSUS, RTLIVE, INTERVENTIONS, DEATHS_BY_AGE)
PAUSES = (0.5, 1.5, 4.0)  # seconds before each further try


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
    file = inspect(name)
    cause = f"{file.path} is not the pinned file" if file.path else "it has not been downloaded"
    raise InputError(
        f"{purpose} needs the public file {name}, but {cause}. Run `seirweb data fetch`, "
        "or set SEIRWEB_DATA_MIRROR to a folder that holds it."
    )


def fetch(
    names: Iterable[str],
    source: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> None:
    """Get the files that are not here yet, from their pinned addresses or a folder or base URL.

    pooch checks the hash before it moves a file into place. `progress(done, total)` is in bytes.
    """
    explicit = source is not None
    source = source or os.environ.get("SEIRWEB_DATA_SOURCE")
    # Naming a source asks for copies of our own, even of what the mirror holds.
    present = {"downloaded"} if explicit else {"downloaded", "mirror"}
    wanted = [file for file in map(inspect, names) if file.state not in present]
    meter = _Meter(sum(file.size for file in wanted), progress)
    pooch.get_logger().setLevel("ERROR")
    if wanted and (refused := paths.write_error(paths.home() / "downloads")):
        raise paths.unwritable_home(refused)
    failures = []
    for file in wanted:
        row = manifest()[file.name]
        origin = f"{source.rstrip('/')}/{file.name}" if source else row["url"]
        meter.begin(file.size)
        if failure := _retrieve(file.name, origin, row["sha256"], meter):
            failures.append(f"{file.name} ({failure.cause})")
            if failure.stops_all:
                break
        meter.close()
    if failures:
        more = f" and {len(failures) - 3} more" if len(failures) > 3 else ""
        raise InputError(
            f"Could not fetch {', '.join(failures[:3])}{more}. Files already fetched are kept. "
            "To bring them by hand, save each from the address that `seirweb data status` lists, "
            "under its name, and run `seirweb data fetch --from FOLDER`."
        )


def _retrieve(name: str, origin: str, sha256: str, meter: "_Meter") -> Failure | None:
    """Try for a file, and again after a growing pause while the fault may be a passing one."""
    for pause in (*PAUSES, None):
        try:
            pooch.retrieve(
                origin,
                known_hash=f"sha256:{sha256}",
                fname=name,
                path=paths.private_folder("downloads"),
                downloader=_downloader(origin, meter),
            )
        except (OSError, ValueError) as error:
            failure = failure_of(error)
            if pause is None or not failure.may_pass:
                return failure
            time.sleep(pause)
        else:
            break
    return None


def _downloader(origin: str, meter: "_Meter") -> Callable[..., object]:
    if "://" in origin and not origin.startswith("file://"):
        return pooch.HTTPDownloader(progressbar=meter, chunk_size=1 << 17, timeout=30)
    return lambda url, target, _: shutil.copyfile(url.removeprefix("file://"), target)


@cache
def _sha256(path: Path, modified: int, size: int) -> str:
    """The last two arguments make a changed file miss the cache."""
    return pooch.file_hash(str(path))


class _Meter:
    """The part of a tqdm bar that pooch calls, reporting bytes over all the files."""

    def __init__(self, overall: int, report: Callable[[int, int], None] | None) -> None:
        self._overall, self._report = overall, report
        self._done = self._file_end = 0

    def begin(self, size: int) -> None:
        self._file_end += size

    def update(self, received: int) -> None:
        self._done = min(self._done + received, self._file_end)
        if self._report:
            self._report(self._done, self._overall)

    def reset(self) -> None:
        """pooch resets a finished bar to fill it again; ours stays as it is."""

    def close(self) -> None:
        self.update(self._file_end - self._done)
