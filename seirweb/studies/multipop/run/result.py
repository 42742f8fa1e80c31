"""What a run produces: quantile series for every group, and each member's totals."""

import threading
from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from seirweb.displayed import Displayed
from seirweb.errors import InputError
from seirweb.models.multipop.kernel import Conditions
from seirweb.models.multipop.solver import solve_by_age
from seirweb.studies.base import ALL, LEAST_REFERENCE_SHARE, USUAL_REFERENCE
from seirweb.studies.multipop.evidence.likelihood import repairs_of
from seirweb.studies.multipop.run.burden import Burden
from seirweb.studies.multipop.run.conditions import conditions_of, coverage_of, directly_protected
from seirweb.studies.multipop.run.ensemble import Ensemble
from seirweb.studies.multipop.run.fit_report import FitReport
from seirweb.studies.multipop.run.forecast import weekly_quantiles
from seirweb.studies.multipop.run.forward import members_of, outside_of
from seirweb.studies.multipop.run.standing import Standing, standings_of
from seirweb.studies.multipop.run.summary import summarise
from seirweb.studies.multipop.scenario import Scenario
from seirweb.studies.multipop.scenario.contacts import PERIODS
from seirweb.studies.statistics import MEAN, describe, series_table, with_all
from seirweb.threads import mapped

VARIABLES = ("rt", "rt_effective", "exposed", "infectious", "hospitalised", "infections", "deaths")
# A run takes about 55 bytes for each member, group and day, so large ones run in turn.
_LARGE_CELLS, _ONE_LARGE_RUN = 1_500_000, threading.Lock()


def variables_of(scenario: Scenario) -> tuple[str, ...]:
    return tuple(dict.fromkeys([*VARIABLES, scenario.outcome]))


@dataclass(frozen=True, eq=False)
class Detail:
    """Each member's own numbers, which comparing groups needs. NaN: the member blew up."""

    people: np.ndarray  # (G, 11) as the model has them
    fatality: np.ndarray  # (G, 11, M) the CFR times the factors that tilt it by age
    # These two hold `infections`, `deaths` and the scenario's outcome.
    by_age: dict[str, np.ndarray]  # on the last day, (G, 11, M)
    days: np.ndarray  # (W,) every seventh, counting back from the last, and the first
    to_date: dict[str, np.ndarray]  # on those days, (W, G, M)
    period_rt: dict[str, np.ndarray]  # mean R_t(n), (G, M), in each period that has a day
    weeks_ahead: np.ndarray  # (H, G, M) the outcome in each whole week after the last day of data


@dataclass(frozen=True, eq=False, repr=False)
class Result(Displayed):
    """A run. Only `scenario`, `series`, `summary`, `forecast` and `Displayed` are public."""

    scenario: Scenario
    ensemble: Ensemble  # for a what-if, the baseline's
    fit: FitReport | None
    # `variables_of` the scenario and `weekly`, the outcome's.
    # Each is (STATISTICS, days, groups and then All).
    bands: dict[str, np.ndarray]
    # Infections, deaths and the outcome on the last day, (groups and All, members). NaN: blew up.
    totals: dict[str, np.ndarray]
    baseline: "Result | None"
    detail: Detail

    @cached_property
    def series(self) -> pd.DataFrame:
        """The table of series.csv: date, group, variable, mean, q05, q25, q50, q75, q95."""
        bands = {name: self.bands[name] for name in variables_of(self.scenario)}
        return series_table(self.scenario.dates, [*self.scenario.names, ALL], bands)

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The content of summary.json."""
        changes = {}
        if before := self.baseline:
            changes = {
                f"{name}_change": self.totals[name] - before.totals[name] for name in self.totals
            }
            if self.direct:
                outcome = self.scenario.outcome
                changes[f"{outcome}_change_direct"] = (
                    self.direct.totals[outcome] - before.totals[outcome]
                )
        by_age = {
            f"{name}_by_age": with_all(np.nanmean(values, axis=-1))
            for name, values in self.detail.by_age.items()
            if name != "infections"
        }
        return summarise(
            self.scenario,
            self.fit,
            self.totals | changes,
            by_age,
            self.standings,
            self.reference_group,
            self.repairs,
        )

    @cached_property
    def burden(self) -> Burden:
        by_age = self.detail.by_age
        return Burden(self.detail.people, by_age["infections"], by_age[self.scenario.outcome])

    @cached_property
    def reference_group(self) -> str:
        """White residents, or else the best-off group that has a tenth of the people."""
        names, sizes = self.scenario.names, self.burden.sizes
        if self.baseline or USUAL_REFERENCE in names:
            return self.baseline.reference_group if self.baseline else USUAL_REFERENCE
        rates = np.nanmedian(self.burden.standardised(), axis=1)
        is_small = sizes < min(LEAST_REFERENCE_SHARE * sizes.sum(), sizes.max())
        is_unsound = [name not in self.sound_groups for name in names]
        return names[np.lexsort(np.array([rates, is_unsound, is_small]))[0]]

    @cached_property
    def direct(self) -> "Result | None":
        """A change in vaccination by direct protection alone: the baseline's spread is kept.

        Only its severe illness means anything. None unless a what-if changes vaccination.
        """
        scenario, before = self.scenario, self.scenario.baseline
        is_same = scenario.vaccination == before.vaccination
        if self.baseline is None or (
            is_same and (coverage_of(scenario) == coverage_of(before)).all()
        ):
            return None
        found = _evaluate(before, directly_protected(before, scenario), self.ensemble, self.fit)
        return replace(found, baseline=self.baseline)

    @property
    def divides_gaps(self) -> bool:
        """Whether exposure and severity are known apart: given, or fitted to groups' infections."""
        if self.fit is None:
            return True
        telling = (each for each in self.fit.series if each.measure in ("cases", "serosurvey"))
        return len({each.group for each in telling} - {ALL}) > 1

    @cached_property
    def forecast(self) -> pd.DataFrame | None:
        """The table of forecast.csv, if the run goes on beyond its data."""
        if self.scenario.data_end == self.scenario.end:
            return None
        return weekly_quantiles(self.scenario, self.detail.weeks_ahead)

    @cached_property
    def standings(self) -> dict[str, Standing]:
        """Whether each group's estimate can be relied on. A what-if's are its baseline's."""
        if self.baseline:
            found = tuple(self.baseline.standings.values())
        elif self.fit and self.fit.standings:
            found = self.fit.standings
        else:
            totals = self.bands[self.scenario.outcome][MEAN, :, :-1]
            infections = self.totals["infections"][:-1]
            found = standings_of(self.scenario, totals, infections, is_fitted=self.fit is not None)
        return dict(zip(self.scenario.names, found, strict=True))

    @cached_property
    def sound_groups(self) -> list[str]:
        """The groups that a claim may be made about, largest first."""
        by_size = sorted(self.scenario.groups, key=lambda group: -group.size)
        return [group.name for group in by_size if self.standings[group.name].status == "sound"]

    @cached_property
    def repairs(self) -> list[str]:
        if self.baseline:  # A what-if has its baseline's observations.
            return self.baseline.repairs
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
    return replace(_evaluate(scenario, conditions_of(scenario), ensemble, fit), baseline=baseline)


