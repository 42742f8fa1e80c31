"""A scenario and an ensemble as the solver's input, with what-ifs that do what their levers say."""

from dataclasses import replace

import numpy as np

from seirweb.inference.priors import log_sd, normal_scores
from seirweb.models.multipop import ages
from seirweb.models.multipop.solver import Members, Outside
from seirweb.studies.multipop.run.conditions import conditions_of
from seirweb.studies.multipop.run.ensemble import Ensemble
from seirweb.studies.multipop.scenario import Scenario


def members_of(scenario: Scenario, ensemble: Ensemble) -> Members:
    """The solver's input for each member. A what-if changes its baseline's in proportion."""
    baseline, days = scenario.baseline, np.arange(scenario.days)
    earliness = scenario.early_fatality.strength(days, scenario.start).astype(np.float32)
    cfr = _equalised(scenario, _changed_cfr(scenario, baseline, ensemble.cfr))
    by_age = age_factors(scenario, _equalised(scenario, ensemble.tilt), ensemble.bend)
    rt = _capped(scenario, ensemble.rt_on(_warped_days(scenario, baseline)))
    members = Members(
        rt=_cut(scenario, rt),
        exposed=ensemble.exposed,
        infectious=ensemble.infectious,
        cfr_factor=np.exp(np.log(ensemble.early_fatality) * earliness[:, None]),
        cfr=cfr,
        severe=ensemble.severe * (scenario.disease.severe / baseline.disease.severe),
        times=ensemble.times
        * (scenario.disease.time_scales / baseline.disease.time_scales)[:, None],
        age_factor=by_age,
    )
    if scenario.method.outcome.curve == "fatal":
        return members
    return replace(members, severe=severe_with(scenario, cfr), severe_age_factor=by_age)


@np.errstate(invalid="ignore", over="ignore")  # The solver shows which members blow up.
def outside_of(scenario: Scenario, ensemble: Ensemble) -> Outside | None:
    """The solver's input for the exposure that a what-if does not reach, if there is any."""
    if scenario.what_if is None or not scenario.what_if.unreached.most:
        return None
    baseline, shares = scenario.baseline, scenario.what_if.unreached.draws(ensemble.size)
    return Outside(conditions_of(baseline), members_of(baseline, ensemble), shares)


def first_draft(scenario: Scenario) -> int | None:
    """The solver's `drafts_from` where drafts will do: all, unless a day is too long a step."""
    return 0 if min(scenario.disease.incubation, scenario.disease.infectious) >= 1.5 else None


def first_draft_in_a_fit(scenario: Scenario) -> int | None:
    return first_draft(scenario) if scenario.method.uses_drafts else None


def severe_with(scenario: Scenario, cfr: np.ndarray) -> np.ndarray:
    """The severe fraction that goes with a CFR: admissions alone cannot tell the two apart."""
    usual_cfr, _ = scenario.severity.levels(scenario.populations.sum(axis=0))
    return cfr * (scenario.disease.severe / usual_cfr)


def age_factors(scenario: Scenario, tilt: np.ndarray, bend: np.ndarray) -> np.ndarray:
    """The factors (G, 11, M) that reshape the outcome's curve by age and keep its level."""
    factors = ages.tilt_factors(tilt) * np.exp(bend)
    curve = getattr(scenario.severity, scenario.method.outcome.curve)
    weights = scenario.populations.sum(axis=0) * curve
    return factors / np.average(factors, axis=1, weights=weights, keepdims=True)


def _cut(scenario: Scenario, rt: np.ndarray) -> np.ndarray:
    """R_t(n), lowered in place by a what-if's own intervention."""
    if scenario.what_if is None:
        return rt
    own = scenario.what_if.intervention
    factors = np.full(len(scenario.groups), 1 - own.strength)
    if not scenario.turns:
        factors *= _scales(scenario) / np.maximum(_scales(scenario.baseline), 1e-9)
    first, last = scenario.day(own.start or scenario.start), scenario.day(own.end or scenario.end)
    rt[max(first, 0) : max(last + 1, 0)] *= factors[:, None].astype(rt.dtype)
    return rt


def _scales(scenario: Scenario) -> np.ndarray:
    contacts = scenario.contacts
    return np.array([(contacts.dap if g.dap else contacts.ndap).scale for g in scenario.groups])


def _capped(scenario: Scenario, rt: np.ndarray) -> np.ndarray:
    cap = scenario.what_if.rt_cap if scenario.what_if else None
    return rt if cap is None else np.minimum(rt, rt[:, [scenario.names.index(cap)]])


def _equalised(scenario: Scenario, values: np.ndarray) -> np.ndarray:
    """`values` (G, M), or one group's for all if the what-if gives them its fatality."""
    like = scenario.what_if.cfr_as if scenario.what_if else None
    return values if like is None else values[[scenario.names.index(like)] * len(values)]


def _warped_days(scenario: Scenario, baseline: Scenario) -> np.ndarray:
    """The baseline's day that each day stands for. Moving only the matrices would do little.

    Up to the reopening, each period runs at its own pace and is then cut short or held at its last
    value. Stretching a lockdown would slow the fall in R_t(n), and make a longer one deadlier.
    """
    days, last = np.arange(scenario.days), scenario.days - 1
    if scenario.turns == baseline.turns:
        return days
    (lockdown, reopening), (old_lockdown, old_reopening) = scenario.turns, baseline.turns
    old_reopening = min(old_reopening, last)
    return np.select(
        [days < lockdown, days < reopening],
        [np.minimum(days, old_lockdown), np.minimum(old_lockdown + days - lockdown, old_reopening)],
        np.interp(days, [min(reopening, last), last], [old_reopening, last]),
    )


def _changed_cfr(scenario: Scenario, baseline: Scenario, cfr: np.ndarray) -> np.ndarray:
    """The members' CFRs (G, M), each as many sds from the centre as the prior moves or widens."""
    (new_mean, new_spread), (old_mean, old_spread) = scenario.cfr_priors, baseline.cfr_priors
    new_sd, old_sd = log_sd(new_spread)[:, None], log_sd(old_spread)[:, None]
    from_centre = np.log(cfr / old_mean[:, None]) + old_sd**2 / 2
    # Where the baseline's prior has no spread, the members take standard normal scores instead.
    fresh = normal_scores(len(cfr), cfr.shape[1], np.random.default_rng(0))
    scores = np.divide(from_centre, old_sd, out=fresh, where=old_sd > 1e-4)
    widening = np.exp((new_sd - old_sd) * scores - (new_sd**2 - old_sd**2) / 2)
    if baseline.method.keeps_fitted_cfr:
        # A fit can lie far from a wide prior's centre, so its own mean is the one to keep.
        widening /= np.nanmean(widening, axis=1, keepdims=True)
    return cfr * (new_mean / old_mean)[:, None] * widening
