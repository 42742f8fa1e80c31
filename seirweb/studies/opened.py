"""A preset or a saved run that a page has opened, and what its levers' changes make of it."""

import json
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self

from seirweb.errors import InputError
from seirweb.memory import remembered
from seirweb.studies.base import BaseScenario
from seirweb.studies.catalog import study_named
from seirweb.studies.edits import Changes, edited, is_within, value_at


@dataclass(frozen=True, eq=False)
class OpenedRun:
    """Changes edit the scenario directly. A study that needs more has a subclass."""

    scenario: Any
    result: Any  # None for a preset that has to be run first
    first_changes: Changes = field(default_factory=dict)  # where the levers stand on opening

    @classmethod
    def of_preset(cls, study: str, code: str, uploaded: str) -> Self:
        """`uploaded` is the visitor's own observations as JSON, on a page that takes them."""
        found = study_named(study)
        if code not in found.presets:
            raise InputError("The link names nothing known. Choose from the list.")
        scenario = found.preset(code)
        return cls(scenario, found.quick(scenario, None))

    @classmethod
    def of_result(cls, result: Any, controlled: Collection[str]) -> Self:
        """`controlled` lists the paths that have a control on the page."""
        return cls(result.scenario, result)

    @staticmethod
    def values_of(scenario: Any) -> dict[str, Any]:
        """The tree of values that the levers' paths lead into."""
        values: dict[str, Any] = scenario.model_dump(mode="json")
        return values

    @cached_property
    def defaults(self) -> dict[str, Any]:
        return self.values_of(self.scenario)

    def settings(self, changes: Changes) -> tuple[BaseScenario, dict[str, Any]]:
        """The scenario whose levers to offer, and their values. Refuses impossible changes."""
        scenario = edited(self.scenario, changes) if changes else self.scenario
        return scenario, self.values_of(scenario)

    def merged(self, changes: Changes, new: Changes) -> Changes:
        """Each new change goes last and replaces all under its path. A default is no change."""
        for path, value in new.items():
            changes = {old: kept for old, kept in changes.items() if not is_within(old, path)}
            overridden = any(is_within(path, old) for old in changes)
            if overridden or value != value_at(self.defaults, path):
                changes[path] = value
        return changes

    def result_of(self, changes: Changes) -> Any:
        """The result to draw, or None if it is too slow for a web request and needs a job."""
        return _quick(self, json.dumps(changes)) if changes else self.result

    def whole_result(self, changes: Changes) -> Any:
        """The result to save, share or compare, if the page draws a lighter one."""
        return self.result_of(changes)

    def label_of(self, changes: Changes) -> str:
        """The study's own name for these changes, if it has one."""
        return ""


@remembered
def _quick(start: OpenedRun, changes: str) -> Any:
    scenario = edited(start.scenario, json.loads(changes))
    return study_named(scenario.study).quick(scenario, start.result)
