"""How a study shows itself: its levers, its report and its method."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any, Generic, Literal

from seirweb.report.blocks import Report, Section
from seirweb.studies.base import R, S
from seirweb.studies.catalog import study_named

Kind = Literal[
    "number", "percent", "slider", "date", "choice", "several", "switch", "numbers", "grid", "text"
]


@dataclass(frozen=True)
class Lever:
    """One setting: a control on the page, an assumption in the briefing, a row in Compare.

    The scenario's own validation sets the limits; `low`, `high` and `step` only shape the control.
    """

    path: str  # in the scenario, as `studies.edits` reads it
    label: str  # plain words first, the symbol second
    source: str  # "Ma et al., Table 1", or "Our assumption"
    # percent: a fraction, shown times 100. numbers: a list, typed with commas between.
    # grid: a list of records, with `choices` as its column titles by field.
    # several: a list of `choices`.
    kind: Kind = "number"
    low: float | None = None
    high: float | None = None
    step: float | None = None
    choices: Mapping[Any, str] = field(default_factory=dict)  # labels by value


@dataclass(frozen=True)
class Upload(Generic[S]):
    """A file that changes the scenario. The file itself is not kept."""

    key: str
    label: str
    hint: str
    # (scenario, content, file name) -> new values by path; raises InputError.
    read: Callable[[S, bytes, str], Mapping[str, Any]]
    template: Callable[[], str] | None = None  # a synthetic example, as CSV


@dataclass(frozen=True)
class LeverGroup:
    title: str
    hint: str
    levers: Sequence[Lever]
    uploads: Sequence[Upload[Any]] = ()
    common: bool = False  # open at first


@dataclass(frozen=True)
class View(Generic[S, R]):
    """Each `report/<name>/view.py` has one, named VIEW."""

    title: str
    question: str  # one line: what the study answers
    levers: Callable[[S], Sequence[LeverGroup]]
    report: Callable[[R], Report]
    # The second result is the one that the page opened on, if levers have moved since.
    sections: Callable[[R, R | None], Sequence[Section]]
    methods: str  # Markdown for the Methods page; equations in indented blocks, in Unicode
    run_label: str = ""  # the button that starts a job, such as "Calibrate"; none if empty
    # The scenario that the button submits, from the one that the levers make.
    to_run: Callable[[S], S] = lambda scenario: scenario
    downloads: Sequence[str] = ()  # the manifest's files that it can use; the page offers them
    # The same view with another group as the reference, where the study has one.
    against: Callable[[str], "View[S, R]"] | None = None


def view_named(study: str) -> View[Any, Any]:
    study_named(study)  # Refuses an unknown name.
    view: View[Any, Any] = import_module(f"seirweb.report.{study}.view").VIEW
    return view
