"""What a what-if changes, in a few words."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from seirweb.report.assumptions import shown
from seirweb.report.multipop.levers import CANNOT_ACT, cannot_act, levers
from seirweb.report.numbers import listed, long_date, plural
from seirweb.studies.disparity.presets import preset_making
from seirweb.studies.edits import is_within
from seirweb.studies.multipop.edits import moved_levers
from seirweb.studies.multipop.scenario import Scenario

_MOST_NAMED, _LONGEST = 3, 70
_WHOSE = {"dap": " in the more exposed groups", "ndap": " in the less exposed groups"}


def change_of(scenario: Scenario) -> str:
    """Such as "Lockdown a week earlier". Empty unless the scenario is a what-if."""
    if scenario.what_if is None:
        return ""
    if found := preset_making(scenario):
        preset, reference = found
        return preset.headline.format(reference=reference) or preset.label
    followers = scenario.following()  # They moved only because another setting did.
    moved = {path: value for path, value in moved_levers(scenario) if path not in followers}
    named = list(dict.fromkeys(_phrase(scenario, path, value) for path, value in moved.items()))
    if len(named) > _MOST_NAMED or not all(0 < len(text) <= _LONGEST for text in named):
        topics = list(dict.fromkeys(_topics(scenario, list(moved))))
        named = [f"changes to {listed(topics) if len(topics) <= _MOST_NAMED else 'many settings'}"]
    text = listed(named) or "no change"
    return text[0].upper() + text[1:]


def is_vaccination_only(scenario: Scenario) -> bool:
    paths = [path for path, _ in moved_levers(scenario)]
    return bool(paths) and all(
        is_within(path, "vaccination") or ".coverage" in path for path in paths
    )


def idle_reason(scenario: Scenario) -> str:
    """Why some of a what-if's changes can do nothing; empty if all can act."""
    is_idle = any(cannot_act(scenario, path) for path, _ in moved_levers(scenario))
    return CANNOT_ACT if is_idle else ""


def _phrase(scenario: Scenario, path: str, value: Any) -> str:
    baseline, what_if = scenario.baseline, scenario.what_if
    assert what_if
    match path.split("."):
        case ["lockdown" | "reopening"]:
            return _moved(path, getattr(baseline, path), getattr(scenario, path))
        case ["vaccination", "start"] if baseline.vaccination and scenario.vaccination:
            return _moved("vaccination", baseline.vaccination.start, scenario.vaccination.start)
        case ["vaccination", "extra_doses" | "first_groups" | "oldest_first"]:
            return _doses(scenario)
        case ["contacts", kind, "scale"] if getattr(baseline.contacts, kind).scale:
            factors = {
                each: getattr(scenario.contacts, each).scale
                / (getattr(baseline.contacts, each).scale or 1)
                for each in _WHOSE
            }
            whose = "" if factors["dap"] == factors["ndap"] else _WHOSE[kind]
            return f"{_by(factors[kind], 'fewer', 'more')} contacts{whose}"
        case ["what_if", "intervention", _]:
            own = what_if.intervention
            edges = (("from", own.start), ("to", own.end))
            dates = [f"{word} {long_date(day)}" for word, day in edges if day]
            return " ".join([f"{own.strength:.0%} fewer contacts", *dates])
        case ["severity", _]:
            return "other severity by age"
        case ["groups", index, "cfr"] if scenario.severity == baseline.severity:
            factor = value / baseline.groups[int(index)].cfr
            return f"{scenario.names[int(index)]} severity {_by(factor, 'lower', 'higher')}"
        case ["groups", index, "coverage" | "coverage_by_age"]:
            group = scenario.groups[int(index)]
            return f"{group.name} coverage at {group.coverage:.0%}"
        case ["mixing", "before" | "lockdown" | "reopened"] if isinstance(value, float):
            return f"mixing between groups at {value:g}"
    for section in levers(scenario):
        for lever in section.controls:
            if lever.path == path:
                return f"“{lever.full_label}” at {shown(lever, value)}"
    return ""


def _moved(what: str, before: date, after: date) -> str:
    days = (after - before).days
    return f"{what} {plural(abs(days), 'day')} {'later' if days > 0 else 'earlier'}"


def _by(factor: float, less: str, more: str) -> str:
    return f"{100 * abs(factor - 1):.3g}% {less if factor < 1 else more}"


def _doses(scenario: Scenario) -> str:
    plan = scenario.vaccination
    assert plan
    first = [*plan.first_groups[:1], *(["oldest"] if plan.oldest_first else [])]
    return f"{plan.extra_doses:,.0f} more doses" + (f", {listed(first)} first" if first else "")


def _topics(scenario: Scenario, paths: list[str]) -> Iterator[str]:
    groups = levers(scenario)
    for path in paths:
        for group in groups:
            if any(is_within(path, lever.path) for lever in (*group.controls, *group.fixed)):
                yield group.title.partition(" (")[0].lower()
                break
        else:
            yield "other settings"
