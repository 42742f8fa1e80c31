"""How well `recommended` fits the real counts, and what its answers depend on."""

from collections.abc import Iterable
from datetime import date
from statistics import median
from typing import Any

import numpy as np
from validation_common import LARGE_REGION_DEATHS, fitted, reported_deaths, saved, span

import seirweb
from seirweb.report.multipop.fit.verdict import is_poor
from seirweb.studies.multipop.evidence import likelihood
from seirweb.studies.multipop.regions import paper_regions, states, stored
from seirweb.studies.multipop.run.fit_report import FitReport
from seirweb.studies.multipop.run.result import Result
from seirweb.studies.statistics import MEAN, Q50

LARGE_GROUP_SHARE, LARGE_GROUP_DEATHS = 0.05, 100
_NAMES, _CFR = stored.load("CT").scenario.names, stored.load("CT").scenario.groups[0].cfr
CONNECTICUT: dict[str, dict[str, Any]] = {
    "Defaults": {},
    "Seed 2": {"seed": 2},
    "5,000 members, 32 steps": {"members": 5000, "steps": 32},
    "Deaths only": {"deaths_only": True},
    **{
        f"`early_fatality.log_sd` {sd}": {"changes": {"early_fatality.log_sd": sd}}
        for sd in (0, 0.5, 1.5)
    },
    "Levin et al.'s curve": {"severity": "levin-2020"},
    **{
        f"Every CFR prior × {factor}": {
            "changes": {f"groups.{name}.cfr": factor * _CFR for name in _NAMES}
        }
        for factor in (0.7, 1.4)
    },
    **{
        f"Every `cfr_spread` {spread}": {
            "changes": {f"groups.{name}.cfr_spread": spread for name in _NAMES}
        }
        for spread in (0.1, 0.7)
    },
    "Even exposure by age": {"changes": {"contacts.exposure": [1] * 11}},
    "Prior from rt.live": {"rt_prior": "curve"},
    "Its own serosurvey fitted, as 1,000 tests": {"serosurvey": "All, 2020-07-01, 4%, 1000"},
}
_FAR_OFF = 0.1


def fit() -> str:
    results = [fitted(code) for code in paper_regions.REGIONS]
    large = [
        _report(result).cumulative_error
        for result in results
        if sum(reported_deaths(result).values()) > LARGE_REGION_DEATHS
    ]
    pooled, weeks = _coverage(results)
    busy, busy_weeks = _coverage(results, LARGE_GROUP_DEATHS)
    return (
        f"Cumulative error is {span(large, '.1%')} in the {len(large)} of the paper's ten regions "
        f"that have over {LARGE_REGION_DEATHS} deaths. Over all ten, coverage is {pooled:.1%} of "
        f"{weeks:,} weekly counts, and {busy:.1%} of the {busy_weeks:,} in groups with "
        f"{LARGE_GROUP_DEATHS} deaths or more."
    )


def every_state() -> str:
    results, notes = {}, []
    for code in states.STATES:
        try:
            states.build(code)
        except seirweb.InputError:
            notes.append(f"{code} has no usable data.")
            continue
        try:
            results[code] = fitted(code)
        except seirweb.InputError as error:
            notes.append(f"{code} failed: “{error}”")
    errors = {code: _report(result).cumulative_error for code, result in results.items()}
    repaired = {code: _report(result).repaired_error or 0 for code, result in results.items()}
    notes += [
        f"In {code}, Poisson noise alone would give {_by_chance(results[code]):.1%}."
        for code, error in repaired.items()
        if error > _FAR_OFF
    ]
    header = ["state", "groups", "cumulative_error", "repaired_error", "chi_squared", "coverage"]
    link = saved("states", header, (_row(*item) for item in results.items()))
    poor = ", ".join(code for code, result in results.items() if is_poor(result)) or "none"
    return (
        f"Over [all {len(results)} fits]({link}), the median error is "
        f"{median(errors.values()):.1%}, or {median(repaired.values()):.1%} after repairs, and the "
        f"verdict is “poor” in {poor}. The error is over {_FAR_OFF:.0%} in {_far_off(errors)}, "
        f"and after repairs in {_far_off(repaired)}. {' '.join(notes)}"
    ).strip()


