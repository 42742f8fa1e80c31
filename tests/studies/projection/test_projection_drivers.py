from datetime import date

import numpy as np
import pytest

from seirweb.errors import InputError
from seirweb.studies.edits import edited
from seirweb.studies.projection import drivers, stored

EXAMPLE, CA = stored.load("example").scenario, stored.load("CA").scenario


def on(*days):
    return np.array([date.fromisoformat(day).toordinal() for day in days])


def test_the_holidays_and_the_variant_pass_through_the_abstracts_figures():
    days = on("2020-11-15", "2020-12-25", "2021-01-08", "2021-03-01")
    np.testing.assert_allclose(drivers.contact_factor(CA, days), [1, 1.1, 1, 1])
    days = on("2020-11-14", "2020-11-15", "2021-03-15", "2021-04-15")
    np.testing.assert_allclose(drivers.variant_share(CA.variant, days), [0, 0.01, 0.5, 0.66])


def test_mobility_moves_contacts_from_pandemic_to_halfway():
    contacts = drivers.contacts_at(EXAMPLE, drivers.mobility_level(EXAMPLE))
    low, high = np.array(EXAMPLE.contacts.pandemic), np.array(EXAMPLE.contacts.prepandemic)
    np.testing.assert_allclose(contacts.min(axis=0), low)
    np.testing.assert_allclose(contacts.max(axis=0), (low + high) / 2)
    assert np.all(contacts[-5:] == contacts[-1])


def test_a_pairs_own_series_moves_only_that_pair():
    [everyone] = EXAMPLE.mobility.model_dump()["pairs"]
    own = {"ego": "Black", "alter": "White", "values": everyone["values"][::-1]}
    changed = edited(EXAMPLE, {"mobility.pairs": [everyone, own]})
    moved = np.any(drivers.mobility_level(changed) != drivers.mobility_level(EXAMPLE), axis=0)
    assert np.argwhere(moved).tolist() == [[1, 0]]
    with pytest.raises(InputError, match=r"White with White.* 0 of .*28 weeks"):
        drivers.mobility_level(edited(EXAMPLE, {"mobility.pairs": [own]}))


def test_the_vaccine_protects_85_percent_of_those_dosed():
    days = drivers.days_of(CA.projected_weeks)
    setting = drivers.setting_of(edited(CA, {"vaccine.delay": 0}), days, np.ones((5, 5)))
    dosed = np.array([group.rollout.coverage for group in CA.groups])
    np.testing.assert_allclose(1 - np.exp(-setting.vaccination.sum(axis=0)), 0.85 * dosed)


def test_equal_vaccination_uses_the_same_doses():
    days = drivers.days_of(CA.projected_weeks)
    actual, equal = drivers.coverage(CA, days), drivers.coverage(CA, days, equal=True)
    np.testing.assert_allclose(equal @ CA.population, actual @ CA.population)
    assert np.ptp(equal, axis=1).max() == 0 < np.ptp(actual[-1])


def test_vaccinating_the_old_first_lowers_fatality_only_if_age_matters():
    days = drivers.days_of(CA.projected_weeks)
    factor = drivers.older_first(CA, days)
    assert np.all(factor[0] == 1)
    assert np.all((factor[-1] > 0.3) & (factor[-1] < 0.95))
    ageless = edited(CA, {"outlook.younger_fatality": 1})
    np.testing.assert_allclose(drivers.older_first(ageless, days), 1)
