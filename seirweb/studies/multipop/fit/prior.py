"""What is believed before any count is seen: the `recommended` prior, or a given course."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from seirweb.inference.blocks import Blocks, stacked
from seirweb.inference.esmda import decreasing_inflation
from seirweb.inference.priors import log_normal, normal_scores, smooth_basis, uncorrelated_scores
from seirweb.measures import MEASURES
from seirweb.models.multipop.kernel import BANDS, TIME_SCALES
from seirweb.studies.multipop.fit.rt_prior import rt_prior_of
from seirweb.studies.multipop.run.ensemble import KNOT_DAYS, Ensemble
from seirweb.studies.multipop.scenario import Scenario
from seirweb.studies.multipop.scenario.calibration import Calibration

REPORTING = "reporting"  # the block of standard normal scores that say how cases are reported
INFECTIOUS_AT_LOCKDOWN, INFECTIOUS_UNDATED = 1e-3, 1e-4
SHARED_START_SD = 1.2  # of the log
# The authors' standard deviations in days over Table 8's values. The method gives that of death.
TIME_SPREAD = {
    "incubation": 0.5 / 5.5,
    "infectious": 0.5 / 3.8,
    "mild_recovery": 1 / 14,
    "severe_recovery": 0.5 / 5,
    "to_hospital": 0.5 / 6,
}
# A group departs further from the region the smaller it is, since one outbreak can be its whole
# epidemic. Its own sds are multiplied by the cube root of this size over its own.
SMALL_GROUP = 200_000
SEVERE_SPREAD = 0.1
# Of the log, shared by the groups: hospital counts may then set the level that deaths cannot.
HOSPITAL_LEVEL_SD = 0.6


@dataclass(frozen=True)
class LogParameters:
    """An ensemble as one matrix of logs (parameters × members), which ESMDA can update freely."""

    knots: np.ndarray
    blocks: Blocks
    # What all members share: the tilts (G, 1), the bend (11, 1), and the factors on the CFRs that
    # go with them.
    tilt: np.ndarray | float = 0.0
    bend: np.ndarray | float = 0.0
    cfr_factor: np.ndarray | float = 1.0

    def ensemble(self, logs: np.ndarray) -> Ensemble:
        with np.errstate(over="ignore"):  # An infinite member is caught by whoever runs it.
            values = self.blocks.split(np.exp(logs.astype(np.float32)))
        del values[REPORTING]
        cfr = self.cfr_factor * values.pop("cfr")
        return Ensemble(
            knots=self.knots,
            exposed=2 * values["infectious"],  # As in the paper's section 4.2.1.
            cfr=cfr,
            tilt=self.tilt + np.zeros_like(cfr),
            bend=self.bend + np.zeros((BANDS, logs.shape[1]), np.float32),
            **values,
        )

    def update_rules(self, options: Calibration) -> dict[str, Any]:
        """The keywords of `esmda` that suit these parameters."""
        return {"inflation": decreasing_inflation(options.steps), "square_root": True}


def sample(
    scenario: Scenario, members: int, rng: np.random.Generator, reporting_rows: int = 0
) -> tuple[LogParameters, np.ndarray]:
    """Draw the `recommended` prior's logs, (parameters, members)."""
    method, disease, groups = scenario.method, scenario.disease, len(scenario.groups)
    knots = np.arange(0, scenario.days - 1 + KNOT_DAYS, KNOT_DAYS)
    rt_prior, departure = rt_prior_of(scenario), _departure(scenario)[:, None]
    # One BLAS thread: its sums, and so the draws, depend on how the work is divided.
    with threadpool_limits(limits=1, user_api="blas"):
        shared = smooth_basis(knots, rt_prior.curves)
        own = smooth_basis(knots, disease.transmission.group_curves)
        # The rows that matter most come first, where they are sure to be uncorrelated.
        drawn = Blocks(
            dict.fromkeys(("early_fatality", "start", "level"), ())
            | {"times": (len(TIME_SCALES),)}
            | dict.fromkeys(("own_start", "cfr", "severe"), (groups,))
            | {"rt": (shared.shape[1],), REPORTING: (reporting_rows,)}
            | {"own_rt": (own.shape[1], groups)}
        )
        scores = drawn.split(uncorrelated_scores(drawn.rows, members, rng))
        log_rt = np.tensordot(own, departure * scores["own_rt"], 1)
        log_rt += (np.log(rt_prior.median(knots))[:, None] + shared @ scores["rt"])[:, None]
    in_hospital = any(
        MEASURES[name].output in ("hospitalised", "admissions")
        for name in scenario.options.also
        if name in MEASURES
    )
    severe = log_normal(
        np.full(groups, disease.severe), np.full(groups, SEVERE_SPREAD), scores["severe"]
    )
    spreads = TIME_SPREAD | {"to_death": method.to_death_spread}
    time_spread = np.array([spreads[name] for name in TIME_SCALES])
    early_sd = scenario.early_fatality.log_sd if scenario.has_first_wave else 0
    logs = {
        "rt": log_rt,
        "infectious": np.log(median_start(scenario))[:, None]
        + SHARED_START_SD * scores["start"]
        + method.group_start_sd * departure * scores["own_start"],
        "cfr": np.log(_cfr(scenario, scores["cfr"])) + method.outcome.level_sd * scores["level"],
        "severe": np.log(severe) + (HOSPITAL_LEVEL_SD if in_hospital else 0) * scores["level"],
        "times": np.log(log_normal(disease.time_scales, time_spread, scores["times"])),
        "early_fatality": early_sd * scores["early_fatality"],
        REPORTING: scores[REPORTING],
    }
    blocks, matrix = stacked(logs)
    return LogParameters(knots, blocks), matrix


