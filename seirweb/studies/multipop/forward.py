"""A scenario and an ensemble as the solver's input, with what-ifs that do what their levers say."""

import numpy as np

from seirweb.inference.priors import log_sd, normal_scores
from seirweb.models.multipop import ages
from seirweb.models.multipop.kernel import Setting
from seirweb.models.multipop.solver import Members
from seirweb.studies.multipop import prior
from seirweb.studies.multipop.ensemble import Ensemble
from seirweb.studies.multipop.scenario import Scenario


def setting_of(scenario: Scenario) -> Setting:
    people = scenario.populations
    shares = people / people.sum(axis=1, keepdims=True)
    contacts = scenario.contact_matrices
    # Dividing a what-if by its own mean would cancel the very change that it makes.
    renormalise = scenario.what_if and scenario.what_if.renormalise
    normal = contacts if renormalise else scenario.baseline.contact_matrices
    # One curve by age for every group, anchored to the region, so that age structure counts.
    region = np.broadcast_to(people.sum(axis=0), people.shape)
    return Setting(
        population=people.sum(axis=1),
        ages=shares,
        contacts=contacts / np.maximum(ages.contact_divisor(normal, shares), 1e-9),
        mixing=scenario.mixing.matrices(len(people)),
        period=np.searchsorted(scenario.turns, np.arange(scenario.days), side="right"),
        severe_by_age=ages.anchored(np.array(scenario.severity.severe), region),
        fatal_by_age=ages.anchored(np.array(scenario.severity.fatal), region),
        hospital_share=scenario.disease.hospital_share,
    )


def members_of(scenario: Scenario, ensemble: Ensemble) -> Members:
    """The solver's input for each member. A what-if changes its baseline's in proportion."""
    baseline, early = scenario.baseline, scenario.early_fatality
    fading = [scenario.day(early.until), scenario.day(early.gone_by)]
    earliness = np.interp(np.arange(scenario.days), fading, [1, 0]).astype(np.float32)
    return Members(
        rt=_capped(scenario, ensemble.rt_on(_warped_days(scenario, baseline))),
        exposed=ensemble.exposed,
        infectious=ensemble.infectious,
        cfr_factor=ensemble.early_fatality ** earliness[:, None],
        cfr=_equalised(scenario, _changed_cfr(scenario, baseline, ensemble.cfr)),
        severe=ensemble.severe * (scenario.disease.severe / baseline.disease.severe),
        times=ensemble.times * (prior.time_scales(scenario) / prior.time_scales(baseline))[:, None],
        age_factor=age_factors(scenario, _equalised(scenario, ensemble.tilt)),
    )


def age_factors(scenario: Scenario, tilt: np.ndarray) -> np.ndarray:
    """The factors (G, 11, M) that tilt the fatality curve by `tilt` (G, M) and keep the CFR."""
    factors = ages.tilt_factors(tilt)
    weights = scenario.populations.sum(axis=0) * scenario.severity.fatal
    return factors / np.average(factors, axis=1, weights=weights, keepdims=True)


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
    (new_mean, new_spread), (old_mean, old_spread) = map(prior.cfr_prior, (scenario, baseline))
    new_sd, old_sd = log_sd(new_spread)[:, None], log_sd(old_spread)[:, None]
    from_centre = np.log(cfr / old_mean[:, None]) + old_sd**2 / 2
    # Without spread in the baseline the members have no scores, so they are dealt some.
    dealt = normal_scores(len(cfr), cfr.shape[1], np.random.default_rng(0))
    scores = np.divide(from_centre, old_sd, out=dealt, where=old_sd > 1e-4)
    widening = np.exp((new_sd - old_sd) * scores - (new_sd**2 - old_sd**2) / 2)
    if baseline.is_revised:
        # A fit can lie far from a wide prior's centre, so its own mean is the one to keep.
        widening /= np.nanmean(widening, axis=1, keepdims=True)
    return cfr * (new_mean / old_mean)[:, None] * widening
