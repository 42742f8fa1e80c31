"""The main study's commands as functions."""

from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Any

from seirweb.api.common import command, given, saved, scenario_at
from seirweb.api.own_files import OwnFiles
from seirweb.api.tables import People, Table
from seirweb.errors import InputError
from seirweb.runs import folder
from seirweb.studies import catalog
from seirweb.studies.base import BaseScenario, Progress
from seirweb.studies.edits import edited
from seirweb.studies.multipop import study
from seirweb.studies.multipop.gaps.gaps import reference_in
from seirweb.studies.multipop.policy.presets import PRESETS
from seirweb.studies.multipop.regions import lookup
from seirweb.studies.multipop.request import Request, scenario_for
from seirweb.studies.multipop.run.result import Result, evaluate
from seirweb.studies.multipop.scenario import Scenario
from seirweb.studies.multipop.scenario.contacts import PERIODS
from seirweb.studies.multipop.scenario.edits import UNREACHED, as_what_if
from seirweb.studies.multipop.scenario.severity import Severity
from seirweb.studies.multipop.uploads.files import Base
from seirweb.studies.validation import validate

Source = str | Path | Scenario


@command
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


@command
def fit(
    source: Source | None = None,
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
    deaths_only: bool = False,
    severity: str | Mapping[str, Any] | Severity | None = None,
    serosurvey: str | None = None,
    disease: str | Path | None = None,
    deaths: Table | None = None,
    admissions: Table | None = None,
    population: People | None = None,
    deaths_by_age: Table | None = None,
    rt_curve: Table | None = None,
    contacts: Table | None = None,
    start: date | str | None = None,
    lockdown: date | str | None = None,
    reopening: date | str | None = None,
    daps: Sequence[str] | None = None,
    reading: Mapping[str, Any] | str | Path | None = None,
    changes: Mapping[str, Any] | None = None,
    out: str | Path | None = None,
    progress: Progress | None = None,
) -> Result:
    """Calibrate a region, a scenario or your own files with ESMDA.

    `recommended` fits deaths, and cases and deaths by age where there are any; `deaths_only` leaves
    the cases out. The paper's methods fit deaths alone. `also` names further measures to fit, from
    `seirweb.measures.OPTIONAL_MEASURES`. `serosurvey` has a line for each group, such as
    `All, 2020-07-01, 4%, 600`.

    Options left out come from the scenario, or else are `recommended`, 1,000 members, 16 steps and
    seed 1. `rt_prior` is `curve` or `dates`, and `unknown` is `left-out` or `shared`. `severity`
    names a set of curves by age, such as `levin-2020`. `daps` names the groups that are DAPs. A
    scenario from an earlier release is fitted by today's method, with a note if that has changed.

    `deaths`, `population`, `deaths_by_age`, `rt_curve` and `contacts` are your own files or
    DataFrames; with the first two, `source` is any name, or None. `population` may also map each
    group to its people, in all or by age. `reading` holds the keywords of `check`, or names a saved
    reading. `changes` maps scenario paths to values. `progress(done, total)` counts steps.

    `admissions` is a file to fit in place of `deaths`, such as a download from CDC's RESP-NET;
    `deaths_by_age` then holds admissions by age. `disease` is a name, or a file.
    """
    own = OwnFiles(deaths, admissions, population, deaths_by_age, rt_curve, contacts, reading)
    options = {"method": method, "members": members, "steps": steps, "seed": seed}
    evidence: dict[str, Any] = {"rt_prior": rt_prior, "unknown": unknown, "also": also}
    evidence |= {"cases": False} if deaths_only else {}
    dates = {"start": start, "lockdown": lockdown, "reopening": reopening, "until": until}
    settings = {"daps": daps, "serosurvey": serosurvey, "severity": severity, "changes": changes}
    asked: dict[str, Any] = {
        "calibration": given(options | evidence),
        "forecast_days": forecast_days,
    }
    scenario = _scenario_to_fit(source, own, disease, given(asked | dates | settings))
    return saved(study.run(scenario, progress), out)


