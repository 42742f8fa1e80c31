"""The scenarios on offer, and the changes that users' files make to them."""

from functools import cache
from typing import Any

import pandas as pd

from seirweb.errors import InputError
from seirweb.sources import county_counts
from seirweb.studies.edits import edited
from seirweb.studies.network import counties
from seirweb.studies.network.scenario import REOPENINGS, Scenario

TOWN, YEAR = "town", "washtenaw-2020"
YEAR_LABELS = {
    YEAR: "Washtenaw in 2020, as it happened",
    f"{YEAR}-less": "Washtenaw in 2020, with a quarter less contact regained",
    f"{YEAR}-more": "Washtenaw in 2020, with a quarter more contact regained",
    f"{YEAR}-uneven": "Washtenaw in 2020, with uneven essential work",
}
_PROJECTED = {
    "washtenaw": "reopen over two months",
    "washtenaw-1a": "over one month",
    "washtenaw-1c": "over three months",
    "washtenaw-2b": "casual contact back to 25%",
    "washtenaw-2c": "no rise in casual contact",
    "washtenaw-uneven": "uneven essential work",
}
PAPER_LABELS = {code: f"May 2020 projection: {case}" for code, case in _PROJECTED.items()}
LABELS = YEAR_LABELS | PAPER_LABELS | {TOWN: "A synthetic town of 10,000, with live levers"}
_FITTED: dict[str, Any] = {"name": "Washtenaw in 2020", "year": {}}
_CHANGES: dict[str, dict[str, Any]] = {
    YEAR: _FITTED,
    f"{YEAR}-less": _FITTED | {"regained.work": 0.75, "regained.casual": 0.75},
    f"{YEAR}-more": _FITTED | {"regained.work": 1.25, "regained.casual": 1.25},
    f"{YEAR}-uneven": _FITTED | {"essential.unevenness": 3},
    "washtenaw-uneven": {"name": "Washtenaw, uneven essential work", "essential.unevenness": 3},
    TOWN: {
        "name": "Synthetic town",
        "synthetic": True,
        "population.label": "the synthetic town",
        "population.residents": 10_000,
        "disease.initial_latent": 1e-3,
        "public_counts": None,
        "sampling.calibrate": False,
        "sampling.sensitivity": False,
        "sampling.keep": 20,
    },
}


@cache
def load(code: str) -> Scenario:
    scenario = Scenario(name="Washtenaw", population=counties.WASHTENAW, public_counts="washtenaw")
    suffix = code.partition("-")[2]
    if suffix in REOPENINGS:
        name = f"Washtenaw, {_PROJECTED[code]}"
        return edited(scenario, {"name": name} | reopening(suffix))
    return edited(scenario, _CHANGES.get(code, {}))


def reopening(code: str) -> dict[str, Any]:
    found = (REOPENINGS | {"2a": REOPENINGS["1b"]}).get(code.strip().lower())
    if found is None:
        raise InputError(f"There is no reopening {code!r}. Choose 1a, 1b, 1c, 2a, 2b or 2c.")
    return {f"reopening.{name}": value for name, value in found.items()}


def with_population(scenario: Scenario, people: pd.DataFrame, label: str) -> dict[str, Any]:
    """The changes for another county, which keep a user's counts but not Washtenaw's."""
    county = counties.keep(people, label)
    if county.sha256 == scenario.population.sha256:  # Given again, to rerun it on this machine.
        return {}
    unfitted: dict[str, Any] = {}
    if scenario.year and not scenario.observations:
        unfitted = {"year": None, "regained": {}}
    return unfitted | {
        "name": county.label,
        "synthetic": False,
        "population": county.model_dump(),
        "public_counts": None,
        "sampling.calibrate": scenario.sampling.calibrate and scenario.observations is not None,
        "sampling.sensitivity": False,
    }


def with_counts(content: bytes, name: str) -> dict[str, Any]:
    counts = {day.isoformat(): row for day, row in county_counts.read(content, name).items()}
    return {"observations": {"source": name[:200], "counts": counts}, "sampling.calibrate": True}
