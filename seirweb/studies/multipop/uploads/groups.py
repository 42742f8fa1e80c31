"""Matching the groups that a user's counts name with their people."""

from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from typing import Any

import numpy as np

from seirweb.errors import InputError
from seirweb.sources import tracker
from seirweb.sources.uploads.answers import Option, Question, Say, some
from seirweb.sources.uploads.asking import Questions
from seirweb.sources.uploads.counts import Counts
from seirweb.sources.uploads.labels import ASIAN_OR_PACIFIC, EVERYONE, UNKNOWN, group_key, matched
from seirweb.sources.uploads.population import Population
from seirweb.studies.multipop.regions import lookup
from seirweb.studies.multipop.scenario import Scenario
from seirweb.studies.multipop.scenario.edits import stated_settings
from seirweb.studies.multipop.scenario.groups import Group
from seirweb.studies.multipop.uploads.people import people_by_age
from seirweb.studies.multipop.uploads.reports import running_totals
from seirweb.studies.multipop.uploads.residents import as_counts
from seirweb.studies.validation import validate


def from_population(
    counts: Counts, population: Population, base: Scenario | None
) -> tuple[list[Group], list[str]]:
    """The groups with both deaths and people, keeping any settings that `base` has for them."""
    merged, notes = people_of(counts, population)
    sizes = {name: ages.sum() for name, ages in merged.items()}
    where = f"{population.source} (which has {some(population.totals, 8)})"
    excused = ("Other",) if counts.is_tracker else ()
    _require_people(counts, sizes, where, excused=excused, others=list(population.totals))
    had = _settings_by_group(base) if base else {}
    return [
        validate(Group, had.get(name, {}) | {"name": name, "population": ages.tolist()})
        for name, ages in merged.items()
    ], notes


def people_of(counts: Counts, population: Population) -> tuple[dict[str, np.ndarray], list[str]]:
    """The people by age of each group that has counts, and notes on them."""
    people, notes = people_by_age(population)
    reported = counts.groups
    if reported == [EVERYONE] and people:
        people = {EVERYONE: np.sum(list(people.values()), axis=0)}
    # Where groups' counts are merged, so are their populations.
    names = {label: name for label, name in counts.labels.items() if name in reported}
    names |= {name: name for name in reported}
    spelled = matched(people, names)
    for joint in matched(reported, [ASIAN_OR_PACIFIC]):
        if joint not in spelled.values():
            spelled = dict.fromkeys({"Asian", "NHPI"} & set(people), joint) | spelled
    merged: dict[str, np.ndarray] = {}
    for label, ages in people.items():
        if label in spelled:
            merged[names[spelled[label]]] = merged.get(names[spelled[label]], 0) + ages
    if absent := [label for label in people if label not in spelled]:
        share = sum(people[label].sum() for label in absent) / np.sum(list(people.values()))
        notes.append(
            f"Left out, with no {counts.outcome} to fit: {some(absent, 8)} ({share:.1%} of people)."
        )
    return merged, notes


def with_rates_as_counts(counts: Counts, population: Population) -> Counts:
    """The counts, which need a population for every group if they are given as rates."""
    if not any(series.per for series in counts.measures.values()):
        return counts
    sizes = {name: ages.sum() for name, ages in people_of(counts, population)[0].items()}
    if missing := [name for name in counts.groups if name not in sizes]:
        raise no_population(counts, missing, population.source, list(population.totals))
    return as_counts(counts, sizes)


def from_base(counts: Counts, base: Scenario) -> list[Group]:
    """The groups of `base`, checked to cover the deaths.

    The tracker's races need not be among them: the census has no Other, and states merge races.
    """
    where = f"{base.name} (which has {some(base.names, 8)})"
    sizes = {group.name: group.size for group in base.groups}
    _require_people(counts, sizes, where, excused=tracker.GROUPS, others=base.names)
    return [Group(**settings) for settings in _settings_by_group(base).values()]


def _settings_by_group(base: Scenario) -> dict[str, dict[str, Any]]:
    return {group["name"]: group | {"course": None} for group in stated_settings(base)["groups"]}


def unmatched(counts: Counts, names: list[str]) -> list[str]:
    reported = counts.measures[counts.outcome].groups
    return [
        f"{counts.outcome.title()} recorded as {name} are left out: no population matches them."
        for name in reported
        if name not in names
    ] + [
        f"{name}: no {counts.outcome} reported, so not fitted."
        for name in names
        if name not in reported
    ]


def no_population(
    counts: Counts, names: list[str], where: str, others: Sequence[str] = ()
) -> InputError:
    """The question of what to do with these groups. `others` are the labels that have people."""
    line = min(filter(None, next(iter(counts.measures.values())).lines[names[0]]))
    read = {label: name for label, name in counts.labels.items() if name in names}
    spare = [other for other in others if not matched([other], counts.groups)]
    close = {name: get_close_matches(name, spare, 1, cutoff=0.85) for name in names}
    options = [
        Option(words, tuple(Say("groups", use, label) for label in read or names))
        for use, words in (("ignore", "Leave out"), (UNKNOWN, "Count as of unknown group"))
    ]
    if is_misspelled := all(close.values()):
        says = tuple(Say("groups", close[name][0], label) for label, name in read.items())
        options.insert(0, Option(f"Count as {some([say.value for say in says])}", says))
    question = Question(
        f"{counts.source}, line {line}: there is no population for {some(names, 8)} in {where}. "
        "Give one in a population file, count the group as another, or leave it out.",
        options,
        likely=is_misspelled or names == ["Other"],
    )
    return Questions({"deaths": [question]})


def dap_flags(scenario: Scenario, named: tuple[str, ...] | None) -> dict[str, bool]:
    """Whether each group is a DAP, by scenario path. If `named` is None, the criteria decide."""
    if named is None:
        verdicts = lookup.dap_verdicts(scenario)
        named = tuple(name for name, verdict in verdicts.items() if verdict.meets)
    keys = [group_key(name) for name in scenario.names]
    chosen = {group_key(name): name for name in named}
    if strangers := [name for key, name in chosen.items() if key not in keys]:
        raise InputError(
            f"{strangers[0][:80]} cannot be a DAP, as it is not a group. "
            f"Choose from {some(scenario.names, 30)}."
        )
    return {f"groups.{index}.dap": key in chosen for index, key in enumerate(keys)}


def _require_people(
    counts: Counts,
    sizes: Mapping[str, float],
    where: str,
    *,
    excused: tuple[str, ...],
    others: Sequence[str],
) -> None:
    deaths = counts.measures[counts.outcome]
    missing = [name for name in deaths.groups if name not in sizes]
    if strangers := [name for name in missing if name not in excused or missing == deaths.groups]:
        raise no_population(counts, strangers, where, others)
    totals = running_totals(deaths)[0]
    for name in deaths.groups:
        if (over := totals[name].to_numpy() > sizes.get(name, np.inf)).any():
            at = int(np.argmax(over))
            raise InputError(
                f"{counts.source}, line {deaths.lines[name][at]}: {name} has "
                f"{totals[name].iloc[at]:,.0f} {counts.outcome} by {deaths.dates[at]}, above its "
                f"population of {sizes[name]:,.0f}. Correct one of the two; populations are in "
                "people, not thousands or shares."
            )
