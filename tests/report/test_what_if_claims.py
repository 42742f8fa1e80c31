"""A what-if claims only what survives the assumptions, on every surface that words it."""

import re
from functools import cache

import numpy as np
import pytest

import seirweb
from seirweb.report.assumptions import change_in_words, first_changes
from seirweb.report.blocks import Figure
from seirweb.report.comparison import Comparison, Run
from seirweb.report.multipop import view
from seirweb.report.multipop.gaps import disparity
from seirweb.report.multipop.policy import ranking
from seirweb.studies.catalog import study_named
from seirweb.studies.edits import edited
from seirweb.studies.multipop.gaps.gaps import Gaps, gap_ratio
from seirweb.studies.multipop.regions import stored
from seirweb.studies.multipop.run.result import evaluate

SEASON = "flu-2023-24"
NOVEMBER = {"cut_contacts": 0.2, "cut_from": "2023-11-01", "cut_until": "2023-11-30"}
_A_FINDING = r"would (clearly )?(gain|lose)|worst week|What if: |That means|go from"


@cache
def fit(code):
    found = stored.load(code)
    return evaluate(found.scenario, found.ensemble.first(64), found.fit)


def opening(code, **levers):
    return view.opening(seirweb.whatif(fit(code), **levers))


def overview(result):
    return [
        block for block in view.sections(None, result, None)[0].blocks if isinstance(block, Figure)
    ]


def other_words(result):
    return " ".join([*disparity.findings(result), *(figure.title for figure in overview(result))])


def test_the_whole_effect_leads_and_the_direct_one_is_its_floor():
    result = seirweb.whatif(fit(SEASON), preset="earlier-vaccination")
    report, totals = view.opening(result), result.summary["groups"]["All"]
    whole, direct = (float(tile.value.replace(",", "")) for tile in report.tiles[:2])
    assert f": {report.tiles[0].value} fewer admissions." in report.findings[0]
    assert whole == pytest.approx(-totals["admissions_change"]["q50"], rel=0.05)
    assert direct == pytest.approx(-totals["admissions_change_direct"]["q50"], rel=0.05)
    assert report.tiles[1].label.endswith("the firm floor")
    assert not report.warnings
    assert re.search(_A_FINDING, other_words(result))


def test_the_direct_effect_is_no_floor_beside_other_changes():
    report = opening(SEASON, doses=1e6, scale_contacts=1.1)
    assert not any("direct" in tile.label for tile in report.tiles)


@pytest.mark.parametrize(
    ("code", "levers", "words"),
    [
        (SEASON, NOVEMBER | {"unreached": (0, 0.5)}, "whether admissions fall or rise depends"),
        (SEASON, NOVEMBER | {"unreached": 0}, "sealed population: .*cannot say"),
        ("HI", {"preset": "later-reopening"}, "later: the model cannot say"),
        (SEASON, {"preset": "equal-fatality"}, "anything from no change to"),
        (SEASON, {"preset": "reference-rt"}, "anything from no change to"),
    ],
)
def test_an_effect_that_does_not_survive_is_claimed_nowhere(code, levers, words):
    result = seirweb.whatif(fit(code), **levers)
    headline = view.opening(result).findings[0]
    assert re.search(words, headline)
    assert not re.search(r": \S+ (more|fewer) ", headline)
    assert not re.search(_A_FINDING, other_words(result))
    assert Comparison([Run("A", fit(code)), Run("B", result)]).findings() == [headline]


@pytest.mark.parametrize(("code", "is_claimed"), [("MI", False), ("CA", True)])
def test_a_change_in_the_gap_is_claimed_only_if_both_ends_agree(code, is_claimed):
    levers = {"preset": "earlier-lockdown" if code == "MI" else "reference-rt"}
    lead = Gaps.of(fit(code)).hardest_first[0]
    ends = [Gaps.of(seirweb.whatif(fit(code), unreached=m, **levers)) for m in (0.05, 0.2)]
    ways = {np.sign(np.median((gap_ratio(end) - gap_ratio(end.baseline))[lead])) for end in ends}
    assert (len(ways) == 1) == is_claimed
    report = opening(code, **levers)
    assert " fewer deaths. " in report.findings[0]
    assert ("narrows or widens" not in report.findings[0]) == is_claimed
    assert any(tile.value.endswith("×") for tile in report.tiles) == is_claimed


def test_no_group_gains_most_while_an_unclear_one_may_gain_as_much():
    difference = overview(seirweb.whatif(fit("CT"), preset="earlier-lockdown"))[0]
    assert difference.title.endswith("would clearly gain")


def test_a_ratio_that_moves_against_its_groups_fortunes_is_explained():
    assert "because the White rate rises faster" in opening(SEASON, preset="no-vaccination").context
    assert "because the White rate falls faster" in opening("DC", preset="earlier-lockdown").context