@command
def whatif(
    source: Source | Result,
    *,
    preset: str | None = None,
    reference: str | None = None,
    lockdown: date | str | None = None,
    reopening: date | str | None = None,
    mixing: float | Sequence[Sequence[float]] | None = None,
    scale_contacts: float | None = None,
    cut_contacts: float | None = None,
    cut_from: date | str | None = None,
    cut_until: date | str | None = None,
    doses: float | None = None,
    unreached: float | Sequence[float] | None = None,
    changes: Mapping[str, Any] | None = None,
    out: str | Path | None = None,
) -> Result:
    """Rerun the members of a result, a run's folder or a region's stored fit with levers moved.

    `mixing` is the off-diagonal R^C in every period. `scale_contacts` multiplies all contacts from
    the lockdown on. `changes` maps scenario paths, such as `groups.Black.cfr`, to values.
    `preset` names a ready-made what-if, such as `equal-contacts`, which the levers then build on.
    Those that need a `reference` group take the fit's own unless one is named. `cut_contacts` is
    the share of contacts that an intervention cuts, between `cut_from` and `cut_until`. `doses`
    adds so many doses of the vaccine, and the files then compare ways to share them.
    `unreached` is the share of exposure that the changes do not reach, or the two ends of a range
    for it. The disease has a default, and 0 is the paper's sealed population.
    """
    if isinstance(source, str | Path) and not _code(source) and Path(source).is_dir():
        source = folder.load(Path(source), "multipop")
    baseline = None
    if isinstance(source, Result):
        scenario, ensemble, report = source.scenario, source.ensemble, source.fit
        baseline = source.baseline or source
    else:
        scenario = _scenario(source)
        ensemble, report = study.ensemble_of(scenario.baseline)
    if report is None and scenario.groups[0].course is None:
        raise InputError(
            f"{scenario.name} has no fit to start from. Run `seirweb fit` on it first, "
            "and give `whatif` the folder that it writes."
        )
    if doses is not None and scenario.vaccination is None:
        raise InputError(f"{scenario.name} has no vaccine. Choose a disease that has one.")
    if reference:
        reference_in(scenario, reference)  # Refuses an unknown name, even with no preset.
    baseline = baseline or evaluate(scenario.baseline, ensemble, report)
    scenario = as_what_if(scenario)
    scenario = edited(scenario, _preset(scenario, preset, reference or baseline.reference_group))
    levers: dict[str, Any] = {"lockdown": lockdown, "reopening": reopening}
    cut = {"strength": cut_contacts, "start": cut_from, "end": cut_until}
    levers |= {f"what_if.intervention.{name}": value for name, value in cut.items()}
    levers |= {"vaccination.extra_doses": doses, UNREACHED: unreached}
    levers |= {f"mixing.{period}": mixing for period in PERIODS}
    if scale_contacts is not None:
        for kind in ("dap", "ndap"):
            scale = getattr(scenario.contacts, kind).scale
            levers[f"contacts.{kind}.scale"] = scale * scale_contacts
    for path in changes or {}:
        if path == "what_if" or path.startswith("what_if.baseline"):
            raise InputError(f"{path}: a what-if cannot change its baseline. Set the lever itself.")
    changed = edited(scenario, given(levers) | dict(changes or {}))
    return saved(evaluate(changed, ensemble, report, baseline), out)


def _scenario_to_fit(
    source: Source | None, own: OwnFiles, disease: str | Path | None, asked: dict[str, Any]
) -> Scenario:
    """`asked` has the other fields of a `Request`."""
    if own.counts is None and (source is None or own.needs_counts):
        raise InputError("Name a region, such as CT, or give your counts with --deaths FILE.")
    base = _base(source, has_counts=own.counts is not None)
    origin = {
        "base": base,
        "from_file": isinstance(base, Scenario) and base is not source,
        "name": str(source).strip() if source and not base else None,
        "files": own.readings(base, disease),
    }
    scenario = scenario_for(validate(Request, given(origin) | asked))
    own.save_reading()
    return scenario


def _code(source: Source) -> str | None:
    return lookup.find_code(source) if isinstance(source, str) else None


def _scenario(source: Source, *, any_study: bool = False) -> Any:
    if isinstance(source, Scenario):
        return source
    if code := _code(source):
        return lookup.load(code)
    return scenario_at(source, lookup.CODES, None if any_study else "multipop")


def _base(source: Source | None, *, has_counts: bool) -> Base:
    """The scenario or region that `source` stands for. With a population it may be a mere name."""
    if source is None or isinstance(source, Scenario):
        return source
    if not has_counts:
        return _code(source) or _scenario(source)
    if code := lookup.find_code(str(source)):
        return code
    path = Path(source)
    if max(map(len, path.parts), default=0) > 120:
        raise InputError("The region's name has over 120 characters. Shorten it.")
    if path.suffix == ".json" or path.is_file() or (path / folder.SCENARIO).exists():
        scenario: Scenario = _scenario(source)
        return scenario
    return None


def _preset(scenario: Scenario, key: str | None, reference: str) -> dict[str, Any]:
    if key is None:
        return {}
    by_key = {preset.key: preset for preset in PRESETS}
    if key not in by_key:
        raise InputError(f"There is no preset {key!r}. Choose from {', '.join(by_key)}.")
    return by_key[key].changes(scenario, reference)
