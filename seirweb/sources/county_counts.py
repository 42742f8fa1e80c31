"""A county's running totals of cases, hospitalisations and deaths."""

from datetime import date
from pathlib import Path

import pandas as pd

from seirweb.errors import InputError
from seirweb.sources.uploads.answers import Answers, Known
from seirweb.sources.uploads.cells import added, bounds
from seirweb.sources.uploads.counts import Series, counts_table, read_unasked
from seirweb.sources.uploads.labels import TOTAL

WASHTENAW = "washtenaw_county.csv"
CREDIT = "Washtenaw County Health Department, laboratory-confirmed cases"
MEASURES = ("cases", "admissions", "deaths")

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
    """A user's counts of any of the three, for all groups together. A blank is not reported."""
    answers = Answers()
    found = read_unasked(counts_table(content, name, answers), answers, Known(kind="cumulative"))
    found.refuse_unread_cells()
    totals = [_totals(found.measures.get(measure)) for measure in MEASURES]
    if not any(totals) or any(series.per for series in found.measures.values()):
        raise InputError(f"{name} has no counts of cases, hospitalisations or deaths. Add one.")
    days = sorted(set().union(*totals))
    return {day: tuple(series.get(day) for series in totals) for day in days}


def _totals(series: Series | None) -> dict[date, float | None]:
    """Running totals. A suppressed count is taken at the middle of its range."""
    if series is None:
        return {}
    cells = series.counts.get(TOTAL) or map(added, zip(*series.counts.values(), strict=True))
    counts = pd.Series([cell and sum(bounds(cell)) / 2 for cell in cells], dtype=float)
    counts = counts.cumsum() if series.kind == "new" else counts
    return {day: None if pd.isna(n) else n for day, n in zip(series.dates, counts, strict=True)}
