"""What is believed before any death is seen: the `recommended` prior, or a given course."""

from dataclasses import dataclass, replace

import numpy as np
from threadpoolctl import threadpool_limits

from seirweb.inference.priors import log_normal, normal_scores, smooth_basis, uncorrelated_scores
from seirweb.measures import MEASURES
from seirweb.models.multipop.kernel import BANDS, TIME_SCALES
from seirweb.studies.multipop.run.conditions import conditions_of, secondary_cases
from seirweb.studies.multipop.run.ensemble import Ensemble
from seirweb.studies.multipop.scenario import Scenario
from seirweb.studies.multipop.scenario.calibration import RtCurve
from seirweb.studies.multipop.scenario.disease import FirstWave

KNOT_DAYS = 5
# A later lockdown is not a first wave's: months of its growth would have infected everyone.
LATEST_FIRST_LOCKDOWN = 75
INFECTIOUS_AT_LOCKDOWN, INFECTIOUS_UNDATED = 1e-3, 1e-4
SHARED_START_SD, GROUP_START_SD, REVISED_GROUP_START_SD = 1.2, 0.5, 1.0  # of the log
# The authors' standard deviations in days over Table 8's values, in the order of TIME_SCALES.
TIME_SPREAD = np.array([0.5 / 5.5, 0.5 / 3.8, 1 / 14, 0.5 / 5, 0.5 / 6, 1 / 16])
# As revised, the wait for death is less certain, as it includes a region's delay in reporting.
REVISED_TIME_SPREAD = np.append(TIME_SPREAD[:-1], 0.25)
# As revised, a group departs further from the region the smaller it is, since one outbreak can be
# its whole epidemic. Its own sds are multiplied by the cube root of this size over its own.
SMALL_GROUP, MOST_DEPARTURE = 200_000, 2.5
SEVERE_SPREAD = 0.1
# Of the log, shared by the groups: hospital counts may then set the level that deaths cannot.
# With admissions alone it also stands for the unknown share immune, since all that shapes the
# epidemic is how much of the susceptible pool each admission uses up.
HOSPITAL_LEVEL_SD = 0.6
_MONTH = 30


@dataclass(frozen=True)
class LogParameters:
    """An ensemble as one matrix of logs (parameters × members), which ESMDA can update freely."""

    knots: np.ndarray
    groups: int
    # What all members share: the tilts (G, 1), the bend (11, 1), and the factors on the CFRs that
    # go with them.
    tilt: np.ndarray | float = 0.0
    bend: np.ndarray | float = 0.0
    cfr_factor: np.ndarray | float = 1.0

    def ensemble(self, logs: np.ndarray) -> Ensemble:
        with np.errstate(over="ignore"):  # An infinite member is caught by whoever runs it.
            values = np.exp(logs.astype(np.float32))
        grouped, times, [early] = np.split(values, [-len(TIME_SCALES) - 1, -1])
        rt, [infectious, cfr, severe] = np.split(grouped.reshape(-1, self.groups, len(early)), [-3])
        # Twice as many exposed as infectious, as in the paper's section 4.2.1.
        exposed, cfr, tilt = 2 * infectious, self.cfr_factor * cfr, self.tilt + np.zeros_like(cfr)
        bend = self.bend + np.zeros((BANDS, len(early)), np.float32)
        return Ensemble(self.knots, rt, exposed, infectious, cfr, severe, times, early, tilt, bend)


def sample(
    scenario: Scenario, members: int, rng: np.random.Generator, spare: int = 0
) -> tuple[LogParameters, np.ndarray]:
    """Draw the `recommended` prior's logs, (parameters, members).

    After them come `spare` rows of standard normal scores, uncorrelated with all the rest.
    """
    groups = len(scenario.groups)
    knots = np.arange(0, scenario.days - 1 + KNOT_DAYS, KNOT_DAYS)
    departure = _departure(scenario)[:, None]
    # One BLAS thread: its sums, and so the draws, depend on how the work is divided.
    with threadpool_limits(limits=1, user_api="blas"):
        transmission = scenario.disease.transmission
        # With no dates and no curve, the shared curves alone must find every rise and fall.
        wave = transmission.first_wave if follows_dates(scenario) or _curve(scenario) else None
        shared = smooth_basis(knots, (wave or transmission).curves)
        own = smooth_basis(knots, transmission.group_curves)
        # The rows that matter most come first, where they are sure to be uncorrelated.
        sizes = [3, len(TIME_SCALES), 3 * groups, shared.shape[1], spare, own.shape[1] * groups]
        [early, start, level], times, by_group, shared_rt, spare_rows, own_rt = np.split(
            uncorrelated_scores(sum(sizes), members, rng), np.cumsum(sizes)[:-1]
        )
        log_rt = np.tensordot(own, departure * own_rt.reshape(-1, groups, members), 1)
        log_rt += (np.log(median_rt(scenario, knots))[:, None] + shared @ shared_rt)[:, None]
    own_start, cfr, severe = np.split(by_group, 3)
    in_hospital = any(
        MEASURES[name].output in ("hospitalised", "admissions")
        for name in scenario.options.also
        if name in MEASURES
    )
    mean_severe = np.full(groups, scenario.disease.severe)
    time_spread = REVISED_TIME_SPREAD if scenario.is_revised else TIME_SPREAD
    start_sd = REVISED_GROUP_START_SD if scenario.is_revised else GROUP_START_SD
    by_deaths = scenario.outcome == "deaths"
    logs = [
        log_rt.reshape(-1, members),
        np.log(median_start(scenario))[:, None]
        + SHARED_START_SD * start
        + start_sd * departure * own_start,
        np.log(_cfr(scenario, cfr)) + (0 if by_deaths else HOSPITAL_LEVEL_SD) * level,
        np.log(log_normal(mean_severe, np.full(groups, SEVERE_SPREAD), severe))
        + (HOSPITAL_LEVEL_SD if in_hospital else 0) * level,
        np.log(log_normal(time_scales(scenario), time_spread, times)),
        (scenario.early_fatality.log_sd if scenario.has_first_wave else 0) * early,
        spare_rows,
    ]
    return LogParameters(knots, groups), np.vstack(logs)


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
        rt=_for_all(np.tile(median_rt(scenario, days)[:, None], groups), members),
        exposed=_for_all(2 * median_start(scenario), members),
        infectious=_for_all(median_start(scenario), members),
        cfr=_for_all(cfr_prior(scenario)[0], members),
        severe=_for_all([scenario.disease.severe] * groups, members),
        times=_for_all(time_scales(scenario), members),
        early_fatality=_for_all(1.0, members),
        tilt=_for_all(np.zeros(groups), members),
        bend=_for_all(np.zeros(BANDS), members),
    )


