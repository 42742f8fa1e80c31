"""The files that `fit` is given, with what is said of how to read them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any

from seirweb.api.reading import files_at, save_reading
from seirweb.api.tables import People, Table, is_given
from seirweb.errors import InputError
from seirweb.studies.multipop.scenario import disease_files
from seirweb.studies.multipop.uploads.files import Base, File, Readings


@dataclass(frozen=True, eq=False)
class OwnFiles:
    deaths: Table | None
    admissions: Table | None
    population: People | None
    deaths_by_age: Table | None
    rt_curve: Table | None
    contacts: Table | None
    reading: Mapping[str, Any] | str | Path | None

    def __post_init__(self) -> None:
        if is_given(self.deaths) and is_given(self.admissions):
            raise InputError(
                "Give --deaths or --admissions. To fit both, put them in one file, give it as "
                "--deaths, and add --also admissions."
            )

    @property
    def counts(self) -> Table | None:
        return self.deaths if is_given(self.deaths) else self.admissions

    @property
    def needs_counts(self) -> bool:
        """Deaths by age can go with a region's own deaths. The other files cannot."""
        others = (self.population, self.rt_curve, self.contacts)
        is_alone = all(table is None for table in (*others, self.deaths_by_age))
        return any(map(is_given, others)) or (is_alone and any(self._keywords.values()))

    def readings(self, base: Base, disease: str | Path | None) -> Readings:
        files = self._files
        read = Readings(
            given_on=date.today(), disease=disease_files.find(disease) if disease else None
        )
        if not is_given(self.admissions):
            return read.read(files, base)
        counts = files["deaths"]
        answers = replace(counts.answers, measure=counts.answers.measure or "admissions")
        read.read(files | {"deaths": replace(counts, answers=answers)}, base).keep_to("admissions")
        return read

    def save_reading(self) -> None:
        save_reading(self._files, self._keywords)

    @property
    def _keywords(self) -> Mapping[str, Any]:
        """Those of `check`."""
        reading = self.reading
        return {"reading": reading} if isinstance(reading, str | Path) else reading or {}

    @cached_property
    def _files(self) -> dict[str, File]:
        tables = {
            "deaths": self.counts,
            "population": self.population,
            "rt": self.rt_curve,
            "contacts": self.contacts,
            "deaths_by_age": self.deaths_by_age,
        }
        return files_at(tables, self._keywords)
