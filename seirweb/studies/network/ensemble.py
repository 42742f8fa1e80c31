"""What calibration and sensitivity analysis leave behind. What-ifs start from it."""

from dataclasses import dataclass

import numpy as np

from seirweb.studies.network.runner import Members

BEST_SHARES = (0.5, 0.1, 0.01)  # the shaded regions of the paper's Figure 2
UNEVENNESS = (1.0, 2.0, 3.0, 5.0)
RIVALS = 10


@dataclass(frozen=True, eq=False)
class Ensemble:
    """M members, the best fit first; G groups. What was not asked for has no rows."""

    names: tuple[str, ...]
    residents: np.ndarray  # (G,)
    workers: np.ndarray  # (G,)
    away: np.ndarray  # () residents of closed dormitories
    mean_degrees: np.ndarray  # (layers,)

    centre: np.ndarray  # (12,) P0
    parameters: np.ndarray  # (M, 12)
    seeds: np.ndarray  # (M,)
    reproduction: np.ndarray  # (M,) infections by one average resident, before any closure

    reporting: np.ndarray  # (M, 3) of cases, admissions and deaths
    errors: np.ndarray  # (M, 3)
    within_tolerance: np.ndarray  # () of all the second stage's runs
    envelopes: np.ndarray  # (BEST_SHARES, low and high, days, 3) as reported
    best_fit: np.ndarray  # (days, 3)

    # The first stage's best samples, P0 first. They show what the ±10% around P0 leaves out.
    rivals: np.ndarray  # (RIVALS, 12)
    rival_costs: np.ndarray  # (RIVALS,)
    rival_peaks: np.ndarray  # (REOPENINGS, height and day, RIVALS)

    prcc_over_time: np.ndarray  # (FIRST_WAVE, 12) with cumulative cases
    prcc_of_peak: np.ndarray  # (height and day, 12)

    references: np.ndarray  # (REOPENINGS, NINE_MONTHS, M, FLOWS) for the whole county
    uneven: np.ndarray  # (UNEVENNESS, M, G) infections under the stay-at-home order

    @property
    def members(self) -> Members:
        return Members(self.parameters, self.seeds)

    @property
    def size(self) -> int:
        return len(self.seeds)
