"""A run as a folder: scenario.json, summary.json, series.csv and its study's own files."""

import json
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

from seirweb import atomic
from seirweb.errors import InputError
from seirweb.studies.base import StudyResult, as_text
from seirweb.studies.catalog import parse_scenario, study_named
from seirweb.studies.statistics import STATISTICS

SCENARIO, SUMMARY, SERIES = "scenario.json", "summary.json", "series.csv"


def files_of(result: StudyResult) -> dict[str, bytes]:
    # The models run in single precision, so more digits would be noise.
    series = result.series.astype(dict.fromkeys(STATISTICS, "float32"))
    series["group"] = series["group"].map(as_text)
    return {
        SCENARIO: result.scenario.model_dump_json(indent=1).encode(),
        SERIES: series.to_csv(index=False).encode(),
        **study_named(result.scenario.study).files(result),
        # Last, because its presence marks the run as finished.
        SUMMARY: json.dumps(result.summary, indent=1, allow_nan=False).encode(),
    }


def save(result: StudyResult, folder: Path) -> None:
    files = files_of(result)
    write_files(folder, files)
    for name in set(study_named(result.scenario.study).occasional_files) - set(files):
        (folder / name).unlink(missing_ok=True)  # It would pass for part of this run.


def load(folder: Path) -> Any:
    """A saved run's result, of whichever study."""
    scenario = scenario_in(folder)
    read(folder, SUMMARY)
    return study_named(scenario.study).restore(scenario, partial(read, folder))


def scenario_in(folder: Path, study: str | None = None) -> Any:
    return parse_scenario(read(folder, SCENARIO), str(folder / SCENARIO), study)


def read(folder: Path, name: str) -> bytes:
    try:
        return (folder / name).read_bytes()
    except OSError as error:
        raise InputError(
            f"{folder} is not a finished run: cannot read {name}. Give a folder that `--out` made."
        ) from error


def write_files(folder: Path, files: Mapping[str, bytes]) -> None:
    """Write the files atomically and in order, making the folder if need be."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        atomic.write({folder / name: content for name, content in files.items()})
    except OSError as error:
        raise InputError(
            f"Cannot write to {folder}: {error.strerror}. Choose another folder or make room."
        ) from error
