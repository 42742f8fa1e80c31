"""Whose each run is and what it is called: record.json, in SEIRWEB_HOME/runs/<id>.

It is written last, so a folder without one is a write that never finished. The exception is a
run of seirweb 0.1, which has progress.json and no owner.
"""

import hashlib
import json
import re
import secrets
import shutil
from collections.abc import Mapping
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any, Literal

from pydantic import AwareDatetime

from seirweb import paths
from seirweb.errors import InputError
from seirweb.runs import folder, settings
from seirweb.studies.validation import Frozen

RECORD, OWNERLESS = "record.json", "progress.json"
MAX_NAME = 120
UNKNOWN = (
    "This server has no such run for this browser. It may have expired, or be someone else's: "
    "ask them for a share link."
)


class Entry(Frozen):
    format: Literal[1] = 1
    owner: str | None  # a digest of the visitor's id
    study: str
    name: str
    named: bool
    created: AwareDatetime
    changed: AwareDatetime
    shared: bool = False
    deleted: bool = False

    @property
    def expires(self) -> datetime | None:
        days = settings.current().keep_days
        kept = self.named or self.shared or self.owner is None or not days
        return None if kept else self.changed + timedelta(days=days)


def location(run_id: str) -> Path:
    """A run's folder. Ids come from browsers, so none reaches a path unchecked."""
    if not (isinstance(run_id, str) and re.fullmatch(r"[0-9a-f]{24}", run_id)):
        raise InputError(UNKNOWN)
    return paths.home() / "runs" / run_id


def digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:32]


def shelf(owner: str, kind: str = "runs") -> Path:
    """A folder with a small file for each of a visitor's runs, or links. It may not exist."""
    return paths.home() / "visitors" / digest(owner) / kind


def read(run_id: str) -> Entry:
    """A run's record, whoever owns the run."""
    run = location(run_id)
    try:
        if not (run / RECORD).exists():
            return _ownerless(run)
        data = json.loads((run / RECORD).read_bytes())
        if (version := data["format"]) == 1:
            return Entry.model_validate(data)
    except OSError:
        raise InputError(UNKNOWN) from None
    except (ValueError, KeyError, TypeError):
        raise InputError("This run's record is damaged. Run its scenario again.") from None
    raise InputError(f"This run is in format {version}. Upgrade seirweb to open it.")


def readable(run_id: str, owner: str, *, even_deleted: bool = False) -> Entry:
    """A run's record, if the visitor may open it. Someone else's is refused as unknown."""
    entry = read(run_id)
    if entry.owner not in (None, digest(owner)):
        raise InputError(UNKNOWN)
    if entry.deleted and not even_deleted:
        raise InputError("That run was deleted.")
    return entry


def owned(run_id: str, owner: str, *, even_deleted: bool = False) -> Entry:
    entry = readable(run_id, owner, even_deleted=even_deleted)
    if entry.owner is None:
        raise InputError("This run has no owner, so it cannot be changed. Duplicate it first.")
    return entry


def of(owner: str) -> dict[str, Entry]:
    """A visitor's runs by id, newest first, with the deleted ones."""
    found = {}
    for marker in shelf(owner).glob("*"):
        with suppress(InputError):
            found[marker.name] = owned(marker.name, owner, even_deleted=True)
    return dict(sorted(found.items(), key=lambda item: item[1].created, reverse=True))


def create(owner: str, files: Mapping[str, bytes], *, study: str, name: str, named: bool) -> str:
    """Make a run of `files`, whole or not at all, and return its id. Hold the store's lock."""
    make_room(owner)
    run_id, now = secrets.token_hex(12), datetime.now(UTC)
    entry = Entry(
        owner=digest(owner), study=study, name=name, named=named, created=now, changed=now
    )
    paths.private_folder("visitors")
    shelf(owner).mkdir(parents=True, exist_ok=True)
    try:
        (shelf(owner) / run_id).touch()
        folder.write_files(location(run_id), {**files, RECORD: entry.model_dump_json().encode()})
    except (OSError, InputError):
        erase(run_id, entry)
        raise
    return run_id


def change(run_id: str, entry: Entry, **values: Any) -> None:
    changed = entry.model_copy(update={**values, "changed": datetime.now(UTC)})
    folder.write_files(location(run_id), {RECORD: changed.model_dump_json().encode()})


def erase(run_id: str, entry: Entry) -> None:
    (location(run_id) / RECORD).unlink(missing_ok=True)  # First, so no half a run is ever listed.
    shutil.rmtree(location(run_id), ignore_errors=True)
    (paths.home() / "visitors" / str(entry.owner) / "runs" / run_id).unlink(missing_ok=True)


def make_room(owner: str, *, restoring: bool = False) -> None:
    """Refuse a visitor who is at their quota. Deleted runs give way, the oldest first."""
    most, runs = settings.current().runs_per_visitor, of(owner)
    deleted = [run_id for run_id, entry in runs.items() if entry.deleted]
    if len(runs) - len(deleted) >= most:
        raise InputError(
            f"You have {most} runs, the most this server keeps for one visitor. "
            "Delete some on the Runs page."
        )
    if not restoring:
        deleted.sort(key=lambda run_id: runs[run_id].changed)
        for run_id in deleted[: max(len(runs) + 1 - most, 0)]:
            erase(run_id, runs[run_id])


def clean_name(name: str | None) -> str:
    """A run's name on one line, without characters that cannot be stored or shown."""
    if not isinstance(name, str | None) or len(name or "") > MAX_NAME:
        raise InputError(f"Give the run a name of at most {MAX_NAME} characters.")
    return " ".join(re.sub(r"[\x00-\x1f\x7f\ud800-\udfff]", " ", name or "").split())


def _ownerless(run: Path) -> Entry:
    made = datetime.fromtimestamp((run / OWNERLESS).stat().st_mtime, UTC)
    name = json.loads((run / folder.SCENARIO).read_bytes())["name"]
    return Entry(owner=None, study="multipop", name=name, named=False, created=made, changed=made)
