"""The network fitted to a whole year, and its what-ifs."""

import json
import re
from datetime import date

import numpy as np
import plotly.graph_objects as go
import pytest

import seirweb
from seirweb.errors import InputError
from seirweb.report.blocks import Figure
from seirweb.report.network.view import VIEW
from seirweb.runs import folder
from seirweb.studies.edits import edited
from seirweb.studies.network import cost, counties, measures, presets, scales
from seirweb.studies.network.runner import Runner, county_flows
from seirweb.studies.network.study import STUDY
from seirweb.studies.network.year import calibrate, members, reporting

YEAR = presets.load("washtenaw-2020")
TOWN = edited(
    presets.load("town"),
    {"population.residents": 20_000, "year": {"members": 60, "steps": 4}, "end": "2020-09-30"},
)


@pytest.fixture(scope="module")
def twin():
    """A fit to synthetic counts in which far more contact came back than the prior expects."""
    scores = np.zeros((members.size(TOWN), 1))
    scores[14] = 1.5
    truth, runner = members.drawn(TOWN, scores), Runner(counties.network_of(TOWN))
    adjust = calibrate._adjust(TOWN, truth)
    [flows] = runner.run(TOWN, truth.members, TOWN.days, county_flows, adjust=adjust)
    new = measures.new_reportable(flows[:, None])
    totals = reporting.as_reported(TOWN, new, reporting.USUAL[None])[:, 0].round().tolist()
    counts = dict(list(zip(TOWN.dates(TOWN.days), totals, strict=True))[::-3])
    scenario = edited(TOWN, {"observations": {"source": "synthetic", "counts": counts}})
    seen = []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("seirweb.studies.network.stored.remember", lambda *_: None)
        result = STUDY.run(scenario, lambda *step: seen.append(step))
    return result, truth.regained.mean(), seen


def test_the_fit_finds_the_contact_that_was_regained(twin):
    result, truth, seen = twin
    low, middle, high = np.quantile(result.mean_regained, [0.02, 0.5, 0.98])
    assert low < truth < high
    assert abs(middle - truth) < abs(middle - 0.12)  # the prior's median
    assert seen[-1] == (calibrate.planned_runs(result.scenario),) * 2
    assert VIEW.report(result).findings[0].startswith("Synthetic data.")


def test_a_what_if_is_paired_and_reopens_with_its_baseline(twin, tmp_path):
    changes = {"regained.work": 0.3, "regained.casual": 0.3, "regained.start": "2020-06-15"}
    after = STUDY.quick(edited(twin[0].scenario, changes), twin[0])
    day = TOWN.day(date(2020, 6, 15))
    assert np.array_equal(after.runs.flows[:day], twin[0].runs.flows[:day])
    assert np.median(after.change("cases")[-1]) < 0
    folder.save(after, tmp_path)
    assert folder.load(tmp_path).summary == after.summary
    folder.save(twin[0], tmp_path)
    assert not (tmp_path / "happened.npz").exists()


def test_much_uneven_essential_work_opens_a_gap_that_the_headline_names(twin):
    changes = {
        "essential.unevenness": 10,
        "essential.scale": 5,
        "regained.work": 0,
        "regained.casual": 0,
    }
    after = STUDY.quick(edited(twin[0].scenario, changes), twin[0])
    assert re.search("(Black|Latinx) residents have 1", VIEW.report(after).findings[0])
    assert VIEW.sections(after, None)[0].blocks[0].key == "gaps"


def test_the_stored_year_meets_the_countys_three_series(mirror):
    result = seirweb.network("washtenaw-2020")
    last = result.series.query("group == 'All'").groupby("variable").last()
    reported = cost.reported(YEAR)[date(2020, 12, 8)]
    assert last["q50"][["cases", "admissions", "deaths"]].tolist() == pytest.approx(
        reported, rel=0.15
    )
    # The totals are almost met by construction; the way there is not.
    for day in (date(2020, 7, 17), date(2020, 9, 28), date(2020, 11, 2)):
        medians = [
            np.median(result.values[m][YEAR.day(day), :, -1])
            for m in ("cases", "admissions", "deaths")
        ]
        assert medians == pytest.approx(cost.reported(YEAR)[day], rel=0.15)
    lost = result.ensemble.lost_transmission
    assert np.ptp(lost[:, 0] / lost.sum(axis=1)) > 0.3  # The runs do not settle on work or casual.


def test_the_stored_what_if_is_what_this_code_gives_at_full_size():
    result = seirweb.network("washtenaw-2020-less")
    scenario, fit = result.scenario, result.ensemble
    first = fit.members._make(values[:1] for values in fit.members)
    runner, adjust = Runner(counties.network_of(scenario)), calibrate._adjust(scenario, fit)
    [flows] = runner.run(scenario, first, scenario.days, county_flows, adjust=adjust)
    assert np.array_equal(flows, result.runs.flows[:, 0].sum(axis=1))


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("washtenaw-2020", "regained only about"),
        ("washtenaw-2020-less", r"25% less contact.*: [\d,]+ fewer hospital"),
        ("washtenaw-2020-more", r"25% more contact.*: [\d,]+ more hospital"),
        ("washtenaw-2020-uneven", "Black and Latinx.* 3 times .*essential work"),
    ],
)
def test_each_preset_opens_with_no_download_and_says_what_it_changes(code, words):
    result = STUDY.quick(presets.load(code), None)
    report = VIEW.report(result)
    assert re.search(words, report.findings[0])
    blocks = [block for section in VIEW.sections(result, None) for block in section.blocks]
    figures = [block for block in blocks if isinstance(block, Figure)]
    assert sum(figure.leads for figure in figures) == 1
    assert all(figure.table[-1][0][0] == "2020-12-08" for figure in figures[:4])
    assert all(go.Figure(figure.plot).data for figure in figures)
    json.dumps([result.summary, [vars(block) for block in blocks]], allow_nan=False)


def test_the_papers_projection_says_that_it_did_not_come_true():
    report = VIEW.report(seirweb.network("washtenaw"))
    assert report.withheld
    assert re.search("May 2020.*not come true.*8 December 2020.* 144 ", report.findings[0])
    assert "good fits" in report.tiles[0].interval


def test_the_hazards_scale_is_the_same_as_scaling_r0():
    small = edited(presets.load("town"), {"population.residents": 2000, "sampling.keep": 5})
    one, other = (
        STUDY.run(edited(small, changes), None)
        for changes in ({"disease.hazard_scale": 0.5}, {"disease.r0": 1})
    )
    assert np.array_equal(one.runs.flows, other.runs.flows)
    infected = [row["by_december"] for row in scales.load()]
    assert infected == sorted(infected, reverse=True)


@pytest.mark.parametrize(
    ("code", "options", "words"),
    [
        ("washtenaw-2020", {"reopening": "2b"}, "projections from May 2020"),
        ("washtenaw-2020", {"changes": {"reopening.work": 0.8}}, "finds its own reopening"),
        ("washtenaw-2020", {"changes": {"year.until": "2020-04-01"}}, "after 2020-05-15"),
        ("washtenaw-2020", {"changes": {"seed": 2}}, "seirweb data fetch"),
        ("washtenaw", {"changes": {"regained.work": 0.5}}, "needs a fitted year"),
    ],
)
def test_what_cannot_act_is_refused(code, options, words):
    with pytest.raises(InputError, match=words):
        seirweb.network(code, **options)
