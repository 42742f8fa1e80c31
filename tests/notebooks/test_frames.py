"""DataFrames and dictionaries are read as the same files are. All counts are synthetic."""

import io
from datetime import date

import numpy as np
import pandas as pd
import pytest

import seirweb
from seirweb import InputError
from seirweb.sources import fred
from seirweb.sources.uploads import frames
from seirweb.studies.herd import uploads as herd_uploads
from seirweb.studies.projection import uploads as projection_uploads

DAYS = pd.date_range("2020-03-21", periods=8, freq="7D")
WIDE = pd.DataFrame(
    {"North": [2, 7, 20, 46, 84, 125, 161, 190], "South": [1, 7, 22, 53, 98, 148, 192, 227]}, DAYS
)
LONG = WIDE.rename_axis("date").reset_index().melt("date", var_name="group", value_name="deaths")
PEOPLE = {"North": 600_000, "South": 300_000}
QUICK = {"members": 50, "steps": 2}


def frame_of(text):
    return pd.read_csv(io.StringIO(text), comment="#")


@pytest.mark.parametrize(
    "frame",
    [
        WIDE,
        WIDE.astype("float32"),
        WIDE.astype("Int64").tz_localize("America/New_York"),
        WIDE.to_period("W-SAT"),
        WIDE.set_axis(DAYS.date),
        WIDE.T.rename_axis("group"),
        pd.concat({"deaths": WIDE}, axis=1),
        LONG,
        LONG.sample(frac=1, random_state=1),
        LONG.astype({"group": "category"}).convert_dtypes(dtype_backend="pyarrow"),
        LONG.set_index("date", drop=False),
        LONG.set_index(["date", "group"])["deaths"],
    ],
)
def test_counts_in_any_shape_read_as_their_file_does(frame, tmp_path):
    LONG.to_csv(tmp_path / "deaths.csv", index=False)
    expected = seirweb.check(tmp_path / "deaths.csv").table
    assert expected["cumulative"].sum() == WIDE.to_numpy().sum()
    pd.testing.assert_frame_equal(seirweb.check(frame).table, expected)


def test_a_missing_value_is_not_zero_and_a_decimal_is_not_thousands():
    frame = WIDE.astype(float)
    frame.iloc[0, 0], frame.iloc[0, 1] = np.nan, 1.234
    first = seirweb.check(frame).table.query(
        "date == @date(2020, 3, 21)", local_dict={"date": date}
    )
    assert first[["group", "cumulative"]].to_numpy().tolist() == [["South", 1.234]]


def test_a_fit_of_frames_has_the_numbers_of_a_fit_of_files(tmp_path):
    people = pd.DataFrame({"group": list(PEOPLE), "population": list(PEOPLE.values())})
    people.to_csv(tmp_path / "people.csv", index=False)
    LONG.to_csv(tmp_path / "deaths.csv", index=False)
    files = {"deaths": tmp_path / "deaths.csv", "population": tmp_path / "people.csv"}
    expected = seirweb.fit(**files, daps=["South"], **QUICK)
    for population in (people, PEOPLE, pd.Series(PEOPLE, name="population")):
        result = seirweb.fit(deaths=WIDE, population=population, daps="South", **QUICK)
        pd.testing.assert_frame_equal(result.series, expected.series)


def test_a_fit_takes_its_other_tables_as_frames():
    by_age = pd.DataFrame({"group": "North", "age": ["0-64", "65+"], "deaths": [40, 150]})
    scenario = seirweb.fit(
        deaths=WIDE,
        population=PEOPLE,
        deaths_by_age=by_age,
        rt_curve=pd.Series(np.linspace(2, 1, 8), DAYS, name="rt"),
        **QUICK,
    ).scenario
    assert scenario.observations.deaths_by_age.counts == {"North": (40, 150)}
    assert scenario.rt_curve.values[0] == 2
    season = seirweb.fit(
        admissions=WIDE.add_prefix("cumulative "), population=PEOPLE, disease="influenza", **QUICK
    )
    assert "admissions" in season.disparities()


def test_a_population_by_age_may_be_a_dictionary_or_cut_by_pandas():
    by_age = {"North": {"0-64": 500, "65+": 100}, "South": {"0-64": 280, "65+": 20}}
    expected = seirweb.check(by_age).table
    assert list(expected["population"]) == [600, 300]
    ages = pd.cut([30, 70, 30, 70], [0, 65, np.inf], right=False)
    groups = ["North", "North", "South", "South"]
    cut = pd.DataFrame({"group": groups, "age": ages, "population": [500, 100, 280, 20]})
    pd.testing.assert_frame_equal(seirweb.check(cut).table, expected)
    eleven = seirweb.check({"North": range(1, 12)}).table
    assert eleven.iloc[0, 2:].tolist() == list(range(1, 12))


