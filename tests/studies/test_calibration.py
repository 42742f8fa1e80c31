from datetime import date

import numpy as np
import pandas as pd
import pytest
from threadpoolctl import threadpool_limits

import seirweb
from seirweb.studies.edits import edited
from seirweb.studies.multipop.fit import calibrate as calibration
from seirweb.studies.multipop.fit import predictions
from seirweb.studies.multipop.regions import examples, lookup, states, stored
from seirweb.studies.statistics import MEAN, Q05, Q95

QUICK = {"calibration": {"members": 100, "steps": 3}}


def test_the_twins_truth_is_recovered(twin_fit):
    truth, prior = seirweb.simulate(twin_fit.scenario.truth), seirweb.simulate("CT-twin")
    rt, true_rt = twin_fit.bands["rt"], truth.bands["rt"][MEAN]
    assert np.mean((rt[Q05] <= true_rt) & (true_rt <= rt[Q95])) > 0.8
    # Covering is easy with a band as wide as the prior's.
    width, before = (np.log(r.bands["rt"][Q95] / r.bands["rt"][Q05]) for r in (twin_fit, prior))
    assert width[40:280, 0].mean() < 0.5 * before[40:280, 0].mean()
    for name in ("Black", "Latinx"):
        found = twin_fit.summary["groups"][name]["infection_rate_ratio"]
        true = truth.summary["groups"][name]["infection_rate_ratio"]["mean"]
        assert 1 < found["q05"] < true < found["q95"]


@pytest.mark.parametrize(
    "more", [{}, {"calibration": {"drafts": True, "members": 600, "steps": 3}}]
)
def test_a_seed_gives_the_same_numbers_whatever_the_thread_count(more):
    scenario = edited(examples.twin(), QUICK | more)
    fits = []
    for threads in (1, 2, 5):
        with threadpool_limits(threads):
            fits.append(calibration.calibrate(scenario, threads=threads))
    assert all(np.array_equal(ensemble.rt, fits[0][0].rt) for ensemble, _ in fits)
    assert all(report == fits[0][1] for _, report in fits)
    other, _ = calibration.calibrate(edited(scenario, {"calibration.seed": 2}))
    assert not np.array_equal(other.rt, fits[0][0].rt)


def test_blown_up_members_never_reach_the_result(monkeypatch):
    solve, faulty_calls = predictions.solve, iter(range(4))

    def faulty(*arguments, **options):
        out = solve(*arguments, **options)
        if next(faulty_calls, None) is not None:  # The prior's run, and one after each step.
            out["deaths"][100:, 1, :3] = np.nan
        return out

    monkeypatch.setattr(predictions, "solve", faulty)
    result = seirweb.simulate(edited(examples.twin(), QUICK))
    assert result.summary["fit"]["members_replaced"] >= 12
    assert np.isfinite(result.fit.cumulative_error)
    assert result.series.notna().all().all()


def test_a_higher_cfr_prior_means_fewer_infections(twin_fit):
    prior = {
        "groups.Black.cfr": 3 * twin_fit.scenario.groups[1].cfr,
        "groups.Black.cfr_spread": 0.1,
    }
    deadlier = seirweb.fit(edited(twin_fit.scenario, prior))
    low, high = (r.summary["groups"]["Black"]["infections"]["q50"] for r in (deadlier, twin_fit))
    assert low < 0.7 * high


def test_until_uses_nothing_later_not_even_for_repairs():
    twin = examples.twin()
    white = list(twin.observations.deaths["White"])
    revised = edited(twin, {"observations.deaths.White": white[:-8] + [5.0] * 8})
    options = {"until": "2020-10-01", "members": 60, "steps": 2}
    first, second = seirweb.fit(twin, **options), seirweb.fit(revised, **options)
    assert first.series.equals(second.series)
    assert first.scenario.end == date(2020, 10, 1)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"end": "2020-04-16"}, "2 report date"),
        ({"observations": None}, "data fetch"),
        ({"groups.White.population": [10] * 11, "truth": None}, "only 110 people"),
    ],
)
def test_what_cannot_be_fitted_gets_the_reason(changes, message):
    with pytest.raises(seirweb.InputError, match=message):
        seirweb.fit(edited(examples.twin(), changes))


def cumulative_error(result, tracker_csv):
    """From the raw file and the published series alone."""
    raw = pd.read_csv(tracker_csv, parse_dates=["Date"]).query("State == 'CT'")
    raw = raw.set_index("Date").filter(like="Deaths_").rename(columns=lambda name: name[7:])
    model = result.series.query("variable == 'deaths'").pivot(
        index="date", columns="group", values="mean"
    )
    observed = raw.loc[raw.index <= "2021-01-03", result.scenario.names]
    return (model - observed).abs().sum().sum() / observed.sum().sum()


def test_connecticut_is_fitted_to_within_three_percent(mirror):
    result = seirweb.fit("CT", members=1000, steps=16)
    error = cumulative_error(result, mirror / "crdt.csv")
    assert error <= 0.03
    assert result.summary["fit"]["cumulative_error"] == pytest.approx(error, rel=1e-3)
    assert result.summary["groups"]["Latinx"]["infection_rate_ratio"]["q05"] > 1


def test_the_stored_fit_is_current_and_holds_no_counts(mirror):
    fit = stored.load("CT")
    assert fit.scenario.observations is None
    rebuilt = edited(states.build("CT"), {"calibration": fit.scenario.calibration})
    assert stored.matching(rebuilt) is fit
    assert cumulative_error(seirweb.simulate("CT"), mirror / "crdt.csv") <= 0.03
    # Another processor rounds differently, so ESMDA replaces a few other stragglers. Over eight
    # choices of code and instruction set, that moved the mean R_t(n) by up to 1.6% (0.4% as a root
    # mean square), a mean CFR by 1.3% and χ² by 0.25%. Another seed moves R_t(n) by 8% (2%).
    again, report = calibration.calibrate(rebuilt)
    moved = again.rt.mean(axis=-1) / fit.ensemble.rt.mean(axis=-1) - 1
    assert np.abs(moved).max() < 0.04
    assert np.sqrt(np.mean(moved**2)) < 0.01
    np.testing.assert_allclose(again.cfr.mean(axis=-1), fit.ensemble.cfr.mean(axis=-1), rtol=0.04)
    assert report.chi_squared_per_observation[-1] == pytest.approx(
        fit.fit.chi_squared_per_observation[-1], rel=0.01
    )
    # The trials gave 1.14% to 1.21%, against the stored 1.18%.
    assert report.cumulative_error == pytest.approx(fit.fit.cumulative_error, abs=0.002)


def test_the_stored_fit_never_stands_in_for_other_settings_or_data():
    scenario = lookup.load("CT")
    assert stored.matching(scenario)
    assert not stored.matching(edited(scenario, {"groups.Black.cfr": 0.02}))
    assert not stored.matching(edited(scenario, {"observations": examples.twin().observations}))


def test_a_new_fit_steps_on_drafts_and_an_earlier_scenario_reruns_without():
    quick = {"members": 100, "steps": 4}
    drafted = seirweb.fit("CT-twin", **quick)
    full = seirweb.fit("CT-twin", **quick, changes={"calibration.drafts": False})
    assert (drafted.scenario.options.drafts, full.scenario.options.drafts) == (True, False)
    assert not drafted.series.equals(full.series)
    earlier = full.scenario.model_dump()
    del earlier["calibration"]["drafts"]
    assert seirweb.simulate(seirweb.Scenario(**earlier)).series.equals(full.series)
