"""The projection study's command as a function."""

from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

from seirweb.api.common import command, given, saved, scenario_of
from seirweb.api.tables import Table, contents
from seirweb.runs import folder
from seirweb.sources.us_states import STATES
from seirweb.studies.base import BaseScenario, Progress
from seirweb.studies.catalog import study_named
from seirweb.studies.edits import edited

if TYPE_CHECKING:
    from seirweb.studies.projection.result import Result


@command
def project(
    source: str | Path | BaseScenario,
    *,
    method: str | None = None,
    members: int | None = None,
    steps: int | None = None,
    seed: int | None = None,
    until: date | str | None = None,
    end: date | str | None = None,
    reports: Table | None = None,
    mobility: Table | None = None,
    observed: Table | None = None,
    changes: Mapping[str, Any] | None = None,
    out: str | Path | None = None,
    progress: Progress | None = None,
) -> "Result":
    """Project a state, `example`, a scenario file or a run's folder; `out` also gets hub.csv.

    `until` is the last day fitted and `end` the last projected. `reports` and `mobility` are files
    to calibrate with, and `observed` one to score against. `changes` maps scenario paths, such as
    `vaccine.efficacy`, to values. A stored fit or the folder's is used if it still applies.
    """
    from seirweb.studies.projection import study, uploads

    opened = _opened(source)
    options = {"method": method, "members": members, "steps": steps, "seed": seed}
    levers: dict[str, Any] = {f"calibration.{name}": value for name, value in options.items()}
    levers |= {"cutoff": until, "end": end}
    levers = given(levers)
    scenario = edited(opened, levers | dict(changes or {}))
    for read, table in (
        (uploads.reports, reports),
        (uploads.mobility, mobility),
        (uploads.observed, observed),
    ):
        if table is not None:
            scenario = edited(scenario, read(scenario, *contents(table, read.__name__)))
    result = study.STUDY.quick(scenario, _earlier_run(source))
    return saved(result or study.run(scenario, progress), out)


def check_submission(sources: Sequence[str], changes: Mapping[str, Any]) -> None:
    from seirweb.studies.projection import submission

    submission.check([edited(_opened(source), changes) for source in sources])


def write_submission(results: Sequence["Result"], out: Path) -> Path:
    """Write the hub's Parquet file into the folder `out`, and give its path."""
    from seirweb.studies.projection import submission

    out = out.expanduser()
    folder.write_files(out, {submission.SUBMISSION: submission.parquet(results)})
    return out / submission.SUBMISSION


def _opened(source: str | Path | BaseScenario) -> Any:
    from seirweb.studies.projection import presets

    code = source.strip().upper() if isinstance(source, str) else ""
    if code in STATES and code not in presets.LABELS and not Path(str(source)).exists():
        return presets.build(code)  # It says what the state lacks.
    return scenario_of(source, "projection")


def _earlier_run(source: str | Path | BaseScenario) -> Any:
    """The result in the folder that `source` names. A preset's code wins over a folder's name."""
    study = study_named("projection")
    codes = {code.casefold() for code in study.presets}
    if isinstance(source, BaseScenario) or (isinstance(source, str) and source.casefold() in codes):
        return None
    finished = (Path(source) / folder.SUMMARY).is_file()
    return folder.load(Path(source)) if finished else None
