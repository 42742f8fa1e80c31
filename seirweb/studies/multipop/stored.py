"""The fits that ship with the product. They hold our results and none of the tracker's counts."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from seirweb import paths
from seirweb.studies.edits import edited
from seirweb.studies.multipop import dap, paper_regions, states
from seirweb.studies.multipop.calibrate import FitReport, calibrate
from seirweb.studies.multipop.edits import parse_scenario
from seirweb.studies.multipop.ensemble import Ensemble
from seirweb.studies.multipop.scenario import Calibration, Scenario

CODES = tuple(paper_regions.REGIONS)
KEPT_MEMBERS = 256
_FOLDER = paths.DATA / "fits"
_UTAH_CURVE = _FOLDER / "utah_rt.json"


@dataclass(frozen=True)
class StoredFit:
    scenario: Scenario  # without observations
    ensemble: Ensemble
    fit: FitReport
    observations_digest: str
    verdicts: dict[str, dap.Verdict]
    residents_by_age: tuple[float, ...]  # with those whose group has no deaths reported


@cache
def load(code: str) -> StoredFit:
    folder = _FOLDER / code
    scenario = parse_scenario((folder / "scenario.json").read_bytes(), code)
    content = (folder / "ensemble.npz").read_bytes()
    record = json.loads((folder / "fit.json").read_bytes())
    return StoredFit(
        scenario,
        Ensemble.from_bytes(content, code, len(scenario.groups)),
        FitReport(**record["fit"]),
        record["observations_digest"],
        {name: dap.Verdict(**verdict) for name, verdict in record["dap"].items()},
        tuple(record["residents_by_age"]),
    )


def matching(scenario: Scenario) -> StoredFit | None:
    """The stored fit that calibrating this scenario would only repeat, if there is one."""
    if scenario.region not in CODES:
        return None
    stored = load(scenario.region)
    if scenario.observations and scenario.observations.digest() != stored.observations_digest:
        return None
    labels = {"name": stored.scenario.name, "notes": stored.scenario.notes, "observations": None}
    return stored if scenario.model_copy(update=labels) == stored.scenario else None


def utah_rt() -> tuple[float, ...]:
    """Our fitted R_t(n) for Utah, averaged over residents: the toys' curve without rt.live."""
    return tuple(json.loads(_UTAH_CURVE.read_bytes())["rt"])


def regenerate(codes: Sequence[str] = CODES) -> None:
    """Refit data/fits from the public data (`make stored-fits`)."""
    for code in codes:
        scenario = edited(states.build(code), {"calibration": Calibration(keep=KEPT_MEMBERS)})
        ensemble, fit = calibrate(scenario)
        assert scenario.observations
        sizes = {group.name: group.size for group in scenario.groups}
        verdicts = states.classify(code, states.public_reports(code), sizes, scenario.end)
        record = {
            "fit": fit.model_dump(mode="json"),
            "observations_digest": scenario.observations.digest(),
            "dap": {name: verdict.model_dump() for name, verdict in verdicts.items()},
            "residents_by_age": states.residents_by_age(code).tolist(),
        }
        folder = _FOLDER / code
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "scenario.json").write_text(scenario.model_dump_json(exclude={"observations"}))
        (folder / "ensemble.npz").write_bytes(ensemble.to_bytes())
        (folder / "fit.json").write_text(json.dumps(record, indent=1))
        if code == "UT":
            _write_utah_curve(scenario, ensemble)


def _write_utah_curve(utah: Scenario, ensemble: Ensemble) -> None:
    by_group = np.median(ensemble.rt_on(np.arange(utah.days)), axis=-1)
    curve = np.average(by_group, axis=1, weights=utah.populations.sum(axis=1))
    _UTAH_CURVE.write_text(json.dumps({"start": str(utah.start), "rt": curve.round(4).tolist()}))
