"""How well `recommended` fits the real counts, and what its answers depend on."""

from collections.abc import Iterable
from datetime import date
from statistics import median
from typing import Any

import numpy as np
from validation_common import (
    BEFORE,
    LARGE_REGION_DEATHS,
    fitted,
    fitted_before,
    reported_deaths,
    table,
    targets,
)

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
_HEADER = [
    "Region",
    "Groups",
    "Deaths",
    "Cumulative error",
    BEFORE,
    "After repairs",
    "χ²",
    "Coverage",
]
_FAR_OFF = 0.1


def fit() -> str:
    results = {code: fitted(code) for code in paper_regions.REGIONS}
    large = {
        code: _report(result).cumulative_error
        for code, result in results.items()
        if sum(reported_deaths(result).values()) > LARGE_REGION_DEATHS
    }
    before = [_report(fitted_before(code)).cumulative_error for code in large]
    pooled, weeks = _coverage(results.values())
    busy, busy_weeks = _coverage(results.values(), LARGE_GROUP_DEATHS)
    summary = targets(
        (
            f"Cumulative error at most 3.5% in each region with over {LARGE_REGION_DEATHS} deaths",
            f"{min(large.values()):.1%} to {max(large.values()):.1%} in {len(large)} regions",
            max(large.values()) <= 0.035,
            f"{min(before):.1%} to {max(before):.1%}",
        ),
        (
            "90% predictive intervals cover 80-97% of weekly deaths",
            f"{pooled:.1%} of {weeks:,}; {busy:.1%} of the {busy_weeks:,} in groups with "
            f"{LARGE_GROUP_DEATHS} deaths or more",
            0.8 <= pooled <= 0.97,
            f"{_coverage(map(fitted_before, results))[0]:.1%}",
        ),
    )
    return f"{summary}\n\n{table(_HEADER, (_row(*item) for item in results.items()))}"


def every_state() -> str:
    rows, refused, failed, done = [], [], [], []
    for code in states.STATES:
        try:
            states.build(code)
        except seirweb.InputError as error:
            refused.append(f"{code} has no usable data: “{error}”")
            continue
        try:
            result = fitted(code)
        except seirweb.InputError as error:
            failed.append(f"{code} failed: “{error}”")
            continue
        done.append(code)
        unknown = _report(result).unknown_share
        if code not in paper_regions.REGIONS:
            rows.append([*_row(code, result), "" if unknown is None else f"{unknown:.0%}"])
    now, before = ({code: fit(code) for code in done} for fit in (fitted, fitted_before))
    unexplained = [
        code for code in _far_off(now) if (_report(now[code]).repaired_error or 1) > _FAR_OFF
    ]
    summary = targets(
        (
            "Every state with usable data fits without failure",
            f"{len(done)} of {len(done) + len(failed)}; {_poor(now)}",
            not failed,
            _poor(before),
        ),
        (
            f"No state is over {_FAR_OFF:.0%} off, unless repaired faults in its data explain that",
            f"Over it: {', '.join(_far_off(now))}. "
            f"After repairs: {', '.join(unexplained) or 'none'}",
            not unexplained,
            f"Over it: {', '.join(_far_off(before))}",
        ),
        *(
            (
                f"The median state's {label} is no worse than revision 1's",
                f"{_median(now, field):.1%}",
                _median(now, field) <= _median(before, field),
                f"{_median(before, field):.1%}",
            )
            for label, field in (
                ("error", "cumulative_error"),
                ("error after repairs", "repaired_error"),
            )
        ),
    )
    failed += [
        f"In {code}, Poisson noise alone would give an error of {_by_chance(now[code]):.1%}."
        for code in unexplained
    ]
    return "\n\n".join([summary, *failed, *refused, table([*_HEADER, "Unknown race"], rows)])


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


def _poor(results: dict[str, Result]) -> str:
    return f"“poor” in {', '.join(c for c, result in results.items() if is_poor(result)) or 'none'}"


def _far_off(results: dict[str, Result]) -> list[str]:
    return [code for code, result in results.items() if _report(result).cumulative_error > _FAR_OFF]


def _median(results: dict[str, Result], field: str) -> float:
    return median(getattr(result.fit, field) for result in results.values())


def seeds() -> str:
    rows = []
    gaps: list[float] = []
    for code in paper_regions.REGIONS:
        first, second = (fitted(code, seed=seed).summary["groups"] for seed in (1, 2))
        gap = {
            name: abs(second[name]["infections"]["q50"] / first[name]["infections"]["q50"] - 1)
            for name in fitted(code).scenario.names
            if first[name]["population"] >= LARGE_GROUP_SHARE * first["All"]["population"]
        }
        gaps += gap.values()
        rows.append([code, ", ".join(f"{name} {value:.1%}" for name, value in gap.items())])
    found = f"{sum(gap <= 0.05 for gap in gaps)} of {len(gaps)} groups; at most {max(gaps):.1%}"
    summary = targets(("Two seeds agree on infections within 5%", found, max(gaps) <= 0.05))
    return f"{summary}\n\n{table(['Region', 'Difference between seeds 1 and 2'], rows)}"


def sensitivity() -> str:
    header = [
        "Setting", "Cumulative error", "First-wave factor", "Ever infected",
        "Latinx ÷ White infection rate", "Deaths by 1 July", "Deaths by 3 January (90% interval)",
    ]  # fmt: skip
    rows = [
        [label, *_connecticut_row(seirweb.fit("CT", **options))]
        for label, options in CONNECTICUT.items()
    ]
    rows.append([BEFORE, *_connecticut_row(fitted_before("CT"))])
    return table(header, rows)


def _connecticut_row(result: Result) -> list[str]:
    groups = result.summary["groups"]
    row = [
        f"{_report(result).cumulative_error:.1%}",
        f"{_report(result).early_fatality['q50']:.1f}",
        f"{groups['All']['infections']['q50'] / groups['All']['population']:.0%}",
        f"{groups['Latinx']['infection_rate_ratio']['q50']:.2f}",
    ]
    earlier = seirweb.whatif(result, lockdown="2020-03-12")
    july = result.scenario.day(date(2020, 7, 1))
    by_july = earlier.bands["deaths"][Q50, july, -1] / result.bands["deaths"][Q50, july, -1] - 1
    change = earlier.summary["groups"]["All"]["deaths_change"]
    low, middle, high = (change[q] / groups["All"]["deaths"]["q50"] for q in ("q05", "q50", "q95"))
    return [*row, f"{by_july:+.0%}", f"{middle:+.0%} ({low:+.0%} to {high:+.0%})"]


def _report(result: Result) -> FitReport:
    assert result.fit
    return result.fit


def _row(code: str, result: Result) -> list[object]:
    report = _report(result)
    return [
        code,
        len(result.scenario.groups),
        f"{sum(reported_deaths(result).values()):,.0f}",
        f"{report.cumulative_error:.1%}",
        f"{_report(fitted_before(code)).cumulative_error:.1%}",
        f"{report.repaired_error:.1%}",
        f"{report.chi_squared_per_observation[-1]:.2f}",
        f"{report.coverage:.0%}",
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
