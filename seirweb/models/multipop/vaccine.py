"""Vaccination and earlier immunity as the kernel's input. T days, G groups.

A dose either stops infection altogether or leaves it as likely as before, and doses go to people
whether or not they have been infected. The vaccinated then need no compartments of their own: with
coverage c, a band keeps 1 − c·VEᵢ of its susceptibles and has 1 − c·VEₛ of its severe illness.
"""

import numpy as np
import scipy

MOST_COVERAGE = 0.9  # that extra doses can reach; our assumption


def staying(susceptible: np.ndarray) -> np.ndarray:
    """The share of each morning's susceptibles who stay so, from the share (T, G, 11) to date."""
    return susceptible / np.concatenate([np.ones_like(susceptible[:1]), susceptible[:-1]])


def shifted(coverage: np.ndarray, people: np.ndarray, overall: float) -> np.ndarray:
    """`coverage`, moved in log-odds until its mean over `people` is `overall`."""
    if not 1e-6 < overall < 1 - 1e-6:
        return np.full(len(coverage), round(overall), dtype=float)
    odds = scipy.special.logit(np.clip(coverage, 1e-6, 1 - 1e-6))
    by = scipy.optimize.brentq(
        lambda shift: np.average(scipy.special.expit(odds + shift), weights=people) - overall,
        -40,
        40,
    )
    return scipy.special.expit(odds + by)


def with_doses(
    coverage: np.ndarray, people: np.ndarray, doses: float, turn: np.ndarray
) -> np.ndarray:
    """Coverage (G, 11) after more doses. Cells take them by `turn`, and equally per head in one."""
    room = np.maximum(MOST_COVERAGE - coverage, 0)
    added = np.zeros_like(room)
    for place in np.unique(turn):
        cells, left = turn == place, doses - (added * people).sum()
        if left < room[cells] @ people[cells]:
            added[cells] = np.minimum(room[cells], _level(room[cells], people[cells], left))
            break
        added[cells] = room[cells]
    return coverage + added


def _level(room: np.ndarray, people: np.ndarray, doses: float) -> float:
    """The rise in coverage that uses up `doses`, where no cell rises by more than its `room`."""
    rises = np.append(0, np.sort(room))
    return float(np.interp(doses, np.minimum(rises[:, None], room) @ people, rises))
