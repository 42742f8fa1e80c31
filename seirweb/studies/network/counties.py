"""A scenario's population and network: generated, or read from RTI's files and kept by hash."""

import hashlib
from functools import lru_cache
from pathlib import Path

import numpy as np
import pandas as pd

from seirweb import atomic, paths
from seirweb.errors import InputError
from seirweb.messages import Message
from seirweb.models.network import contacts, generator
from seirweb.models.network.population import Population
from seirweb.sources.fred import UNKNOWN
from seirweb.sources.tracker import GROUPS
from seirweb.studies.network import archive
from seirweb.studies.network.scenario import MAX_RESIDENTS, County, Scenario, Totals

MAX_KEPT_BYTES = 500_000_000
_FOLDER = "populations"

# The 2010 Census and its group quarters, the ACS of 2018 for groups, and the BLS for 2010's jobs.
WASHTENAW = County(
    label="Washtenaw County",
    residents=344_791,
    totals=Totals(
        ages=(
            5.55,
            5.80,
            5.84,
            8.84,
            11.74,
            7.85,
            6.46,
            12.70,
            13.69,
            6.25,
            5.14,
            5.64,
            3.13,
            1.37,
        ),
        groups={"White": 69.9, "Black": 11.4, "Latinx": 4.8, "Asian": 9.8, "Other": 4.1},
        in_quarters=0.0525,
        employed=0.487,
    ),
)


def network_of(scenario: Scenario) -> contacts.Network:
    require(scenario.population)
    county = scenario.population.model_dump_json()
    return _network(county, scenario.seed, scenario.closures.dormitories_open)


@lru_cache(maxsize=1)  # A network takes about 230 bytes a resident.
def _network(county: str, seed: int, dormitories_open: bool) -> contacts.Network:
    population = population_of(County.model_validate_json(county), seed)
    return contacts.build(population, seed, dormitories_open=dormitories_open)


def population_of(county: County, seed: int) -> Population:
    if county.totals:
        totals = county.totals.model_dump()
        # A JSON object's order is not part of its value.
        totals["groups"] = {name: size for name in GROUPS if (size := totals["groups"].get(name))}
        return generator.generate(residents=county.residents, seed=seed, **totals)
    name = f"The kept population of {county.label}"
    population = archive.unpack(Population, _file(county).read_bytes(), name)
    if (_digest(population), population.size) != (county.sha256, county.residents):
        raise InputError(Message("population_changed"))
    return population


def require(county: County) -> None:
    if county.sha256 and not _file(county).is_file():
        raise InputError(Message("population_unread", {"county": county.label}))


def keep(people: pd.DataFrame, label: str) -> County:
    """Keep what `sources.fred` read under SEIRWEB_HOME, for scenarios to name by its hash."""
    if not 500 <= len(people) <= MAX_RESIDENTS:
        raise InputError(
            f"{label} has {len(people):,} people. Use a population of 500 to {MAX_RESIDENTS:,}."
        )
    found = set(people["group"].unique())
    names = tuple(name for name in (*GROUPS, UNKNOWN) if name in found)
    places = ("household", "quarters", "school", "workplace")
    population = Population(
        names=names,
        group=pd.Index(names).get_indexer(pd.Index(people["group"])).astype(np.uint8),
        age=people["age"].to_numpy(np.uint8, copy=True),
        in_dormitory=people["in_dormitory"].to_numpy(bool, copy=True),
        **{place: people[place].to_numpy(np.int32, copy=True) for place in places},
    )
    county = County(
        label=label[:80] or "County", residents=population.size, sha256=_digest(population)
    )
    _write(county, archive.pack(population))
    return county


def _write(county: County, content: bytes) -> None:
    file = _file(county)
    try:
        others = [kept for kept in paths.private_folder(_FOLDER).glob("*.npz") if kept != file]
        if len(content) + sum(kept.stat().st_size for kept in others) > MAX_KEPT_BYTES:
            raise InputError(
                f"Kept populations have reached {MAX_KEPT_BYTES // 1_000_000} MB. Remove some from "
                f"the folder {_FOLDER} in SEIRWEB_HOME, or ask whoever runs this server to."
            )
        atomic.write({file: content})
    except OSError as error:
        raise InputError(
            f"Cannot keep the population: {error.strerror}. Make room in SEIRWEB_HOME."
        ) from error


def _file(county: County) -> Path:
    return paths.home() / _FOLDER / f"{county.sha256}.npz"


def _digest(population: Population) -> str:
    digest = hashlib.sha256()
    for values in vars(population).values():
        digest.update(",".join(values).encode() if isinstance(values, tuple) else values.tobytes())
    return digest.hexdigest()
