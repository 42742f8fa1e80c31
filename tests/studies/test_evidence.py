"""Fits to each kind of observation, by each method, on a small synthetic town."""

from datetime import date, timedelta
from functools import cache

import numpy as np
import pytest
from scipy import stats

import seirweb
from seirweb import InputError
from seirweb.models.multipop.solver import solve
from seirweb.studies.edits import edited
from seirweb.studies.multipop import study
from seirweb.studies.multipop.evidence import likelihood
from seirweb.studies.multipop.fit import paper, prior
from seirweb.studies.multipop.fit.calibrate import calibrate
from seirweb.studies.multipop.regions.examples import TABLE_9_POPULATION
from seirweb.studies.multipop.run.conditions import conditions_of
from seirweb.studies.multipop.run.forecast import with_forecast
from seirweb.studies.multipop.run.forward import members_of
from seirweb.studies.multipop.scenario import Scenario
from seirweb.studies.multipop.scenario.observations import Observations
from seirweb.studies.statistics import Q05, Q50, Q95
from seirweb.studies.validation import validate

START = date(2022, 1, 2)
DAYS = np.arange(35, 183, 7)
DATES = [START + timedelta(int(day)) for day in DAYS]
TRUE_RT = np.interp(np.arange(183), [0, 18, 36, 100, 182], [3, 3, 0.8, 0.8, 1.1])
BLANK = Scenario(
    name="Town",
    start=START,
    lockdown=START + timedelta(21),
    reopening=START + timedelta(100),
    end=DATES[-1],
    groups=[
        {"name": name, "population": [share * n for n in TABLE_9_POPULATION]}
        for name, share in (("Hill", 0.4), ("Port", 0.02))
    ],
    calibration={"members": 160, "steps": 8},
)


@cache
def truth(cfr=0.009):
    changes = {"calibration": None}
    for group in BLANK.groups:
        course = {
            "exposed": 2e-4 * group.size,
            "infectious": 1e-4 * group.size,
            "rt": list(TRUE_RT),
        }
        changes |= {f"groups.{group.name}.{key}": value for key, value in
                    (("course", course), ("cfr", cfr), ("cfr_spread", 0))}  # fmt: skip
    scenario = edited(BLANK, changes)
    members = members_of(scenario, prior.given(scenario, 1, np.random.default_rng(0)))
    return {
        name: values[..., 0] for name, values in solve(conditions_of(scenario), members).items()
    }


def columns(values):
    return dict(zip(BLANK.names, np.transpose(values).tolist(), strict=True))


def weekly_deaths():
    return np.random.default_rng(0).poisson(truth()["deaths"][DAYS] - truth()["deaths"][DAYS - 7])


def town(changes=(), cfr=0.009, **observed):
    deaths = columns(truth(cfr)["deaths"][DAYS].round())
    observations = {"source": "synthetic", "dates": DATES, "deaths": deaths} | observed
    return edited(BLANK, {"observations": observations, **dict(changes)})


def summary_of(result, group, measure):
    return result.summary["groups"][group][measure]


def width(result, variable, day):
    low, high = result.bands[variable][[Q05, Q95], day, 0]
    return np.log(high / low)


@pytest.fixture(scope="module")
def plain():
    return study.run(town())


def test_suppressed_weeks_lead_where_their_exact_likelihood_does():
    deaths = columns(weekly_deaths())
    hidden = np.array(deaths["Port"]) > 0
    deaths["Port"] = [(1, 29) if count else 0 for count in deaths["Port"]]
    shape = (truth()["deaths"][DAYS] - truth()["deaths"][DAYS - 7])[:, 1]
    means = np.outer(np.geomspace(0.2, 4, 100), shape)
    chances = np.where(hidden, stats.poisson.cdf(29, means) - np.exp(-means), np.exp(-means))
    likeliest = means[np.log(chances).sum(axis=1).argmax()].sum()
    assert 2 * hidden.sum() < likeliest < 15 * hidden.sum() / 2  # neither the floor nor the middle
    result = study.run(town(deaths=deaths, periods=[7] * len(DAYS)))
    assert summary_of(result, "Port", "deaths")["q50"] == pytest.approx(likeliest, rel=0.25)


def test_a_suppressed_running_total_holds_the_fit_inside_it(plain):
    deaths = town().observations.deaths | {"Port": [(0, 9)] * len(DAYS)}
    assert summary_of(plain, "Port", "deaths")["q50"] > 40
    assert summary_of(study.run(town(deaths=deaths)), "Port", "deaths")["q50"] < 20


def test_missing_weeks_are_not_read_as_none():
    deaths = columns(weekly_deaths())
    true = sum(deaths["Hill"])
    deaths["Hill"][2:6] = [None] * 4
    scenario = town(deaths=deaths, periods=[7] * len(DAYS))
    assert scenario.reports.latest(scenario.end)["Hill"] < 0.7 * true
    least, most = scenario.reports.total_bounds(scenario.end)
    assert (least != most)["Hill"].iloc[2:].all()
    assert summary_of(study.run(scenario), "Hill", "deaths")["q50"] == pytest.approx(true, rel=0.15)


