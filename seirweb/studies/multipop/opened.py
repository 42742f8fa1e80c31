"""A region or a saved run on Explore, and the what-if or the calibration that its levers make."""

import json
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, Self

from seirweb.errors import InputError
from seirweb.memory import remembered
from seirweb.messages import joined
from seirweb.studies.edits import Changes, edited, is_within, value_at, write_changes
from seirweb.studies.multipop import next_fit, study
from seirweb.studies.multipop.policy.presets import DOSES, PRESETS, Preset, preset_making
from seirweb.studies.multipop.regions import examples, lookup, stored
from seirweb.studies.multipop.regions.publishers import titles
from seirweb.studies.multipop.run.ensemble import Ensemble
from seirweb.studies.multipop.run.result import Result, evaluate
from seirweb.studies.multipop.scenario import Scenario
from seirweb.studies.multipop.scenario.edits import UNREACHED, as_what_if, moved_levers
from seirweb.studies.opened import OpenedRun
from seirweb.studies.validation import fault

# Few enough to redraw as a lever moves. A run's own files use all its members.
PAGE_MEMBERS = 256
COMPARABLE = {
    "Stored fits and toys": titles(stored.STATES_2020)
    | {code: name for code, (name, _) in examples.TOYS.items()},
    "Influenza seasons": titles(stored.SEASONS),
}


