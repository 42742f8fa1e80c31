import json
import re
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import seirweb
from seirweb.errors import InputError
from seirweb.report.assumptions import assumptions
from seirweb.report.blocks import Figure, Table
from seirweb.report.multipop import view
from seirweb.sources.uploads.answers import Answers
from seirweb.studies.edits import edited
from seirweb.studies.multipop.gaps.gaps import Gaps
from seirweb.studies.multipop.policy import doses
from seirweb.studies.multipop.regions import lookup, seasons, stored
from seirweb.studies.multipop.request import Request, scenario_for
from seirweb.studies.multipop.run.conditions import coverage_of
from seirweb.studies.multipop.run.result import evaluate
from seirweb.studies.multipop.scenario import disease_files
from seirweb.studies.multipop.scenario.target import Target
from seirweb.studies.multipop.uploads import live
from seirweb.studies.multipop.uploads.files import File, Readings

SEASON = "flu-2023-24"


@pytest.fixture(scope="module")
def flu():
    fit = stored.load(SEASON)
    return evaluate(fit.scenario, fit.ensemble.first(32), fit.fit)


def change(result, key="admissions_change", group="All"):
    return result.summary["groups"][group][key]["q50"]


def test_a_season_opens_with_no_download_and_speaks_of_admissions(flu):
    assert not flu.scenario.observations
    admissions = flu.series.query("group == 'All' and variable == 'admissions'")["q50"]
    assert admissions.is_monotonic_increasing
    assert admissions.iloc[-1] == pytest.approx(flu.summary["groups"]["All"]["admissions"]["q50"])
    assert "admissions" not in set(seirweb.simulate("toy-equal").series["variable"])


def test_nothing_of_2020_leaks_into_a_season(flu):
    for result in (flu, seirweb.whatif(flu, preset="equal-vaccination")):
        blocks = [block for part in view.sections(None, result, None) for block in part.blocks]
        words = [view.report(None, result), assumptions(result.scenario)]
        words += [(b.title, b.note) if isinstance(b, Figure | Table) else b for b in blocks]
        text = re.sub("SARS-CoV-2 pandemic", "", str(words))  # The title of the model's paper.
        assert re.findall(r"(?i)lockdown|reopen|first.wave|nursing|COVID|2020|\bdied", text) == []
    assert_array_equal(flu.ensemble.early_fatality, 1)


def test_the_stored_seasons_agree_with_cdc_and_are_what_the_public_file_builds(mirror):
    for code in stored.SEASONS:
        fit, cdc = stored.load(code), seasons.published(stored.SEASONS[code])
        built = edited(
            seasons.build(stored.SEASONS[code]), {"calibration": fit.scenario.calibration}
        )
        assert stored.matching(built) is stored.matching(lookup.load(code)) is fit
        burden = evaluate(fit.scenario, fit.ensemble.first(64), fit.fit).burden
        assert_allclose(np.median(burden.crude(), axis=1), cdc.by_race.sum(), rtol=0.05)


def test_both_public_files_give_their_check_values(mirror):
    assert (
        seasons.published(stored.SEASONS["flu-2024-25"]).by_race.loc[date(2025, 2, 8), "Black"]
        == 21.9
    )
    michigan = seasons.published(Target.from_code("COVID-2020-21-mi"))
    assert michigan.by_race.loc[date(2021, 1, 9), "Black"] == 22.0
    assert list(michigan.by_age) == [0, 5, 12, 18, 30, 40, 50, 65, 75, 85]
    with pytest.raises(InputError, match="whole network in 2018-19, "):
        seasons.published(Target("MI", "influenza", "2024-25"))


def test_a_forecast_sees_no_later_week(mirror):
    until = date(2023, 12, 16)
    result = seirweb.fit(SEASON, until=until, forecast_days=14, members=100, steps=8)
    assert result.scenario.observations.admissions_by_age.until == until
    assert result.fit.ages_from
    assert result.fit.last_report == until
    ahead = result.forecast.query("group == 'All' and quantile == 0.5")["value"]
    assert 600 < ahead.min() < ahead.max() < 4000  # The last week had 1,170 admissions.


def test_a_twin_recovers_the_admissions_that_vaccination_averted(benchmark):
    validation = benchmark("validation_seasons")
    truth, scenario = validation.twin(seed=7, immune=0.35)
    true = validation.averted(truth)
    found = validation.averted(seirweb.fit(scenario, members=300))
    assert np.median(found["Direct"]) == pytest.approx(true["Direct"][0], rel=0.05)
    low, high = np.quantile(found["Whole"], [0.05, 0.95])
    assert true["Direct"][0] < low < true["Whole"][0] < high


