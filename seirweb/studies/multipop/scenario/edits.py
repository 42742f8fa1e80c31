"""Reading the main study's scenario, and readying one for changes."""

from collections.abc import Iterator
from typing import Any

from seirweb.memory import by_identity
from seirweb.studies import catalog
from seirweb.studies.edits import Changes, is_within, value_at
from seirweb.studies.multipop.scenario import Scenario
from seirweb.studies.multipop.scenario.model import WhatIf

UNREACHED = "what_if.unreached"  # an assumption about any change, and not a change itself


def as_what_if(scenario: Scenario) -> Scenario:
    """The scenario as a what-if on itself, ready for changes; a what-if keeps its baseline."""
    if scenario.what_if:
        return scenario
    what_if = WhatIf(baseline=scenario, unreached=scenario.usual_unreached)
    return scenario.model_copy(update={"what_if": what_if})


@by_identity
def settings_of(scenario: Scenario) -> dict[str, Any]:
    """All that a what-if can change, as JSON. Callers share it, and must not edit it."""
    labels = ("name", "notes", "notices")
    fixed: dict[str, Any] = dict.fromkeys((*labels, "observations", "truth"), True)
    return as_what_if(scenario).model_dump(mode="json", exclude=fixed | {"what_if": {"baseline"}})


def moved_levers(scenario: Scenario) -> Iterator[tuple[str, Any]]:
    """Each path at which a what-if differs from its baseline, with its value."""
    return _moved(settings_of(scenario.baseline), settings_of(scenario))


def changes_made(scenario: Scenario) -> Changes:
    """What a what-if does, without what it assumes of its own reach."""
    return {path: new for path, new in moved_levers(scenario) if not is_within(path, UNREACHED)}


def _moved(before: Any, after: Any, path: str = "") -> Iterator[tuple[str, Any]]:
    if before == after:
        return
    if (isinstance(before, dict) and isinstance(after, dict)) or path == "groups.":
        for key in after if isinstance(after, dict) else range(len(after)):
            yield from _moved(before[key], after[key], f"{path}{key}.")
    else:
        yield path.rstrip("."), after


def stated_settings(scenario: Scenario) -> dict[str, Any]:
    """The settings as JSON, for another scenario to inherit.

    Those at a default that depends on the method or the ages are left out, so that they follow.
    """
    content = scenario.model_dump(mode="json", exclude={"what_if", "truth", "observations"})
    for path in scenario.paths_at_defaults():
        branch, _, name = path.rpartition(".")
        del (value_at(content, branch) if branch else content)[name]
    return content


def parse_scenario(content: bytes, name: str) -> Scenario:
    scenario: Scenario = catalog.parse_scenario(content, name, "multipop")
    return scenario
