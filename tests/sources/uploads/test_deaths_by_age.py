"""Deaths by age, in each layout. All counts here are synthetic."""

import re
from datetime import date

import pytest

from seirweb.errors import InputError
from seirweb.sources.uploads.answers import Answers
from seirweb.sources.uploads.deaths_by_age import read_deaths_by_age

LONG = """group,age,deaths
North,0-44,<5
North,45-64,30
North,65+,"1,200"
South,0-44,*
South,45-64,
South,65+,0
"""


def read(text, **answers):
    return read_deaths_by_age(text.encode(), "ages.csv", Answers(**answers))


@pytest.mark.parametrize(
    "text",
    [
        LONG,
        "age,North,South\n0-44,<5,*\n45-64,30,\n65+,1200,0",
        ",North,South,Total\n65 and over,1200,0,1200\nUnder 45,<5,*,9\n45 to 64 years,30,NA,45",
        "Age group;Deaths North;Cases North;Deaths South\n0;<5;70;*\n45;30;80;\n65;1.200;9000;0",
        "Deaths by age,North,South\n0-44,<5,*\n45-64,30,\n65+,1200,0",
        "Community,0-44,45-64,65+,All ages\nNorth,<5,30,1200,1233\nSouth,*,,0,20",
        ",deaths 0-44,deaths 45-64,deaths aged 65+,cases 65+\nNorth,<5,30,1200,1\nSouth,*,,0,2",
        "group,median age,deaths_0_44,deaths_45_64,deaths_65_plus\n"
        "North,41,<5,30,1200\nSouth,38,*,,0",
        "County,Age,COVID-19 deaths,Death rate,Population\nNorth,0-44,<5,1.5,9\n"
        "North,45-64,30,2,9\nNorth,65+,1200,3,9\nSouth,0-44,*,1,9\nSouth,65+,0,0,9",
    ],
)
def test_every_layout_reads_the_same(text):
    found = read(text)
    assert (found.ages, found.until) == ([0, 45, 65], None)
    assert found.counts == {"North": [(0, 4), 30, 1200], "South": [(1, 9), None, 0]}


def test_totals_and_unknowns_are_left_out_with_a_note():
    found = read(LONG + "North,All ages,1240\nNorth,Unknown,7\nTotal,65+,1204\nUnknown,65+,4\n")
    assert found.counts == read(LONG).counts
    for kind in ("age band", "Groups"):
        [note] = [note for note in found.notes if kind in str(note)]
        assert re.fullmatch(r"ages\.csv: .*left out: Total, Unknown\.", note)


def test_sexes_are_added_unless_their_total_is_given():
    text = "sex,age,deaths\nF,18-64,3\nM,18-64,<5\nF,65+,40\n"
    assert read(text).counts == {"Total": [(3, 7), None]}
    found = read(text + "All,18-64,6\nAll,65+,90\n")
    assert (found.ages, found.counts) == ([18, 65], {"Total": [6, 90]})


def test_a_band_with_no_figures_is_missing_and_not_a_footnote():
    found = read("age,deaths\nUnder 18,3\n18 to 64,\n65 and over,40\nSource: made up")
    assert found.counts == {"Total": [3, None, 40]}


def test_numbered_groups_are_not_taken_for_ages():
    expected = {"1": [5, 50], "2": [6, 60]}
    assert read("age,1,2\n0-64,5,6\n65+,50,60").counts == expected
    assert read("quintile,0-64,65+\n1,5,50\n2,6,60").counts == expected


def test_the_last_day_is_the_end_date_in_the_chosen_region():
    text = "Data as of,Start date,End date,State,Age group,Deaths\n" + "".join(
        f"2021-02-17,2020-01-01,{end},{state},{age},{deaths}\n"
        for state, end, deaths in (("Ohio", "2021-02-06", 1), ("Texas", "2021-02-13", 2))
        for age in ("0-64", "65+")
    )
    found = read(text, region="TX")
    assert (found.until, found.counts) == (date(2021, 2, 13), {"Total": [2, 2]})
    text = "from,as of,age,deaths\n2020-01-01,01/03/2021,0-64,1\n2020-01-01,,65+,2"
    assert read(text, dates="day-first").until == date(2021, 3, 1)
    assert read("age,deaths,as of\n0-64,1,44219\n65+,2,44219").until == date(2021, 1, 23)


def test_the_users_answers_merge_groups_and_set_the_hidden_range():
    found = read(LONG, groups={"south": "north", "Elsewhere": "ignore"}, suppressed="1-4")
    assert found.counts == {"North": [(1, 8), None, 1200]}
    assert list(read(LONG, groups={"South": "ignore"}).counts) == ["North"]


def test_the_very_oldest_ages_are_added_together():
    found = read("age,deaths\n" + "".join(f"{age},1\n" for age in range(110)) + "110+,1")
    assert (found.bands[-2:], found.counts["Total"][-2:]) == (["104", "105+"], [1, 6])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("age,deaths\n0-17,1\n15-64,2\n65+,3", "'0-17' and '15-64' overlap. Give bands"),
        ("age,deaths\n0-17,1\n45-64,2\n65+,3", r"'0-17' and '45-64' leave out.* 18\b.*Give bands"),
        ("age,deaths\n0-64,1\n65-84,2", r"oldest .*'65-84'.*Add .* 65\+"),
        ("age,deaths\n65+,1\nTotal,2", "fewer than two age bands"),
        ("age,deaths\n0-4,1\n05-Sep,2\n10+,3", "line 3: .*'05-Sep'.*age band"),
        ("group,deaths\nNorth,1\nSouth,2", "has no age bands"),
        ("age,death rate\n0-64,1.5\n65+,20", "no column .*deaths.*age, death rate"),
        (
            "group,age,population\nA,0-64,900\nA,65+,90",
            "no column .*deaths.*group, age, population",
        ),
        ("age,deaths\n0-64,0\n65+,NA", "has no deaths"),
        ("age,deaths\n0-64,1\n65+,2\n65 and over,3", r"lines 3 and 4 .*different deaths.*65\+"),
        ("year,age,deaths\n2020,0-64,1\n2020,65+,2\n2021,65+,3", "--by-age-where year=2020"),
        ("age,COVID deaths,Total deaths\n0-64,1,5\n65+,2,9", "'COVID deaths=deaths'"),
        ("date,age,deaths\n2020-04-05,0-64,1\n2020-04-12,65+,2", "2 dates.* up to one date"),
        ("as of,age,deaths\n01/03/2021,0-64,1\n01/03/2021,65+,2", "--dates month-first"),
    ],
)
def test_a_faulty_file_is_refused_with_the_fix(text, message):
    with pytest.raises(InputError, match=message):
        read(text)
