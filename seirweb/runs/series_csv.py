"""A result's series as the text of series.csv, four times as fast as pandas writes it."""

import csv
import io
import os

import pandas as pd

from seirweb.studies.base import as_text
from seirweb.studies.statistics import STATISTICS

# The models run in single precision, so more digits would be noise.
_NUMBERS = ",%.7g" * len(STATISTICS)


def series_csv(series: pd.DataFrame) -> str:
    labels = [_cells(series[name]) for name in series.columns if name not in STATISTICS]
    rows = zip(*(series[name].tolist() for name in STATISTICS), strict=True)
    numbers = ((_NUMBERS % row).replace("nan", "") for row in rows)
    lines = (",".join(cells) + rest for *cells, rest in zip(*labels, numbers, strict=True))
    return os.linesep.join([",".join(series.columns), *lines, ""])


def _cells(column: pd.Series) -> list[str]:
    codes, values = column.factorize()
    quoted = [_quoted(as_text(value)) for value in values.astype(str)]
    return [quoted[code] for code in codes.tolist()]


def _quoted(text: str) -> str:
    line = io.StringIO()
    csv.writer(line).writerow([text])
    return line.getvalue().removesuffix("\r\n")
