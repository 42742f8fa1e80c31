"""Files that are easy to misread: the synthetic ones in cases/, and real ones with known totals."""

# Each case is easier to see on one line.
# ruff: noqa: E501
import json
from pathlib import Path

import pandas as pd
import pytest

import seirweb
from seirweb.api.reading import files_at
from seirweb.errors import InputError
from seirweb.studies.multipop.request import Request, scenario_for
from seirweb.studies.multipop.uploads.files import Readings

CASES = Path(__file__).parent / "cases"
DEATHS, PEOPLE = {"Ashby": 129, "Brindle": 206}, {"Ashby": 180_000, "Brindle": 240_000}


@pytest.fixture(autouse=True)
def among_the_cases(monkeypatch):
    monkeypatch.chdir(CASES)


def scenario(deaths, base=None, population=None, reading=None, **details):
    files = files_at({"deaths": deaths, "population": population}, reading or {})
    return scenario_for(Request(base=base, files=Readings().read(files, base), **details))


@pytest.mark.parametrize(
    ("name", "flags", "asked", "note"),
    [
        ("renamed-group.csv", "--group 'Ashby and Fen=Ashby'", "", ""),
        ("blank-part.csv", "", "", "The known parts are kept"),
        ("zero-rows-omitted.csv", "", "--absent missing or --absent zero", ""),
        ("all-cause-first.csv", "", "'Total Deaths=deaths'", ""),
        ("provinces-across.csv", "--region Eastmark", "", "335 in the groups + 54 filtered out"),
        ("foreign-headings.csv", "", "--column morti=deaths --column zona_nome=group", ""),
        ("quintile-as-region.csv", "", "", ""),
        ("six-years.csv", "--population people.csv", "", "five years at most"),
        ("undated-row.csv", "", "", "338 in the file = 335 in the groups + 3 undated"),
        ("confirmed-probable.csv", "", "--probable add or", ""),
        ("breakdowns-across.csv", "--population people.csv", "", "total is 335: they agree"),
        ("breakdowns-across.csv", "", "--breakdown sex  (Female, Male)", ""),
        ("breakdowns-stacked.csv", "", "--where breakdown_type=Age", "670 filtered out"),
        ("non-latinx.csv", "", "", ""),
        ("year-and-week.csv", "", "", "MMWR weeks"),
        ("line-list.csv", "", "", "as one person"),
        ("sections-across.xlsx", "", "'Section=By age'", "total is 335: they agree"),
    ],
)
def test_counts_give_the_expected_file(answered, name, flags, asked, note):
    outcome = answered(name, flags)
    expected = pd.read_csv(Path(name).with_suffix(".expected.csv"), converters={"group": str})
    assert sorted(outcome.table.to_numpy().tolist()) == sorted(expected.to_numpy().tolist())
    assert asked in outcome.asked if asked else not outcome.asked
    assert note in outcome.notes


@pytest.mark.parametrize(
    ("name", "flags", "last"),
    [
        ("plain.csv", "--population people.csv", DEATHS),
        ("rates-not-counts.csv", "--population people.csv", DEATHS),
        ("group-named-na.csv", "--population group-named-na-people.csv", {"NA": 129, "Brindle": 206}),
        ("sheet-ignored.xlsx", "--sheet Second", PEOPLE),
        ("pop-chosen-column.csv", "--population-column Zona=group --population-column Tutti=people", PEOPLE),
        *((f"pop-{name}.csv", "", PEOPLE) for name in ("total-row", "years", "number-first")),
        *((f"pop-{name}.csv", "", PEOPLE) for name in ("estimate-margin", "thousands")),
    ],
)  # fmt: skip
def test_the_last_figures_are_right(answered, name, flags, last):
    outcome = answered(name, flags)
    assert (outcome.last(), bool(outcome.asked)) == (last, name.startswith("rates"))


