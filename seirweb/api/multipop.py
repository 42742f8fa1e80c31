"""The main study's commands as functions."""

from collections.abc import Mapping, Sequence
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

from seirweb.api.common import saved
from seirweb.errors import InputError
from seirweb.runs import folder
from seirweb.sources import text
from seirweb.sources.tracker import StateReports
from seirweb.studies import catalog
from seirweb.studies.base import BaseScenario, Progress
from seirweb.studies.edits import edited
from seirweb.studies.multipop import methods, regions, study
from seirweb.studies.multipop.contacts import PERIODS
from seirweb.studies.multipop.edits import as_what_if
from seirweb.studies.multipop.forecast import with_forecast
from seirweb.studies.multipop.result import Result, evaluate
from seirweb.studies.multipop.scenario import Calibration, Scenario
from seirweb.studies.validation import Frozen, validate

Source = str | Path | Scenario


class _Window(Frozen):
    until: date | None
    forecast_days: int | None


def simulate(
    source: str | Path | BaseScenario,
    *,
    out: str | Path | None = None,
    progress: Progress | None = None,
) -> Any:
    """Run a preset, a region, or a scenario of any study as it stands, and give its result.

    A run's scenario.json gives that run's numbers again, recalibrating if it was a fit.
    """
    scenario = source if isinstance(source, BaseScenario) else _scenario(source, any_study=True)
    return saved(catalog.study_named(scenario.study).run(scenario, progress), out)


def fit(
    source: Source,
    *,
    method: str | None = None,
    members: int | None = None,
    steps: int | None = None,
    seed: int | None = None,
    until: date | str | None = None,
    forecast_days: int | None = None,
    rt_prior: str | None = None,
    unknown: str | None = None,
    also: Sequence[str] | None = None,
    serosurvey: Sequence[Mapping[str, Any]] = (),
    deaths: str | Path | None = None,
    changes: Mapping[str, Any] | None = None,
    out: str | Path | None = None,
    progress: Progress | None = None,
) -> Result:
    """Calibrate a region or a scenario to reported deaths with ESMDA.

    Options left out come from the scenario, or else are `recommended`, 1,000 members, 16 steps and
    seed 1. `rt_prior` is `curve` or `dates`, and `unknown` is `left-out` or `shared`. `also` names
    what is fitted beside deaths: `cases`, `admissions`, `hospital`, `serosurvey`. Each row of
    `serosurvey` has a `group`, `date`, `prevalence` and number `tested`. `deaths` is a file in the
    tracker's layout. `changes` maps scenario paths to values. `progress(done, total)` counts steps.
    """
    window = validate(_Window, {"until": until, "forecast_days": forecast_days})
    scenario, reports = _with_reports(source, deaths, window.until)
    # A region's own options are those of its compact stored fit.
    inherited = Calibration() if _code(source) else scenario.options
    options = {"method": method, "members": members, "steps": steps, "seed": seed}
    options |= {"rt_prior": rt_prior, "unknown": unknown}
    calibration = inherited.model_dump() | _given(options | {"also": also})
    scenario = edited(scenario, {"what_if": None, "calibration": calibration})
    if window.until or window.forecast_days is not None:
        scenario = with_forecast(scenario, window.until, window.forecast_days or 0)
    scenario = methods.prepared(scenario, reports)
    if serosurvey:
        scenario = _with_serosurvey(scenario, serosurvey)
    if changes:
        scenario = methods.prepared(edited(scenario, changes))
    return saved(study.run(scenario, progress), out)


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
    for path in changes or {}:
        if path == "what_if" or path.startswith("what_if.baseline"):
            raise InputError(f"{path}: a what-if cannot change its baseline. Set the lever itself.")
    changed = edited(as_what_if(scenario), _given(levers) | dict(changes or {}))
    return saved(evaluate(changed, ensemble, report), out)


def _code(source: Source) -> str | None:
    return regions.find_code(source) if isinstance(source, str) else None


def _given(options: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


def _scenario(source: Source, *, any_study: bool = False) -> Any:
    if isinstance(source, Scenario):
        return source
    if code := _code(source):
        return regions.load(code)
    path = Path(source) / folder.SCENARIO if Path(source).is_dir() else Path(source)
    if not path.exists():
        raise InputError(
            f"{source} is neither a scenario file, a run's folder nor a known name. "
            f"The names are {', '.join(regions.CODES)}."
        )
    wanted = None if any_study else "multipop"
    return catalog.parse_scenario(text.read_bytes(path), str(path), wanted)


def _with_reports(
    source: Source, deaths: str | Path | None, until: date | None
) -> tuple[Scenario, StateReports | None]:
    def read(region: str) -> StateReports | None:
        if deaths is None:
            return None
        return regions.read_deaths(text.read_bytes(Path(deaths)), Path(deaths).name, region)

    if code := _code(source):
        reports = read(code)
        return regions.load(code, reports, until), reports
    scenario = _scenario(source)
    return scenario, read(scenario.region)


def _with_serosurvey(scenario: Scenario, rows: Sequence[Mapping[str, Any]]) -> Scenario:
    if scenario.observations is None:
        return scenario  # The fit then says that it has no deaths, and how to get them.
    also = list(dict.fromkeys([*scenario.options.also, "serosurvey"]))
    return edited(scenario, {"observations.serosurvey": list(rows), "calibration.also": also})
