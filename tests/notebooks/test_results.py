"""Results and briefings as a notebook shows them, and the manual's example."""

import html
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from plotly.graph_objects import Figure

import seirweb
from seirweb import InputError
from seirweb.report import notebook
from seirweb.report.view import opening_of
from seirweb.studies.catalog import NAMES, study_named


def test_the_manuals_example_goes_from_a_frame_to_a_briefing(tmp_path, monkeypatch):
    manual = (Path(__file__).parents[2] / "docs" / "notebooks.md").read_text("utf-8")
    monkeypatch.chdir(tmp_path)
    made = {}
    exec(re.search(r"```python\n(.*?)```", manual, re.S)[1], made)

    south, totals = made["table"].loc["South"], made["deaths"].iloc[-1]
    reported = (totals["South"] / 300_000) / (totals["North"] / 600_000)
    assert south["rate_ratio_q05"] < reported < south["rate_ratio_q95"]
    assert np.isnan(south["standardised_ratio"])  # No ages were given.
    assert south["synthetic"]
    assert "synthetic" in made["figure"].layout.title.subtitle.text.lower()
    assert "synthetic" in repr(made["result"])
    pd.testing.assert_frame_equal(seirweb.load("example").series, made["result"].series)

    briefing = made["briefing"]
    assert isinstance(briefing, str)
    assert briefing == Path("briefing.html").read_bytes().decode()
    assert len(repr(briefing)) < 100
    assert html.unescape(re.search(r'srcdoc="([^"]*)"', briefing._repr_html_())[1]) == briefing


def _kinds_of_result():
    first = [(name, next(iter(study_named(name).presets))) for name in NAMES]
    return [
        *first,
        ("experiments", "dc-mixing"),
        ("experiments", "all-states"),
        ("network", "washtenaw"),
    ]


@pytest.mark.parametrize(("name", "code"), _kinds_of_result())
def test_every_studys_result_shows_itself(name, code):
    study = study_named(name)
    result = study.quick(study.preset(code), None)
    assert len(repr(result)) < 200
    assert opening_of(result).findings[0] in html.unescape(result._repr_html_())
    table = result.disparities()
    assert table["population"].gt(0).all()
    for low in table.filter(regex="_q05$"):
        assert not table[low].gt(table[low.replace("_q05", "_q95")]).any()
    assert isinstance(result.figure(), Figure)
    # Plotly checks each property as it builds a figure.
    assert all(notebook._standing_alone(f, result).data for f in notebook.figures(result, None))


def test_the_table_agrees_with_the_summary_and_with_another_reference():
    result = seirweb.simulate("CT")
    table, groups = result.disparities(), result.summary["groups"]
    black = table.loc["Black"]
    assert black["deaths"] == pytest.approx(groups["Black"]["deaths"]["q50"], rel=1e-3)
    assert f"{black['standardised_ratio']:.1f}" in opening_of(result).findings[0]
    turned = result.disparities("Black").loc["White", "standardised_ratio"]
    assert turned == pytest.approx(1 / black["standardised_ratio"], rel=1e-3)
    missed = table[table["standing"] == "not followed"]
    assert len(missed)
    assert missed["rate_ratio"].isna().all()
    assert "Black residents" in result.figure("gap-split", reference="Black").layout.title.text
    assert {"deaths", "lever-ranking", "contacts"} <= set(result.figure_names())


def test_an_unknown_figure_or_reference_is_refused_with_the_choices():
    result = seirweb.herd("nyc")
    with pytest.raises(InputError, match=f"Choose from {next(iter(result.figure_names()))}"):
        result.figure("nothing")
    with pytest.raises(InputError, match="main study"):
        result.disparities("White")
    for ask in (seirweb.simulate("CT").disparities, seirweb.simulate("CT").figure):
        with pytest.raises(InputError, match="Choose from White"):
            ask(reference="Nobody")


def test_a_name_with_markup_stays_text():
    result = seirweb.herd("nyc", changes={"name": "<img src=x> & co"})
    for shown in (result._repr_html_(), result.figure().layout.title.subtitle.text):
        assert "&lt;img src=x&gt; &amp; co" in shown
        assert "<img" not in shown
