"""Reading the main study's scenario, and readying one for changes."""

from seirweb.studies import catalog
from seirweb.studies.multipop.scenario import Scenario, WhatIf


def as_what_if(scenario: Scenario) -> Scenario:
    """The scenario as a what-if on itself, ready for changes; a what-if keeps its baseline."""
    if scenario.what_if:
        return scenario
    return scenario.model_copy(update={"what_if": WhatIf(baseline=scenario)})


def parse_scenario(content: bytes, name: str) -> Scenario:
    scenario: Scenario = catalog.parse_scenario(content, name, "multipop")
    return scenario