def rt_source(scenario: Scenario) -> str:
    """Where R_t(n)'s prior comes from, in words."""
    if curve := _curve(scenario):
        return curve.source
    if follows_dates(scenario):
        return "the intervention dates"
    if scenario.disease.is_seasonal:
        return f"the usual growth of {scenario.disease.name}"
    why = (
        "the lockdown is too late to be a first wave's" if scenario.turns else "there are no dates"
    )
    return f"a wide band around 1, as {why}"


def follows_dates(scenario: Scenario) -> bool:
    """Whether R_t(n)'s prior is that of a first wave, cut short by the lockdown."""
    in_time = bool(scenario.turns) and scenario.turns[0] <= LATEST_FIRST_LOCKDOWN
    return in_time and not (_curve(scenario) or scenario.disease.is_seasonal)


def median_rt(scenario: Scenario, days: np.ndarray) -> np.ndarray:
    if curve := _curve(scenario):
        return curve.on(np.minimum(days, scenario.day(scenario.data_end)), scenario.start)
    level = scenario.disease.transmission.level
    if scenario.disease.is_seasonal:
        months = np.arange(0, scenario.days, _MONTH)
        return level / np.interp(days, months, secondary_cases(conditions_of(scenario), months))
    if not follows_dates(scenario):
        return np.full(len(days), level)
    (lockdown, reopening), wave = scenario.turns, _first_wave(scenario)
    reopening = max(reopening, lockdown + 15)
    turns = [lockdown - 3, lockdown + 14, reopening, reopening + 30, reopening + 150]
    medians = [wave.before, wave.lockdown, wave.lockdown, wave.reopened, wave.late]
    return np.interp(days, turns, medians)


def _first_wave(scenario: Scenario) -> FirstWave:
    wave = scenario.disease.transmission.first_wave
    assert wave
    return wave


def time_scales(scenario: Scenario) -> np.ndarray:
    return np.array([getattr(scenario.disease, name) for name in TIME_SCALES])


def cfr_prior(scenario: Scenario) -> tuple[np.ndarray, np.ndarray]:
    """Each group's mean and relative spread."""
    means, spreads = np.array([(group.cfr, group.cfr_spread) for group in scenario.groups]).T
    return means, spreads


def _departure(scenario: Scenario) -> np.ndarray:
    """The factor on each group's own sds of R_t(n) and of its start: (G,)."""
    sizes = scenario.populations.sum(axis=1)
    return np.clip(np.cbrt(SMALL_GROUP / sizes), 1, MOST_DEPARTURE if scenario.is_revised else 1)


def _cfr(scenario: Scenario, scores: np.ndarray) -> np.ndarray:
    return log_normal(*cfr_prior(scenario), scores)


def _curve(scenario: Scenario) -> RtCurve | None:
    return scenario.rt_curve if scenario.wants_rt_curve else None


def _for_all(values: object, members: int) -> np.ndarray:
    return np.repeat(np.asarray(values, dtype=np.float32)[..., None], members, axis=-1)


def median_start(scenario: Scenario) -> np.ndarray:
    """Each group's infectious on day 0: as given, or enough for INFECTIOUS_AT_LOCKDOWN."""
    people = scenario.populations.sum(axis=1)
    if scenario.initial_infectious:
        return scenario.initial_infectious * people / people.sum()
    if not follows_dates(scenario):
        return people * INFECTIOUS_UNDATED
    onset, removal = 1 / scenario.disease.incubation, 1 / scenario.disease.infectious
    # The leading root of (r + onset)(r + removal) = R × onset × removal.
    growth = np.sqrt(((onset - removal) / 2) ** 2 + _first_wave(scenario).before * onset * removal)
    growth -= (onset + removal) / 2
    # Beyond this, the numbers would leave float32's range long before the lockdown.
    log_growth = min(growth * scenario.turns[0], 30.0)
    return people * INFECTIOUS_AT_LOCKDOWN * np.exp(-log_growth)
