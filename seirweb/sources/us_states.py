"""The fifty states and DC, by postal code."""

import csv
from dataclasses import dataclass
from datetime import date

from seirweb import paths


@dataclass(frozen=True)
class State:
    name: str
    residents: int  # Census Bureau, Vintage 2021
    start: date  # rt.live's first day, as in the paper's Table 2
    # People infected on that day, from Gu's covid19-projections.com. Washington's series starts
    # five weeks later, and is carried back along rt.live's curve.
    infectious: float
    nhpi_counted_as: str  # from the tracker's notes on each state


def _table() -> dict[str, State]:
    with (paths.DATA / "states.csv").open(encoding="utf-8", newline="") as file:
        return {
            code: State(name, int(people), date.fromisoformat(start), float(infectious), nhpi)
            for code, name, people, start, infectious, nhpi in list(csv.reader(file))[1:]
        }


STATES = _table()
