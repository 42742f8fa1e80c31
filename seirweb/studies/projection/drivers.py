"""What pushes the epidemic from outside, day by day: contacts, the variant and vaccination.

Days are ordinals, as `date.toordinal` gives them. G groups.
"""

from collections.abc import Sequence
from datetime import date

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.special import expit, logit

from seirweb.errors import InputError
from seirweb.models.projection.kernel import Disease
from seirweb.models.projection.solver import WEEK, Setting
from seirweb.studies.projection.scenario import Scenario
from seirweb.studies.projection.series import Mobility
from seirweb.studies.projection.settings import Rollout, Variant

_MOST_COVERAGE = 0.98
_YEAR = 365.25


def days_of(weeks: Sequence[date]) -> np.ndarray:
    return np.arange(weeks[0].toordinal() - WEEK + 1, weeks[-1].toordinal() + 1)


def setting_of(
    scenario: Scenario, days: np.ndarray, contacts: np.ndarray, *, equal_doses: bool = False
) -> Setting:
    """What all members share on these days. `contacts` is (days, G, G) or (G, G), unscaled."""
    factor = contact_factor(scenario, days) * (
        1 + scenario.variant.advantage * variant_share(scenario.variant, days)
    )
    immune = scenario.vaccine.efficacy * coverage(
        scenario, np.append(days[0] - 1, days) - scenario.vaccine.delay, equal=equal_doses
    )
    return Setting(
        Disease(**scenario.disease.model_dump()),
        scenario.population,
        contacts * factor[:, None, None],
        # The hazard under which exactly the share `immune` of the susceptible is protected.
        np.minimum(-np.diff(np.log1p(-immune), axis=0), 1.0),
    )


def contacts_at(scenario: Scenario, level: np.ndarray) -> np.ndarray:
    """The matrices at mobility levels (..., G, G) from 0, the lowest seen, to 1, the highest."""
    low, high = np.array(scenario.contacts.pandemic), np.array(scenario.contacts.prepandemic)
    return low + scenario.contacts.reach * level * (high - low)


def mobility_level(scenario: Scenario) -> np.ndarray:
    """Mobility from 0 to 1 on the fitted days, (days, G, G), from nothing after the cut-off."""
    days, names = days_of(scenario.fitted_weeks), scenario.names
    level = np.zeros((len(days), len(names), len(names)))
    if scenario.mobility:
        moving = np.minimum(days, days[-1] - scenario.contacts.frozen_days)
        for ego, alter in np.ndindex(level.shape[1:]):
            knots, values = _knots(scenario.mobility, names[ego], names[alter], days)
            if np.ptp(values):
                above_lowest = _spline(knots, values - values.min(), moving)
                level[:, ego, alter] = above_lowest / np.ptp(values)
    return level


def contact_factor(scenario: Scenario, days: np.ndarray) -> np.ndarray:
    """The factor on contacts from the holidays and any measures, (days,)."""
    holiday, measures = scenario.holiday, scenario.measures
    knots = [day.toordinal() for day in (holiday.start, holiday.peak, holiday.end)]
    in_force = (measures.start.toordinal() <= days) & (days <= measures.end.toordinal())
    return (1 + _spline(knots, [0, holiday.rise, 0], days)) * (1 - measures.cut * in_force)


def variant_share(variant: Variant, days: np.ndarray) -> np.ndarray:
    """The variant's share of infections, (days,): a spline in log odds."""
    knots = [day.toordinal() for day in (variant.arrives, variant.middle, variant.last)]
    odds = logit([variant.first_share, variant.middle_share, variant.last_share])
    return expit(_spline(knots, odds, days)) * (days >= knots[0])


def winter(scenario: Scenario, weeks: Sequence[date]) -> np.ndarray:
    """How far into winter each week is, (W, 1, 1), from -1 at midsummer to 1 at the peak."""
    phase = 2 * np.pi * (days_of(weeks) - scenario.season.peak.toordinal()) / _YEAR
    return weekly_mean(np.cos(phase))[:, None, None]


