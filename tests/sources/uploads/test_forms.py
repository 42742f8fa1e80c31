"""One synthetic table, saved in many forms, reads back the same."""

import csv
import io
from datetime import date, timedelta

import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from seirweb.sources.uploads.answers import Answers
from seirweb.sources.uploads.counts import counts_table, read_counts
from seirweb.sources.uploads.population import population_table, read_population

SPELLINGS = {
    "Latinx": ["LatinX", "Hispanic or Latino", "hispanic", "Hispanic/Latino"],
    "Black": ["BLACK", "Black or African American", "Non-Hispanic Black"],
    "Côte-Nord": ["Côte-Nord"],
    "New Haven": ["New Haven"],
    "Hospital staff": ["Hospital staff"],
    "Under $25,000": ["Under $25,000"],
    "Ward 7": ["Ward 7"],
}
DATES = [
    date.isoformat,
    lambda day: f"{day.month}/{day.day}/{day.year}",
    lambda day: f"{day:%m/%d/%y}",
    lambda day: f"{day:%d.%m.%Y}",
    lambda day: f"{day:%Y%m%d}",
    lambda day: f"{day:%B} {day.day}, {day.year}",
    lambda day: f"{day:%d-%b-%y}",
    lambda day: f"{day} 00:00:00",
    lambda day: str((day - date(1899, 12, 30)).days),
]


def indian(number):
    head, tail = divmod(number, 1000)
    return f"{head // 100},{head % 100:02},{tail:03}" if head >= 100 else f"{number:,}"


NUMBERS = [
    str,
    indian,
    lambda n: f"{n:,}",
    lambda n: f"{n}.0",
    lambda n: f"{n:,}".replace(",", "."),
    lambda n: f"{n:,}".replace(",", "\u00a0"),
    lambda n: f"{n:,}".replace(",", ".") + ",00",
]
ODD = {
    None: ["", "NA", "n/a", "#REF!", "-3"],
    (0.0, 4.0): ["<5", "< 5", "≤4", "0-4"],
    (1.0, 9.0): ["1-9", "1–9", "*", "Suppressed"],
}
COUNT = st.integers(0, 900_000).map(float)
GROUPS = st.lists(st.sampled_from(list(SPELLINGS)), min_size=2, max_size=4, unique=True)


def written(draw, count, number):
    return number(int(count)) if isinstance(count, float) else draw(st.sampled_from(ODD[count]))


@st.composite
def saved(draw, header, rows):
    """The bytes of a file with these cells, among a title, empty rows and a footnote."""
    pad = draw(st.sampled_from(["{}", " {} ", "{}  "]))
    rows = [[pad.format(cell) for cell in row] for row in [header, *rows]]
    if draw(st.booleans()):
        rows.insert(draw(st.integers(1, len(rows))), [""] * len(header))
    above = draw(
        st.sampled_from([[], [["Synthetic report, 2020"], []], [["Title"], ["Year:", "2020"]]])
    )
    below = draw(
        st.sampled_from([[], [[], ["Source: made up, 2021"]], [["* Withheld", " see notes"]]])
    )
    rows = [*above, *rows, *below]
    if draw(st.integers(0, 4)) == 0:
        file = io.BytesIO()
        with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
            sheet, margin = book.add_worksheet(), draw(st.integers(0, 2))
            for line, row in enumerate(rows):
                sheet.write_row(
                    line + margin, margin, [int(c) if c.isdecimal() else c for c in row]
                )
        return file.getvalue()
    file = io.StringIO()
    csv.writer(
        file,
        delimiter=draw(st.sampled_from(",;\t")),
        lineterminator=draw(st.sampled_from(["\n", "\r\n", "\r"])),
        quoting=draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])),
    ).writerows(rows)
    encoding = draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]))
    return file.getvalue().replace("≤", "<=" if encoding == "cp1252" else "≤").encode(encoding)


