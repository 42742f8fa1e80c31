"""Closures and reopening as each layer's daily level of contact (sections 2.1.1 and 2.4)."""

import numpy as np
from scipy.special import expit, logit

from seirweb.models.network.contacts import CASUAL, SCHOOL, WORK
from seirweb.models.network.kernel import ESSENTIAL
from seirweb.studies.network.scenario import Scenario


def levels(
    scenario: Scenario, shutdown_casual: float, days: int, *, reopens: bool = True
) -> np.ndarray:
    """Contact as a share of that before the epidemic, (layers and ESSENTIAL, days)."""
    closures, reopening, day = scenario.closures, scenario.reopening, np.arange(days)
    closed = np.clip(1 - (scenario.day(closures.stay_home) - day) / closures.ramp_days, 0, 1)
    elapsed = (day - scenario.day(reopening.start)) / reopening.days
    # 1% on the first day and 99% on the last. Nothing before, so that the past is the fitted one.
    opened = reopens * (elapsed >= 0) * expit(logit(0.99) * (2 * elapsed - 1))

    result = np.ones((ESSENTIAL + 1, days))
    for row, under_order, final in (
        (WORK, 0.0, reopening.work),
        (ESSENTIAL, scenario.essential.contact, reopening.work),
        (CASUAL, shutdown_casual, reopening.casual),
    ):
        result[row] += (under_order - 1) * closed + max(final - under_order, 0) * opened
    back = reopens * (day >= scenario.day(reopening.schools_from)) * reopening.schools
    result[SCHOOL] = np.where(day < scenario.day(closures.schools), 1, back)
    return result
