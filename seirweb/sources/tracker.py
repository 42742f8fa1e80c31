"""Counts by race and ethnicity from the pinned release of the COVID Racial Data Tracker."""

from dataclasses import dataclass
from datetime import date
from functools import cache
from pathlib import Path

import pandas as pd

from seirweb.measures import MEASURES

NAME = "COVID Racial Data Tracker"
CREDIT = (
    f"{NAME} (The COVID Tracking Project at The Atlantic and the "
    "Boston University Center for Antiracist Research), CC BY 4.0"
)
GROUPS = ("White", "Black", "Latinx", "Asian", "AIAN", "NHPI", "Multiracial", "Other")
_COLUMNS = [*GROUPS, "Unknown", "Total"]

# Delaware's first four reports hold only White and Other deaths, under a total that falls.
FIRST_USABLE = {"DE": date(2020, 4, 26)}


@dataclass(frozen=True)
class StateReports:
    """Running totals, oldest first, by date: GROUPS, Unknown and Total. NaN is "not reported"."""

    counts: dict[str, pd.DataFrame]  # by measure: those with a `tracker_prefix`
    notes: tuple[str, ...]
    source: str

    @property
    def deaths(self) -> pd.DataFrame:
        return self.counts["deaths"]


def read_state(path: Path, state: str) -> StateReports:
    """One state's rows, as reported. A user's own copy goes through `sources.uploads`."""
    table, notes = _read(path)[state], []
    if first := FIRST_USABLE.get(state):
        table = table[table.index >= first]
        notes.append(f"Reports before {first} are left out: they omit most groups.")
    counts = {
        name: table[[f"{prefix}_{column}" for column in _COLUMNS]].set_axis(_COLUMNS, axis=1)
        for name, measure in MEASURES.items()
        if (prefix := measure.tracker_prefix)
    }
    deaths, cases = counts["deaths"], counts["cases"]
    overlapping = table["Cases_Ethnicity_Hispanic"]
    if deaths["Latinx"].count() and not cases["Latinx"].count() and overlapping.count():
        counts["cases"] = cases.assign(Latinx=overlapping)
        notes.append("Latinx cases are also counted under a race here, unlike Latinx deaths.")
    return StateReports(counts, tuple(notes), NAME)


@cache
def _read(path: Path) -> dict[str, pd.DataFrame]:
    table = pd.read_csv(path, dtype={"Date": str})
    table["Date"] = pd.to_datetime(table["Date"], format="%Y%m%d").dt.date
    counts = table.set_index(["State", "Date"]).sort_index().astype(float)
    counts = counts.where(counts >= 0)  # Nevada has a -1.
    return {str(state): rows.droplevel(0) for state, rows in counts.groupby("State")}
