"""Stored fits, by target. They hold our results and no reported count."""

import json
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

from seirweb import atomic, paths
from seirweb.sources.us_states import STATES
from seirweb.studies.multipop.regions import dap
from seirweb.studies.multipop.run.ensemble import Ensemble
from seirweb.studies.multipop.run.fit_report import FitReport
from seirweb.studies.multipop.run.result import Result, evaluate
from seirweb.studies.multipop.scenario import Scenario
from seirweb.studies.multipop.scenario.edits import parse_scenario
from seirweb.studies.multipop.scenario.method import REVISION
from seirweb.studies.multipop.scenario.target import NATION, Target

PACKAGED = paths.DATA / "fits"
# The packaged targets, by their codes. North Dakota reported no deaths by race.
STATES_2020 = {code: Target(code) for code in STATES if code != "ND"}
_SEASONS = (Target(NATION, "influenza", label) for label in ("2022-23", "2023-24", "2024-25"))
SEASONS = {target.code: target for target in _SEASONS}
KEPT_MEMBERS = 256
_RECORD = "fit.json"  # written last, so a folder that has it is whole


@dataclass(frozen=True, eq=False)
class StoredFit:
    scenario: Scenario  # without observations
    ensemble: Ensemble
    fit: FitReport
    observations_digests: tuple[str, ...]  # as `digests` gives them
    verdicts: dict[str, dap.Verdict]
    residents_by_age: tuple[float, ...]  # with those whose group has no deaths reported


def writable() -> Path:
    return paths.home() / "fits"


def find(target: Target | None, revision: int = REVISION) -> StoredFit | None:
    """The packaged fit, which saved scenarios and links rest on, or else this machine's own."""
    if target is None:
        return None
    for root in (PACKAGED, writable()):
        if (record := _folder(root, target, revision) / _RECORD).is_file():
            return _read(record.parent, record.stat().st_mtime_ns)
    return None


def load(code: str, revision: int = REVISION) -> StoredFit:
    """A packaged fit."""
    fit = find((STATES_2020 | SEASONS)[code], revision)
    assert fit
    return fit


@lru_cache(maxsize=4)
def result_of(code: str) -> Result:
    """A packaged fit's result, without its observations."""
    fit = load(code)
    return evaluate(fit.scenario, fit.ensemble, fit.fit)


def save(stored: StoredFit, root: Path | None = None) -> None:
    """Keep a fit under its scenario's target, by default in the writable root."""
    target = stored.scenario.target
    assert target
    digest, *others = stored.observations_digests
    record = {
        "format": 1,
        "fit": stored.fit.model_dump(mode="json"),
        "observations_digest": digest,
        "other_digests": others,
        "dap": {name: verdict.model_dump() for name, verdict in stored.verdicts.items()},
        "residents_by_age": stored.residents_by_age,
    }
    folder = _folder(root or writable(), target, stored.scenario.revision)
    folder.mkdir(parents=True, exist_ok=True)
    files = {
        "scenario.json": stored.scenario.model_dump_json(exclude={"observations"}).encode(),
        "ensemble.npz": stored.ensemble.to_bytes(compact=True),
        _RECORD: json.dumps(record).encode(),
    }
    atomic.write({folder / name: content for name, content in files.items()})


def matching(scenario: Scenario) -> StoredFit | None:
    """The stored fit that calibrating this scenario would only repeat, if there is one."""
    stored = find(scenario.target, scenario.revision)
    if stored is None:
        return None
    # A stored fit serves whichever of its data have been downloaded: none, or all but the ages.
    pairs = zip(stored.observations_digests, digests(scenario), strict=False)
    if any(ours != theirs for ours, theirs in pairs):
        return None
    labels = {name: getattr(stored.scenario, name) for name in ("name", "notes", "notices")}
    labels["observations"] = None
    if scenario.calibration:
        same: dict[str, Any] = {"drafts": stored.scenario.options.drafts}  # They only save time.
        if "cases" not in stored.fit.measures:
            # The settings for cases then had no say, and their defaults have since changed.
            same["reporting"] = stored.scenario.options.reporting
        labels["calibration"] = scenario.calibration.model_copy(update=same)
    return stored if scenario.model_copy(update=labels) == stored.scenario else None


def digests(scenario: Scenario) -> tuple[str, ...]:
    """Fingerprints of the deaths, the cases and any deaths by age; or else of the outcome."""
    if (observations := scenario.observations) is None:
        return ()
    if observations.of("deaths") is None:
        return (observations.digest(scenario.outcome, f"{scenario.outcome}_by_age"),)
    others = ["cases", "deaths_by_age"] if observations.deaths_by_age else ["cases"]
    return observations.digest(), *map(observations.digest, others)


def _folder(root: Path, target: Target, revision: int) -> Path:
    """Only the package holds today's revision at its top, as it is rebuilt for each release."""
    if (root, revision) != (PACKAGED, REVISION):
        root /= f"revision-{revision}"
    return root / (f"{target.code}_{target.as_of}" if target.as_of else target.code)


@lru_cache(maxsize=128)
def _read(folder: Path, modified: int) -> StoredFit:
    """The last argument makes a fit that was saved again miss the cache."""
    scenario = parse_scenario((folder / "scenario.json").read_bytes(), folder.name)
    content = (folder / "ensemble.npz").read_bytes()
    record = json.loads((folder / _RECORD).read_bytes())
    return StoredFit(
        scenario,
        Ensemble.from_bytes(content, folder.name, len(scenario.groups)),
        FitReport(**record["fit"]),
        (record["observations_digest"], *record.get("other_digests", ())),
        {name: dap.Verdict(**verdict) for name, verdict in record["dap"].items()},
        tuple(record["residents_by_age"]),
    )
