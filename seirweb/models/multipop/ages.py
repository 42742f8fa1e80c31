"""The eleven age bands, and moving between them and single years of age."""

from collections.abc import Sequence

import numpy as np

from seirweb.measures import OUTCOMES

AGE_EDGES = (0, 6, 13, 20, 30, 40, 50, 60, 70, 80, 90, 106)
AGE_BANDS = tuple(f"{AGE_EDGES[i]}-{AGE_EDGES[i + 1] - 1}" for i in range(len(AGE_EDGES) - 1))

YEARS = np.arange(AGE_EDGES[-1]) + 0.5  # the middle of each year of age
# The relative number of people of each age: level until 62, then thinning as in the United States.
# It only divides a band among its own years.
_PEOPLE = np.exp(np.interp(YEARS, [62, 72, 82, 92, 102], np.log([1, 0.71, 0.3, 0.085, 0.005])))


def band_means(by_year: np.ndarray) -> np.ndarray:
    """A value for each of YEARS, averaged over the people in each band: (11,)."""
    firsts = AGE_EDGES[:-1]
    return np.add.reduceat(_PEOPLE * by_year, firsts) / np.add.reduceat(_PEOPLE, firsts)


def from_bands(first_ages: Sequence[int], values: Sequence[float]) -> np.ndarray:
    """Values for other bands, which start at `first_ages`, as means in the model's: (11,)."""
    return band_means(np.array(values)[np.searchsorted(first_ages, YEARS) - 1])


def in_bands(first_ages: Sequence[int], outcome: str = "deaths") -> np.ndarray:
    """The share of each model band's `outcome` that falls in each of B other bands: (B, 11).

    The other bands start at `first_ages`, and the last has no upper end.
    """
    own, other = (
        np.searchsorted(firsts, YEARS) - 1 == np.arange(len(firsts))[:, None]
        for firsts in (AGE_EDGES[:-1], first_ages)
    )
    events = _PEOPLE * np.exp(YEARS / OUTCOMES[outcome].rise_years)
    return (other * events) @ own.T / (own @ events)


def anchored(curve: np.ndarray, population: np.ndarray) -> np.ndarray:
    """`curve` (11,) scaled to average 1 over `population`, which is (..., 11) people by band."""
    mean = population @ curve / population.sum(axis=-1)
    return curve / mean[..., None]


def tilt_factors(tilt: np.ndarray) -> np.ndarray:
    """The factors (G, 11, M) on a curve whose log rises by `tilt` (G, M) more in each decade."""
    decades = (band_means(YEARS)[:, None] - 75) / 10
    return np.exp(tilt[:, None] * decades.astype(tilt.dtype))


def contact_divisor(contacts: np.ndarray, ages: np.ndarray) -> np.ndarray:
    """aᵀ R^A a for matrices (P, G, 11, 11) and age shares (G, 11), shaped (P, G, 1, 1)."""
    return np.einsum("gi,pgij,gj->pg", ages, contacts, ages)[..., None, None]
