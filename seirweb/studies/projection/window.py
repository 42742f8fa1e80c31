"""The fitted weeks: their counts, and the model run through them. W weeks, G groups, M members."""

from dataclasses import dataclass
from datetime import timedelta

import numpy as np

from seirweb.errors import InputError
from seirweb.models.projection import kernel, starts
from seirweb.models.projection.solver import WEEK, Caution, Members, Run, Setting, solve
from seirweb.studies.projection import drivers, noise
from seirweb.studies.projection.fit import Fit
from seirweb.studies.projection.scenario import FEWEST_WEEKS, Scenario
from seirweb.studies.projection.series import MEASURES

MOST_FATALITY = 0.5


@dataclass(frozen=True)
class Parameters:
    """What both methods estimate."""

    reproduction: np.ndarray  # (M,) mid-window, were nobody immune
    compliance: np.ndarray  # (G, M) at the start
    compliance_days: np.ndarray  # (M,)
    reporting: np.ndarray  # (G, M)
    seeding: np.ndarray  # (G, M) a factor on the infections active at the start
    severity: np.ndarray  # (G, M) a factor on CFR × reporting rate


@dataclass(frozen=True)
class Paths:
    """The recommended method's drift. The arrays over weeks are logs of factors."""

    trend: np.ndarray  # (W, 1, M) on transmission, as are the swings
    swing: np.ndarray  # (W, 1, M)
    group_swing: np.ndarray  # (W, G, M)
    reporting: np.ndarray  # (W, G, M)
    fatality: np.ndarray  # (W, G, M)
    caution: np.ndarray  # (M,)
    season: np.ndarray  # (M,) the amplitude

    @classmethod
    def level(cls, weeks: int, groups: int, members: int) -> "Paths":
        shared, own = np.zeros((weeks, 1, members)), np.zeros((weeks, groups, members))
        return cls(shared, shared, own, own, own, np.zeros(members), np.zeros(members))


