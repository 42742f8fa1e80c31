"""The share of exposure that a what-if does not reach."""

import json

import numpy as np
import pytest

import seirweb
from seirweb.errors import InputError
from seirweb.studies.edits import edited
from seirweb.studies.multipop.opened import OpenedFit
from seirweb.studies.multipop.policy.intent import EXPOSES, PROTECTS, intent
from seirweb.studies.multipop.regions import lookup
from seirweb.studies.multipop.scenario import disease_files
from seirweb.studies.multipop.scenario.edits import as_what_if
from seirweb.studies.multipop.scenario.unreached import Unreached

SEASON = "flu-2023-24"
NOVEMBER = {"cut_contacts": 0.2, "cut_from": "2023-11-01", "cut_until": "2023-11-30"}


def ends(scenario):
    share = as_what_if(scenario).what_if.unreached
    return share.least, share.most


def change(result):
    return result.summary["groups"]["All"][f"{result.scenario.outcome}_change"]


def test_each_disease_has_its_range_and_the_paper_and_the_toys_have_none():
    connecticut = lookup.load("CT")
    assert (ends(connecticut), ends(lookup.load(SEASON))) == ((0.05, 0.2), (0.15, 0.5))
    assert ends(edited(connecticut, {"calibration.method": "paper-2"})) == (0, 0)
    assert ends(lookup.load("toy-70-30")) == (0, 0)


def test_a_disease_file_sets_the_range_or_takes_that_of_its_kind():
    content, connecticut = json.loads(disease_files.text_of("rsv")), lookup.load("CT")

    def applied():
        return disease_files.parse(json.dumps(content).encode(), "own.json").applied(connecticut)

    content["disease"]["unreached"] = [0.3, 0.4]
    assert ends(applied()) == (0.3, 0.4)
    del content["disease"]["unreached"]
    assert ends(applied()) == (0.15, 0.5)


@pytest.mark.parametrize(
    ("log_scale", "least", "middle"), [(0, 0.1, 0.25), (1, 0.1, 0.2), (1, 0, 0.2)]
)
def test_the_first_members_cover_the_range_and_keep_their_draws(log_scale, least, middle):
    share = Unreached(least=least, most=0.4, log_scale=log_scale)
    few = share.draws(64)
    assert np.quantile(few, [0, 0.5, 1]) == pytest.approx([least, middle, 0.4], abs=0.01)
    assert np.array_equal(few, share.draws(1000)[:64])


@pytest.mark.parametrize("levers", [NOVEMBER, {"preset": "earlier-vaccination"}])
def test_protection_that_backfires_in_a_sealed_season_protects_with_the_share(levers):
    assert change(seirweb.whatif(SEASON, unreached=0, **levers))["q05"] > 0
    assert change(seirweb.whatif(SEASON, **levers))["q95"] < 0


def test_the_more_is_out_of_reach_the_nearer_the_effect_is_to_the_direct_one():
    runs = [seirweb.whatif(SEASON, preset="no-vaccination", unreached=m) for m in (0, 0.3, 1)]
    sealed, some, none = (change(run)["q50"] for run in runs)
    [direct] = {run.summary["groups"]["All"]["admissions_change_direct"]["q50"] for run in runs}
    assert sealed > some > none == pytest.approx(direct, rel=0.1)


def test_the_share_alone_changes_exactly_nothing():
    result = seirweb.whatif(SEASON, unreached=(0.3, 0.9))
    assert result.series.equals(result.baseline.series)


def test_a_saved_what_if_keeps_its_range_and_so_does_one_built_on_it(run):
    assert run("whatif CT --preset more-mixing --unreached 0.3 --unreached 0.6 --out a")[0] == 0
    assert run("whatif a --scale-contacts 0.9 --out b")[0] == 0
    assert ends(seirweb.load("b").scenario) == (0.3, 0.6)
    assert change(seirweb.simulate("b/scenario.json")) == change(seirweb.load("b"))


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (30, "Enter 1 or less"),
        ((0.5, 0.2), "starts above its end"),
        ((0, 0.1, 1), "two ends"),
    ],
)
def test_an_impossible_range_is_refused(given, words):
    with pytest.raises(InputError, match=words):
        seirweb.whatif("CT", unreached=given)


def test_a_preset_keeps_the_typed_doses_and_the_assumption_and_replaces_the_rest():
    fit = OpenedFit.of_preset("multipop", SEASON, "")
    kept = {"vaccination.extra_doses": 1e6, "what_if.unreached.most": 0.6}
    on = fit.toggled("earlier-vaccination", kept | {"disease.immune": 0.5}, "White")
    assert on == kept | {"vaccination.start": "2023-08-01"}
    assert fit.preset_of(on).key == "earlier-vaccination"
    assert fit.toggled("earlier-vaccination", on, "White") == kept
    assert not fit.is_changed({"what_if.unreached.most": 0.6})


def test_the_page_refuses_an_impossible_range_at_its_field():
    with pytest.raises(InputError) as refusal:
        OpenedFit.of_preset("multipop", SEASON, "").settings({"what_if.unreached.most": 0})
    assert list(refusal.value.fields) == ["what_if.unreached.least"]


@pytest.mark.parametrize(
    ("code", "changes", "way"),
    [
        ("CT", {"lockdown": "2020-03-12", "reopening": "2020-07-01"}, PROTECTS),
        (
            "CT",
            {"reopening": "2020-05-01", "mixing.lockdown": (0.1 + 0.9 * np.eye(6)).tolist()},
            EXPOSES,
        ),
        ("CT", {"mixing.lockdown": np.eye(6).tolist()}, PROTECTS),
        ("CT", {"lockdown": "2020-03-12", "contacts.dap.scale": 1.2}, 0),
        ("CT", {"lockdown": "2020-03-12", "disease.incubation": 3}, 0),
        (SEASON, {"vaccination.extra_doses": 1e6, "vaccination.oldest_first": True}, PROTECTS),
        (SEASON, {"groups.Black.coverage": 0.1}, EXPOSES),
    ],
)
def test_changes_protect_or_expose_only_if_all_of_them_do(code, changes, way):
    assert intent(edited(as_what_if(lookup.load(code)), changes)) == way
