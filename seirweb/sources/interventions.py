"""When each state closed and reopened, from IHME's record of statewide mandates."""

from datetime import date
from functools import cache
from pathlib import Path

import pandas as pd

CREDIT = "Institute for Health Metrics and Evaluation"

_CLOSURES = ["educational_fac_start_date", "any_business_start_date", "stay_home_start_date"]
_REOPENINGS = ["stay_home_end_date", "all_non-ess_business_end_date"]  # in order of preference
_US_STATE_IDS = (523, 573)  # The country of Georgia is in the file too.


def closed_and_reopened(path: Path, state_name: str) -> tuple[date, date | None]:
    """The first closure of any kind, and the end of the broadest one if it is recorded."""
    mandates = _read(path).loc[state_name]
    ends = mandates[_REOPENINGS].dropna()
    return mandates[_CLOSURES].dropna().min().date(), ends.iloc[0].date() if len(ends) else None


@cache
def _read(path: Path) -> pd.DataFrame:
    table = pd.read_csv(path, index_col="location_name")
    dates = table.loc[table["location_id"].between(*_US_STATE_IDS), _CLOSURES + _REOPENINGS]
    return dates.apply(pd.to_datetime, format="%m/%d/%y")
