"""The network study's command as a function."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from seirweb.api.common import command, saved, scenario_of
from seirweb.api.tables import Table, contents
from seirweb.errors import InputError
from seirweb.studies.base import BaseScenario, Progress, StudyResult
from seirweb.studies.edits import edited


@command
def network(
    source: Table | BaseScenario = "washtenaw",
    *,
    reopening: str | None = None,
    unevenness: float | None = None,
    population: Table | Mapping[str, pd.DataFrame] | None = None,
    counts: Table | None = None,
    changes: Mapping[str, Any] | None = None,
    out: str | Path | None = None,
    progress: Progress | None = None,
) -> StudyResult:
    """Reopen a county on a contact network of all its residents.

    `source` is a preset, a scenario file, a run's folder, or the folder or zip of an RTI/FRED
    population, which can also be given as `population`. Its table of people may be a DataFrame, or
    its `people`, `gq` and `gq_people` a dictionary of them. `reopening` is 1a, 1b, 1c, 2a, 2b or
    2c. `counts` is a table of running totals to calibrate to. `changes` maps scenario paths, such
    as `reopening.work`, to values. `progress(done, total)` counts runs.
    """
    from seirweb.sources import fred
    from seirweb.studies.network import presets, study

    if isinstance(source, pd.DataFrame) or (
        isinstance(source, str | Path) and source not in presets.LABELS and fred.is_at(Path(source))
    ):
        if population is not None:
            raise InputError("The source and --population are both populations. Give only one.")
        source, population = "washtenaw", source
    scenario = scenario_of(source, "network")
    if reopening is not None and scenario.year:
        raise InputError(
            "The paper's reopenings are projections from May 2020. Give washtenaw for them, or "
            "change what was regained in the fitted year with --set regained.casual=0.75."
        )
    levers = presets.reopening(reopening) if reopening is not None else {}
    if isinstance(population, str | Path):
        path = Path(population)
        label = path.resolve().name.removesuffix(".zip")
        levers |= presets.with_population(scenario, fred.read_path(path), label)
    elif population is not None:
        tables = {"people": population} if isinstance(population, pd.DataFrame) else population
        levers |= presets.with_population(scenario, fred.read_frames(tables), "Your county")
    if counts is not None:
        levers.pop("year", None)  # These are the counts that the other county lacked.
        levers.pop("regained", None)
        levers |= presets.with_counts(*contents(counts, "counts"))
    if unevenness is not None:
        levers["essential.unevenness"] = unevenness
    return saved(study.run(edited(scenario, levers | dict(changes or {})), progress), out)
