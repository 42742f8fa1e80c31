"""The scenarios that go by a name: states, seasons, the synthetic twin and the toys."""

from datetime import date
from operator import itemgetter

import numpy as np
import pandas as pd

from seirweb.sources import downloads, respnet, tracker
from seirweb.studies.base import ALL
from seirweb.studies.edits import edited
from seirweb.studies.multipop.regions import dap, examples, paper_regions, seasons, states, stored
from seirweb.studies.multipop.scenario import Scenario
from seirweb.studies.multipop.scenario.observations import Reports

CODES = (*states.STATES, *seasons.STORED, examples.TWIN, *examples.TOYS)


def choices() -> dict[str, dict[str, str]]:
    """Names by code, under the headings of a region picker."""
    names = dict(sorted(((c, state.name) for c, state in states.STATES.items()), key=itemgetter(1)))
    toys = {code: name for code, (name, _) in examples.TOYS.items()}
    return {
        "Influenza seasons": {code: seasons.name_of(code) for code in seasons.STORED},
        "COVID-19 in 2020": {code: name for code, name in names.items() if code in stored.CODES},
        "Synthetic": {examples.TWIN: examples.TWIN_NAME} | toys,
    }


def find_code(name: str) -> str | None:
    """The code that `name` stands for, in any letter case; a state's full name will do."""
    known = {code.casefold(): code for code in CODES}
    known |= {state.name.casefold(): code for code, state in states.STATES.items()}
    return known.get(name.strip().casefold()) or seasons.find_code(name)


def public_source(code: str) -> str:
    """Who publishes the reports that a named region is fitted to."""
    return respnet.NAME if seasons.find_code(code) else tracker.NAME


def public_files(code: str) -> tuple[str, ...]:
    """The manifest's files that it takes to show a region's reports and to refit it."""
    if seasons.find_code(code):
        return seasons.file_of(code), downloads.CENSUS
    return downloads.MAIN_STUDY if code in states.STATES else ()


def has_public_data() -> bool:
    return all(map(downloads.find, downloads.MAIN_STUDY))


def load(code: str, until: date | None = None) -> Scenario:
    """A named scenario, with the public observations if they are at hand.

    A state comes with its stored fit's settings. But where the reports decide its groups and DAPs
    and only those up to `until` may have a say, it is built afresh.
    """
    if code in stored.CODES and (until is None or code in paper_regions.REGIONS):
        return with_public_reports(stored.load(code).scenario)
    if code in seasons.STORED and until is None:
        return with_public_reports(stored.load(code).scenario)
    if seasons.find_code(code):
        return seasons.build(code, until)
    if code in states.STATES:
        return states.build(code, until=until)
    return examples.twin() if code == examples.TWIN else examples.toy(code)


def with_public_reports(scenario: Scenario) -> Scenario:
    """Give a state or a season that has no observations the public ones, if they are at hand."""
    code = seasons.find_code(scenario.region)
    if code and scenario.observations is None and downloads.find(seasons.file_of(code)):
        people = {group.name: np.array(group.population) for group in scenario.groups}
        observations = seasons.observations_of(seasons.published(code), people, respnet.NAME)
        return edited(scenario, {"observations": observations})
    lacks_them = scenario.region in states.STATES and scenario.observations is None
    if not (lacks_them and downloads.find(downloads.TRACKER)):
        return scenario
    reports = states.public_reports(scenario.region)
    observations = states.observations_of(scenario.region, reports, scenario.names)
    return edited(scenario, {"observations": observations})


def dap_verdicts(scenario: Scenario) -> dict[str, dap.Verdict]:
    """Whether each group meets the DAP criteria, and why. Empty where there are no counts."""
    code, observations, end = scenario.region, scenario.observations, scenario.data_end
    sizes = {group.name: group.size for group in scenario.groups}
    if fit := stored.matching(scenario):
        return fit.verdicts
    if observations is None or scenario.outcome != "deaths":
        return {}
    is_public = observations.source == tracker.NAME and code in states.STATES
    if is_public and downloads.find(downloads.TRACKER):  # Shares are then of all residents.
        return states.classify(code, states.public_reports(code), sizes, end)
    measures = {name: observations.of(name) for name in dap.JUDGED_ON}
    counts = {name: _running_totals(reports, end) for name, reports in measures.items() if reports}
    return dap.classify(counts, {n: size / sum(sizes.values()) for n, size in sizes.items()}, end)


def paper_daps(scenario: Scenario) -> dict[str, bool]:
    """The paper's flag for each group that it studied in this region."""
    region = paper_regions.REGIONS.get(scenario.region)
    return {name: name in region.daps for name in region.shares} if region else {}


def _running_totals(reports: Reports, end: date) -> pd.DataFrame:
    table = reports.total_bounds(end)[0].rename(columns={ALL: "Total"})
    for heading, cells in (("Total", reports.total), ("Unknown", reports.unknown)):
        if cells:
            column = pd.Series(cells[: len(table)], index=table.index, dtype=float)
            table[heading] = column.cumsum() if reports.periods else column
    return table
