"""Ma et al.'s published results, computed from their inputs."""

import numpy as np
import pytest

from seirweb.api.herd import herd
from seirweb.studies.herd.presets import NAMES, PLACES, preset

# Latinx, Black, Asian and Other over White.
RATIOS = {
    ("nyc", "proportionate"): (2.25, 1.62, 0.86, 1.28),
    ("long-island", "proportionate"): (4.31, 1.96, 0.92, 2.48),
    ("nyc", "assortative"): (1.65, 1.37, 0.90, 1.18),
    ("long-island", "assortative"): (2.85, 1.70, 0.93, 2.00),
    ("nyc", "susceptibility"): (2.25, 1.62, 0.86, 1.28),
    ("long-island", "susceptibility"): (4.32, 1.96, 0.92, 2.48),
}
# Percent infected at the threshold with R0 = 3: All, Latinx, Black and White.
INFECTED = {
    ("nyc", "proportionate"): (58, 75, 63, 46),
    ("long-island", "proportionate"): (40, 77, 48, 29),
    ("nyc", "assortative"): (60, 76, 66, 49),
    ("long-island", "assortative"): (44, 80, 54, 33),
}
EPSILONS = {"nyc": 0.43, "long-island": 0.32}


@pytest.mark.parametrize(("place", "mixing"), RATIOS)
def test_the_fitted_ratios_are_the_papers(place, mixing):
    groups = herd(place, mixing=mixing).summary["groups"]
    level = "susceptibility_ratio" if mixing == "susceptibility" else "activity_ratio"
    found = [groups[name][level]["best_fit"] for name in NAMES[1:]]
    assert found == pytest.approx(RATIOS[place, mixing], abs=0.02)


@pytest.mark.parametrize(("place", "mixing"), INFECTED)
def test_the_threshold_and_who_bears_it_are_the_papers(place, mixing):
    summary = herd(place, mixing=mixing, r0=3).summary
    found = [summary["herd_immunity_threshold"]] + [
        summary["groups"][name]["attack_rate_at_threshold"]["best_fit"]
        for name in ("Latinx", "Black", "White")
    ]
    assert 100 * np.array(found) == pytest.approx(INFECTED[place, mixing], abs=1)


@pytest.mark.parametrize("place", PLACES)
def test_epsilon_is_the_papers_with_no_download(place):
    scenario = preset(place)
    assert "as tabulated by Ma et al." in scenario.exposure.source
    assert scenario.epsilon == EPSILONS[place]


@pytest.mark.parametrize("place", PLACES)
def test_the_census_gives_the_papers_exposure_tables_and_epsilon(place, mirror):
    scenario = preset(place)
    assert "inhabited block groups" in scenario.exposure.source
    assert scenario.exposure.index != PLACES[place].index
    np.testing.assert_array_equal(np.round(scenario.exposure.index, 3), PLACES[place].index)
    assert scenario.epsilon == EPSILONS[place]


@pytest.mark.parametrize("r0", [1.2, 3, 8])
def test_the_homogeneous_threshold_is_one_minus_one_over_r0(r0):
    summary = herd("long-island", mixing="homogeneous", r0=r0).summary
    assert summary["herd_immunity_threshold"] == pytest.approx(1 - 1 / r0, abs=1e-7)


@pytest.mark.parametrize("place", PLACES)
def test_thresholds_rise_with_epsilon_and_stay_under_the_homogeneous_one_below_0_8(place):
    curves = herd(place).curves
    at = curves.r0.searchsorted(3)
    family = [curve.threshold[at] for curve in curves.epsilons.values()]
    assert family == sorted(family)
    assert family[-2] < curves.models["homogeneous"].threshold[at]
    assert family[0] < curves.models["susceptibility"].threshold[at]


@pytest.mark.parametrize("place", PLACES)
def test_the_incidence_ratio_reverses_after_the_peak_but_the_cumulative_one_does_not(place):
    course = herd(place).course
    daily, so_far = (course.ratios(cumulative=kind)[:, 1, 0] for kind in (False, True))
    assert course.first_ratio_day + np.argmax(daily < 1) > course.peak_day
    assert daily[-1] < 1 < so_far[-1] < so_far[0]


def test_the_first_cases_matter_little_but_an_early_survey_lowers_the_threshold():
    found = herd("long-island").sensitivities
    for name in ("initial_infections", "first_group"):
        assert np.ptp(found[name].thresholds[:-1], axis=1).max() < 0.02
    by_day = dict(zip(found["survey_day"].values, found["survey_day"].thresholds.T, strict=True))
    assert np.abs(by_day[200] - by_day[100]).max() < 0.01
    # The paper finds no substantial effect after day 20. On day 30 it is still a few points.
    assert (by_day[30] < by_day[100] - 0.02).all()
