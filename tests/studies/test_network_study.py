import json
import shutil
import sys
from datetime import date

import numpy as np
import pandas as pd
import pytest

from seirweb import cli
from seirweb.api.network import network
from seirweb.errors import InputError
from seirweb.messages import Message
from seirweb.models.network.contacts import CASUAL, SCHOOL, WORK
from seirweb.models.network.kernel import ESSENTIAL
from seirweb.runs import folder
from seirweb.studies.edits import edited
from seirweb.studies.network import calibrate, cost, counties, measures, policy, presets, stored
from seirweb.studies.network.parameters import HIGH, LOW
from seirweb.studies.network.runner import Members, Runner, county_flows
from seirweb.studies.network.scenario import REOPENINGS
from seirweb.studies.network.study import STUDY
from seirweb.studies.network.tallies import runs_of

WASHTENAW = presets.load("washtenaw")
SMALL = {"population.residents": 3000, "disease.initial_latent": 0.005, "sampling.keep": 5}
VILLAGE = edited(presets.load("town"), SMALL)


def write_county(folder, people=600):
    """Synthetic, in FRED 5's layout."""
    folder.mkdir()
    rows = [f"{n}\t{n // 3}\t{20 + n % 60}\t{1 + n // 3 % 2}\tX\t{n % 40}" for n in range(people)]
    header = "sp_id\tsp_hh_id\tage\trace\tschool_id\twork_id"
    (folder / "people.txt").write_text("\n".join([header, *rows]))
    return folder


def test_contact_follows_the_papers_dates():
    def on(month, day, code="1b"):
        levels = policy.levels(WASHTENAW.reference(code), 0.1, 276)
        return levels[[SCHOOL, WORK, ESSENTIAL, CASUAL], WASHTENAW.day(date(2020, month, day))]

    assert on(3, 15) == pytest.approx([1, 1, 1, 1])
    assert on(3, 16) == pytest.approx([0, 1, 1, 1])
    assert on(3, 18) == pytest.approx([0, 6 / 7, 1 - 0.5 / 7, 1 - 0.9 / 7])
    assert on(3, 24) == pytest.approx([0, 0, 0.5, 0.1]) == on(5, 14)
    assert on(5, 15) == pytest.approx([0, 0.005, 0.5, 0.104])
    for code, month in (("1a", 6), ("1b", 7), ("1c", 8)):
        assert on(month, 15, code) == pytest.approx([0, 0.495, 0.5, 0.496])
    assert on(12, 8, "2b") == pytest.approx([0, 0.5, 0.5, 0.25])
    assert on(12, 8, "2c") == pytest.approx([0, 0.5, 0.5, 0.1])


def test_a_fuller_reopening_lifts_essential_work_and_schools_too():
    scenario = edited(WASHTENAW, {"reopening.work": 0.8, "reopening.schools": 0.3})
    levels = policy.levels(scenario, 0.1, 276)
    assert levels[[SCHOOL, WORK, ESSENTIAL], -1] == pytest.approx([0.3, 0.8, 0.8])
    assert levels[SCHOOL, scenario.day(date(2020, 9, 7))] == 0


def test_reporting_rates_minimise_each_error_and_never_pass_one():
    counts = np.array([[30, 30, np.nan], [np.nan] * 3, [40, 40, np.nan]])
    totals = np.array([[[60, 15, 5]], [[999, 999, 9]], [[80, 20, 9]]])
    scores = cost.score(np.concatenate([totals, totals * [1, 2, 1], totals * 0], axis=1), counts)
    assert scores.reporting[0] == pytest.approx([0.5, 1, 1])
    assert scores.cost == pytest.approx([0.5, 0, 2])
    assert scores.within_tolerance.tolist() == [False, True, False]


def test_calibration_fits_counts_that_the_model_made():
    runner = Runner(counties.network_of(VILLAGE))
    truth = Members(VILLAGE.parameters.values[None], np.array([7]))
    [flows] = runner.run(VILLAGE, truth, 73, county_flows, reopens=False)
    counts = dict(zip(VILLAGE.dates(73), (measures.reportable(flows) * 0.5).tolist(), strict=True))
    sampling = {"calibrate": True, "samples": 32, "replicates": 2, "keep": 5}
    observations = {"source": "synthetic", "counts": counts}
    seen = []
    result = STUDY.run(
        edited(VILLAGE, {"sampling": sampling, "observations": observations}),
        lambda done, total: seen.append((done, total)),
    )
    ensemble, fit = result.ensemble, result.summary["fit"]
    assert fit["measures"]["cases"]["best_relative_error"] < 0.06
    assert ((ensemble.centre >= LOW) & (ensemble.centre <= HIGH)).all()
    assert (np.abs(ensemble.parameters / ensemble.centre - 1) <= 0.1).all()
    assert (np.diff(ensemble.errors.sum(axis=1)) >= 0).all()
    assert seen[-1] == (calibrate.planned_runs(result.scenario) + 5,) * 2
    # The scenario's best run is the fitted one until reopening starts.
    rerun = measures.reportable(result.runs.flows[:68, 0].sum(axis=1)) * ensemble.reporting[0]
    np.testing.assert_allclose(rerun, ensemble.best_fit[:68], rtol=1e-6)