def test_a_serosurvey_corrects_a_wrong_fatality_prior():
    true = truth(0.02)["infections"]
    survey = {"group": "All", "date": DATES[-1], "tested": 20_000}
    survey["prevalence"] = float(true[-15].sum() / BLANK.populations.sum())
    wide = {f"groups.{name}.cfr_spread": 0.6 for name in BLANK.names}
    scenario = town(wide, cfr=0.02, serosurvey=[survey])
    without, with_it = (
        summary_of(study.run(edited(scenario, {"calibration.also": also})), "All", "infections")[
            "q50"
        ]
        for also in ([], ["serosurvey"])
    )
    assert without > 1.5 * true[-1].sum()
    assert with_it == pytest.approx(true[-1].sum(), rel=0.2)


def test_cases_give_their_reporting_fraction_and_sharpen_the_last_weeks(plain):
    cases = {"dates": DATES, "counts": columns((0.1 * truth()["infections"][DAYS - 9]).round())}
    changes = {"calibration.also": ["cases"], "calibration.reporting.case_drift_sd": 0.1}
    result = study.run(town(changes, cases=cases))
    fraction = next(shift for shift in result.fit.parameters if shift.name == "case_fraction")
    assert fraction.prior[1] == pytest.approx(0.25, abs=0.03)
    assert fraction.posterior[1] == pytest.approx(0.1, rel=0.25)
    assert width(result, "infectious", -10) < 0.6 * width(plain, "infectious", -10)


def test_hospital_occupancy_sets_its_own_level(plain):
    beds = 2 * truth()["hospitalised"][DAYS].sum(axis=1)
    hospital = {"dates": DATES, "counts": {"All": beds.round().tolist()}}
    result = study.run(town({"calibration.also": ["hospital"]}, hospital=hospital))
    before, after = (r.bands["hospitalised"][Q50, DAYS, -1].sum() for r in (plain, result))
    assert before < 0.65 * beds.sum()
    assert after == pytest.approx(beds.sum(), rel=0.12)


def test_everyone_severe_is_admitted_in_the_end():
    scenario = edited(BLANK, {"disease.hospital_share": 1.0, "end": START + timedelta(400)})
    ensemble = prior.median(scenario, 1)
    ensemble.rt[40:] = 0
    conditions = conditions_of(scenario)
    members = members_of(scenario, ensemble)
    runs = solve(conditions, members)
    admitted = runs["admissions"][-1].sum()
    # With the severe curve in the fatal one's place, the model counts them as deaths.
    severe = solve(
        conditions._replace(fatal_by_age=conditions.severe_by_age * 0.039 / 0.009),
        members,
        ["deaths"],
    )
    assert admitted == pytest.approx((runs["deaths"] + severe["deaths"])[-1].sum(), rel=0.01)


@pytest.mark.parametrize("measure", ["cases", "admissions", "hospital", "serosurvey"])
def test_asking_for_data_that_are_absent_is_refused(measure):
    with pytest.raises(InputError, match=f"no {measure} data"):
        calibrate(town({"calibration.also": [measure]}))


def test_a_total_beside_every_group_is_not_counted_again():
    counts = columns(truth()["infections"][DAYS].round())
    reports = {"dates": DATES, "counts": counts | {"All": counts["Hill"]}}
    terms = likelihood.terms_of(town({"calibration.also": ["admissions"]}, admissions=reports))
    assert [term.group for term in terms if term.measure == "admissions"] == ["Hill", "Port"]


@pytest.mark.parametrize("periods", [None, [7, 7]])
def test_unknown_deaths_are_shared_in_proportion(periods):
    """A third category, not modelled, takes its share too."""
    observations = Observations(
        source="",
        dates=DATES[:2],
        deaths={"Hill": [8, 20], "Port": [4, 10]},
        periods=periods,
        unknown=[8, 20],
        total=[24, 60],
    )
    shared = observations.of("deaths").with_unknown_shared().counts
    assert shared == {"Hill": (12, 30), "Port": (6, 15)}


def test_sharing_unknown_deaths_raises_the_fit_by_as_much(plain):
    known = np.sum(list(town().observations.deaths.values()), axis=0)
    scenario = town(unknown=(known / 2).tolist(), total=(1.5 * known).tolist())
    assert calibrate(scenario)[1].cumulative_error == plain.fit.cumulative_error
    shared = study.run(edited(scenario, {"calibration.unknown": "shared"}))
    assert summary_of(shared, "All", "deaths")["q50"] == pytest.approx(1.5 * known[-1], rel=0.05)


