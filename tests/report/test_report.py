import base64
import json

import numpy as np
import plotly.graph_objects as go
import pytest

import seirweb
from seirweb.report import style
from seirweb.report.multipop.curves import figures, tables
from seirweb.report.multipop.curves.charts import Display
from seirweb.report.multipop.gaps.labelled_gaps import LabelledGaps
from seirweb.report.multipop.levers.heatmap import contact_heatmaps
from seirweb.studies.edits import edited
from seirweb.studies.multipop.regions import lookup

NOTHING = figures.References({}, None)


def fan_charts(*arguments):
    return {figure.key: figure.plot for figure in figures.curves(*arguments)}


def unpack(trace):
    return np.frombuffer(base64.b64decode(trace["y"]["bdata"]), "<f4")


@pytest.mark.parametrize("per_100k", [True, False])
def test_a_figure_holds_the_series_the_truth_and_the_reports(twin_fit, per_100k):
    scenario, truth = twin_fit.scenario, seirweb.simulate(twin_fit.scenario.truth)
    references = figures.References(figures.reported_dots(scenario), truth)
    figure = fan_charts(twin_fit, Display(("Black",), per_100k), references)["deaths"]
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
    drawn = fan_charts(result, display, NOTHING).values()
    for figure in [*drawn, contact_heatmaps(result.scenario.contacts)]:
        assert len(go.Figure(figure).data) == len(figure["data"])
        json.dumps(figure, allow_nan=False)


def test_a_group_name_stays_text_in_figures():
    name = "<a href='x'>A</a>"
    result = seirweb.simulate(edited(lookup.load("toy-equal"), {"groups.0.name": name}))
    drawn = json.dumps(fan_charts(result, Display((name,), panels=1), NOTHING))
    assert "<a href" not in drawn
    assert "&lt;a href" in drawn


def test_a_group_keeps_its_colour():
    assert style.colours(["Black"])["Black"] == style.colours(["Mine", "White", "Black"])["Black"]
    assert len(set(style.colours(["Mine", "White", "Black"]).values())) == 4


def test_lines_are_named_at_their_ends_and_the_names_do_not_overlap():
    result = seirweb.simulate("CT")
    for plot in fan_charts(result, Display((*result.scenario.names, "All")), NOTHING).values():
        labels = [each for each in plot["layout"]["annotations"] if each["xref"] == "paper"]
        assert {label["text"] for label in labels} == {*result.scenario.names, "All"}
        assert np.diff([label["y"] for label in labels]).min() > 0.06


def test_missing_reports_are_not_shown_as_zero(twin_fit):
    def reported(result):
        rows = tables.groups_table(LabelledGaps.of(result)).rows
        return next(row[2] for row in rows if row[0][0] == "White")

    assert reported(seirweb.simulate("CT")) == ("", "not available")
    assert reported(twin_fit) == (f"{twin_fit.scenario.observations.deaths['White'][-1]:,.0f}", "")
