"""A DataFrame or a dictionary of populations as CSV, so that it is read exactly as a file is."""

import csv
import io
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from seirweb.errors import InputError
from seirweb.sources.uploads.opening import MAX_CELLS, MAX_ROWS
from seirweb.sources.uploads.typed_cells import cell_text


def require_within_limits(frame: pd.DataFrame, name: str) -> None:
    if len(frame) > MAX_ROWS or frame.size > MAX_CELLS:
        raise InputError(
            f"{name} is over the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells. "
            "Keep only the rows and columns that you need."
        )


def as_csv(frame: pd.DataFrame, name: str) -> bytes:
    if frame.empty:
        raise InputError(f"{name} is empty. Check the filter that made it.")
    if isinstance(frame.columns, pd.RangeIndex):
        raise InputError(f"{name} has no column names. Name its columns, or the Series.")
    columns: list[tuple[str, Any]] = [*_index_columns(frame)]
    columns += [(_heading(label), cells) for label, cells in frame.items()]
    written = io.StringIO()
    writer = csv.writer(written, lineterminator="\n")
    writer.writerow([heading for heading, _ in columns])
    writer.writerows(zip(*(_texts(cells) for _, cells in columns), strict=True))
    return written.getvalue().encode(errors="replace")


def population_frame(people: Mapping[Any, Any], bands: tuple[str, ...]) -> pd.DataFrame:
    """From each group's total, its people by age, or its people in each of `bands`."""
    values = list(people.values())
    if not any(map(pd.api.types.is_list_like, values)):
        return pd.DataFrame({"group": list(people), "population": values}, dtype=object)
    rows = []
    for group, ages in people.items():
        if not isinstance(ages, Mapping | pd.Series):
            if not pd.api.types.is_list_like(ages) or len(ages := list(ages)) != len(bands):
                raise InputError(
                    f"population: Give every group one number, or give each its people by age, "
                    f"as {{'0-64': 900, '65+': 100}} or as {len(bands)} numbers. {group} differs."
                )
            ages = dict(zip(bands, ages, strict=True))
        rows += [(group, age, count) for age, count in ages.items()]
    return pd.DataFrame(rows, columns=["group", "age", "population"], dtype=object)


def _index_columns(frame: pd.DataFrame) -> list[tuple[str, pd.Index]]:
    """The levels of the index that hold data: not row numbers, nor a copy of a column."""
    found = []
    for level in map(frame.index.get_level_values, range(frame.index.nlevels)):
        if level.name is not None:
            found += [] if level.name in list(frame.columns) else [(str(level.name), level)]
        elif not pd.api.types.is_integer_dtype(level):
            is_dated = level.inferred_type in ("datetime64", "datetime", "date", "period")
            found.append(("date" if is_dated else "", level))
    return found


def _heading(label: Any) -> str:
    return " ".join(map(_text, label if isinstance(label, tuple) else (label,))).strip()


def _texts(cells: pd.Series | pd.Index) -> list[str]:
    try:
        positions, distinct = pd.factorize(cells)
    except TypeError:  # Lists and the like cannot be hashed.
        return [str(cell) for cell in cells]
    texts: list[str] = np.array([*map(_text, distinct), ""], dtype=object)[positions].tolist()
    return texts


def _text(cell: Any) -> str:
    if isinstance(cell, pd.Period):
        return cell_text(cell.end_time)
    if isinstance(cell, pd.Interval) and isinstance(cell.left, int | float | np.number):
        # Whole years of age, as `pd.cut` makes them.
        first = math.floor(cell.left) + 1 if cell.open_left else math.ceil(cell.left)
        if math.isinf(cell.right):
            return f"{max(first, 0)}+"
        last = math.ceil(cell.right) - 1 if cell.open_right else math.floor(cell.right)
        return f"{max(first, 0)}-{last}"
    if isinstance(cell, np.datetime64):
        return cell_text(pd.Timestamp(cell))
    return cell_text(float(str(cell)) if isinstance(cell, np.floating) else cell)
