"""A run as a folder: scenario.json, summary.json, series.csv and its study's own files."""

import json
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from seirweb import atomic, paths
from seirweb.errors import InputError
from seirweb.messages import Message
from seirweb.runs import fingerprint
from seirweb.runs.series_csv import series_csv
from seirweb.studies.base import StudyResult
from seirweb.studies.catalog import NAMES, parse_scenario, study_named

SCENARIO, SUMMARY, SERIES = "scenario.json", "summary.json", "series.csv"


def files_of(result: StudyResult) -> dict[str, bytes]:
    return {
        SCENARIO: result.scenario.model_dump_json(indent=1).encode(),
        SERIES: series_csv(result.series).encode(),
        **study_named(result.scenario.study).files(result),
        # Last, because its presence marks the run as finished.
        SUMMARY: json.dumps(result.summary, indent=1, allow_nan=False).encode(),
    }


def save(result: StudyResult, folder: Path) -> None:
    files, earlier = files_of(result), _earlier_files(folder)
    write_files(folder, files)
    for name in set(earlier) - set(files):
        (folder / name).unlink(missing_ok=True)  # It would pass for part of this run.


def load(folder: Path, study: str | None = None, *, for_a_page: bool = False) -> Any:
    """A saved run's result, unless its scenario has been edited since.

    For a page, a very large run is restored with only as many members as a request can afford,
    and errors do not name the server's folder.
    """
    label = "The saved run" if for_a_page else str(folder)
    scenario, summary = scenario_in(folder, study, label), summary_in(folder, label)
    found, reader = study_named(scenario.study), partial(read, folder, label=label)
    if not found.own_files:  # It keeps no members, and is computed afresh.
        return found.restore(scenario, reader)
    if not fingerprint.is_intact(reader(SCENARIO), scenario, summary):
        raise fingerprint.refusal(label, scenario)
    if for_a_page:  # Nobody edits the server's own runs.
        return (found.restore_for_a_page or found.restore)(scenario, reader)
    result = found.restore(scenario, reader)
    try:
        is_sound = fingerprint.reproduces(result, summary)
    except (KeyError, TypeError, AttributeError) as error:
        raise InputError(f"{SUMMARY} is damaged. Run the scenario again.") from error
    if not is_sound:
        raise fingerprint.refusal(label, scenario)
    return result


def summary_in(folder: Path, label: str = "") -> dict[str, Any]:
    content = read(folder, SUMMARY, label)
    try:
        return dict(json.loads(content))
    except (ValueError, TypeError) as error:
        raise InputError(f"{SUMMARY} is damaged. Run the scenario again.") from error


def _earlier_files(folder: Path) -> Sequence[str]:
    """The files that a run already in the folder may have written. Any others are the user's."""
    try:
        return study_named(summary_in(folder).get("study", NAMES[0])).own_files
    except InputError:
        return ()


def scenario_in(folder: Path, study: str | None = None, label: str = "") -> Any:
    return parse_scenario(
        read(folder, SCENARIO, label), str(Path(label or folder, SCENARIO)), study
    )


def read(folder: Path, name: str, label: str = "") -> bytes:
    """`label` stands for the folder in an error."""
    try:
        return (folder / name).read_bytes()
    except OSError as error:
        facts = {"folder": label or str(folder), "file": name}
        raise InputError(Message("run_unfinished", facts)) from error


def write_files(folder: Path, files: Mapping[str, bytes]) -> None:
    """Write the files atomically and in order, making the folder if need be."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        atomic.write({folder / name: content for name, content in files.items()})
    except OSError as error:
        raise _unwritable(folder, error) from error


def require_writable(folder: Path) -> None:
    if error := paths.write_error(folder):
        raise _unwritable(folder, error) from error


def _unwritable(folder: Path, error: OSError) -> InputError:
    return InputError(
        f"Cannot write to {folder}: {error.strerror}. Choose another folder or make room."
    )
