from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
from numpy.testing import assert_allclose

import seirweb
from seirweb.errors import InputError
from seirweb.models.multipop.solver import solve
from seirweb.studies.multipop.gaps.cases import case_counts
from seirweb.studies.multipop.gaps.gaps import Gaps
from seirweb.studies.multipop.policy.effects import Effects
from seirweb.studies.multipop.regions import stored
from seirweb.studies.multipop.run.conditions import conditions_of
from seirweb.studies.multipop.run.forward import members_of
from seirweb.studies.multipop.run.result import Detail, evaluate
from seirweb.studies.multipop.scenario.observations import Observations, Reports

# Four members. NDAP has 2,000 people and DAP 1,000, all in one band.
DEATHS = np.array([[4.0, 8, 2, 4], [4, 4, 3, 1]])


@pytest.fixture(scope="module")
def toy():
    return seirweb.simulate("toy-70-30")


def worked(toy, deaths=DEATHS, baseline=None, cases=None):
    """The toy with these last totals, 100 infections a death, and half of each on day 10."""
    totals = {"deaths": deaths, "infections": 100 * deaths}
    detail = Detail(
        people=np.array([[2000.0], [1000.0]]),
        fatality=np.full(deaths[:, None].shape, 0.01),
        weeks_ahead=np.empty((0, *deaths.shape)),
        by_age={name: values[:, None] for name, values in totals.items()},
        days=np.array([0, 10, 20]),
        to_date={name: np.multiply.outer([0, 0.5, 1], values) for name, values in totals.items()},
        period_rt={"lockdown": np.array([[1, 1, 1, np.nan], [1.2, 1.1, 1, np.nan]])},
    )
    observations = Observations(source="-", dates=[toy.scenario.end], deaths={}, cases=cases)
    return replace(
        toy,
        scenario=toy.scenario.model_copy(update={"observations": observations}),
        totals={name: np.vstack([v, v.sum(axis=0)]) for name, v in totals.items()},
        detail=detail,
        baseline=baseline,
    )


def test_ratios_and_differences_are_taken_within_each_member(toy):
    panel = Gaps.of(worked(toy))
    rates = panel.rates_to_date("deaths")
    assert_allclose(panel.ratios(rates)[1:, 1], [[2, 1, 3, 0.5]] * 2)
    assert_allclose(panel.differences(rates)[1:, 1], [[100, 0, 100, -50], [200, 0, 200, -100]])
    assert np.isnan(panel.ratios(rates)[0]).all()


def test_the_reference_is_the_largest_group_or_the_one_named(toy):
    assert (Gaps.of(toy).reference_name, Gaps.of(toy, "DAP").others) == ("NDAP", [0])
    with pytest.raises(InputError, match="Choose from NDAP, DAP"):
        Gaps.of(toy, "All")


def test_the_chance_of_a_higher_rt_counts_neither_ties_nor_lost_members(toy):
    assert_allclose(Gaps.of(worked(toy)).chance_of_higher_rt()["lockdown"], [0, 2 / 3])


def test_a_what_ifs_effects_are_paired(toy):
    effects = Effects(Gaps.of(worked(toy, DEATHS - [[1], [0.5]], baseline=worked(toy))))
    assert_allclose(effects.averted, np.repeat([[1], [0.5], [1.5]], 4, axis=1))
    assert_allclose(effects.share_averted[1], [1 / 8, 1 / 8, 1 / 6, 1 / 2])
    # Both rates fall by 50: the difference stays, and the ratio moves away from 1.
    assert_allclose(effects.gap_change, 0, atol=1e-9)
    assert_allclose(effects.ratio_change[1], [7 / 3 - 2, 0, 5 - 3, 1 / 3 - 1 / 2], atol=1e-9)


def days_in(toy, *days):
    return [toy.scenario.start + timedelta(day) for day in days]


def test_infections_per_case_run_to_each_groups_last_report(toy):
    cases = Reports(
        dates=days_in(toy, 10, 20), counts={"NDAP": [30, 100], "DAP": [25, None]}, total=[90, 250]
    )
    counts = case_counts(Gaps.of(worked(toy, cases=cases)))
    assert_allclose(counts.infections_per_case, [[4, 8, 2, 4], [8, 8, 6, 2]])
    assert_allclose([*counts.share_of_cases, counts.unassigned], [0.8, 0.2, 0.5])
    assert_allclose(counts.share_of_infections[1], [1 / 3, 1 / 5, 3 / 7, 1 / 9])


def test_new_counts_meet_only_the_infections_of_their_own_periods(toy):
    counts = {"NDAP": [(9, 11), 40], "DAP": [(1, 4), (1, 4)]}
    cases = Reports(dates=days_in(toy, 15, 20), counts=counts, periods=[5, 5])
    baseline = worked(toy, cases=cases)
    found = case_counts(Gaps.of(worked(toy, 9 * DEATHS, baseline, cases)))
    assert_allclose(found.infections_per_case, [[4, 8, 2, 4], [np.nan] * 4])


def test_no_cases_give_no_counts(toy):
    zero = Reports(dates=days_in(toy, 20), counts={"DAP": [0], "All": [50]})
    assert case_counts(Gaps.of(toy)) is case_counts(Gaps.of(worked(toy, cases=zero))) is None


def test_a_real_runs_detail_agrees_with_its_series_and_keeps_lost_members_in_place():
    fit = stored.load("CT")
    ensemble = fit.ensemble.first(16)
    ensemble = replace(ensemble, rt=ensemble.rt.copy())
    members = members_of(fit.scenario, ensemble)
    deaths = solve(conditions_of(fit.scenario), members, ["deaths"])["deaths"]
    ensemble.rt[10, 2, 7] = np.nan
    deaths[..., 7] = members.rt[..., 7] = np.nan

    panel = Gaps.of(evaluate(fit.scenario, ensemble, fit.fit))
    detail, (lockdown, reopening) = panel.result.detail, fit.scenario.turns
    assert_allclose(detail.to_date["deaths"][-3], deaths[-15])
    assert_allclose(panel.burden.total(), deaths[-1], rtol=1e-6)
    assert_allclose(detail.period_rt["lockdown"], members.rt[lockdown:reopening].mean(0), 1e-5)
    whole = sum(panel.split[part] for part in ("age", "infection", "fatality"))
    assert_allclose(whole, panel.differences(panel.burden.crude()), atol=1e-9)
