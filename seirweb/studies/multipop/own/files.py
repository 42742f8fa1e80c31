"""A user's files, each read as far as it can be, so that a problem comes with its context."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Self

from seirweb.errors import InputError
from seirweb.sources.uploads import count_columns, population, priors
from seirweb.sources.uploads.answers import Answers
from seirweb.sources.uploads.columns import Column
from seirweb.sources.uploads.counts import Counts, counts_table, read_counts
from seirweb.sources.uploads.deaths_by_age import AgeCounts, read_deaths_by_age
from seirweb.sources.uploads.population import Population
from seirweb.sources.uploads.table import Table
from seirweb.studies.multipop.scenario import Scenario
from seirweb.studies.multipop.states import STATES

Base = Scenario | str | None  # a scenario or a region's code, which gives what the files do not
KINDS = ("deaths", "population", "rt", "contacts", "deaths_by_age")


@dataclass(frozen=True)
class File:
    name: str
    content: bytes
    answers: Answers = field(default_factory=Answers)


@dataclass
class Readings:
    """What the files hold. The dictionaries are by kind of file."""

    counts: Counts | None = None
    population: Population | None = None
    curve: priors.Curve | None = None
    matrix: priors.Matrix | None = None
    deaths_by_age: AgeCounts | None = None
    tables: dict[str, Table] = field(default_factory=dict)
    columns: dict[str, list[Column]] = field(default_factory=dict)
    problems: dict[str, InputError] = field(default_factory=dict)

    def read(self, files: Mapping[str, File], base: Base = None) -> Self:
        """Take in files of KINDS. Of several regions, `base`'s state or the deaths' is read."""
        code = base.region if isinstance(base, Scenario) else base or ""
        region = code if code in STATES else ""
        for kind in filter(files.__contains__, KINDS):
            file = files[kind]
            answers = replace(file.answers, region=file.answers.region or region)
            with self.noting(kind):
                self._read(kind, file.content, file.name, answers)
            region = region or (self.counts.region if self.counts else "")
        return self

    @contextmanager
    def noting(self, kind: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.problems[kind] = error

    def require_readable(self) -> None:
        for problem in self.problems.values():
            raise problem

    def _read(self, kind: str, content: bytes, name: str, answers: Answers) -> None:
        if kind == "deaths":
            self.tables[kind] = table = counts_table(content, name, answers)
            self.columns[kind] = count_columns.columns_of(table, answers)
            self.counts = read_counts(table, answers, self.columns[kind])
        elif kind == "population":
            self.tables[kind] = table = population.population_table(content, name, answers)
            self.columns[kind] = population.population_columns(table, answers)
            self.population = population.read_population(table, answers, self.columns[kind])
        elif kind == "rt":
            self.curve = priors.read_rt(content, name, answers)
        elif kind == "contacts":
            self.matrix = priors.read_matrix(content, name)
        else:
            self.deaths_by_age = read_deaths_by_age(content, name, answers)