def test_what_a_later_wave_takes_back_is_said():
    result = seirweb.whatif(fit("MI"), preset="earlier-lockdown")
    before, after = (
        each.series.query("group == 'All' and variable == 'deaths'").set_index("date")["mean"]
        for each in (result.baseline, result)
    )
    averted = before - after
    said = re.search(
        r"([\d,]+) [^.]*averted by (\w+ 2020)[^.]*later wave", view.opening(result).context
    )
    assert float(said[1].replace(",", "")) == pytest.approx(averted.max(), rel=0.05)
    assert said[2] == f"{averted.idxmax():%B %Y}"


def test_the_range_between_the_readings_holds_the_fit_and_builds_on_other_changes():
    result = seirweb.whatif(fit(SEASON), preset="equal-fatality")
    pattern = r"now (\S+), would be between (\S+) and (\S+) times"
    was, low, high = map(float, re.search(pattern, view.opening(result).findings[0]).groups())
    assert low - 0.05 <= np.median(gap_ratio(Gaps.of(result))[1]) < high == was
    doses_alone = opening(SEASON, doses=1e6).tiles[0].value
    both = opening(SEASON, preset="equal-fatality", doses=1e6).findings[0]
    assert re.search(f"plus 1,000,000 more doses: .*from {doses_alone} fewer to", both)


@pytest.mark.parametrize(("code", "is_divided"), [(SEASON, False), ("NY", False), ("CT", True)])
def test_a_gap_is_divided_and_its_causes_ranked_only_with_data_on_infections(code, is_divided):
    result = evaluate(fit(code).scenario, fit(code).ensemble.first(16), fit(code).fit)
    said = " ".join(disparity.findings(result))
    assert ("cannot divide the gap" not in said) == ("is made up of" in said) == is_divided
    blocks = [block for section in disparity.sections(result) for block in section.blocks]
    [split] = [b for b in blocks if isinstance(b, Figure) and b.key == "gap-split"]
    assert (("Infection", "") in split.table[0]) == is_divided
    trends = [b for b in blocks if isinstance(b, Figure) and b.key.startswith("infection-rate")]
    assert ["if the prior" not in figure.title for figure in trends] == [is_divided] * 2
    text, _, table = ranking.blocks(result)
    assert any("Severity equal to" in row[0][0] for row in table.rows) == is_divided
    assert ("not ranked" not in " ".join(text.paragraphs)) == is_divided


@pytest.mark.parametrize(
    ("levers", "first", "second"),
    [
        ({"scale_contacts": 0.8}, "stays as it was", "The change moves"),
        ({"mixing": 0.1}, "stays as it was", "The change moves"),
        ({"cut_contacts": 0.1}, "The change moves", "moves with"),
        ({"preset": "equal-fatality"}, "stays as it was", "stays as it was"),
    ],
)
def test_the_two_reproduction_numbers_share_a_row_and_say_which_moved(levers, first, second):
    rt, effective = overview(seirweb.whatif(fit("CT"), **levers))[2:4]
    assert (rt.key, effective.key) == ("rt", "rt_effective")
    assert (first in rt.title, second in effective.title) == (True, True)


@pytest.mark.parametrize(
    ("levers", "words"),
    [
        ({"doses": 1e6}, "1,000,000 more doses"),
        ({"doses": 5e7}, "12,800,000 more doses (no room for the rest of 50,000,000)"),
        (
            {
                "doses": 1e6,
                "cut_contacts": 0.2,
                "changes": {"disease.immune": 0.4, "groups.Black.coverage": 0.6},
            },
            "Black coverage at 60%, “Immune at the start” at 40%, 1,000,000 more doses and 20% "
            "fewer contacts",
        ),
        (
            {"preset": "equal-fatality", "changes": {"mixing.before": 0.01}},
            "Mixing between groups at 0.01 and severity equal to White residents’",
        ),
        (
            {"scale_contacts": 0.9, "cut_from": "2023-12-01"},
            "10% fewer contacts from 1 December 2023",
        ),
        (
            {"changes": {"vaccination.against_severe": [0.8] * 10 + [0.9]}},
            "“Effectiveness against admission” at 0.8 to 0.9 in 11 places",
        ),
    ],
)
def test_the_wording_of_each_change_gives_its_size(levers, words):
    assert opening(SEASON, **levers).findings[0].startswith(f"{words}: ")


def test_a_companion_studys_changes_are_named_with_their_values():
    before = study_named("herd").preset("nyc")
    assert "2.71" in change_in_words(before, edited(before, {"r0": 2.71, "synthetic": True}))
    assert first_changes(["a" * 150, "b" * 50, "c", "d"]).endswith("b and 2 other changes")
