"""The Scenario Modeling Hub's phase-1 files, and the Descartes Labs mobility index."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

TARGETS, VACCINATION, POPULATION = "hub_targets.csv", "hub_vaccination.csv", "hub_population.csv"
MOBILITY = "descartes_mobility.csv"
CREDIT = (
    "COVID-19 Scenario Modeling Hub (MIDAS), from the National Center for Health Statistics and "
    "the state health departments"
)
MOBILITY_CREDIT = "Descartes Labs mobility index (CC BY 4.0)"
# Our names by the hub's.
GROUPS = {
    "white": "White",
    "black": "Black",
    "latino": "Latinx",
    "asian": "Asian",
    "other": "Other",
}


def contacts_file(period: str, state: str) -> str:
    return f"hub_contacts_{period}_{state.lower()}.csv"


def targets(path: Path, location: str) -> dict[str, pd.DataFrame]:
    """`cases`, `deaths` and `hidden` counts, each as weeks × groups."""
    rows = _rows_of(path, location).assign(group=lambda rows: rows["race_ethnicity"].map(GROUPS))
    table = rows.pivot(index="date", columns=["target", "group"])
    return {
        "cases": table["value"]["inc case"],
        "deaths": table["value"]["inc death"],
        "hidden": table["min_suppressed"]["inc death"],
    }


def first_doses(path: Path, location: str) -> pd.DataFrame:
    """Running totals, as dates × groups and age bands."""
    rows = _rows_of(path, location).query("demographic_value != 'unknown'")
    table = rows.pivot(index="date", columns="demographic_value", values="partial_vax")
    return table.rename(columns=GROUPS)


def population(path: Path, location: str) -> dict[str, int]:
    """The people in each group and age band."""
    rows = _rows_of(path, location)
    labels = rows["demographic_value"].str.strip().replace(GROUPS)
    return dict(zip(labels, rows["pop_size"], strict=True))


def contacts(path: Path, names: list[str]) -> np.ndarray:
    """C[ego, alter]. In the file the column is the ego."""
    table = pd.read_csv(path, index_col=0).rename(index=GROUPS, columns=GROUPS)
    return table.loc[names, names].to_numpy().T


def mobility(path: Path, state_name: str) -> pd.Series:
    """A state's daily index, in which 100 is the usual distance travelled."""
    name = "Washington, D.C." if state_name == "District of Columbia" else state_name
    return _states_mobility(path)[name].dropna()


@cache
def _states_mobility(path: Path) -> pd.DataFrame:
    table = pd.read_csv(path, index_col="admin1").query("admin_level == 1").iloc[:, 4:]
    return table.T.set_axis(pd.to_datetime(table.columns)).astype(float)


def _rows_of(path: Path, location: str) -> pd.DataFrame:
    table = pd.read_csv(path)
    if "date" in table:
        table["date"] = pd.to_datetime(table["date"])
    return table[table["location"] == int(location)]
