"""The fits that ship with the product. They hold our results and no reported count."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from seirweb import paths
from seirweb.sources import downloads
from seirweb.studies.edits import edited
from seirweb.studies.multipop.fit.calibrate import FitReport, calibrate
from seirweb.studies.multipop.regions import dap, seasons, states
from seirweb.studies.multipop.run.ensemble import Ensemble
from seirweb.studies.multipop.scenario import Scenario
from seirweb.studies.multipop.scenario.calibration import Calibration
from seirweb.studies.multipop.scenario.edits import parse_scenario
from seirweb.studies.multipop.scenario.model import REVISION
from seirweb.studies.multipop.scenario.observations import Observations

CODES = tuple(code for code in states.STATES if code != "ND")  # It reported no deaths by race.
KEPT_MEMBERS = 256
_FOLDER = paths.DATA / "fits"


@dataclass(frozen=True)
class StoredFit:
    scenario: Scenario  # without observations
    ensemble: Ensemble
    fit: FitReport
    observations_digests: tuple[str, ...]  # as `_digests` gives them
    verdicts: dict[str, dap.Verdict]
    residents_by_age: tuple[float, ...]  # with those whose group has no deaths reported


def exists(code: str, revision: int = REVISION) -> bool:
    return code in (*CODES, *seasons.STORED) and _folder(code, revision).is_dir()


def load(code: str, revision: int = REVISION) -> StoredFit:
    return _read(_folder(code, revision))


@cache
def _read(folder: Path) -> StoredFit:
    code = folder.name
    scenario = parse_scenario((folder / "scenario.json").read_bytes(), code)
    content = (folder / "ensemble.npz").read_bytes()
    record = json.loads((folder / "fit.json").read_bytes())
    return StoredFit(
        scenario,
        Ensemble.from_bytes(content, code, len(scenario.groups)),
        FitReport(**record["fit"]),
        (record["observations_digest"], *record.get("other_digests", ())),
        {name: dap.Verdict(**verdict) for name, verdict in record["dap"].items()},
        tuple(record["residents_by_age"]),
    )


def matching(scenario: Scenario) -> StoredFit | None:
    """The stored fit that calibrating this scenario would only repeat, if there is one."""
    if not exists(scenario.region, scenario.revision):
        return None
    stored = load(scenario.region, scenario.revision)
    # A stored fit serves whichever of its data have been downloaded: none, or all but the ages.
    given = _digests(scenario.observations) if scenario.observations else []
    if any(
        ours != theirs for ours, theirs in zip(stored.observations_digests, given, strict=False)
    ):
        return None
    labels: dict[str, Any] = {"name": stored.scenario.name, "notes": stored.scenario.notes}
    labels["observations"] = None
    if scenario.calibration:
        same: dict[str, Any] = {"drafts": stored.scenario.options.drafts}  # They only save time.
        if "cases" not in stored.fit.measures:
            # The settings for cases then had no say, and their defaults have since changed.
            same["reporting"] = stored.scenario.options.reporting
        labels["calibration"] = scenario.calibration.model_copy(update=same)
    return stored if scenario.model_copy(update=labels) == stored.scenario else None


def _folder(code: str, revision: int) -> Path:
    """A stored fit's folder. Earlier revisions' stay, as saved scenarios and links need them."""
    return _FOLDER / code if revision == REVISION else _FOLDER / f"revision-{revision}" / code


def _digests(observations: Observations) -> list[str]:
    """Fingerprints of the deaths, the cases and any deaths by age; or else of the admissions."""
    if not observations.dates:
        return [observations.digest("admissions", "admissions_by_age")]
    others = ["cases", "deaths_by_age"] if observations.deaths_by_age else ["cases"]
    return [observations.digest(), *map(observations.digest, others)]


def utah_rt() -> tuple[float, ...]:
    """Our first fit of Utah's R_t(n), averaged over residents: the toys' curve without rt.live."""
    utah = load("UT", 1)
    by_group = np.median(utah.ensemble.rt_on(np.arange(utah.scenario.days)), axis=-1)
    curve = np.average(by_group, axis=1, weights=utah.scenario.populations.sum(axis=1))
    return tuple(curve.round(4).tolist())


def regenerate(codes: Sequence[str] = (*CODES, *seasons.STORED)) -> None:
    """Refit data/fits from the public data (`make stored-fits`)."""
    downloads.require(downloads.DEATHS_BY_AGE, "A stored fit")
    for code in codes:
        is_state = code in CODES
        scenario = states.build(code) if is_state else seasons.build(code)
        scenario = edited(scenario, {"calibration": Calibration(keep=KEPT_MEMBERS)})
        ensemble, fit = calibrate(scenario)
        assert scenario.observations
        digest, *others = _digests(scenario.observations)
        sizes = {group.name: group.size for group in scenario.groups}
        verdicts, residents = {}, scenario.populations.sum(axis=0)
        if is_state:
            verdicts = states.classify(code, states.public_reports(code), sizes, scenario.end)
            residents = states.residents_by_age(code)
        record = {
            "fit": fit.model_dump(mode="json"),
            "observations_digest": digest,
            "other_digests": others,
            "dap": {name: verdict.model_dump() for name, verdict in verdicts.items()},
            "residents_by_age": residents.tolist(),
        }
        folder = _FOLDER / code
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "scenario.json").write_text(scenario.model_dump_json(exclude={"observations"}))
        (folder / "ensemble.npz").write_bytes(ensemble.to_bytes(compact=True))
        (folder / "fit.json").write_text(json.dumps(record))