def test_results_do_not_depend_on_threads():
    members = Members(np.tile(VILLAGE.parameters.values, (6, 1)), np.arange(6))
    one, three = (
        runs_of(VILLAGE, members, Runner(counties.network_of(VILLAGE), threads=threads))
        for threads in (1, 3)
    )
    assert np.array_equal(one.flows, three.flows)
    assert np.array_equal(one.by_cohort.sum(axis=(0, 2)), one.flows[..., 0].sum(axis=(0, 2)))


def test_normalising_makes_r0_about_that_of_the_average_resident():
    result = STUDY.run(edited(VILLAGE, {"disease.r0_of": "resident", "disease.r0": 0.5}), None)
    # A little lower, as care lowers infectivity and a contact is infected only once.
    assert 0.4 < result.summary["network"]["reproduction_number"]["q50"] < 0.5


def test_a_saved_run_reruns_and_reopens_to_the_same_numbers(tmp_path, home):
    first = network(VILLAGE, reopening="2B", unevenness=3, out=tmp_path / "a")
    shutil.rmtree(home)
    again, loaded = network(tmp_path / "a"), folder.load(tmp_path / "a")
    assert first.summary == again.summary == loaded.summary
    pd.testing.assert_frame_equal(first.series, again.series)
    assert first.scenario.reopening.casual == 0.25
    (tmp_path / "a" / "runs.npz").write_bytes(b"cut short")
    with pytest.raises(InputError, match="is damaged"):
        folder.load(tmp_path / "a")


def test_a_what_if_reuses_the_sampling_and_an_unchanged_one_changes_nothing():
    first, totals = STUDY.run(VILLAGE, None), set()
    assert first.summary["second_peak"]["delay"]["mean"] == 0
    assert first.summary["second_peak"]["height_change"]["mean"] == 0
    later = STUDY.run(edited(VILLAGE, {"reopening.days": 200}), lambda _, total: totals.add(total))
    assert totals == {5}
    assert np.array_equal(first.runs.flows[:68], later.runs.flows[:68])
    assert not np.array_equal(first.runs.flows, later.runs.flows)


def test_an_rti_population_is_named_by_its_hash_and_never_by_its_path(tmp_path, home):
    result = network(write_county(tmp_path / "Elk"), changes={"sampling.keep": 5})
    scenario = result.scenario
    assert str(tmp_path) not in scenario.model_dump_json()
    assert (scenario.name, scenario.sampling.calibrate) == ("Elk", False)
    assert {name: group["population"] for name, group in result.summary["groups"].items()} == {
        "White": 300,
        "Black": 300,
        "All": 600,
    }
    with pytest.raises(InputError, match=r"population\.sha256"):
        edited(scenario, {"population.sha256": "../runs/a"})
    with pytest.raises(InputError) as changed:
        STUDY.run(edited(scenario, {"population.residents": 500}), None)
    assert changed.value.message == Message("population_changed")
    shutil.rmtree(home / "populations")
    with pytest.raises(InputError) as unread:
        STUDY.check(scenario)
    assert unread.value.message == Message("population_unread", {"county": "Elk"})
    renamed = edited(scenario, {"name": "Elk again"})
    again = network(renamed, population=tmp_path / "Elk")
    assert (again.scenario, again.summary["groups"]) == (renamed, result.summary["groups"])


