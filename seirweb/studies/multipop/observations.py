"""Reported deaths, as a scenario carries them."""

import hashlib
from datetime import date
from itertools import pairwise
from typing import Annotated, Self

import pandas as pd
from pydantic import Field, model_validator

from seirweb.sources.repairs import repair
from seirweb.studies.validation import Frozen, fault

Counts = tuple[Annotated[float, Field(ge=0, le=1e10)] | None, ...]


class Observations(Frozen):
    """Cumulative deaths as reported, unrepaired. `None` is "not reported", never zero."""

    source: str
    dates: Annotated[tuple[date, ...], Field(min_length=1, max_length=2000)]
    deaths: dict[str, Counts]
    total: Counts | None = None  # in the whole region, of any race or none
    unknown: Counts | None = None
    notes: tuple[str, ...] = ()

    @model_validator(mode="after")
    def _is_a_table(self) -> Self:
        if any(later <= earlier for earlier, later in pairwise(self.dates)):
            raise fault("dates", "List each date once, oldest first.")
        columns = {f"deaths.{name}": counts for name, counts in self.deaths.items()}
        for path, counts in {**columns, "total": self.total, "unknown": self.unknown}.items():
            if counts is not None and len(counts) != len(self.dates):
                raise fault(path, f"Give {len(self.dates)} values, one for each date.")
        return self

    def reported(self, end: date) -> pd.DataFrame:
        """Dates up to `end` × groups."""
        table = pd.DataFrame(self.deaths, index=pd.Index(self.dates, dtype=object), dtype=float)
        return table[table.index <= end]

    def latest(self, end: date) -> dict[str, float]:
        """The last count of each group that has one."""
        reports = {name: counts.dropna() for name, counts in self.reported(end).items()}
        return {str(name): counts.iloc[-1] for name, counts in reports.items() if len(counts)}

    def repaired(self, end: date) -> tuple[pd.DataFrame, list[str]]:
        """Totals that never fall, and each repair. Nothing after `end` has a say."""
        table = self.reported(end)
        return repair(table, self._column(self.total).reindex(table.index))

    def unknown_share(self, end: date) -> float | None:
        """The share of deaths with no known race, at the last report that gives it."""
        total = self._column(self.total)
        shares = (self._column(self.unknown) / total[total > 0]).dropna()
        shares = shares[shares.index <= end]
        return float(shares.iloc[-1]) if len(shares) else None

    def digest(self) -> str:
        counts = self.model_dump_json(include={"dates", "deaths", "total"})
        return hashlib.sha256(counts.encode()).hexdigest()

    def _column(self, counts: Counts | None) -> pd.Series:
        return pd.Series(counts, index=pd.Index(self.dates, dtype=object), dtype=float)
