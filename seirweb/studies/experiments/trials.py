"""An experiment's calibrations, each as a scenario of the main study."""

import hashlib
from typing import Any

from seirweb.errors import InputError
from seirweb.studies.experiments.scenario import OWN, Experiment, Fitting, Prior
from seirweb.studies.multipop.regions import stored
from seirweb.studies.multipop.request import Request, scenario_for
from seirweb.studies.multipop.scenario import Scenario
from seirweb.studies.multipop.scenario.calibration import Calibration
from seirweb.studies.multipop.scenario.contacts import PERIODS
from seirweb.studies.validation import Frozen


class Trial(Frozen):
    """All that one calibration depends on, and its label."""

    label: str
    region: str
    base: Scenario | None
    fitting: Fitting
    level: float | None = None
    prior: Prior | None = None

    @property
    def key(self) -> str:
        """A hash of the settings, which names this calibration in whichever experiment it is."""
        content = self.model_dump_json(exclude={"label": True, "prior": {"name"}})
        return hashlib.sha256(content.encode()).hexdigest()[:16]

    def scenario(self) -> Scenario:
        options = self.fitting.model_dump() | {"keep": stored.KEPT_MEMBERS}
        if self.fitting.rt_prior == "usual":
            options["rt_prior"] = None
        if self.prior and self.prior.method:
            options["method"] = self.prior.method
        mixing = {f"mixing.{period}": self.level for period in PERIODS if self.level}
        base, calibration = self.base or self.region, Calibration(**options)
        scenario = scenario_for(Request(base=base, calibration=calibration, changes=mixing))
        if self.prior is None:
            return scenario
        # The prior's CFRs are set group by group, so they wait for the method's groups.
        changes = _cfr_changes(scenario, self.prior) | self.prior.changes
        return scenario_for(Request(base=scenario, changes=changes))


def trials_of(experiment: Experiment) -> list[Trial]:
    varied: dict[str, list[dict[str, Any]]] = {
        "mixing": [{"level": level} for level in experiment.levels],
        "priors": [{"prior": prior} for prior in experiment.priors],
        "states": [{"region": code, "base": None} for code in experiment.states],
    }
    base = experiment.base if experiment.region == OWN else None
    shared = {"region": experiment.region, "base": base, "fitting": experiment.fitting}
    trials = [
        Trial(label=label, **shared | own)
        for label, own in zip(experiment.labels, varied[experiment.kind], strict=True)
    ]
    return trials if experiment.only is None else [trials[experiment.only]]


def _cfr_changes(scenario: Scenario, prior: Prior) -> dict[str, float]:
    if prior.group and prior.group not in scenario.names:
        raise InputError(
            f"{scenario.name} has no group {prior.group!r}. "
            f"Choose from {', '.join(scenario.names)}."
        )
    changes = {}
    for index, group in enumerate(scenario.groups):
        mean, sd = prior.cfr or group.cfr, prior.cfr_sd
        if group.name == prior.group:
            mean = prior.group_cfr or mean
            sd = sd if prior.group_cfr_sd is None else prior.group_cfr_sd
        changes[f"groups.{index}.cfr"] = mean
        if sd is not None:
            changes[f"groups.{index}.cfr_spread"] = round(sd / mean, 12)
    return changes
