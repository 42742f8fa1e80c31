"""From a user's files to a scenario and its fit. All counts here are synthetic."""

import csv
import io
import re
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

import seirweb
from seirweb.api.check import check
from seirweb.api.reading import files_at
from seirweb.errors import InputError
from seirweb.studies.edits import edited
from seirweb.studies.multipop import study
from seirweb.studies.multipop.evidence.likelihood import fitted_measures
from seirweb.studies.multipop.regions import lookup
from seirweb.studies.multipop.request import Request, scenario_for
from seirweb.studies.multipop.scenario.contacts import OLDER_EXPOSURE, Contacts
from seirweb.studies.multipop.scenario.method import REVISION
from seirweb.studies.multipop.uploads import sample_files
from seirweb.studies.multipop.uploads.files import Readings
from seirweb.studies.multipop.uploads.people import US_AGES

QUICK = {"members": 300, "steps": 10}
DATES = {"lockdown": sample_files.LOCKDOWN, "reopening": sample_files.REOPENING}
DEATHS = "date,new deaths A,new deaths B\n" + "".join(
    f"2021-03-{d:02},{d},2\n" for d in (7, 14, 21, 28)
)
PEOPLE = "group,population\nA,30000\nB,10000\n"


def own_scenario(base, paths, details, options, reading):
    files = Readings().read(files_at(paths, reading or {}), base)
    return scenario_for(Request(base=base, files=files, calibration=options, **details))


@pytest.fixture
def build(tmp_path):
    def scenario(source=None, options=None, reading=None, details=None, **texts):
        texts = {"deaths": DEATHS, "population": PEOPLE} | texts
        paths = {kind: tmp_path / f"{kind}.csv" for kind, text in texts.items() if text}
        for kind, path in paths.items():
            path.write_text(texts[kind])
        return own_scenario(source, paths, details or {}, options or {}, reading)

    return scenario


@pytest.fixture(scope="module")
def weeks():
    """New deaths each week in the synthetic city, as its model has them, in whole people."""
    series = study.run(sample_files.truth()).series.query("variable == 'deaths' and group != 'All'")
    totals = series.pivot(index="date", columns="group", values="mean").iloc[21::7]
    totals.index = pd.to_datetime(totals.index).date
    return totals.round().diff().dropna().astype(int)


def fitted(build, table, kind, **details):
    text = table.add_prefix(f"{kind} deaths ").to_csv(index_label="date")
    people = sample_files.example_files()["population"]
    return study.run(build(options=QUICK, details=details, deaths=text, population=people))


def deaths_since(result, day):
    series = result.series.query("variable == 'deaths' and group != 'All'")
    totals = series.assign(date=series["date"].astype(str)).pivot(
        index="date", columns="group", values="q50"
    )
    return totals.iloc[-1] - totals.loc[str(day)]


def test_suppressed_counts_pull_the_fit_into_their_interval(build, weeks):
    def riverside(hidden):
        table = weeks.astype(object)
        table.loc[table.index > date(2020, 6, 1), "Riverside"] = hidden
        result = fitted(build, table, "new", **DATES)
        return deaths_since(result, date(2020, 7, 5))["Riverside"] / 26

    assert riverside(0) < 1 < riverside("1-9") < 9 < riverside("10-19") < 19


@pytest.mark.parametrize(
    ("years", "first", "kind"),
    [(3, 0, "new"), (0, 26, "new"), (-4, 7, "cumulative"), (2, 14, "cumulative")],
)
def test_other_years_and_late_starts_fit_without_dates(build, weeks, years, first, kind):
    table = (weeks.cumsum() if kind == "cumulative" else weeks).iloc[first:]
    table.index += timedelta(days=364 * years)
    result = fitted(build, table, kind)
    assert (result.scenario.lockdown, result.scenario.has_first_wave) == (None, False)
    assert any("only their rises" in note for note in result.scenario.notes) == (first == 14)
    expected = weeks.iloc[first + 1 :].sum()
    assert deaths_since(result, table.index[0]).to_dict() == pytest.approx(
        expected.to_dict(), rel=0.2
    )


def test_a_later_lockdown_does_not_squeeze_earlier_deaths_into_the_model(build, weeks):
    table = weeks.cumsum().iloc[28:]
    result = fitted(build, table, "cumulative", lockdown="2020-09-20")
    assert deaths_since(result, table.index[0]).sum() == pytest.approx(
        weeks.iloc[29:].sum().sum(), rel=0.2
    )


