"""A first guess at how many were infectious on the start date, where nothing else gives one."""

from dataclasses import replace

import numpy as np

from seirweb.models.multipop.solver import solve
from seirweb.studies.multipop.evidence import likelihood
from seirweb.studies.multipop.fit import prior
from seirweb.studies.multipop.fit.rt_prior import rt_prior_of
from seirweb.studies.multipop.run.conditions import conditions_of
from seirweb.studies.multipop.run.forward import members_of
from seirweb.studies.multipop.scenario import Scenario

FIRST_COUNT = 20
_SHARES = np.geomspace(1e-12, 0.05, 96)


def with_start(scenario: Scenario) -> Scenario:
    """The scenario with a start at which the prior's median gives the first reported counts.

    `recommended` with intervention dates needs none: its prior knows the level at the lockdown.
    """
    by_dates = rt_prior_of(scenario).dated_wave and not scenario.method.is_from_paper
    if scenario.initial_infectious or by_dates:
        return scenario
    people = scenario.populations.sum(axis=1)
    infectious = np.outer(people, _SHARES).astype(np.float32)
    ladder = replace(
        prior.median(scenario, len(_SHARES)), exposed=2 * infectious, infectious=infectious
    )
    [runs] = solve(
        conditions_of(scenario), members_of(scenario, ladder), [scenario.outcome]
    ).values()
    reported, modelled = _first_counts(scenario, runs)
    best = np.abs(np.log(np.maximum(modelled, 1e-30) / max(reported, 0.5))).argmin()
    return scenario.model_copy(update={"initial_infectious": float(infectious[:, best].sum())})


def _first_counts(scenario: Scenario, runs: np.ndarray) -> tuple[float, np.ndarray]:
    """The outcome as reported and modelled, over the reports that first add up to FIRST_COUNT."""
    reports = likelihood.outcome_reports(scenario)
    least, most = reports.bounds(scenario.data_end)
    table = ((least + most) / 2)[least.index > scenario.start].dropna(how="all")
    totals = (table.fillna(0).cumsum() if reports.periods else table).sum(axis=1).to_numpy()
    last = int(np.argmax(totals >= min(FIRST_COUNT, totals.max())))
    ends = np.array([scenario.day(day) for day in table.index[: last + 1]])
    seen = table.reindex(columns=scenario.names).notna().to_numpy()[: last + 1]
    if reports.periods is None:
        return totals[last], seen[last] @ runs[ends[last]]
    lengths = [reports.periods[reports.dates.index(day)] for day in table.index[: last + 1]]
    new = runs[ends] - runs[np.maximum(ends - lengths, 0)]
    return totals[last], new[seen].sum(axis=0)
