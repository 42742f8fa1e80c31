"""The scenarios on offer, and the changes that users' files make to them."""

from typing import Any

import pandas as pd

from seirweb.errors import InputError
from seirweb.sources import county_counts
from seirweb.studies.edits import edited
from seirweb.studies.network import counties
from seirweb.studies.network.scenario import REOPENINGS, Scenario

TOWN = "town"
LABELS = {
    "washtenaw": "Washtenaw: reopen over two months (1b, 2a)",
    "washtenaw-1a": "Washtenaw: over one month (1a)",
    "washtenaw-1c": "Washtenaw: over three months (1c)",
    "washtenaw-2b": "Washtenaw: casual contact back to 25% (2b)",
    "washtenaw-2c": "Washtenaw: no rise in casual contact (2c)",
    "washtenaw-uneven": "Washtenaw: essential work falls unevenly",
    TOWN: "A synthetic town of 10,000, with live levers",
}
_CHANGES: dict[str, dict[str, Any]] = {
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


def load(code: str) -> Scenario:
    scenario = Scenario(name="Washtenaw", population=counties.WASHTENAW, public_counts="washtenaw")
    suffix = code.partition("-")[2]
    if suffix in REOPENINGS:
        return edited(scenario, {"name": f"Washtenaw {suffix}"} | reopening(suffix))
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
    return {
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
