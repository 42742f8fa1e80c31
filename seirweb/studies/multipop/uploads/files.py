"""A user's files, each read as far as it can be, so that a problem comes with its context."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any, Self

from seirweb.errors import InputError
from seirweb.measures import OUTCOMES
from seirweb.sources import tracker
from seirweb.sources.uploads import filters, population, priors
from seirweb.sources.uploads.answers import Answers, Known, Question
from seirweb.sources.uploads.asking import Questions
from seirweb.sources.uploads.counts import Counts, counts_table, read_counts
from seirweb.sources.uploads.deaths_by_age import AgeCounts, read_deaths_by_age
from seirweb.sources.uploads.population import Population
from seirweb.sources.uploads.table import Table
from seirweb.studies.multipop.regions.states import STATES
from seirweb.studies.multipop.scenario import Scenario
from seirweb.studies.multipop.scenario.disease_files import DiseaseFile
from seirweb.studies.multipop.uploads import season

Base = Scenario | str | None  # a scenario or a region's code, which gives what the files do not


@dataclass(frozen=True)
class File:
    name: str
    content: bytes
    answers: Answers = field(default_factory=Answers)
    table: Table | None = None  # if it has been opened already


@dataclass
class Readings:
    """What the files hold. The dictionaries are by kind of file."""

    given_on: date | None = None  # the day, if it is known
    counts: Counts | None = None
    population: Population | None = None
    curve: priors.Curve | None = None
    matrix: priors.Matrix | None = None
    deaths_by_age: AgeCounts | None = None
    download: season.Download | None = None  # CDC's rates, in place of `counts`
    disease: DiseaseFile | None = None
    tables: dict[str, Table] = field(default_factory=dict)
    likeliest: dict[str, Any] = field(default_factory=dict)  # each as read, with any doubt guessed
    problems: dict[str, InputError] = field(default_factory=dict)

    def read(self, files: Mapping[str, File], base: Base = None, *, to_fit: bool = True) -> Self:
        """Take in files by their kind. Each is read in the light of `base` and of the others."""
        code = base.region if isinstance(base, Scenario) else base or ""
        region = code if code in STATES else ""
        groups = frozenset(
            base.names if isinstance(base, Scenario) else tracker.GROUPS if region else ()
        )
        for kind, opened in (("deaths", counts_table), ("population", population.population_table)):
            if file := files.get(kind):
                with self.noting(kind):
                    self.tables[kind] = file.table or opened(file.content, file.name, file.answers)
        if "population" in self.tables:
            groups = population.labels_in(self.tables["population"])
        if "deaths" in self.tables:
            with self.noting("deaths"):
                answers, table = files["deaths"].answers, self.tables["deaths"]
                if to_fit and season.is_from_cdc(table):
                    disease = self.disease.disease.name if self.disease else ""
                    self.download = season.read(self.tables.pop("deaths"), answers, region, disease)
                else:
                    self.counts = read_counts(table, answers, Known(region, groups))
        known = Known(region, year=self.given_on.year if self.given_on else 0)
        if counts := self._likeliest_of("deaths", self.counts):
            last = max(series.dates[-1] for series in counts.measures.values())
            named = frozenset(
                [*counts.groups, *counts.labels] if len(counts.groups) > 1 else counts.groups
            )
            known = Known(region or counts.region, named, last.year)
        for kind in ("population", "rt", "contacts", "deaths_by_age"):
            if kind in files and kind not in self.problems:
                with self.noting(kind):
                    self._read(kind, files[kind], known)
        self._likeliest_of("population", self.population)
        if files and not (self.problems or self.download):
            self._require_region(files)
        return self

    def keep_to(self, outcome: str) -> None:
        """Leave out the outcomes that would be taken before this one."""
        if counts := self.counts:
            earlier = list(OUTCOMES)[: list(OUTCOMES).index(outcome)]
            others = {name: each for name, each in counts.measures.items() if name not in earlier}
            self.counts = replace(counts, measures=others)
            if self.counts.outcome != outcome:
                raise InputError(
                    f"{counts.source} has no {outcome} by group. Add a column of them."
                )

    @contextmanager
    def noting(self, kind: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            is_lone = isinstance(error, Question) and not isinstance(error, Questions)
            self.problems[kind] = Questions({kind: [error]}) if is_lone else error  # type: ignore[list-item]

    def require_readable(self) -> None:
        """Raise the first fault, or else the open questions about all the files together."""
        asked: dict[str, Sequence[Question]] = {}
        for kind, problem in sorted(self.problems.items(), key=lambda item: item[0] != "deaths"):
            if isinstance(problem, Questions):
                asked |= problem.asked
            elif asked:
                asked[kind] = [Question(str(problem))]
            else:
                raise problem
        if asked:
            raise Questions(asked)

    def _likeliest_of(self, kind: str, found: Any) -> Any:
        """What a file holds, or would hold under the likeliest answers."""
        problem = self.problems.get(kind)
        if found := problem.likeliest if isinstance(problem, Questions) else found:
            self.likeliest[kind] = found
        return found

    def _read(self, kind: str, file: File, known: Known) -> None:
        if kind == "population":
            self.population = population.read_population(self.tables[kind], file.answers, known)
        elif kind == "rt":
            self.curve = priors.read_rt(file.content, file.name, file.answers, known)
        elif kind == "contacts":
            self.matrix = priors.read_matrix(file.content, file.name, file.answers.sheet)
        else:
            outcome = "admissions" if self.download else self.counts.outcome if self.counts else ""
            answers = replace(file.answers, measure=outcome)
            self.deaths_by_age = read_deaths_by_age(file.content, file.name, answers, known)

    def _require_region(self, files: Mapping[str, File]) -> None:
        read = (*(each.plan for each in self.likeliest.values()), self.curve, self.deaths_by_age)
        if not any(found and found.is_region_chosen for found in read):
            for kind, file in files.items():
                if file.answers.region:
                    names = [other.name for other in files.values()]
                    self.problems[kind] = filters.unmatched(file.answers.region, names)
                    return
