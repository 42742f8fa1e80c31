"""A county's running totals of cases, hospitalisations and deaths."""

from datetime import date
from pathlib import Path

import pandas as pd

from seirweb.errors import InputError
from seirweb.sources.uploads.opening import read_table

WASHTENAW = "washtenaw_county.csv"
CREDIT = "Washtenaw County Health Department, laboratory-confirmed cases"
_HEADINGS = {
    "cases": ("cases", "total cases", "cumulative cases", "confirmed cases"),
    "admissions": (
        "hospitalisations",
        "hospitalizations",
        "admissions",
        "total hospitalisations",
        "total hospitalizations",
    ),
    "deaths": ("deaths", "total deaths", "cumulative deaths"),
}
MEASURES = tuple(_HEADINGS)

Counts = dict[date, tuple[float | None, ...]]  # MEASURES by date, oldest first


def read_washtenaw(path: Path) -> Counts:
    """The health department's pinned file. Of two reports on one day, the later counts."""
    columns = ["totalCases", "totalHospitalizations", "totalDeaths"]
    rows = pd.read_csv(path, usecols=["date", "group", *columns], index_col=False, dtype=str)
    rows = rows[rows["group"] == "Laboratory Confirmed Cases"].sort_values("date", kind="stable")
    counts = rows[columns].apply(pd.to_numeric, errors="coerce").to_numpy(dtype=float).tolist()
    return {
        date.fromisoformat(stamp[:10]): tuple(None if pd.isna(count) else count for count in row)
        for stamp, row in zip(rows["date"], counts, strict=True)
    }


def read(content: bytes, name: str) -> Counts:
    """A user's table with a date and any of the three totals. A blank is not reported."""
    table = read_table(content, name, ("date", *(h for hs in _HEADINGS.values() for h in hs)))
    dated = table.require("date", "day", "report date")
    table = table.without_totals(dated)
    if not table.rows:
        raise InputError(f"{name} has only a row of totals. Give the totals on each date.")
    days = table.dates(dated)
    columns = [table.find(*headings) for headings in _HEADINGS.values()]
    if columns == [None] * len(MEASURES):
        raise InputError(
            f"{name} has no column named cases, hospitalisations or deaths. Add or rename one."
        )
    series = [[None] * len(days) if at is None else table.numbers(at, whole=True) for at in columns]
    counts: Counts = {}
    for line, day, *row in zip(table.lines, days, *series, strict=True):
        if counts.setdefault(day, tuple(row)) != tuple(row):
            raise InputError(
                f"{name}, line {line} gives {day} again with other counts. Remove one."
            )
    return dict(sorted(counts.items()))
