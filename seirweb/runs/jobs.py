"""Calibrations as durable records under SEIRWEB_HOME/runs, one folder each.

A record does not depend on Dash's callback cache, so any web worker can report on it after a
reload. Only the job writes `progress.json`; a cancel is a file of its own, so the two never race.
"""

import json
import logging
import re
import secrets
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from seirweb import paths
from seirweb.errors import InputError
from seirweb.runs import folder
from seirweb.studies.multipop import study
from seirweb.studies.multipop.calibrate import require_fittable
from seirweb.studies.multipop.edits import parse_scenario
from seirweb.studies.multipop.scenario import Scenario

HEARTBEAT_SECONDS = 1.0
PRESUMED_DEAD_SECONDS = 15.0
_PROGRESS, _CANCEL, _CLAIM = "progress.json", "cancelled", "claimed"
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Status:
    state: Literal["waiting", "running", "done", "cancelled", "failed"]
    step: int = 0
    steps: int = 0
    message: str = ""

    @property
    def active(self) -> bool:
        return self.state in ("waiting", "running")


class _CancelledError(Exception):
    pass


def submit(scenario: Scenario) -> str:
    """Record a calibration for `execute` to run, and return its id."""
    require_fittable(scenario)  # Refuse now what could only fail later.
    run_id = secrets.token_hex(12)
    run = paths.private_folder("runs") / run_id
    folder.write_files(run, {folder.SCENARIO: scenario.model_dump_json().encode()})
    _report(run, 0, scenario.calibration.steps if scenario.calibration else 0)
    return run_id


def execute(run_id: str) -> None:
    """Run a submitted job to its end. Of several calls for one job, only the first does."""
    run = location(run_id)
    try:
        (run / _CLAIM).touch(exist_ok=False)
    except FileExistsError:
        return

    def on_step(step: int, steps: int) -> None:
        if (run / _CANCEL).exists():
            raise _CancelledError
        _report(run, step, steps)

    finished = threading.Event()
    threading.Thread(target=_beat, args=(run, finished), daemon=True).start()
    try:
        folder.save(study.run(scenario_of(run_id), on_step), run)
    except _CancelledError:
        pass
    except InputError as error:
        _report(run, 0, 0, str(error))
    except Exception:
        _log.exception("Run %s failed", run_id)
        _report(run, 0, 0, "The calibration hit an unexpected error; the server's log has it.")
    finally:
        finished.set()


def cancel(run_id: str) -> None:
    """Ask the job to stop, which it does before its next step."""
    (location(run_id) / _CANCEL).touch()


def status(run_id: str) -> Status:
    run = location(run_id)
    if (run / _CANCEL).exists():
        return Status("cancelled")
    if (run / folder.SUMMARY).exists():
        return Status("done")
    progress = json.loads((run / _PROGRESS).read_bytes())
    if progress["error"]:
        return Status("failed", message=progress["error"])
    if time.time() - (run / _PROGRESS).stat().st_mtime > PRESUMED_DEAD_SECONDS:
        return Status("failed", message="The calibration was interrupted. Start it again.")
    state: Literal["running", "waiting"] = "running" if (run / _CLAIM).exists() else "waiting"
    return Status(state, progress["step"], progress["steps"])


def scenario_of(run_id: str) -> Scenario:
    return parse_scenario((location(run_id) / folder.SCENARIO).read_bytes(), "The run's scenario")


def location(run_id: str) -> Path:
    """Ids come from browsers, so none reaches a path unchecked."""
    if re.fullmatch(r"[0-9a-f]{24}", str(run_id)):
        run = paths.home() / "runs" / run_id
        if (run / _PROGRESS).is_file():
            return run
    raise InputError("This server has no such run. Check the link, or calibrate again.")


def _report(run: Path, step: int, steps: int, error: str = "") -> None:
    record = {"format": 1, "step": step, "steps": steps, "error": error}
    folder.write_files(run, {_PROGRESS: json.dumps(record).encode()})


def _beat(run: Path, finished: threading.Event) -> None:
    """A killed job runs no `finally`, so silence is the only sign of it."""
    with suppress(OSError):
        while not finished.wait(HEARTBEAT_SECONDS):
            (run / _PROGRESS).touch()
