"""The best fit under other models, values of R0 and assumptions. These have no intervals."""

from dataclasses import dataclass
from functools import lru_cache
from typing import get_args

import numpy as np

from seirweb.models.herd import outcomes
from seirweb.models.herd.epidemics import Epidemics, joined
from seirweb.models.herd.fit import fit_levels
from seirweb.studies.herd.fitting import fit_model, reduced, regardless_of, survey_shares, unfitted
from seirweb.studies.herd.scenario import MAX_SEED_SHARE, Mixing, Scenario

MODELS: tuple[Mixing, ...] = get_args(Mixing)
EPSILONS = (0.0, 0.2, 0.4, 0.6, 0.8)
SURVEY_DAYS = (10, 15, 20, 30, 50, 75, 100, 150, 200)
LATE_ENOUGH = 50  # the survey day from which the presets barely depend on it
INITIAL_INFECTIONS = (1, 10, 100, 1000)


@dataclass(frozen=True, eq=False)
class Curve:
    """Shares of everyone, at each of `Curves.r0`. NaN if the model cannot reach the survey."""

    threshold: np.ndarray
    final_size: np.ndarray


@dataclass(frozen=True, eq=False)
class Curves:
    r0: np.ndarray  # before any reduction; it holds the scenario's own
    models: dict[Mixing, Curve]
    epsilons: dict[float, Curve]
    reduced: Curve | None  # the scenario's model with its reduction
    tkachenko: dict[Mixing, np.ndarray]  # thresholds
    attack: dict[Mixing, np.ndarray]  # (G,) at the threshold, at the scenario's R0


@dataclass(frozen=True, eq=False)
class Sensitivity:
    values: tuple[float, ...] | tuple[str, ...]
    thresholds: np.ndarray  # (EPSILONS, values); NaN where the model cannot reach the survey


def curves(scenario: Scenario) -> Curves:
    shares = survey_shares(scenario)
    fits = [fit_model(scenario, mixing, shares) for mixing in MODELS]
    family = unfitted(scenario, EPSILONS)
    fits.append(fit_levels(family, shares, scenario.survey_day, as_activity=True))
    models = joined([fit.epidemics for fit in fits])
    top = max(5, np.ceil(scenario.r0))
    r0 = np.union1d((1 + (top - 1) * np.linspace(0, 1, 21) ** 1.5).round(2), [scenario.r0])
    batch = models[np.repeat(np.arange(len(models)), len(r0))].scaled_to(np.tile(r0, len(models)))
    matched = np.concatenate([fit.matched for fit in fits])
    if scenario.reduction.share:
        own = MODELS.index(scenario.mixing) * len(r0) + np.arange(len(r0))
        batch, matched = joined([batch, reduced(batch[own], scenario)]), np.append(matched, True)
    shape, known = (-1, len(matched), len(r0)), np.where(matched, 1, np.nan)[:, None]
    attack = outcomes.attack_at_threshold(batch).reshape(shape) * known
    final = outcomes.final_size(batch).reshape(shape) * known
    lines = [
        Curve(scenario.shares @ attack[:, n], scenario.shares @ final[:, n])
        for n in range(len(matched))
    ]
    approximate: dict[Mixing, bool] = {"proportionate": True, "susceptibility": False}
    return Curves(
        r0,
        dict(zip(MODELS, lines, strict=False)),
        dict(zip(EPSILONS, lines[len(MODELS) :], strict=False)),
        lines[-1] if scenario.reduction.share else None,
        {
            mixing: known[n]
            * outcomes.tkachenko(models.levels[:, n], models.shares, r0, as_activity=as_activity)
            for mixing, as_activity in approximate.items()
            for n in [MODELS.index(mixing)]
        },
        {mixing: attack[:, n, r0.searchsorted(scenario.r0)] for n, mixing in enumerate(MODELS)},
    )


def sensitivities(scenario: Scenario) -> dict[str, Sensitivity]:
    """The threshold refitted as one assumption changes (Supplementary Figures 9 to 11)."""
    unused = {"reduction": None, "reference": "", "mixing": "assortative", "epsilon": 0}
    values, epidemics, matched = _refitted(regardless_of(scenario, r0=3, **unused))
    found = scenario.shares @ outcomes.attack_at_threshold(epidemics.scaled_to(scenario.r0))
    table = np.where(matched, found, np.nan).reshape(len(EPSILONS), -1)
    parts = np.split(table, np.cumsum([len(each) for each in values.values()])[:-1], axis=1)
    return {name: Sensitivity(values[name], part) for name, part in zip(values, parts, strict=True)}


@lru_cache(maxsize=16)
def _refitted(scenario: Scenario) -> tuple[dict[str, tuple], Epidemics, np.ndarray]:
    day, people, first = scenario.survey_day, scenario.initial_infections, scenario.first_group
    most = MAX_SEED_SHARE / scenario.seeds(1, first).max()
    values: dict[str, tuple] = {
        "survey_day": tuple(sorted({*SURVEY_DAYS, day})),
        "initial_infections": tuple(
            sorted({n for n in INITIAL_INFECTIONS if n <= most} | {people})
        ),
        "first_group": ("", *scenario.names),
    }
    cases = [(other, people, first) for other in values["survey_day"]]
    cases += [(day, other, first) for other in values["initial_infections"]]
    cases += [(day, people, other) for other in values["first_group"]]
    seeds = np.column_stack([scenario.seeds(*case[1:]) for case in cases] * len(EPSILONS))
    blank = unfitted(scenario, np.repeat(EPSILONS, len(cases)), seeds.clip(max=MAX_SEED_SHARE))
    days = [case[0] for case in cases] * len(EPSILONS)
    fit = fit_levels(blank, survey_shares(scenario), days, as_activity=True)
    return values, fit.epidemics, fit.matched & (seeds <= MAX_SEED_SHARE).all(axis=0)
