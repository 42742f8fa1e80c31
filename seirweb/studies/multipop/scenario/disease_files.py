"""Diseases as files: those in data/diseases, or a user's own. docs/seasons.md has the format."""

import json
from datetime import date, timedelta
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Discriminator, Field, Tag, model_validator

from seirweb import paths
from seirweb.errors import InputError
from seirweb.messages import Message, joined
from seirweb.models.multipop import ages, vaccine
from seirweb.sources.text import decode
from seirweb.sources.uploads.answers import Question
from seirweb.studies.edits import Changes, edited
from seirweb.studies.multipop.scenario import Scenario
from seirweb.studies.multipop.scenario.contacts import EVEN_EXPOSURE, Mixing, Share
from seirweb.studies.multipop.scenario.disease import Disease, Words
from seirweb.studies.validation import Frozen, fault, validate

_FOLDER = paths.DATA / "diseases"
NAMES = tuple(sorted(path.stem for path in _FOLDER.glob("*.json")))
LARGEST_FILE = 100_000  # bytes
_OTHER_NAMES = {"flu": "influenza", "covid": "covid-2020", "covid-19": "covid-2020"}
_FIRST_ADULT_BAND = ages.AGE_EDGES.index(20)


class _ByAge(Frozen):
    """A table with a value for each of the file's own age bands in every list but `rollout`."""

    source: Words
    ages: Annotated[tuple[Annotated[int, Field(ge=0, le=105)], ...], Field(min_length=1)]

    @model_validator(mode="after")
    def _is_a_table(self) -> Self:
        if self.ages[0] or any(older <= younger for younger, older in pairwise(self.ages)):
            raise fault("ages", "List each band's first age once, from 0 upwards.")
        for name, values in self:
            if isinstance(values, tuple) and name != "rollout" and len(values) != len(self.ages):
                raise fault(name, f"Give {len(self.ages)} values, one for each of the ages.")
        return self

    def in_model_bands(self, name: str) -> np.ndarray:
        return ages.from_bands(self.ages, getattr(self, name))


class SeverityTable(_ByAge):
    name: str
    admitted: tuple[Share, ...]  # per infection, those who then die included
    fatal: tuple[Share, ...]
    exposure: tuple[float, ...] | None = None  # factors on the chance of infection


class VaccineTable(_ByAge):
    coverage: tuple[Share, ...]
    against_infection: tuple[Share, ...]
    against_severe: tuple[Share, ...]
    # Only the gaps between these are used, since they may be from another season than `coverage`.
    adult_coverage: dict[str, Share] = Field(default_factory=dict)
    start_month: Annotated[int, Field(ge=1, le=12)]
    rollout: tuple[Share, ...]


class DiseaseFile(Frozen):
    format: Literal[1]
    disease: Disease
    mixing: Mixing
    # The name of published curves, or a table.
    severity: Annotated[
        Annotated[str, Tag("<name>")] | Annotated[SeverityTable, Tag("<table>")],
        Discriminator(lambda value: "<name>" if isinstance(value, str) else "<table>"),
    ]
    vaccine: VaccineTable | None = None

    def applied(self, scenario: Scenario) -> Scenario:
        """The scenario with this disease in place of its own."""
        changes: Changes = {
            "disease": self.disease.model_dump(mode="json", exclude_unset=True),
            "mixing": self.mixing,
            "severity": self._severity(),
            "vaccination": self._vaccination(scenario.start),
        }
        if not isinstance(self.severity, str):
            exposure = self.severity.in_model_bands("exposure") if self.severity.exposure else None
            changes["contacts.exposure"] = EVEN_EXPOSURE if exposure is None else _rounded(exposure)
        for index, coverage in enumerate(self._coverage(scenario)):
            changes[f"groups.{index}.coverage_by_age"] = coverage.round(3).tolist()
        return edited(scenario, changes)

    def _severity(self) -> Any:
        if isinstance(table := self.severity, str):
            return table
        fatal, admitted = map(table.in_model_bands, ("fatal", "admitted"))
        severe = np.maximum(admitted - self.disease.hospital_share * fatal, 0)
        curves = {"fatal": _rounded(fatal), "severe": _rounded(severe)}
        return {"name": table.name, "source": table.source} | curves

    def _vaccination(self, first_day: date) -> dict[str, Any] | None:
        if (table := self.vaccine) is None:
            return None
        # The roll-out is the one that is under way, or about to be, when the run starts.
        soon = first_day + timedelta(days=120)
        start = date(soon.year - (soon.month < table.start_month), table.start_month, 1)
        names = ("against_infection", "against_severe")
        effects = {name: _rounded(table.in_model_bands(name)) for name in names}
        return {"source": table.source, "start": start, "rollout": table.rollout} | effects

    def _coverage(self, scenario: Scenario) -> np.ndarray:
        """Coverage (G, 11) with the adults' gaps between groups, and the table's mean in a band."""
        people = np.maximum(scenario.populations, 1e-9)
        if (table := self.vaccine) is None:
            return np.zeros_like(people)
        usual, adults = table.in_model_bands("coverage"), slice(_FIRST_ADULT_BAND, None)
        coverage = np.tile(usual, (len(people), 1))
        known = [n for n, name in enumerate(scenario.names) if name in table.adult_coverage]
        for n in known:
            overall = table.adult_coverage[scenario.names[n]]
            coverage[n, adults] = vaccine.shifted(usual[adults], people[n, adults], overall)
        for band in range(_FIRST_ADULT_BAND, len(usual)) if known else ():
            cells = known, band
            coverage[cells] = vaccine.shifted(coverage[cells], people[cells], usual[band])
        return coverage


def find(source: str | Path) -> DiseaseFile:
    """A disease that ships with the product, by its name, or else the file at this path."""
    name = str(source).strip().casefold()
    name = _OTHER_NAMES.get(name, name)
    path = _FOLDER / f"{name}.json" if name in NAMES else Path(source).expanduser()
    try:
        with path.open("rb") as file:
            return parse(file.read(LARGEST_FILE + 1), path.name)
    except OSError:
        raise InputError(
            f"{source} is neither a known disease nor a file that can be read. Choose from "
            f"{', '.join(NAMES)}, or give the path of a disease's JSON file."
        ) from None


def which(source: str) -> Question:
    """The question to put where admissions may be of any disease."""
    prompt = f"{source} does not say which disease it is about. Choose the disease."
    return Question(prompt, flags=f"--disease {'|'.join(NAMES)}|FILE")


def text_of(name: str) -> str:
    """A shipped disease's file, to start one's own from."""
    return (_FOLDER / f"{name}.json").read_text("utf-8")


def parse(content: bytes, name: str) -> DiseaseFile:
    advice = Message("start_from_a_disease")
    if len(content) > LARGEST_FILE:
        raise InputError(
            joined(f"{name} is over {LARGEST_FILE:,} bytes, so it is no disease.", advice)
        )
    try:
        found = json.loads(decode(content, name, keeps_words=True))
    except (ValueError, RecursionError) as error:
        raise InputError(joined(f"{name} is not a disease's JSON file: {error}.", advice)) from None
    if not isinstance(found, dict) or "disease" not in found or "study" in found:
        raise InputError(joined(f"{name} is not a disease's file.", advice))
    if isinstance(found.get("format"), int) and found["format"] > 1:
        raise InputError(f"{name} was made for a later release. Upgrade seirweb.")
    try:
        return validate(DiseaseFile, found)
    except InputError as error:
        raise InputError(joined(f"{name}:", error.message)) from None


def _rounded(values: np.ndarray) -> list[float]:
    return [float(f"{value:.3g}") for value in values]
