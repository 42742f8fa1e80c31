"""What the herd immunity study says and draws."""

import base64
import json
import re

import numpy as np
import plotly.graph_objects as go
import pytest

from seirweb.api.herd import herd
from seirweb.report.blocks import Figure, Table, Text
from seirweb.report.herd.view import VIEW
from seirweb.studies.edits import value_at

ALIKE = [{"name": name, "population": 10**5, "tested": 300, "positive": 45} for name in "ABC"]
ODD = {
    "no growth": {"r0": 0.8},
    "on the edge": {"r0": 1},
    "slow": {"r0": 1.02, "draws": 20},
    "fast": {"r0": 20, "epsilon": 0.99, "first_group": "Other"},
    "stopped": {"r0": 1.2, "reduction.share": 0.99},
    "homogeneous": {"mixing": "homogeneous"},
    "susceptibility": {"mixing": "susceptibility", "reduction.share": 0.5},
    "no positives at all": {f"groups.{n}.positive": 0 for n in range(5)},
    "all positive": {"groups.Other.positive": 184},
    "one group": {"groups": ALIKE[:1]},
    "many first cases": {"initial_infections": 20_000, "groups.Other.positive": 2},
}


def blocks(result, opened=None):
    return [block for section in VIEW.sections(result, opened) for block in section.blocks]


def words(result):
    report = VIEW.report(result)
    return " ".join(
        [
            *report.findings,
            report.context,
            *report.warnings,
            *report.caveats,
            report.basis,
            *report.data_gaps,
        ]
    )


def figure(result, key, opened=None):
    return next(b for b in blocks(result, opened) if isinstance(b, Figure) and b.key == key)


def unpacked(values):
    return np.frombuffer(base64.b64decode(values["bdata"]), "<f4")


def test_the_headline_gives_the_threshold_and_who_bears_it_with_intervals():
    result = herd("long-island")
    report = VIEW.report(result)
    assert re.findall(r"(\d+%) of (\w+)", report.findings[0]) == [
        ("44%", "residents"),
        ("80%", "Latinx"),
    ]
    assert [tile.value for tile in report.tiles] == ["44%", "80%", "33%"]
    assert all(re.fullmatch(r"\d+% to \d+%", tile.interval) for tile in report.tiles)
    assert re.search("Long Island.*R0 = 3", report.context)
    assert "against 67%" in report.findings[1]
    assert "placeholders" in words(result)
    assert "placeholders" not in words(herd("nyc"))


def test_no_difference_is_claimed_between_groups_that_tested_alike():
    result = herd("nyc", changes={"groups": ALIKE, "name": "Town"})
    said = words(result)
    assert "not clearly unlike 67%" in said
    assert "No group clearly differs" in said
    assert "times the contacts" not in said
    assert "ε = 0.43) is an assumption" in said
    assert not any("Rosenberg" in credit for credit in VIEW.report(result).credits)
    assert not any("reverses" in block.title for block in blocks(result))


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"r0": 0.8}, "No epidemic[^.]*no threshold"),
        ({"groups.Asian.positive": 0}, "Nobody[^.]*Asian[^.]*positive"),
        ({"groups.Asian.positive": 70}, "not the published[^.]*New York City"),
        (
            {"groups.Asian.positive": 70, "name": "Town"},
            "neighbourhoods[^.]*still[^.]*New York City",
        ),
        ({"mixing": "homogeneous"}, "differ by more than chance"),
        ({"epsilon": 0.85}, "With ε at 0.8 or more"),
        ({"reduction.share": 0.3}, "30% fewer contacts[^.]*Latinx .* lowers the share"),
        ({"reduction": {"group": "White", "share": 0.3}, "groups.0.positive": 90}, "R0 rises here"),
        (ODD["many first cases"], "initial infections[^.]*exceed[^.]*Other"),
    ],
)
def test_the_words_follow_the_scenario(changes, expected):
    assert re.search(expected, words(herd("nyc", changes=changes)))
    assert not re.search(expected, words(herd("nyc")))


def test_without_white_residents_the_reference_is_the_least_infected_large_group():
    sizes = {"East": (60_000, 150), "West": (35_000, 60), "Hill": (5000, 10)}
    groups = [
        {"name": name, "population": people, "tested": 500, "positive": positive}
        for name, (people, positive) in sizes.items()
    ]
    assert herd("nyc", changes={"groups": groups}).summary["reference_group"] == "West"


