"""Seasons with no stored fit, against CDC's and the census's files as pandas alone reads them."""

from datetime import timedelta

import pandas as pd
import pytest
from numpy.testing import assert_allclose

import seirweb

RSV, COVID, MICHIGAN = "rsv-2023-24", "covid-2020-21", "covid-2020-21-MI"
# By the first word of CDC's label, which it spells in two ways.
GROUPS = {"White": "White", "Black": "Black", "Hispanic": "Latinx"}
GROUPS |= {"Asian": "Asian", "A": "Asian", "American": "AIAN", "AI": "AIAN"}
CENSUS_RACES = {
    "White": "White",
    "Black or African American": "Black",
    "Asian": "Asian",
    "Native Hawaiian or Other Pacific Islander": "Asian",
    "American Indian or Alaska Native": "AIAN",
}


def published(folder, code):
    """Crude weekly rates per 100,000 of all ages and both sexes: a column for each group."""
    if code == MICHIGAN:
        table = pd.read_csv(folder / "covidnet.csv.xz")
        where = {"State": "Michigan", "Season": "2020-21", "Type": "Crude Rate"}
        where |= {"AgeCategory_Legend": "All", "Sex_Label": "All"}
        day, race, rate = "_WeekendDate", "Race_Label", "WeeklyRate"
    else:
        table = pd.read_csv(folder / "respnet.csv.xz")
        network, _, season = code.partition("-")
        where = {"Surveillance Network": f"{network.upper()}-NET", "Season": season}
        where |= dict.fromkeys(["Site", "Age group", "Sex"], "Overall")
        where |= {"Type": "Unadjusted Rate"}
        day, race, rate = "Week Ending Date", "Race/Ethnicity", "Weekly Rate"
    rows = table[(table[list(where)] == pd.Series(where)).all(axis=1)]
    rows = rows.assign(
        date=pd.to_datetime(rows[day]), group=rows[race].str.extract(r"(\w+)")[0].map(GROUPS)
    )
    return rows.dropna(subset="group").pivot(index="date", columns="group", values=rate)


def catchment(folder, code):
    """9% of the nation, or a fourteenth of that with one state's make-up: people by group."""
    table = pd.read_csv(folder / "census_state_race_age.csv")
    size = 0.09 * table["population"].sum()
    if code == MICHIGAN:
        table, size = table[table["state"] == "Michigan"], size / 14
    group = table["race"].map(CENSUS_RACES)
    group = group.mask(table["ethnicity"] == "Hispanic or Latino", "Latinx")
    return size * table.groupby(group)["population"].sum() / table["population"].sum()


@pytest.mark.parametrize(
    ("code", "name", "disease", "severity", "weeks"),
    [
        (RSV, "RSV 2023-24", "RSV", "rsv-assumed", 52),
        (COVID, "COVID-19 2020-21", "COVID-19", "covid-later-assumed", 53),
        (MICHIGAN, "COVID-19 2020-21, Michigan", "COVID-19", "covid-later-assumed", 53),
    ],
)
def test_a_season_has_its_disease_and_cdcs_weeks_groups_and_counts(
    mirror, code, name, disease, severity, weeks
):
    scenario = seirweb.fit(code, members=50, steps=1).scenario
    assert (scenario.region, scenario.name, scenario.outcome) == (code, name, "admissions")
    assert (scenario.disease.name, scenario.severity.name) == (disease, severity)
    # Neither influenza's vaccine nor the first wave of 2020.
    assert scenario.vaccination is scenario.lockdown is None
    assert scenario.disease.transmission.first_wave is None

    rates, reports = published(mirror, code), scenario.observations.admissions
    days = list(rates.index.date)
    assert (list(reports.dates), list(reports.periods)) == (days, [7] * weeks)
    assert (scenario.start, scenario.end) == (days[0] - timedelta(days=14), days[-1])

    sizes = pd.Series({group.name: sum(group.population) for group in scenario.groups})
    assert list(sizes.index) == ["White", "Black", "Latinx", "Asian", "AIAN"]
    # Each of the 11 age bands is rounded to whole people, and each week to whole admissions.
    assert_allclose(sizes, catchment(mirror, code)[sizes.index], rtol=0, atol=6)
    counts = pd.DataFrame(dict(reports.counts))[sizes.index]
    assert_allclose(counts, (rates * sizes / 1e5)[sizes.index], rtol=0, atol=0.501)
    [by_age] = scenario.observations.admissions_by_age.counts.values()
    # The rates by age also count patients of other races and of none known.
    assert sum(by_age) == pytest.approx(counts.sum().sum(), rel=0.1)


@pytest.mark.parametrize("code", [RSV, COVID, MICHIGAN])
def test_a_small_fit_follows_the_seasons_admissions(mirror, code):
    result = seirweb.fit(code, members=100, steps=8)
    reported = published(mirror, code) * catchment(mirror, code) / 1e5
    running = result.series.query("variable == 'admissions'").pivot(
        index="date", columns="group", values="mean"
    )
    weekly = running.diff(7).loc[reported.index, reported.columns]
    assert_allclose(weekly.sum(), reported.sum(), rtol=0.05, atol=20)  # Michigan's AIAN had 51.
    # Six seeds miss the weeks by 7% to 15%, and a flat line by 48% or more.
    assert (weekly - reported).abs().to_numpy().sum() < 0.2 * reported.to_numpy().sum()