def test_totals_take_the_stated_ages(build):
    scenario = build()
    assert scenario.populations[0] == pytest.approx(30_000 * US_AGES / US_AGES.sum(), abs=0.01)
    assert "those of the United States" in scenario.notes[0]
    assert not scenario.synthetic


def test_age_bands_are_regrouped_without_losing_or_ageing_anybody(build):
    scenario = build(population="group,0-19,20-59,60+\nA,1000,2000,3000\nB,0,500,0")
    [a, b] = scenario.populations
    assert [a[:3].sum(), a[3:7].sum(), a[7:].sum()] == pytest.approx([1000, 2000, 3000], abs=0.1)
    assert a[-1] / 3000 == pytest.approx(US_AGES[-1] / US_AGES[7:].sum(), rel=1e-3)
    assert np.flatnonzero(b).tolist() == [3, 4, 5, 6]
    assert re.search(r"\b3 age bands.*0-19, 20-59, 60\+.*regrouped", scenario.notes[0])


@pytest.mark.parametrize(
    "population",
    [
        "A,B,Total\n30000,10000,40000",
        "Name;Residents 2020;Share\nB;10.000;0,25\nA;30.000;0,75\nUnknown;5;0",
        "group,sex,population\nA,F,15000\nA,M,15000\nB,F,4000\nB,M,6000",
        "group,male,female\nA,15000,15000\nB,4000,6000",
        "group,age_min,age_max,people\nA,0,49,20000\nA,50,,10000\nB,0,49,4000\nB,50,,6000",
        "group,age,population\nA,0,20000\nA,50,10000\nB,0,4000\nB,50,6000\nC,0,9\nC,50,9",
    ],
)
def test_population_layouts(build, population):
    sizes = {group.name: group.size for group in build(population=population).groups}
    assert sizes == pytest.approx({"A": 30_000, "B": 10_000}, abs=0.1)


@pytest.mark.parametrize(
    ("files", "message"),
    [
        (
            {"population": "group,population\nA,30000"},
            r"line 2: .*no population.* B\b.*population\.csv",
        ),
        ({"population": "group,population\nA,30000\nB,0"}, "no population for B"),
        (
            {"population": "group,population\nA,30\nB,10"},
            r"line 4: A .*42 deaths.*2021-03-21.*population.* 30\b",
        ),
        (
            {"population": "group,population\nA,1\nB,5\nA,2"},
            r"lines 2 and 4 .*different populations.* A\b",
        ),
        ({"population": "group,population\nA,-5\nB,5"}, "line 2, column population"),
        ({"population": "group,0-29,20+\nA,5,5\nB,5,5"}, "'0-29' and '20\\+' overlap"),
        ({"population": "group,0-19,30+\nA,5,5\nB,5,5"}, "leave out the ages from 20"),
        (
            {"population": "group,age,people\nA,0-4,5\nA,9-May,5"},
            "line 3: .*'9-May'.*age band",
        ),
        ({"population": ""}, "--population FILE"),
        (
            {"deaths": "date,deaths A,deaths B\n2021-03-07,1,2"},
            r"too short.*single.*2021-03-07, line 2\b",
        ),
        ({"deaths": DEATHS.replace("deaths", "cases")}, "no deaths by group"),
        ({"rt": "date,rt\n2021-03-07,0"}, "line 2, column rt"),
        ({"contacts": "group,A,C\nA,1,0\nC,0,1"}, "no row for B"),
    ],
)
def test_files_that_do_not_go_together_say_where_and_what_to_do(build, files, message):
    with pytest.raises(InputError, match=message):
        build(**files)


def test_merged_groups_bring_their_people(build):
    scenario = build(reading={"groups": {"B": "A"}})
    assert scenario.groups[0].size == pytest.approx(40_000, abs=0.1)
    assert scenario.observations.deaths == {"A": (9, 16, 23, 30)}


def test_a_lockdown_needs_no_reopening_and_daps_can_be_named(build):
    scenario = build(details={"lockdown": "2021-03-01", "daps": ["b"]})
    assert scenario.reopening > scenario.end
    assert [group.dap for group in scenario.groups] == [False, True]