@pytest.mark.parametrize("header", [",population", '"","Population"'])
def test_a_series_saved_with_a_blank_corner_loses_no_group(header, tmp_path):
    (tmp_path / "people.csv").write_text(f"{header}\nNorth,600000\nSouth,300000\n")
    table = seirweb.check(tmp_path / "people.csv").table
    assert dict(zip(table["group"], table["population"], strict=True)) == PEOPLE


def test_the_companion_studies_take_frames(tmp_path):
    survey, blocks = herd_uploads.survey_template(), herd_uploads.block_group_template()
    (tmp_path / "survey.csv").write_text(survey)
    (tmp_path / "blocks.csv").write_text(blocks)
    expected = seirweb.herd(tmp_path / "survey.csv", block_groups=tmp_path / "blocks.csv")
    result = seirweb.herd(frame_of(survey), block_groups=frame_of(blocks))
    assert result.summary["groups"] == expected.summary["groups"]

    observed = projection_uploads.observed_template()
    (tmp_path / "observed.csv").write_text(observed)
    expected = seirweb.project("example", observed=tmp_path / "observed.csv").summary["scores"]
    assert expected
    assert seirweb.project("example", observed=frame_of(observed)).summary["scores"] == expected


def test_a_countys_people_may_be_frames():
    people = pd.DataFrame({"sp_id": [1, 2], "sp_hh_id": 11, "age": [40, 9], "race": 2})
    people = people.assign(sp_school_id=[np.nan, 450000001], sp_work_id=[514000007, np.nan])
    quarters = {
        "gq": pd.DataFrame({"sp_id": [70], "gq_type": "N"}),
        "gq_people": pd.DataFrame({"sp_id": [5], "sp_gq_id": 70, "age": 88}),
    }
    assert fred.read_frames({"people": people} | quarters).to_numpy().tolist() == [
        ["Unknown", 88, -1, 0, -1, -1, False],
        ["Black", 40, 0, -1, -1, 0, False],
        ["Black", 9, 0, -1, 0, -1, False],
    ]
    with pytest.raises(InputError, match="people, gq and gq_people"):
        seirweb.network(population={"persons": people})


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: seirweb.check(WIDE.iloc[:0]), r"counts \(DataFrame\) is empty"),
        (lambda: seirweb.check(pd.DataFrame(WIDE.to_numpy())), "no column names"),
        (lambda: seirweb.check({"North": [1, 2]}), "11 numbers. North differs"),
        (lambda: seirweb.fit(deaths=WIDE.to_numpy()), "deaths takes .*DataFrame.*numpy.ndarray"),
        (lambda: seirweb.fit(WIDE), "^source .*scenario.*given .*DataFrame"),
        (lambda: seirweb.fit("CT", members="many"), "members takes a whole number.*'many'"),
        (lambda: seirweb.fit("CT", members=60.5), "members: Enter a whole number"),
        (lambda: seirweb.fit("CT", until=pd.NaT), "until takes a date or text"),
        (lambda: seirweb.fit("CT", daps=[1]), "Each item of daps takes text"),
        (lambda: seirweb.fit("CT", changes=["end"]), "changes takes a dictionary"),
        (lambda: seirweb.fit("CT", out=3), "out takes text or a path"),
        (lambda: seirweb.whatif("CT", reference="Nobody"), "no group named 'Nobody'"),
        (lambda: seirweb.whatif("CT", scale_contacts=[1]), "scale_contacts takes a number"),
        (lambda: seirweb.whatif(seirweb.herd("nyc")), "source takes"),
        (lambda: seirweb.project(seirweb.herd("nyc").scenario), "is of the herd study"),
        (lambda: seirweb.brief(WIDE), "^runs .*text.*path.*result.*given .*DataFrame"),
        (lambda: seirweb.simulate(None), "was given None"),
        (lambda: seirweb.load("no-such-folder"), "no-such-folder"),
    ],
)
def test_a_wrong_argument_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_a_frame_past_the_limit_is_refused_before_it_is_written(monkeypatch):
    monkeypatch.setattr(frames, "MAX_ROWS", 7)
    monkeypatch.delattr(frames, "as_csv")
    with pytest.raises(InputError, match="over the limit of 7 rows"):
        seirweb.check(WIDE)


def test_numpy_and_pandas_values_are_taken_as_plain_ones():
    lockdown = pd.Timestamp("2020-03-15 12:00")
    scenario = seirweb.whatif("CT", lockdown=lockdown, mixing=np.float32(0.5)).scenario
    assert (scenario.lockdown, scenario.mixing.before) == (date(2020, 3, 15), 0.5)
    matrix = np.eye(len(scenario.groups))
    assert np.array_equal(seirweb.whatif("CT", mixing=matrix).scenario.mixing.before, matrix)
