"""What a run produces: quantile series for every group, and each member's totals."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from seirweb.errors import InputError
from seirweb.models.multipop.kernel import AGE_OUTPUTS, Setting
from seirweb.models.multipop.solver import solve_by_age
from seirweb.studies.multipop.contacts import PERIODS
from seirweb.studies.multipop.ensemble import Ensemble
from seirweb.studies.multipop.evidence import repairs_of
from seirweb.studies.multipop.fit_report import FitReport
from seirweb.studies.multipop.forward import members_of, setting_of
from seirweb.studies.multipop.scenario import ALL, Scenario
from seirweb.studies.multipop.summary import summarise
from seirweb.studies.statistics import describe, series_table

VARIABLES = ("rt", "rt_effective", "exposed", "infectious", "hospitalised", "infections", "deaths")


@dataclass(frozen=True, eq=False)
class Detail:
    """Each member's own numbers, which comparing groups needs. NaN: the member blew up."""

    people: np.ndarray  # (G, 11) as the model has them
    cfr: np.ndarray  # (G, M)
    by_age: dict[str, np.ndarray]  # `deaths` and `infections` on the last day, (G, 11, M)
    days: np.ndarray  # (W,) every seventh, counting back from the last, and the first
    to_date: dict[str, np.ndarray]  # `deaths` and `infections` on those days, (W, G, M)
    period_rt: dict[str, np.ndarray]  # mean R_t(n), (G, M), in each period that has a day


@dataclass(frozen=True, eq=False)
class Result:
    """A finished run. `scenario`, `series` and `summary` are public; the rest is internal."""

    scenario: Scenario
    ensemble: Ensemble = field(repr=False)  # for a what-if, the baseline's
    fit: FitReport | None = field(repr=False)
    # VARIABLES and `weekly_deaths`, each (STATISTICS, days, groups and then All).
    bands: dict[str, np.ndarray] = field(repr=False)
    # `deaths` and `infections` on the last day, (groups and All, members). NaN: it blew up.
    totals: dict[str, np.ndarray] = field(repr=False)
    baseline: "Result | None" = field(repr=False)
    detail: Detail = field(repr=False)

    @cached_property
    def series(self) -> pd.DataFrame:
        """The table of series.csv: date, group, variable, mean, q05, q25, q50, q75, q95."""
        bands = {name: self.bands[name] for name in VARIABLES}
        return series_table(self.scenario.dates, [*self.scenario.names, ALL], bands)

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The content of summary.json."""
        before = self.baseline.totals if self.baseline else None
        return summarise(self.scenario, self.fit, self.totals, before, self._repairs)

    @cached_property
    def _repairs(self) -> list[str]:
        if self.baseline:  # A what-if has its baseline's observations.
            return self.baseline._repairs
        return repairs_of(self.scenario)


def evaluate(
    scenario: Scenario,
    ensemble: Ensemble,
    fit: FitReport | None,
    baseline: Result | None = None,
) -> Result:
    """Run the members forward. A what-if's baseline is run too, unless it is passed in."""
    if scenario.what_if and baseline is None:
        baseline = evaluate(scenario.what_if.baseline, ensemble, fit)
    setting = setting_of(scenario)
    with np.errstate(invalid="ignore", over="ignore"):  # Such members are left out below.
        members = members_of(scenario, ensemble)
    solved, by_age = solve_by_age(setting, members, VARIABLES[1:])
    runs = {"rt": members.rt} | solved
    sound = np.isfinite(runs["deaths"][-1]).all(axis=0) & np.isfinite(members.rt).all(axis=(0, 1))
    if 2 * sound.sum() < len(sound):
        raise InputError("Most members blew up with these settings. Use less extreme ones.")
    detail = _detail(setting, members.cfr, runs, by_age, sound)
    if not sound.all():
        runs = {name: values[..., sound] for name, values in runs.items()}

    # R_t(n) is averaged over residents, and the effective number over those who pass it on.
    residents = setting.population.astype(np.float32)[None, :, None]
    weights = {"rt": residents, "rt_effective": runs["infectious"] + np.float32(1e-30) * residents}
    bands, totals = {}, {}
    for name, values in runs.items():
        with_all = _with_all(values, weights.get(name))
        if name in ("deaths", "infections"):
            totals[name] = np.full((with_all.shape[1], len(sound)), np.nan)
            totals[name][:, sound] = with_all[-1]
        if name == "deaths":
            week_before = np.maximum(np.arange(len(with_all)) - 7, 0)
            bands["weekly_deaths"] = describe(with_all - with_all[week_before])
        bands[name] = describe(with_all)
    return Result(scenario, ensemble, fit, bands, totals, baseline, detail)


def _detail(
    setting: Setting,
    cfr: np.ndarray,
    runs: dict[str, np.ndarray],
    by_age: dict[str, np.ndarray],
    sound: np.ndarray,
) -> Detail:
    def kept(values: np.ndarray) -> np.ndarray:
        return np.where(sound, values, np.nan)

    days = np.union1d([0], np.arange(len(setting.period) - 1, 0, -7))
    return Detail(
        people=setting.population[:, None] * setting.ages,
        cfr=kept(cfr),
        by_age={name: kept(values) for name, values in by_age.items()},
        days=days,
        to_date={name: kept(runs[name][days]) for name in AGE_OUTPUTS},
        period_rt={
            PERIODS[period]: kept(runs["rt"][setting.period == period].mean(axis=0))
            for period in np.unique(setting.period)
        },
    )


def _with_all(values: np.ndarray, weights: np.ndarray | None) -> np.ndarray:
    if weights is None:
        overall = values.sum(axis=1, keepdims=True)
    else:
        overall = (values * weights).sum(axis=1, keepdims=True) / weights.sum(axis=1, keepdims=True)
    return np.concatenate([values, overall], axis=1)