def test_coverage_keeps_cdcs_figures_by_age_and_the_adults_gaps(flu):
    scenario = flu.scenario
    coverage, people = coverage_of(scenario), scenario.populations
    by_age = (coverage * people).sum(axis=0) / people.sum(axis=0)
    assert_allclose(by_age[[1, 4, 6, 9]], [0.526, 0.324, 0.459, 0.691], atol=1e-3)
    adults = dict(zip(scenario.names, np.average(coverage[:, 3:], 1, people[:, 3:]), strict=True))
    assert adults["White"] - adults["Black"] == pytest.approx(0.539 - 0.42, abs=0.01)


def test_the_vaccination_levers_and_presets(flu):
    equal = seirweb.whatif(flu, preset="equal-vaccination")
    assert_array_equal(coverage_of(equal.scenario), coverage_of(flu.scenario)[[0] * 5])
    assert change(equal, "admissions_change_direct", "White") == 0
    assert change(equal, group="Black") < change(equal, "admissions_change_direct", "Black") < 0
    assert change(seirweb.whatif(flu, preset="no-vaccination"), "admissions_change_direct") > 0
    raised = seirweb.whatif(flu, changes={"groups.Black.coverage": 0.6})
    black = raised.scenario.groups[1]
    assert np.average(black.vaccinated, weights=black.population) == pytest.approx(0.6)
    assert view.opening(raised).change == "Black coverage at 60%"
    assert seirweb.whatif(flu, scale_contacts=0.9).direct is None
    with pytest.raises(InputError, match="no vaccine"):
        seirweb.whatif("CT", preset="equal-vaccination")


def test_more_doses_avert_most_among_the_oldest_and_narrow_most_among_the_hardest_hit(flu):
    found = doses.table(Gaps.of(flu), 1e6).query("effect == 'direct'")
    assert set(found["doses"]) == {1e6}
    averted = found.query("measure == 'averted'").set_index("plan")["q50"]
    gap = found.query("group == 'Black'").set_index("plan")["q50"]
    assert averted["Oldest first"] > 1.5 * averted["By population"] > 0
    assert gap["Hardest-hit group first"] < gap["By population"] - 0.1


def test_an_intervention_acts_between_its_dates_with_no_lockdown(flu):
    own = {"strength": 0.2, "start": "2023-12-01", "end": "2023-12-31"}
    result = seirweb.whatif(flu, changes={f"what_if.intervention.{k}": v for k, v in own.items()})
    factor = result.bands["rt"][0, :, 0] / flu.bands["rt"][0, :, 0]
    in_december = [(day.year, day.month) == (2023, 12) for day in flu.scenario.dates]
    assert_allclose(factor, np.where(in_december, 0.8, 1), rtol=1e-5)
    change = view.opening(result).change
    assert change.startswith("20% fewer contacts")
    assert re.findall(r"\d+ \w+ \d{4}", change) == ["1 December 2023", "31 December 2023"]


def test_the_file_of_covid_in_2020_holds_the_defaults():
    connecticut = lookup.load("CT")
    assert (
        disease_files.find("covid-2020").applied(connecticut).model_dump()
        == connecticut.model_dump()
    )


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda file: file["disease"].update(incubation=-1), "disease.incubation: Enter 0.5"),
        (lambda file: file["severity"].update(fatal=[0.1]), "severity.fatal: Give 5 values"),
        (lambda file: file["vaccine"].update(rollout=[0.5]), "rollout: Give shares that"),
        (lambda file: file["vaccine"].update(ages=[5, 18, 50, 65, 75]), "from 0 upwards"),
        (lambda file: file.update(format=2), "Upgrade seirweb"),
        (lambda file: file.pop("disease"), "not a disease's file"),
    ],
)
def test_a_faulty_disease_file_names_its_fault(edit, message, flu):
    content = json.loads(disease_files.text_of("influenza"))
    edit(content)
    with pytest.raises(InputError, match=message):
        disease_files.parse(json.dumps(content).encode("utf-16"), "mine.json").applied(flu.scenario)


def test_the_papers_methods_refuse_a_season(mirror):
    with pytest.raises(InputError, match="Choose recommended"):
        seirweb.fit(SEASON, method="paper-1")


def weekly_file(folder, last=None, heading="admissions", scale=(1, 1)):
    """A synthetic wave in two groups, in the weeks of a winter."""
    days = [date(2023, 10, 7) + timedelta(weeks=week) for week in range(30)][:last]
    lines = [f"week_ending,group,{heading}"] + [
        f"{day},{name},{round(size * (0.02 + np.exp(-(((week - 13) / 4.5) ** 2)))) * factor:g}"
        for week, day in enumerate(days)
        for name, size, factor in (("Ashby", 40, scale[0]), ("Brindle", 100, scale[1]))
    ]
    (folder / "counts.csv").write_text("\n".join(lines))
    (folder / "people.csv").write_text("group,population\nAshby,400000\nBrindle,500000\n")
    return "fit Eastmark --admissions counts.csv --population people.csv --members 100 --steps 8"


