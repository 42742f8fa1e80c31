import json
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import seirweb
from seirweb import InputError
from seirweb.api.experiments import experiment
from seirweb.report.blocks import Figure
from seirweb.report.experiments.view import VIEW
from seirweb.report.multipop.view import opening
from seirweb.runs import folder
from seirweb.studies.edits import edited, value_at
from seirweb.studies.experiments import presets
from seirweb.studies.experiments.result import ExperimentResult
from seirweb.studies.experiments.study import STUDY
from seirweb.studies.experiments.trials import trials_of
from seirweb.studies.multipop.regions import paper_regions, stored

HOSTILE = "<b>%{x}"
SMALL = {"region": "CT-twin", "fitting.members": 100, "fitting.steps": 6}


def preset(code, changes=None):
    return edited(STUDY.preset(code), changes or {})


@pytest.fixture(scope="module")
def comparison():
    # The first wave's factor would take up part of a change in the prior.
    one_curve = {"settings": "early_fatality.log_sd=0", "group": " "}
    priors = [{"name": "1%", "cfr": 0.01} | one_curve, {"name": HOSTILE, "cfr": 0.02} | one_curve]
    return STUDY.run(preset("ct-cfr-recommended", SMALL | {"priors": priors}), None)


def test_twice_the_fatality_gives_about_half_the_infections(comparison):
    low, high = (np.median(fit.total("infections")) for fit in comparison.fits.values())
    assert 0.35 < high / low < 0.7
    assert comparison.summary["synthetic"]
    assert VIEW.report(comparison).findings[0].startswith("Synthetic data.")


def test_tasks_that_are_saved_and_combined_give_the_whole_run(comparison, tmp_path):
    parts = []
    for index, part in enumerate(STUDY.parts(comparison.scenario)):
        folder.save(STUDY.run(part, None), tmp_path / str(index))
        parts.append(folder.load(tmp_path / str(index)))
    combined = STUDY.combine(comparison.scenario, parts)
    pd.testing.assert_frame_equal(combined.series, comparison.series)
    assert combined.summary == comparison.summary


def test_series_and_summary_agree_on_each_fits_groups(comparison):
    last = comparison.series.query("group == '1%: Black' and variable == 'deaths'").iloc[-1]
    assert str(last["date"].date()) == "2021-01-03"
    assert last["q50"] == pytest.approx(comparison.summary["groups"]["1%: Black"]["deaths"]["q50"])


def test_a_label_stays_text_in_figures(comparison):
    blocks = [block for part in VIEW.sections(comparison, None) for block in part.blocks]
    drawn = json.dumps([block.plot for block in blocks if isinstance(block, Figure)])
    assert "&lt;b&gt;" in drawn
    assert HOSTILE not in drawn


def test_a_damaged_file_is_said(comparison, tmp_path):
    folder.save(comparison, tmp_path)
    (tmp_path / "fits.npz").write_bytes((tmp_path / "fits.npz").read_bytes()[:500])
    with pytest.raises(InputError, match="damaged"):
        folder.load(tmp_path)


def test_a_runs_own_scenario_can_be_swept(tmp_path):
    seirweb.fit("CT-twin", members=50, steps=1, until="2020-08-01", out=tmp_path)
    ticks = []
    result = experiment(
        "dc-mixing-recommended",
        region=tmp_path,
        levels=[1, 1e-4],
        members=100,
        steps=6,
        progress=lambda done, total: ticks.append(done / total),
    )
    apart, mixed = (fit.estimate("mean_rt", "Black")["q50"] for fit in result.fits.values())
    assert mixed < apart
    assert (ticks, ticks[-1]) == (sorted(ticks), 1)
    assert (str(result.series["date"].max().date()), result.scenario.synthetic) == (
        "2020-08-01",
        True,
    )


@pytest.mark.usefixtures("mirror")
def test_a_state_that_cannot_be_fitted_gets_its_reason_beside_the_rest():
    result = experiment("ten-regions", states=["ND", "montana"], members=60, steps=2)
    assert list(result.fits) == ["Montana"]
    assert "no deaths by race" in VIEW.report(result).warnings[0]
    with pytest.raises(InputError, match="no deaths by race"):
        STUDY.check(preset("ten-regions", {"states": ["ND"]}))


@pytest.mark.usefixtures("mirror")
def test_table_7_gives_each_group_and_stage_its_prior():
    scenario = trials_of(preset("ct-table-7"))[2].scenario()
    priors = {g.name: (g.cfr, g.cfr * g.cfr_spread) for g in scenario.groups}
    assert priors["Black"] == pytest.approx((0.02, 0.002))
    assert priors["Other"] == pytest.approx((0.009, 0.0009))
    assert (scenario.options.method, scenario.options.paper.shift_cfr) == ("paper-3", 0.02)


def test_the_papers_figures_stand_only_beside_its_own_priors():
    assert all(map(presets.published, trials_of(preset("ct-cfr"))))
    for changes in ({"priors.0.cfr": 0.01}, {"region": "MD"}, {"fitting.method": "paper-2"}):
        assert not presets.published(trials_of(preset("ct-cfr", changes))[0])


