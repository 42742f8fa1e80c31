"""A run as a folder: scenario.json, summary.json, series.csv and ensemble.npz."""

import json
import os
import secrets
from collections.abc import Mapping
from pathlib import Path

from seirweb.errors import InputError
from seirweb.studies.multipop.calibrate import FitReport
from seirweb.studies.multipop.edits import parse_scenario
from seirweb.studies.multipop.ensemble import Ensemble
from seirweb.studies.multipop.result import Result
from seirweb.studies.multipop.scenario import Scenario
from seirweb.studies.statistics import STATISTICS

SCENARIO, SUMMARY, SERIES, ENSEMBLE = "scenario.json", "summary.json", "series.csv", "ensemble.npz"


def save(result: Result, folder: Path) -> None:
    # The model runs in single precision, so more digits would be noise.
    series = result.series.astype(dict.fromkeys(STATISTICS, "float32"))
    series["group"] = series["group"].map(_as_text)
    files = {
        SCENARIO: result.scenario.model_dump_json(indent=1).encode(),
        SERIES: series.to_csv(index=False).encode(),
        ENSEMBLE: result.ensemble.to_bytes(),
        # Last, because its presence marks the run as finished.
        SUMMARY: json.dumps(result.summary, indent=1, allow_nan=False).encode(),
    }
    write_files(folder, files)


def load(folder: Path) -> tuple[Scenario, Ensemble, FitReport | None]:
    """What it takes to run a saved run's members again, without calibrating."""
    try:
        scenario = parse_scenario((folder / SCENARIO).read_bytes(), str(folder / SCENARIO))
        content, summary = (folder / ENSEMBLE).read_bytes(), (folder / SUMMARY).read_bytes()
    except OSError as error:
        raise InputError(
            f"{folder} is not a finished run: cannot read {Path(error.filename).name}. "
            "Give a folder that `--out` made."
        ) from error
    ensemble = Ensemble.from_bytes(content, str(folder / ENSEMBLE), len(scenario.groups))
    try:
        fit = json.loads(summary)["fit"]
        return scenario, ensemble, FitReport(**fit) if fit else None
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"{folder / SUMMARY} is damaged. Run the scenario again.") from error


def write_files(folder: Path, files: Mapping[str, bytes]) -> None:
    """Write every file aside, then rename them in order, so that a full disk damages nothing."""
    drafts = {name: folder / f".{name}.{secrets.token_hex(4)}" for name in files}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        try:
            for name, draft in drafts.items():
                with draft.open("wb") as file:
                    file.write(files[name])
                    file.flush()
                    os.fsync(file.fileno())
            for name, draft in drafts.items():
                draft.replace(folder / name)
        finally:
            for draft in drafts.values():
                draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot write to {folder}: {error.strerror}. Choose another folder or make room."
        ) from error


def _as_text(name: str) -> str:
    """Stop a spreadsheet from taking a group's name for a formula."""
    return f"'{name}" if name.startswith(("=", "+", "-", "@", "\t", "\r")) else name
