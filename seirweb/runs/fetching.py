"""The one job that downloads public data, however many visitors ask for them.

Each file that is wanted has a marker in SEIRWEB_HOME/wanted. The dispatcher starts the job.
"""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from seirweb import atomic, paths
from seirweb.errors import InputError
from seirweb.messages import Sentence
from seirweb.runs import dispatcher, failures, locks
from seirweb.sources import downloads
from seirweb.sources.fetching import fetch
from seirweb.studies.validation import Frozen

_LOCK, _NOTE = "download", "progress.json"
_STOPPED = "The download was interrupted. Press the button again."


class Status(NamedTuple):
    active: bool
    percent: int = 0
    error: Sentence = ""


class _Note(Frozen):
    """What progress.json holds."""

    percent: int = 0
    error: Sentence = _STOPPED


def request(names: Iterable[str]) -> None:
    with failures.writing():
        for name in names:
            if not downloads.find(name):
                (_folder() / name).touch()
    dispatcher.ensure()


def status(names: Iterable[str]) -> Status:
    names = set(names)
    is_active = bool(
        names & set(wanted())
    )  # Read first: a marker goes only after the note is made.
    note = _Note()
    with suppress(OSError, ValueError):
        note = _Note.model_validate_json((_folder() / _NOTE).read_bytes())
    if is_active:
        dispatcher.ensure()
        return Status(True, note.percent)
    return Status(False, error="" if all(map(downloads.find, names)) else note.error)


def wanted() -> list[str]:
    present = {path.name for path in _folder().iterdir()}
    return [name for name in downloads.manifest() if name in present]


def run() -> None:
    """Fetch what is wanted, unless another process is doing so."""
    if (lock := locks.take(locks.named(_LOCK))) is None:
        return
    names, shown = wanted(), -1

    def advance(done: int, total: int) -> None:
        nonlocal shown
        if (percent := 100 * done // total) > shown:
            _note(percent=(shown := percent))

    try:
        fetch(names, progress=advance)
        _note()
    except InputError as error:
        _note(error=error.message)
    finally:
        for name in names:
            (_folder() / name).unlink(missing_ok=True)
        lock.release()


def _note(**values: Any) -> None:
    with suppress(OSError):
        atomic.write({_folder() / _NOTE: _Note(**values).model_dump_json().encode()})


def _folder() -> Path:
    return paths.private_folder("wanted")