def _evaluate(
    scenario: Scenario, conditions: Conditions, ensemble: Ensemble, fit: FitReport | None
) -> Result:
    is_large = ensemble.size * len(scenario.groups) * scenario.days > _LARGE_CELLS
    with _ONE_LARGE_RUN if is_large else nullcontext():
        return _run_members(scenario, conditions, ensemble, fit)


def _run_members(
    scenario: Scenario, conditions: Conditions, ensemble: Ensemble, fit: FitReport | None
) -> Result:
    with np.errstate(invalid="ignore", over="ignore"):  # Such members are left out below.
        members, outside = members_of(scenario, ensemble), outside_of(scenario, ensemble)
    solved, by_age = solve_by_age(conditions, members, variables_of(scenario)[1:], outside=outside)
    runs = {"rt": members.rt} | solved
    sound = np.isfinite(runs["deaths"][-1]).all(axis=0) & np.isfinite(members.rt).all(axis=(0, 1))
    if 2 * sound.sum() < len(sound):
        raise InputError("Most members blew up with these settings. Use less extreme ones.")
    detail = _detail(
        scenario, conditions, members.cfr[:, None] * members.age_factor, runs, by_age, sound
    )
    if not sound.all():
        runs = {name: values[..., sound] for name, values in runs.items()}

    # R_t(n) is averaged over residents, and the effective number over those who pass it on.
    residents = conditions.population.astype(np.float32)[None, :, None]
    weights = {"rt": residents, "rt_effective": runs["infectious"] + np.float32(1e-30) * residents}
    totals = {
        name: np.full((len(scenario.groups) + 1, len(sound)), np.nan)
        for name in runs
        if name in by_age
    }
    for name, values in totals.items():
        values[:, sound] = with_all(runs[name][-1])

    def band(name: str) -> np.ndarray:
        if name != "weekly":
            return describe(_with_overall(runs[name], weights.get(name)))
        values = with_all(runs[scenario.outcome])
        values -= values[np.maximum(np.arange(len(values)) - 7, 0)]
        return describe(values)

    names = [*runs, "weekly"]
    bands = dict(zip(names, mapped(band, names), strict=True))
    return Result(scenario, ensemble, fit, bands, totals, None, detail)


def _detail(
    scenario: Scenario,
    conditions: Conditions,
    fatality: np.ndarray,
    runs: dict[str, np.ndarray],
    by_age: dict[str, np.ndarray],
    sound: np.ndarray,
) -> Detail:
    def kept(values: np.ndarray) -> np.ndarray:
        return np.where(sound, values, np.nan)

    days = np.union1d([0], np.arange(len(conditions.period) - 1, 0, -7))
    return Detail(
        people=conditions.population[:, None] * conditions.ages,
        fatality=kept(fatality),
        by_age={name: kept(values) for name, values in by_age.items()},
        days=days,
        to_date={name: kept(runs[name][days]) for name in by_age},
        period_rt={
            PERIODS[period]: kept(runs["rt"][conditions.period == period].mean(axis=0))
            for period in np.unique(conditions.period)
        },
        weeks_ahead=kept(
            np.diff(runs[scenario.outcome][scenario.day(scenario.data_end) :: 7], axis=0)
        ),
    )


def _with_overall(values: np.ndarray, weights: np.ndarray | None) -> np.ndarray:
    """The groups' values (days, G, M), and after them their sum or else their weighted mean."""
    if weights is None:
        return with_all(values)
    overall = (values * weights).sum(axis=1, keepdims=True) / weights.sum(axis=1, keepdims=True)
    return np.concatenate([values, overall], axis=1)
