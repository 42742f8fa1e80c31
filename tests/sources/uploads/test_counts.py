import csv
import gzip
import io
import lzma
import re
import struct
import zipfile
from datetime import date, datetime, timedelta

import pytest
import xlsxwriter

from seirweb.errors import InputError
from seirweb.sources.uploads.answers import Answers, Question
from seirweb.sources.uploads.counts import counts_table, read_counts
from seirweb.sources.uploads.opening import read_table


def read(content, **said):
    content = content.encode() if isinstance(content, str) else content
    return read_counts(counts_table(content, "f.csv", Answers(**said)), Answers(**said))


def weekly(header, *rows, step=7):
    days = (date(2020, 4, 5) + timedelta(days=step * n) for n in range(len(rows)))
    return "\n".join([f"date,{header}", *(f"{d},{row}" for d, row in zip(days, rows, strict=True))])


def workbook(**sheets):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True, "default_date_format": "d/m/yy"}) as book:
        for title, cells in sheets.items():
            sheet = book.add_worksheet(title)
            for address, row in cells.items():
                sheet.write_row(address, row)
    return file.getvalue()


@pytest.mark.parametrize(
    ("cell", "count", "note"),
    [
        ("", None, "Missing, not zero"),
        ("NA", None, "Missing, not zero"),
        ("#REF!", None, "'#REF!' (line 3, new deaths)"),
        ("-2", None, "Negative"),
        ("about 7", None, "Not counts"),
        ("9-Jan", None, "Not counts"),
        ("<5", (0, 4), "kept as a range"),
        ("1-9", (1, 9), "kept as a range"),
        ("*", (1, 9), "taken to be 1 to 9"),
        ("2.5", 2.5, "Not whole"),
    ],
)
def test_an_odd_cell_is_never_zero_and_always_noted(cell, count, note):
    counts = read(weekly("new deaths", 3, cell, 0))
    assert counts.measures["deaths"].counts == {"Everyone": [3, count, 0]}
    assert note in " ".join(counts.notes)
    assert bool(counts.noted("cells_hidden")) == (cell == "*")


def test_the_range_of_a_star_can_be_given():
    deaths = read(weekly("new deaths", "*", "12*"), suppressed="<3").measures["deaths"]
    assert deaths.counts["Everyone"] == [(0, 2), 12]


def test_day_and_month_that_cannot_be_told_apart_are_asked_for():
    content = "date,new deaths\n04/05/2020,1\n04/06/2020,2\n"
    with pytest.raises(Question, match=r"line 2: '04/05/2020'.*--dates day-first"):
        read(content)
    assert read(content, dates="day-first").measures["deaths"].dates[1] == date(2020, 6, 4)
    assert read(content, dates="month-first").measures["deaths"].dates[1] == date(2020, 4, 6)


@pytest.mark.parametrize(
    ("values", "kind"),
    [
        ([1, 4, 9, 15, 22, 30, 33, 34, 34], "cumulative"),
        ([1, 4, 9, 15, 0, 30, 33, 34, 34, 36, 40, 41, 45], "cumulative"),
        ([1, 4, 9, 15, 12, 13, 8, 5, 6, 2], "new"),
        ([1, 4, 9, 15, 22], None),
        ([1, 2, 4, 8, 16, 32, 64, 128, 256], None),
        ([3, 3, 3, 3, 3, 3, 3, 3, 3], None),
        ([1, 4, 9, 15, 22, 30, 38, 44, 41, 33], None),
    ],
)
def test_cumulative_or_new_is_asked_for_unless_the_numbers_leave_no_doubt(values, kind):
    content = weekly("deaths", *values)
    if kind:
        counts = read(content)
        assert counts.measures["deaths"].kind == kind
        assert any("deaths are read as" in note for note in counts.notes)
        return
    with pytest.raises(Question, match="--counts cumulative or --counts new"):
        read(content)
    assert read(content, counts={"": "new"}).measures["deaths"].periods == [7] * len(values)


def test_a_general_answer_leaves_a_heading_that_is_clear_alone():
    content = weekly("deaths,cumulative cases", "1,10", "2,20")
    measures = read(content, counts={"": "new"}).measures
    assert (measures["deaths"].kind, measures["cases"].kind) == ("new", "cumulative")
    assert read(content, counts={"": "new", "cases": "new"}).measures["cases"].kind == "new"


def test_a_measure_given_both_ways_is_read_once():
    content = weekly("new deaths,cumulative deaths", "1,1", "2,3")
    assert read(content).measures["deaths"].counts == {"Everyone": [1, 3]}
    assert read(content, counts={"": "new"}).measures["deaths"].counts == {"Everyone": [1, 2]}


