import gzip
import io
import zipfile

import pandas as pd
import pytest

from seirweb.errors import InputError
from seirweb.sources import county_counts, fred

# Synthetic, in RTI's layout.
RTI = {
    "2010_ver1_99999_synth_people.txt": (
        "sp_id,sp_hh_id,stcotrbg,age,sex,race,sp_school_id,sp_work_id\n"
        '1,11,"999990001001",40,1,2,,514000007\n'
        '2,11,"999990001001",9,2,2,450000001,\n'
        '3,12,"999990001001",17,2,4,450000001,514000007\n'
        '4,13,"999990001001",66,1,9,,514000002\n'
    ),
    "2010_ver1_99999_synth_gq.txt": 'sp_id,gq_type,persons\n71,"C",1\n70,"N",1\n',
    "2010_ver1_99999_synth_gq_people.txt": "sp_id,sp_gq_id,age,sex\n5,70,88,2\n6,71,19,1\n",
    "2010_ver1_99999_pums_p.txt": "serialno\n1\n",
}
FRED_5 = {
    "99999/people.txt": (
        "sp_id\tsp_hh_id\tage\tsex\trace\trelate\tschool_id\twork_id\n"
        "1\t11\t40\tM\t2\t0\tX\t514000007\n"
        "2\t11\t9\tF\t2\t2\t450000001\tX\n"
        "3\t12\t17\tF\t4\t0\t450000001\t514000007\n"
        "4\t13\t66\tM\t9\t0\tX\t514000002\n"
    ),
    "99999/gq.txt": "sp_id\tgq_type\tpersons\n71\tC\t1\n70\tN\t1\n",
    "99999/gq_people.txt": "sp_id\tsp_gq_id\tage\tsex\n5\t70\t88\tF\n6\t71\t19\tM\n",
    "__MACOSX/99999/._people.txt": "\0",
}
PEOPLE, PLACES, RESIDENTS, _ = RTI
EXPECTED = [
    ["Unknown", 88, -1, 0, -1, -1, False],
    ["Unknown", 19, -1, 1, -1, -1, True],
    ["Black", 40, 0, -1, -1, 1, False],
    ["Black", 9, 0, -1, 0, -1, False],
    ["AIAN", 17, 1, -1, 0, 1, False],
    ["Multiracial", 66, 2, -1, -1, 0, False],
]


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            if content is not None:
                archive.writestr(name, content)
    return buffer.getvalue()


def read(files):
    return fred.read_upload(zipped(files), "county.zip").to_numpy().tolist()


@pytest.mark.parametrize("files", [RTI, FRED_5], ids=["rti", "fred-5"])
def test_both_layouts_read_alike_from_a_zip_or_a_gzipped_folder(files, tmp_path):
    assert read(files) == EXPECTED
    for name, content in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / f"{name}.gz").write_bytes(gzip.compress(content.encode()))
    assert fred.read_path(tmp_path).to_numpy().tolist() == EXPECTED


@pytest.mark.parametrize(
    "resave",
    [
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace(",", ";").upper().encode(),
        lambda text: f"Synthetic people\n\n{text}\n,,,\n".encode(),
        lambda text: text.replace("514000007", "514000007.0").encode(),
    ],
)
def test_files_saved_again_read_the_same(resave):
    assert read({name: resave(content) for name, content in RTI.items()}) == EXPECTED


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({PEOPLE: None}, "has no people.txt"),
        ({PLACES: None}, "has no gq.txt"),
        ({"other/people.txt": RTI[PEOPLE]}, "Keep one county's files"),
        ({PEOPLE: RTI[PEOPLE].replace("race", "colour")}, "no header row"),
        ({PEOPLE: RTI[PEOPLE].partition("\n")[0]}, "nobody in it"),
        ({PEOPLE: RTI[PEOPLE].replace(",66,", ",660,")}, "line 5: age '660'"),
        ({PEOPLE: RTI[PEOPLE].replace("4,13,", "4,,")}, "line 5: sp_hh_id ''"),
        ({PEOPLE: RTI[PEOPLE].replace("514000002", "5.14E+08")}, "line 5: .* written in full"),
        ({PEOPLE: RTI[PEOPLE].replace("4,13,", "1,13,")}, "line 5: sp_id '1' .*twice"),
        (
            {RESIDENTS: RTI[RESIDENTS].replace("71", "72")},
            r"line 3: sp_gq_id '72' .*not in .*_gq\.txt",
        ),
        ({PLACES: RTI[PLACES].replace("N", "Z")}, "line 3: gq_type 'Z' .*C, M, N.* P"),
        ({PEOPLE: gzip.compress(RTI[PEOPLE].encode())[:-9]}, "damaged"),
    ],
)
def test_a_faulty_population_is_refused_with_its_cause(changes, message):
    with pytest.raises(InputError, match=message):
        read(RTI | changes)


def test_what_is_no_zip_or_unpacks_too_large_is_refused(monkeypatch):
    with pytest.raises(InputError, match="is not a zip"):
        fred.read_upload(RTI[PEOPLE].encode(), "people.txt")
    monkeypatch.setattr(fred, "MAX_UPLOAD_BYTES", 1000)
    for content in (b"1" * 2000, gzip.compress(b"1" * 2000), b"1\n" * 20):
        with pytest.raises(InputError, match="over the limit"):
            read(RTI | {PEOPLE: content})


def test_jefferson_county_has_its_published_counts(shared):
    people = fred.read_path(shared / "data" / "fred_sample")
    placed = (people[["household", "quarters", "school", "workplace"]] >= 0).sum().tolist()
    assert (len(people), placed) == (45_318, [44_594, 724, 7_662, 19_292])
    assert (people["household"].max() + 1, people["in_dormitory"].sum()) == (18_561, 168)


def test_the_health_departments_file_matches_its_tidy_extract(shared, mirror):
    tidy = pd.read_csv(shared / "data/washtenaw/county_cases_hospitalizations_deaths.csv")
    counts = county_counts.read_washtenaw(mirror / county_counts.WASHTENAW)
    rows = [[str(day), *row] for day, row in counts.items() if day.year == 2020]
    assert rows == tidy.to_numpy().tolist()


def test_a_users_counts_may_be_in_any_order_and_lack_a_measure():
    content = b'Deaths,Date,Total cases\n,2020-04-02,"1,200"\n3,2020-04-01,900\n3,Total,2100\n'
    assert list(county_counts.read(content, "c.csv").values()) == [
        (900, None, 3),
        (1200, None, None),
    ]


def test_a_users_new_counts_by_group_become_the_countys_totals():
    rows = b"2020-04-01,A,1\n2020-04-01,B,2\n2020-04-02,A,3\n2020-04-02,B,4"
    counts = county_counts.read(b"date,group,new deaths\n" + rows, "c.csv")
    assert list(counts.values()) == [(None, None, 3), (None, None, 10)]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"date,tests\n2020-04-01,1\n", "no column .*count.*date, tests"),
        (
            b"date,cases\n2020-04-01,1\n2020-04-01,2\n",
            "lines 2 and 3 .*different cases.*2020-04-01",
        ),
        (b"date,cases\n2020-04-13,1\n2020-04-14,about 2\n2020-04-15,3\n", "'about 2' .line 3"),
        # No flag gives this reader the order, so the message must not offer one.
        (b"date,cases\n04/05/2020,1\n", r"5 April 2020[^-]*4 May 2020[^-]*2020-04-12[^-]*$"),
    ],
)
def test_faulty_counts_are_refused(content, message):
    with pytest.raises(InputError, match=message):
        county_counts.read(content, "c.csv")
