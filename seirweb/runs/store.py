"""Each visitor's saved runs. Every call checks that the run is theirs."""

import errno
import json
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from seirweb.errors import InputError
from seirweb.memory import remembered
from seirweb.messages import Sentence
from seirweb.runs import entries, failures, folder, tasks
from seirweb.runs.locks import store_lock
from seirweb.studies.base import StudyResult

_BOOKKEEPING = (entries.RECORD, entries.OWNERLESS, tasks.TASK, tasks.LOCK, "claimed")


@dataclass(frozen=True)
class Record:
    id: str
    name: str
    named: bool  # by its owner, rather than after its scenario
    study: str
    created: datetime
    expires: datetime | None
    state: tasks.State
    message: Sentence  # why it failed


def records(owner: str) -> list[Record]:
    """A visitor's runs, newest first, finished or not."""
    runs = entries.of(owner)
    return [_record(run_id, entry) for run_id, entry in runs.items() if not entry.deleted]


def record(run_id: str, owner: str) -> Record:
    return _record(run_id, entries.readable(run_id, owner))


def keep(result: StudyResult, owner: str, name: str = "", *, named: bool | None = None) -> str:
    """Save a result that was computed in a request, and return its id.

    With `named=False`, `name` is only a label, and the run still expires.
    """
    name, scenario = entries.clean_name(name), result.scenario
    named = bool(name) if named is None else named
    return _add(owner, folder.files_of(result), scenario.study, name or scenario.name, named)


def load(run_id: str, owner: str) -> Any:
    entries.readable(run_id, owner)
    return result_of(run_id)


def result_of(run_id: str) -> Any:
    """A run's result, for a caller that has already checked the right to see it."""
    _require_done(run_id)
    return _loaded(entries.location(run_id))


def rename(run_id: str, owner: str, name: str) -> None:
    """Name a run, which then does not expire. An empty name restores its scenario's name."""
    name = entries.clean_name(name)
    with failures.writing(), store_lock():
        entry = entries.owned(run_id, owner)
        entries.change(run_id, entry, name=name or _scenario_name(run_id), named=bool(name))


def files(run_id: str, owner: str) -> dict[str, bytes]:
    """A finished run's own files, as they were saved."""
    entries.readable(run_id, owner)
    _require_done(run_id)
    return {
        path.name: path.read_bytes()
        for path in entries.location(run_id).glob("[!.]*")
        if path.is_file() and path.name not in _BOOKKEEPING
    }


def duplicate(run_id: str, owner: str) -> str:
    entry = entries.readable(run_id, owner)
    name = f"Copy of {entry.name}"[: entries.MAX_NAME]
    return _add(owner, files(run_id, owner), entry.study, name, entry.named)


def delete(run_id: str, owner: str) -> bool:
    """Cancel a run and hide it. Gives whether its files stay for a day, for `undelete`."""
    with failures.writing(), store_lock():
        entry = entries.owned(run_id, owner, even_deleted=True)
        tasks.withdraw(run_id)
        try:
            entries.change(run_id, entry, deleted=True)
        except InputError as error:
            if getattr(error.__cause__, "errno", None) not in (errno.ENOSPC, errno.EDQUOT):
                raise
            entries.erase(run_id, entry)  # Deleting is how a visitor makes room.
            return False
    return True


def undelete(run_id: str, owner: str) -> None:
    with failures.writing(), store_lock():
        entry = entries.owned(run_id, owner, even_deleted=True)
        if entry.deleted:
            entries.make_room(owner, restoring=True)
            entries.change(run_id, entry, deleted=False)


def _add(owner: str, files: dict[str, bytes], study: str, name: str, named: bool) -> str:
    with failures.writing(), store_lock():
        failures.require_room()
        return entries.create(owner, files, study=study, name=name, named=named)


def _record(run_id: str, entry: entries.Entry) -> Record:
    status = tasks.status(run_id)
    return Record(
        id=run_id,
        name=entry.name,
        named=entry.named,
        study=entry.study,
        created=entry.created,
        expires=entry.expires,
        state=status.state,
        message=status.message,
    )


def _require_done(run_id: str) -> None:
    status = tasks.status(run_id)
    if status.active:
        raise InputError("That run has not finished yet. The Runs page shows how far it is.")
    if status.state != "done":
        raise InputError("That run did not finish, so it has no result. Retry it on the Runs page.")


def _scenario_name(run_id: str) -> str:
    return str(json.loads(folder.read(entries.location(run_id), folder.SCENARIO))["name"])


@remembered
def _loaded(run: Path) -> Any:
    """A finished run's result, which never changes and so can be cached."""
    return folder.load(run, for_a_page=True)