def test_an_rt_curve_is_filled_in_between_its_dates(build):
    scenario = build(rt="Date;Rt\n17.02.2021;1,500\n13.02.2021;2,500\n15.02.2021;NA")
    assert scenario.wants_rt_curve
    assert (scenario.rt_curve.start, scenario.rt_curve.values) == (
        date(2021, 2, 13),
        (2.5, 2.25, 2, 1.75, 1.5),
    )


def test_contacts_in_proportion_to_numbers_are_even_mixing(build):
    by_group = build(contacts="group,B,A\nA,2,6\nB,2,6")
    assert np.array(by_group.mixing.lockdown) == pytest.approx(np.ones((2, 2)), rel=1e-4)
    young = US_AGES[:3].sum() / US_AGES.sum()
    by_age = build(contacts=f"age,0-19,20+\n0-19,{young},{1 - young}\n20+,{young},{1 - young}")
    assert np.array(by_age.contacts.base) == pytest.approx(np.ones((11, 11)), rel=1e-3)


def test_the_templates_read_once_they_are_filled_in(build):
    def filled(name, value):
        header, *rows = csv.reader(io.StringIO(sample_files.templates()[name]))
        return "\n".join(",".join(cell or value for cell in row) for row in [header, *rows])

    long = build(
        deaths=filled("deaths-long.csv", "3"),
        population=filled("population.csv", "900"),
        contacts=sample_files.templates()["contacts-by-age.csv"],
    )
    assert long.contacts == Contacts(exposure=OLDER_EXPOSURE)
    assert long.observations.hospital.counts["Group B"] == (3, 3, 3, 3)
    wide = build(
        deaths=filled("deaths-wide.csv", "3"),
        population=filled("population-by-age.csv", "900"),
        contacts=filled("contacts-by-group.csv", "0.01"),
        rt=filled("rt-prior.csv", "1.1"),
    )
    assert wide.reports.unknown_share(wide.end) == pytest.approx(1 / 3)
    assert wide.mixing.before == ((1, 0.01), (0.01, 1))


BY_AGE = "age,a,B,Elsewhere\n0-64,<5,1,2\n65+,60,7,3"


def test_deaths_by_age_take_the_groups_names_and_report_the_rest(build):
    observations = build(deaths_by_age=BY_AGE).observations
    assert observations.deaths_by_age.ages == (0, 65)
    assert observations.deaths_by_age.counts == {"A": ((0, 4), 60), "B": (1, 7)}
    [note] = [note for note in observations.notes if "Elsewhere" in str(note)]
    assert re.search(r"by age.*left out: Elsewhere\.", note)
    merged = build(deaths_by_age=BY_AGE, reading={"groups": {"B": "A"}}).observations
    assert merged.deaths_by_age.counts == {"A": ((1, 5), 67)}
    with pytest.raises(InputError, match=r"North.*Your region.* A, B\."):
        build(deaths_by_age="age,North\n0-64,1\n65+,9")


def test_deaths_by_age_with_no_groups_are_everyones(build):
    ungrouped = build(deaths_by_age="age,deaths\n0-64,1\n65+,9")
    assert ungrouped.observations.deaths_by_age.counts == {"All": (1, 9)}
    one_group = build(
        deaths=DEATHS.replace(" A", "").replace("deaths B", "cases"), deaths_by_age=BY_AGE
    )
    assert one_group.observations.deaths_by_age.counts == {"All": ((3, 7), 70)}


@pytest.mark.parametrize("layout", ["long", "wide"])
def test_the_templates_of_deaths_by_age_read_once_they_are_filled_in(build, layout):
    rows = csv.reader(io.StringIO(sample_files.templates()[f"deaths-by-age-{layout}.csv"]))
    text = "\n".join(",".join(cell or "3" for cell in row) for row in rows).replace("Group ", "")
    assert build(deaths_by_age=text).observations.deaths_by_age.counts["B"] == (3,) * 5


def test_deaths_by_age_alone_replace_those_of_a_scenario(build):
    first = build(deaths_by_age=BY_AGE)
    alone = {"deaths": "", "population": "", "deaths_by_age": "age,deaths\n0-49,1\n50+,9"}
    second = build(first, {"members": 60}, details={"daps": ["B"]}, **alone)
    assert second.observations.deaths_by_age.counts == {"All": (1, 9)}
    assert second.observations.deaths == first.observations.deaths
    assert (second.options.members, [group.dap for group in second.groups]) == (60, [False, True])


