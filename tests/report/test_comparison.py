import numpy as np
import pytest

import seirweb
from seirweb.report import assumptions, numbers
from seirweb.report.comparison import Comparison, Run, difference
from seirweb.studies.catalog import study_named
from seirweb.studies.edits import edited

LEVELS = [0.0012345 + step / 100 for step in range(1, 9)]


@pytest.fixture(scope="module")
def halved():
    return seirweb.whatif("toy-70-30", scale_contacts=0.5)


def compared(*results):
    return Comparison([Run(name, result) for name, result in zip("ABCDE", results, strict=False)])


def test_paired_members_are_subtracted_one_by_one():
    before = np.array([100.0, 200, 400])
    change = difference(before, before - [10, 20, 40], paired=True)
    assert change.absolute["q50"] == -20
    assert change.relative["q05"] == change.relative["q95"] == pytest.approx(-0.1)


def test_unpaired_runs_carry_both_uncertainties():
    members = np.random.default_rng(1).normal(100, 10, 2000)
    change = difference(members, members, paired=False).absolute
    assert change["q95"] == pytest.approx(1.645 * 10 * 2**0.5, rel=0.05)


def test_nothing_is_relative_to_a_baseline_that_can_be_zero():
    assert difference(np.array([0.0, 2]), np.array([1.0, 3]), paired=True).relative is None


def test_the_table_and_the_sentence_agree_with_the_summary(halved):
    comparison = compared(halved.baseline, halved)
    change = halved.summary["groups"]["All"]["deaths_change"]
    [row] = [row for row in comparison.tables()[0].rows if row[0] == ("All", "")]
    assert row[3] == numbers.estimate_cell(change, numbers.signed)
    [sentence] = comparison.findings()
    assert sentence.startswith(f"Synthetic data. Deaths: {numbers.signed(change['q50'])} in “B”")


def test_no_difference_is_claimed_where_the_interval_includes_none(halved):
    assert "no difference" in compared(halved, halved).findings()[0]
    unsure = seirweb.whatif("CT", changes={"groups.White.cfr_spread": 0.6})
    assert "no clear difference" in compared(unsure.baseline, unsure).findings()[0]


def test_only_the_assumptions_that_differ_are_listed(halved):
    _, *rows = compared(halved.baseline, halved).assumptions().rows
    assert [[value for value, _ in row] for row in rows] == [
        ["Contacts of the more exposed groups (×)", "1", "0.5"],
        ["Contacts of the less exposed groups (×)", "1", "0.5"],
    ]


def test_a_difference_that_no_lever_shows_is_listed_too(halved):
    before = halved.baseline.scenario
    after = edited(before, {"groups.0.course.exposed": 5})
    _, [(label, _), _, (value, _)] = assumptions.differences([before, after], "AB")
    assert (label, value) == (f"{before.names[0]}: exposed on the first day", "5")


def test_long_lists_of_numbers_are_compared_where_they_differ():
    before = edited(study_named("experiments").preset("dc-mixing"), {"levels": LEVELS})
    one = edited(before, {"levels": [*LEVELS[:-1], 0.5]})
    _, row = assumptions.differences([before, one], "AB")
    assert [text for text, _ in row[1:]] == ["position 8: 0.0812345", "position 8: 0.5"]
    every = edited(before, {"levels": [2 * level for level in LEVELS]})
    _, row = assumptions.differences([before, every], "AB")
    *shown, rest = row[2][0].split("; ")
    assert shown == [f"position {n + 1}: {2 * LEVELS[n]:g}" for n in range(3)]
    assert rest == "5 more"


def test_other_long_values_are_said_to_differ_from_the_baseline():
    before = edited(study_named("experiments").preset("dc-mixing"), {"levels": LEVELS})
    shorter = edited(before, {"levels": LEVELS[1:]})
    _, row = assumptions.differences([before, shorter, before], "ABC")
    assert [text for text, _ in row[1:]] == ["too long to print", "differs", "the same"]


def test_an_overlay_has_each_run_and_says_that_it_is_synthetic(halved):
    deaths = compared(halved.baseline, halved).overlays("DAP", per_100k=True)[0]
    group = halved.summary["groups"]["DAP"]
    assert deaths.table[-1][2][0] == numbers.number(
        group["deaths"]["q50"] * 1e5 / group["population"]
    )
    assert [trace["name"] for trace in deaths.plot["data"][2::3]] == ["A", "B"]
    assert "Synthetic" in deaths.plot["layout"]["annotations"][0]["text"]


def test_too_many_runs_and_mixed_studies_are_refused(halved):
    with pytest.raises(seirweb.InputError, match="up to 4"):
        compared(*[halved] * 5)
    with pytest.raises(seirweb.InputError, match="different studies"):
        compared(halved, seirweb.herd("nyc"))


@pytest.mark.parametrize(
    ("low", "high", "clear"), [(1.2, 1.5, True), (0.9, 1.5, False), (1.001, 1.5, False)]
)
def test_an_interval_is_clear_only_as_printed(low, high, clear):
    assert numbers.is_clear({"q05": low, "q95": high}, numbers.ratio, 1) is clear