def _by_chance(result: Result) -> float:
    """The mean cumulative error of reports drawn from the fit's own mean, on the same dates."""
    rng, off, reported = np.random.default_rng(0), 0.0, 0.0
    for name, periods in likelihood.outcome_periods(result.scenario).items():
        expected = periods.modelled(
            result.bands["deaths"][MEAN, :, result.scenario.names.index(name)]
        )
        drawn = rng.poisson(expected, (1000, len(expected)))
        off += np.abs((drawn - expected).cumsum(axis=1)).sum(axis=1).mean()
        reported += expected.cumsum().sum()
    return off / reported


def _far_off(errors: dict[str, float]) -> str:
    named = (f"{code} ({error:.1%})" for code, error in errors.items() if error > _FAR_OFF)
    return ", ".join(named) or "none"


def seeds() -> str:
    gaps: list[float] = []
    for code in paper_regions.REGIONS:
        first, second = (fitted(code, seed=seed).summary["groups"] for seed in (1, 2))
        gaps += [
            abs(second[name]["infections"]["q50"] / first[name]["infections"]["q50"] - 1)
            for name in fitted(code).scenario.names
            if first[name]["population"] >= LARGE_GROUP_SHARE * first["All"]["population"]
        ]
    return (
        f"In the paper's ten regions, {len(gaps)} groups have at least {LARGE_GROUP_SHARE:.0%} of "
        f"the residents. Two seeds agree on median infections within 5% in "
        f"{sum(gap <= 0.05 for gap in gaps)} of them, and differ by {max(gaps):.1%} at most."
    )


def sensitivity() -> str:
    rows = {
        label.replace("`", ""): _connecticut_row(seirweb.fit("CT", **options))
        for label, options in CONNECTICUT.items()
    }
    cells = ([label, *(f"{value:.3f}" for value in row.values())] for label, row in rows.items())
    link = saved("sensitivity", ["setting", *rows["Defaults"]], cells)

    def spread(column: str, spec: str) -> str:
        values = (row[column] for row in rows.values())
        return f"{rows['Defaults'][column]:{spec}} ({span(values, spec)})"

    return (
        f"These are Connecticut's medians by default, with their range over "
        f"[{len(rows)} settings]({link}) in brackets. The share ever infected is "
        f"{spread('ever_infected', '.0%')}, and the ratio of the Latinx to the White infection "
        f"rate is {spread('latinx_infection_ratio', '.2f')}. A lockdown a week earlier changes "
        f"deaths by {spread('change_by_july', '+.0%')} up to 1 July, and by "
        f"{spread('change_by_january', '+.0%')} up to 3 January."
    )


def _connecticut_row(result: Result) -> dict[str, float]:
    """Medians. The changes are in deaths, from locking down a week earlier."""
    groups = result.summary["groups"]
    earlier = seirweb.whatif(result, lockdown="2020-03-12")
    july = result.scenario.day(date(2020, 7, 1))
    by_july = earlier.bands["deaths"][Q50, july, -1] / result.bands["deaths"][Q50, july, -1] - 1
    change = earlier.summary["groups"]["All"]["deaths_change"]
    low, middle, high = (change[q] / groups["All"]["deaths"]["q50"] for q in ("q05", "q50", "q95"))
    return {
        "cumulative_error": _report(result).cumulative_error,
        "first_wave_factor": _report(result).early_fatality["q50"],
        "ever_infected": groups["All"]["infections"]["q50"] / groups["All"]["population"],
        "latinx_infection_ratio": groups["Latinx"]["infection_rate_ratio"]["q50"],
        "change_by_july": by_july,
        "change_by_january": middle,
        "change_by_january_q05": low,
        "change_by_january_q95": high,
    }


def _report(result: Result) -> FitReport:
    assert result.fit
    return result.fit


def _row(code: str, result: Result) -> list[object]:
    report = _report(result)
    return [
        code,
        len(result.scenario.groups),
        f"{report.cumulative_error:.3f}",
        f"{report.repaired_error:.3f}",
        f"{report.chi_squared_per_observation[-1]:.2f}",
        f"{report.coverage:.2f}",
    ]


def _coverage(results: Iterable[Result], fewest_deaths: float = 0) -> tuple[float, int]:
    chosen = [
        series
        for result in results
        for series in _report(result).series
        if series.measure == "deaths" and reported_deaths(result)[series.group] >= fewest_deaths
    ]
    weeks = sum(series.intervals for series in chosen)
    return sum(series.covered for series in chosen) / weeks, weeks
