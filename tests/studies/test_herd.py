"""The herd immunity study beyond the paper: intervals, levers, odd surveys and the command."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from seirweb.api.herd import herd
from seirweb.cli import app
from seirweb.errors import InputError
from seirweb.runs import folder
from seirweb.studies.edits import edited
from seirweb.studies.herd import fitting, uploads
from seirweb.studies.herd.presets import preset
from seirweb.studies.herd.study import STUDY

MANY = [{"name": f"G{n}", "population": 9000, "tested": 90, "positive": 9} for n in range(20)]


def changed(**changes):
    return edited(preset("nyc"), {path.replace("__", "."): v for path, v in changes.items()})


def threshold_interval(scenario):
    return np.quantile(STUDY.run(scenario, None).outcome.at_threshold[-1, 1:], [0.05, 0.95])


def test_four_times_the_sample_halves_the_interval():
    groups = [
        group.model_dump() | {"tested": 4 * group.tested, "positive": 4 * group.positive}
        for group in preset("nyc").groups
    ]
    narrow, wide = (np.ptp(threshold_interval(s)) for s in (changed(groups=groups), changed()))
    assert narrow / wide == pytest.approx(0.5, abs=0.05)


def test_intervals_cover_the_truth_about_nine_times_in_ten():
    truth, rng = herd("long-island"), np.random.default_rng(0)
    scenario, covered = truth.scenario, []
    for seed in range(100):
        drawn = rng.binomial(scenario.tested.astype(int), scenario.positive / scenario.tested)
        changes = {f"groups.{n}.positive": int(count) for n, count in enumerate(drawn)}
        low, high = threshold_interval(edited(scenario, changes | {"draws": 40, "seed": seed}))
        covered.append(low <= truth.outcome.at_threshold[-1, 0] <= high)
    assert 0.8 <= np.mean(covered) <= 0.97


def test_a_reduction_lowers_r0_and_protects_the_other_groups_too():
    summary = herd(changed(reduction__share=0.3)).summary
    assert summary["r0"] < 2.7
    changes = {name: group["final_size_change"] for name, group in summary["groups"].items()}
    assert all(change["q95"] < 0 for change in changes.values())
    assert min(changes, key=lambda name: changes[name]["best_fit"]) == "Latinx"


def test_halving_the_contacts_of_the_only_group_halves_r0():
    everyone = [{"name": "Town", "population": 10_000, "tested": 500, "positive": 50}]
    summary = herd(changed(groups=everyone, r0=4, reduction__share=0.5)).summary
    assert summary["r0"] == pytest.approx(2)
    assert summary["herd_immunity_threshold"] == pytest.approx(0.5)


def test_the_curves_and_sensitivities_pass_through_the_scenario():
    settings = {"r0": 2.37, "epsilon": 0.6, "survey_day": 42, "initial_infections": 7}
    result = herd(changed(**settings, first_group="Asian", reduction__share=0.2))
    at, curves = result.curves.r0.searchsorted(2.37), result.curves
    plain = result.unreduced.at_threshold[-1, 0]
    assert curves.reduced.threshold[at] == pytest.approx(result.outcome.at_threshold[-1, 0])
    assert curves.models["assortative"].threshold[at] == pytest.approx(plain)
    for name, found in result.sensitivities.items():
        own = found.values.index(getattr(result.scenario, name))
        assert found.thresholds[3, own] == pytest.approx(plain)


@pytest.mark.parametrize("r0", [0.5, 1])
def test_r0_of_one_or_less_has_no_threshold(r0):
    summary = herd("nyc", r0=r0).summary
    assert summary["herd_immunity_threshold"] == 0
    assert 0 < summary["final_size"] < 0.002


@pytest.mark.parametrize("group", ["Asian", "White"])
def test_a_group_with_no_positives_is_barely_exposed(group):
    summary = herd(changed(**{f"groups__{group}__positive": 0})).summary
    attack = summary["groups"][group]["attack_rate_at_threshold"]
    assert 0 < attack["q05"] < attack["best_fit"] < attack["q95"] < 0.03
    assert 0.3 < summary["herd_immunity_threshold"] < 0.6


@pytest.mark.parametrize(
    ("changes", "field", "facts"),
    [
        ({"groups__Asian__positive": 510}, "groups.3.positive", r"at most.* 509\b"),
        ({"groups__Asian__population": 100}, "groups.3.tested", r"at most.* 100\b"),
        ({"groups__Asian__name": "White"}, "groups.3.name", "'White' is taken"),
        ({"reduction__group": "Hispanic"}, "reduction.group", "'Hispanic'.*White, Latinx"),
        ({"initial_infections": 30_000}, "initial_infections", "26,719.3 or less.*tenth.*Other"),
        ({"epsilon": None, "exposure": None}, "epsilon", "Assortative mixing needs"),
        ({"exposure__index__1__1": 0.9}, "exposure.index.1", "adds to 1.39"),
        ({"draws": 10**6}, "draws", " 1,000 or less"),
        ({"groups": MANY, "draws": 251}, "draws", " 250 or less.*groups"),
        ({"groups": MANY, "survey_day": 700}, "draws", "too long"),
        (
            {"survey_day": 10, "groups__Asian__positive": 480},
            "survey_day",
            r"cannot reach.*day 10\b",
        ),
    ],
)
def test_impossible_settings_are_refused_with_the_fix(changes, field, facts):
    with pytest.raises(InputError, match=f"^{field}: .*{facts}") as refusal:
        STUDY.check(changed(**changes))
    assert list(refusal.value.fields) == [field]


def test_the_command_writes_a_run_that_repeats(tmp_path):
    arguments = ["herd", "long-island", "--mixing", "proportionate", "--r0", "2.5"]
    done = CliRunner().invoke(app, [*arguments, "--out", str(tmp_path / "a")])
    assert "placeholders" in done.output
    summary = json.loads((tmp_path / "a" / "summary.json").read_text())
    assert f"{summary['herd_immunity_threshold']:.0%} of residents" in done.output
    assert summary["groups"]["All"]["population"] == 2_839_436

    series = pd.read_csv(tmp_path / "a" / "series.csv")
    assert ",".join(series.columns) == "date,group,variable,mean,q05,q25,q50,q75,q95"
    assert (series.loc[:, "q05":"q95"].diff(axis=1).iloc[:, 1:] >= 0).all(axis=None)
    means = series.pivot(index="date", columns=["variable", "group"], values="mean")
    infections = means["infections"].iloc[-1]
    assert infections["All"] == pytest.approx(infections.drop("All").sum())
    assert infections["All"] == pytest.approx(summary["final_size"] * 2_839_436, rel=0.01)
    assert means["new_infections", "All"].sum() == pytest.approx(infections["All"], rel=1e-3)
    assert means["rt_effective", "All"].iloc[0] == pytest.approx(2.5, rel=1e-4)

    fitting._fit_members.cache_clear()
    herd(tmp_path / "a" / "scenario.json", out=tmp_path / "b")
    for name in ("scenario.json", "summary.json", "series.csv"):
        assert (tmp_path / "a" / name).read_bytes() == (tmp_path / "b" / name).read_bytes()
    assert folder.load(tmp_path / "a").summary == summary


def test_the_command_takes_a_survey_and_block_groups(tmp_path):
    survey, blocks = tmp_path / "town.csv", tmp_path / "blocks.csv"
    survey.write_text(uploads.survey_template())
    blocks.write_text(uploads.block_group_template())
    alone = herd(survey).scenario
    assert (alone.name, alone.mixing, alone.synthetic) == ("town", "proportionate", True)
    both = herd(survey, block_groups=blocks).scenario
    assert both.mixing == "assortative"
    assert 0 < both.epsilon == both.census_epsilon
    assert herd(survey, epsilon=0.2).summary["epsilon"] == 0.2
    with pytest.raises(InputError, match="give block groups"):
        herd(survey, mixing="assortative")
    with pytest.raises(InputError, match="Only assortative mixing uses it"):
        herd(survey, mixing="homogeneous", epsilon=0.2)


def test_another_places_survey_does_not_keep_new_yorks_neighbourhoods():
    scenario = changed(first_group="Other", reference="Black")
    content = b"group,population,tested,positive\nWhite,5000,100,9\nBlack,4000,100,20\n"
    town = edited(scenario, uploads.with_survey(scenario, content, "town.csv"))
    assert (town.exposure, town.first_group, town.reference) == (None, "", "Black")
    assert re.search("block groups.*New York City.*not carried", town.notes[0])


def test_the_tidy_new_york_tables_give_the_presets(shared):
    survey, blocks = (shared / "data/newyork" / n for n in ("serosurvey.csv", "block_groups.csv"))
    for code in STUDY.presets:
        own, published = herd(survey, block_groups=blocks, region=code).scenario, preset(code)
        assert (own.name, own.groups) == (published.name, published.groups)
        assert own.epsilon == published.epsilon
