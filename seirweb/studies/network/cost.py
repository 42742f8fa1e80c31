"""How far runs are from the reported counts: the paper's equation 1."""

from typing import NamedTuple

import numpy as np

from seirweb.errors import InputError
from seirweb.sources import county_counts, downloads
from seirweb.studies.network.scenario import Scenario

_TOLERANCE, _LARGE_ENOUGH = 0.1, 20


class Scores(NamedTuple):
    reporting: np.ndarray  # (runs, 3) the rates from 0 to 1 that fit best; 1 with nothing to fit
    errors: np.ndarray  # (runs, 3) relative; NaN with nothing to fit
    within_tolerance: np.ndarray  # (runs,) within 10% of every count of 20 or more

    @property
    def cost(self) -> np.ndarray:
        return np.nansum(self.errors, axis=1)


def reported(scenario: Scenario) -> county_counts.Counts:
    """The scenario's counts, or none if they are a download that this machine lacks."""
    if scenario.observations:
        return dict(sorted(scenario.observations.counts.items()))
    path = scenario.public_counts and downloads.find(county_counts.WASHTENAW)
    return county_counts.read_washtenaw(path) if path else {}


def targets(scenario: Scenario) -> np.ndarray:
    """The cases, admissions and deaths to fit, (days, 3), with NaN where none was reported."""
    if scenario.public_counts and not scenario.observations:
        downloads.require(county_counts.WASHTENAW, "Calibrating to Washtenaw County")
    counts = np.full((scenario.day(scenario.fitted_until) + 1, 3), np.nan)
    for day, row in reported(scenario).items():
        if 0 <= scenario.day(day) < len(counts):
            counts[scenario.day(day)] = np.array(row, dtype=float)
    if (counts > 0).any(axis=1).sum() < 3:
        raise InputError(
            f"Calibration needs counts on at least three days from {scenario.start} to "
            f"{scenario.fitted_until}. Add them, change those dates, or turn calibration off."
        )
    return counts


def score(totals: np.ndarray, counts: np.ndarray) -> Scores:
    """Scores of `totals` (days, runs, 3) against `counts`, at least-squares reporting rates."""
    known = ~np.isnan(counts)[:, None]
    model, data = totals[: len(counts)] * known.astype(float), np.nan_to_num(counts)[:, None]
    size, squares = np.linalg.norm(data, axis=0), (model**2).sum(axis=0)
    rates = np.ones_like(squares)
    np.divide((model * data).sum(axis=0), squares, out=rates, where=(squares > 0) & (size > 0))
    rates = np.minimum(rates, 1)
    misses = np.abs(rates * model - data)
    errors = np.linalg.norm(misses, axis=0) / np.where(size > 0, size, np.nan)
    close = (misses <= _TOLERANCE * data) | (data < _LARGE_ENOUGH)
    return Scores(rates, errors, close.all(axis=(0, 2)))
