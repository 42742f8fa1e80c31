"""The priors of Fleurantin et al.: Gaussian in every parameter, and clipped to stay positive."""

from dataclasses import dataclass

import numpy as np

from seirweb.inference.priors import normal_scores, smooth_noise
from seirweb.models.multipop.kernel import BANDS, TIME_SCALES
from seirweb.studies.multipop.fit import prior
from seirweb.studies.multipop.run.ensemble import Ensemble
from seirweb.studies.multipop.scenario import Scenario

# As in the authors' program.
FLOOR = 1e-5
HIGHEST_PRIOR_RT = 10.0


@dataclass(frozen=True)
class PlainParameters:
    """An ensemble as one matrix of its values (parameters × members), with R_t(n) for every day."""

    days: int
    groups: int

    def ensemble(self, values: np.ndarray) -> Ensemble:
        with np.errstate(over="ignore"):  # An infinite member is caught by whoever runs it.
            grouped, times = np.split(values.astype(np.float32), [-len(TIME_SCALES)])
        members = values.shape[1]
        rt, [exposed, infectious, cfr, severe] = np.split(
            grouped.reshape(-1, self.groups, members), [self.days]
        )
        no_factor = np.ones(members, dtype=np.float32)
        days = np.arange(self.days)
        unshaped = (np.zeros_like(cfr), np.zeros((BANDS, members), np.float32))
        return Ensemble(days, rt, exposed, infectious, cfr, severe, times, no_factor, *unshaped)


def stages(scenario: Scenario) -> list[bool]:
    """For each run of ESMDA in turn, whether it updates R_t(n) continuously or as a whole."""
    if scenario.options.method != "paper-3":
        return [False]
    return [False, True] if scenario.options.paper.shift_first else [True]


def sample(
    scenario: Scenario, rng: np.random.Generator, *, continuous: bool, earlier: Ensemble | None
) -> tuple[PlainParameters, np.ndarray]:
    """One stage's prior. An `earlier` stage passes on its mean R_t(n) and nothing else."""
    paper, members = scenario.options.paper, scenario.options.members
    days, groups = np.arange(scenario.days), len(scenario.groups)

    def gaussian(mean: np.ndarray, sd: np.ndarray) -> np.ndarray:
        return mean[:, None] + sd[:, None] * normal_scores(len(mean), members, rng)

    centre = earlier.rt.mean(axis=-1) if earlier else prior.median_rt(scenario, days)[:, None]
    if continuous:
        rt = paper.continuous_sd * smooth_noise(days, paper.continuous_days, (groups, members), rng)
    else:
        rt = np.tile(paper.shift_sd * normal_scores(groups, members, rng), (len(days), 1, 1))
    rt += centre[..., None]
    infectious, severe = prior.median_start(scenario), np.full(groups, scenario.disease.severe)
    cfr, cfr_spread = prior.cfr_prior(scenario)
    if scenario.options.method == "paper-3" and not continuous:
        cfr[:] = paper.shift_cfr or cfr
        cfr_spread[:] = cfr_spread if paper.shift_cfr_spread is None else paper.shift_cfr_spread
    time_sd = np.array([getattr(paper.time_sd, name) for name in TIME_SCALES])
    values = np.vstack(
        [
            np.minimum(rt, HIGHEST_PRIOR_RT, out=rt).reshape(-1, members),
            gaussian(2 * infectious, 2 * paper.start_spread * infectious),
            gaussian(infectious, paper.start_spread * infectious),
            gaussian(cfr, cfr_spread * cfr),
            gaussian(severe, paper.severe_spread * severe),
            gaussian(prior.time_scales(scenario), time_sd),
        ]
    )
    return PlainParameters(len(days), groups), np.maximum(values, FLOOR, out=values)
