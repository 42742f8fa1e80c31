"""The fit to Washtenaw's whole year, and forecasts four weeks past earlier fits.

It needs the county's counts (`seirweb data fetch`), and takes about five minutes.
"""

import time
from datetime import date, timedelta

import numpy as np

from seirweb.report.numbers import people, percent, phrase
from seirweb.sources.county_counts import MEASURES
from seirweb.studies.edits import edited
from seirweb.studies.network import cost, counties, presets, scales
from seirweb.studies.network.runner import Runner
from seirweb.studies.network.scenario import Scenario
from seirweb.studies.network.year import calibrate
from seirweb.studies.network.year.result import YearResult
from seirweb.studies.statistics import estimate

AHEAD = timedelta(weeks=4)
CUT_OFFS = (date(2020, 7, 15), date(2020, 8, 26), date(2020, 10, 7), date(2020, 11, 10))


def fitted(scenario: Scenario) -> YearResult:
    runner = Runner(counties.network_of(scenario))
    fit = calibrate.fit_of(scenario, runner)
    runs = calibrate.runs_under(scenario, fit, runner)
    return YearResult(scenario, fit, runs, runs)


def reported_on(scenario: Scenario, day: date) -> np.ndarray:
    counts = cost.reported(scenario)
    days, totals = [when.toordinal() for when in counts], np.array(list(counts.values()), float)
    return np.array([np.interp(day.toordinal(), days, series) for series in totals.T])


def whole_year(scenario: Scenario) -> None:
    began = time.perf_counter()
    result = fitted(scenario)
    print(f"The fit took {time.perf_counter() - began:.0f} s.")
    for name, count in zip(MEASURES, reported_on(scenario, scenario.end), strict=True):
        print(f"{name}: {phrase(estimate(result.total(name)[-1]), people)}; reported {count:,.0f}")
    infected = result.values["infections"][..., -1] / scenario.population.residents
    for day in (scales.MIDSUMMER, scenario.end):
        print(f"Infected by {day}: {phrase(estimate(infected[scenario.day(day)]), percent)}")


def forecast(scenario: Scenario, until: date) -> None:
    result = fitted(edited(scenario, {"year.until": until, "end": until + AHEAD}))
    before, then, after = (reported_on(scenario, until + n * AHEAD) for n in (-1, 0, 1))
    cells = [str(until)]
    for at, name in enumerate(MEASURES):
        totals = result.values[name][..., -1]
        # A count that is scaled to reports has lost their chance, which a forecast needs.
        new = np.random.default_rng(0).poisson(totals[-1] - totals[scenario.day(until)])
        found = phrase(estimate(new.astype(float)), people).replace("90% interval ", "")
        cells.append(f"{found}; **{(after - then)[at]:,.0f}**; {(then - before)[at]:,.0f}")
    print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    year = presets.load(presets.YEAR)
    whole_year(year)
    print("Forecast (90% interval); reported; the four weeks before")
    print("| Counts to | Cases | Admissions | Deaths |\n|---|---|---|---|")
    for cut_off in CUT_OFFS:
        forecast(year, cut_off)
