"""The season, caution, the tracker's states, and the gap that the headline claims."""

import numpy as np
import pandas as pd
import pytest

from seirweb.errors import InputError
from seirweb.report.projection.view import VIEW
from seirweb.sources import downloads
from seirweb.sources.us_states import STATES
from seirweb.studies.edits import edited
from seirweb.studies.projection import (
    drivers,
    example,
    presets,
    recommended,
    states,
    study,
    tracked,
)
from seirweb.studies.projection.window import Window

SMALL = {"calibration.members": 400, "calibration.steps": 8, "calibration.trajectories": 200}


def test_the_priors_hold_the_published_season_and_caution_from_none_to_strong():
    window = Window(presets.load("example"))
    size = 4 + 4 * 3 + 28 * 13 + 1
    _, paths = recommended.members_of(window, np.random.default_rng(0).normal(size=(size, 2000)))
    drop = np.quantile(-np.expm1(-2 * paths.season), [0.025, 0.5, 0.975])
    assert drop == pytest.approx([0.25, 0.42, 0.53], abs=0.07)  # Gavenčiak et al.
    assert np.quantile(paths.caution, [0.02, 0.98]) == pytest.approx([0.02, 1.18], abs=0.03)
    weeks = window.scenario.fitted_weeks + window.scenario.projected_weeks
    winter = drivers.winter(window.scenario, weeks).ravel()
    assert [str(weeks[at]) for at in (winter.argmin(), winter.argmax())] == [
        "2020-07-04",
        "2021-01-02",
    ]


def test_a_season_raises_the_winter():
    with_season, without = (
        study.run(edited(presets.load("example"), SMALL | {"season.summer_drop": drop}))
        for drop in (0.42, 0)
    )
    assert np.median(with_season.deaths[-1]) > 1.1 * np.median(without.deaths[-1])
    assert "no season" in VIEW.report(without).warnings[0]


def test_with_no_gap_in_the_counts_none_is_claimed_though_the_hubs_scenario_averts_deaths():
    truth = example.Truth(compliance=(0.3,) * 3, reporting=(0.3,) * 3, fatality=(0.008,) * 3)
    made = example.build(truth)
    shares = made.population / made.population.sum()
    contacts = np.tile(8 * shares, (3, 1))
    alike = {"contacts": {"pandemic": contacts.tolist(), "prepandemic": (1.5 * contacts).tolist()}}
    for measure in ("cases", "deaths"):
        total = np.sum(list(getattr(made.reports, measure).values()), axis=0)
        alike[f"reports.{measure}"] = dict(
            zip(made.names, np.outer(shares, total).round().tolist(), strict=True)
        )
    for g in (1, 2):
        alike |= {f"groups.{g}.{k}": getattr(made.groups[0], k) for k in ("older", "rollout")}
    result = study.run(edited(made, presets.SETTINGS | SMALL | alike))
    assert np.median(result.standardised_ratio, axis=1) == pytest.approx(1, abs=0.15)
    report = VIEW.report(result)
    assert "No clear gap" in report.findings[0]
    assert not any(word in " ".join(report.findings) for word in ("equal ages", "avert"))
    assert np.median(result.deaths_with("transmission")[-1] / result.deaths[-1]) < 0.97


def test_the_gap_at_equal_ages_is_the_hand_calculation():
    result = study.run(presets.load("CA"))
    white, latinx = (result.scenario.groups[result.names.index(n)] for n in ("White", "Latinx"))
    mix = [group.older + 0.046 * (1 - group.older) for group in (white, latinx)]
    at = result.names.index("Latinx")
    expected = result.death_rate_ratio[at] * mix[0] / mix[1]
    np.testing.assert_allclose(result.standardised_ratio[at], expected)
    np.testing.assert_allclose(result.excess_deaths[at], result.deaths[at] * (1 - 1 / expected))


def test_what_happened_is_scored_only_where_the_groups_match(mirror):
    california, carolina = (study.run(presets.load(code)) for code in states.STATES)
    assert set(california.scores["deaths"]) == {"White", "Black", "Latinx", "Asian", "All"}
    assert set(carolina.scores["deaths"]) == {"Black", "Asian", "All"}
    assert "All" not in california.scores["cases"]
    table = pd.read_csv(mirror / downloads.TRACKER).set_index(["State", "Date"])["Deaths_Total"]
    reported = table["CA", 20210307] - table["CA", 20201115]
    assert california.scores["deaths"]["All"]["observed"] == pytest.approx(reported, abs=8)
    assert VIEW.report(california).tiles[-1].label == "deaths reported in 16 weeks"


def test_the_states_on_offer_are_those_with_enough_reports(mirror):
    def builds(code):
        try:
            return Window(tracked.build(code))
        except InputError:
            return None

    assert {code for code in STATES if builds(code)} == {*tracked.CODES, *states.STATES}
    with pytest.raises(InputError, match="New York cannot be projected"):
        presets.build("NY")


def test_a_states_fitted_weeks_owe_nothing_to_later_reports(mirror, tmp_path, monkeypatch):
    whole = presets.build("GA")
    table = pd.read_csv(mirror / downloads.TRACKER)
    table.loc[table["Date"] > 20201115, table.columns[2:]] = (
        1  # Repairs would cap the past at this.
    )
    table.to_csv(tmp_path / "spoiled.csv", index=False)
    require = downloads.require
    swap = {downloads.TRACKER: tmp_path / "spoiled.csv"}
    monkeypatch.setattr(
        downloads, "require", lambda name, why: swap.get(name) or require(name, why)
    )
    spoiled = presets.build("GA")
    np.testing.assert_array_equal(Window(spoiled).counts, Window(whole).counts)
    assert spoiled.reports != whole.reports
    gaps = " ".join(VIEW.report(study.run(edited(whole, SMALL))).data_gaps)
    assert gaps.count("stand-in") == 2
