"""Targets, the store of their fits, and the dated releases that they are read from."""

import lzma
from dataclasses import replace
from datetime import date

import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import seirweb
from seirweb import InputError
from seirweb.sources import downloads
from seirweb.studies.multipop import study
from seirweb.studies.multipop.regions import lookup, refit, stored
from seirweb.studies.multipop.scenario.calibration import Calibration
from seirweb.studies.multipop.scenario.target import NATION, Target

QUICK = Calibration(members=60, steps=2)
FLU = stored.SEASONS["flu-2024-25"]


@pytest.mark.parametrize(
    ("code", "target"),
    [
        ("CT", Target("CT")),
        ("rsv-2023-24", Target(NATION, "rsv", "2023-24")),
        ("covid-2020-21-MI", Target("MI", "covid-later", "2020-21")),
    ],
)
def test_a_code_and_its_target_give_each_other(code, target):
    assert (Target.from_code(code), target.code) == (target, code)


@pytest.mark.parametrize(
    "code",
    ["", "CT-twin", "flu", "flu-2023", "flu-23-24", "flu-2023-24-XX", "flu-2023-24-MI-CT"],
)
def test_anything_else_is_no_target(code):
    assert Target.from_code(code) is None


def test_the_newest_release_up_to_a_day_is_found_and_never_a_later_one(home):
    for day in (17, 3, 10):
        downloads.keep_release("feed.csv", date(2025, 12, day), str(day).encode())
    (home / "releases" / "copy").mkdir()
    (home / "releases" / "copy" / "feed.csv").touch()
    assert [day.day for day in downloads.releases("feed.csv")] == [3, 10, 17]
    read = [downloads.find("feed.csv", date(2025, 12, day)).read_text() for day in (9, 10, 31)]
    assert read == ["3", "10", "17"]
    with pytest.raises(InputError) as raised:
        downloads.require("feed.csv", "A fit", date(2025, 12, 2))
    assert raised.value.message.code == "no_release"


def test_a_target_is_read_from_its_release_and_stored_apart_from_the_pinned_fit(mirror):
    table = pd.read_csv(mirror / downloads.RESPNET, dtype=str)
    weeks = pd.to_datetime(table["Week Ending Date"])
    then = table[weeks.between("2024-10-01", "2025-01-04")].to_csv(index=False).encode()
    downloads.keep_release(downloads.RESPNET, date(2025, 1, 10), lzma.compress(then, preset=0))
    early = replace(FLU, as_of=date(2025, 1, 12))
    assert stored.find(early) is None
    stored.save(refit.fit_of(early, QUICK))
    scenario = lookup.scenario_of(early)
    assert (scenario.target, scenario.reports.dates[-1]) == (early, date(2025, 1, 4))
    assert stored.matching(scenario).ensemble.size == QUICK.members
    assert lookup.scenario_of(FLU).reports.dates[-1] > date(2025, 4, 1)
    asked = seirweb.fit(FLU.code, members=50, steps=1, changes={"as_of": "2025-02-01"}).scenario
    assert (asked.as_of, asked.reports) == (date(2025, 2, 1), scenario.reports)


def test_a_states_run_ends_with_its_release_and_sees_no_later_ages(mirror):
    table = pd.read_csv(mirror / downloads.TRACKER, dtype=str)
    then = table[table["Date"] < "20200831"].to_csv(index=False).encode()
    downloads.keep_release(downloads.TRACKER, date(2020, 8, 31), then)
    result = seirweb.fit("CT", members=50, steps=1, changes={"as_of": "2020-09-01"})
    assert (result.scenario.end, result.fit.ages_from) == (date(2020, 8, 30), None)


def test_a_season_that_one_state_lacks_is_refused_with_that_states_seasons(mirror):
    with pytest.raises(InputError) as raised:
        lookup.load("covid-2022-23-IA")
    offered = raised.value.message.fields
    assert (offered["place"], offered["seasons"]) == ("Iowa", "2019-20, 2020-21, 2021-22")


@pytest.mark.parametrize(("source", "day"), [("CT-twin", "2020-06-01"), ("CT", "last week")])
def test_a_release_needs_public_reports_and_a_date(source, day):
    with pytest.raises(InputError) as raised:
        seirweb.fit(source, changes={"as_of": day})
    assert list(raised.value.fields) == ["as_of"]


def test_a_saved_fit_serves_its_target_until_it_is_saved_again(mirror):
    target = Target(NATION, "rsv", "2023-24")
    assert lookup.load(target.code).calibration is None
    for seed in (1, 2):
        fit = refit.fit_of(target, QUICK.model_copy(update={"seed": seed}))
        stored.save(fit)
        steps = []
        result = study.run(lookup.load(target.code), lambda *step, steps=steps: steps.append(step))
        assert (result.scenario.options.seed, steps) == (seed, [])
        assert_array_equal(result.ensemble.cfr, fit.ensemble.cfr)


def test_a_saved_fit_never_hides_a_packaged_one():
    packaged = stored.load("CT")
    stored.save(replace(packaged, ensemble=packaged.ensemble.first(60)))
    assert any(stored.writable().rglob("ensemble.npz"))
    assert stored.find(Target("CT")).ensemble.size == stored.KEPT_MEMBERS
