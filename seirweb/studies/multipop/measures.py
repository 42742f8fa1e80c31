"""What the members predict for each kind of observation."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit

from seirweb.inference.priors import normal_scores, smooth_noise
from seirweb.models.multipop.kernel import DEATH, RECS, Setting
from seirweb.models.multipop.solver import solve
from seirweb.studies.multipop.ensemble import Ensemble
from seirweb.studies.multipop.forward import members_of
from seirweb.studies.multipop.scenario import Scenario

DRIFT_DAYS, DRIFT_KNOT_DAYS = 90.0, 20
_OUTPUTS = {
    "cases": "infections", "serosurvey": "infections",
    "hospital": "hospitalised", "admissions": "hospitalised",
}  # fmt: skip


@dataclass(frozen=True)
class CaseReporting:
    """The log-odds that an infection is reported: a shared curve, and each group's offset."""

    scenario: Scenario

    @property
    def knots(self) -> np.ndarray:
        return np.arange(0, self.scenario.days + DRIFT_KNOT_DAYS, DRIFT_KNOT_DAYS)

    def sample(self, members: int, rng: np.random.Generator) -> np.ndarray:
        """Rows for ESMDA to update; none unless cases are assimilated."""
        if "cases" not in self.scenario.options.also:
            return np.empty((0, members))
        prior = self.scenario.options.reporting
        shared = (
            logit(prior.case_fraction)
            + prior.case_fraction_sd * normal_scores(1, members, rng)
            + prior.case_drift_sd * smooth_noise(self.knots, DRIFT_DAYS, (members,), rng)
        )
        own = prior.case_group_sd * normal_scores(len(self.scenario.groups), members, rng)
        return np.vstack([shared, own])

    def fraction(self, rows: np.ndarray) -> np.ndarray:
        """The share reported of those infected on each day: (days, G, M)."""
        shared, own = np.split(rows.astype(np.float32), [len(self.knots)])
        left, into = np.divmod(np.arange(self.scenario.days), DRIFT_KNOT_DAYS)
        weight = (into / DRIFT_KNOT_DAYS).astype(np.float32)[:, None]
        return expit((shared[left] * (1 - weight) + shared[left + 1] * weight)[:, None] + own)


def curves(
    scenario: Scenario,
    setting: Setting,
    ensemble: Ensemble,
    reporting: np.ndarray,
    threads: int | None,
) -> dict[str, np.ndarray]:
    """Deaths and each of `calibration.also`, in people: (days, G, M)."""
    also = scenario.options.also
    outputs = ["deaths", *sorted({_OUTPUTS[measure] for measure in also})]
    runs = solve(setting, members_of(scenario, ensemble), outputs, threads=threads)
    found = {"deaths": runs["deaths"]} | {measure: runs[_OUTPUTS[measure]] for measure in also}
    if "cases" in also:
        reported = CaseReporting(scenario).fraction(reporting)
        reported *= np.diff(runs["infections"], axis=0, prepend=runs["infections"][:1])
        delay = scenario.options.reporting.case_delay
        found["cases"] = reported.cumsum(axis=0)[np.maximum(np.arange(scenario.days) - delay, 0)]
    if "admissions" in also:
        found["admissions"] = admitted(runs, ensemble.times, setting.hospital_share)
    return found


def admitted(runs: dict[str, np.ndarray], times: np.ndarray, hospital_share: float) -> np.ndarray:
    """Everyone admitted so far: those in hospital, those who died there, and those who left."""
    dying = hospital_share * times[DEATH] * np.gradient(runs["deaths"], axis=0)  # H_f, by 1h and 1l
    recovering = np.maximum(runs["hospitalised"] - dying, 0)
    left = (recovering.cumsum(axis=0) - recovering / 2) / times[RECS]
    return runs["hospitalised"] + hospital_share * runs["deaths"] + left
