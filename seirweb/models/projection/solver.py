"""Run members week by week. W weeks, G groups, M members."""

from dataclasses import dataclass

import numpy as np

from seirweb.models.projection import kernel
from seirweb.models.projection.kernel import Disease

WEEK = 7
_MEMORY_WEEKS = 3.0


@dataclass(frozen=True)
class Setting:
    """What all members share."""

    disease: Disease
    population: np.ndarray  # (G,)
    contacts: np.ndarray  # (7 W, ego, alter)
    vaccination: np.ndarray  # (7 W, G) a day


@dataclass(frozen=True)
class Caution:
    """Transmission falls as recent incidence rises, with elasticity `strength`. Each is (M,)."""

    strength: np.ndarray
    usual: np.ndarray  # the weekly infections at which it has no effect
    calm: np.ndarray  # well below these, a further fall no longer relaxes anyone
    recent: np.ndarray  # weekly infections due for reporting, averaged over the last weeks


@dataclass(frozen=True)
class Members:
    state: np.ndarray  # (M, G, kernel.SIZE)
    transmission: np.ndarray  # (W, G, M)
    fatality: np.ndarray  # (W, G, M)
    leaving: np.ndarray  # (M,) a day
    caution: Caution | None = None


@dataclass(frozen=True)
class Run:
    state: np.ndarray  # at the end
    infections: np.ndarray  # (W, G, M) new each week
    reportable: np.ndarray  # (W, G, M) the cases, were every infection reported
    deaths: np.ndarray  # (W, G, M)
    transmission: np.ndarray  # (W, G, M) after caution
    recent: np.ndarray  # (M,) for the next run's `Caution`


def solve(setting: Setting, members: Members) -> Run:
    _check_shapes(setting, members)
    state, caution = _dense(members.state), members.caution
    transmission = _dense(members.transmission)
    recent = _dense(caution.recent) if caution else np.zeros(len(state))
    disease = Disease(*map(float, setting.disease))
    counted = [kernel.INFECTED, kernel.SURFACED, kernel.DEAD]
    new = np.empty((len(counted), *transmission.shape))
    for week in range(len(transmission)):
        if caution:
            alarm = (recent + caution.calm) / (caution.usual + caution.calm)
            transmission[week] *= alarm**-caution.strength
        days = slice(WEEK * week, WEEK * (week + 1))
        before = state[..., counted]
        kernel.advance(
            state,
            disease,
            _dense(setting.population),
            _dense(setting.contacts[days]),
            _dense(setting.vaccination[days]),
            _dense(transmission[week].T),
            _dense(members.fatality[week].T),
            _dense(members.leaving),
        )
        new[:, week] = np.maximum(state[..., counted] - before, 0).T
        recent += (new[1, week].sum(axis=0) - recent) / _MEMORY_WEEKS
    return Run(state, new[0], new[1], new[2], transmission, recent)


def _dense(array: np.ndarray) -> np.ndarray:
    """A copy of one type and layout, so that the kernel compiles once."""
    return np.array(array, dtype=np.float64, order="C")


def _check_shapes(setting: Setting, members: Members) -> None:
    """Refuse arrays that do not match, since the kernel checks no bounds."""
    weeks, groups, count = members.transmission.shape
    expected = [
        (setting.population, (groups,)),
        (setting.contacts, (WEEK * weeks, groups, groups)),
        (setting.vaccination, (WEEK * weeks, groups)),
        (members.state, (count, groups, kernel.SIZE)),
        (members.fatality, (weeks, groups, count)),
        (members.leaving, (count,)),
    ]
    for array, shape in expected:
        if array.shape != shape:
            raise ValueError(f"expected an array of shape {shape}, not {array.shape}")
