"""Who publishes each target's reports, and how a scenario is built from them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date

import numpy as np

from seirweb.sources import downloads, respnet, tracker
from seirweb.studies.multipop.regions import paper_regions, seasons, states
from seirweb.studies.multipop.regions.dap import Verdict
from seirweb.studies.multipop.run.forecast import with_forecast
from seirweb.studies.multipop.scenario import Scenario
from seirweb.studies.multipop.scenario.observations import Observations
from seirweb.studies.multipop.scenario.target import Target


@dataclass(frozen=True)
class Publisher:
    name: str
    title: Callable[[Target], str]
    files: Callable[[Target], tuple[str, ...]]  # that a fit takes; the first has the reports
    build: Callable[[Target, date | None], Scenario]  # with no say for reports after that day
    observations: Callable[[Target, Scenario], Observations]  # of the scenario's groups
    # What a stored fit keeps in place of the files: DAP verdicts, and all residents by age.
    record: Callable[[Target, Scenario], tuple[dict[str, Verdict], np.ndarray]]
    # Whether a stored fit's settings would be the same had the reports ended earlier.
    has_fixed_settings: Callable[[Target], bool] = lambda target: False


def _state(target: Target, until: date | None) -> Scenario:
    reports = states.public_reports(target.place, target.as_of)
    scenario = states.build(target.place, reports, until)
    if target.as_of:  # The run ends with the release's reports, as a season's does.
        scenario = with_forecast(scenario, min(reports.deaths.index[-1], scenario.end))
    return scenario.model_copy(update={"as_of": target.as_of})


def _state_observations(target: Target, scenario: Scenario) -> Observations:
    reports = states.public_reports(target.place, target.as_of)
    return states.observations_of(target.place, reports, scenario.names)


def _state_record(target: Target, scenario: Scenario) -> tuple[dict[str, Verdict], np.ndarray]:
    downloads.require(downloads.DEATHS_BY_AGE, "A stored fit")
    return states.public_verdicts(scenario), states.residents_by_age(target.place)


_TRACKER = Publisher(
    name=tracker.NAME,
    title=lambda target: states.STATES[target.place].name,
    files=lambda target: downloads.MAIN_STUDY,
    build=_state,
    observations=_state_observations,
    record=_state_record,
    has_fixed_settings=lambda target: target.place in paper_regions.REGIONS,
)
_RESPNET = Publisher(
    name=respnet.NAME,
    title=seasons.name_of,
    files=seasons.files_of,
    build=seasons.build,
    observations=seasons.public_observations,
    record=lambda target, scenario: ({}, scenario.populations.sum(axis=0)),
)


def publisher_of(target: Target) -> Publisher:
    return _RESPNET if target.season else _TRACKER


def titles(targets: Mapping[str, Target]) -> dict[str, str]:
    """The targets' names, by their codes."""
    return {code: publisher_of(target).title(target) for code, target in targets.items()}