def calm_level(scenario: Scenario, usual: np.ndarray) -> np.ndarray:
    """`Caution.calm`, for members whose usual weekly infections these are."""
    alarm = scenario.calibration.drift.alarm
    return usual / 4 if alarm is None else np.full_like(usual, alarm * scenario.population.sum())


def coverage(scenario: Scenario, days: np.ndarray, *, equal: bool = False) -> np.ndarray:
    """The share with a first dose, (days, G). `equal` spreads the same doses evenly."""
    shares = np.column_stack([_rolled_out(scenario, g.rollout, days) for g in scenario.groups])
    if equal:
        shares[:] = np.average(shares, axis=1, weights=scenario.population)[:, None]
    return shares


def older_first(scenario: Scenario, days: np.ndarray, *, equal: bool = False) -> np.ndarray:
    """The factor on deaths per infection when the old are vaccinated first, (days, G).

    The model has no ages, so its vaccine removes people at average risk. This makes up the rest.
    """
    vaccine = scenario.vaccine
    dosed = days - vaccine.delay - round(scenario.disease.latent + scenario.disease.infectious)
    anyone = coverage(scenario, dosed, equal=equal)
    if scenario.is_paper or not (scenario.outlook.older_first and vaccine.older):
        return np.ones_like(anyone)
    older = np.array([group.older for group in scenario.groups])
    # Each group's old are as far ahead of the group as the region's old are of the region.
    overall = np.average(anyone, axis=1, weights=scenario.population)
    lead = _rolled_out(scenario, vaccine.older, dosed) / np.maximum(overall, 1e-12)
    most = np.minimum(anyone / np.maximum(older, 1e-12), _MOST_COVERAGE)
    old = np.clip(anyone * lead[:, None], anyone, most)
    young = (anyone - older * old) / (1 - older)
    deaths_in_old = older / (older + (1 - older) * scenario.outlook.younger_fatality)
    by_risk = deaths_in_old * old + (1 - deaths_in_old) * young
    return (1 - vaccine.efficacy * by_risk) / (1 - vaccine.efficacy * anyone)


def weekly_mean(daily: np.ndarray) -> np.ndarray:
    return daily.reshape(-1, WEEK, *daily.shape[1:]).mean(axis=1)


def _rolled_out(scenario: Scenario, rollout: Rollout, days: np.ndarray) -> np.ndarray:
    gone = (days - rollout.start.toordinal()) / (scenario.vaccine.coverage_on - rollout.start).days
    return np.minimum(scenario.vaccine.scale * rollout.share_after(gone), _MOST_COVERAGE)


def _knots(
    mobility: Mobility, ego: str, alter: str, days: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each fitted week's mean day and mean value, which takes out the weekend's dip."""
    pair = mobility.of(ego, alter)
    dated = np.array([day.toordinal() for day in mobility.dates])
    values = np.array(pair.values if pair else [None] * len(dated), dtype=float)
    used = (days[0] <= dated) & (dated <= days[-1]) & ~np.isnan(values)
    _, week, count = np.unique(
        (dated[used] - days[0]) // WEEK, return_inverse=True, return_counts=True
    )
    if 2 * len(count) < len(days) / WEEK:
        raise InputError(
            f"{mobility.source} gives mobility for {ego} with {alter} in {len(count)} of the "
            f"{len(days) // WEEK} weeks from {date.fromordinal(days[0])} to "
            f"{date.fromordinal(days[-1])}. Give at least half of them, for every pair of groups."
        )
    return np.bincount(week, dated[used]) / count, np.bincount(week, values[used]) / count


def _spline(
    knots: Sequence[float] | np.ndarray, values: Sequence[float] | np.ndarray, days: np.ndarray
) -> np.ndarray:
    """A cubic that never overshoots its knots, and is level beyond them."""
    return PchipInterpolator(knots, values)(np.clip(days, knots[0], knots[-1]))
