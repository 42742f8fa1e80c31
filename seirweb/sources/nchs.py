"""COVID-19 deaths by state, race and age, from the pinned table of death certificates."""

from datetime import date
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

NAME = "National Center for Health Statistics"
CREDIT = f"{NAME}, provisional death counts by race, Hispanic origin and age"
LAST_DAY = date(2021, 2, 13)

# The table also has wider bands, which overlap these.
_BANDS = {
    "Under 1 year": 0, "1-4 years": 1, "5-14 years": 5, "15-24 years": 15, "25-34 years": 25,
    "35-44 years": 35, "45-54 years": 45, "55-64 years": 55, "65-74 years": 65, "75-84 years": 75,
    "85 years and over": 85,
}  # fmt: skip
FIRST_AGES = tuple(_BANDS.values())
_GROUPS = {
    "Non-Hispanic White": "White",
    "Non-Hispanic Black": "Black",
    "Hispanic": "Latinx",
    "Non-Hispanic Asian": "Asian",
    "Non-Hispanic American Indian or Alaska Native": "AIAN",
    "Non-Hispanic Native Hawaiian or Other Pacific Islander": "NHPI",
    "Non-Hispanic More than one race": "Multiracial",
}
_BLANK = {"least": 1, "most": 9}


def deaths_by_age(path: Path, state_name: str) -> dict[str, np.ndarray]:
    """The least and the most deaths in each band, (bands, 2), by the tracker's group names."""
    state = _read(path).loc[state_name]
    return {str(name): rows.to_numpy() for name, rows in state.groupby("group")}


@cache
def _read(path: Path) -> pd.DataFrame:
    table = pd.read_csv(path)
    rows = pd.DataFrame(
        {
            "state": table["State"].replace("New York City", "New York"),
            "group": table["Race and Hispanic Origin Group"].map(_GROUPS),
            "age": table["Age group"].map(_BANDS),
            **{side: table["COVID-19 Deaths"].fillna(count) for side, count in _BLANK.items()},
        }
    )
    return rows.groupby(["state", "group", "age"]).sum()
