"""Project the calibrated members, as things stood and with a disparity removed."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr

from seirweb.inference.priors import normal_scores
from seirweb.models.projection import starts
from seirweb.models.projection.solver import Caution, Members, Run, solve
from seirweb.studies.projection import drift, drivers
from seirweb.studies.projection.fit import Fit
from seirweb.studies.projection.scenario import Scenario
from seirweb.studies.projection.window import MOST_FATALITY, Paths


@dataclass(frozen=True)
class Equalised:
    transmission: bool = False
    severity: bool = False
    vaccination: bool = False


KEPT = "kept"
# The hub's scenarios A to D, and ours.
EQUITY = {
    KEPT: Equalised(),
    "transmission": Equalised(transmission=True),
    "severity": Equalised(severity=True),
    "both": Equalised(transmission=True, severity=True),
    "vaccination": Equalised(vaccination=True),
}


class Projection:
    """The members run forward. `expected` is (VARIABLES, weeks, G, M), with disparities kept."""

    def __init__(self, scenario: Scenario, fit: Fit) -> None:
        self._scenario, self._fit = scenario, fit
        self._days = drivers.days_of(scenario.projected_weeks)
        self._reference = scenario.names.index(scenario.reference)
        rng = np.random.default_rng([scenario.calibration.seed, 1])
        state, paths = self._start(rng), self._paths(rng)
        season = fit.season * drivers.winter(scenario, scenario.projected_weeks)
        members = Members(
            state,
            fit.transmission * np.exp(paths.trend + paths.swing + paths.group_swing + season),
            np.minimum(fit.fatality * np.exp(paths.fatality), MOST_FATALITY),
            1 / fit.compliance_days,
            Caution(fit.caution, fit.usual, drivers.calm_level(scenario, fit.usual), fit.recent),
        )
        run = self._run(members, EQUITY[KEPT])
        reporting = np.minimum(fit.reporting * np.exp(paths.reporting), 1.0)
        self.expected = np.stack([run.infections, run.reportable * reporting, run.deaths])
        # With this run's caution week by week, the other scenarios differ from it in one thing.
        held = replace(members, transmission=run.transmission, caution=None)
        self._members = held if scenario.outlook.hold_caution else members

    def deaths(self, equalised: Equalised) -> np.ndarray:
        """Expected deaths over the whole projection with these disparities removed, (G, M)."""
        members = self._members
        if equalised.transmission:
            shares = starts.compliance_in(members.state)
            raised = np.maximum(shares, shares[self._reference])
            members = replace(members, state=starts.with_compliance(members.state, raised))
        if equalised.severity:
            members = replace(members, fatality=members.fatality * self._severity_factor())
        return self._run(members, equalised).deaths.sum(axis=0)

    def _run(self, members: Members, equalised: Equalised) -> Run:
        scenario, equal = self._scenario, equalised.vaccination
        contacts = drivers.contacts_at(scenario, self._fit.mobility)
        if equalised.transmission:
            contacts = np.maximum(contacts - self._extra_work_contacts(), 0)
        by_age = drivers.weekly_mean(drivers.older_first(scenario, self._days, equal=equal))
        return solve(
            drivers.setting_of(scenario, self._days, contacts, equal_doses=equal),
            replace(members, fatality=members.fatality * by_age[..., None]),
        )

    def _start(self, rng: np.random.Generator) -> np.ndarray:
        scenario, fit = self._scenario, self._fit
        shares = starts.compliance_in(fit.state)
        if scenario.is_paper:  # Compliance starts afresh, near where it started before.
            change = 2 * ndtr(normal_scores(1, fit.size, rng)) - 1
            shares = fit.compliance * (1 + scenario.outlook.compliance_spread * change)
        return starts.with_compliance(fit.state, scenario.outlook.compliance * shares)

    def _paths(self, rng: np.random.Generator) -> Paths:
        scenario, fit = self._scenario, self._fit
        weeks, groups = len(scenario.projected_weeks), len(scenario.groups)
        if scenario.is_paper:
            return Paths.level(weeks, groups, fit.size)
        shocks = normal_scores(weeks * drift.shocks_a_week(groups), fit.size, rng)
        shocks = scenario.outlook.spread * shocks.reshape(weeks, -1, fit.size)
        swings = (fit.swing, fit.group_swing)
        return drift.wander(scenario.calibration.drift, shocks, fit.caution, fit.season, swings)

    def _extra_work_contacts(self) -> np.ndarray:
        """The contacts (G, G) that each group would shed if it cut work as the reference did."""
        contacts = self._scenario.contacts
        cuts = np.array([group.workplace_cut for group in self._scenario.groups])
        lost = np.maximum(np.subtract(contacts.prepandemic, contacts.pandemic), 1e-12)
        shortfall = np.maximum(cuts[self._reference] - cuts, 0)[:, None]
        still_cut = 1 - contacts.reach * self._fit.mobility
        return shortfall * still_cut * lost / lost.sum(axis=1, keepdims=True)

    def _severity_factor(self) -> np.ndarray:
        """The factor (G, M) that caps fatality at the reference group's, at the same age."""
        among_old = np.maximum(self._fit.fatality, 1e-12) / self._scenario.age_mix
        return np.minimum(among_old[self._reference] / among_old, 1.0)
