"""The fifty states and DC, built from the tracker's reports and the census."""

from datetime import date

import numpy as np
import pandas as pd

from seirweb.errors import InputError
from seirweb.messages import Message
from seirweb.models.multipop.ages import AGE_EDGES
from seirweb.sources import census, downloads, interventions, nchs, tracker
from seirweb.sources.tracker import StateReports
from seirweb.sources.us_states import STATES as STATES
from seirweb.sources.us_states import State
from seirweb.studies.base import ALL
from seirweb.studies.multipop.regions import dap, paper_regions
from seirweb.studies.multipop.scenario import Scenario
from seirweb.studies.multipop.scenario.groups import Group
from seirweb.studies.multipop.scenario.method import REVISION
from seirweb.studies.multipop.scenario.observations import (
    Counts,
    CountsByAge,
    Observations,
    Reports,
)
from seirweb.studies.validation import validate

END = date(2021, 1, 3)
USUAL_REOPENING = date(2020, 5, 15)  # the median of the states that have a date on record
_FEWEST_REPORTS = 4
_MUCH_OTHER = 0.1
_SEVERAL_RACES = (
    "One death can count under several races, so the groups add to more than the total."
)
CAVEATS = {
    "HI": "Multiracial residents' deaths have no category of their own, so the other groups' "
    "rates are overstated, NHPI most of all.",
    "UT": _SEVERAL_RACES,
    "WY": _SEVERAL_RACES,
}


def build(code: str, reports: StateReports | None = None, until: date | None = None) -> Scenario:
    """A state with a group for each category that has both deaths reported and a denominator.

    Nothing reported after `until` has a say in the groups or in who is a DAP.
    """
    state, end = STATES[code], until or END
    reports = reports or public_reports(code)
    reported = _reported(reports.deaths[reports.deaths.index <= end])
    if len([name for name in reported if name != "Other"]) < 2:
        raise InputError(_why_unfit(state, reports, end))
    people, notes = _residents(state, reported)
    lockdown, reopening, dating = _dates(code)
    if code in paper_regions.REGIONS:
        daps = paper_regions.REGIONS[code].daps
    else:
        sizes = {name: ages.sum() for name, ages in people.items()}
        verdicts = classify(code, reports, sizes, end)
        daps = tuple(name for name, verdict in verdicts.items() if verdict.meets)
    groups = [
        Group(name=name, population=tuple(ages), dap=name in daps) for name, ages in people.items()
    ]
    notes += [*dating, *_other_share(reports.deaths, end)]
    notes += [CAVEATS[code]] if code in CAVEATS else []
    dates = {"start": state.start, "lockdown": lockdown, "reopening": reopening, "end": END}
    content = {"revision": REVISION, "region": code, "name": state.name, **dates}
    content |= {"groups": groups, "notes": notes}
    return validate(
        Scenario, content | {"observations": observations_of(code, reports, list(people))}
    )


def classify(
    code: str, reports: StateReports, sizes: dict[str, float], end: date
) -> dict[str, dap.Verdict]:
    shares = {name: size / STATES[code].residents for name, size in sizes.items()}
    return dap.classify({name: reports.counts[name] for name in dap.JUDGED_ON}, shares, end)


def public_verdicts(scenario: Scenario) -> dict[str, dap.Verdict]:
    """By the tracker's reports, so that shares are of all the state's residents."""
    sizes = {group.name: group.size for group in scenario.groups}
    reports = public_reports(scenario.region, scenario.as_of)
    return classify(scenario.region, reports, sizes, scenario.data_end)


def residents_by_age(code: str) -> np.ndarray:
    return np.sum(list(_census(STATES[code], latinx_is_a_group=False).values()), axis=0)


def observations_of(code: str, reports: StateReports, names: list[str]) -> Observations:
    """The counts of these groups, with a note on each category that has to be left out."""
    table = reports.deaths
    reported = [name for name in tracker.GROUPS if table[name].count()]
    if not set(names) & set(reported):
        raise InputError(Message("groups_not_reported", {"source": reports.source}))
    notes = list(reports.notes)
    for name in reported:
        first, last = table[name].first_valid_index(), table[name].last_valid_index()
        if name not in names:
            cause = "no census count matches them" if name == "Other" else "it is not a group here"
            notes.append(f"Deaths recorded as {name} are left out: {cause}.")
            continue
        if first != table.index[0]:
            notes.append(f"{name}: first reported on {first!s}, as a total up to that date.")
        if last not in table.index[-_FEWEST_REPORTS:]:
            notes.append(f"{name}: not reported after {last!s}.")
    notes += [
        f"{name}: no deaths reported, so not fitted." for name in names if name not in reported
    ]
    measures = {name: _reports(counts, names) for name, counts in reports.counts.items()}
    return Observations.holding(
        measures, source=reports.source, notes=notes, deaths_by_age=deaths_by_age(code, names)
    )


