"""A result as an Excel workbook: its findings, its tables and its series."""

import io
import math
from collections.abc import Iterator, Sequence
from typing import Any

import xlsxwriter

from seirweb.report.assumptions import assumptions
from seirweb.report.blocks import Table
from seirweb.report.comparison import Comparison, Run
from seirweb.report.plain_text import tile_in_words

_MOST_ROWS = 25_000  # of the series; writing them takes about three seconds
# Users' words stay text.
_OPTIONS = {
    "strings_to_formulas": False,
    "strings_to_urls": False,
    "nan_inf_to_errors": True,
    "in_memory": True,
    "default_date_format": "yyyy-mm-dd",
}


def workbook(result: Any, name: str, reference: str = "") -> bytes:
    alone = Comparison([Run(name, result)], reference)
    report, series = alone.reports[0], result.series
    about = [name, "Synthetic data"] if result.scenario.synthetic else [name]
    about += [report.change and f"What-if: {report.change}", report.findings[0], report.context]
    about += [tile_in_words(tile) for tile in report.tiles]
    about += [*map(str, report.warnings), *report.findings[1:], report.verdict, *report.caveats]
    about += [report.basis, *map(str, report.data_gaps), *report.credits]
    if (step := math.ceil(len(series) / _MOST_ROWS)) > 1:
        series = series[series["date"].isin(series["date"].unique()[::-step])]
        about.append(f"The series here has one date in {step}. The CSV export has them all.")
    settings = [(a.topic, a.label, a.value, a.source) for a in assumptions(result.scenario)]
    sections = alone.view.sections(result, None)
    tables = [block for part in sections for block in part.blocks if isinstance(block, Table)]
    sheets: dict[str, tuple[int, Sequence[Sequence[Any]]]] = {
        "About": (120, [[line] for line in about if line]),
        "Tables": (26, list(_table_rows(tables))),
        "Assumptions": (36, [("Topic", "Setting", "Value", "Source of the default"), *settings]),
        "Series": (14, [list(series.columns), *series.itertuples(index=False)]),
    }
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, _OPTIONS) as book:
        bold = book.add_format({"bold": True})
        for title, (width, rows) in sheets.items():
            sheet = book.add_worksheet(title)
            # `write` would still take "{=...}" for an array formula.
            sheet.add_write_handler(str, lambda sheet, *cell: sheet.write_string(*cell))
            sheet.set_column(0, 9, width)
            sheet.freeze_panes(1, 0)
            for index, row in enumerate(rows):
                sheet.write_row(index, 0, row, None if index else bold)
    return buffer.getvalue()


def _table_rows(tables: Sequence[Table]) -> Iterator[list[str]]:
    for table in tables:
        yield from ([table.title], [table.note])
        for row in table.rows:
            yield [f"{value} ({rest})".strip() if rest else value for value, rest in row]
        yield []
