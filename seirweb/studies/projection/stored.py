"""The fits that ship. They hold the hub's contact matrices, but no counts or mobility."""

import hashlib
import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from seirweb import paths
from seirweb.studies.catalog import parse_scenario
from seirweb.studies.projection import fit
from seirweb.studies.projection.fit import Fit
from seirweb.studies.projection.scenario import Scenario

FOLDER = paths.DATA / "projection"
PRESETS = {"CA": "California", "NC": "North Carolina", "example": "Synthetic example"}
REVISION = 2
_LABELS = {"source", "notes"}
_SERIES = ("reports", "mobility")


@dataclass(frozen=True)
class Stored:
    scenario: Scenario
    fit: Fit
    digests: dict[str, str]


def load(code: str, revision: int = REVISION) -> Stored:
    """Earlier revisions' fits stay, as saved scenarios and links need them."""
    return _read(FOLDER / code if revision == REVISION else FOLDER / f"revision-{revision}" / code)


@cache
def _read(folder: Path) -> Stored:
    scenario = parse_scenario((folder / "scenario.json").read_bytes(), folder.name, "projection")
    members = Fit.from_bytes((folder / fit.FILE).read_bytes(), scenario)
    return Stored(scenario, members, json.loads((folder / "digests.json").read_bytes()))


def save(code: str, scenario: Scenario, members: Fit) -> None:
    folder = FOLDER / code
    folder.mkdir(parents=True, exist_ok=True)
    left_out = set() if scenario.synthetic else {*_SERIES, "observed"}
    (folder / "scenario.json").write_text(scenario.model_dump_json(exclude=left_out))
    (folder / fit.FILE).write_bytes(members.to_bytes())
    (folder / "digests.json").write_text(json.dumps(_digests(scenario), indent=1))


def matching(scenario: Scenario) -> Fit | None:
    """The stored fit that calibrating this scenario would only repeat, if there is one."""
    code = scenario.region or "example"
    for revision in range(REVISION, 0, -1) if code in PRESETS else ():
        found = load(code, revision)
        # In a state's scenario, no series means the public one.
        public = {} if found.scenario.synthetic else found.digests
        if _settings(scenario) == _settings(found.scenario) and (
            public | _digests(scenario) == found.digests
        ):
            return found.fit
    return None


def same_calibration(one: Scenario, other: Scenario) -> bool:
    return _settings(one) == _settings(other) and _digests(one) == _digests(other)


def _settings(scenario: Scenario) -> list[Any]:
    """All that calibration reads, but for the series."""
    parts = (
        "region",
        "reference",
        "start",
        "cutoff",
        "disease",
        "contacts",
        "season",
        "calibration",
    )
    read = [getattr(scenario, part) for part in parts]
    read += [(group.name, group.population) for group in scenario.groups]
    outlook = scenario.outlook
    by_age = (outlook.older_first, outlook.younger_fatality)
    timed = [
        (scenario.holiday.start, scenario.holiday),
        (scenario.variant.arrives, scenario.variant),
        (scenario.measures.start, scenario.measures if scenario.measures.cut else None),
        *(
            (group.rollout.start, (scenario.groups, scenario.vaccine, by_age))
            for group in scenario.groups
        ),
    ]
    return read + [setting for start, setting in timed if setting and start <= scenario.cutoff]


def _digests(scenario: Scenario) -> dict[str, str]:
    """A hash of each series that the scenario carries, leaving out its source and notes."""
    carried = {part: getattr(scenario, part) for part in _SERIES if getattr(scenario, part)}
    return {
        part: hashlib.sha256(
            json.dumps(series.model_dump(mode="json", exclude=_LABELS), sort_keys=True).encode()
        ).hexdigest()
        for part, series in carried.items()
    }
