from datetime import date

import pandas as pd
import pytest

from seirweb import InputError
from seirweb.sources import text, tracker

# Synthetic counts.
CLEAN = """Date,State,Deaths_Total,Deaths_White,Deaths_Latinx
20200415,CT,1500,1200,
20200415,MD,7,7,0
20200412,CT,900,800,0
"""


def read(content, state="CT"):
    return tracker.read_state(
        content if isinstance(content, bytes) else content.encode(), "f", state
    )


def test_rows_come_oldest_first_and_blank_is_not_zero():
    table = read(CLEAN).deaths
    assert list(table.index) == [date(2020, 4, 12), date(2020, 4, 15)]
    assert table["White"].tolist() == [800, 1200]
    assert table["Latinx"].isna().tolist() == [False, True]


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-le"),
        f"Décès\n\n{CLEAN}\n,,,,\nSource: synthetic\n".encode("cp1252"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", ";").replace("1200", "1.200").replace("800", "800,0"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " , ").lower(),
        CLEAN.replace("Latinx", "LatinX").replace("1200", '"1,200"'),
        CLEAN.replace("202004", "2020-04-"),
        CLEAN.replace("20200415", "4/15/20").replace("20200412", "4/12/20"),
        CLEAN.replace("20200415", "15.04.2020").replace("20200412", "12.04.2020"),
        CLEAN.replace("20200415", "43936").replace("20200412", "43933"),
        CLEAN + "20200412,CT,900,800,0\n",
    ],
)
def test_a_file_as_people_save_it_reads_as_the_clean_one(saved):
    deaths = read(saved)
    pd.testing.assert_frame_equal(deaths.deaths, read(CLEAN).deaths)
    assert deaths.notes == ()


@pytest.mark.parametrize("cell", ["#REF!", "-1", "<5", "12.5"])
def test_what_is_not_a_count_is_missing_with_a_note(cell):
    deaths = read(CLEAN.replace("800", cell))
    assert deaths.deaths["White"].isna().tolist() == [True, False]
    assert f"{cell!r} (line 4, Deaths_White)" in deaths.notes[0]


def test_a_row_with_a_garbled_state_is_not_lost_silently():
    assert "line 4" in read(CLEAN.replace("12,CT", "12,<b>CT</b>")).notes[0]


def test_irregular_thousands_separators():
    assert text.parse_count("1,44,960") == 144_960


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no header row"),
        (CLEAN.replace("CT", "RI"), "no row with CT"),
        (CLEAN + "20200412,CT,900,801,0\n", "lines 4 and 5 give different"),
        (CLEAN.replace("20200412", "soon"), "line 4: cannot read 'soon'"),
        (CLEAN.replace("20200415", "5/4/2020"), "day or the month first"),
        (CLEAN.replace("900", "1,900"), "line 4 has more cells"),
        (CLEAN.replace("Latinx", "White"), "two columns named Deaths_White"),
        (b"PK\x03\x04", "Save the sheet as CSV"),
        pytest.param(b" " * (text.MAX_BYTES + 1), "limit of 20 MB", id="too large"),
    ],
)
def test_an_unusable_file_gets_its_cause(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_the_published_file_and_its_earlier_releases(shared):
    published = (shared / "data/raw/crdt.csv").read_bytes()
    assert read(published, "DC").deaths.loc[date(2021, 1, 3), ["Black", "Total"]].tolist() == [
        584,
        794,
    ]
    assert read(published, "DE").deaths.index[0] == date(2020, 4, 26)
    final = read(published).deaths
    for path in (shared / "data/messy").iterdir():
        earlier = read(path.read_bytes()).deaths
        june = date(2020, 6, 28)  # In both, and never revised.
        pd.testing.assert_series_equal(earlier.loc[june], final.loc[june])