@pytest.mark.parametrize("code", STUDY.presets)
def test_each_preset_opens_with_no_download(code):
    result = STUDY.quick(preset(code), None)
    assert list(result.failures) == (["North Dakota"] if code == "all-states" else [])
    content = result.scenario.model_dump(mode="json")
    for lever in (lever for group in VIEW.levers(result.scenario) for lever in group.levers):
        assert (
            edited(result.scenario, {lever.path: value_at(content, lever.path)}) == result.scenario
        )
    figures = [
        b for part in VIEW.sections(result, None) for b in part.blocks if isinstance(b, Figure)
    ]
    assert len({figure.key for figure in figures}) == len(figures)
    assert 2 <= sum(figure.in_briefing for figure in figures) <= 4
    assert "nan" not in " ".join(VIEW.report(result).findings).split()


def test_the_stored_results_are_those_of_the_stored_fits():
    for code, fit in zip(
        paper_regions.REGIONS, STUDY.quick(preset("ten-regions"), None).fits.values(), strict=True
    ):
        assert fit.facts.cumulative_error == stored.load(code).fit.cumulative_error


def test_with_no_download_a_preset_runs_to_its_stored_result_and_says_so(comparison):
    assert "stored results" in VIEW.report(experiment("ct-table-6")).basis
    assert "stored results" not in VIEW.report(comparison).basis


def test_a_stored_result_never_stands_in_for_another_calibration():
    assert len(STUDY.quick(preset("dc-mixing", {"levels": [0.1, 1]}), None).fits) == 2
    for changes in ({"levels": [0.2]}, {"fitting.seed": 2}, {"region": "MD"}):
        assert STUDY.quick(preset("dc-mixing", changes), None) is None


def test_chi_squared_is_not_compared_between_fits_to_different_data(comparison):
    priors = [{"name": "a"}, {"name": "b", "settings": 'calibration.also=["cases"]'}]
    changes = {"priors": priors, "fitting.members": 50, "fitting.steps": 1}
    mixed = STUDY.run(edited(comparison.scenario, changes), None)
    assert "closest fit" in VIEW.report(comparison).findings[-1]
    assert "closest fit" not in " ".join(VIEW.report(mixed).findings)


def test_fits_that_miss_the_deaths_say_so_first(comparison):
    missed = {
        label: replace(fit, facts=fit.facts.model_copy(update={"cumulative_error": 0.6}))
        for label, fit in comparison.fits.items()
    }
    assert "Do not rely" not in VIEW.report(comparison).findings[0]
    report = VIEW.report(replace(comparison, outcomes=missed))
    [only] = report.findings
    assert "2 of 2 fits miss" in only
    assert (report.withheld, report.tiles) == (True, ())


@pytest.mark.parametrize("code", ["ct-cfr", "ct-cfr-recommended", "dc-mixing"])
def test_the_headline_is_about_deaths_and_tells_the_story_of_the_states_own_page(code):
    result = STUDY.quick(preset(code), None)
    report, own = VIEW.report(result), opening(stored.result_of(result.scenario.region))
    assert own.findings[0].removesuffix(", at equal ages.") in report.findings[0]
    assert report.tiles[0].value == own.tiles[0].value
    assert any("same ages" in text for text in report.warnings) == ("recommended" not in code)
    said = [*report.findings, *report.warnings, *report.caveats, report.basis]
    assert not re.search("equal ages|member|DAP", " ".join(said))


def test_a_gap_is_claimed_only_where_its_interval_leaves_out_one(comparison):
    def with_ratios(fit, low, high):
        members, sizes = fit.members.copy(), np.array(list(fit.facts.populations.values()))
        members[2] = 0.1 * sizes[:, None]
        members[2, 1:] *= np.linspace(low, high, members.shape[-1])
        return replace(fit, members=members)

    first, second = comparison.fits.values()
    fits = {"a": with_ratios(first, 1.1, 2), "b": with_ratios(second, 0.8, 2)}
    finding = VIEW.report(ExperimentResult(comparison.scenario, fits)).findings[1]
    verdicts = re.findall(r"(above|below|not clearly)\D*(\d(?: of \d)?)", finding)
    assert verdicts == [("above", "1 of 2"), ("not clearly", "1")]
    assert "White rate" in finding


@pytest.mark.parametrize(
    ("code", "changes", "advice"),
    [
        ("dc-mixing", {"levels": []}, "from 1 to 12"),
        ("dc-mixing", {"levels": [0.1, 0.1]}, "there twice"),
        ("dc-mixing", {"levels": [2]}, "1 or less"),
        ("dc-mixing", {"region": "own"}, "Choose a state"),
        ("all-states", {"fitting.members": 5000}, "3,137 or less for 51 fits"),
        ("ct-cfr", {"priors.0.group_cfr": 0.02}, "Name the group"),
        ("ct-cfr", {"priors.0.settings": "lockdown"}, "PATH=VALUE"),
        ("ct-cfr", {"priors.0.settings": "calibration.members=20000"}, "same for every fit"),
        (
            "ct-cfr-recommended",
            SMALL | {"priors.4.group": "Martian"},
            "Black 2%, narrow: .* no group",
        ),
        ("ct-cfr-recommended", SMALL | {"priors.0.settings": "mixng.before=0"}, "Did you mean"),
    ],
)
def test_an_impossible_experiment_is_refused_before_any_fit(code, changes, advice):
    with pytest.raises(InputError, match=advice):
        STUDY.check(preset(code, changes))


def test_the_region_may_be_a_scenario():
    twin = seirweb.simulate("CT-twin").scenario
    quick = {"rt_prior": "dates", "levels": [0.1, 0.001], "members": 50, "steps": 1}
    assert experiment("dc-mixing", region=twin, **quick).scenario.base.names == twin.names
