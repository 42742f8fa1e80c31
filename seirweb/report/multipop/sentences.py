"""A result in plain sentences. None claims a difference whose 90% interval includes none."""

import numpy as np

from seirweb.models.multipop.ages import AGE_EDGES
from seirweb.report import numbers
from seirweb.report.multipop.verdict import is_poor
from seirweb.report.numbers import listed, long_date, people
from seirweb.studies.multipop.fit_report import report_dates
from seirweb.studies.multipop.result import Result
from seirweb.studies.multipop.scenario import ALL, REVISION, Scenario
from seirweb.studies.statistics import MEAN, Q05, Q95, magnitude

_MUCH_UNKNOWN = 0.25
_STEEP_FIRST_WAVE = 3.0
_EARLIER_METHOD = (
    "The method has changed since this scenario was made. These numbers keep its earlier curves, "
    "which put too many deaths at young ages and infect too many people. Calibrate again for "
    "today's method."
)


def is_prior_only(result: Result) -> bool:
    return result.fit is None and result.scenario.groups[0].course is None


def finding(result: Result) -> str:
    if is_prior_only(result):
        text = (
            "Not calibrated yet: the bands show only what is assumed before any death is counted."
        )
    else:
        text = _change(result) if result.baseline else _disparity(result)
    return f"Synthetic data. {text}" if result.scenario.synthetic else text


def basis(result: Result) -> str:
    """Where the numbers come from, and how well they fit."""
    fit, options = result.fit, result.scenario.calibration
    if fit is None or options is None:
        kind = "the prior" if is_prior_only(result) else "given R_t(n) curves"
        text = f"A forward run from {kind}, fitted to no data."
    else:
        fitted = fit.measures + (["deaths by age"] if fit.ages_from else [])
        text = (
            f"Calibrated to {listed(fitted)} with ESMDA ({options.method}, "
            f"{options.members:,} members, {options.steps} steps, seed {options.seed}; Rₜ(n) prior "
            f"from {fit.rt_prior}): cumulative error {fit.cumulative_error:.1%}, "
            f"χ² {fit.chi_squared_per_observation[-1]:.2f} per observation."
        )
        if fit.members_replaced:
            runs = options.members * (options.steps + 1)
            text += f" Of {runs:,} model runs, {fit.members_replaced:,} strayed or blew up"
            text += " and were replaced."
        if result.scenario.has_first_wave:
            factor = numbers.phrase(fit.early_fatality, "{:.1f}".format, "times its later level")
            text += f" First-wave fatality is estimated at {factor}."
    if dropped := result.summary["members_dropped"]:
        text += f" {dropped:,} members blew up and are left out of the bands."
    return text


def caveats(result: Result) -> list[str]:
    scenario, fit = result.scenario, result.fit
    found = []
    if fit and is_poor(result):
        found.append("The fit is poor. Do not rely on it; try more steps or other priors.")
    if fit and scenario.revision < REVISION and not scenario.options.follows_paper:
        found.append(_EARLIER_METHOD)
    if (_unknown_share(result) or 0) > _MUCH_UNKNOWN:
        found.append(
            f"Warning: {unknown_race(result)}, so gaps may be much larger or smaller than shown."
        )
    if scenario.data_end < scenario.end:
        found.append(f"Data end on {long_date(scenario.data_end)}; what follows is a forecast.")
    elif fit and scenario.observations:
        last = report_dates(scenario)[1]
        if (scenario.end - last).days > 7:
            found.append(f"Reports end on {long_date(last)}; what follows is a projection.")
    if fit and fit.early_fatality["q50"] > _STEEP_FIRST_WAVE and "serosurvey" not in fit.measures:
        found.append(
            "Do not rely on the number infected. The fit takes first-wave infections to have been "
            f"{fit.early_fatality['q50']:.1f} times as deadly as later ones, which deaths cannot "
            "confirm. If they were not, far more people were infected."
        )
    if rebound := _rebound(result):
        found.append(rebound)
    if fit and not scenario.synthetic:
        found.append(
            f"{_age_gap(result)}"
            "Infections are inferred, not counted. Against early serosurveys, a state's level has "
            "been up to twice too high and four times too low. Gaps are model estimates of "
            "differences in exposure and circumstance, not traits of a group or proven causes."
        )
    if fit and scenario.truth and not result.baseline:
        found.append(_truth_check(result, scenario.truth))
    return found


def _unknown_share(result: Result) -> float | None:
    share = result.fit.unknown_share if result.fit else None
    if share is None and result.scenario.observations:
        return result.scenario.observations.unknown_share(result.scenario.data_end)
    return share


