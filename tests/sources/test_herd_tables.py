"""Serosurveys and block groups as people save them."""

import io

import numpy as np
import pytest
import xlsxwriter

from seirweb.errors import InputError
from seirweb.sources.block_groups import read_block_groups
from seirweb.sources.serosurvey import read_serosurvey
from seirweb.studies.herd.uploads import survey_settings

HEADER = "group,population,tested,positive\n"
GROUPS = [
    {"name": "White", "population": 52_000, "tested": 1200, "positive": 96},
    {"name": "Latinx", "population": 21_000, "tested": 400, "positive": 90},
]


def shares(heading, first, second):
    return f"group,population,tested,{heading}\nWhite,52000,1200,{first}\nLatinx,21000,400,{second}"


@pytest.mark.parametrize(
    "content",
    [
        shares("positive", 96, 90),
        shares("seroprevalence", 0.08, 0.225),
        shares("% positive", 8, 22.5),
        shares("Seroprevalence (%)", "8%", "22.5%"),
        shares("% positive,Positive", "50,96", "50,90"),
        shares("positive", 96, "90\nTotal,73000,1600,186\nSource: county health department"),
        "Our survey\n\nRace/ethnicity;Sample size;Prevalence;Residents\n"
        "Non-Hispanic white;1.200;0,08;52.000\nHispanic or Latino;400;0,225;21.000\n",
        "region,age," + HEADER + "B,All,White,9,9,9\nA,All,White,52000,1200,96\n"
        ",All,hispanic,21000,400,90",
    ],
)
def test_ordinary_surveys_read_alike(content):
    assert read_serosurvey(content.encode("utf-16"), "s.csv", ["a"]).groups == GROUPS


def test_a_workbook_reads_like_its_csv():
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        sheet = book.add_worksheet()
        for row, cells in enumerate([HEADER.strip().split(","), *(g.values() for g in GROUPS)]):
            sheet.write_row(row + 2, 1, cells)
    assert read_serosurvey(content.getvalue(), "s.xlsx").groups == GROUPS


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("group,tested,positive\nA,10,1", "no column named population"),
        (shares("positive", 96, ""), "line 3, column positive.*no number"),
        (shares("positive", 0.08, 0.225), "line 2, column positive: '0.08'.*whole number"),
        (shares("positive", 96, 401), r"line 3, positive.*at most.* 400\b"),
        (shares("percent", 0.8, 0.5), "line 2.*'0.8'.*fraction.*percentage"),
        (shares("seroprevalence", 8, 120), "line 3.*from 0% to 100%"),
        (HEADER + "Latinx,90,9,1\nHispanic,90,9,1", "line 3 repeats Latinx"),
        ("region," + HEADER + "X,A,90,9,1\nY,A,90,9,1", "several regions: X, Y"),
        (HEADER + "".join(f"G{n},90,9,1\n" for n in range(21)), "21 groups. Merge them into 20"),
    ],
)
def test_a_faulty_survey_is_refused_with_its_place(content, message):
    with pytest.raises(InputError, match=message):
        survey_settings(content.encode(), "s.csv")


@pytest.mark.parametrize("last", ["", "Total,100,50,3,153", "County,100,50,3,153"])
def test_block_groups_follow_the_surveys_order_without_empty_rows_or_totals(last):
    content = f"geoid,hispanic,WHITE,aian,total\n1,90,10,3,103\n2,0,0,0,0\n3,10,40,0,50\n{last}"
    found = read_block_groups(content.encode(), "b.csv", ["White", "Latinx"])
    np.testing.assert_array_equal(found.residents, [[10, 90], [40, 10]])
    assert found.notes[-1].endswith("has the name: aian.")


def test_the_census_tables_unsurveyed_lines_go_to_other():
    lines = (3, 4, 5, 6, 7, 8, 9, 12)
    rows = [
        ["GEO_ID", *(f"B03002_{line:03}E" for line in lines)],
        ["Geography", *["Estimate!!Total:!!Not Hispanic or Latino"] * 8],
        ["1500000US1", *map(str, lines)],
        ["1500000US2", *["1"] * 8],
    ]
    content = "\n".join(map(",".join, rows)).encode()
    found = read_block_groups(content, "b.csv", ["Latinx", "White", "Multiracial", "Other"])
    np.testing.assert_array_equal(found.residents, [[12, 3, 9, 4 + 5 + 6 + 7 + 8], [1, 1, 1, 5]])
    with pytest.raises(InputError, match="has no group Students"):
        read_block_groups(content, "b.csv", ["White", "Students"])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("id,A,C\n1,5,5\n2,5,9", r"no column .*group B\b.*id, A, C"),
        ("id,A,B\n1,5,0\n2,5,0", "no residents of the group B"),
        ("id,A,B\n1,5,-6\n2,5,9", "line 2, column B: '-6'.*residents"),
        ("id,A,B\n1,40%,60%\n2,5%,95%", "line 2, column A: '40%'.*residents"),
        ("id,A,B\n1,0.4,0.6\n2,0.05,0.95", "shares, not numbers of residents"),
        ("id,A,B\n1,5,5", "only one neighbourhood"),
    ],
)
def test_faulty_block_groups_are_refused(content, message):
    with pytest.raises(InputError, match=message):
        read_block_groups(content.encode(), "b.csv", ["A", "B"])
