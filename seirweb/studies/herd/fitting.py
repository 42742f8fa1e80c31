"""From a scenario to its fitted models."""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betaincinv

from seirweb.models.herd.epidemics import Epidemics
from seirweb.models.herd.fit import Fit, fit_levels
from seirweb.studies.herd.scenario import Mixing, Scenario
from seirweb.studies.validation import fault

BEST, DRAWS = 0, slice(1, None)  # positions on every axis of members


def survey_shares(scenario: Scenario) -> np.ndarray:
    """The shares positive, (G, 1), kept half a person from 0 and 1 so that ratios are finite."""
    return (np.clip(scenario.positive, 0.5, scenario.tested - 0.5) / scenario.tested)[:, None]


def member_shares(scenario: Scenario) -> np.ndarray:
    """(G, 1 + draws): the survey's shares, then a Latin hypercube of Jeffreys posteriors."""
    strata = (np.arange(scenario.draws) + 0.5) / scenario.draws
    positive, negative = scenario.positive[:, None], (scenario.tested - scenario.positive)[:, None]
    draws = betaincinv(positive + 0.5, negative + 0.5, strata)
    shuffled = np.random.default_rng(scenario.seed).permuted(draws, axis=1)
    return np.hstack([survey_shares(scenario), shuffled])


def unfitted(scenario: Scenario, within: ArrayLike, seeds: np.ndarray | None = None) -> Epidemics:
    """Epidemics with equal levels, one for each ε in `within`. `seeds` (G, N) is optional."""
    epsilons = np.asarray(within, dtype=float)
    ones = np.ones((len(scenario.groups), len(epsilons)))
    if seeds is None:
        seeds = ones * scenario.seeds(scenario.initial_infections, scenario.first_group)[:, None]
    shares, periods = scenario.shares, (scenario.latent_days, scenario.infectious_days)
    return Epidemics(ones, ones * shares[:, None], epsilons, seeds, shares, *periods)


def fit_model(scenario: Scenario, mixing: Mixing, shares: np.ndarray) -> Fit:
    """One of the four models, fitted to each column of `shares`."""
    count, day = shares.shape[1], scenario.survey_day
    blank = unfitted(scenario, np.full(count, scenario.epsilon if mixing == "assortative" else 0))
    if mixing != "homogeneous":
        return fit_levels(blank, shares, day, as_activity=mixing != "susceptibility")
    # With one level for all, the likelihood is that of one group with all the samples pooled.
    one, seeds = np.ones((1, count)), (blank.shares @ blank.seeds)[None]
    whole = Epidemics(one, one, blank.within, seeds, np.ones(1), blank.latent, blank.infectious)
    pooled = scenario.tested @ shares / scenario.tested.sum()
    fit = fit_levels(whole, pooled[None], day, as_activity=False)
    epidemics = blank.with_levels(blank.levels * fit.epidemics.levels, as_activity=False)
    return Fit(epidemics, blank.levels * fit.recovered, fit.matched)


def fit_members(scenario: Scenario) -> Fit:
    """The scenario's model, fitted to the survey and to each draw of it."""
    return _fit_members(regardless_of(scenario, r0=3, reduction=None, reference=""))


@lru_cache(maxsize=16)
def _fit_members(scenario: Scenario) -> Fit:
    require_reachable(scenario)
    return fit_model(scenario, scenario.mixing, member_shares(scenario))


def require_reachable(scenario: Scenario) -> None:
    if not fit_model(scenario, scenario.mixing, survey_shares(scenario)).matched[BEST]:
        raise fault(
            "survey_day",
            f"The model cannot reach the survey's shares by day {scenario.survey_day:g}. Choose "
            "a later day, or shorter latent and infectious periods.",
        )


def regardless_of(scenario: Scenario, **unused: Any) -> Scenario:
    """A cache's key, with fixed values in the settings that the cached work does not read."""
    return scenario.model_copy(update=unused)


def reduced(epidemics: Epidemics, scenario: Scenario) -> Epidemics:
    """The epidemics with the scenario's reduction in one group's contacts."""
    chosen = np.array(scenario.names) == scenario.reduced_group
    return epidemics.with_activity_times(1 - scenario.reduction.share * chosen[:, None])
