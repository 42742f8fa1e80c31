"""The curves by age, and the defaults that follow from them."""

import json

import numpy as np
import pytest

from seirweb import InputError, Scenario, whatif
from seirweb.models.multipop import ages
from seirweb.studies.edits import edited
from seirweb.studies.multipop.regions import lookup
from seirweb.studies.multipop.run.conditions import conditions_of
from seirweb.studies.multipop.scenario import severity
from seirweb.studies.validation import validate


@pytest.fixture
def connecticut():
    return lookup.load("CT")


def chances(scenario):
    return conditions_of(scenario).fatal_by_age[0] * scenario.groups[0].cfr


def test_the_default_cfr_gives_the_published_chances_in_absolute_terms(connecticut):
    np.testing.assert_allclose(chances(connecticut), connecticut.severity.fatal, rtol=0.005)
    # The sixties lie between the paper's 1.0035% at 60 and its line's 2.74% at 70.
    assert 0.014 < connecticut.severity.fatal[7] < 0.019
    assert connecticut.severity.fatal[9] > 300 * connecticut.severity.fatal[3]


def test_an_older_region_has_a_higher_default_cfr():
    assert lookup.load("FL").groups[0].cfr > 1.5 * lookup.load("UT").groups[0].cfr


def test_a_cfr_left_alone_follows_an_edited_curve_and_one_that_was_set_does_not(connecticut):
    own = edited(connecticut, {"groups.Black.cfr": 0.02})
    doubled = edited(own, {"severity.fatal": [2 * chance for chance in own.severity.fatal]})
    np.testing.assert_allclose(chances(doubled), 2 * chances(own), rtol=0.01)
    assert doubled.groups[1].cfr == 0.02
    assert doubled.severity.name == severity.EDITED
    assert severity.LANCET in doubled.severity.source


@pytest.mark.parametrize("path", ["severity", "severity.name"])
def test_a_name_brings_its_curves_and_its_citation(connecticut, path):
    other = edited(connecticut, {path: severity.LEVIN})
    assert other.severity == severity.named(severity.LEVIN)
    assert "Levin" in other.severity.source
    assert other.groups[0].cfr != connecticut.groups[0].cfr


def test_a_what_if_that_halves_the_curve_halves_deaths(connecticut):
    halved = [chance / 2 for chance in connecticut.severity.fatal]
    result = whatif("CT", changes={"severity.fatal": halved})
    now, before = (r.summary["groups"]["All"]["deaths"]["q50"] for r in (result, result.baseline))
    assert now / before == pytest.approx(0.5, abs=0.02)


def test_a_scenario_without_the_new_fields_has_the_papers_curves(connecticut):
    people = [{"name": "A", "population": connecticut.groups[0].population}]
    old = Scenario(name="Old", start="2020-03-01", end="2020-06-01", groups=people)
    assert (old.revision, old.severity.name) == (1, severity.PAPER)
    assert (old.groups[0].cfr, old.groups[0].cfr_spread, old.disease.severe) == (0.009, 0.1, 0.039)
    assert set(old.contacts.exposure) == {1}


def test_settings_survive_being_saved(connecticut):
    changes = {
        "severity": severity.PAPER,
        "groups.0.cfr_spread": 0.1,
        "contacts.exposure": [1] * 11,
    }
    chosen = edited(connecticut, changes)
    assert validate(Scenario, json.loads(chosen.model_dump_json())) == chosen
    assert edited(chosen, {"name": "Renamed"}).groups[0].cfr_spread == 0.1


@pytest.mark.parametrize(
    ("changes", "advice"),
    [
        ({"severity": "mild"}, "Choose one of lancet-2022"),
        ({"severity.name": "levin"}, "Choose one of lancet-2022"),
        ({"severity.fatal": [0] * 11}, "at least one age band"),
        ({"severity.fatal": [0.1] * 10}, "at least 11 values"),
        ({"severity.severe.3": 4}, "1 or less"),
        ({"revision": 99}, "Upgrade seirweb"),
    ],
)
def test_a_wrong_curve_is_refused_with_the_fix(connecticut, changes, advice):
    with pytest.raises(InputError, match=advice):
        edited(connecticut, changes)


def test_other_bands_share_out_every_death_and_favour_the_older_half_of_a_band():
    shares = ages.in_bands([0, 45, 65, 85])
    np.testing.assert_allclose(shares.sum(axis=0), 1)
    assert 0.35 < shares[1, ages.AGE_EDGES.index(60)] < 0.5
    np.testing.assert_allclose(ages.in_bands(ages.AGE_EDGES[:-1]), np.eye(11), atol=1e-12)
