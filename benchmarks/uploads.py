"""Time and memory to read a file of counts as it grows, and to refuse one past a limit.

The files are synthetic. The tracker-shaped ones have its 54 columns, and at 1× its 5,320 rows.
"""

import csv
import gzip
import io
import time
import tracemalloc
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import date, timedelta

import numpy as np
import xlsxwriter

from seirweb.errors import InputError
from seirweb.sources.tracker import GROUPS
from seirweb.sources.uploads.answers import Answers
from seirweb.sources.uploads.counts import counts_table, read_counts

Rows = Sequence[Sequence[object]]
CATEGORIES = ("Total", *GROUPS, "Unknown", *(f"Ethnicity_{n}" for n in ("Yes", "No", "Unknown")))


def tracker_like(times: int) -> Rows:
    """More dates for each of 56 regions. As in the tracker, about half of the cells are empty."""
    days = [date(2020, 4, 12) + timedelta(days=day) for day in range(95 * times)]
    rises = np.random.default_rng(0).poisson(150 / times, (len(days), 56, 26))
    header = [f"{m}_{c}" for m in ("Cases", "Deaths", "Hosp", "Tests") for c in CATEGORIES]
    return [["Date", "State", *header]] + [
        [f"{day:%Y%m%d}", f"R{region}", *counts, *[""] * 26]
        for day, report in zip(days, rises.cumsum(axis=0).tolist(), strict=True)
        for region, counts in enumerate(report)
    ]


def long(days: int, groups: int = 30) -> Rows:
    """Every row belongs to the one region, so every count is read."""
    counts = np.random.default_rng(0).poisson(20, (days, groups, 3)).tolist()
    return [["date", "group", "new deaths", "new cases", "new admissions"]] + [
        [str(date(2020, 1, 1) + timedelta(days=day)), f"Area {group}", *counts[day][group]]
        for day in range(days)
        for group in range(groups)
    ]


def line_list(people: int) -> Rows:
    days = np.random.default_rng(0).integers(0, 365, people).tolist()
    return [["record", "date of death", "race", "age"]] + [
        [n, str(date(2020, 1, 1) + timedelta(days=day)), GROUPS[n % 4], 40 + n % 59]
        for n, day in enumerate(days)
    ]


def as_csv(rows: Rows) -> bytes:
    file = io.StringIO()
    csv.writer(file).writerows(rows)
    return file.getvalue().encode()


def as_workbook(rows: Rows) -> bytes:
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        for line, row in enumerate(rows):
            sheet.write_row(line, 0, row)
    return file.getvalue()


def read(content: bytes) -> None:
    answers = Answers(region="R7" if content.startswith(b"Date,State") else "")
    read_counts(counts_table(content, "file", answers), answers)


def seconds(content: bytes) -> float:
    """CPU time, the best of three."""
    times = []
    for _ in range(3):
        start = time.process_time()
        with suppress(InputError):
            read(content)
        times.append(time.process_time() - start)
    return min(times)


def megabytes(content: bytes) -> float:
    """The peak of Python's own allocations."""
    tracemalloc.start()
    read(content)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def growth(label: str, make: Callable[[int], bytes]) -> None:
    small, large = (
        (len(file) / 1e6, seconds(file), megabytes(file)) for file in map(make, (1, 10))
    )
    parts = [
        f"{what} {a:.2f} → {b:.2f} {unit} ({b / a:.1f}×)"
        for what, unit, a, b in zip(
            ("size", "time", "memory"), ("MB", "s", "MB"), small, large, strict=True
        )
    ]
    print(f"{label}: {', '.join(parts)}")


def refusal(label: str, content: bytes) -> None:
    try:
        read(content)
    except InputError as error:
        print(f"{label}: refused in {seconds(content):.2f} s. {str(error)[:70]}")
    else:
        raise SystemExit(f"{label} was not refused.")


def main() -> None:
    refusal("21 MB", bytes(21_000_000))
    refusal("1,000 groups", as_csv(long(100, 1000)))
    refusal("21 MB once unzipped", gzip.compress(bytes(21_000_000)))
    refusal("600,000 rows", b"date,group,deaths\n" + b"2020-04-05,A,1\n" * 600_000)
    growth("Tracker layout, CSV", lambda times: as_csv(tracker_like(times)))
    growth("30 groups daily, to 5 years, CSV", lambda times: as_csv(long(182 * times)))
    growth("30 groups daily, to 5 years, XLSX", lambda times: as_workbook(long(182 * times)))
    growth("A line list, CSV", lambda times: as_csv(line_list(10_000 * times)))


if __name__ == "__main__":
    main()
