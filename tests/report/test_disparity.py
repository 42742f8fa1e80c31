import json
import re
from dataclasses import replace

import numpy as np
import plotly.graph_objects as go
import pytest

import seirweb
from seirweb.errors import InputError
from seirweb.report.blocks import Figure, Table
from seirweb.report.multipop import view
from seirweb.report.multipop.gaps import disparity
from seirweb.report.multipop.gaps.regions import across_regions
from seirweb.report.multipop.policy import ranking
from seirweb.studies.edits import edited
from seirweb.studies.multipop import study
from seirweb.studies.multipop.policy.presets import offered
from seirweb.studies.multipop.regions import examples, stored
from seirweb.studies.multipop.run.result import evaluate
from seirweb.studies.multipop.scenario.edits import as_what_if

MARKUP = "<img src=x onerror=alert(1)>"


def small(scenario, members=8):
    ensemble, fit = study.ensemble_of(scenario)
    return evaluate(scenario, ensemble.first(members), fit)


def changed(result, changes):
    scenario = edited(as_what_if(result.scenario), changes)
    return evaluate(scenario, result.ensemble, result.fit, result)


@pytest.fixture(scope="module")
def fitted():
    return small(stored.load("CT").scenario, 64)


def blocks_of(result, reference=None):
    return [block for section in disparity.sections(result, reference) for block in section.blocks]


def titled(result, words):
    return next(block for block in blocks_of(result) if words in block.title)


def toy_with(groups=2, days=120, first="NDAP", seed=500, **changes):
    toy = examples.toy("toy-70-30")
    content = [
        toy.groups[n % 2].model_dump()
        | {
            "name": f"Group {n}" if n else first,
            "course": {"exposed": seed, "infectious": 0, "rt": [2.0] * days},
        }
        for n in range(groups)
    ]
    return edited(toy, {"groups": content, "end": toy.dates[days - 1], **changes})


def with_deaths(result, factors):
    """The second group's deaths become these multiples of the first's rates, member by member."""
    detail = result.detail
    deaths = detail.by_age["deaths"].copy()
    deaths[1] = (deaths[0] * (detail.people[1] / detail.people[0])[:, None]) * factors
    return replace(result, detail=replace(detail, by_age=detail.by_age | {"deaths": deaths}))


AWKWARD = {
    "one group": lambda: toy_with(1),
    "thirty groups": lambda: toy_with(30, days=30),
    "markup": lambda: toy_with(first=MARKUP),
    "no infections": lambda: toy_with(seed=0),
    "two days": lambda: toy_with(days=2, lockdown=None, reopening=None),
    "no dates": lambda: toy_with(lockdown=None, reopening=None),
    "nobody old": lambda: edited(toy_with(), {"groups.1.population": [9e4] * 5 + [0] * 6}),
    "prior only": examples.twin,
}


@pytest.mark.parametrize("case", AWKWARD)
def test_awkward_results_give_whole_reports(case):
    baseline = small(AWKWARD[case]())
    last = baseline.scenario.names[-1]
    for result, reference in [(baseline, None), (changed(baseline, {"groups.0.cfr": 0.02}), last)]:
        blocks = [block for part in view.sections(reference, result, None) for block in part.blocks]
        blocks += ranking.blocks(result, reference) if reference else []
        findings = view.report(reference, result).findings
        figures = [block for block in blocks if isinstance(block, Figure)]
        tables = [f.table for f in figures] + [b.rows for b in blocks if isinstance(b, Table)]
        assert findings
        assert not re.search(r"\b(nan|inf|None)\b", f"{findings}{tables}")
        assert all(len({len(row) for row in rows}) == 1 for rows in tables)
        assert len({figure.key for figure in figures}) == len(figures)
        for figure in figures:
            drawn = json.dumps(figure.plot, allow_nan=False)
            assert "<img" not in drawn
            assert "Synthetic data" in drawn
        assert all(m.members.shape == (8,) for m in disparity.measures(result, reference))


def test_a_name_with_markup_is_kept_as_text():
    result = small(toy_with(first=MARKUP))
    assert f"times the {MARKUP} rate" in view.report(None, result).findings[0]
    figure = titled(result, "Death rates")
    assert figure.table[1][0] == (MARKUP, "reference")
    assert figure.plot["layout"]["yaxis"]["ticktext"][0].startswith("&lt;img src=x")
    forest = across_regions([result], "Group 1")
    assert "&lt;img" in json.dumps(forest.plot)
    assert "<img" not in json.dumps(forest.plot)


def test_figures_are_valid_plotly_and_one_leads(fitted):
    what_if = changed(fitted, {"contacts.dap.scale": 0.8})
    for result in (fitted, what_if):
        overview = view.sections(None, result, None)[0].blocks
        assert sum(b.leads for b in overview if isinstance(b, Figure)) == 1
        assert all(go.Figure(b.plot).data for b in overview if isinstance(b, Figure))
    assert titled(what_if, "Deaths against").note.startswith("With the what-if's changes.")
    others = [across_regions([fitted]), *ranking.blocks(small(toy_with()))]
    for block in blocks_of(what_if) + others:
        if isinstance(block, Figure):
            assert go.Figure(block.plot).data