def given(scenario: Scenario, members: int, rng: np.random.Generator) -> Ensemble:
    """Members that follow the groups' given courses and differ only by the CFR priors."""
    courses = [group.course for group in scenario.groups if group.course]
    return replace(
        median(scenario, members),
        rt=_for_all(np.transpose([course.rt for course in courses]), members),
        exposed=_for_all([course.exposed for course in courses], members),
        infectious=_for_all([course.infectious for course in courses], members),
        cfr=_cfr(scenario, normal_scores(len(courses), members, rng)).astype(np.float32),
    )


def median(scenario: Scenario, members: int) -> Ensemble:
    """Identical members at the centre of the prior."""
    days, groups = np.arange(scenario.days), len(scenario.groups)
    return Ensemble(
        knots=days,
        rt=_for_all(np.tile(rt_prior_of(scenario).median(days)[:, None], groups), members),
        exposed=_for_all(2 * median_start(scenario), members),
        infectious=_for_all(median_start(scenario), members),
        cfr=_for_all(scenario.cfr_priors[0], members),
        severe=_for_all([scenario.disease.severe] * groups, members),
        times=_for_all(scenario.disease.time_scales, members),
        early_fatality=_for_all(1.0, members),
        tilt=_for_all(np.zeros(groups), members),
        bend=_for_all(np.zeros(BANDS), members),
    )


def _departure(scenario: Scenario) -> np.ndarray:
    """The factor on each group's own sds of R_t(n) and of its start: (G,)."""
    sizes = scenario.populations.sum(axis=1)
    return np.clip(np.cbrt(SMALL_GROUP / sizes), 1, scenario.method.most_departure)


def _cfr(scenario: Scenario, scores: np.ndarray) -> np.ndarray:
    return log_normal(*scenario.cfr_priors, scores)


def _for_all(values: object, members: int) -> np.ndarray:
    return np.repeat(np.asarray(values, dtype=np.float32)[..., None], members, axis=-1)


def median_start(scenario: Scenario) -> np.ndarray:
    """Each group's infectious on day 0: as given, or enough for INFECTIOUS_AT_LOCKDOWN."""
    people = scenario.populations.sum(axis=1)
    if scenario.initial_infectious:
        return scenario.initial_infectious * people / people.sum()
    if (wave := rt_prior_of(scenario).dated_wave) is None:
        return people * INFECTIOUS_UNDATED
    onset, removal = 1 / scenario.disease.incubation, 1 / scenario.disease.infectious
    # The leading root of (r + onset)(r + removal) = R × onset × removal.
    growth = np.sqrt(((onset - removal) / 2) ** 2 + wave.before * onset * removal)
    growth -= (onset + removal) / 2
    # Beyond this, the numbers would leave float32's range long before the lockdown.
    log_growth = min(growth * scenario.turns[0], 30.0)
    return people * INFECTIOUS_AT_LOCKDOWN * np.exp(-log_growth)