def test_a_moved_lever_is_named_with_its_effect():
    before, after = herd("nyc"), herd("nyc", r0=2)
    change, _, effect = VIEW.what_if(before, after, "R0 2").text.partition(": ")
    was, now, _ = re.findall(r"\d+%", effect)
    assert (change, was) == ("R0 2", "60%")
    assert now == f"{after.summary['herd_immunity_threshold']:.0%}"
    assert "threshold" in effect


def test_the_reversal_is_explained_only_where_it_happens():
    def titles(r0):
        return [block.title for block in blocks(herd("nyc", r0=r0)) if isinstance(block, Text)]

    [reversing], [steady] = titles(3), titles(1.3)
    assert "ratio reverses" in reversing
    assert "ratio changes" in steady


def test_figures_draw_the_results_numbers_and_the_opened_ones():
    opened, result = herd("nyc"), herd("nyc", r0=2)
    bars, marks = figure(result, "at-threshold", opened).plot["data"]
    np.testing.assert_allclose(unpacked(bars["x"]), result.outcome.at_threshold[:, 0], rtol=1e-6)
    np.testing.assert_allclose(unpacked(marks["x"]), opened.outcome.at_threshold[:, 0], rtol=1e-6)
    assert len(figure(result, "at-threshold", herd("long-island")).plot["data"]) == 1
    lines = {line["name"]: line for line in figure(result, "threshold-models").plot["data"]}
    r0 = np.array(lines["Everyone alike"]["x"])
    np.testing.assert_allclose(unpacked(lines["Everyone alike"]["y"]), 1 - 1 / r0, atol=1e-6)
    assert {"Tkachenko, proportionate", "Tkachenko, susceptibility"} < set(lines)


def test_each_row_of_reductions_is_what_the_lever_gives():
    [table] = [block for block in blocks(herd("nyc")) if block.title.startswith("What 25% fewer")]
    [row] = [row for row in table.rows if row[0][0] == "Black"]
    groups = herd("nyc", changes={"reduction": {"group": "Black", "share": 0.25}}).summary["groups"]
    expected = [100 * groups[name]["final_size_change"]["best_fit"] for name in ("Black", "All")]
    assert [float(value.replace("−", "-")) for value, _ in row[-2:]] == pytest.approx(
        expected, abs=0.05
    )


def test_every_figure_is_valid_plotly_with_a_key_of_its_own():
    figures = [b for b in blocks(herd("nyc", r0=2), herd("nyc")) if isinstance(b, Figure)]
    assert len({figure.key for figure in figures}) == len(figures) == 16
    assert 2 <= sum(figure.in_briefing for figure in figures) <= 4
    for each in figures:
        go.Figure(each.plot)


@pytest.mark.parametrize("name", ODD)
def test_odd_scenarios_give_whole_reports_without_missing_numbers(name):
    result = herd("nyc", changes=ODD[name])
    assert 0 <= json.loads(json.dumps(result.summary, allow_nan=False))["final_size"] <= 1
    assert result.series.notna().all(axis=None)
    shown = [words(result)]
    for block in blocks(result, herd("nyc")):
        if isinstance(block, Text):
            shown += block.paragraphs
            continue
        rows = block.rows if isinstance(block, Table) else block.table
        assert len({len(row) for row in rows}) == 1
        shown += [block.note, *(text for row in rows for cell in row for text in cell)]
    assert not re.search(r"\b(nan|inf|None)\b", " ".join(shown))


def test_users_words_stay_text_and_synthetic_data_is_marked_in_every_figure():
    changes = {"groups.Latinx.name": "<b>x</b>", "groups.White.name": "<i>", "synthetic": True}
    result = herd("nyc", changes=changes)
    for block in blocks(result, result):
        if isinstance(block, Figure):
            plot = json.dumps(block.plot)
            assert not re.search("<b>x|<i>", plot)
            assert "Synthetic data" in plot


def test_every_lever_is_a_setting_and_offers_its_value():
    scenario = herd("nyc").scenario
    content = scenario.model_dump(mode="json")
    for lever in (lever for group in VIEW.levers(scenario) for lever in group.levers):
        value = value_at(content, lever.path)
        assert lever.kind != "choice" or value in lever.choices


def test_only_runs_of_the_same_survey_are_paired():
    def pairing(place, **options):
        return VIEW.report(herd(place, **options)).pairing

    assert pairing("nyc") == pairing("nyc", r0=2, mixing="proportionate") != pairing("long-island")
