"""Getting the public data files."""

from pathlib import Path

from seirweb.api.common import command
from seirweb.sources import downloads
from seirweb.sources.downloads import DataFile
from seirweb.studies.base import Progress


@command
def fetch_data(source: str | Path | None = None, *, progress: Progress | None = None) -> None:
    """Download the public data files, or copy them from a folder or base URL, checking hashes.

    `progress(done, total)` counts bytes.
    """
    from seirweb.sources.fetching import fetch

    fetch(downloads.manifest(), None if source is None else str(source), progress)


def data_status() -> list[DataFile]:
    """Each public data file, and whether a sound copy is at hand."""
    return [downloads.inspect(name) for name in downloads.manifest()]
