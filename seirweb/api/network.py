"""The network study's command as a function."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from seirweb.api.common import command, saved, scenario_of
from seirweb.errors import InputError
from seirweb.sources import text
from seirweb.studies.base import BaseScenario, Progress, StudyResult
from seirweb.studies.edits import edited


@command
def network(
    source: str | Path | BaseScenario = "washtenaw",
    *,
    reopening: str | None = None,
    unevenness: float | None = None,
    population: str | Path | None = None,
    counts: str | Path | None = None,
    changes: Mapping[str, Any] | None = None,
    out: str | Path | None = None,
    progress: Progress | None = None,
) -> StudyResult:
    """Reopen a county on a contact network of all its residents.

    `source` is a preset, a scenario file, a run's folder, or the folder or zip of an RTI/FRED
    population, which can also be given as `population`. `reopening` is 1a, 1b, 1c, 2a, 2b or 2c.
    `counts` is a table of running totals to calibrate to. `changes` maps scenario paths, such as
    `reopening.work`, to values. `progress(done, total)` counts runs.
    """
    from seirweb.sources import fred
    from seirweb.studies.network import presets, study

    if isinstance(source, str | Path) and source not in presets.LABELS and fred.is_at(Path(source)):
        if population is not None:
            raise InputError(f"{source} and {population} are both populations. Give only one.")
        source, population = "washtenaw", source
    scenario = scenario_of(source, "network")
    if reopening is not None and scenario.year:
        raise InputError(
            "The paper's reopenings are projections from May 2020. Give washtenaw for them, or "
            "change what was regained in the fitted year with --set regained.casual=0.75."
        )
    levers = presets.reopening(reopening) if reopening is not None else {}
    if population is not None:
        path = Path(population)
        label = path.resolve().name.removesuffix(".zip")
        levers |= presets.with_population(scenario, fred.read_path(path), label)
    if counts is not None:
        levers.pop("year", None)  # These are the counts that the other county lacked.
        levers.pop("regained", None)
        levers |= presets.with_counts(text.read_bytes(Path(counts)), Path(counts).name)
    if unevenness is not None:
        levers["essential.unevenness"] = unevenness
    return saved(study.run(edited(scenario, levers | dict(changes or {})), progress), out)
