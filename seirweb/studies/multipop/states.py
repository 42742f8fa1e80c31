"""The paper's ten regions, built from the tracker's deaths and the census."""

from dataclasses import dataclass, replace
from datetime import date
from functools import lru_cache
from pathlib import Path

import pandas as pd

from seirweb.errors import InputError
from seirweb.models.multipop.ages import AGE_EDGES
from seirweb.sources import census, downloads, tracker
from seirweb.studies.multipop.observations import Counts, Observations
from seirweb.studies.multipop.scenario import Group, Scenario
from seirweb.studies.validation import validate

END = date(2021, 1, 3)


@dataclass(frozen=True)
class State:
    name: str
    start: str
    lockdown: str
    reopening: str
    daps: tuple[str, ...]
    nhpi_within_asian: bool = False
    caveat: str = ""


# Dates: Fleurantin et al., Table 2. DAPs: the bold entries of the preprint's Table 3.
STATES = {
    "AK": State("Alaska", "2020-03-08", "2020-03-19", "2020-05-27", ("AIAN", "NHPI")),
    "CA": State("California", "2020-02-25", "2020-03-19", "2020-05-27", ("Latinx",)),
    "CT": State(
        "Connecticut", "2020-02-27", "2020-03-19", "2020-05-27", ("Latinx", "Multiracial"), True
    ),
    "DC": State(
        "District of Columbia", "2020-02-27", "2020-03-17", "2020-05-29", ("Black", "Latinx")
    ),
    "DE": State("Delaware", "2020-03-01", "2020-03-17", "2020-05-31", ("Latinx",), True),
    "HI": State(
        "Hawaii", "2020-02-28", "2020-03-17", "2020-05-15", ("Asian", "NHPI"),
        caveat="Multiracial residents' deaths have no category of their own, so the other groups' "
        "rates are overstated, NHPI most of all.",
    ),
    "MD": State("Maryland", "2020-02-25", "2020-03-17", "2020-05-15", ("Latinx",)),
    "MI": State("Michigan", "2020-02-21", "2020-03-17", "2020-05-19", ("Black",), True),
    "UT": State(
        "Utah", "2020-02-29", "2020-03-17", "2020-05-05", (),
        caveat="One death can count under several races, so the groups add to more than the total.",
    ),
    "WA": State("Washington", "2020-01-09", "2020-03-17", "2020-05-28", ("Latinx", "NHPI", "AIAN")),
}  # fmt: skip


def build(code: str, deaths: tracker.StateDeaths | None = None) -> Scenario:
    """A state with a group for each category that has both deaths reported and a denominator."""
    state = STATES[code]
    deaths = deaths or public_deaths(code)
    reported = _reported(deaths)
    # Decided by the deaths, not the publisher's label: DC's deaths have a Latinx category and so
    # need non-Hispanic denominators, though its cases do not.
    latinx_is_a_group = "Latinx" in reported
    people = census.populations(
        downloads.require(downloads.CENSUS, state.name),
        state.name,
        AGE_EDGES,
        latinx_is_a_group=latinx_is_a_group,
    )
    residents = sum(ages.sum() for ages in people.values())
    notes = [
        "Latinx residents are a group of their own; the other groups are non-Hispanic."
        if latinx_is_a_group
        else "Deaths have no Latinx category here: each race includes its Hispanic residents."
    ]
    if state.nhpi_within_asian and "NHPI" not in reported:
        people["Asian"] = people["Asian"] + people.pop("NHPI")
        notes.append("Asian includes NHPI residents, as the state reports them together.")
    if absent := [name for name in people if name not in reported]:
        share = sum(people[name].sum() for name in absent) / residents
        notes.append(
            f"Left out, with no deaths reported: {', '.join(absent)} ({share:.1%} of residents)."
        )
    groups = [
        Group(name=name, population=tuple(people[name]), dap=name in state.daps)
        for name in reported
        if name in people
    ]
    observations = observations_of(deaths, [group.name for group in groups])
    dates = {"start": state.start, "lockdown": state.lockdown, "reopening": state.reopening}
    content = {"region": code, "name": state.name, **dates, "end": END, "groups": groups}
    notes += [state.caveat] if state.caveat else []
    return validate(Scenario, content | {"notes": notes, "observations": observations})


def observations_of(deaths: tracker.StateDeaths, names: list[str]) -> Observations:
    """The deaths of these groups, with a note on each category that has to be left out."""
    table, reported = deaths.table, _reported(deaths)
    if not set(names) & set(reported):
        raise InputError(
            "The file gives no deaths by race for this state. "
            "It needs counts in columns such as Deaths_White and Deaths_Black."
        )
    notes = list(deaths.notes)
    for name in reported:
        first = table[name].dropna().index[0]
        if name not in names:
            notes.append(f"Deaths recorded as {name} are left out: no census count matches them.")
        elif first != table.index[0]:
            notes.append(f"{name}: first reported on {first}, as a total up to that date.")
    notes += [
        f"{name}: no deaths reported, so not fitted." for name in names if name not in reported
    ]
    return Observations(
        source=deaths.source,
        dates=tuple(table.index),
        deaths={name: _counts(table[name]) for name in names if name in reported},
        total=_counts(table["Total"]),
        unknown=_counts(table["Unknown"]),
        notes=tuple(notes),
    )


def public_deaths(code: str) -> tracker.StateDeaths:
    return _read_pinned(downloads.require(downloads.TRACKER, STATES[code].name), code)


@lru_cache(maxsize=len(STATES))
def _read_pinned(path: Path, code: str) -> tracker.StateDeaths:
    return replace(tracker.read_state(path.read_bytes(), path.name, code), source=tracker.NAME)


def _reported(deaths: tracker.StateDeaths) -> list[str]:
    return [name for name in tracker.GROUPS if deaths.table[name].notna().any()]


def _counts(column: pd.Series) -> Counts:
    return tuple(None if pd.isna(value) else float(value) for value in column)
