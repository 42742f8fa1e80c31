"""The main study's commands as functions."""

from collections.abc import Mapping
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

from seirweb.api.common import saved
from seirweb.errors import InputError
from seirweb.runs import folder
from seirweb.sources import text
from seirweb.studies.edits import edited
from seirweb.studies.multipop import regions, study
from seirweb.studies.multipop.calibrate import Progress
from seirweb.studies.multipop.contacts import PERIODS
from seirweb.studies.multipop.edits import as_what_if, parse_scenario
from seirweb.studies.multipop.result import Result, evaluate
from seirweb.studies.multipop.scenario import Calibration, Scenario

Source = str | Path | Scenario


def simulate(source: Source, *, out: str | Path | None = None) -> Result:
    """Run a preset, a region, a scenario file or a `Scenario` as it stands.

    A run's scenario.json gives that run's numbers again, recalibrating if it was a fit.
    """
    return saved(study.run(_scenario(source)), out)


def fit(
    source: Source,
    *,
    method: str | None = None,
    members: int | None = None,
    steps: int | None = None,
    seed: int | None = None,
    until: date | str | None = None,
    deaths: str | Path | None = None,
    out: str | Path | None = None,
    progress: Progress | None = None,
) -> Result:
    """Calibrate a region or a scenario to reported deaths with ESMDA.

    Options left out come from the scenario, or else are `recommended`, 1,000 members, 16 steps and
    seed 1. `deaths` is a file in the tracker's layout. `progress(done, total)` counts steps.
    """
    scenario = _scenario(source, deaths)
    # A region's own options are those of its compact stored fit.
    inherited = None if _code(source) else scenario.calibration
    options = {"method": method, "members": members, "steps": steps, "seed": seed}
    changes = {
        "what_if": None,
        "end": until or scenario.end,
        "calibration": (inherited or Calibration()).model_dump()
        | {name: value for name, value in options.items() if value is not None},
    }
    return saved(study.run(regions.with_public_deaths(edited(scenario, changes)), progress), out)


def whatif(
    source: Source | Result,
    *,
    lockdown: date | str | None = None,
    reopening: date | str | None = None,
    mixing: float | None = None,
    scale_contacts: float | None = None,
    changes: Mapping[str, Any] | None = None,
    out: str | Path | None = None,
) -> Result:
    """Rerun the members of a result, a run's folder or a region's stored fit with levers moved.

    `mixing` is the off-diagonal R^C in every period. `scale_contacts` multiplies all contacts from
    the lockdown on. `changes` maps scenario paths, such as `groups.Black.cfr`, to values.
    """
    if isinstance(source, Result):
        scenario, ensemble, report = source.scenario, source.ensemble, source.fit
    elif not isinstance(source, Scenario) and not _code(source) and Path(source).is_dir():
        scenario = folder.scenario_in(Path(source), "multipop")
        ensemble, report = study.members_in(scenario, partial(folder.read, Path(source)))
    else:
        scenario = _scenario(source)
        ensemble, report = study.ensemble_of(scenario.baseline)
    if report is None and scenario.groups[0].course is None:
        raise InputError(
            f"{scenario.name} has no fit to start from. Run `seirweb fit` on it first, "
            "and give `whatif` the folder that it writes."
        )
    levers: dict[str, Any] = {"lockdown": lockdown, "reopening": reopening}
    levers |= {f"mixing.{period}": mixing for period in PERIODS}
    if scale_contacts is not None:
        for kind in ("dap", "ndap"):
            scale = getattr(scenario.contacts, kind).scale
            levers[f"contacts.{kind}.scale"] = scale * scale_contacts
    levers = {path: value for path, value in levers.items() if value is not None}
    for path in changes or {}:
        if path.startswith("what_if") and path != "what_if.renormalise":
            raise InputError(f"{path}: a what-if cannot change its baseline. Set the lever itself.")
    changed = edited(as_what_if(scenario), levers | dict(changes or {}))
    return saved(evaluate(changed, ensemble, report), out)


def _code(source: Source) -> str | None:
    return regions.find_code(source) if isinstance(source, str) else None


def _scenario(source: Source, deaths: str | Path | None = None) -> Scenario:
    def read(path: str | Path, region: str) -> Any:
        return regions.read_deaths(text.read_bytes(Path(path)), Path(path).name, region)

    if code := _code(source):
        return regions.load(code, read(deaths, code) if deaths else None)
    if not isinstance(source, Scenario):
        path = Path(source) / folder.SCENARIO if Path(source).is_dir() else Path(source)
        if not path.exists():
            raise InputError(
                f"{source} is neither a scenario file, a run's folder nor a known name. "
                f"The names are {', '.join(regions.CODES)}."
            )
        source = parse_scenario(text.read_bytes(path), str(path))
    if deaths is None:
        return source
    return regions.with_deaths(edited(source, {"what_if": None}), read(deaths, source.region))