def unknown_race(result: Result) -> str | None:
    scenario, share = result.scenario, _unknown_share(result)
    if share is None:
        return None
    fate = "shared in proportion" if scenario.options.unknown == "shared" else "left out"
    trait = "race" if scenario.region else "group"
    return f"{share:.1%} of deaths have no known {trait} and are {fate}"


def _rebound(result: Result) -> str | None:
    """Say so when a what-if saves lives at first and gives many of them back."""
    if result.baseline is None or is_prior_only(result):
        return None
    saved = result.baseline.bands["deaths"][MEAN, :, -1] - result.bands["deaths"][MEAN, :, -1]
    peak = int(saved.argmax())
    if saved[peak] < 10 or saved[-1] > 0.8 * saved[peak]:
        return None
    return (
        f"Deaths averted peak at about {people(saved[peak])} on "
        f"{long_date(result.scenario.dates[peak])}, then shrink. Fewer early infections leave more "
        "people susceptible later, and a what-if assumes that nobody reacts to the larger wave."
    )


def _truth_check(result: Result, truth: Scenario) -> str:
    true = np.transpose([group.course.rt for group in truth.groups if group.course])
    days = min(truth.days, result.scenario.days)
    low, high = result.bands["rt"][[Q05, Q95], :days, :-1]
    inside = np.mean((low <= true[:days]) & (true[:days] <= high))
    return f"The 90% bands hold the true R_t(n) on {inside:.0%} of days, over all groups."


def _steady_others(result: Result) -> list[str]:
    reference, sound = result.summary["reference_group"], result.sound_groups
    return [name for name in sound if name != reference] if reference in sound else []


def _highlighted(result: Result) -> str | None:
    """The clear gap that touches most people. The largest ratio would go to a tiny group."""
    excess = {}
    for name in _steady_others(result):
        group = result.summary["groups"][name]
        ratio = group["infection_rate_ratio"]
        # As printed, so that the interval beside a claim never reads as including 1.
        if round(ratio["q05"], 2) > 1 or round(ratio["q95"], 2) < 1:
            excess[name] = (ratio["q50"] - 1) * group["population"]
    return max(excess, key=excess.__getitem__, default=None)


def _disparity(result: Result) -> str:
    groups, reference = result.summary["groups"], result.summary["reference_group"]
    by = f"By {long_date(result.scenario.end)}"
    if name := _highlighted(result):
        against = f"times the rate of {reference} residents"
        ratio = numbers.phrase(groups[name]["infection_rate_ratio"], numbers.ratio, against)
        return f"{by}, {name} residents had been infected at an estimated {ratio}."
    if _steady_others(result):
        return f"{by}, the model finds no clear gap in infection rates from {reference} residents."
    return f"{by}, the model estimates {numbers.phrase(groups[ALL]['deaths'], people, 'deaths')}."


def _age_gap(result: Result) -> str:
    """Why a group can have fewer deaths per head and yet more infections."""
    name, reference = _highlighted(result), result.summary["reference_group"]
    if name is None or result.baseline:
        return ""
    seventy = AGE_EDGES.index(70)
    by_age = zip(result.scenario.names, result.scenario.populations, strict=True)
    old = {group: bands[seventy:].sum() / bands.sum() for group, bands in by_age}
    if old[name] > 0.8 * old[reference]:
        return ""
    return (
        f"Age matters: {old[name]:.0%} of {name} residents are 70 or over, against "
        f"{old[reference]:.0%} of {reference} residents, so each death implies more infections. "
    )


def _more_or_fewer(change: float) -> str:
    if round(change) == 0:
        return "no change"
    return f"{people(abs(change))} {'more' if change > 0 else 'fewer'}"


def _change(result: Result) -> str:
    assert result.baseline
    change = result.summary["groups"][ALL]["deaths_change"]
    before = result.baseline.summary["groups"][ALL]["deaths"]["q50"]
    by = f"by {long_date(result.scenario.end)}"
    if change["q05"] < 0.5 and change["q95"] > -0.5:
        low, middle, high = (_more_or_fewer(change[level]) for level in ("q05", "q50", "q95"))
        if low == high:
            return f"These changes make no difference to deaths {by}."
        return (
            f"The effect on deaths {by} is uncertain: the model's median is {middle}, but its "
            f"90% interval runs from {low} to {high}."
        )
    return (
        f"With these changes the model estimates {_more_or_fewer(change['q50'])} deaths {by}"
        f"{numbers.interval(magnitude(change), people)}, against {people(before)} in the baseline."
    )
