"""Reported deaths, cases, hospital counts and serosurveys, as a scenario carries them."""

import hashlib
from bisect import bisect_right
from collections.abc import Collection, Mapping
from datetime import date
from itertools import pairwise
from typing import Annotated, Any, Self

import numpy as np
import pandas as pd
from pydantic import Discriminator, Field, Tag, model_validator

from seirweb.measures import LEVELS, MEASURES
from seirweb.studies.base import ALL
from seirweb.studies.validation import Frozen, fault, validate

# Each different range of suppressed counts has a likelihood of its own to work out.
MAX_RANGES = 200

Count = Annotated[float, Field(ge=0, le=1e10)]
Counts = tuple[Count | None, ...]


def _kind(value: Any) -> str:
    return "<range>" if isinstance(value, list | tuple) else "<count>"


# A count; a suppressed one as (least, most), both included; or None for "not reported".
Cell = Annotated[
    Annotated[Count | None, Tag("<count>")] | Annotated[tuple[Count, Count], Tag("<range>")],
    Discriminator(_kind),
]
Columns = Annotated[dict[str, tuple[Cell, ...]], Field(max_length=31)]
Dates = Annotated[tuple[date, ...], Field(min_length=1, max_length=2000)]
Periods = tuple[Annotated[int, Field(ge=1, le=2000)], ...]


class Reports(Frozen):
    """One measure by group, as reported.

    Counts are running totals, unless `periods` is given: then each is the new count in that many
    days up to and including its date, and a day that no period covers is unknown.
    """

    dates: Dates = Field(description="The dates of the reports, oldest first.")
    counts: Columns = Field(description="Counts by group, one for each date.")
    periods: Periods | None = Field(
        default=None, description="The days that each count covers, if counts are new ones."
    )
    total: Counts | None = Field(
        default=None, description="The whole region's counts, of any group or none; never fitted."
    )
    unknown: Counts | None = Field(default=None, description="The counts of no known group.")

    @model_validator(mode="after")
    def _is_a_table(self) -> Self:
        columns = {f"counts.{name}": cells for name, cells in self.counts.items()}
        _check(self.dates, {**columns, "total": self.total, "unknown": self.unknown}, self.periods)
        return self

    def bounds(self, end: date) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The least and the most that each cell can be: dates up to `end` × groups."""
        count, columns = bisect_right(self.dates, end), pd.Index(list(self.counts))
        cells = [
            cell if isinstance(cell, tuple) else (cell, cell)
            for column in self.counts.values()
            for cell in column[:count]
        ]
        index = pd.Index(self.dates[:count], dtype=object)
        sides = np.array(cells, dtype=float).reshape(len(columns), count, 2).T
        least, most = (pd.DataFrame(side, index, columns) for side in sides)
        return least, most

    def column(self, counts: Counts | None) -> pd.Series:
        """`total` or `unknown` by date; all NaN if it is None."""
        return pd.Series(counts, index=pd.Index(self.dates, dtype=object), dtype=float)

    def exact(self, end: date) -> pd.DataFrame:
        """The cells that are neither missing nor suppressed."""
        least, most = self.bounds(end)
        return least.where(least == most)

    def total_bounds(self, end: date) -> tuple[pd.DataFrame, pd.DataFrame]:
        """`bounds` for the running totals. After a missing period, the most is infinite."""
        least, most = self.bounds(end)
        if self.periods is None:
            return least, most
        gaps = [(later - earlier).days for earlier, later in pairwise(self.dates)]
        skipped = np.append(False, np.greater(gaps, self.periods[1:]))[: len(most)]
        unbounded = most.fillna(np.inf).add(np.where(skipped, np.inf, 0), axis=0)
        return least.cumsum(), unbounded.cumsum().where(most.notna())

    def latest(self, end: date) -> dict[str, float]:
        """The last total of each group that has one; its least, if counts are suppressed."""
        return {name: least for name, (least, _) in self.last_totals(end).items()}

    def last_totals(self, end: date) -> dict[str, tuple[float, float]]:
        """The least and the most of each group's last total. After a gap, the most is infinite."""
        least, most = self.total_bounds(end)
        return {
            str(name): (float(least[name][last]), float(most[name][last]))
            for name in least.columns
            if (last := least[name].last_valid_index())
        }

    def unknown_share(self, end: date) -> float | None:
        """The share of the counts with no known group, at the last report that gives it."""
        table = pd.DataFrame({"unknown": self.column(self.unknown), "all": self.column(self.total)})
        table = table[table.index <= end].dropna()
        if self.periods:
            table = table.cumsum()
        table = table[table["all"] > 0]
        return float(table["unknown"].iloc[-1] / table["all"].iloc[-1]) if len(table) else None

    def with_unknown_shared(self) -> "Reports":
        """Counts of no known group given to the groups, in proportion to their totals so far."""
        least, most = self.bounds(date.max)
        middle, unknown = (least + most) / 2, self.column(self.unknown)
        # The total counts categories that are not modelled, which take their share too.
        known = (self.column(self.total) - unknown).fillna(middle.sum(axis=1))
        if self.periods:
            middle, known = middle.cumsum(), known.cumsum()
        rate = unknown / known.where(known > 0)
        extra = middle.mul((rate if self.periods else rate.ffill()).fillna(0), axis=0).round(2)
        counts = {
            name: tuple(map(_cell, least[name] + extra[name], most[name] + extra[name]))
            for name in self.counts
        }
        return self.model_copy(update={"counts": counts})