def test_kept_populations_have_limits(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="has 30 people"):
        network(write_county(tmp_path / "few", 30))
    monkeypatch.setattr(counties, "MAX_KEPT_BYTES", 100)
    with pytest.raises(InputError, match="Kept populations have reached"):
        network(write_county(tmp_path / "many"))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"population.residents": 4_000_000}, "3,500,000 or less"),
        ({"population.residents": 3_000_000}, "times the most work allowed"),
        ({"population.totals": None}, "either census totals or"),
        ({"end": "2023-01-01"}, "within two years"),
        ({"reopening.start": "2020-03-20"}, "after the stay-at-home order"),
        ({"reopening.casual": 1.5}, "1 or less"),
        ({"start": "2020-04-01"}, "120 days after the start"),
        ({"disease.infectious": 3}, "less than the infectious period"),
        ({"sampling.samples": 20, "sampling.replicates": 1}, "samples times the replicates"),
        (
            {
                "observations": {
                    "source": "new.csv",
                    "counts": {"2020-04-01": [50, None, None], "2020-04-02": [20, None, None]},
                }
            },
            "Give running totals",
        ),
    ],
)
def test_impossible_scenarios_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        edited(WASHTENAW, changes)


def test_a_new_calibration_needs_counts():
    with pytest.raises(InputError, match="seirweb data fetch"):
        STUDY.check(edited(WASHTENAW, {"seed": 2}))
    with pytest.raises(InputError, match="at least three days"):
        STUDY.check(edited(VILLAGE, {"sampling.calibrate": True}))


def test_a_request_gets_stored_results_but_never_runs_a_county():
    opened = STUDY.quick(WASHTENAW, None)
    for code, reference in zip(REOPENINGS, opened.ensemble.references, strict=True):
        found = STUDY.quick(edited(WASHTENAW, presets.reopening(code)), opened)
        assert np.array_equal(found.runs.flows.sum(axis=2), reference)
    assert STUDY.quick(edited(WASHTENAW, {"reopening.work": 0.6}), opened) is None
    assert STUDY.quick(edited(WASHTENAW, {"disease.r0": 3}), opened) is None


def test_the_stored_runs_are_what_this_code_gives_at_full_size():
    scenario = presets.load("washtenaw-uneven")
    best = Members(*(values[:1] for values in stored.ensemble(scenario).members))
    rerun = runs_of(scenario, best, Runner(counties.network_of(scenario)))
    assert np.array_equal(rerun.flows, stored.runs(scenario).flows[:, :1])


def test_the_stored_errors_are_those_against_the_countys_series(mirror):
    ensemble = stored.ensemble(WASHTENAW)
    counts = cost.targets(WASHTENAW)
    assert (~np.isnan(counts)).sum(axis=0).tolist() == [36] * 3
    misses = np.nansum((ensemble.best_fit - counts) ** 2, axis=0) / np.nansum(counts**2, axis=0)
    assert np.sqrt(misses) == pytest.approx(ensemble.errors[0], rel=1e-4)


def test_the_papers_directions_hold():
    peaks = STUDY.run(WASHTENAW, None).summary["reopenings"]
    assert peaks["1a"]["delay"]["q95"] < 0 < peaks["1c"]["delay"]["q05"]
    assert abs(peaks["1c"]["height_change"]["q50"]) < 0.05
    assert peaks["2c"]["height_change"]["q50"] < peaks["2b"]["height_change"]["q50"]
    assert peaks["2b"]["height_change"]["q95"] < 0
    assert 0 < peaks["2b"]["delay"]["mean"] < peaks["2c"]["delay"]["mean"]


def test_the_command_needs_no_download_and_keeps_its_contract(monkeypatch, capsys, tmp_path):
    def command(*words):
        monkeypatch.setattr(
            sys, "argv", ["seirweb", "network", *words, "--out", str(tmp_path / "a")]
        )
        with pytest.raises(SystemExit) as stopped:
            cli.main()
        return stopped.value.code, "".join(capsys.readouterr())

    code, printed = command("washtenaw", "--reopening", "2a")
    assert (code, "second peak" in printed) == (0, True)
    series = pd.read_csv(tmp_path / "a/series.csv")
    assert ",".join(series.columns) == "date,group,variable,mean,q05,q25,q50,q75,q95"
    assert (series["date"].iloc[0], series["date"].iloc[-1]) == ("2020-03-08", "2020-12-08")
    means = series.pivot_table("mean", ["date", "variable"], "group")
    assert {"infectious", "deaths"} <= set(series["variable"])
    np.testing.assert_allclose(means.drop(columns="All").sum(axis=1), means["All"], rtol=1e-5)
    groups = json.loads((tmp_path / "a/summary.json").read_text())["groups"]
    assert groups["All"]["population"] == 344_791
    assert json.loads((tmp_path / "a/scenario.json").read_text())["observations"] is None
    code, printed = command("washtenaw", "--reopening", "3")
    assert (code, "Choose 1a, 1b" in printed) == (2, True)
