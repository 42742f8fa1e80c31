"""A user's populations and contact matrix, in the model's eleven age bands."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from seirweb.errors import InputError
from seirweb.models.multipop.ages import AGE_BANDS, AGE_EDGES
from seirweb.sources.uploads import ages, labels
from seirweb.sources.uploads.answers import some
from seirweb.sources.uploads.population import Population
from seirweb.sources.uploads.priors import Matrix
from seirweb.studies.multipop.scenario.contacts import PERIODS
from seirweb.studies.multipop.scenario.groups import Group

# Per cent of US residents in each band: Census Bureau, Vintage 2021.
US_AGES = np.array([6.90, 8.77, 9.08, 13.23, 13.68, 12.32, 12.80, 11.94, 7.59, 3.03, 0.67])
_OWN_BANDS = list(pairwise(AGE_EDGES))


def people_by_age(population: Population) -> tuple[dict[str, np.ndarray], list[str]]:
    """Each inhabited group's people in the model's age bands, (11,), and notes on them."""
    people, notes = {}, []
    for name, total in population.totals.items():
        if bands := population.by_age.get(name):
            people[name] = list(bands.values()) @ ages.shares(list(bands), AGE_EDGES, US_AGES)
        else:
            people[name] = total * US_AGES / US_AGES.sum()
    if ageless := [name for name in people if name not in population.by_age]:
        whom = "every group" if len(ageless) == len(people) else some(ageless)
        notes.append(
            f"{population.source} gives no ages, so {whom} takes those of the United States in "
            "2021. Where a group is younger than that its infections are understated, and where "
            "it is older, overstated."
        )
    for banding in dict.fromkeys(map(tuple, population.by_age.values())):
        notes += _rebinning(banding)
    return {name: row.round(2) for name, row in people.items() if row.sum() >= 1}, notes[:6]


def _rebinning(bands: Sequence[ages.Band]) -> list[str]:
    oldest = AGE_EDGES[-1]
    if [(low, min(high, oldest)) for low, high in bands] == _OWN_BANDS:
        return []
    names = [f"{low}+" if high > oldest else f"{low}-{high - 1}" for low, high in bands]
    notes = [
        f"The {len(bands)} age bands ({some(names, 5)}) are regrouped into the model's eleven "
        f"({', '.join(AGE_BANDS[:3])}, then decades). A band that spans several is split as "
        "those ages are in the United States."
    ]
    low, high = bands[0][0], bands[-1][1]
    absent = [f"under {low}"] if low > 0 else []
    if high < 100:
        absent.append(f"over {high - 1}")
    if absent:
        notes.append(f"The groups have nobody aged {' or '.join(absent)}.")
    return notes


def contact_changes(matrix: Matrix, groups: Sequence[Group]) -> tuple[dict[str, Any], list[str]]:
    """New values by scenario path: R^C if the matrix is between groups, else R^A."""
    keys = [labels.group_key(label) for label in matrix.labels]
    wanted = {labels.label_key(group.name): group for group in groups}
    if set(wanted) <= set(keys):
        order = [keys.index(key) for key in wanted]
        return _between_groups(matrix.source, matrix.values[np.ix_(order, order)], groups)
    bands = {label: band for label in matrix.labels if (band := ages.parse_band(label))}
    if len(bands) == len(matrix.labels):
        return _between_ages(matrix, bands, np.sum([g.population for g in groups], axis=0))
    absent = [group.name for key, group in wanted.items() if key not in keys]
    raise InputError(
        f"{matrix.source} has no row for {some(absent)}, and its labels are not all age bands. "
        "Label it with every group's name, or with bands such as 0-4."
    )


def _between_groups(
    source: str, values: np.ndarray, groups: Sequence[Group]
) -> tuple[dict[str, Any], list[str]]:
    own = np.diag(values)
    if not own.all():
        name = groups[int(np.argmin(own))].name
        raise InputError(f"{source}: {name} has no contacts with itself. Give a number above 0.")
    how = "as it stands, since its diagonal is 1"
    if (own != 1).any():
        sizes = np.array([group.size for group in groups])
        values = values / own[:, None] * sizes[:, None] / sizes
        how = "taking each row as one person's contacts with each group"
    capped = "; values above 1 are lowered to 1" if (values > 1).any() else ""
    mixing = np.minimum(values, 1).round(8).tolist()
    note = f"Mixing between groups (R^C) in every period is from {source}, {how}{capped}."
    return {f"mixing.{period}": mixing for period in PERIODS}, [note]


def _between_ages(
    matrix: Matrix, bands: dict[str, ages.Band], people: np.ndarray
) -> tuple[dict[str, Any], list[str]]:
    tiled = ages.tiled(bands, matrix.source)
    order = [matrix.labels.index(label) for label in tiled]
    values = matrix.values[np.ix_(order, order)]
    edges = [0, *(low for low, _ in list(tiled.values())[1:]), 200]
    overlap = ages.shares(_OWN_BANDS, edges, np.diff(edges))  # (11, bands)
    how = "as rates between two people, since it is symmetric"
    if not np.allclose(values, values.T, rtol=0.01):
        shares = np.maximum(people @ overlap / people.sum(), 1e-4)
        values, how = values / shares, "taking each row as one person's contacts with each band"
    rates = overlap @ values @ overlap.T
    rates *= min(1, 1000 / rates.max())  # The model divides the scale out.
    note = f"Contacts by age (R^A) before any lockdown are from {matrix.source}, {how}."
    if min(tiled.values())[0] > 0 or max(tiled.values())[1] < 100:
        note += " Ages beyond its bands meet as the nearest band does."
    return {"contacts.base": rates.round(4).clip(max=1000).tolist()}, [note]
