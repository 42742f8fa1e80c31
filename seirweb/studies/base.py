"""What every study has in common, so that storing, queueing and comparing are written once."""

import hashlib
import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from importlib.metadata import version
from typing import Annotated, Any, Generic, Protocol, TypeVar

import pandas as pd
from pydantic import Field

from seirweb.studies.validation import Frozen

ALL = "All"
# Gaps are measured against this group, or else the best-off one with this share of the people.
USUAL_REFERENCE, LEAST_REFERENCE_SHARE = "White", 0.1
FINGERPRINT = "scenario_fingerprint"
SCHEMA_KEY = "$schema"  # for editors; ignored on reading
_LABELS = ("name", "label", "notes", "notices", "source", SCHEMA_KEY)

Progress = Callable[[int, int], None]  # done, total; it may raise to stop the run
Read = Callable[[str], bytes]  # a saved run's file, by name


class BaseScenario(Frozen):
    """What every scenario has. A study fixes `format` and `study`, and adds its own settings."""

    format: int
    study: str
    name: Annotated[str, Field(min_length=1, max_length=120)] = Field(
        description="What the run is called."
    )
    synthetic: bool = Field(
        default=False, description="Whether the data are made up, which every result then says."
    )
    notes: Annotated[tuple[str, ...], Field(max_length=1000)] = Field(
        default=(), description="Remarks that are shown with the results."
    )


class StudyResult(Protocol):
    """What every result has. Pages cache by its identity, so a dataclass takes `eq=False`."""

    @property
    def scenario(self) -> Any: ...

    @property
    def series(self) -> pd.DataFrame:
        """series.csv: date, group, variable, mean, q05, q25, q50, q75, q95."""

    @property
    def summary(self) -> dict[str, Any]:
        """summary.json: `summary_header`, `groups.<name>.population`, and the study's own."""


S = TypeVar("S", bound=BaseScenario)
R = TypeVar("R", bound=StudyResult)


@dataclass(frozen=True)
class Study(Generic[S, R]):
    """A study's functions. Each `studies/<name>/study.py` has one, named STUDY."""

    scenario_type: type[S]
    presets: Mapping[str, str]  # labels by code; the page opens on the first
    preset: Callable[[str], S]
    run: Callable[[S, Progress | None], R]
    # The result, if it takes only a second or two; None if the scenario must go to the job queue.
    # It may reuse a stored fit, or the members of the result that the page has open.
    quick: Callable[[S, R | None], R | None]
    # A run's files besides scenario.json, summary.json and series.csv. Never pickles.
    files: Callable[[R], Mapping[str, bytes]]
    # The result again from its files, without calibrating.
    restore: Callable[[S, Read], R]
    # Raises InputError for a scenario that cannot run, before it is queued.
    check: Callable[[S], None] = lambda scenario: None
    # Compiles the kernels.
    warm_up: Callable[[], None] = lambda: None
    # `parts` splits a scenario into independent ones, which may run on different machines.
    # `combine` makes from their results the result that `run` would give.
    parts: Callable[[S], Sequence[BaseScenario]] = lambda scenario: ()
    combine: Callable[[S, Sequence[Any]], R] | None = None
    own_files: Sequence[str] = ()  # every name that `files` can give
    # `restore`, with no more members than a web request can afford.
    restore_for_a_page: Callable[[S, Read], R] | None = None
    # The revision of the method, and a preset's result as an earlier revision stored it, if it did.
    revision: int = 1
    earlier_preset: Callable[[str, int], R | None] = lambda code, revision: None
    # Levers that earlier releases lacked, at the values which give those releases' numbers.
    added_levers: Mapping[str, Any] = field(default_factory=dict)


def summary_header(scenario: BaseScenario) -> dict[str, Any]:
    return {
        "format": 1,
        "study": scenario.study,
        "version": version("seirweb"),
        "name": scenario.name,
        "synthetic": scenario.synthetic,
        FINGERPRINT: fingerprint(scenario.model_dump(mode="json")),
    }


def fingerprint(content: dict[str, Any]) -> str:
    """A hash of a scenario's JSON that leaves out its labels, and knows groups by position."""
    groups = [group.get("name") for group in content.get("groups", ())]
    positions = {name: f"group {index}" for index, name in enumerate(groups)}

    def bare(value: Any) -> Any:
        if isinstance(value, dict):
            kept = (key for key in value if key in positions or key not in _LABELS)
            return {positions.get(key, key): bare(value[key]) for key in kept}
        if isinstance(value, list):
            return [bare(item) for item in value]
        if isinstance(value, float) and value.is_integer():  # An editor may drop the ".0".
            return int(value)
        return positions.get(value, value) if isinstance(value, str) else value

    return hashlib.sha256(json.dumps(bare(content), sort_keys=True).encode()).hexdigest()[:32]


def as_text(name: str) -> str:
    """Stop a spreadsheet from taking a group's name for a formula."""
    return f"'{name}" if name.startswith(("=", "+", "-", "@", "\t", "\r")) else name