class Window:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        weeks = scenario.fitted_weeks
        self._reports = _counts_to_cutoff(scenario)
        self.counts = self._reports[:, -len(weeks) :]  # (MEASURES, W, G)
        _require_counts(scenario, self.counts)
        cases, deaths = np.nanmean(self.counts, axis=1)
        self.case_fatality = np.maximum(deaths, 0.5 / len(weeks)) / cases
        self.noise = noise.relative_error(self.counts)
        days = drivers.days_of(weeks)
        self._winter = drivers.winter(scenario, weeks)
        self._mobility = drivers.mobility_level(scenario)
        self.contacts = drivers.contacts_at(scenario, self._mobility)
        self.setting: Setting = drivers.setting_of(scenario, days, self.contacts)
        self._older_first = drivers.weekly_mean(drivers.older_first(scenario, days))[..., None]

    def expected(self, chosen: Parameters, paths: Paths | None = None) -> np.ndarray:
        """The cases and deaths that each member expects, (MEASURES, W, G, M)."""
        paths = paths or self._level(chosen)
        run = solve(self.setting, self._members(chosen, paths))
        return np.stack([run.reportable * self._reporting(chosen, paths), run.deaths])

    def fit(self, chosen: Parameters, paths: Paths | None = None) -> Fit:
        paths = paths or self._level(chosen)
        members = self._members(chosen, paths)
        run, reporting = solve(self.setting, members), self._reporting(chosen, paths)
        history = np.stack([run.infections, run.reportable * reporting, run.deaths])
        infected, dead = (members.state[..., part].T for part in (kernel.INFECTED, kernel.DEAD))
        misfit = np.abs(history[1:].mean(axis=-1) - self.counts)
        assert members.caution
        return Fit(
            history=history,
            before=np.stack([infected, infected * reporting[0], dead]),
            state=self._final_state(chosen, run, reporting[-1]),
            mobility=self._mobility[-1],
            transmission=self._per_contact(chosen)
            * np.exp(paths.trend[-1, 0] - paths.season * self._winter.mean()),
            swing=paths.swing[-1, 0],
            group_swing=paths.group_swing[-1],
            reporting=reporting[-1],
            fatality=members.fatality[-1] / self._older_first[-1],
            caution=paths.caution,
            season=paths.season,
            usual=members.caution.usual,
            recent=run.recent,
            compliance=chosen.compliance,
            compliance_days=chosen.compliance_days,
            mean_reporting=chosen.reporting,
            noise=self.noise,
            hidden=self._hidden_share(),
            error=np.nansum(misfit, (1, 2)) / np.maximum(np.nansum(self.counts, (1, 2)), 1),
        )

    def _level(self, chosen: Parameters) -> Paths:
        return Paths.level(self.counts.shape[1], *chosen.compliance.shape)

    def _reporting(self, chosen: Parameters, paths: Paths) -> np.ndarray:
        return np.minimum(chosen.reporting * np.exp(paths.reporting), 1.0)

    def _members(self, chosen: Parameters, paths: Paths) -> Members:
        reporting = self._reporting(chosen, paths)[0]
        tally = self._tally(-self.counts.shape[1] - 1, reporting, reporting, chosen.seeding)
        state = starts.from_tally(self.setting.population, tally, self.setting.disease)
        fatality = self.case_fatality[:, None] * chosen.reporting * chosen.severity
        usual = (np.nanmean(self.counts[0], axis=0)[:, None] / chosen.reporting).sum(axis=0)
        drifted = paths.trend + paths.swing + paths.group_swing
        season = paths.season * (self._winter - self._winter.mean())
        calm = drivers.calm_level(self.scenario, usual)
        return Members(
            starts.with_compliance(state, chosen.compliance),
            self._per_contact(chosen) * np.exp(drifted + season),
            np.minimum(fatality * np.exp(paths.fatality), MOST_FATALITY) * self._older_first,
            1 / chosen.compliance_days,
            Caution(paths.caution, usual, calm, tally.weekly_infections.sum(axis=0)),
        )

    def _per_contact(self, chosen: Parameters) -> np.ndarray:
        """The risk per contact, (M,), that gives each member its reproduction number."""
        disease, middle = self.setting.disease, WEEK * self.counts.shape[1] / 2
        complying = chosen.compliance * np.exp(-middle / chosen.compliance_days)
        exposed = 1 - complying + complying * (1 - disease.compliance_efficacy) ** 2
        matrices = exposed.T[:, :, None] * self.contacts.mean(axis=0)
        leading = np.abs(np.linalg.eigvals(matrices)).max(axis=-1)
        return chosen.reproduction / (disease.infectious * leading)

    def _tally(
        self, week: int, lately: np.ndarray, overall: np.ndarray, seeding: np.ndarray | float = 1.0
    ) -> starts.Tally:
        """The reports up to `week`, counted back from -1, at these reporting rates (G, M)."""
        at = week + self._reports.shape[1]
        # A gap takes the nearest week's count.
        distance = np.abs(np.arange(self._reports.shape[1]) - at)[:, None]
        nearest = np.where(np.isnan(self._reports), np.inf, distance).argmin(axis=1, keepdims=True)
        cases, deaths = np.take_along_axis(self._reports, nearest, axis=1)[:, 0, :, None]
        all_cases, all_deaths = np.nansum(self._reports[:, : at + 1], axis=1)[..., None]
        weekly = seeding * np.maximum(cases, 0.5) / lately
        return starts.Tally(weekly, deaths, all_cases / overall, all_deaths)

    def _final_state(self, chosen: Parameters, run: Run, reporting: np.ndarray) -> np.ndarray:
        if not self.scenario.starts_from_reports:
            return run.state
        tally = self._tally(-1, reporting, chosen.reporting)
        state = starts.from_tally(self.setting.population, tally, self.setting.disease)
        return starts.with_compliance(state, starts.compliance_in(run.state))

    def _hidden_share(self) -> np.ndarray:
        scenario = self.scenario
        assert scenario.reports
        published = scenario.reports.table("deaths", scenario.names, scenario.fitted_weeks)
        deaths = np.nansum(self.counts[1], axis=0)
        return (deaths - np.nansum(published, axis=0)) / np.maximum(deaths, 1)


def _counts_to_cutoff(scenario: Scenario) -> np.ndarray:
    """Counts (MEASURES, weeks, G) to the cut-off, from at least a week before the fitted ones."""
    if scenario.reports is None:
        raise InputError(
            f"{scenario.name} has no weekly cases and deaths to calibrate to. Load a file of them."
        )
    weeks = scenario.fitted_weeks
    before = weeks[0] - timedelta(weeks=1)
    earlier = [day for day in scenario.reports.dates if day < before]
    return scenario.reports.counts(
        scenario.names, [*earlier, before, *weeks], scenario.calibration.hidden_as
    )


def _require_counts(scenario: Scenario, counts: np.ndarray) -> None:
    span = f"from {scenario.start} to {scenario.cutoff}"
    for index, group in enumerate(scenario.groups):
        for measure, series in zip(MEASURES, counts[..., index], strict=True):
            if (known := int(np.isfinite(series).sum())) < FEWEST_WEEKS:
                raise InputError(
                    f"{group.name} has {measure} for {known} weeks {span}. Calibration needs "
                    f"{FEWEST_WEEKS}: add them, or change the dates."
                )
        cases, deaths = np.nanmean(counts[..., index], axis=1) * counts.shape[1]
        if not deaths < cases < group.population:
            raise InputError(
                f"{group.name} has {cases:,.0f} cases and {deaths:,.0f} deaths {span}, among "
                f"{group.population:,.0f} people. Give each week's new counts, not running "
                "totals, with more cases than deaths."
            )
    if np.isnan(counts[:, -2:]).all():
        raise InputError(
            f"There are no counts for the two weeks to {scenario.cutoff}. Move the cut-off back "
            "to the last week reported."
        )
