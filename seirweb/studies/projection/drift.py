"""Random paths of transmission, reporting and fatality: fitted in the past, drawn in the future."""

import numpy as np

from seirweb.studies.projection.settings import Drift
from seirweb.studies.projection.window import Paths

_GROUP_HALF_LIFE = 8.0  # weeks
_OWN_STEP = 0.7  # a group's own drift in reporting and fatality, against the shared one


def shocks_a_week(groups: int) -> int:
    return 4 + 3 * groups


def wander(
    drift: Drift,
    shocks: np.ndarray,
    caution: np.ndarray,
    season: np.ndarray,
    swings: tuple[np.ndarray, np.ndarray] | None = None,
) -> Paths:
    """Paths from standard normal `shocks` (weeks, `shocks_a_week`, M).

    `swings` are the shared and the groups' swings in the week before. Without them, the swings
    are taken to have been going on for some weeks already.
    """
    trend, swing, reporting, fatality = np.split(shocks[:, :4], 4, axis=1)
    group_swing, own_reporting, own_fatality = np.split(shocks[:, 4:], 3, axis=1)
    shared, own = swings or (None, None)
    return Paths(
        trend=drift.trend_step * trend.cumsum(axis=0),
        swing=_fading(drift.swing_step * swing, drift.swing_half_life, shared),
        group_swing=_fading(drift.group_step * group_swing, _GROUP_HALF_LIFE, own),
        reporting=drift.reporting_step * (reporting + _OWN_STEP * own_reporting).cumsum(axis=0),
        fatality=drift.fatality_step * (fatality + _OWN_STEP * own_fatality).cumsum(axis=0),
        caution=caution,
        season=season,
    )


def _fading(steps: np.ndarray, half_life: float, last: np.ndarray | None) -> np.ndarray:
    kept = 0.5 ** (1 / half_life)
    path = steps.copy()
    if last is None:
        path[0] /= np.sqrt(max(1 - kept**2, 0.1))
    else:
        path[0] += kept * last
    for week in range(1, len(path)):
        path[week] += kept * path[week - 1]
    return path
