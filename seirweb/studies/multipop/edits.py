"""Reading the main study's scenario, and readying one for changes."""

from typing import Any

from seirweb.studies import catalog
from seirweb.studies.edits import value_at
from seirweb.studies.multipop.scenario import Scenario, WhatIf


def as_what_if(scenario: Scenario) -> Scenario:
    """The scenario as a what-if on itself, ready for changes; a what-if keeps its baseline."""
    if scenario.what_if:
        return scenario
    return scenario.model_copy(update={"what_if": WhatIf(baseline=scenario)})


def stated_settings(scenario: Scenario) -> dict[str, Any]:
    """The settings as JSON, for another scenario to inherit.

    Those at a default that depends on the method or the ages are left out, so that they follow.
    """
    content = scenario.model_dump(mode="json", exclude={"what_if", "truth", "observations"})
    for path in scenario.following():
        branch, _, name = path.rpartition(".")
        del (value_at(content, branch) if branch else content)[name]
    return content


def parse_scenario(content: bytes, name: str) -> Scenario:
    scenario: Scenario = catalog.parse_scenario(content, name, "multipop")
    return scenario
