"""What the members predict for each measure that is fitted. T days, G groups, M members."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from seirweb.inference.blocks import Blocks
from seirweb.inference.priors import smooth_basis
from seirweb.measures import MEASURES
from seirweb.models.multipop.kernel import Conditions
from seirweb.models.multipop.reporting import reported_cases
from seirweb.models.multipop.solver import solve
from seirweb.studies.multipop.run.conditions import conditions_of
from seirweb.studies.multipop.run.ensemble import Ensemble
from seirweb.studies.multipop.run.forward import members_of
from seirweb.studies.multipop.scenario import Scenario

# The log-odds of being reported drift over months with the supply of tests. They also wobble over
# weeks, with this sd, as demand and delays change; without that, cases would overrule deaths.
DRIFT_DAYS = 90.0
WOBBLE_SD, WOBBLE_DAYS = 0.25, 25.0


@dataclass(frozen=True)
class Predictor:
    """Runs members and gives their curves for `measures`, which are MEASURES or `serosurvey`.

    Fitting cases adds parameters, which are standard normal scores: (`reporting_rows`, M).
    """

    scenario: Scenario
    measures: Collection[str]

    @property
    def reporting_rows(self) -> int:
        return self._reporting.rows if "cases" in self.measures else 0

    def case_fraction(self, scores: np.ndarray) -> np.ndarray:
        """The share of those infected that is reported, as a mean over the days: (G, M)."""
        shared, own = self._odds_against(scores)
        return np.asarray(sum(1 / (1 + today * own) for today in shared)) / len(shared)

    def curves(
        self,
        ensemble: Ensemble,
        scores: np.ndarray,
        *,
        threads: int,
        drafts_from: int | None = None,
    ) -> dict[str, np.ndarray]:
        """Each measure in people, (T, G, M): running totals of events, or else daily levels."""
        outputs = {name: _output(name) for name in self.measures}
        members = members_of(self.scenario, ensemble)
        wanted = sorted(set(outputs.values()))
        runs = solve(self._conditions, members, wanted, threads=threads, drafts_from=drafts_from)
        found = {name: runs[output] for name, output in outputs.items()}
        if "cases" in found:
            delay = self.scenario.options.reporting.case_delay
            found["cases"] = reported_cases(runs["infections"], *self._odds_against(scores), delay)
        return found

    def _odds_against(self, scores: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The odds against being reported, as a factor for each day (T, M) and group (G, M)."""
        prior, basis = self.scenario.options.reporting, self._reporting_basis
        parts = self._reporting.split(scores.astype(np.float32))
        usual = (1 - prior.case_fraction) / prior.case_fraction
        return np.exp(-basis @ parts["shared"]), usual * np.exp(-prior.case_group_sd * parts["own"])

    @cached_property
    def _conditions(self) -> Conditions:
        return conditions_of(self.scenario)

    @cached_property
    def _reporting(self) -> Blocks:
        shared, groups = self._reporting_basis.shape[1], len(self.scenario.groups)
        return Blocks({"shared": (shared,), "own": (groups,)})

    @cached_property
    def _reporting_basis(self) -> np.ndarray:
        """Columns (T, K) whose standard normal mixtures are the log-odds that all groups share."""
        prior, days = self.scenario.options.reporting, np.arange(self.scenario.days)
        knots = np.arange(0, len(days) + 5, 5)
        curves = [(prior.case_fraction_sd, np.inf), (prior.case_drift_sd, DRIFT_DAYS)]
        basis = smooth_basis(knots, [*curves, (WOBBLE_SD, WOBBLE_DAYS)])
        daily = [np.interp(days, knots, column) for column in basis.T]
        return np.transpose(daily).astype(np.float32)


def _output(measure: str) -> str:
    return "infections" if measure == "serosurvey" else MEASURES[measure].output
