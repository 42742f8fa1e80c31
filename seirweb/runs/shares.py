"""Share links: whoever has the token may see one run, as one view shows it, and change nothing."""

import json
import re
import secrets
from pathlib import Path
from typing import Any

from seirweb import paths
from seirweb.errors import InputError
from seirweb.runs import entries, failures, folder, store, tasks
from seirweb.runs.locks import store_lock

FORMAT = 1
MAX_VIEW_BYTES = 256_000
MAX_LINKS = 500  # for one visitor
_DAMAGED = "This share link is damaged or cut short. Copy all of it, or ask for a new one."


def create(run_id: str | None, owner: str, view: dict[str, Any]) -> str:
    """A link's token, the same for the same view. `run_id` is None for a view of a preset."""
    content = _serialised({"format": FORMAT, "run": run_id, "view": view})
    shelf = entries.shelf(owner, "links")
    known = shelf / entries.digest(content)
    with failures.writing(), store_lock():
        entry = None if run_id is None else entries.readable(run_id, owner)
        if run_id and tasks.status(run_id).state != "done":
            raise InputError("That run has not finished, so there is nothing to share.")
        if known.exists() and _file(known.read_text()).exists():
            return known.read_text()
        if sum(1 for _ in shelf.glob("*")) >= MAX_LINKS:
            raise InputError(
                f"You have made {MAX_LINKS} links, the most for one visitor. "
                "Send the scenario file or a briefing instead."
            )
        failures.require_room()
        if run_id and entry and entry.owner:
            entries.change(run_id, entry, shared=True)
        token = secrets.token_hex(16)
        folder.write_files(paths.private_folder("shares"), {_file(token).name: content.encode()})
        folder.write_files(shelf, {known.name: token.encode()})
    return token


def open_share(token: str) -> tuple[Any, dict[str, Any]]:
    """The run's result, or None for a preset, and the view."""
    run_id, view = _read(token)
    if run_id is None:
        return None, view
    if not entries.location(run_id).exists() or entries.read(run_id).deleted:
        raise InputError("The run that this link shared has been deleted. Ask for a new link.")
    return store.result_of(run_id), view


def _serialised(link: dict[str, Any]) -> str:
    try:
        content = json.dumps(link, allow_nan=False)
    except (ValueError, TypeError, RecursionError):
        content = ""
    if not content or not isinstance(link["view"], dict):
        raise InputError("This view cannot be shared. Reload the page and try again.")
    if len(content) > MAX_VIEW_BYTES:
        raise InputError("This view is too large for a link. Save it as a run, and share that.")
    return content


def _read(token: str) -> tuple[str | None, dict[str, Any]]:
    file = _file(token)
    try:
        link = json.loads(file.read_bytes())
        newer = link["format"] > FORMAT
        if not newer:
            return link["run"], dict(link["view"])
    except OSError:
        raise InputError(
            "This server has no such share link. Check the address, or ask for a new link."
        ) from None
    except (ValueError, KeyError, TypeError):
        raise InputError(_DAMAGED) from None
    raise InputError(f"This link is in format {link['format']}. Upgrade seirweb to open it.")


def _file(token: str) -> Path:
    if not (isinstance(token, str) and re.fullmatch(r"[0-9a-f]{32}", token)):
        raise InputError(_DAMAGED)
    return paths.home() / "shares" / f"{token}.json"
