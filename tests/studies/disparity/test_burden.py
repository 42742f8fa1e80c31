"""Two groups and two ages, small enough to work by hand.

             people        infections    deaths     attack      deaths per infection
             young  old    young  old    young old  young old   young  old
reference     600   400      60    40      0.6   4   0.1  0.1    0.01   0.1
other         900   100     180    20      3.6   4   0.2  0.2    0.02   0.2
"""

from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from seirweb.studies.multipop.run.burden import Burden

PARTS = ("age", "infection", "fatality")


def burden_of(people, infections, deaths):
    counts = (np.array(values, dtype=float)[..., None] for values in (infections, deaths))
    return Burden(np.array(people, dtype=float), *counts)


WORKED = burden_of([[600, 400], [900, 100]], [[60, 40], [180, 20]], [[0.6, 4], [3.6, 4]])


def test_crude_rates_and_shares():
    assert_allclose(WORKED.crude()[:, 0], [460, 760])
    assert_allclose(WORKED.crude("infections")[:, 0], [10_000, 20_000])
    assert_allclose(WORKED.share()[:, 0], [4.6 / 12.2, 7.6 / 12.2])


def test_standardised_rates_weigh_each_age_as_the_region_does():
    # The region is 75% young: 0.75 × 100 + 0.25 × 1,000, and 0.75 × 400 + 0.25 × 4,000.
    assert_allclose(WORKED.standardised()[:, 0], [325, 1300])
    assert_allclose(WORKED.standardised("infections")[:, 0], [10_000, 20_000])


def test_excess_deaths_are_over_the_references_rate_at_each_age():
    assert_allclose(WORKED.excess(0)[:, 0], [0, 7.6 - (0.9 + 1)])
    assert_allclose(WORKED.excess(1)[:, 0], [4.6 - (2.4 + 16), 0])


def test_the_split_of_a_gap_of_300():
    # Age alone takes 460 to 190, and the other two double it. Over the six orders, age's -270 is
    # multiplied by 1, 1, 2, 2, 4 and 4: -630. The two doublings share the other 930.
    split = WORKED.split(0, np.array([[[0.01]], [[0.02]]]))
    assert_allclose([split[part][1, 0] for part in PARTS], [-630, 465, 465])
    assert split["timing"][1, 0] == pytest.approx(0, abs=1e-9)


def test_with_one_cfr_more_deaths_per_infection_are_timing_and_not_fatality():
    # Age: -270 × (1 + 4) / 2. Infection has the rest, and its two doublings share it.
    split = WORKED.split(0, np.array([[[0.01]], [[0.01]]]))
    assert_allclose([split[part][1, 0] for part in (*PARTS, "timing")], [-675, 975, 0, 487.5])


@given(seed=st.integers(0, 2**32 - 1))
def test_each_part_is_its_mean_effect_over_all_orders(seed):
    rng = np.random.default_rng(seed)
    people, attack = rng.uniform(1, 1e4, (3, 11)), rng.uniform(0, 1, (3, 11, 2))
    cfr, curve = rng.uniform(0.001, 0.02, (3, 2)), rng.uniform(0, 9, (11, 1))
    infections = people[..., None] * attack
    burden = Burden(people, infections, infections * curve * cfr[:, None])
    factors = [(people / people.sum(axis=1, keepdims=True))[..., None], attack, cfr[:, None]]

    def rate(swapped):
        a, b, c = (factor[2 if k in swapped else 1] for k, factor in enumerate(factors))
        return 1e5 * (a * b * c * curve).sum(axis=0)

    split = burden.split(1, cfr[:, None])
    for k, part in enumerate(PARTS):
        firsts = [order[: order.index(k)] for order in permutations(range(3))]
        expected = np.mean([rate({*first, k}) - rate(first) for first in firsts], axis=0)
        assert_allclose(split[part][2], expected, atol=1e-6)


@pytest.mark.parametrize("reference", [0, 1])
def test_an_empty_band_takes_the_regions_rate_and_the_parts_still_add_up(reference):
    burden = burden_of(
        [[500, 500, 0], [1000, 0, 0]], [[50, 50, 0], [200, 0, 0]], [[1, 5, 0], [4, 0, 0]]
    )
    assert_allclose(burden.standardised()[:, 0], [150 + 250, 300 + 250])
    split, crude = burden.split(reference, np.array([[[0.01]], [[0.03]]])), burden.crude()
    assert_allclose(sum(split[part] for part in PARTS), crude - crude[reference])