@st.composite
def count_files(draw):
    names, kind = draw(GROUPS), draw(st.sampled_from(["cumulative", "new"]))
    # The 13th of a month is among them, so the order of day and month always shows.
    step, reports = draw(st.sampled_from([1, 7])), draw(st.integers(4, 7))
    days = [date(2020, 4, 13) + timedelta(days=step * n) for n in range(reports)]
    cell = st.one_of(COUNT, COUNT, st.sampled_from(list(ODD)))
    truth = {name: [draw(COUNT), *(draw(cell) for _ in days[1:])] for name in names}
    truth |= {
        name: [draw(COUNT) for _ in days]
        for name in ["Total", "Unknown"][: draw(st.integers(0, 2))]
    }

    day_as, number = draw(st.sampled_from(DATES)), draw(st.sampled_from(NUMBERS))
    label = {name: draw(st.sampled_from(SPELLINGS.get(name, [name]))) for name in truth}
    cells = {name: [written(draw, count, number) for count in truth[name]] for name in truth}
    case = draw(st.sampled_from([str.lower, str.upper, str.title]))
    measure = case(draw(st.sampled_from(["{} deaths", "{}_deaths", "Deaths ({})"])).format(kind))
    order = list(enumerate(map(day_as, days)))[:: draw(st.sampled_from([1, -1]))]
    layout = draw(st.sampled_from(["long", "tidy", "wide", "across"]))
    if layout == "long":
        header = [case("date"), case(draw(st.sampled_from(["group", "area", "who"]))), measure]
        rows = [[day, label[name], cells[name][n]] for n, day in order for name in truth]
    elif layout == "tidy":
        header = list(map(case, ["group", "week ending", "measure", "value"]))
        rows = [[label[name], day, measure, cells[name][n]] for name in truth for n, day in order]
    elif layout == "wide":
        header = [case("date"), *(f"{case(kind)} deaths: {label[name]}" for name in truth)]
        rows = [[day, *(cells[name][n] for name in truth)] for n, day in order]
    else:
        header = [case("group"), case("measure"), *(day for _, day in order)]
        rows = [[label[name], measure, *(cells[name][n] for n, _ in order)] for name in truth]
    return draw(saved(header, rows)), kind, days, truth


@settings(max_examples=200)
@given(count_files())
def test_counts_read_back_the_same_in_any_form(case):
    content, kind, days, truth = case
    counts = read_counts(counts_table(content, "file", Answers()), Answers())
    deaths = counts.measures["deaths"]
    # A row with a date and nothing else says nothing, whether or not it is kept.
    read = {
        name: dict(zip(deaths.dates, cells, strict=True)) for name, cells in deaths.counts.items()
    }
    assert set(deaths.dates) <= set(days)
    assert {name: [cells.get(day) for day in days] for name, cells in read.items()} == truth
    assert deaths.kind == kind
    assert set(deaths.groups) == set(truth) - {"Total", "Unknown"}


BANDS = [
    ["0-17", "18-64", "65+"],
    ["Under 18 years", "18 to 64 years", "65 years and over"],
    ["<18", "18–64", ">=65"],
]


@st.composite
def population_files(draw):
    names, bands = draw(GROUPS), draw(st.sampled_from(BANDS))
    truth = {name: [draw(st.integers(1, 900_000)) for _ in bands] for name in names}
    number = draw(st.sampled_from(NUMBERS))
    table = truth | (
        {"Total": list(map(sum, zip(*truth.values(), strict=True)))} if draw(st.booleans()) else {}
    )
    cells = {
        draw(st.sampled_from(SPELLINGS.get(name, [name]))): list(map(number, people))
        for name, people in table.items()
    }
    layout = draw(st.sampled_from(["long", "ages across", "groups across"]))
    if layout == "long":
        header = ["Group", "Age group", "Population"]
        rows = [[name, *pair] for name in cells for pair in zip(bands, cells[name], strict=True)]
    elif layout == "ages across":
        header, rows = ["group", *bands], [[name, *people] for name, people in cells.items()]
    else:
        header = ["AGE", *cells]
        rows = [[band, *(cells[name][n] for name in cells)] for n, band in enumerate(bands)]
    return draw(saved(header, draw(st.permutations(rows)))), truth


@settings(max_examples=80)
@given(population_files())
def test_populations_read_back_the_same_in_any_form(case):
    content, truth = case
    population = read_population(population_table(content, "file", Answers()), Answers())
    bands = [(0, 18), (18, 65), (65, 200)]
    assert population.by_age == {
        n: dict(zip(bands, people, strict=True)) for n, people in truth.items()
    }
