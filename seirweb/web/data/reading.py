"""A visitor's files and answers as a scenario, or as the problems that stand in its way."""

from dataclasses import dataclass, field
from datetime import date
from typing import Any

from seirweb.errors import InputError
from seirweb.messages import joined
from seirweb.sources.uploads import saved
from seirweb.sources.uploads.answers import Answers
from seirweb.sources.uploads.counts import Counts
from seirweb.studies.edits import edited
from seirweb.studies.multipop.evidence.likelihood import require_fittable
from seirweb.studies.multipop.regions import lookup
from seirweb.studies.multipop.regions.states import STATES
from seirweb.studies.multipop.request import Request, scenario_for
from seirweb.studies.multipop.scenario import Scenario, disease_files
from seirweb.studies.multipop.uploads.files import File, Readings
from seirweb.studies.multipop.uploads.reports import outcome_of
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
    answers: dict[str, Answers] = field(default_factory=dict)  # the saved ones and the visitor's
    scenario: Scenario | None = None  # only if it is ready to fit


def read(work: Work) -> Reading:
    found, files = Reading(work=work, given_on=date.today()), dict[str, File]()
    kept = {}
    if held := work.files.get("reading"):
        with found.noting("reading"):
            kept = saved.from_json(work.content("reading"), held.name)
    with found.noting("disease"):
        if held := work.files.get("disease"):
            found.disease = disease_files.parse(work.content("disease"), held.name)
        elif (name := work.said.get("details.disease")) in disease_files.NAMES:
            found.disease = disease_files.find(str(name))
    for slot, held in work.files.items():
        if slot not in ("reading", "disease"):
            found.answers[slot] = saved.overlaid(kept.get(slot, Answers()), work.answers(slot))
            with found.noting(slot):
                files[slot] = File(held.name, work.content(slot), found.answers[slot])
    # A state's name stands in for a file of its people.
    code = lookup.find_code(work.said.get("details.name", ""))
    state = code if code in STATES and "population" not in files else None
    found.read(files, state)
    if (found.counts or found.download) and not found.problems:
        with found.noting("fit"):
            found.scenario = _scenario(found, found.counts, work, state)
    return found


def _scenario(files: Readings, counts: Counts | None, work: Work, state: str | None) -> Scenario:
    said = {key: value.strip() for key, value in work.under("details").items() if value.strip()}
    details = {key: value for key, value in said.items() if key in DETAILS}
    fitted = work.under("deaths.also")
    also = [name for name in (counts.measures if counts else ()) if fitted.get(name) == "yes"]
    options: dict[str, Any] = {"also": also, "cases": fitted.get("cases") != "no"}
    options |= {"members": said["members"]} if "members" in said else {}
    try:
        asked = {"files": files, "calibration": options, "base": state}
        request = validate(Request, details | asked | ({"name": ""} if state else {}))
        if request.until and counts:  # The page fits no further than the reports go.
            last = min(request.until, outcome_of(counts).dates[-1])
            request = request.model_copy(update={"until": last})
        scenario = scenario_for(request)
    except InputError as error:
        labelled = [
            joined(f"{DETAILS[path]}:", why)
            for path, why in error.faults.items()
            if path in DETAILS
        ]
        if labelled:
            raise InputError(joined(*labelled)) from None
        raise
    require_fittable(scenario)
    flags = work.under("deaths.daps")
    changes = {
        f"groups.{index}.dap": flags[name] == "yes"
        for index, name in enumerate(scenario.names)
        if name in flags
    }
    return edited(scenario, changes) if changes else scenario