@pytest.mark.parametrize(
    ("name", "flags", "first", "last"),
    [
        ("mmwr-weeks.csv", "", "2025-12-27", "2026-01-17"),
        ("year-week.csv", "", "2021-02-07", "2021-02-28"),
        ("year-week.csv", "--weeks mmwr", "2021-02-06", "2021-02-27"),
    ],
)
def test_weeks_end_as_their_system_has_it(answered, name, flags, first, last):
    outcome = answered(name, flags)
    assert outcome.table["date"].iloc[[0, -1]].tolist() == [first, last]
    assert f"day {first}" in outcome.notes


@pytest.mark.parametrize("label", ["Sum", "Pending"])
def test_any_label_with_a_population_is_a_group(answered, tmp_path, label):
    for name in ("plain.csv", "people.csv"):
        (tmp_path / name).write_text(Path(name).read_text().replace("Ashby", label))
    outcome = answered(tmp_path / "plain.csv", f"--population {tmp_path / 'people.csv'}")
    assert outcome.last() == {label: 129, "Brindle": 206}


@pytest.mark.parametrize(
    "flags",
    [
        "provinces-across.csv --region Nowhere",
        "plain.csv --region Nowhere --population people.csv",
        "plain.csv --where group=Nowhere",
        "plain.csv --where nowhere=Ashby",
        "plain.csv --sheet Nowhere",
        "plain.csv --group Nowhere=Ashby",
        "plain.csv --counts cases=new",
        "plain.csv --measure cases",
        "plain.csv --breakdown race",
        "plain.csv --probable add",
        "plain.csv --weeks iso",
        "plain.csv --absent none",
        "people.csv --absent zero",
    ],
)
def test_a_flag_that_matches_nothing_is_refused(command, flags):
    assert command("check", *flags.split())[:2] == (2, "")


def test_both_files_questions_are_asked_together_and_the_answers_can_be_kept(command, tmp_path):
    people, kept = tmp_path / "people.csv", tmp_path / "reading.json"
    people.write_text("group,Einwohner,Haushalte\nAshby,180000,70000\nBrindle,240000,90000")
    given = ["check", "all-cause-first.csv", "--population", people]
    asked = command(*given)[2]
    assert "There are 2 questions" in asked
    assert asked.endswith("'COVID-19 Deaths=deaths' --population-column HEADING=people\n")
    answers = ["--column", "COVID-19 Deaths=deaths", "--population-column", "Einwohner=people"]
    first = command(*given, *answers, "--save-reading", kept)
    assert first[0] == 0
    assert command(*given, "--reading", kept) == first
    assert "is not a saved reading" in command(*given, *answers, "--save-reading", people)[2]
    kept.write_text(json.dumps(json.loads(kept.read_text()) | {"format": 2}))
    assert "format 2" in command(*given, "--reading", kept)[2]


def test_a_reading_of_format_1_is_read(tmp_path):
    said = {"where": {"breakdown_type": ["Community"]}, "groups": {"Brindle": "ignore"}}
    (kept := tmp_path / "r.json").write_text(json.dumps({"format": 1, "files": {"deaths": said}}))
    assert set(seirweb.check("breakdowns-stacked.csv", reading=kept).table["group"]) == {"Ashby"}


def test_the_limit_of_five_years_is_on_the_period_fitted():
    with pytest.raises(InputError, match="--until DATE or --start DATE"):
        scenario("six-years.csv", population="people.csv")
    assert (
        scenario("six-years.csv", population="people.csv", until="2020-12-31").data_end.year == 2020
    )
    assert scenario("six-years.csv", population="people.csv", start="2023-01-01").end.year == 2025


def test_a_column_of_populations_needs_no_other_file():
    read = scenario("provinces-across.csv", reading={"region": "Eastmark"})
    assert {group.name: round(group.size) for group in read.groups} == PEOPLE


def test_a_population_that_is_repeated_for_each_part_counts_once(tmp_path):
    rows = [f"2020-04-{d:02},A,{sex},1,5000" for d in (5, 12, 19, 26) for sex in ("Male", "Female")]
    (path := tmp_path / "d.csv").write_text(
        "\n".join(["date,group,sex,new deaths,population", *rows])
    )
    assert round(scenario(path).groups[0].size) == 5000


