"""What the page is showing: a region or a run, and its result under the current levers."""

import json
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

from seirweb.errors import InputError
from seirweb.report.multipop.figures import References, reported_dots
from seirweb.runs import folder, jobs
from seirweb.sources import downloads
from seirweb.studies.edits import edited
from seirweb.studies.multipop import regions, study
from seirweb.studies.multipop.edits import as_what_if
from seirweb.studies.multipop.result import Result, evaluate
from seirweb.studies.multipop.scenario import Calibration, Scenario

DEFAULT_REGION = "CT"
# Few enough to redraw as a lever moves. A run's own files use all its members.
PAGE_MEMBERS = 256

# Values by scenario path. Those under `calibration.` and `what_if.` are options, not levers.
Changes = dict[str, Any]


class Source(NamedTuple):
    region: str = ""
    run: str = ""
    uploaded: str = ""  # the user's own observations, as JSON

    @property
    def key(self) -> str:
        return f"run={self.run}" if self.run else f"region={self.region}"


@dataclass(frozen=True)
class View:
    baseline: Result
    references: References

    def what_if(self, changes: Changes) -> Scenario:
        scenario = as_what_if(self.baseline.scenario)
        return edited(scenario, _without(changes, "calibration."))

    def to_calibrate(self, changes: Changes) -> Scenario:
        """The levers as facts to calibrate under, not as a change to the past."""
        levers = _without(changes, "what_if.")
        return edited(self.baseline.scenario, {"calibration": self.options, **levers})

    @property
    def options(self) -> Calibration:
        options = self.baseline.scenario.calibration or Calibration()
        return options.model_copy(update={"keep": None})


def view_of(source: Source) -> View:
    return _view(Source(*source), tuple(map(downloads.find, downloads.MAIN_STUDY)))


def result_of(source: Source, changes: Changes) -> Result:
    view = view_of(source)
    if not _without(changes, "calibration.", "what_if."):
        return view.baseline
    baseline = view.baseline
    return evaluate(view.what_if(changes), baseline.ensemble, baseline.fit, baseline)


def _without(changes: Changes, *prefixes: str) -> Changes:
    return {path: value for path, value in changes.items() if not path.startswith(prefixes)}


@lru_cache(maxsize=16)
def _view(source: Source, public_files: object) -> View:
    """`public_files` makes a download miss the cache."""
    if source.run:
        if jobs.status(source.run).state != "done":
            raise InputError("That calibration has not finished, so there is nothing to open.")
        run = folder.load(jobs.location(source.run))
        scenario, ensemble, fit = run.scenario, run.ensemble, run.fit
    else:
        code = regions.find_code(source.region)
        if code is None:
            raise InputError("The link names no known region. Choose one from the list.")
        scenario = regions.load(code)
        ensemble, fit = study.ensemble_of(scenario)
        if source.uploaded:
            scenario = edited(scenario, {"observations": json.loads(source.uploaded)})
    truth = study.run(scenario.truth) if scenario.truth else None
    baseline = evaluate(scenario, ensemble.first(PAGE_MEMBERS), fit)
    return View(baseline, References(reported_dots(scenario), truth))
