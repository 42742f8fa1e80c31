import json
import re

import plotly.graph_objects as go
import pytest

from seirweb.report.blocks import Figure, Table
from seirweb.report.projection.view import VIEW
from seirweb.studies.edits import edited, value_at
from seirweb.studies.projection.result import Result
from seirweb.studies.projection.study import STUDY


def opened(code, changes=None):
    return STUDY.quick(edited(STUDY.preset(code), changes or {}), None)


def blocks(result, before=None):
    return [block for section in VIEW.sections(result, before) for block in section.blocks]


@pytest.mark.parametrize("code", ["CA", "example"])
def test_every_figure_is_whole(code):
    found = blocks(opened(code, {"holiday.rise": 0.2}), opened(code))
    figures = [block for block in found if isinstance(block, Figure)]
    assert len({figure.key for figure in figures}) == len(figures) > 10
    assert 2 <= sum(figure.in_briefing for figure in figures) <= 4
    for figure in figures:
        assert go.Figure(figure.plot).data
        drawn = json.dumps(figure.plot, allow_nan=False)
        assert ("Synthetic data" in drawn) == (code == "example")
    for rows in [f.table for f in figures] + [b.rows for b in found if isinstance(b, Table)]:
        assert len({len(row) for row in rows}) == 1
        assert not re.search(r"\b(nan|inf)\b", str(rows))


@pytest.mark.parametrize("method", ["recommended", "paper"])
def test_every_lever_has_a_setting_and_a_source(method):
    scenario = edited(STUDY.preset("NC"), {"calibration.method": method})
    levers = [lever for group in VIEW.levers(scenario) for lever in group.levers]
    assert len({lever.label for lever in levers}) == len(levers)
    content = scenario.model_dump(mode="json")
    assert all(lever.source and value_at(content, lever.path) is not None for lever in levers)


def test_suppressed_deaths_are_marked_and_drawn_apart(mirror):
    result = opened("CA")
    assert any(text.startswith("Other: many deaths were") for text in VIEW.report(result).caveats)
    [figure] = [b for b in blocks(result) if b.title == "Weekly deaths, Other residents"]
    assert "Suppressed (at least)" in [trace["name"] for trace in figure.plot["data"]]


def test_no_difference_is_claimed_where_there_is_none():
    findings = VIEW.report(opened("example", {"vaccine.scale": 0})).findings
    assert findings[0].startswith("Synthetic data.")
    [sharing] = [finding for finding in findings if "doses" in finding]
    assert re.search("no clear difference.*total deaths", sharing)


def test_the_headline_agrees_with_its_table_and_a_what_if_names_its_change():
    before, after = opened("CA"), opened("CA", {"measures.cut": 0.2})
    groups = before.summary["groups"]
    highest = max(
        ("Black", "Latinx", "Asian"), key=lambda n: groups[n]["standardised_ratio"]["q50"]
    )
    ratio = groups[highest]["standardised_ratio"]["q50"]
    headline = VIEW.report(before).findings[0]
    assert re.match(f"{highest} .*projected.* times .*White.*equal ages", headline)
    assert re.findall(r"\d[\d.]*", headline) == [f"{ratio:.1f}"]
    moved = VIEW.what_if(before, after, "Measures")
    assert moved.text.startswith(f"Measures: {moved.tiles[0].value} fewer deaths")
    assert re.search(f"gap for {highest} .*from {ratio:.1f}", moved.text)


def test_a_groups_name_stays_text():
    before = opened("example")
    changes = {"groups.1.name": "=<b>x</b>", "end": "2020-11-28"}
    result = Result(edited(before.scenario, changes), before.fit)
    plots = json.dumps([b.plot for b in blocks(result, before) if isinstance(b, Figure)])
    assert "=&lt;b&gt;x" in plots
    assert "<b>x" not in plots
    assert b",'=<b>x</b>," in STUDY.files(result)["hub.csv"]


def test_one_group_with_no_mobility_and_no_deaths_is_reported():
    example = STUDY.preset("example")
    changes = {
        "groups": [example.groups[0].model_dump(mode="json")],
        "contacts": {"pandemic": [[8]], "prepandemic": [[12]]},
        "mobility": None,
        "reports.deaths.White": [0] * len(example.reports.dates),
        "calibration": {"method": "paper", "trajectories": 100},
        "cutoff": "2020-07-11",
        "end": "2020-07-18",
    }
    result = STUDY.run(edited(example, changes), None)
    report = VIEW.report(result)
    assert "No mobility is given" in report.data_gaps[0]
    assert "far too narrow" in report.warnings[0]
    assert not re.search(r"\b(nan|inf)\b", str([report.findings, blocks(result)]))
    json.dumps(result.summary, allow_nan=False)
