import json
import re

import plotly.graph_objects as go
import pytest

from seirweb.report.blocks import Figure
from seirweb.report.network.view import VIEW
from seirweb.studies.edits import edited, value_at
from seirweb.studies.network import presets
from seirweb.studies.network.study import STUDY

SMALL = {"population.residents": 2000, "sampling.keep": 5}


def result_of(code, changes=None):
    return STUDY.run(edited(presets.load(code), changes or {}), None)


def figures_of(result):
    blocks = [block for section in VIEW.sections(result, result) for block in section.blocks]
    printed = json.dumps([vars(block) for block in blocks], allow_nan=False)
    report = VIEW.report(result)
    assert not re.search(r"[\s\"](nan|inf)\b", printed + " ".join([*report.findings, report.basis]))
    return {block.key: block for block in blocks if isinstance(block, Figure)}


def trace_names(figure):
    return {trace["name"] for trace in figure.plot["data"]}


def test_the_stored_result_draws_every_figure_with_no_download():
    figures = figures_of(result_of("washtenaw"))
    assert {"fit-deaths", "speed-contact", "prcc-over-time", "level-cases", "prcc-day"} < set(
        figures
    )
    assert 2 <= sum(figure.in_briefing for figure in figures.values()) <= 4
    for figure in figures.values():
        assert len({len(row) for row in figure.table}) == 1
        assert "generated population" in figure.source or figure.key.endswith("contact")
    for key in ("fit-cases", "routes", "prcc-day", "prcc-over-time", "unevenness"):
        go.Figure(figures[key].plot)
    assert "Reported" not in trace_names(figures["fit-cases"])
    assert "Download the public data" in figures["fit-cases"].note


def test_counts_after_the_fit_are_marked_as_not_fitted(mirror):
    figures = figures_of(result_of("washtenaw"))
    assert "Reported" in trace_names(figures["fit-cases"])
    assert "Reported, not fitted" not in trace_names(figures["fit-cases"])
    assert "Reported, not fitted" in trace_names(figures["speed-deaths"])
    assert "144 were reported" in VIEW.report(result_of("washtenaw")).findings[0]


def test_a_gap_between_groups_is_claimed_only_when_its_interval_shows_one():
    for code in ("washtenaw", "washtenaw-uneven"):
        result = result_of(code)
        found = result.summary["groups"]["Black"]["infection_rate_ratio_under_order"]
        claimed = "infects Black residents" in VIEW.report(result).findings[-1]
        assert claimed == (found["q05"] > 1) == (code == "washtenaw-uneven")


@pytest.mark.parametrize(
    ("changes", "headline"),
    [
        ({"disease.r0": 0.01}, "brings no second wave"),
        ({"population.totals.employed": 0, "population.totals.groups": {"Asian": 1}}, "brings"),
        (
            {"population.residents": 10_000, "reopening.days": 1, "end": "2020-06-10"},
            "still rising on 10 June 2020",
        ),
    ],
)
def test_runs_without_a_peak_a_worker_or_a_second_group_are_reported(changes, headline):
    result = result_of("town", SMALL | changes)
    assert headline in VIEW.report(result).findings[0]
    assert all("Synthetic data" in json.dumps(each.plot) for each in figures_of(result).values())


def test_every_lever_is_in_the_scenario_and_the_example_counts_can_be_fitted():
    town = edited(presets.load("town"), SMALL)
    groups, content = VIEW.levers(town), town.model_dump(mode="json")
    assert all(value_at(content, lever.path) is not None for g in groups for lever in g.levers)
    upload = next(each for group in groups for each in group.uploads if each.template)
    changes = upload.read(town, upload.template().encode(), "synthetic.csv")
    result = result_of("town", SMALL | changes | {"sampling.samples": 20, "sampling.replicates": 1})
    assert "Reported" in trace_names(figures_of(result)["fit-admissions"])
    assert "Counts: synthetic.csv." in VIEW.report(result).credits
