"""An argument that is a file or a DataFrame, as the bytes and the name that every reader takes."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from seirweb.models.multipop.ages import AGE_BANDS
from seirweb.sources import text
from seirweb.sources.uploads import frames

Table = str | Path | pd.DataFrame
People = Table | Mapping[Any, Any]


def is_given(table: People | None) -> bool:
    return table is not None and not (isinstance(table, str) and not table)


def contents(table: People, argument: str) -> tuple[bytes, str]:
    if isinstance(table, str | Path):
        return text.read_bytes(Path(table)), Path(table).name
    name = f"{argument} ({'DataFrame' if isinstance(table, pd.DataFrame) else 'dictionary'})"
    if not isinstance(table, pd.DataFrame):
        table = frames.population_frame(table, AGE_BANDS)
    frames.require_within_limits(table, name)
    return frames.as_csv(table, name), name
