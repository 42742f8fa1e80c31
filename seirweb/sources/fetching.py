"""Fetching the public data files, on request."""

import os
import shutil
import time
from collections.abc import Callable, Iterable

import pooch

from seirweb import paths
from seirweb.errors import InputError
from seirweb.messages import Message
from seirweb.sources import downloads
from seirweb.sources.download_failures import Failure, failure_of

PAUSES = (0.5, 1.5, 4.0)  # seconds before each further try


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
    wanted = [file for file in map(downloads.inspect, names) if file.state not in present]
    meter = _Meter(sum(file.size for file in wanted), progress)
    pooch.get_logger().setLevel("ERROR")
    if wanted and (refused := paths.write_error(paths.home() / "downloads")):
        raise paths.unwritable_home(refused)
    failures = []
    for file in wanted:
        row = downloads.manifest()[file.name]
        origin = f"{source.rstrip('/')}/{file.name}" if source else row["url"]
        meter.begin(file.size)
        if failure := _retrieve(file.name, origin, row["sha256"], meter):
            failures.append(f"{file.name} ({failure.cause})")
            if failure.stops_all:
                break
        meter.close()
    if failures:
        more = f" and {len(failures) - 3} more" if len(failures) > 3 else ""
        raise InputError(Message("fetch_failed", {"files": ", ".join(failures[:3]) + more}))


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