@pytest.mark.parametrize("lockdown", [None, "2022-06-01"], ids=["no dates", "a late lockdown"])
def test_the_undated_prior_finds_the_epidemic(lockdown):
    dates = {"lockdown": lockdown, "reopening": lockdown and "2022-06-20"}
    _, report = calibrate(town(dates | {"calibration.steps": 16}))
    assert "wide band" in report.rt_prior
    assert report.cumulative_error < 0.06


def test_a_forecast_leaves_the_fit_alone_and_grows_less_sure():
    until = DATES[14]
    fitted, ahead = (study.run(with_forecast(town(), until, days)) for days in (0, 84))
    last = fitted.scenario.days - 1
    assert ahead.fit == fitted.fit
    np.testing.assert_allclose(ahead.bands["deaths"][:, : last + 1], fitted.bands["deaths"], 1e-4)
    assert 1.3 * width(ahead, "rt", last + 28) < width(ahead, "rt", last + 84)
    assert ahead.summary["until"] == str(until)


def test_a_forecast_knows_nothing_later():
    later = DAYS[:, None] > DAYS[6]
    cases = truth()["infections"][DAYS].round()

    def forecast(factor):
        scale = np.where(later, factor, 1)
        curve = TRUE_RT * np.where(np.arange(183) > DAYS[6], factor, 1)
        changes = {
            "rt_curve": {"source": "mine", "start": START, "values": curve.tolist()},
            "reopening": DATES[7 if factor == 1 else 9],
            "calibration": {"members": 50, "steps": 2, "also": ["cases"], "unknown": "shared"},
        }
        scenario = town(
            changes,
            deaths=columns(scale * truth()["deaths"][DAYS].round()),
            unknown=(5.0 * scale[:, 0]).tolist(),
            cases={"dates": DATES, "counts": columns(scale * cases)},
        )
        return study.run(with_forecast(scenario, DATES[6], 28))

    first, second = forecast(1), forecast(0.1)
    assert first.series.equals(second.series)
    assert {key for key, value in first.summary.items() if value != second.summary[key]} == {
        "scenario_fingerprint"
    }


def by_paper(method, **changes):
    curve = {"source": "a flatter curve", "start": START, "values": np.sqrt(TRUE_RT).tolist()}
    return town({"rt_curve": curve, "calibration.method": method, **changes})


def test_the_third_approach_runs_the_second_and_improves_on_it():
    steps = []
    _, second = calibrate(by_paper("paper-2"))
    ensemble, third = calibrate(by_paper("paper-3"), lambda *step: steps.append(step))
    assert third.first_stage_chi_squared == second.chi_squared_per_observation
    assert third.cumulative_error < min(0.03, second.cumulative_error / 2)
    assert (sorted(steps), steps[-1]) == (steps, (16, 16))
    assert np.all(ensemble.early_fatality == 1)
    assert ensemble.rt.min() >= np.float32(paper.FLOOR)


def test_a_piecewise_update_moves_the_curve_as_a_whole():
    scenario = by_paper("paper-1", **{"calibration.paper.shift_sd": 0.1})
    shift = calibrate(scenario)[0].rt - np.sqrt(TRUE_RT)[:, None, None]
    assert np.ptp(shift, axis=0).max() < 1e-4
    assert np.abs(shift).mean() > 0.01
    assert np.all(scenario.contact_matrices == 1)


def test_the_papers_methods_give_every_group_the_regions_ages():
    young = {"groups.Port.population": [9000] * 6 + [100] * 5}
    for scenario, same in ((by_paper("paper-2", **young), True), (town(young), False)):
        ages = conditions_of(scenario).ages
        assert np.allclose(ages[0], ages[1]) == same
        assert scenario.populations[1].sum() == pytest.approx(54_500)


def test_the_papers_prior_is_never_swapped_silently():
    with pytest.raises(InputError, match="no R_t curve"):
        calibrate(town({"calibration.method": "paper-2"}))
    chosen = {"method": "paper-2", "rt_prior": "dates", "members": 50, "steps": 2}
    assert calibrate(town({"calibration": chosen}))[1].rt_prior == "the intervention dates"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ({"deaths": {"Hill": [(5, 1), 7]}}, "smaller first"),
        ({"periods": [7, 8]}, "overlap"),
        (
            {
                "dates": [START + timedelta(n) for n in range(201)],
                "deaths": {"Hill": [(n, n + 1) for n in range(201)]},
            },
            "at most 200 different",
        ),
        ({"periods": [7]}, "Give 2 values"),
        ({"hospital": {"dates": DATES[:1], "counts": {}, "periods": [7]}}, "admissions"),
    ],
)
def test_malformed_observations_get_the_fix(content, message):
    with pytest.raises(InputError, match=message):
        validate(Observations, {"source": "", "dates": DATES[:2], "deaths": {}} | content)


def test_paper_3_fits_connecticut_as_the_authors_program_does(mirror):
    report = seirweb.fit("CT", method="paper-3", members=400, steps=12).fit
    assert report.cumulative_error <= 0.02
    assert report.rt_prior == "rt.live"
