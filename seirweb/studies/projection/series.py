"""Weekly counts and mobility, as a scenario carries them."""

from datetime import date, timedelta
from itertools import pairwise
from typing import Annotated, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from seirweb.studies.validation import Frozen, fault

MAX_GROUPS = 10
MAX_DATES = 1100
MEASURES = ("cases", "deaths")

Name = Annotated[str, Field(min_length=1, max_length=80)]
Source = Annotated[str, Field(max_length=300)]
Notes = Annotated[tuple[Source, ...], Field(max_length=20)]  # what reading the file left out
Day = Annotated[date, Field(ge=date(1900, 1, 1), le=date(2200, 1, 1))]
Dates = Annotated[tuple[Day, ...], Field(min_length=1, max_length=MAX_DATES)]
Values = tuple[Annotated[float, Field(ge=0, le=1e10)] | None, ...]
ByGroup = Annotated[dict[Name, Values], Field(max_length=MAX_GROUPS + 1)]


class Weekly(Frozen):
    """New cases and deaths in the weeks that end on `dates`. `None` is "not reported"."""

    source: Source
    notes: Notes = ()
    dates: Dates
    cases: ByGroup = Field(default_factory=dict)
    deaths: ByGroup = Field(default_factory=dict)  # as published, without the hidden counts
    hidden: ByGroup = Field(default_factory=dict)  # how many counts of 1 to 9 were suppressed
    synthetic: bool = False

    @model_validator(mode="after")
    def _is_a_table(self) -> Self:
        for part in (*MEASURES, "hidden"):
            for name, values in getattr(self, part).items():
                _check_series(self.dates, values, f"{part}.{name}")
        if any((day - self.dates[0]).days % 7 for day in self.dates):
            raise fault("dates", "End every week on the same weekday.")
        return self

    def table(self, part: str, names: list[str], weeks: list[date]) -> np.ndarray:
        """The cases, deaths or hidden counts as (weeks, names), with NaN if not reported."""
        rows = {day: row for row, day in enumerate(self.dates)}
        columns = [getattr(self, part).get(name, [None] * len(rows)) for name in names]
        padded = np.array([[*column, None] for column in columns], dtype=float)
        return padded.T[[rows.get(week, -1) for week in weeks]]

    def counts(self, names: list[str], weeks: list[date], hidden_as: float = 1.0) -> np.ndarray:
        """(MEASURES, weeks, names), with `hidden_as` deaths for each suppressed count."""
        cases, deaths, hidden = (self.table(part, names, weeks) for part in (*MEASURES, "hidden"))
        return np.stack([cases, deaths + hidden_as * np.nan_to_num(hidden)])


class Pair(Frozen):
    """Mobility for one group's (ego's) contacts with another (alter). None means any group."""

    ego: Name | None = None
    alter: Name | None = None
    values: tuple[Annotated[float, Field(ge=-1e12, le=1e12)] | None, ...]


class Mobility(Frozen):
    """Any index that rises with movement: each series is rescaled between its own extremes."""

    source: Source
    notes: Notes = ()
    dates: Dates
    pairs: Annotated[tuple[Pair, ...], Field(min_length=1, max_length=(MAX_GROUPS + 1) ** 2)]

    @model_validator(mode="after")
    def _is_a_table(self) -> Self:
        for index, pair in enumerate(self.pairs):
            _check_series(self.dates, pair.values, f"pairs.{index}.values")
        return self

    def of(self, ego: str, alter: str) -> Pair | None:
        """The most particular series that covers this pair."""
        pairs = {(pair.ego, pair.alter): pair for pair in self.pairs}
        keys = [(ego, alter), (ego, None), (None, alter), (None, None)]
        return next((pairs[key] for key in keys if key in pairs), None)


def values_of(series: pd.Series) -> Values:
    return tuple(None if np.isnan(value) else float(value) for value in series)


def mobility_of(index: pd.Series, source: str) -> Mobility:
    """One daily index for every pair of groups."""
    dates = [stamp.date() for stamp in index.index]
    return Mobility(source=source, dates=dates, pairs=[Pair(values=values_of(index))])


def weeks_to(last: date, count: int) -> list[date]:
    """The last days of `count` weeks, oldest first."""
    return [last - timedelta(weeks=back) for back in reversed(range(count))]


def _check_series(dates: tuple[date, ...], values: Values, path: str) -> None:
    if any(later <= earlier for earlier, later in pairwise(dates)):
        raise fault("dates", "List each date once, oldest first.")
    if len(values) != len(dates):
        raise fault(path, f"Give {len(dates)} values, one for each date.")
