"""How a study shows itself: its levers, its report and its method."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from importlib import import_module
from typing import Any, Generic, Literal

from seirweb.report.blocks import Report, Section
from seirweb.report.headlines import Headline
from seirweb.studies.base import R, S, StudyResult
from seirweb.studies.catalog import study_named
from seirweb.studies.edits import is_within
from seirweb.studies.opened import OpenedRun

Kind = Literal[
    "number",
    "percent",  # a fraction, shown times 100
    "slider",  # from `low` to `high`, widened to reach the value and its default
    "numbers",  # a list, typed with commas between
    "pairs",  # one number for every pair of the groups in `choices`, or a matrix of them
    "date",
    "text",
    "lines",  # text of several lines
    "choice",  # one of `choices`, from a menu
    "switch",  # one of a few `choices`, all in view; without any, no or yes
    "several",  # a list of `choices`, from a menu
    "ticks",  # a list of a few `choices`, all in view
    "grid",  # a list of records, with `choices` as its column titles by field
]


@dataclass(frozen=True)
class Lever:
    """One setting: a control on the page, an assumption in the briefing, a row in Compare.

    The scenario's own validation sets the limits; `low` and `high` are only a slider's ends.
    """

    path: str  # in the scenario, as `studies.edits` reads it
    label: str  # plain words first, the symbol second
    source: str  # "Ma et al., Table 1", or "Our assumption"
    kind: Kind = "number"
    low: float | None = None
    high: float | None = None
    step: float | None = None
    choices: Mapping[Any, str] = field(default_factory=dict)  # labels by value
    row: str = ""  # neighbours with one `row` are drawn under it, with their labels as columns
    half_width: bool = False
    blank: str = ""  # what None means, for a setting that may be left empty
    example: str = ""  # shown in an empty field
    hint: str = ""  # shown under the control; **this** is bold
    disabled: str = ""  # why the lever cannot act in this scenario

    @property
    def full_label(self) -> str:
        return f"{self.row}, {self.label}" if self.row else self.label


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
    """A section of the page's levers, and a topic in Compare and the briefing."""

    title: str
    hint: str = ""
    levers: Sequence[Lever] = ()
    uploads: Sequence[Upload[Any]] = ()
    common: bool = False  # open at first
    folds: Sequence["LeverGroup"] = ()  # subsections, whose controls are drawn once opened
    extra: str = ""  # names components that the page adds after the levers
    fixed: Sequence[Lever] = ()  # settings with no control, which a file can still change
    briefed: bool = True  # whether the briefing lists it; Compare lists whatever differs

    @property
    def controls(self) -> list[Lever]:
        return [lever for part in (self, *self.folds) for lever in part.levers]

    def idle(self, reasons: Mapping[str, str]) -> "LeverGroup":
        """With each lever disabled that lies under a path for which `reasons` has a text."""

        def marked(lever: Lever) -> Lever:
            found = (why for path, why in reasons.items() if why and is_within(lever.path, path))
            return replace(lever, disabled=next(found, lever.disabled))

        return replace(self, levers=[marked(lever) for lever in self.levers])

    def without_controls(self) -> "LeverGroup":
        """For a scenario on which these levers cannot act."""
        fixed = [lever for part in (self, *self.folds) for lever in (*part.levers, *part.fixed)]
        return LeverGroup(self.title, fixed=fixed, briefed=False)


def other_settings(labels: Mapping[str, str], *more: Lever) -> LeverGroup:
    """Labels by path for what only Compare names, such as a scenario's data."""
    named = [Lever(path, label, "The scenario file") for path, label in labels.items()]
    return LeverGroup("Other settings", fixed=[*named, *more], briefed=False)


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
    # The report with the headline as its only finding and no measures, where that is quicker.
    opening: Callable[[R], Report] | None = None
    # What only a tab of its own or a notebook draws, because it takes more model runs.
    further_sections: Callable[[R], Sequence[Section]] = lambda result: ()
    # Estimates by group and then by measure, where there is more to say than the summary's.
    disparities: Callable[[R], Mapping[str, Mapping[str, Any]]] | None = None
    run_label: str = ""  # the button that starts a job, such as "Calibrate"; none if empty
    downloads: Sequence[str] = ()  # the manifest's files that it can use; the page offers them
    # The same view with another group as the reference, where the study has one.
    against: Callable[[str], "View[S, R]"] | None = None
    opened: type[OpenedRun] = OpenedRun  # how a page's changes become a scenario and a result
    baseline_of: Callable[[R], R | None] = lambda result: None  # the run that a what-if carries
    # The headline for a result (the second) that a page's levers have moved from the first, given
    # the change in words. None if the result's own headline says it all.
    what_if: Callable[[R, R, str], Headline | None] = lambda before, after, change: None
    # The study's own words for how the second scenario differs from the first, if it has any.
    change_from: Callable[[S, S], str] = lambda before, after: ""
    # The presets that Compare offers, as labels by code under each heading. None: all of them.
    comparable: Mapping[str, Mapping[str, str]] | None = None


def opening_of(result: StudyResult) -> Report:
    view = view_named(result.scenario.study)
    return (view.opening or view.report)(result)


def view_named(study: str) -> View[Any, Any]:
    study_named(study)  # Refuses an unknown name.
    view: View[Any, Any] = import_module(f"seirweb.report.{study}.view").VIEW
    return view
