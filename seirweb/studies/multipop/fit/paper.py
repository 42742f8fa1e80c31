"""The priors of Fleurantin et al.: Gaussian in every parameter, and clipped to stay positive."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from seirweb.inference.blocks import Blocks, stacked
from seirweb.inference.priors import normal_scores, smooth_noise
from seirweb.models.multipop.kernel import BANDS, TIME_SCALES
from seirweb.studies.multipop.fit.prior import REPORTING, median_start
from seirweb.studies.multipop.fit.rt_prior import rt_prior_of
from seirweb.studies.multipop.run.ensemble import Ensemble
from seirweb.studies.multipop.scenario import Scenario
from seirweb.studies.multipop.scenario.calibration import Calibration
from seirweb.studies.multipop.scenario.method import Stage

# As in the authors' program.
FLOOR = 1e-5
HIGHEST_PRIOR_RT = 10.0


@dataclass(frozen=True)
class PlainParameters:
    """An ensemble as one matrix of its values (parameters × members), with R_t(n) for every day."""

    blocks: Blocks

    def ensemble(self, matrix: np.ndarray) -> Ensemble:
        with np.errstate(over="ignore"):  # An infinite member is caught by whoever runs it.
            values = self.blocks.split(matrix.astype(np.float32))
        del values[REPORTING]
        return Ensemble(
            knots=np.arange(len(values["rt"])),
            early_fatality=np.ones(matrix.shape[1], np.float32),
            tilt=np.zeros_like(values["cfr"]),
            bend=np.zeros((BANDS, matrix.shape[1]), np.float32),
            **values,
        )

    def update_rules(self, options: Calibration) -> dict[str, Any]:
        """The keywords of `esmda` that give the authors' scheme."""
        floor = np.full((self.blocks.rows, 1), FLOOR)
        self.blocks.split(floor)[REPORTING][:] = -np.inf
        return {
            "inflation": np.full(options.steps, float(options.steps)),
            "square_root": False,
            "variance_kept": options.paper.variance_kept,
            "floor": floor[:, 0],
        }


def sample(
    scenario: Scenario,
    stage: Stage,
    rng: np.random.Generator,
    reporting_rows: int = 0,
    earlier: Ensemble | None = None,
) -> tuple[PlainParameters, np.ndarray]:
    """One stage's prior. An `earlier` stage passes on its mean R_t(n) and nothing else."""
    paper, members = scenario.options.paper, scenario.options.members
    days, groups = np.arange(scenario.days), len(scenario.groups)

    def gaussian(mean: np.ndarray, sd: np.ndarray) -> np.ndarray:
        return mean[:, None] + sd[:, None] * normal_scores(len(mean), members, rng)

    centre = earlier.rt.mean(axis=-1) if earlier else rt_prior_of(scenario).median(days)[:, None]
    if stage.reshapes:
        rt = paper.continuous_sd * smooth_noise(days, paper.continuous_days, (groups, members), rng)
    else:
        rt = np.tile(paper.shift_sd * normal_scores(groups, members, rng), (len(days), 1, 1))
    rt += centre[..., None]
    infectious, severe = median_start(scenario), np.full(groups, scenario.disease.severe)
    cfr, cfr_spread = scenario.cfr_priors
    if stage.is_preliminary:
        cfr[:] = paper.shift_cfr or cfr
        cfr_spread[:] = cfr_spread if paper.shift_cfr_spread is None else paper.shift_cfr_spread
    time_sd = np.array([getattr(paper.time_sd, name) for name in TIME_SCALES])
    values = {
        "rt": np.minimum(rt, HIGHEST_PRIOR_RT, out=rt),
        "exposed": gaussian(2 * infectious, 2 * paper.start_spread * infectious),
        "infectious": gaussian(infectious, paper.start_spread * infectious),
        "cfr": gaussian(cfr, cfr_spread * cfr),
        "severe": gaussian(severe, paper.severe_spread * severe),
        "times": gaussian(scenario.disease.time_scales, time_sd),
    }
    for array in values.values():
        np.maximum(array, FLOOR, out=array)
    blocks, matrix = stacked(values | {REPORTING: normal_scores(reporting_rows, members, rng)})
    return PlainParameters(blocks), matrix
