"""The year's fit from a scenario: stored, reused or made afresh."""

from functools import cache

from seirweb.models.network.disease import FLOWS
from seirweb.studies import arrays
from seirweb.studies.base import Progress, Read
from seirweb.studies.network import archive, cost, counties, presets, stored
from seirweb.studies.network.runner import Runner
from seirweb.studies.network.scenario import QUICK_EFFORT, Scenario
from seirweb.studies.network.tallies import Runs
from seirweb.studies.network.year import calibrate, members
from seirweb.studies.network.year.calibrate import Fit
from seirweb.studies.network.year.result import YearResult

FIT, RUNS, HAPPENED = "year.npz", "runs.npz", "happened.npz"


def run(scenario: Scenario, progress: Progress | None = None) -> YearResult:
    if found := _shipped(scenario):
        return found
    check(scenario)
    fit, keep = _known_fit(scenario), scenario.sampling.keep
    is_what_if = scenario.what_if != scenario.as_it_happened.what_if
    total = is_what_if * keep + (keep if fit else calibrate.planned_runs(scenario))
    runner = Runner(counties.network_of(scenario), progress, total)
    if fit is None:
        fit = calibrate.fit_of(scenario, runner)
        stored.remember(scenario, fit)
    happened = calibrate.runs_under(scenario.as_it_happened, fit, runner)
    runs = calibrate.runs_under(scenario, fit, runner) if is_what_if else happened
    return YearResult(scenario, fit, runs, happened)


def quick(scenario: Scenario, opened: YearResult | None) -> YearResult | None:
    if not (opened and opened.scenario.basis == scenario.basis):
        return _shipped(scenario)
    for known in (opened, opened.baseline, _shipped(scenario)):
        if known and known.scenario.what_if == scenario.what_if:
            return YearResult(scenario, known.ensemble, known.runs, known.happened)
    if scenario.effort(12 + scenario.sampling.keep) > QUICK_EFFORT:
        return None
    runs = calibrate.runs_under(scenario, opened.ensemble, Runner(counties.network_of(scenario)))
    return YearResult(scenario, opened.ensemble, runs, opened.happened)


def check(scenario: Scenario) -> None:
    counties.require(scenario.population)
    if not _known_fit(scenario):
        cost.targets(scenario)


def files(result: YearResult) -> dict[str, bytes]:
    parts = {FIT: result.ensemble, RUNS: result.runs}
    parts |= {HAPPENED: result.happened} if result.baseline else {}
    return {name: archive.pack(part) for name, part in parts.items()}


def restore(scenario: Scenario, read: Read) -> YearResult:
    fit = archive.unpack(Fit, read(FIT), FIT)
    if fit.regained.shape != (scenario.sampling.keep, 2, len(members.knots(scenario))):
        raise arrays.damaged(FIT)

    def runs_in(name: str) -> Runs:
        runs = archive.unpack(Runs, read(name), name)
        if runs.flows.shape != (scenario.days, fit.size, len(fit.names), len(FLOWS)):
            raise arrays.damaged(name)
        return runs

    runs, is_what_if = runs_in(RUNS), scenario.what_if != scenario.as_it_happened.what_if
    return YearResult(scenario, fit, runs, runs_in(HAPPENED) if is_what_if else runs)


def regenerate() -> None:
    scenario = presets.load(presets.YEAR)
    runner = Runner(counties.network_of(scenario))
    fit = calibrate.fit_of(scenario, runner)
    (stored.FOLDER / FIT).write_bytes(archive.pack(fit))
    for code in presets.YEAR_LABELS:
        runs = calibrate.runs_under(presets.load(code), fit, runner)
        (stored.FOLDER / f"{code}.npz").write_bytes(archive.pack(runs))


def _ships(scenario: Scenario) -> bool:
    return scenario.basis == presets.load(presets.YEAR).basis


def _known_fit(scenario: Scenario) -> Fit | None:
    return _shipped_fit() if _ships(scenario) else stored.remembered(Fit, scenario)


def _shipped(scenario: Scenario) -> YearResult | None:
    for code in presets.YEAR_LABELS if _ships(scenario) else ():
        if presets.load(code).what_if == scenario.what_if:
            happened = stored.runs_of_preset(presets.YEAR)
            return YearResult(scenario, _shipped_fit(), stored.runs_of_preset(code), happened)
    return None


@cache
def _shipped_fit() -> Fit:
    return archive.unpack(Fit, (stored.FOLDER / FIT).read_bytes(), FIT)