@pytest.mark.parametrize(
    "form", [{}, {"heading": "admissions per 100000", "scale": (0.25, 0.2)}, {"heading": "count"}]
)
def test_admissions_alone_are_fitted_once_the_disease_is_named(run, tmp_path, form):
    command = weekly_file(tmp_path, **form)
    code, _, errors = run(f"{command} --out out")
    assert (code, "--disease" in errors) == (2, True)
    (tmp_path / "mine.json").write_text(
        run("disease influenza")[1].replace('"influenza"', '"grippe"')
    )
    code, printed, errors = run(f"{command} --disease mine.json --out out")
    assert code == 0, errors
    ratio = re.search(r"Brindle .*admitted.*grippe.* (\S+) times .*Ashby", printed)[1]
    assert float(ratio) == pytest.approx((100 / 500_000) / (40 / 400_000), abs=0.15)
    summary = json.loads((tmp_path / "out/summary.json").read_text())
    brindle = summary["groups"]["Brindle"]
    assert brindle["admissions"]["q50"] == pytest.approx(brindle["reported_admissions"], rel=0.05)
    assert live.NOTE not in summary["notes"]


def test_the_last_weeks_of_a_live_series_are_incomplete(run, tmp_path):
    (tmp_path / "ages.csv").write_text("age,admissions,deaths\n0-17,90,1\n18-64,150,2\n65+,200,30")
    command = f"{weekly_file(tmp_path, last=12)} --disease rsv --deaths-by-age ages.csv --out out"
    code, _, errors = run(command)  # Counts that have only risen could be running totals.
    assert (code, "--counts" in errors) == (2, True)
    assert run(f"{command} --counts new")[0] == 0
    reports = json.loads((tmp_path / "out/scenario.json").read_text())["observations"]
    assert reports["admissions"]["counts"]["Brindle"][-3:] == [47, [66, 89], [84, 170]]
    assert reports["admissions_by_age"]["counts"] == {"All": [90, 150, 200]}
    assert live.NOTE in reports["notes"]


def test_doses_and_an_intervention_from_the_command_line(run, tmp_path):
    code, printed, _ = run(f"whatif {SEASON} --doses 1000000 --out out")
    assert (code, "group first” averts most" in printed) == (0, True)
    assert (tmp_path / "out/doses.csv").read_text().startswith("plan,doses,effect,group,measure")
    code, printed, _ = run(f"whatif {SEASON} --cut-contacts 0.3 --cut-from 2023-12-01 --out out")
    assert re.match(r"30% fewer contacts.* 1 December 2023: \S+ fewer admissions", printed)
    assert not (tmp_path / "out/doses.csv").exists()


def test_cdcs_files_are_read_in_either_layout(shared, mirror, tmp_path):
    def scenario(path, **answers):
        file = File(path.name, path.read_bytes(), Answers(**answers))
        return scenario_for(Request(files=Readings().read({"deaths": file})))

    def rate(found, day):
        black = found.reports.bounds(day)[0].loc[day, "Black"]
        return 1e5 * black / found.groups[found.names.index("Black")].size

    path, week = shared / "data/published/rsvnet_2026_layout.csv", date(2026, 1, 3)
    assert rate(scenario(path), week) == pytest.approx(3.3, abs=0.05)
    assert rate(scenario(path, region="GA"), week) == pytest.approx(3.1, abs=0.1)
    table = pd.read_csv(path, dtype=str).query("`Date Type` == 'Week Ending Date'")
    table["Date"] = [f"{d.month}/{d.day}/{d.year}" for d in pd.to_datetime(table["Date"])]
    table.insert(0, "Surveillance Network", "RSV-NET")
    table.to_csv(tmp_path / path.name, index=False)
    assert scenario(tmp_path / path.name) == scenario(path)
    with pytest.raises(InputError, match="Choose from All, Georgia, Maryland"):
        scenario(path, region="Ohio")
    with pytest.raises(InputError, match="several diseases"):
        scenario(mirror / "respnet.csv.xz")
    where = {"Surveillance Network": "FluSurv-NET", "Season": "2024-25"}
    older = scenario(mirror / "respnet.csv.xz", where=where)
    assert rate(older, date(2025, 2, 8)) == pytest.approx(21.9, abs=0.05)
