"""Residents by state, race, Hispanic origin and age, from the Census Bureau's Vintage 2021 file."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

CREDIT = "US Census Bureau, Vintage 2021 estimates"

_RACES = {
    "White": "White",
    "Black or African American": "Black",
    "Asian": "Asian",
    "American Indian or Alaska Native": "AIAN",
    "Native Hawaiian or Other Pacific Islander": "NHPI",
    "More than one race": "Multiracial",
}
# The file stops at "85+". This share of it is put at 90 and over: about the US share in 2020.
_OVER_90 = 0.37


def populations(
    path: Path, state_name: str, edges: Sequence[int], *, latinx_is_a_group: bool
) -> dict[str, np.ndarray]:
    """People in each age band by the tracker's group names. The census has no `Other`.

    With `latinx_is_a_group` the races exclude Hispanic residents; without, they include them.
    """
    rows = _read(path).loc[lambda table: table["state"] == state_name]
    group = rows["race"].map(_RACES)
    if latinx_is_a_group:
        group = group.mask(rows["ethnicity"] == "Hispanic or Latino", "Latinx")
    by_age = rows.groupby([group, "age"])["population"].sum().unstack(fill_value=0)
    oldest = by_age[85].copy()
    by_age[85], by_age[90] = oldest * (1 - _OVER_90), oldest * _OVER_90
    source_edges = [*by_age.columns, edges[-1]]
    return {
        str(name): rebin(people.to_numpy(), source_edges, edges)
        for name, people in by_age.iterrows()
    }


def rebin(people: np.ndarray, source_edges: Sequence[float], edges: Sequence[float]) -> np.ndarray:
    """People in other age bands, taking ages to be evenly spread within each source band."""
    younger = np.concatenate([[0.0], np.cumsum(people)])
    return np.diff(np.round(np.interp(edges, source_edges, younger)))


@cache
def _read(path: Path) -> pd.DataFrame:
    table = pd.read_csv(path)
    youngest = table["age_group"].str.extract(r"^(\d+)", expand=False)  # "< 1 year" has none
    return table.assign(age=youngest.fillna("0").astype(int))
