from dataclasses import replace
from datetime import date

import numpy as np
import pytest

import seirweb
from seirweb.studies.multipop.regions import stored
from seirweb.studies.multipop.run.result import evaluate
from seirweb.studies.statistics import MEAN, Q05, Q50, Q95


def deaths(result, group="All"):
    return result.summary["groups"][group]["deaths"]


def ratio(result, group="All"):
    return deaths(result, group)["mean"] / deaths(result.baseline, group)["mean"]


def test_levers_left_alone_change_exactly_nothing():
    result = seirweb.whatif("CT", lockdown="2020-03-19", scale_contacts=1)
    assert result.series.equals(seirweb.simulate("CT").series)
    assert set(result.summary["groups"]["All"]["deaths_change"].values()) == {0}


def test_halving_contacts_cuts_deaths_markedly_but_not_before_the_lockdown():
    result = seirweb.whatif("CT", scale_contacts=0.5)
    assert ratio(result) < 0.5
    before = np.s_[:, : result.scenario.day(result.scenario.lockdown) + 1]
    assert np.array_equal(result.bands["deaths"][before], result.baseline.bands["deaths"][before])


def test_the_papers_normalisation_cancels_it():
    result = seirweb.whatif("CT", scale_contacts=0.5, changes={"what_if.renormalise": True})
    assert ratio(result) == pytest.approx(1, abs=1e-5)


def test_locking_down_a_week_earlier_cuts_deaths_markedly_in_a_sealed_population():
    result = seirweb.whatif("CT", lockdown="2020-03-12", unreached=0)
    july = result.scenario.day(date(2020, 7, 1))
    first_wave = result.bands["deaths"][Q95, july, -1]
    assert first_wave < 0.5 * result.baseline.bands["deaths"][Q05, july, -1]
    assert ratio(result) < 0.85


def test_moved_dates_carry_rt_with_them():
    result = seirweb.whatif("CT", lockdown="2020-03-12", reopening="2020-06-27")
    now, then = result.scenario, result.baseline.scenario
    for turn in ("start", "lockdown", "reopening", "end"):
        moved = result.bands["rt"][:, now.day(getattr(now, turn))]
        assert np.array_equal(moved, result.baseline.bands["rt"][:, then.day(getattr(then, turn))])


@pytest.mark.parametrize(
    ("lever", "day", "first_effect"),
    [
        ("lockdown", "2020-03-12", "2020-03-12"),
        ("lockdown", "2020-03-26", "2020-03-19"),
        ("reopening", "2020-06-27", "2020-05-27"),
    ],
)
def test_a_moved_date_changes_nothing_before_it_takes_effect(lever, day, first_effect):
    result = seirweb.whatif("CT", **{lever: day})
    earlier = f"date < '{first_effect}'"
    assert result.series.query(earlier).equals(result.baseline.series.query(earlier))


@pytest.mark.parametrize(("unreached", "most_left"), [(0, 0.9), (None, 0.95)])
def test_the_later_the_reopening_the_fewer_the_deaths(unreached, most_left):
    dates = ["2020-03-20", "2020-04-27", "2020-05-27", "2020-06-27", "2020-09-01", "2021-06-01"]
    ratios = [ratio(seirweb.whatif("CT", reopening=day, unreached=unreached)) for day in dates]
    assert ratios == sorted(ratios, reverse=True)
    assert ratios[3] < most_left


def test_rt_is_not_the_effective_number_nor_the_cfr_the_realised_rate():
    result = seirweb.whatif("CT", mixing=0.2)
    assert np.array_equal(result.bands["rt"], result.baseline.bands["rt"])
    effective = result.bands["rt_effective"][Q50, 5, -1]
    assert effective > 1.1 * result.baseline.bands["rt_effective"][Q50, 5, -1]
    groups = result.baseline.summary["groups"]
    young, old = (groups[name]["deaths_per_infection"]["q50"] for name in ("Latinx", "White"))
    assert young < 0.5 * old


def test_a_groups_cfr_scales_its_deaths_alone():
    result = seirweb.whatif(
        "CT", changes={"groups.Black.cfr": stored.load("CT").scenario.groups[1].cfr / 2}
    )
    assert ratio(result, "Black") == pytest.approx(0.5, rel=1e-2)
    assert ratio(result, "White") == 1


@pytest.mark.parametrize(
    ("region", "group", "spread"), [("CT", "White", 0.75), ("toy-equal", "DAP", 0.5)]
)
def test_a_wider_cfr_prior_widens_the_band_about_its_mean(region, group, spread):
    result = seirweb.whatif(region, changes={f"groups.{group}.cfr_spread": spread})
    assert ratio(result, group) == pytest.approx(1, abs=0.03)
    wide, narrow = deaths(result, group), deaths(result.baseline, group)
    assert wide["q95"] - wide["q05"] > 2 * (narrow["q95"] - narrow["q05"]) + 1


def test_becoming_a_dap_raises_a_groups_deaths():
    assert ratio(seirweb.whatif("CT", changes={"groups.Black.dap": True}), "Black") > 1.05


def test_a_full_matrix_equals_its_level_and_rows_are_the_infected():
    level = seirweb.whatif("toy-equal", changes={"mixing.reopened": 0.1})
    matrix = seirweb.whatif("toy-equal", changes={"mixing.reopened": [[1, 0.1], [0.1, 1]]})
    assert level.series.equals(matrix.series)
    one_way = seirweb.whatif("toy-equal", changes={"mixing.reopened": [[1, 0.1], [0.0005, 1]]})
    assert ratio(one_way, "NDAP") > 1.1 > ratio(one_way, "DAP")


def test_what_ifs_stack_on_the_first_baseline():
    twice = seirweb.whatif(seirweb.whatif("CT", scale_contacts=0.5), scale_contacts=2)
    assert ratio(twice) == 1


@pytest.mark.parametrize("wild", [np.nan, np.inf])
def test_a_member_that_blows_up_is_left_out_and_reported(wild):
    fit = stored.load("CT")
    ensemble = replace(fit.ensemble, rt=fit.ensemble.rt.copy())
    ensemble.rt[10, 2, 7] = wild
    result = evaluate(fit.scenario, ensemble, fit.fit)
    assert (result.summary["members"], result.summary["members_dropped"]) == (255, 1)
    assert all(np.isfinite(band).all() for band in result.bands.values())


def test_all_is_the_sum_of_the_groups_and_quantiles_are_numpys():
    result = seirweb.simulate("CT")
    means = result.bands["infectious"][MEAN]
    np.testing.assert_allclose(means[:, :-1].sum(axis=1), means[:, -1], rtol=1e-5)
    expected = np.quantile(result.totals["deaths"], [0.05, 0.25, 0.5, 0.75, 0.95], axis=1)
    np.testing.assert_allclose(result.bands["deaths"][1:, -1], expected, rtol=1e-5)