@dataclass(frozen=True, eq=False, kw_only=True)
class OpenedFit(OpenedRun):
    """`scenario` and `result` are the baseline's, and the result has at most PAGE_MEMBERS.

    Changes under `calibration` act only on the next calibration, and those under `what_if` only on
    the what-if. All the others act on both.
    """

    scenario: Scenario
    result: Result
    all_members: Ensemble
    # A saved what-if's changes that have no control. They stay when the levers are reset.
    hidden: Changes = field(default_factory=dict)

    @classmethod
    def of_preset(cls, _study: str, code: str, uploaded: str) -> Self:
        region = lookup.find_code(code)
        if region is None:
            raise InputError("The link names no known region. Choose one from the list.")
        scenario = lookup.load(region)
        ensemble, fit = study.ensemble_of(scenario)
        if uploaded:
            scenario = edited(scenario, {"observations": json.loads(uploaded)})
        baseline = evaluate(scenario, ensemble.first(PAGE_MEMBERS), fit)
        return cls(scenario=scenario, result=baseline, all_members=ensemble)

    @classmethod
    def of_result(cls, result: Result, controlled: Collection[str]) -> Self:
        scenario = result.scenario.baseline
        changes = dict(moved_levers(result.scenario))
        return cls(
            scenario=scenario,
            result=evaluate(scenario, result.ensemble.first(PAGE_MEMBERS), result.fit),
            all_members=result.ensemble,
            first_changes={path: value for path, value in changes.items() if path in controlled},
            hidden={path: value for path, value in changes.items() if path not in controlled},
        )

    @staticmethod
    def values_of(scenario: Scenario) -> dict[str, Any]:
        """The calibration's and the what-if's settings are there even if the scenario has none."""
        what_if = as_what_if(scenario).what_if
        assert what_if
        return scenario.model_dump(mode="json", exclude={"what_if"}) | {
            "calibrated": scenario.calibration is not None,
            "calibration": scenario.options.model_dump(mode="json") | next_fit.values_of(scenario),
            "what_if": what_if.model_dump(mode="json", exclude={"baseline"}),
        }

    def settings(self, changes: Changes) -> tuple[Scenario, dict[str, Any]]:
        return self.scenario, _values(self, json.dumps(changes)) if changes else self.defaults

    def values_with(self, changes: Changes) -> dict[str, Any]:
        try:
            changed = self.to_calibrate(changes)
            # The baseline's method may have other limits, and a calibration skips a what-if's own.
            if "calibration.method" in changes or _within(changes, "what_if"):
                self.what_if(changes)
        except InputError as error:
            raise self._explained(error, changes) from None
        values = self.values_of(self.scenario)
        write_changes(values, changes)
        # A CFR that was left alone follows the curve and the method, and its lever shows that.
        content = changed.model_dump(mode="json", exclude={"observations", "truth"})
        write_changes(
            values, {path: value_at(content, path) for path in self.scenario.paths_at_defaults()}
        )
        return values

    def what_if(self, changes: Changes) -> Scenario:
        return _what_if(self, json.dumps(_without(changes, "calibration")))

    def to_calibrate(self, changes: Changes) -> Scenario:
        """The scenario with the levers as what really happened, not as a change to the past."""
        options = self.scenario.options.model_copy(update={"keep": None})
        levers = self.hidden | _without(changes, "what_if")
        return next_fit.applied(self.scenario, {"calibration": options, **levers})

    def is_changed(self, changes: Changes) -> bool:
        assumptions = ("calibration", "what_if.renormalise", UNREACHED)
        return bool(self.hidden or _without(changes, *assumptions))

    def result_of(self, changes: Changes) -> Result:
        return (
            _light(self, json.dumps(_without(changes, "calibration")))
            if self.is_changed(changes)
            else self.result
        )

    def result_to_vary(self, changes: Changes) -> Result:
        """The start for further what-ifs, which carries the assumed share even with no change."""
        if not _within(changes, UNREACHED):
            return self.result_of(changes)
        return _light(self, json.dumps(_without(changes, "calibration")))

    def whole_result(self, changes: Changes) -> Result:
        """The result on every member, so that its scenario reruns to the same numbers."""
        if self.all_members.size <= PAGE_MEMBERS:
            return self.result_of(changes)
        return _whole(self, json.dumps(changes))

    def label_of(self, changes: Changes) -> str:
        preset = None if set(changes) & set(DOSES) else self.preset_of(changes)
        return preset.label if preset else ""

    def preset_of(self, changes: Changes) -> Preset | None:
        """The one-click what-if that makes these changes, extra doses aside."""
        found = preset_making(self.what_if(changes)) if self.is_changed(changes) else None
        return found[0] if found else None

    def toggled(self, key: str, changes: Changes, reference: str) -> Changes:
        """The preset `key` in place of any other what-if, or none if it is on already.

        Assumptions and extra doses stay.
        """
        preset = next(preset for preset in PRESETS if preset.key == key)
        kept = _within(changes, "calibration", UNREACHED, *DOSES)
        if self.preset_of(changes) is preset:
            return kept
        return self.merged(kept, preset.changes(self.scenario, reference))

    def _explained(self, error: InputError, changes: Changes) -> InputError:
        """The error in terms of the lever that was moved."""
        if "reopening" in error.fields and "lockdown" in changes and "reopening" not in changes:
            advice = f"Choose a lockdown before the reopening, {self.scenario.reopening}."
            return fault("lockdown", advice)
        for path, message in error.faults.items():
            match path.split("."):
                case ["mixing", period, row, column]:
                    exposed, other = (self.scenario.names[int(each)] for each in (row, column))
                    which = f"Mixing of {exposed} with {other}, {period}:"
                    return fault(path, joined(which, message))
        return error


# Several callbacks answer each move of a lever, and the next move starts from this one.
@lru_cache(maxsize=4)
def _values(start: OpenedFit, changes: str) -> dict[str, Any]:
    return start.values_with(json.loads(changes))


@lru_cache(maxsize=4)
def _what_if(start: OpenedFit, changes: str) -> Scenario:
    return edited(as_what_if(start.scenario), start.hidden | json.loads(changes))


@remembered  # A display switch or another tab then needs no model run.
def _light(start: OpenedFit, changes: str) -> Result:
    baseline = start.result
    return evaluate(start.what_if(json.loads(changes)), baseline.ensemble, baseline.fit, baseline)


@remembered
def _whole(start: OpenedFit, changes: str) -> Result:
    levers = json.loads(changes)
    scenario = start.what_if(levers) if start.is_changed(levers) else start.scenario
    return evaluate(scenario, start.all_members, start.result.fit)


def _within(changes: Changes, *branches: str) -> Changes:
    return {
        path: value
        for path, value in changes.items()
        if any(is_within(path, branch) for branch in branches)
    }


def _without(changes: Changes, *branches: str) -> Changes:
    dropped = _within(changes, *branches)
    return {path: value for path, value in changes.items() if path not in dropped}
