"""Compliance and reporting from positions between their bounds, for both methods."""

import numpy as np

from seirweb.studies.projection.scenario import Scenario
from seirweb.studies.projection.settings import Bounds


def between(bounds: Bounds, position: np.ndarray) -> np.ndarray:
    return bounds.low + position * (bounds.high - bounds.low)


def rates_at(
    scenario: Scenario, compliance: np.ndarray, days: np.ndarray, reporting: np.ndarray
) -> dict[str, np.ndarray]:
    """Fields of `Parameters`, from positions in 0 to 1: (G, M), (M,) and (G, M)."""
    ranges, reference = scenario.calibration.ranges, scenario.names.index(scenario.reference)

    def indexed(own: Bounds, relative: Bounds, position: np.ndarray) -> np.ndarray:
        factors = between(relative, position)
        factors[reference] = 1.0
        return factors * between(own, position[reference])

    shortest, longest = ranges.compliance_days.low, ranges.compliance_days.high
    complying = indexed(ranges.compliance, ranges.relative_compliance, compliance)
    if ranges.any_compliance and not scenario.is_paper:
        complying = between(ranges.any_compliance, compliance)
    return {
        "compliance": np.minimum(complying, 0.95),
        "compliance_days": shortest * (longest / shortest) ** days,
        "reporting": np.minimum(indexed(ranges.reporting, ranges.relative_reporting, reporting), 1),
    }
