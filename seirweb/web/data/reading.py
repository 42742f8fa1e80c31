"""A visitor's files and answers as a scenario, or as the problems that stand in its way."""

from dataclasses import dataclass
from typing import Any

from seirweb.errors import InputError
from seirweb.sources.uploads.counts import Counts
from seirweb.studies.edits import edited
from seirweb.studies.multipop.evidence import require_fittable
from seirweb.studies.multipop.own.files import File, Readings
from seirweb.studies.multipop.own.reports import deaths_of
from seirweb.studies.multipop.request import Request, scenario_for
from seirweb.studies.multipop.scenario import Scenario
from seirweb.studies.validation import validate
from seirweb.web.data.work import Work

DETAILS = {
    "name": "Name of the region",
    "lockdown": "Lockdown began",
    "reopening": "Reopening began",
    "start": "First day of the model",
    "until": "Last day to fit",
}


@dataclass(kw_only=True)
class Reading(Readings):
    work: Work
    scenario: Scenario | None = None  # only if it is ready to fit


def read(work: Work) -> Reading:
    found, files = Reading(work=work), dict[str, File]()
    for slot, held in work.files.items():
        with found.noting(slot):
            files[slot] = File(held.name, work.content(slot), work.answers(slot))
    found.read(files)
    if found.counts and not found.problems:
        with found.noting("fit"):
            found.scenario = _scenario(found, found.counts, work)
    return found


def _scenario(files: Readings, counts: Counts, work: Work) -> Scenario:
    said = {key: value.strip() for key, value in work.under("details").items() if value.strip()}
    details = {key: value for key, value in said.items() if key in DETAILS}
    fitted = work.under("deaths.also")
    also = [name for name in counts.measures if fitted.get(name) == "yes"]
    options: dict[str, Any] = {"also": also, "cases": fitted.get("cases") != "no"}
    options |= {"members": said["members"]} if "members" in said else {}
    try:
        request = validate(Request, details | {"files": files, "calibration": options})
        if request.until:  # The page fits no further than the reports go.
            last = min(request.until, deaths_of(counts).dates[-1])
            request = request.model_copy(update={"until": last})
        scenario = scenario_for(request)
    except InputError as error:
        labelled = [
            f"{DETAILS[path]}: {why}" for path, why in error.fields.items() if path in DETAILS
        ]
        if labelled:
            raise InputError(" ".join(labelled)) from None
        raise
    require_fittable(scenario)
    flags = work.under("deaths.daps")
    changes = {
        f"groups.{index}.dap": flags[name] == "yes"
        for index, name in enumerate(scenario.names)
        if name in flags
    }
    return edited(scenario, changes) if changes else scenario
