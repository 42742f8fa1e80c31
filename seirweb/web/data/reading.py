"""A visitor's files read as far as they can be, so that a problem comes with its context."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from seirweb.errors import InputError
from seirweb.sources.uploads.columns import Column
from seirweb.sources.uploads.count_columns import columns_of
from seirweb.sources.uploads.counts import Counts, counts_table, read_counts
from seirweb.sources.uploads.deaths_by_age import AgeCounts, read_deaths_by_age
from seirweb.sources.uploads.population import (
    Population,
    population_columns,
    population_table,
    read_population,
)
from seirweb.sources.uploads.priors import Curve, Matrix, read_matrix, read_rt
from seirweb.sources.uploads.table import Table
from seirweb.studies.edits import edited
from seirweb.studies.multipop import method_defaults
from seirweb.studies.multipop.evidence import require_fittable
from seirweb.studies.multipop.own.scenario import Details, Readings, scenario_of
from seirweb.studies.multipop.scenario import Scenario
from seirweb.studies.validation import validate
from seirweb.web.data.work import Slot, Work

DETAILS = {
    "name": "Name of the region",
    "lockdown": "Lockdown began",
    "reopening": "Reopening began",
    "start": "First day of the model",
    "until": "Last day to fit",
}


@dataclass
class Reading:
    work: Work
    tables: dict[Slot, Table] = field(default_factory=dict)
    columns: dict[Slot, list[Column]] = field(default_factory=dict)
    counts: Counts | None = None
    population: Population | None = None
    curve: Curve | None = None
    matrix: Matrix | None = None
    deaths_by_age: AgeCounts | None = None
    scenario: Scenario | None = None  # only if it is ready to fit
    problems: dict[str, InputError] = field(default_factory=dict)  # by slot, or `fit`

    @contextmanager
    def noting(self, part: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.problems[part] = error


def read(work: Work) -> Reading:
    found, files = Reading(work), work.files
    if "deaths" in files:
        with found.noting("deaths"):
            answers = work.answers("deaths")
            table = counts_table(work.content("deaths"), files["deaths"].name, answers)
            found.tables["deaths"] = table
            found.columns["deaths"] = columns_of(table, answers)
            found.counts = read_counts(table, answers, found.columns["deaths"])
    region = found.counts.region if found.counts else ""
    if "population" in files:
        with found.noting("population"):
            answers = work.answers("population", region)
            table = population_table(work.content("population"), files["population"].name, answers)
            found.tables["population"] = table
            found.columns["population"] = population_columns(table, answers)
            found.population = read_population(table, answers, found.columns["population"])
    if "rt" in files:
        with found.noting("rt"):
            found.curve = read_rt(work.content("rt"), files["rt"].name, work.answers("rt", region))
    if "contacts" in files:
        with found.noting("contacts"):
            found.matrix = read_matrix(work.content("contacts"), files["contacts"].name)
    if "deaths_by_age" in files:
        with found.noting("deaths_by_age"):
            # What the visitor says of groups and suppressed counts holds for both files of deaths.
            said = work.answers("deaths")
            answers = work.answers("deaths_by_age", region)
            answers = replace(answers, groups=said.groups, suppressed=said.suppressed)
            content, name = work.content("deaths_by_age"), files["deaths_by_age"].name
            found.deaths_by_age = read_deaths_by_age(content, name, answers)
    if found.counts and not found.problems:
        with found.noting("fit"):
            readings = Readings(
                found.counts, found.population, found.curve, found.matrix, found.deaths_by_age
            )
            found.scenario = _scenario(readings, work)
    return found


def _scenario(readings: Readings, work: Work) -> Scenario:
    said = {key: value.strip() for key, value in work.under("details").items() if value.strip()}
    calibration = {"members": said.pop("members")} if "members" in said else {}
    also = [name for name in work.under("deaths.also") if name in readings.counts.measures]
    try:
        details = validate(Details, said | {"calibration": calibration | {"also": also}})
        scenario = scenario_of(readings, details)
        flags = work.under("deaths.daps")
        changes = {
            f"groups.{index}.dap": flags[name] == "yes"
            for index, name in enumerate(scenario.names)
            if name in flags
        }
        scenario = method_defaults.prepared(edited(scenario, changes) if changes else scenario)
    except InputError as error:
        labelled = [
            f"{DETAILS[path]}: {why}" for path, why in error.fields.items() if path in DETAILS
        ]
        if labelled:
            raise InputError(" ".join(labelled)) from None
        raise
    require_fittable(scenario)
    return scenario
