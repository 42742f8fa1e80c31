"""New York City and Long Island, from published figures."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from seirweb.models.herd.exposure import exposure_index
from seirweb.sources import downloads
from seirweb.sources.block_groups import read_block_groups
from seirweb.studies.herd.scenario import Exposure, Group, Scenario
from seirweb.studies.validation import validate

NAMES = ("White", "Latinx", "Black", "Asian", "Other")  # the paper's groups A to E


@dataclass(frozen=True)
class Place:
    name: str
    population: tuple[int, ...]  # American Community Survey 2018, one-year table B03002
    # Rosenberg et al., "Cumulative incidence and diagnosis of SARS-CoV-2 infection in New York",
    # as Ma's teaching version of the analysis gives them. The shares are weighted and adjusted.
    tested: tuple[int, ...]
    infected: tuple[float, ...]
    index: tuple[tuple[float, ...], ...]  # Ma et al., Supplementary Tables 1 and 2
    download: str
    caveat: str = ""

    @property
    def groups(self) -> tuple[Group, ...]:
        """The survey with whole numbers of positives, which the paper's results need."""
        rows = zip(NAMES, self.population, self.tested, self.infected, strict=True)
        return tuple(
            Group(name=name, population=people, tested=tested, positive=round(share * tested))
            for name, people, tested, share in rows
        )


PLACES = {
    "nyc": Place(
        "New York City",
        population=(2_675_819, 2_449_451, 1_823_673, 1_182_612, 267_193),
        tested=(1758, 2103, 1392, 509, 184),
        infected=(0.166, 0.330, 0.252, 0.145, 0.204),
        index=(
            (0.616, 0.161, 0.069, 0.128, 0.026),
            (0.178, 0.509, 0.188, 0.101, 0.024),
            (0.101, 0.249, 0.572, 0.049, 0.029),
            (0.298, 0.213, 0.078, 0.375, 0.035),
            (0.284, 0.236, 0.215, 0.164, 0.102),
        ),
        download="acs_block_groups_nyc.csv",
    ),
    "long-island": Place(
        "Long Island",
        population=(1_793_705, 526_950, 264_258, 193_371, 61_152),
        tested=(1599, 301, 111, 50, 50),
        infected=(0.087, 0.320, 0.158, 0.084, 0.207),
        index=(
            (0.770, 0.119, 0.038, 0.056, 0.017),
            (0.432, 0.358, 0.142, 0.047, 0.022),
            (0.269, 0.278, 0.378, 0.047, 0.028),
            (0.570, 0.130, 0.067, 0.208, 0.026),
            (0.532, 0.189, 0.126, 0.080, 0.073),
        ),
        download="acs_block_groups_long_island.csv",
        caveat="The Asian and Other sample sizes, 50 each, look like placeholders: the paper's "
        "total leaves 63 people for the two together. Their intervals are too narrow.",
    ),
}


def preset(code: str) -> Scenario:
    """A place's scenario. Its exposure index comes from the block groups, if downloaded."""
    place = PLACES[code]
    if path := downloads.find(place.download):
        exposure = _recomputed(place, path)
    else:
        source = f"{place.name}'s block groups, as tabulated by Ma et al."
        exposure = Exposure(groups=NAMES, index=place.index, source=source)
    return validate(Scenario, {"name": place.name, "groups": place.groups, "exposure": exposure})


def place_of(scenario: Scenario) -> Place | None:
    """The place whose published survey the scenario holds, unchanged."""
    groups = set(scenario.groups)
    return next((place for place in PLACES.values() if set(place.groups) == groups), None)


def place_behind(exposure: Exposure) -> Place | None:
    """The place whose exposure index this is, as published to three decimals or as recomputed."""
    places = PLACES.values() if exposure.groups == NAMES else ()
    return next((p for p in places if np.allclose(exposure.index, p.index, atol=0.001)), None)


def other_names(name: str) -> tuple[str, ...]:
    """`name`, and any other that a file may give to the same place."""
    pairs = ((code, place.name) for code, place in PLACES.items())
    return next((pair for pair in pairs if name.casefold() in map(str.casefold, pair)), (name,))


@cache
def _recomputed(place: Place, path: Path) -> Exposure:
    residents = read_block_groups(path.read_bytes(), path.name, NAMES).residents
    return Exposure(
        groups=NAMES,
        index=exposure_index(residents).round(6).tolist(),
        source=f"{place.name}'s {len(residents):,} inhabited block groups (US Census Bureau, "
        "American Community Survey 2014-2018)",
    )