class Survey(Frozen):
    """The share of a group (or of `All`) with antibodies, corrected for the test's accuracy."""

    group: str = Field(description="A group's name, or `All`.")
    date: Annotated[date, Field(description="The day on which it was measured.")]
    prevalence: Annotated[float, Field(ge=0, le=1)] = Field(
        description="The share with antibodies, as a fraction."
    )
    tested: Annotated[float, Field(ge=1, le=1e9)] = Field(description="The effective sample size.")


class CountsByAge(Frozen):
    """An outcome's counts in age bands, by group or for `All`. A fit uses only the shares."""

    source: Annotated[str, Field(max_length=300)] = Field(description="Where the counts come from.")
    until: date | None = Field(
        default=None, description="The last day covered; null means that of the other reports."
    )
    ages: Annotated[
        tuple[Annotated[int, Field(ge=0, le=105)], ...], Field(min_length=2, max_length=106)
    ] = Field(description="The first age of each band. The last band has no upper end.")
    counts: Columns = Field(description="Counts by group, one for each band.")

    @model_validator(mode="after")
    def _is_a_table(self) -> Self:
        if any(older <= younger for younger, older in pairwise(self.ages)):
            raise fault("ages", "List each band's first age once, youngest first.")
        columns = {f"counts.{name}": cells for name, cells in self.counts.items()}
        _check_cells(columns, len(self.ages), "age band")
        return self

    def bounds(self, name: str) -> np.ndarray:
        """The least and the most of a group's counts, (2, bands); NaN where not reported."""
        cells = [cell if isinstance(cell, tuple) else (cell, cell) for cell in self.counts[name]]
        return np.array(cells, dtype=float).T

    def of_groups(self, names: Collection[str]) -> Self | None:
        """The part that is about these groups or everyone, if any is."""
        counts = _of_groups(self.counts, names)
        return self.model_copy(update={"counts": counts}) if counts else None


