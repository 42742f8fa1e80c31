"""What is read off a run's daily moves between stages, shaped (days, ..., FLOWS)."""

import numpy as np

from seirweb.models.network import disease
from seirweb.models.network.disease import stocks


def new_reportable(flows: np.ndarray) -> np.ndarray:
    """Each day's cases (I1c and H), admissions and deaths, on a new last axis."""
    care, admitted, died = (flows[..., at] for at in (disease.CARE, disease.ADMITTED, disease.DIED))
    return np.stack([care + admitted, admitted, died], axis=-1)


def reportable(flows: np.ndarray) -> np.ndarray:
    return np.cumsum(new_reportable(flows), axis=0)


def active_cases(flows: np.ndarray) -> np.ndarray:
    """People who have sought care or are in hospital: the paper's prevalence."""
    return stocks(flows, "I1c", "H")


def second_peak(flows: np.ndarray, reopening: int) -> tuple[np.ndarray, np.ndarray]:
    """The most active cases from the day of reopening on, and their day."""
    after = active_cases(flows)[reopening:]
    return after.max(axis=0), reopening + after.argmax(axis=0)


def variables(flows: np.ndarray) -> dict[str, np.ndarray]:
    """The variables of series.csv, with everyone counted whether reported or not."""
    cases, admissions, deaths = np.moveaxis(reportable(flows), -1, 0)
    return {
        "exposed": stocks(flows, "L"),
        "infectious": stocks(flows, "I1", "I1c", "I2"),
        "active_cases": active_cases(flows),
        "hospitalised": stocks(flows, "H"),
        "infections": -stocks(flows, "S"),
        "cases": cases,
        "admissions": admissions,
        "deaths": deaths,
    }