def test_deaths_by_age_alone_go_with_a_states_public_deaths(mirror, build):
    text = "state,race,0-64,65+\nCT,Hispanic or Latino,20,50\nNY,Hispanic or Latino,7,8"
    scenario = build("CT", deaths="", population="", deaths_by_age=text)
    assert scenario.observations.deaths_by_age.counts == {"Latinx": (20, 50)}
    assert scenario.observations.deaths == lookup.load("CT").observations.deaths
    assert re.search("no deaths by age.*White, Black", scenario.observations.notes[-1])


def test_deaths_whose_every_sum_lacks_a_part_keep_the_known_parts(build):
    rows = [f"2021-03-{d:02},A,F,1\n2021-03-{d:02},A,M,\n" for d in (7, 14, 21)]
    deaths = f"date,group,sex,new deaths\n{''.join(rows)}2021-03-28,A,M,1"
    assert build(deaths=deaths).observations.deaths == {"A": ((1, 10),) * 4}


def test_the_most_groups_and_years_get_an_ensemble_that_is_allowed(build):
    names, days = [f"G{n}" for n in range(30)], pd.date_range("2020-01-05", "2024-12-29", freq="7D")
    deaths = pd.DataFrame(1, days, [f"new deaths {name}" for name in names]).to_csv(
        index_label="date"
    )
    scenario = build(deaths=deaths, population=f"{','.join(names)}\n{'9000,' * 30}")
    assert (scenario.days, scenario.calibration.members) == (1827, 350)


@pytest.mark.parametrize("code", ["CT", "DE", "TX"])
def test_the_trackers_file_gives_a_state_as_the_download_does(mirror, code):
    own, public = (
        own_scenario(code, {"deaths": mirror / "crdt.csv"}, {}, {}, None),
        lookup.load(code),
    )
    for name in ("region", "start", "lockdown", "reopening", "end", "groups"):
        assert getattr(own, name) == getattr(public, name)
    assert own.observations.digest() == public.observations.digest()
    assert own.observations.deaths_by_age == public.observations.deaths_by_age is not None


def test_a_synthetic_or_local_copy_of_the_tracker_gets_no_public_ages(mirror, build):
    lines = (mirror / "crdt.csv").read_text().splitlines()
    text = "\n".join([lines[0], *(line for line in lines if ",CT," in line)])
    names = [*lookup.load("CT").names, "NHPI"]
    people = "group,population\n" + "".join(f"{name},500000\n" for name in names)
    synthetic = build("CT", deaths=f"Synthetic counts\n{text}", population="")
    assert (synthetic.synthetic, synthetic.observations.deaths_by_age) == (True, None)
    assert build("CT", deaths=text, population=people).observations.deaths_by_age is None

    own = build("CT", deaths=text, population="", deaths_by_age="age,White\n0-64,1\n65+,9")
    assert own.observations.deaths_by_age.counts == {"White": (1, 9)}
    again = build(own, deaths=text, population="")
    assert again.observations.deaths_by_age == own.observations.deaths_by_age


def test_own_files_are_fitted_by_the_current_revision_whatever_their_base(build):
    old = edited(build(), {"revision": 1, "groups.B.cfr": 0.02})
    assert (old.groups[0].cfr, old.severity.name) == (0.009, "fleurantin-2021")
    young = "group,0-59,60+\nA,29000,1000\nB,9000,1000"
    for people in ("", young):
        new, fresh = build(old, population=people), build(population=people or PEOPLE)
        assert (new.revision, fresh.revision) == (REVISION, REVISION)
        assert (new.severity, new.disease) == (fresh.severity, fresh.disease)
        assert [group.cfr for group in new.groups] == [fresh.groups[0].cfr, 0.02]
        assert not new.has_notice("method_changed")
    assert fresh.groups[0].cfr < build().groups[0].cfr / 2


def test_the_papers_method_takes_its_own_defaults_for_own_files(build):
    scenario = build(build(), {"method": "paper-1", "rt_prior": "dates"})
    assert {(group.cfr, group.cfr_spread) for group in scenario.groups} == {(0.009, 0.1)}
    assert (scenario.severity.name, scenario.contacts) == ("fleurantin-2021", Contacts())


