"""Scenario in, result out: the one function behind the page, the command line and Python."""

import json

import numpy as np

from seirweb.errors import InputError
from seirweb.models.multipop.reporting import reported_cases
from seirweb.studies.base import Progress, Read, Study, as_text
from seirweb.studies.edits import edited
from seirweb.studies.multipop.evidence.likelihood import require_fittable
from seirweb.studies.multipop.fit import prior
from seirweb.studies.multipop.fit.calibrate import calibrate
from seirweb.studies.multipop.gaps.gaps import Gaps
from seirweb.studies.multipop.policy import doses
from seirweb.studies.multipop.regions import lookup, stored
from seirweb.studies.multipop.run.ensemble import Ensemble
from seirweb.studies.multipop.run.fit_report import FitReport
from seirweb.studies.multipop.run.result import Result, evaluate
from seirweb.studies.multipop.scenario import Scenario
from seirweb.studies.multipop.scenario.edits import UNREACHED
from seirweb.studies.multipop.scenario.method import REVISION
from seirweb.studies.multipop.scenario.target import Target

FORWARD_MEMBERS = 256
_MOST_PAGE_CELLS = 4_000_000  # members × groups × days: about 2,000 members of a state
ENSEMBLE, FORECAST, DOSES = "ensemble.npz", "forecast.csv", "doses.csv"


def run(scenario: Scenario, progress: Progress | None = None) -> Result:
    """Calibrate if the scenario or its baseline asks for it, then run the members forward."""
    return evaluate(scenario, *ensemble_of(scenario.baseline, progress))


def ensemble_of(
    scenario: Scenario, progress: Progress | None = None
) -> tuple[Ensemble, FitReport | None]:
    if scenario.calibration:
        known = stored.matching(scenario)
        return (known.ensemble, known.fit) if known else calibrate(scenario, progress)
    rng = np.random.default_rng(0)
    if scenario.groups[0].course:
        return prior.given(scenario, FORWARD_MEMBERS, rng), None
    layout, logs = prior.sample(scenario, FORWARD_MEMBERS, rng)
    return layout.ensemble(logs), None


def members_in(scenario: Scenario, read: Read) -> tuple[Ensemble, FitReport | None]:
    """What it takes to run a saved run's members again, without calibrating."""
    ensemble = Ensemble.from_bytes(read(ENSEMBLE), ENSEMBLE, len(scenario.groups))
    summary = read("summary.json")
    try:
        saved = json.loads(summary)
        fit, names = saved["fit"], dict(zip(saved["groups"], scenario.names, strict=False))
        for part in ("series", "parameters") if fit else ():
            for row in fit.get(part, ()):  # A group may have been given another name since.
                row["group"] = names.get(row["group"], row["group"])
        return ensemble, FitReport(**fit) if fit else None
    except (ValueError, KeyError, TypeError) as error:
        raise InputError("summary.json is damaged. Run the scenario again.") from error


def _restore_for_a_page(scenario: Scenario, read: Read) -> Result:
    """A fit with too many members keeps its first, and its scenario says so, to rerun alike."""
    ensemble, fit = members_in(scenario, read)
    most = max(_MOST_PAGE_CELLS // (len(scenario.groups) * scenario.days), FORWARD_MEMBERS)
    if ensemble.size > most and scenario.calibration:
        paths = [
            "calibration.keep",
            *["what_if.baseline.calibration.keep"] * bool(scenario.what_if),
        ]
        scenario, ensemble = edited(scenario, dict.fromkeys(paths, most)), ensemble.first(most)
    return evaluate(scenario, ensemble, fit)


def _files(result: Result) -> dict[str, bytes]:
    files = {ENSEMBLE: result.ensemble.to_bytes()}
    tables, plan = {FORECAST: result.forecast}, result.scenario.vaccination
    if result.baseline and result.scenario.baseline.vaccination and plan and plan.extra_doses:
        tables[DOSES] = doses.table(Gaps.of(result), plan.extra_doses)
    for name, table in tables.items():
        if table is not None:
            safe = table.assign(group=table["group"].map(as_text))
            files[name] = safe.to_csv(index=False).encode()
    return files


def _quick(scenario: Scenario, opened: Result | None) -> Result | None:
    baseline = scenario.baseline
    if opened and opened.scenario.baseline == baseline:
        return evaluate(scenario, opened.ensemble, opened.fit)
    return None if baseline.calibration and not stored.matching(baseline) else run(scenario)


def _earlier_preset(code: str, revision: int) -> Result | None:
    fit = stored.find(Target.from_code(lookup.find_code(code) or ""), revision)
    if fit is None:
        return None
    return evaluate(lookup.with_public_reports(fit.scenario), fit.ensemble, fit.fit)


def _check(scenario: Scenario) -> None:
    if scenario.baseline.calibration and not stored.matching(scenario.baseline):
        require_fittable(scenario.baseline)


def _warm_up() -> None:
    run(lookup.load("CT"))
    reported_cases(np.zeros((1, 1, 1)), np.zeros((1, 1)), np.zeros((1, 1)), delay=0)


STUDY = Study(
    scenario_type=Scenario,
    presets={code: code for code in lookup.CODES},
    preset=lookup.load,
    run=run,
    quick=_quick,
    files=_files,
    own_files=(ENSEMBLE, FORECAST, DOSES),
    restore_for_a_page=_restore_for_a_page,
    restore=lambda scenario, read: evaluate(scenario, *members_in(scenario, read)),
    check=_check,
    warm_up=_warm_up,
    revision=REVISION,
    earlier_preset=_earlier_preset,
    added_levers={f"{UNREACHED}.least": 0.0, f"{UNREACHED}.most": 0.0},
)