def test_a_state_is_not_taken_for_its_county_of_the_same_name(tmp_path):
    rows = [
        f"2020-04-05,{county},{race},1"
        for county in ("New York", "Kings", "Erie")
        for race in ("White", "Black")
    ]
    (path := tmp_path / "d.csv").write_text("\n".join(["date,county,race,new deaths", *rows]))
    with pytest.raises(InputError, match="--column county=add"):
        scenario(path, "NY")


def test_a_states_races_take_their_people_from_the_census(mirror, tmp_path):
    assert set(scenario("non-latinx.csv", "IL").observations.deaths) == {"White", "Black"}
    rows = "".join(f"2022-04-{day:02},1.5,2.5,1.1,0.5\n" for day in (2, 9, 16, 23))
    (rates := tmp_path / "r.csv").write_text(
        f"date,White,Black,Hispanic,Asian/Pacific Islander\n{rows}"
    )
    read = scenario(rates, "VA", reading={"unit": "per-100000", "counts": "new"})
    sizes = {group.name: group.size for group in read.groups}
    assert read.observations.deaths["Black"] == (round(2.5e-5 * sizes["Black"]),) * 4
    assert sizes["Asian"] > scenario("non-latinx.csv", "VA").groups[0].size / 10


@pytest.mark.parametrize(
    ("name", "flags", "asks", "true"),
    [
        ("cdph_demographics.csv", "", True, {"Latinx": 40_947, "White": 34_172, "Black": 6783}),
        ("vdh_race.csv", "", True, {"White": 2311, "Black": 1032, "Latinx": 349}),
        ("chicago_daily.csv", "", True, {"Black": 1320, "Latinx": 1050, "White": 636}),
        ("chicago_population.csv", "--where Year=2018", True, {"Latinx": 776_661, "White": 899_980}),
        ("nchs_week_sex_age.csv", "--column 'Age Group=group'", True, {"85 years and over": 58_866}),
        ("ons_weekly_2020.xlsx", "", True, {"London": 10_820, "North West": 13_596, "Wales": 4945}),
        ("italy_regioni.csv", "", True, {"Lombardia": 16_801, "Veneto": 2064}),
        ("italy_population.csv", "", False, {"Piemonte": 4_356_406}),
        ("sweden_fhm.xlsx", "", True, {"Everyone": 333 - 12}),
        ("sweden_fhm.xlsx", "--sheet 'Totalt antal per region' --as-of 2020-04-03", True, {"Stockholm": 204}),
        ("acs_b03002.csv", "", True, {"White": 2_168_964, "Black": 1_184_373, "Latinx": 1_308_432}),
        ("wonder_bridged_race.txt", "--region CT --where Gender=Female", False, {"AIAN": 11_164}),
    ],
)  # fmt: skip
def test_published_files_give_their_true_values(answered, shared, name, flags, asks, true):
    outcome = answered(shared / "data/published" / name, flags)
    assert ({group: outcome.last()[group] for group in true}, bool(outcome.asked)) == (true, asks)


def test_published_rates_cases_and_single_years_of_age(answered, shared):
    folder = shared / "data/published"
    rates = answered(folder / "nyc_weekly_death_rate_race_2022-03.csv").table
    of_2020 = rates[rates["date"] < "2021"].groupby("group")["cumulative"].last()
    assert of_2020[["Black", "White"]].tolist() == pytest.approx([328.33, 175.25])
    assert set(rates["measure"]) == {"deaths per 100000"}
    for region, rate in (("GA", 3.1), ("RSV-NET", 3.3)):
        table = answered(folder / "rsvnet_2026_layout.csv", f"--region {region}").table
        weekly = table[table["group"] == "Black"].set_index("date")["cumulative"].diff()
        assert weekly["2026-01-03"] == pytest.approx(rate)
    cases = answered(folder / "sweden_fhm.xlsx", "--sheet 'Antal per dag region'")
    assert cases.last("cases")["Stockholm"] == 2662
    files = files_at(
        {"population": folder / "census_agesex_state.csv"}, {"region": "United States"}
    )
    [ages] = Readings().read(files).population.by_age.values()
    assert (ages[0, 1], max(ages)) == (3_783_052, (85, 200))