class Observations(Frozen):
    """What was reported, unrepaired. `None` is "not reported", never zero.

    A file has the fields of the deaths' reports at its top level, and every other measure's under
    its name.
    """

    source: str = Field(description="Where the counts come from.")
    dates: Annotated[tuple[date, ...], Field(max_length=2000)] = Field(
        default=(), description="The dates of the reports of deaths, oldest first."
    )
    deaths: Columns = Field(
        default_factory=dict,
        description="Running totals by group, one for each date: a count, [least, most] if it is "
        "suppressed, or null. There may be none if there are admissions.",
    )
    periods: Periods | None = Field(
        default=None, description="The days that each count covers, if counts are new ones."
    )
    total: Counts | None = Field(
        default=None, description="The whole region's deaths, of any group or none."
    )
    unknown: Counts | None = Field(default=None, description="The deaths of no known group.")
    notes: tuple[str, ...] = Field(
        default=(), description="What was noticed on reading the counts."
    )
    cases: Reports | None = Field(
        default=None, description="Reported cases, by group or for `All`."
    )
    admissions: Reports | None = Field(
        default=None, description="Admissions to hospital, by group or for `All`."
    )
    hospital: Reports | None = Field(
        default=None, description="People in hospital on each date, by group or for `All`."
    )
    serosurvey: Annotated[tuple[Survey, ...], Field(max_length=300)] = Field(
        default=(), description="Surveys of antibodies."
    )
    deaths_by_age: CountsByAge | None = Field(default=None, description="Deaths in age bands.")
    admissions_by_age: CountsByAge | None = Field(
        default=None, description="Admissions in age bands."
    )

    @model_validator(mode="after")
    def _is_a_table(self) -> Self:
        columns = {f"deaths.{name}": counts for name, counts in self.deaths.items()}
        _check(self.dates, {**columns, "total": self.total, "unknown": self.unknown}, self.periods)
        for name, kind in LEVELS.items():
            if (reports := self.of(name)) and reports.periods:
                advice = f"Give these as {kind.inflow}." if kind.inflow else "Remove them."
                raise fault(f"{name}.periods", f"Occupancy has no periods. {advice}")
        return self

    @classmethod
    def holding(cls, reports: Mapping[str, Any], **others: Any) -> Self:
        """The observations with each measure's `Reports`, or their fields, and `others`."""
        return validate(cls, _as_filed(reports) | others)

    @property
    def reports(self) -> dict[str, Reports]:
        """Those of each measure that has any."""
        fields = {name: getattr(self, name) for name in ("dates", "periods", "total", "unknown")}
        deaths = Reports.model_construct(counts=self.deaths, **fields) if self.dates else None
        held = {name: getattr(self, name) for name in MEASURES} | {"deaths": deaths}
        return {name: reports for name, reports in held.items() if reports}

    def of(self, measure: str) -> Reports | None:
        return self.reports.get(measure)

    def by_age(self, outcome: str) -> CountsByAge | None:
        counts: CountsByAge | None = getattr(self, f"{outcome}_by_age")
        return counts

    def with_reports(self, reports: Mapping[str, Reports | None]) -> Self:
        """A copy, which is not validated, with these measures' reports in place of its own."""
        return self.model_copy(update=_as_filed(reports))

    def of_groups(self, names: Collection[str]) -> Self:
        """A copy whose reports and surveys are only those of these groups or of everyone."""
        reports = {
            measure: each.model_copy(update={"counts": _of_groups(each.counts, names)})
            for measure, each in self.reports.items()
        }
        surveys = tuple(each for each in self.serosurvey if each.group in (*names, ALL))
        return self.with_reports(reports).model_copy(update={"serosurvey": surveys})

    def named_groups(self) -> dict[str, str]:
        """Each group name that is used, by its path."""
        paths = {f"deaths.{name}": name for name in self.deaths}
        for field, table in self:
            if isinstance(table, Reports | CountsByAge):
                paths |= {f"{field}.counts.{name}": name for name in table.counts}
        return paths | {f"serosurvey.{n}.group": s.group for n, s in enumerate(self.serosurvey)}

    def digest(self, *others: str) -> str:
        """A fingerprint of the reported deaths, and of the fields named in `others`."""
        fields = {"dates", "deaths", "total", *others} | ({"periods"} if self.periods else set())
        return hashlib.sha256(self.model_dump_json(include=fields).encode()).hexdigest()


def _as_filed(reports: Mapping[str, Any]) -> dict[str, Any]:
    """Each measure's reports as fields of `Observations`. No other module knows that layout."""
    fields = dict(reports)
    deaths = dict(fields.pop("deaths", None) or {})
    return fields | {"deaths" if name == "counts" else name: part for name, part in deaths.items()}


def _of_groups(columns: Columns, names: Collection[str]) -> Columns:
    return {name: cells for name, cells in columns.items() if name in (*names, ALL)}


def _cell(least: float, most: float) -> float | tuple[float, float] | None:
    if np.isnan(least):
        return None
    return least if least == most else (least, most)


def _check(dates: tuple[date, ...], columns: dict[str, Any], periods: Periods | None) -> None:
    gaps = [(later - earlier).days for earlier, later in pairwise(dates)]
    if any(gap <= 0 for gap in gaps):
        raise fault("dates", "List each date once, oldest first.")
    _check_cells({**columns, "periods": periods}, len(dates), "date")
    if periods and any(period > gap for period, gap in zip(periods[1:], gaps, strict=True)):
        raise fault("periods", "Periods overlap. Make each at most the days since the last date.")


def _check_cells(columns: dict[str, Any], length: int, row: str) -> None:
    for path, cells in columns.items():
        if cells is not None and len(cells) != length:
            raise fault(path, f"Give {length} values, one for each {row}.")
        if any(isinstance(cell, tuple) and cell[0] > cell[1] for cell in cells or ()):
            raise fault(path, "Give a suppressed count as [least, most], the smaller first.")
    ranges = {cell for cells in columns.values() for cell in cells or () if isinstance(cell, tuple)}
    if len(ranges) > MAX_RANGES:
        raise fault(
            next(iter(columns)).partition(".")[0],
            f"Use at most {MAX_RANGES} different ranges for suppressed counts.",
        )