def test_hospital_counts_may_be_admissions_or_occupancy():
    both = read(weekly("new deaths,new admissions,in hospital", "1,5,9", "2,6,7")).measures
    assert [series.kind for series in both.values()] == ["new", "new", "current"]
    unclear = weekly("new deaths,hospitalised", "1,9", "2,7")
    with pytest.raises(Question, match="hospital=current"):
        read(unclear)
    assert list(read(unclear, counts={"hospital": "new"}).measures) == ["deaths", "admissions"]


def test_a_week_that_is_absent_is_unknown_but_a_weekend_is_in_mondays_count():
    gap = "date,new deaths\n2020-04-05,1\n2020-04-12,2\n2020-04-26,3\n2020-05-03,3"
    assert read(gap).measures["deaths"].periods == [7, 7, 7, 7]
    weekdays = "date,new deaths\n" + "".join(f"2020-04-{d},1\n" for d in (15, 16, 17, 20, 21))
    assert read(weekdays).measures["deaths"].periods == [1, 1, 1, 3, 1]


@pytest.mark.parametrize(
    ("heading", "first", "end"),
    [("Week starting", "2020-04-06", 12), ("week", "2020-W15", 12), ("month", "2020-04", 30)],
)
def test_a_week_or_a_month_is_dated_by_its_last_day(heading, first, end):
    assert read(f"{heading},new deaths\n{first},4").measures["deaths"].dates == [date(2020, 4, end)]


@pytest.mark.parametrize(
    ("content", "groups"),
    [
        (
            weekly("Hospital staff,Case workers,Top 10%,Total", "1,2,3,6"),
            ["Hospital staff", "Case workers", "Top 10%"],
        ),
        (
            weekly("deaths_North,deaths_South,death rate North,tests", "1,2,0.5,9"),
            ["North", "South"],
        ),
        ("zip,4/13/20,4/20/20,Total\n60601,1,2,3\n60602,3,4,7", ["60601", "60602"]),
        (weekly("deaths A,cumulative deaths B", "1,2") + "\nData to April 5, 2020", ["A", "B"]),
        ("date,ward,deaths\n2020-04-05,1,4\n2020-04-05,2,5", ["1", "2"]),
        ("date,county,deaths\n2020-04-05,Kent,4\n2020-04-05,Essex,5", ["Kent", "Essex"]),
        ("date,income,deaths\n2020-04-05,<25k,4\n2020-04-05,25k+,5", ["<25k", "25k+"]),
        (
            "date,area,deaths\n2020-04-05,North,4\n2020-04-12, NORTH,5\n2020-04-19,North,6",
            ["North"],
        ),
        ("Date,Deaths,,Cases,\n,North,South,North,South\n2020-04-05,1,2,30,40", ["North", "South"]),
        ("date,group,deaths\n,,(people)\n2020-04-05,A,4\n2020-04-05,B,5\nTotal,,9", ["A", "B"]),
    ],
)
def test_groups_are_found_whatever_they_are_called(content, groups):
    assert read(content, counts={"": "cumulative"}).measures["deaths"].groups == groups


def test_breakdowns_and_merged_groups_add_up_with_their_ranges():
    rows = ["A,F,<5", "A,M,10", "B,F,1", "B,M,2", "B,All,4", "C,F,NA", "C,M,7"]
    content = "date,group,sex,new deaths\n" + "\n".join(f"2020-04-05,{row}" for row in rows)
    assert read(content).measures["deaths"].counts == {"A": [(10, 14)], "B": [4], "C": [7]}
    merged = read(content, groups={"b": "A", "C": "ignore"})
    assert merged.measures["deaths"].counts == {"A": [(14, 18)]}


def test_parts_stand_in_for_a_total_that_is_blank():
    rows = ["05,All,7", "05,F,3", "05,M,4", "12,All,", "12,F,5", "12,M,6"]
    content = "date,sex,group,new deaths\n" + "\n".join(
        "2020-04-{},{},A,{}".format(*row.split(",")) for row in rows
    )
    assert read(content).measures["deaths"].counts == {"A": [7, 11]}


