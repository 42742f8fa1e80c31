"""Ages at death, cases, standings and forecasts, on a synthetic town whose truth is known."""

from dataclasses import replace
from datetime import date, timedelta
from functools import cache

import numpy as np
import pandas as pd
import pytest

import seirweb
from seirweb.inference.scores import LEVELS
from seirweb.models.multipop import ages
from seirweb.models.multipop.solver import solve_by_age
from seirweb.report.multipop import view
from seirweb.report.multipop.curves import tables
from seirweb.report.multipop.fit import ages as age_report
from seirweb.report.multipop.gaps import disparity
from seirweb.report.multipop.gaps.labelled_gaps import LabelledGaps
from seirweb.studies.edits import edited
from seirweb.studies.multipop.evidence import likelihood
from seirweb.studies.multipop.fit import age_profile, prior
from seirweb.studies.multipop.gaps.gaps import Gaps
from seirweb.studies.multipop.regions import stored
from seirweb.studies.multipop.regions.examples import TABLE_9_POPULATION
from seirweb.studies.multipop.run.conditions import conditions_of
from seirweb.studies.multipop.run.forward import members_of
from seirweb.studies.multipop.scenario import Scenario
from seirweb.studies.multipop.scenario.method import REVISION

START = date(2022, 1, 2)
DAYS = np.arange(35, 183, 7)
DATES = [START + timedelta(int(day)) for day in DAYS]
BANDS = (0, 45, 55, 65, 75, 85)
BLANK = Scenario(
    revision=REVISION,
    name="Town",
    synthetic=True,
    start=START,
    lockdown=START + timedelta(21),
    reopening=START + timedelta(100),
    end=DATES[-1],
    groups=[
        {"name": name, "population": [share * n for n in TABLE_9_POPULATION]}
        for name, share in (("Hill", 0.4), ("Port", 0.2))
    ],
    mixing={"before": 0, "lockdown": 0, "reopened": 0},
    calibration={"members": 300, "steps": 8},
)


@cache
def truth():
    """The groups are infected alike. Port's people die twice as often, and younger."""
    rt = np.interp(np.arange(183), [0, 18, 36, 100, 182], [3, 3, 0.85, 0.85, 1.1])
    centre = prior.median(BLANK, 1)
    start = 1e-4 * BLANK.populations.sum(axis=1)[:, None]
    member = replace(
        centre,
        rt=np.tile(rt[:, None, None], (1, 2, 1)),
        exposed=2 * start,
        infectious=start,
        cfr=centre.cfr * [[0.7], [1.4]],
        tilt=np.array([[0.2], [-0.2]]),
    )
    runs, by_age = solve_by_age(conditions_of(BLANK), members_of(BLANK, member))
    in_bands = by_age["deaths"][..., 0] @ ages.in_bands(BANDS).T
    return runs["deaths"][..., 0], runs["infections"][..., 0], in_bands


def columns(values):
    return dict(zip(BLANK.names, np.transpose(values).round().tolist(), strict=True))


def town(**observed):
    deaths = columns(truth()[0][DAYS])
    return edited(
        BLANK, {"observations": {"source": "s", "dates": DATES, "deaths": deaths} | observed}
    )


def by_age(scale=1, **more):
    return {"source": "certificates", "ages": BANDS, "counts": columns(scale * truth()[2].T)} | more


def cases(known=1.0):
    new = np.diff(0.25 * truth()[1][DAYS - 9], axis=0, prepend=0)
    counts = columns((new * np.reshape(known, (-1, 1))).cumsum(axis=0))
    return {"dates": DATES, "counts": counts, "total": new.sum(axis=1).cumsum().round().tolist()}


@cache
def deaths_alone():
    return seirweb.fit(town())


def under_65(result, group):
    young, old = ages.in_bands([0, 65]) @ result.summary["groups"][group]["deaths_by_age"]
    return young / (young + old)


def infection_ratio(result):
    return result.summary["groups"]["Port"]["infection_rate_ratio"]


