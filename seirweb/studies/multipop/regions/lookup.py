"""The scenarios that go by a name: states, seasons, the synthetic twin and the toys."""

from datetime import date
from operator import itemgetter

import pandas as pd

from seirweb.sources import downloads, tracker
from seirweb.studies.base import ALL
from seirweb.studies.edits import edited
from seirweb.studies.multipop.regions import dap, examples, paper_regions, states, stored
from seirweb.studies.multipop.regions.publishers import publisher_of, titles
from seirweb.studies.multipop.scenario import Scenario
from seirweb.studies.multipop.scenario.observations import Reports
from seirweb.studies.multipop.scenario.target import Target

CODES = (*states.STATES, *stored.SEASONS, examples.TWIN, *examples.TOYS)


def choices() -> dict[str, dict[str, str]]:
    """Names by code, under the headings of a region picker."""
    toys = {code: name for code, (name, _) in examples.TOYS.items()}
    return {
        "Influenza seasons": titles(stored.SEASONS),
        "COVID-19 in 2020": dict(sorted(titles(stored.STATES_2020).items(), key=itemgetter(1))),
        "Synthetic": {examples.TWIN: examples.TWIN_NAME} | toys,
    }


def find_code(name: str) -> str | None:
    """The code that `name` stands for, in any letter case; a state's full name will do."""
    known = {code.casefold(): code for code in CODES}
    known |= {state.name.casefold(): code for code, state in states.STATES.items()}
    target = Target.from_code(name)
    return target.code if target else known.get(name.strip().casefold())


def public_source(scenario: Scenario) -> str:
    """Who publishes the reports that a scenario without any of its own was fitted to."""
    return publisher_of(scenario.target).name if scenario.target else tracker.NAME


def public_files(code: str) -> tuple[str, ...]:
    """The manifest's files that it takes to show a region's reports and to refit it."""
    target = Target.from_code(code)
    return publisher_of(target).files(target) if target else ()


def has_public_data() -> bool:
    return all(map(downloads.find, downloads.MAIN_STUDY))


def load(code: str, until: date | None = None, as_of: date | None = None) -> Scenario:
    """A named scenario, with the public observations if they are at hand."""
    if target := Target.from_code(code, as_of):
        return scenario_of(target, until)
    return examples.twin() if code == examples.TWIN else examples.toy(code)


def scenario_of(target: Target, until: date | None = None) -> Scenario:
    """Its stored fit's settings, unless there are none or reports after `until` had a say."""
    publisher, fit = publisher_of(target), stored.find(target)
    if fit and (until is None or publisher.has_fixed_settings(target)):
        return with_public_reports(fit.scenario)
    return publisher.build(target, until)


def with_public_reports(scenario: Scenario) -> Scenario:
    """Give a target that has no observations the public ones, if they are at hand."""
    target = scenario.target
    if scenario.observations or not target:
        return scenario
    publisher = publisher_of(target)
    if not downloads.find(publisher.files(target)[0], target.as_of):
        return scenario
    return edited(scenario, {"observations": publisher.observations(target, scenario)})


def dap_verdicts(scenario: Scenario) -> dict[str, dap.Verdict]:
    """Whether each group meets the DAP criteria, and why. Empty where there are no counts."""
    code, observations, end = scenario.region, scenario.observations, scenario.data_end
    sizes = {group.name: group.size for group in scenario.groups}
    if fit := stored.matching(scenario):
        return fit.verdicts
    if observations is None or scenario.outcome not in dap.JUDGED_ON:
        return {}
    is_public = observations.source == tracker.NAME and code in states.STATES
    if is_public and downloads.find(downloads.TRACKER, scenario.as_of):
        return states.public_verdicts(scenario)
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
