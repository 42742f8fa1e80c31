"""The yardstick: equation 1 by RK4 in plain NumPy, vectorised over members."""

import numpy as np

from seirweb.models.multipop.kernel import Conditions
from seirweb.models.multipop.solver import Members


def deaths(conditions: Conditions, members: Members) -> np.ndarray:
    """Cumulative deaths in people, (days, groups, members)."""
    days, groups, count = members.rt.shape
    people = conditions.population[:, None]
    onset, removal, mild_recovery, recovery, admission, dying = 1 / members.times.astype(float)
    coupling = conditions.mixing * conditions.population / people
    weights = np.stack(
        [conditions.severe_by_age, conditions.fatal_by_age, np.ones((groups, 11))], axis=1
    )

    def slope(y: np.ndarray, day: int) -> np.ndarray:
        s, e, i = y[:, :11], y[:, 11:22], y[:, 22:33]
        qm, qs, qf, hs, hf, cf = y[:, 33:39].swapaxes(0, 1)
        period = conditions.period[day]
        met = (coupling[period] @ i.reshape(groups, -1)).reshape(i.shape)
        infected = (members.rt[day] * removal)[:, None] * (conditions.contacts[period] @ met) * s
        incubated, removed = onset * e, removal * i
        severe, fatal, leaving = (weights @ removed).swapaxes(0, 1)
        severe, fatal = severe * members.severe, fatal * members.cfr * members.cfr_factor[day]
        dy = np.empty_like(y)
        dy[:, :11] = -infected
        dy[:, 11:22] = infected - incubated
        dy[:, 22:33] = incubated - removed
        dy[:, 33] = leaving - severe - fatal - mild_recovery * qm
        dy[:, 34] = severe - admission * qs
        dy[:, 35] = fatal - admission * qf
        dy[:, 36] = admission * qs - recovery * hs
        dy[:, 37] = conditions.hospital_share * admission * qf - dying * hf
        dy[:, 38] = (1 - conditions.hospital_share) * admission * qf - dying * cf
        dy[:, 39] = mild_recovery * qm
        dy[:, 40] = recovery * hs
        dy[:, 41] = dying * (hf + cf)
        return dy

    y = np.zeros((groups, 42, count))
    y[:, 11:22] = (members.exposed / people / 11)[:, None]
    y[:, 22:33] = (members.infectious / people / 11)[:, None]
    y[:, :11] = conditions.ages[..., None] - y[:, 11:22] - y[:, 22:33]
    dead = np.zeros((days, groups, count))
    for day in range(days - 1):
        k1 = slope(y, day)
        k2 = slope(y + 0.5 * k1, day)
        k3 = slope(y + 0.5 * k2, day)
        k4 = slope(y + k3, day)
        y += (k1 + 2 * (k2 + k3) + k4) / 6
        dead[day + 1] = y[:, 41] * people
    return dead