def test_deaths_by_age_set_the_ages_and_hardly_move_deaths_or_infections():
    result, true = seirweb.fit(town(deaths_by_age=by_age())), truth()[2]
    for index, name in enumerate(BLANK.names):
        wanted = true[index, :3].sum() / true[index].sum()
        assert under_65(result, name) == pytest.approx(wanted, abs=0.015)
        assert abs(under_65(deaths_alone(), name) - wanted) > 0.04
        group = result.summary["groups"][name]
        assert sum(group["deaths_by_age"]) == pytest.approx(group["deaths"]["mean"], rel=1e-4)
    for measure in ("deaths", "infections"):
        now, before = (each.bands[measure][:, -1] for each in (result, deaths_alone()))
        np.testing.assert_allclose(now, before, rtol=0.02)
    assert "fitted to the shares" in age_report.figure(result).note


def test_only_the_shares_of_deaths_by_age_count():
    few, many = (seirweb.fit(town(deaths_by_age=by_age(scale))) for scale in (3, 30))
    assert under_65(few, "Port") == pytest.approx(under_65(many, "Port"), abs=0.005)


def test_suppressed_ages_inform_as_intervals_and_a_group_without_ages_borrows():
    counts = {"Hill": [[1, 9], [1, 9], [1, 9], 40, 150, 400]}
    result = seirweb.fit(town(deaths_by_age=by_age(counts=counts)))
    assert under_65(result, "Hill") < 27 / 617
    assert under_65(result, "Hill") < under_65(result, "Port") < under_65(deaths_alone(), "Port")
    assert "suppressed" in [remark for _, remark in age_report.figure(result).table[2]]


@pytest.mark.parametrize(
    ("days_late", "forecast_days", "is_used"),
    [(0, 14, True), (1, 14, False), (40, 0, True), (60, 0, False), (None, 14, False)],
)
def test_ages_that_run_past_the_data_are_never_in_a_forecast(days_late, forecast_days, is_used):
    until = DATES[10]
    last = None if days_late is None else until + timedelta(days_late)
    window = {"until": until, "end": until + timedelta(forecast_days)}
    scenario = edited(town(deaths_by_age=by_age(until=last)), window)
    assert (age_profile.fitted_ages(scenario) is not None) == is_used


def test_cases_show_that_a_gap_is_one_of_fatality_and_without_them_it_is_less_sure():
    scenario = town(cases=cases())
    both, alone = seirweb.fit(scenario), seirweb.fit(scenario, deaths_only=True)
    assert (both.fit.measures, alone.fit.measures) == (["deaths", "cases"], ["deaths"])
    narrow, wide = infection_ratio(both), infection_ratio(alone)
    assert narrow["q05"] < 1 < narrow["q95"]
    assert abs(np.log(narrow["q50"])) < 0.7 * np.log(wide["q50"])
    assert narrow["q95"] / narrow["q05"] < 0.8 * wide["q95"] / wide["q05"]
    assert both.fit.cumulative_error < 0.02


def test_a_tilt_is_booked_as_fatality_and_not_as_infection():
    result = seirweb.fit(town(deaths_by_age=by_age()))
    same = seirweb.whatif(result, changes={"what_if.cfr_as": "Hill"})
    assert under_65(same, "Port") == pytest.approx(under_65(same, "Hill"), abs=0.01)
    split = Gaps.of(result, "Hill").split
    assert abs(split["timing"][1].mean()) < 0.1 * abs(split["fatality"][1].mean())


def case_evidence(reports):
    terms = [term for term in likelihood.terms_of(town(cases=reports)) if term.measure == "cases"]
    curves = 0.25 * truth()[1][np.maximum(np.arange(183) - 9, 0), :, None]
    misfits = [t.likelihood.observed() - t.predicted(curves, BLANK.names)[:, 0] for t in terms]
    return {
        term.group: float(np.abs(each).max()) for term, each in zip(terms, misfits, strict=True)
    }


def test_more_cases_of_unknown_group_do_not_read_as_fewer_infections():
    assert max(case_evidence(cases(np.linspace(0.9, 0.35, len(DAYS)))).values()) < 0.2


def test_a_group_whose_cases_start_late_does_not_read_as_a_wave():
    reports = cases()
    reports["counts"]["Port"][:9] = [None] * 9
    misfits = case_evidence(reports)
    assert set(misfits) == {"All", "Hill", "Port"}
    assert max(misfits.values()) < 0.2


def test_a_correction_to_the_total_of_cases_is_passed_over():
    reports = cases()
    reports["total"][12:] = [total - 20_000 for total in reports["total"][12:]]
    assert case_evidence(reports)["All"] < 0.2


def test_shares_are_not_fitted_where_few_cases_have_a_group():
    assert set(case_evidence(cases(0.05))) == {"All"}


