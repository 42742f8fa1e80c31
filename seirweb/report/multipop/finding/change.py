"""What a what-if changes, in a few words."""

from datetime import date
from typing import Any

import numpy as np

from seirweb.report.assumptions import first_changes, shown
from seirweb.report.multipop.levers.panel import CANNOT_ACT, cannot_act, levers
from seirweb.report.numbers import listed, long_date, people, plural
from seirweb.studies.edits import is_within, value_at
from seirweb.studies.multipop.policy.presets import DOSES, preset_making
from seirweb.studies.multipop.run.conditions import extra_doses_given
from seirweb.studies.multipop.scenario import Scenario
from seirweb.studies.multipop.scenario.edits import changes_made, settings_of

_WHOSE = {"dap": " in the more exposed groups", "ndap": " in the less exposed groups"}


def change_of(scenario: Scenario) -> str:
    """Such as "Lockdown a week earlier". Empty unless the scenario is a what-if."""
    if scenario.what_if is None:
        return ""
    made = changes_made(scenario)
    if found := preset_making(scenario):
        preset, reference = found
        doses = _doses(scenario) if set(made) & set(DOSES) else ""
        name = preset.headline.format(reference=reference) or preset.label
        return f"{name}, plus {doses}" if doses else name
    followers = scenario.paths_at_defaults()  # They moved only because another setting did.
    named = [_phrase(scenario, path, new) for path, new in made.items() if path not in followers]
    text = first_changes([*filter(None, dict.fromkeys(named))]) or "no change"
    return text[0].upper() + text[1:]


def is_vaccination_only(scenario: Scenario) -> bool:
    paths = changes_made(scenario)
    return bool(paths) and all(
        is_within(path, "vaccination") or ".coverage" in path for path in paths
    )


def idle_reason(scenario: Scenario) -> str:
    """Why some of a what-if's changes can do nothing; empty if all can act."""
    is_idle = any(cannot_act(scenario, path) for path in changes_made(scenario))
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
            when = "" if scenario.turns else _dates_of_the_cut(scenario)
            return f"{_by(factors[kind], 'fewer', 'more')} contacts{whose}{when}"
        case ["what_if", "intervention", _]:
            cut = what_if.intervention.strength
            return f"{100 * cut:.3g}% fewer contacts{_dates_of_the_cut(scenario)}" if cut else ""
        case ["what_if", "rt_cap"]:
            return f"transmission capped at {value} residents’"
        case ["what_if", "cfr_as"]:
            return f"severity equal to {value} residents’"
        case ["vaccination"]:
            return "a vaccine" if value else "no vaccine"
        case ["severity", _] if scenario.severity.name != baseline.severity.name:
            return f"severity by age as in “{scenario.severity.name}”"
        case ["groups", index, "cfr"] if scenario.severity == baseline.severity:
            pairs = zip(baseline.groups, scenario.groups, strict=True)
            moves = [_by(new.cfr / old.cfr, "lower", "higher") for old, new in pairs]
            whose = (
                "everyone’s" if len(set(moves)) == 1 < len(moves) else scenario.names[int(index)]
            )
            return f"{whose} severity {moves[int(index)]}"
        case ["groups", index, "coverage" | "coverage_by_age"]:
            group = scenario.groups[int(index)]
            is_shared = len({each.coverage for each in scenario.groups}) == 1
            return f"{'everyone’s' if is_shared else group.name} coverage at {group.coverage:.0%}"
        case ["mixing", "before" | "lockdown" | "reopened"] as parts:
            level = _resized(getattr(baseline.mixing, parts[1]), value) or f"at {value:g}"
            return f"mixing between groups {level}"
    for section in levers(scenario):
        for lever in (*section.controls, *section.fixed):
            if lever.path == path:
                size = _resized(value_at(settings_of(baseline), path), value)
                return f"“{lever.full_label}” " + (size or f"at {shown(lever, value)}")
    return "other settings"


def _resized(before: Any, after: Any) -> str:
    """How far a list or matrix of numbers moved, which is too long to print. Empty for the rest."""
    if not (isinstance(after, list) and before is not None):
        return ""
    old, new = np.array(before), np.array(after)
    if new.dtype.kind not in "if" or old.shape not in ((), new.shape):
        return ""
    moved = old != new
    if new.ndim == 2 and not old.ndim:  # One number for mixing leaves the diagonal at 1.
        np.fill_diagonal(moved, False)
    if not moved.any():
        return "as it was"
    ends = dict.fromkeys(f"{value:.3g}" for value in (new[moved].min(), new[moved].max()))
    return f"at {' to '.join(ends)} in {plural(int(moved.sum()), 'place')}"


def _dates_of_the_cut(scenario: Scenario) -> str:
    assert scenario.what_if
    own = scenario.what_if.intervention
    edges = (("from", own.start), ("to", own.end))
    return "".join(f" {word} {long_date(day)}" for word, day in edges if day)


def _moved(what: str, before: date, after: date) -> str:
    days = (after - before).days
    return f"{what} {plural(abs(days), 'day')} {'later' if days > 0 else 'earlier'}"


def _by(factor: float, less: str, more: str) -> str:
    return f"{100 * abs(factor - 1):.3g}% {less if factor < 1 else more}"


def _doses(scenario: Scenario) -> str:
    """Only those that can be given count."""
    plan, before = scenario.vaccination, scenario.baseline.vaccination
    assert plan
    offered = plan.extra_doses - (before.extra_doses if before else 0)
    given = extra_doses_given(scenario)
    if not plan.extra_doses and not offered:
        return ""
    if offered - given >= 1:
        return f"{people(given)} more doses (no room for the rest of {offered:,.0f})"
    first = [*plan.first_groups[:1], *(["oldest"] if plan.oldest_first else [])]
    text = f"{abs(offered):,.0f} {'more' if offered >= 0 else 'fewer'} doses"
    return f"{text}, {listed(first)} first" if first else text
