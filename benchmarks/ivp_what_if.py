"""A what-if with its unreached share, transcribed for SciPy's `solve_ivp`, to check the kernel."""

import numpy as np
from scipy.integrate import solve_ivp

from seirweb.models.multipop.kernel import Conditions
from seirweb.models.multipop.solver import Members, Outside


def infectious(
    conditions: Conditions, members: Members, outside: Outside, member: int
) -> np.ndarray:
    """One member's infectious people in the what-if: (days, groups)."""
    worlds, size = (
        [(conditions, members), (outside.conditions, outside.members)],
        conditions.population,
    )
    share = outside.share[member]

    def slope(_: float, flat: np.ndarray, day: int) -> np.ndarray:
        state, slopes = flat.reshape(y.shape), []
        for (given, own), (s, e, i) in zip(worlds, state, strict=True):
            period, (incubation, duration) = given.period[day], own.times[:2, member]
            met = (1 - share) * i + share * state[1, 2]
            coupling = given.mixing[period] * size[None, :] / size[:, None]
            force = np.einsum("nm,nij,mj->ni", coupling, given.contacts[period], met)
            new = s * force * own.rt[day, :, member, None] / duration
            slopes.append([-new, new - e / incubation, e / incubation - i / duration])
        return np.ravel(slopes)

    y = np.zeros((2, 3, *conditions.ages.shape))  # worlds; S, E and I; groups; ages
    for row, people in ((1, members.exposed), (2, members.infectious)):
        y[:, row] = (people[:, member] / size / conditions.ages.shape[1])[:, None]
    y[:, 0] = conditions.ages - y[:, 1] - y[:, 2]
    found = []
    for day in range(len(conditions.period)):
        for world, (given, _) in enumerate(worlds):
            y[world, 0] *= given.staying[day] if len(given.staying) else 1
        found.append(size * y[0, 2].sum(axis=1))
        solved = solve_ivp(slope, (0, 1), y.ravel(), args=(day,), rtol=1e-8, atol=1e-14)
        y = solved.y[:, -1].reshape(y.shape)
    return np.array(found)
