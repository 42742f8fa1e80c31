"""A synthetic region whose true parameters are known: a preset, and the test of recovery."""

from dataclasses import dataclass
from datetime import timedelta

import numpy as np

from seirweb.models.projection import starts
from seirweb.models.projection.solver import Members, solve
from seirweb.studies.edits import edited
from seirweb.studies.projection import drivers, noise, settings
from seirweb.studies.projection.scenario import Scenario
from seirweb.studies.projection.series import Mobility, Pair, Weekly

_SOURCE = "Synthetic data from this model"
_RELATIVE_ERROR = 0.06
_WEEKLY_INFECTED = 0.002  # of each group, at the start


@dataclass(frozen=True)
class Truth:
    transmission: float = 0.05
    compliance: tuple[float, ...] = (0.55, 0.4, 0.25)
    compliance_days: float = 900.0
    reporting: tuple[float, ...] = (0.32, 0.26, 0.22)
    fatality: tuple[float, ...] = (0.008, 0.009, 0.006)


def build(truth: Truth | None = None, seed: int = 0) -> Scenario:
    """With reports to the cut-off, and what followed as `observed`."""
    scenario, truth = _region(), truth or Truth()
    weeks, fitted = scenario.fitted_weeks + scenario.projected_weeks, len(scenario.fitted_weeks)
    expected = _expected(scenario, truth)
    relative = np.full((2, len(scenario.groups)), _RELATIVE_ERROR)
    counts = noise.reported(expected, relative, 1000 + seed)[..., 0]
    dates = [weeks[0] - timedelta(weeks=1), *weeks]

    def part(rows: slice) -> Weekly:
        cases, deaths = (dict(zip(scenario.names, c[rows].T.tolist(), strict=True)) for c in counts)
        return Weekly(source=_SOURCE, dates=dates[rows], cases=cases, deaths=deaths, synthetic=True)

    parts = {"reports": part(slice(fitted + 1)), "observed": part(slice(fitted + 1, None))}
    return edited(scenario, parts)


def _region() -> Scenario:
    people = {"White": (3e6, 0.2, 0.4), "Black": (8e5, 0.13, 0.27), "Latinx": (1.2e6, 0.08, 0.22)}
    groups = [
        settings.Group(
            name=name,
            population=size,
            older=older,
            rollout=settings.Rollout(coverage=coverage, shape=1.6),
        )
        for name, (size, older, coverage) in people.items()
    ]
    pandemic = np.array([[5.6, 0.8, 1.2], [3.0, 3.8, 1.4], [3.0, 0.9, 4.6]])
    scenario = Scenario(
        name="Synthetic example",
        synthetic=True,
        groups=groups,
        contacts=settings.Contacts(
            pandemic=pandemic.tolist(), prepandemic=(pandemic + np.array([3, 0.8, 1.2])).tolist()
        ),
    )
    weeks = scenario.fitted_weeks
    index = 60 + 20 * np.sin(np.arange(len(weeks)) * 2 * np.pi / 22)
    pairs = [Pair(values=index.round(1).tolist())]
    return edited(scenario, {"mobility": Mobility(source=_SOURCE, dates=weeks, pairs=pairs)})


def _expected(scenario: Scenario, truth: Truth) -> np.ndarray:
    """Cases and deaths (2, weeks, G, 1), from the week before the fitted ones to the end."""
    days = drivers.days_of(scenario.fitted_weeks + scenario.projected_weeks)
    level = drivers.mobility_level(scenario)
    level = level[np.minimum(np.arange(len(days)), len(level) - 1)]
    setting = drivers.setting_of(scenario, days, drivers.contacts_at(scenario, level))
    compliance, reporting, fatality = (
        np.array(values)[:, None] for values in (truth.compliance, truth.reporting, truth.fatality)
    )
    infected = _WEEKLY_INFECTED * setting.population[:, None]
    tally = starts.Tally(infected, infected * fatality, infected, infected * fatality)
    state = starts.from_tally(setting.population, tally, setting.disease)
    every_week = np.ones((len(days) // 7, len(compliance), 1))
    members = Members(
        starts.with_compliance(state, compliance),
        truth.transmission * every_week,
        fatality * every_week,
        np.array([1 / truth.compliance_days]),
    )
    run = solve(setting, members)
    cases = np.concatenate([infected[None], run.reportable]) * reporting
    return np.stack([cases, np.concatenate([tally.deaths[None], run.deaths])])
