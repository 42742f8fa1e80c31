"""Populations that need no file of their own, and rates turned into counts with them."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from seirweb.models.multipop.ages import AGE_EDGES
from seirweb.sources import census, downloads, tracker
from seirweb.sources.uploads.cells import Count, added, bounds
from seirweb.sources.uploads.counts import Counts, Series
from seirweb.sources.uploads.labels import ASIAN_OR_PACIFIC, group_key
from seirweb.sources.uploads.population import Population
from seirweb.studies.multipop.regions import states


def are_usual_races(counts: Counts) -> bool:
    """Whether the census has people for these groups, or for all but Other."""
    return set(with_census_names(counts).groups) <= set(tracker.GROUPS)


def with_census_names(counts: Counts) -> Counts:
    """The counts with Asians and Pacific Islanders, if they are reported together, as Asian."""
    joint = [name for name in counts.groups if group_key(name) == group_key(ASIAN_OR_PACIFIC)]
    if not joint or {"Asian", "NHPI"} & set(counts.groups):
        return counts

    def renamed(by_group: dict) -> dict:
        return {"Asian" if name in joint else name: value for name, value in by_group.items()}

    measures = {
        name: replace(series, counts=renamed(series.counts), lines=renamed(series.lines))
        for name, series in counts.measures.items()
    }
    note = f"{joint[0]} is called Asian, and its people include Pacific Islanders."
    return replace(counts, measures=measures, notes=[*counts.notes, note])


def of_state(code: str, names: list[str], *, pacific_as_asian: bool) -> dict[str, np.ndarray]:
    """The census's people in each of these races, by age band."""
    state = states.STATES[code]
    path = downloads.require(downloads.CENSUS, state.name)
    people = census.populations(path, state.name, AGE_EDGES, latinx_is_a_group="Latinx" in names)
    if pacific_as_asian:
        people["Asian"] = people["Asian"] + people["NHPI"]
    return {name: people[name] for name in names if name in people}


def in_column(counts: Counts) -> Population | None:
    """The populations that the file of counts gives, if it gives every group's."""
    if not counts.people or set(counts.groups) - set(counts.people):
        return None
    note = f"Populations are from the column of them in {counts.source}."
    return Population(counts.source, counts.people, {}, [note])


def as_counts(counts: Counts, sizes: Mapping[str, float]) -> Counts:
    """The counts with any rates multiplied out. A rate with no population cannot be kept."""
    if not (rates := {name: series for name, series in counts.measures.items() if series.per}):
        return counts
    measures = {name: _multiplied(series, sizes) for name, series in rates.items()}
    note = "Rates are multiplied by each group's population, and rounded to whole people."
    return replace(counts, measures=counts.measures | measures, notes=[*counts.notes, note])


def _multiplied(series: Series, sizes: Mapping[str, float]) -> Series:
    def people(rate: Count, size: float) -> Count:
        if rate is None:
            return None
        least, most = (float(round(bound * size / series.per)) for bound in bounds(rate))
        return added([(least, most)])

    counts = {
        name: [people(rate, sizes[name]) for rate in series.counts[name]]
        for name in series.groups
        if name in sizes
    }
    return replace(series, counts=counts, per=0)
