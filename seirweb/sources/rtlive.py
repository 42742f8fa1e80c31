"""rt.live's daily estimates of the reproduction number."""

from datetime import date
from functools import cache
from pathlib import Path

import pandas as pd

NAME = "rt.live"


def mean_rt(path: Path, state: str, start: date, end: date) -> tuple[float, ...]:
    """One value a day from `start` to `end`, both included."""
    table = _read(path)
    curve = table[table["region"] == state].set_index("date")["mean"].sort_index()
    return tuple(curve[start.isoformat() : end.isoformat()].round(4))


@cache
def _read(path: Path) -> pd.DataFrame:
    return pd.read_csv(path, usecols=["date", "region", "mean"])
