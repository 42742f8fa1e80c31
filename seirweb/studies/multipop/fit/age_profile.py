"""Fitting the ages at which each group died or was admitted, as a tilt of its severity curve.

Admissions are common at both ends of life, so their curve also bends, alike in every group.

Each member's CFR is rescaled to keep its deaths, so ages do not move infections. Fitted as
exposure instead, they would make the old far more infected than serosurveys find them.
G groups, M members.
"""

from dataclasses import replace
from datetime import timedelta

import numpy as np

from seirweb.inference.blocks import Blocks, stacked
from seirweb.inference.esmda import decreasing_inflation, esmda
from seirweb.inference.priors import uncorrelated_scores
from seirweb.inference.shares import Composition
from seirweb.models.multipop import ages
from seirweb.models.multipop.kernel import BANDS
from seirweb.models.multipop.solver import solve, solve_by_age
from seirweb.studies.base import ALL
from seirweb.studies.multipop.fit import prior
from seirweb.studies.multipop.fit.prior import LogParameters
from seirweb.studies.multipop.run.conditions import conditions_of
from seirweb.studies.multipop.run.ensemble import Ensemble
from seirweb.studies.multipop.run.forward import age_factors, first_draft_in_a_fit, members_of
from seirweb.studies.multipop.scenario import Scenario
from seirweb.studies.multipop.scenario.observations import CountsByAge

# Ages at death change slowly, so counts that run a little past a fit's last day still describe it.
MOST_OVERRUN = timedelta(weeks=6)
# One straight tilt cannot match every band, so a group's deaths weigh at most as much as this many.
MOST_EFFECTIVE = 1000
_STEPS, _ROUGH_MEMBERS = 8, 64


def fitted_ages(scenario: Scenario) -> CountsByAge | None:
    """The outcome by age that a calibration of this scenario uses, if any."""
    observations = scenario.observations
    if not (observations and scenario.method.fits_ages):
        return None
    return None if run_past(scenario) else observations.by_age(scenario.outcome)


def run_past(scenario: Scenario) -> bool:
    """Whether the counts by age end too long after the fit's data; in a forecast, at all after."""
    by_age = scenario.observations.by_age(scenario.outcome) if scenario.observations else None
    if not (by_age and scenario.reports):
        return False
    last = by_age.until or scenario.reports.dates[-1]
    allowed = timedelta() if scenario.data_end < scenario.end else MOST_OVERRUN
    return last > scenario.data_end + allowed


def roughly_tilted(
    scenario: Scenario, layout: LogParameters, reported: CountsByAge, rng: np.random.Generator
) -> LogParameters:
    """The layout with the tilts that suit the prior's median, for the main calibration to run on.

    A tilt can bring the oldest people's chance of dying up to 1 in the first wave. Were it applied
    only afterwards, that cap would move deaths in time.
    """
    median = prior.median(scenario, _ROUGH_MEMBERS)
    found = tilted(scenario, median, reported, rng)
    tilt, bend, factor = (
        each.mean(axis=1, keepdims=True)
        for each in (found.tilt, found.bend, found.cfr / median.cfr)
    )
    return replace(layout, tilt=tilt, bend=bend, cfr_factor=factor)


def tilted(
    scenario: Scenario, ensemble: Ensemble, reported: CountsByAge | None, rng: np.random.Generator
) -> Ensemble:
    """The members with tilts fitted to `reported`, or drawn from their prior if there is none."""
    sds, conditions, outcome = scenario.options.age_tilt, conditions_of(scenario), scenario.outcome
    # Only shares and ratios are taken from these runs, so drafts will do.
    runs, by_age = solve_by_age(
        conditions,
        members_of(scenario, ensemble),
        [outcome],
        drafts_from=first_draft_in_a_fit(scenario),
    )
    counts, groups = np.maximum(by_age[outcome], 1e-30), len(scenario.groups)  # (G, 11, M)
    likelihoods = _likelihoods(scenario, reported)
    bend_sd = scenario.method.outcome.bend_sd if likelihoods else 0
    drawn = Blocks({"shared": (), "own": (groups,), "bend": (BANDS if bend_sd else 0,)})
    scores = drawn.split(uncorrelated_scores(drawn.rows, ensemble.size, rng))
    tilt = sds.shared_sd * scores["shared"] + sds.group_sd * scores["own"]
    blocks, rows = stacked({"tilt": tilt, "bend": bend_sd * scores["bend"]})

    def shape_in(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        parts = blocks.split(rows)
        return parts["tilt"], parts["bend"] if bend_sd else ensemble.bend

    if reported and likelihoods:
        bands = ages.in_bands(reported.ages, outcome)

        def predict(rows: np.ndarray) -> np.ndarray:
            tilt, bend = shape_in(rows)
            factors = ages.tilt_factors(tilt - ensemble.tilt) * np.exp(bend - ensemble.bend)
            moved = counts * factors / np.average(factors, axis=1, weights=counts, keepdims=True)
            in_bands = bands @ np.concatenate([moved, moved.sum(axis=0, keepdims=True)])
            return np.vstack([each.predicted(in_bands[n]) for n, each in likelihoods.items()])

        rows = esmda(
            rows,
            predict,
            np.concatenate([each.observed() for each in likelihoods.values()]),
            covariance=[each.covariance() for each in likelihoods.values()],
            inflation=decreasing_inflation(_STEPS),
            rng=rng,
            square_root=True,
        ).parameters
    tilt, bend = shape_in(rows.astype(np.float32))
    moved = age_factors(scenario, tilt, bend) / age_factors(scenario, ensemble.tilt, ensemble.bend)
    cfr = ensemble.cfr / np.average(moved, axis=1, weights=counts)
    ensemble = replace(ensemble, tilt=tilt, bend=bend, cfr=cfr.astype(np.float32))
    # The kernel caps each chance at 1, so the totals are measured and corrected once more.
    now = solve(
        conditions,
        members_of(scenario, ensemble),
        [outcome],
        drafts_from=first_draft_in_a_fit(scenario),
    )[outcome][-1]
    return replace(ensemble, cfr=ensemble.cfr * (runs[outcome][-1] + 1e-9) / (now + 1e-9))


def _likelihoods(scenario: Scenario, reported: CountsByAge | None) -> dict[int, Composition]:
    """Each group's likelihood by its position, and last that of `All` if some group has none."""
    found: dict[int, Composition] = {}
    for index, name in enumerate([*scenario.names, ALL]):
        if reported and name in reported.counts and len(found) < len(scenario.names):
            least, most = reported.bounds(name)
            if np.isfinite(least).sum() > 1 and np.nansum(most):
                found[index] = Composition(least, most, MOST_EFFECTIVE)
    return found
