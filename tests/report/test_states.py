import re
from dataclasses import asdict
from itertools import product

import numpy as np
import pytest

from seirweb.errors import InputError
from seirweb.report.multipop.view import opening
from seirweb.report.states import tile_map
from seirweb.report.states.choice import DOUBTS, GROUPS, SCALES, Choice, report
from seirweb.report.states.ranking import ranking
from seirweb.studies.multipop.gaps import by_state
from seirweb.studies.multipop.regions import states, stored


def test_the_summary_is_that_of_the_stored_fits_and_agrees_with_each_headline():
    assert list(by_state.load()) == list(stored.STATES_2020)
    for tile in tile_map.tiles(Choice()):
        if tile.entry.code not in stored.STATES_2020:
            continue
        result = stored.result_of(tile.entry.code)
        kept, fresh = asdict(by_state.load()[tile.entry.code]), asdict(by_state.gaps_of(result))
        for reference, measures in fresh.pop("values").items():
            for name, values in measures.items():
                assert np.allclose(kept["values"][reference][name], values, rtol=1e-3, atol=1e-3)
        assert fresh.items() <= kept.items(), "Run `make stored-fits`."
        own = opening(result)
        assert own.withheld == (not tile.value)
        if tile.value:
            assert tile.value == own.tiles[0].value
            assert re.search(rf"{tile.entry.group}\)? residents died", own.findings[0])


@pytest.mark.parametrize("measure", SCALES)
def test_every_choice_ranks_every_state_and_explains_every_look(measure):
    for group, reference in product(("", *GROUPS), ("White", "Latinx", "NHPI")):
        if group == reference and measure != "rate":
            continue
        choice = Choice(group, measure, reference)
        tiles, figure = tile_map.tiles(choice), ranking(choice)
        assert len({(tile.row, tile.column) for tile in tiles}) == len(states.STATES)
        assert {tile.look for tile in tiles} <= dict(tile_map.legend(choice)).keys()
        assert len(figure.table[1:]) == len(states.STATES)
        medians = [at["q50"] for _, at in choice.sound]
        assert medians == sorted(medians, reverse=True)
        assert report(choice).withheld == (not medians)


def test_the_headline_counts_the_intervals_that_are_clear_in_the_table():
    choice = Choice("Asian")
    sound = [row for row in ranking(choice).table[1:] if not row[0][1]]
    above = sum(float(span.split("×")[0]) > 1 for _, _, (_, span), *_ in sound)
    assert 0 < above < len(sound)
    assert report(choice).findings[0].startswith(f"In {above} of the {len(sound)} states")


def test_each_reason_for_no_estimate_has_its_own_look_and_no_number():
    tiles = [tile for group in GROUPS[1:] for tile in tile_map.tiles(Choice(group))]
    doubted = [tile for tile in tiles if tile.entry.status != "sound"]
    assert len({tile.look for tile in doubted}) == len(DOUBTS)
    assert not any(tile.value for tile in doubted)
    assert {tile.entry.code for tile in doubted if tile.look == "no-fit"} == {"ND"}


@pytest.mark.parametrize("wrong", [{"group": "White"}, {"reference": "Mars"}, {"measure": "x"}])
def test_an_impossible_choice_is_refused_with_the_fix(wrong):
    with pytest.raises(InputError, match="Choose"):
        Choice(**wrong)