def deaths_by_age(code: str, names: list[str]) -> CountsByAge | None:
    """NCHS's counts for those of these groups that it has, if its table has been downloaded."""
    state, path = STATES[code], downloads.find(downloads.DEATHS_BY_AGE)
    if path is None:
        return None
    bounds = nchs.deaths_by_age(path, state.name)
    if (host := state.nhpi_counted_as) and "NHPI" not in names:
        bounds[host] = bounds[host] + bounds["NHPI"]
    counts = {
        name: tuple(least if least == most else (least, most) for least, most in bounds[name])
        for name in names
        if name in bounds
    }
    return CountsByAge(source=nchs.NAME, until=nchs.LAST_DAY, ages=nchs.FIRST_AGES, counts=counts)


def public_reports(code: str, as_of: date | None = None) -> StateReports:
    return tracker.read_state(downloads.require(downloads.TRACKER, STATES[code].name, as_of), code)


def _reported(deaths: pd.DataFrame) -> list[str]:
    """The categories in use. One that shows in a stray report or two is not."""
    counts = deaths[list(tracker.GROUPS)].count()
    return list(counts.index[counts >= max(min(_FEWEST_REPORTS, counts.max()), 1)])


def _why_unfit(state: State, reports: StateReports, end: date) -> str:
    days = reports.deaths[list(tracker.GROUPS)].dropna(how="all").index
    if len(days) and days[0] > end:
        return f"{state.name} first reported deaths by race on {days[0]}. Choose a later last day."
    what = "deaths for only one race" if len(days) else "no deaths by race"
    return (
        f"{state.name} cannot be fitted: {reports.source} has {what} there up to {end}. "
        "Choose another state, or give your own counts by group."
    )


def _residents(state: State, reported: list[str]) -> tuple[dict[str, np.ndarray], list[str]]:
    """People by age in each reported category that the census has, and what was decided."""
    # Decided by the deaths, not the publisher's label: DC's deaths have a Latinx category and so
    # need non-Hispanic denominators, though its cases do not.
    latinx_is_a_group = "Latinx" in reported
    people = _census(state, latinx_is_a_group=latinx_is_a_group)
    notes = [
        "Latinx residents are a group of their own; the other groups are non-Hispanic."
        if latinx_is_a_group
        else "Deaths have no Latinx category here: each race includes its Hispanic residents."
    ]
    if (host := state.nhpi_counted_as) and "NHPI" not in reported:
        people[host] = people[host] + people.pop("NHPI")
        notes.append(f"{host} includes NHPI residents, as the state reports them together.")
    if absent := [name for name in people if name not in reported]:
        share = sum(people[name].sum() for name in absent) / state.residents
        notes.append(
            f"Left out, with no deaths reported: {', '.join(absent)} ({share:.1%} of residents)."
        )
    return {name: people[name] for name in reported if name in people}, notes


def _census(state: State, *, latinx_is_a_group: bool) -> dict[str, np.ndarray]:
    path = downloads.require(downloads.CENSUS, state.name)
    return census.populations(path, state.name, AGE_EDGES, latinx_is_a_group=latinx_is_a_group)


def _dates(code: str) -> tuple[date, date, list[str]]:
    if known := paper_regions.REGIONS.get(code):
        return known.lockdown, known.reopening, []
    name = STATES[code].name
    path = downloads.require(downloads.INTERVENTIONS, name)
    closed, reopened = interventions.closed_and_reopened(path, name)
    notes = [f"The lockdown runs from the first statewide closure ({interventions.CREDIT})."]
    if reopened is None:
        notes.append(f"No reopening is on record, so it is put at {USUAL_REOPENING}, the median.")
    return closed, reopened or USUAL_REOPENING, notes


def _other_share(deaths: pd.DataFrame, end: date) -> list[str]:
    shares = (deaths["Other"] / deaths["Total"])[deaths.index <= end].dropna()
    if shares.empty or shares.iloc[-1] <= _MUCH_OTHER:
        return []
    return [
        f"{shares.iloc[-1]:.0%} of deaths are recorded as Other and belong to no group here, "
        "so the groups' rates are understated, perhaps unevenly."
    ]


def _reports(table: pd.DataFrame, names: list[str]) -> Reports | None:
    """A measure's reports by group where the state gives them, or else its total."""
    columns = {name: table[name] for name in names if table[name].count()}
    if not columns and not table["Total"].count():
        return None
    return Reports(
        dates=tuple(table.index),
        counts={name: _counts(cells) for name, cells in (columns or {ALL: table["Total"]}).items()},
        total=_counts(table["Total"]),
        unknown=_counts(table["Unknown"]),
    )


def _counts(column: pd.Series) -> Counts:
    return tuple(None if pd.isna(value) else float(value) for value in column)