@cache
def with_small_groups():
    people = {"Home": 400, "Quiet": 3000, "Hidden": 3000, "Silent": 50_000}
    shares = np.divide(TABLE_9_POPULATION, sum(TABLE_9_POPULATION))
    small = [{"name": name, "population": list(size * shares)} for name, size in people.items()]
    deaths = columns(truth()[0][DAYS]) | {
        "Home": np.linspace(5, 150, len(DAYS)).round().tolist(),
        "Quiet": [0] * len(DAYS),
        "Hidden": [[1, 4]] * len(DAYS),
    }
    observations = {"source": "s", "dates": DATES, "deaths": deaths}
    return seirweb.fit(
        edited(BLANK, {"groups": [*BLANK.groups, *small], "observations": observations})
    )


def test_each_group_has_a_standing_with_its_reason_and_its_reported_total():
    groups = with_small_groups().summary["groups"]
    found = {name: group["standing"]["status"] for name, group in groups.items() if name != "All"}
    assert found == {
        "Hill": "sound",
        "Port": "sound",
        "Home": "not followed",
        "Quiet": "unstable",
        "Hidden": "unstable",
        "Silent": "not followed",
    }
    reasons = {"Home": "fewer", "Quiet": "zero", "Hidden": "suppressed", "Silent": "not reported"}
    assert all(word in groups[name]["standing"]["reason"] for name, word in reasons.items())
    assert [groups[name]["reported_deaths"] for name in reasons] == [150, 0, [1, 4], None]


def test_nothing_is_claimed_about_a_group_that_the_model_misses():
    result = with_small_groups()
    claims = [text for text in disparity.findings(result) if "Home" in text]
    assert [text.partition(",")[0] for text in claims] == ["Not followed: Home"]
    assert "Home" not in {m.group for m in disparity.measures(result) if "÷" in m.label}
    [row] = [
        row for row in tables.groups_table(LabelledGaps.of(result)).rows if row[0][0] == "Home"
    ]
    assert (row[2], row[5]) == (("150", ""), ("", "not estimated"))
    assert "No gap is claimed" in view.opening(result, "Home").findings[0]


def test_connecticuts_multiracial_group_is_in_no_finding_with_no_download():
    findings = disparity.findings(seirweb.simulate("CT"))
    assert [text.partition(",")[0] for text in findings if "Multiracial" in text] == [
        "Not followed: Multiracial"
    ]


@pytest.mark.parametrize("code", stored.STATES_2020)
def test_every_stored_fit_used_ages_and_has_a_sound_group(code):
    fit = stored.load(code).fit
    assert fit.ages_from
    assert "sound" in {standing.status for standing in fit.standings}


def test_a_forecast_is_written_in_the_hubs_form_and_leaves_the_fit_alone(tmp_path):
    until = DATES[14]
    result = seirweb.fit(town(cases=cases()), until=until, forecast_days=30, out=tmp_path)
    table = pd.read_csv(tmp_path / "forecast.csv")
    assert list(table) == ["horizon", "target_end_date", "group", "quantile", "value"]
    ends = table.drop_duplicates("horizon").set_index("horizon")["target_end_date"].to_dict()
    assert ends == {week: str(until + timedelta(weeks=week)) for week in (1, 2, 3, 4)}
    quantiles = table.pivot(index=["group", "horizon"], columns="quantile", values="value")
    assert list(quantiles) == LEVELS.tolist()
    assert (quantiles.diff(axis=1).iloc[:, 1:] >= 0).all(axis=None)
    true = np.diff(truth()[0].sum(axis=1)[DAYS[14:19]])
    everyone = quantiles.loc["All"]
    assert ((everyone[0.05] < true) & (true < everyone[0.95])).all()
    _, low, *_, high = result.bands["weekly"][:, DAYS[15], -1]
    assert everyone[0.95][1] - everyone[0.05][1] > 1.3 * (high - low)  # Reporting adds noise.

    fitted = seirweb.fit(town(cases=cases()), until=until, out=tmp_path)
    assert fitted.fit == result.fit
    assert not (tmp_path / "forecast.csv").exists()


def test_a_tilt_that_meets_the_cap_on_fatality_does_not_move_deaths_in_time(mirror):
    """Massachusetts' oldest reach a chance of 1 in the first wave."""
    assert seirweb.fit("MA", members=400, steps=12).fit.repaired_error < 0.015