@pytest.mark.parametrize(
    ("low", "high", "claimed"),
    [(1.1, 2, True), (0.2, 0.9, True), (0.9, 2, False), (1.001, 1.04, False)],
)
def test_a_gap_is_claimed_only_if_its_printed_interval_leaves_out_one(low, high, claimed):
    result = with_deaths(small(toy_with(), 64), np.linspace(low, high, 64))
    assert ("No clear gap" not in view.report("NDAP", result).findings[0]) == claimed


def test_a_gap_that_reverses_is_said_to_go_from_above_to_below():
    result = small(toy_with())
    result = replace(with_deaths(result, 0.5), baseline=with_deaths(result, 2))
    assert re.search(r"from \S+ above .* to \S+ below", disparity.findings(result, "NDAP")[-1])


@pytest.mark.parametrize(
    "preset", offered(stored.load("CT").scenario), ids=lambda preset: preset.key
)
def test_no_interval_in_a_what_ifs_claims_includes_none(fitted, preset):
    text = " ".join(disparity.findings(changed(fitted, preset.changes(fitted.scenario, "White"))))
    claims = re.findall(r"([^()]*)\(90% interval (\S+) to (\S+)\)", text)
    assert claims
    for words, *ends in claims:
        low, high = (float(end.replace(",", "").replace("−", "-")) for end in ends)
        assert not low <= (" times" in words) <= high


def test_connecticuts_findings_and_its_unstable_group(fitted):
    text = " ".join(disparity.findings(fitted))
    assert re.search("Black and White[^.]*made up of[^.]*age structure", text)
    assert "rests on the prior for fatality" in text
    assert text.count("AIAN") == 1
    assert ("AIAN", "unstable") in [row[0] for row in titled(fitted, "Deaths against").rows]
    report = view.report("AIAN", fitted)
    refusal, *doubts = report.findings
    assert report.withheld
    assert re.match("No gap .*reference group.*under 30 deaths", refusal)
    assert [doubt.partition(":")[0] for doubt in doubts] == ["Unstable", "Not followed"]


def test_no_gap_is_claimed_for_a_group_that_the_fit_had_no_deaths_for(fitted):
    reports = {"source": "-", "dates": ["2021-01-03"], "deaths": {"White": [4500], "Asian": [70]}}
    scenario = edited(fitted.scenario, {"observations": reports})
    result = replace(fitted, scenario=scenario, fit=fitted.fit.model_copy(update={"standings": ()}))
    *claims, doubt = view.report(None, result).findings
    assert "Asian" in claims[0]
    assert "Black" not in " ".join(claims)
    assert doubt.startswith("Not followed: Black, ")
    assert titled(result, "Deaths against").rows[2][0] == ("Black", "not followed")


def test_a_prior_claims_nothing_and_says_so():
    prior = small(examples.twin())
    assert not re.search(r"\d", " ".join(disparity.findings(prior)))
    assert all("Not calibrated" in b.note for b in blocks_of(prior) if isinstance(b, Figure))


def test_cases_are_set_against_infections_as_repaired(mirror):
    """The tracker's Black cases on the last day are a copy of another column, 8,516."""
    rows = {row[0][0]: row for row in titled(seirweb.simulate("CT"), "per reported case").rows[1:]}
    assert rows["Black"][1] == ("13,988", "to 30 December 2020")
    assert rows["Black"][-1] == ("", "")


def test_a_group_whose_cases_are_missed_more_often_is_flagged(twin_fit):
    cases = twin_fit.scenario.observations.cases.counts["Black"]
    changes = {"observations.cases.counts.Black": [count // 3 for count in cases]}
    result = replace(twin_fit, scenario=edited(twin_fit.scenario, changes))
    flags = {row[0][0]: row[-1][0] for row in titled(result, "per reported case").rows[1:]}
    assert (flags["Black"], flags["Latinx"]) == ("Missed more often", "")
    assert "understate the burden on Black" in " ".join(disparity.findings(result))


def test_the_forest_plot_has_one_reference_and_each_regions_own_ratios(fitted):
    village = edited(toy_with(), {f"groups.{n}.population": [1e3] * 11 for n in (0, 1)})
    results = [fitted, small(stored.load("DC").scenario), small(village)]
    for key, column in (("deaths-crude", 3), ("deaths-standardised", 4)):
        figure = across_regions(results, ratio=key)
        rows = {(group[0], region[0]): cell for group, region, cell in figure.table[1:]}
        assert rows["Black", "Connecticut"] == titled(fitted, "Deaths against").rows[2][column]
        assert ("Black", "District of Columbia") in rows  # though it is the largest group there
        assert "no White group: Toy" in figure.note
    with pytest.raises(InputError, match="Choose another reference"):
        across_regions(results, "Martian")
    with pytest.raises(InputError, match="deaths-crude"):
        across_regions(results, ratio="odds")