def test_cases_in_a_file_are_fitted_unless_they_are_declined(build):
    text = "date,new deaths A,new deaths B,new cases A,new cases B\n" + "".join(
        f"2021-03-{d:02},{d},2,{50 * d},90\n" for d in (7, 14, 21, 28)
    )
    assert fitted_measures(build(deaths=text)) == ["deaths", "cases"]
    assert fitted_measures(build(options={"cases": False}, deaths=text)) == ["deaths"]


def test_the_messy_releases_are_fitted_or_said_to_be_too_short(shared):
    single, longer = sorted((shared / "data/messy").iterdir())
    checked = check(single, region="CT")
    assert (
        checked.table.query("group == 'Latinx' and measure == 'deaths'")["cumulative"].item() == 373
    )
    assert "too short to fit" in checked.notes[-1]
    with pytest.raises(InputError, match="a single report date for CT"):
        seirweb.fit("CT", deaths=single)
    assert seirweb.fit("CT", deaths=longer, **QUICK).fit.cumulative_error < 0.05


@pytest.fixture
def run(run, tmp_path):
    for kind, text in sample_files.example_files().items():
        (tmp_path / f"{kind}.csv").write_text(text)
    return run


def test_check_prints_running_totals_and_puts_notes_on_stderr(run, tmp_path):
    rows = ["2020-04-05,4,0,9", "2020-04-12,<5,NA,9", "2020-04-19,2,1,9"]
    (tmp_path / "f.csv").write_text("\n".join(["date,North,=South,Total", *rows]))
    code, out, error = run("check f.csv")
    assert (code, out) == (2, "")
    assert "--counts cumulative or --counts new" in error
    code, out, error = run("check f.csv --counts new")
    assert (code, out.split()) == (0, [
        "date,group,measure,cumulative",
        "2020-04-05,'=South,deaths,0", "2020-04-05,North,deaths,4",
        "2020-04-12,North,deaths,",
        "2020-04-19,'=South,deaths,1", "2020-04-19,North,deaths,6",
    ])  # fmt: skip
    assert "the least that it can be" in error
    assert run("check f.csv --counts new --ranges")[1].endswith("2020-04-19,North,deaths,6,6,10\n")


def test_check_reads_a_population_file_too(run):
    code, out, error = run("check population.csv")
    assert (code, out.splitlines()[1][:17]) == (0, "Docklands,240000,")
    assert "regrouped" in error


def test_check_reads_deaths_by_age_too(run, tmp_path):
    (tmp_path / "f.csv").write_text("age,deaths,as of\n0 to 64,<5,2021-01-03\n65+,40,2021-01-03")
    code, out, error = run("check f.csv")
    assert (code, out.split()) == (0, ["group,age,deaths", "All,0-64,", "All,65+,40"])
    assert re.match(".*deaths by age.*2021-01-03", error)
    assert "All,0-64,,0,4" in run("check f.csv --ranges")[1]


@pytest.mark.parametrize(
    ("text", "column"),
    [
        ("age,North,South\n0-64,500,600\n65+,50,60", "population"),
        ("date,age,deaths\n2021-01-03,0-64,1\n2021-01-03,65+,9", "cumulative"),
        ("end date,age,new deaths\n" + 2 * "2021-01-03,0-64,1\n2021-01-10,0-64,9\n", "cumulative"),
    ],
)
def test_check_does_not_take_other_files_with_ages_for_deaths_by_age(tmp_path, text, column):
    (tmp_path / "f.csv").write_text(text)
    assert column in check(tmp_path / "f.csv").table


@pytest.mark.parametrize(("name", "shown"), [("", "Your region"), ("Springfield", "Springfield")])
def test_fit_takes_files_with_any_name_or_none_and_reruns(run, tmp_path, name, shown):
    code, out, error = run(
        f"fit {name} --deaths deaths.csv --population population.csv --members 60 --steps 2 --out a"
    )
    assert (code, out[:15]) == (0, "Synthetic data.")
    assert "Suppressed, and kept as a range" in error
    assert f'"{shown}"' in (tmp_path / "a/summary.json").read_text()
    assert run("simulate a/scenario.json --out b")[0] == 0
    assert (tmp_path / "a/series.csv").read_bytes() == (tmp_path / "b/series.csv").read_bytes()
