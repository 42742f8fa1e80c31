import base64
import json
from datetime import date

import numpy as np
import plotly.graph_objects as go
import pytest

import seirweb
from seirweb.report import style
from seirweb.report.multipop import figures, sentences, tables
from seirweb.report.multipop.charts import Display
from seirweb.report.multipop.heatmap import contact_heatmaps
from seirweb.studies.edits import edited
from seirweb.studies.multipop import regions, stored

NOTHING = figures.References({}, None)


def unpack(trace):
    return np.frombuffer(base64.b64decode(trace["y"]["bdata"]), "<f4")


@pytest.mark.parametrize("per_100k", [True, False])
def test_a_figure_holds_the_series_the_truth_and_the_reports(twin_fit, per_100k):
    scenario, truth = twin_fit.scenario, seirweb.simulate(twin_fit.scenario.truth)
    references = figures.References(figures.reported_dots(scenario), truth)
    figure = figures.fan_charts(twin_fit, Display(("Black",), per_100k), references)["deaths"]
    ours, true = (
        r.series.query("group == 'Black' and variable == 'deaths'") for r in (twin_fit, truth)
    )
    expected = [
        ours["q05"],
        ours["q95"],
        ours["q50"],
        true["q50"],
        scenario.observations.deaths["Black"],
    ]
    scale = 1e5 / scenario.groups[1].size if per_100k else 1
    for trace, values in zip(figure["data"], expected, strict=True):
        np.testing.assert_allclose(unpack(trace), scale * np.array(values), rtol=1e-5)
    assert "Synthetic data" in json.dumps(figure["layout"])


@pytest.mark.parametrize(
    "display",
    [Display(("White", "All")), Display(("White", "AIAN"), log=True, panels=4), Display(())],
)
def test_plotly_accepts_every_figure(display):
    result = seirweb.whatif("CT", scale_contacts=0)
    drawn = figures.fan_charts(result, display, NOTHING).values()
    for figure in [*drawn, contact_heatmaps(result.scenario.contacts)]:
        assert len(go.Figure(figure).data) == len(figure["data"])
        json.dumps(figure, allow_nan=False)


def test_a_group_name_stays_text_in_figures():
    name = "<a href='x'>A</a>"
    result = seirweb.simulate(edited(regions.load("toy-equal"), {"groups.0.name": name}))
    drawn = json.dumps(figures.fan_charts(result, Display((name,), panels=1), NOTHING))
    assert "<a href" not in drawn
    assert "&lt;a href" in drawn


def test_a_group_keeps_its_colour():
    assert style.colours(["Black"])["Black"] == style.colours(["Mine", "White", "Black"])["Black"]
    assert len(set(style.colours(["Mine", "White", "Black"]).values())) == 4


def test_the_finding_quotes_the_summary():
    result = seirweb.simulate("CT")
    ratio = result.summary["groups"]["Latinx"]["infection_rate_ratio"]
    assert f"{ratio['q50']:.2f} times the rate of White" in sentences.finding(result)
    assert f"{ratio['q05']:.2f} to {ratio['q95']:.2f}" in sentences.finding(result)
    assert "Infections are inferred, not counted" in " ".join(sentences.caveats(result))
    assert result.sound_groups == ["White", "Latinx", "Black", "Asian"]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"contacts.dap.scale": 0.5}, "fewer deaths"),
        ({"contacts.dap.scale": 1.5}, "more deaths"),
        ({"groups.White.cfr_spread": 0.6}, "is uncertain"),
        ({}, "no difference"),
    ],
)
def test_a_change_is_claimed_only_if_its_interval_excludes_none(changes, words):
    assert words in sentences.finding(seirweb.whatif("CT", changes=changes))


def test_no_gap_is_claimed_between_identical_groups():
    toy = regions.load("toy-equal")
    same = edited(toy, {"groups.1": toy.groups[0], "groups.1.name": "Copy"})
    assert "no clear gap" in sentences.finding(seirweb.simulate(same))


def test_caveats_name_a_rebound_a_poor_fit_and_a_projection():
    earlier = seirweb.whatif(stored.load("CT", 1).scenario, lockdown="2020-03-12")
    assert "then shrink" in sentences.caveats(earlier)[1]
    rough = seirweb.fit("CT-twin", members=50, steps=1, until=date(2021, 3, 1))
    poor, projected, _ = sentences.caveats(rough)
    assert "fit is poor" in poor
    assert "Reports end on 3 January 2021" in projected


def test_missing_reports_are_not_shown_as_zero(twin_fit):
    assert tables.groups_table(seirweb.simulate("CT"))[1][2] == ("", "not available")
    last = twin_fit.scenario.observations.deaths["White"][-1]
    assert tables.groups_table(twin_fit)[1][2] == (f"{last:,.0f}", "")