def test_a_column_can_be_given_another_use():
    content = "Tag,Gebiet,Verstorbene,Infizierte\n2020-04-05,Nord,1,20\n2020-04-05,Süd,2,30"
    counts = read(content, columns={"Gebiet": "group", "verstorbene": "deaths", "#4": "cases"})
    assert counts.measures["deaths"].counts == {"Nord": [1], "Süd": [2]}
    assert counts.measures["cases"].counts == {"Nord": [20], "Süd": [30]}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            "date,group,deaths\n2020-04-05,A,1\n2020-04-05,a,2",
            r"lines 2 and 3 .*different deaths.* A\b.*2020-04-05.*Remove",
        ),
        (
            "date,race,status,deaths\n2020-04-05,A,sure,1\n2020-04-05,A,likely,2",
            "differ in the column status",
        ),
        (
            weekly("Deaths_Latinx,Deaths_Hispanic,Deaths_White", "1,2,3"),
            "columns Deaths_Latinx and Deaths_Hispanic",
        ),
        ("date,deaths\n2020-04-05,1\n2020-04-31,2", "line 3: .*'2020-04-31'.* date"),
        (
            "date,deaths\n2020-04-05,1\n2002-04-12,2",
            "line 3 .*2002-04-12.*line 2 .*2020-04-05.*five years",
        ),
        ("date,group,deaths\n2020-04-05,A,1\n2020-04-05,,2", "line 3, column group is empty"),
        (
            "date,group,deaths\n2020-04-05,A,1\n2020-04-12,A,1,234\n2020-04-19,A,5\n2020-04-26,A,5",
            "line 3 has more cells",
        ),
        ('date,group,deaths\n2020-04-05,"A,1\n' + "2020-04-12,A,1\n" * 9, "never closed"),
        (weekly("new deaths A,cumulative deaths B", "1,2"), "deaths of A in another form"),
        ("date,deaths\n2020-04-05,1\n#DIV/0!,2", "line 3: cannot read"),
        ("group,deaths\nA,1", "no column of dates"),
        ("date,state,Deaths_White,Deaths_Black\n2020-04-05,CT,1,2\n2020-04-05,MA,1,2", "--region"),
        ("date,group,deaths\n" + "".join(f"2020-04-05,G{n},1\n" for n in range(31)), "31 groups"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(99), "not a table"),
        (b"\xd0\xcf\x11\xe0" + bytes(99), "Save it as XLSX or CSV"),
        (b"PK\x03\x04 cut short", "not a readable XLSX"),
        ("", "is empty"),
    ],
)
def test_a_fault_is_named_with_its_place(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_a_repeated_row_counts_once():
    counts = read("date,new deaths\n2020-04-05,4\n2020-04-05,4\n2020-04-12,1")
    assert counts.measures["deaths"].counts == {"Everyone": [4, 1]}
    [note] = [note for note in counts.notes if "repeat" in str(note)]
    assert re.search(r"once.*line 3\.", note)


def test_a_workbook_gives_its_likeliest_sheet_with_real_dates():
    counts = {"B3": ["date", "new deaths"], "B4": [datetime(2020, 4, 5), 1234]}
    content = workbook(About={"A1": ["Read me"]}, Counts=counts)
    deaths = read(content).measures["deaths"]
    assert (deaths.dates, deaths.counts) == ([date(2020, 4, 5)], {"Everyone": [1234]})
    assert deaths.lines == {"Everyone": [4]}
    with pytest.raises(Question, match="Choose one of About, Counts"):
        read(content, sheet="Deaths")


def zipped(files):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return file.getvalue()


def ods(*rows, repeats=1):
    cell = '<table:table-cell office:value-type="string" table:number-columns-repeated="{}"><text:p>{}</text:p></table:table-cell>'  # noqa: E501
    body = "".join(
        f'<table:table-row table:number-rows-repeated="{repeats}">'
        f"{''.join(cell.format(repeats, text) for text in row)}</table:table-row>"
        for row in rows
    )
    return zipped({
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest:manifest/>",
        "content.xml": f'<office:spreadsheet><table:table table:name="S">{body}</table:table></office:spreadsheet>',  # noqa: E501
    })  # fmt: skip


def xls(*rows):
    """A workbook of Excel 97: one stream of records, in a compound file of 512-byte sectors."""

    def record(kind, data=b""):
        return struct.pack("<HH", kind, len(data)) + data

    def part(kind, records):
        return record(0x809, struct.pack("<HH12x", 0x600, kind)) + records + record(0xA)

    def entry(name, kind, child, start, size):
        named = struct.pack("<64sHBB", name.encode("utf-16-le"), 2 * len(name) + 2, kind, 1)
        return named + struct.pack("<3i36xiq", -1, -1, child, start, size)

    cells = b"".join(
        record(0x204, struct.pack("<4HB", down, across, 0, len(text), 0) + text.encode())
        for down, row in enumerate(rows)
        for across, text in enumerate(row)
    )
    stream = part(5, record(0x85, struct.pack("<I4B", 37, 0, 0, 1, 0) + b"S")) + part(16, cells)
    header = bytes.fromhex("d0cf11e0a1b11ae1") + struct.pack(
        "<16x5H6x10i", 62, 3, 0xFFFE, 9, 6, 0, 1, 1, 0, 4096, -2, 0, -2, 0, 0
    )
    chain = struct.pack("<10i", -3, -2, *range(3, 10), -2)
    folder = entry("Root Entry", 5, 1, -2, 0) + entry("Workbook", 2, -1, 2, 4096)
    sectors = header.ljust(512, b"\xff") + chain.ljust(512, b"\xff") + folder.ljust(512, b"\0")
    return sectors + stream.ljust(4096, b"\0")


ROWS = (["date", "new deaths"], ["2020-04-05", "4"])
TEXT = b"date,new deaths\n2020-04-05,4"


@pytest.mark.parametrize(
    "content",
    [
        gzip.compress(TEXT, mtime=0),
        lzma.compress(TEXT),
        zipped({"a/README.txt": "About these data", "a/d.csv": TEXT, "__MACOSX/a/._d.csv": "\0"}),
        zipped({"d.xlsx": workbook(S={"A1": ROWS[0], "A2": ROWS[1]})}),
        ods(*ROWS),
        xls(*ROWS),
    ],
    ids=["gzip", "xz", "zip", "zipped workbook", "ods", "xls"],
)
def test_archives_and_other_workbooks_are_read(content):
    assert read(content).measures["deaths"].counts == {"Everyone": [4]}
    with pytest.raises(InputError):
        read(content[: len(content) // 4])


def inflated():
    file = io.BytesIO(workbook(Counts={"A1": ["date"]}))
    with zipfile.ZipFile(file, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet2.xml", b" " * 20_000_001)
    return file.getvalue()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: b"1," * 10_000_001, "limit of 20 MB"),
        (inflated, "20 MB once unzipped"),
        (lambda: gzip.compress(bytes(20_000_001), 1), "20 MB once unzipped"),
        (lambda: lzma.compress(bytes(20_000_001), preset=0), "20 MB once unzipped"),
        (lambda: zipped({"a.csv": bytes(20_000_001)}), "20 MB once unzipped"),
        (lambda: ods(["x"], repeats=9000), "20 MB once unzipped"),
        (lambda: workbook(S={f"A{n}": ["x" * 30_000] for n in range(1, 1500)}), "once unzipped"),
        (lambda: workbook(S={"A1": ["date"], "XFD1000": [1]}), "stray cells"),
        (lambda: b"a,b\n" + b"\n" * 2_000_000, "500,000 rows"),
        (lambda: b"a," * 2001, "2,000 columns"),
    ],
)
def test_a_file_past_a_limit_is_refused(make, message):
    with pytest.raises(InputError, match=message):
        read_table(make(), "f")


def test_a_decimal_mark_is_taken_from_the_file_or_refused():
    assert read_table(b"a;b\nx;1,234\ny;0,5", "f").numbers(1) == [1.234, 0.5]
    assert read_table(b"a;b\nx;1.234,5\ny;2.000", "f").numbers(1) == [1234.5, 2000]
    with pytest.raises(InputError, match="decimal mark or a thousands separator"):
        read_table(b"a;b\nx;1,234", "f").numbers(1)


@pytest.mark.parametrize(
    ("folder", "name", "states"),
    [
        ("shared", "data/messy/crdt_2020-06-28_single-date.csv", ["CT", "MI", "UT"]),
        ("shared", "data/messy/crdt_2020-12-16_LatinX_separators.csv", ["CT", "LA", "MT"]),
        ("public_files", "crdt.csv", ["NV"]),
    ],
)
def test_each_release_of_the_tracker_matches_a_plain_reading(request, folder, name, states):
    path = request.getfixturevalue(folder) / name
    table = counts_table(path.read_bytes(), path.name, Answers())
    rows = list(csv.DictReader(path.read_text().splitlines()))
    measures = {"Deaths": "deaths", "Cases": "cases", "Hosp": "admissions"}
    for state in states:
        expected = {
            (
                measures[kind],
                group.replace("LatinX", "Latinx"),
                date.fromisoformat(row["Date"]),
            ): int(cell)
            for row in rows
            if row["State"] == state
            for heading, cell in row.items()
            for kind, _, group in [heading.partition("_")]
            if kind in measures and "Ethnicity" not in group and cell.isdecimal()
        }
        found = {
            (measure, group, day): count
            for measure, series in read_counts(table, Answers(region=state)).measures.items()
            for group, cells in series.counts.items()
            for day, count in zip(series.dates, cells, strict=True)
            if count is not None
        }
        assert found == expected != {}


def test_the_trackers_quoted_separators_are_read(shared):
    content = (shared / "data/messy/crdt_2020-12-16_LatinX_separators.csv").read_bytes()
    said = {
        "region": "Louisiana",
        "columns": {"Cases_Ethnicity_Unknown": "cases", "Cases_Unknown": "ignore"},
    }
    cases = read(content, **said).measures["cases"]
    assert cases.counts["Unknown"][cases.dates.index(date(2020, 8, 26))] == 144_960
