"""What the page is showing: a region or a run, and its result under the current levers."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from seirweb.errors import InputError
from seirweb.report.multipop.figures import References, references_of
from seirweb.sources import downloads
from seirweb.studies.edits import edited
from seirweb.studies.multipop import regions, study
from seirweb.studies.multipop.edits import as_what_if
from seirweb.studies.multipop.ensemble import Ensemble
from seirweb.studies.multipop.result import Result, evaluate
from seirweb.studies.multipop.scenario import Calibration, Scenario
from seirweb.web.explore import lever_options
from seirweb.web.page_source import Changes, Source, located

__all__ = ["Changes", "OpenedRun", "Source", "result_of", "view_of"]

DEFAULT_REGION = "CT"
# Few enough to redraw as a lever moves. A run's own files use all its members.
PAGE_MEMBERS = 256
# What a what-if from a file may have changed that no lever shows.
_NO_LEVER = ("disease.", "contacts.base", "contacts.layout")


@dataclass(frozen=True, eq=False)
class OpenedRun:
    """In changes, paths under `calibration.` and `what_if.` are options rather than levers."""

    baseline: Result
    references: References
    all_members: Ensemble
    opening: Changes  # a saved what-if's, from its baseline

    def what_if(self, changes: Changes) -> Scenario:
        scenario = as_what_if(self.baseline.scenario)
        return edited(scenario, self._hidden | _without(changes, "calibration."))

    def to_calibrate(self, changes: Changes) -> Scenario:
        """The levers as facts to calibrate under, not as a change to the past."""
        levers = self._hidden | _without(changes, "what_if.")
        return lever_options.applied(
            self.baseline.scenario, {"calibration": self.options, **levers}
        )

    def is_changed(self, changes: Changes) -> bool:
        return bool(self._hidden or _without(changes, "calibration.", "what_if.renormalise"))

    @property
    def options(self) -> Calibration:
        options = self.baseline.scenario.calibration or Calibration()
        return options.model_copy(update={"keep": None})

    @property
    def _hidden(self) -> Changes:
        return {path: value for path, value in self.opening.items() if path.startswith(_NO_LEVER)}


def view_of(source: Source) -> OpenedRun:
    source = Source(*source)
    saved, region = located(source)
    if saved:
        return _saved_view(saved)
    return _region_view(region, source.uploaded, tuple(map(downloads.find, downloads.MAIN_STUDY)))


def result_of(source: Source, changes: Changes) -> Result:
    """On the page's members."""
    view = view_of(source)
    return _changed(view, json.dumps(changes)) if view.is_changed(changes) else view.baseline


def whole_result(source: Source, changes: Changes) -> Result:
    """On every member, so that its scenario reruns to the same numbers."""
    view = view_of(source)
    if view.all_members.size <= PAGE_MEMBERS:
        return result_of(source, changes)
    return _whole(view, json.dumps(changes))


@lru_cache(maxsize=4)
def _whole(view: OpenedRun, changes: str) -> Result:
    levers = json.loads(changes)
    scenario = view.what_if(levers) if view.is_changed(levers) else view.baseline.scenario
    return evaluate(scenario, view.all_members, view.baseline.fit)


@lru_cache(maxsize=8)  # A display switch or another tab then needs no model run.
def _changed(view: OpenedRun, changes: str) -> Result:
    baseline = view.baseline
    return evaluate(view.what_if(json.loads(changes)), baseline.ensemble, baseline.fit, baseline)


def _without(changes: Changes, *prefixes: str) -> Changes:
    return {path: value for path, value in changes.items() if not path.startswith(prefixes)}


@lru_cache(maxsize=16)
def _region_view(region: str, uploaded: str, public_files: object) -> OpenedRun:
    """`public_files` makes a download miss the cache."""
    code = regions.find_code(region)
    if code is None:
        raise InputError("The link names no known region. Choose one from the list.")
    scenario = regions.load(code)
    ensemble, fit = study.ensemble_of(scenario)
    if uploaded:
        scenario = edited(scenario, {"observations": json.loads(uploaded)})
    baseline = evaluate(scenario, ensemble.first(PAGE_MEMBERS), fit)
    return OpenedRun(baseline, references_of(scenario), ensemble, {})


@lru_cache(maxsize=8)
def _saved_view(saved: Result) -> OpenedRun:
    scenario = saved.scenario.baseline
    baseline = evaluate(scenario, saved.ensemble.first(PAGE_MEMBERS), saved.fit)
    before, after = (
        as_what_if(each).model_dump(mode="json", exclude={"name", "notes"})
        for each in (scenario, saved.scenario)
    )
    return OpenedRun(baseline, references_of(scenario), saved.ensemble, dict(_moved(before, after)))


def _moved(before: Any, after: Any, path: str = "") -> Iterator[tuple[str, Any]]:
    if before == after:
        return
    if isinstance(after, dict) or path == "groups.":
        for key in after if isinstance(after, dict) else range(len(after)):
            yield from _moved(before[key], after[key], f"{path}{key}.")
    else:
        yield path.rstrip("."), after
