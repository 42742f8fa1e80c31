"""Which of a file's labels are groups, and the name that each is counted as."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from seirweb.errors import InputError
from seirweb.measures import MEASURES
from seirweb.sources.uploads import breakdowns, labels
from seirweb.sources.uploads.accounts import IGNORE
from seirweb.sources.uploads.answers import Answers, Known, Option, Question, Say, some
from seirweb.sources.uploads.cells import bounds
from seirweb.sources.uploads.columns import (
    with_use,
)
from seirweb.sources.uploads.count_columns import PEOPLE
from seirweb.sources.uploads.filters import BLANK
from seirweb.sources.uploads.gather import Gathered, too_many_groups
from seirweb.sources.uploads.labels import EVERYONE, TOTAL, UNKNOWN
from seirweb.sources.uploads.plan import MAX_GROUPS, Plan


def names_of(plan: Plan, found: Gathered, answers: Answers, known: Known) -> dict[str, str]:
    """The name that each label of one breakdown is counted as. A lone total becomes EVERYONE."""
    file, sizes = plan.table.name, _sizes(found)
    said: dict[str, str] = {}
    for label, name in answers.groups.items():
        alike = [group for group in sizes if labels.label_key(group) == labels.label_key(label)]
        alike = alike or [g for g in sizes if labels.group_key(g) == labels.group_key(label)]
        if not alike:
            raise InputError(f"{file} has no group {label[:80]!r}. Choose from {some(sizes, 12)}.")
        said |= dict.fromkeys(alike, name.strip() or IGNORE)
    if BLANK in sizes and BLANK not in said:
        if not plan.is_line_list:
            raise _blank_question(plan, sizes)
        said[BLANK] = UNKNOWN
    free = {label: counts for label, counts in sizes.items() if label not in said}
    others = breakdowns.of_other_breakdowns(file, free, answers.breakdown, known)
    breakdowns.require_no_sums(file, {k: v for k, v in free.items() if k not in others}, said)
    names = {
        label: label
        if labels.may_be_a_name(label) and label in known.groups
        else labels.usual_name(label)
        for label in sizes
        if label not in others
    }
    if set(names.values()) == {TOTAL}:
        names = dict.fromkeys(names, EVERYONE)
    by_key = {labels.label_key(name): name for name in names.values()}
    for label, name in said.items():
        name = by_key.get(labels.label_key(name)) or labels.usual_name(name)
        names[label] = by_key.get(labels.label_key(name), name)
    groups = {name for name in names.values() if labels.is_group(name) and name != IGNORE}
    if len(groups) > MAX_GROUPS:
        raise too_many_groups(file, groups)
    if long := [name for name in groups if len(name) > 80]:
        raise InputError(f"{file}: the group {long[0][:80]}… has over 80 characters. Shorten it.")
    return names


def _sizes(found: Gathered) -> dict[str, np.ndarray]:
    """Each reported label's counts by date, in the first measure and form that the file has."""
    place = {day: n for n, day in enumerate(sorted(set(found.days.values())))}
    reported = {
        key: days
        for key, days in found.entries.items()
        if key.measure != PEOPLE and any(entry.value is not None for entry in days.values())
    }
    first = min(reported, key=lambda key: list(MEASURES).index(key.measure), default=None)
    sizes = {key.group: np.zeros(len(place)) for key in reported}
    for key, days in reported.items():
        if first and key[:2] == first[:2]:
            counts = [bounds(entry.value or 0.0)[0] for entry in days.values()]
            sizes[key.group][[place[day] for day in days]] += counts
    return sizes


def _blank_question(plan: Plan, sizes: Mapping[str, np.ndarray]) -> Question:
    [column] = with_use(plan.columns, "group")
    place = plan.table.place(plan.table.cells(column.position).index(""), column.position)
    rest = sum(counts.sum() for label, counts in sizes.items() if label != BLANK)
    uses = {UNKNOWN: "Of unknown group", TOTAL: "The total", IGNORE: "To be left out"}
    is_total = TOTAL not in sizes and len(sizes) > 2 and sizes[BLANK].sum() >= 0.95 * rest
    order = sorted(uses, key=lambda use: use != (TOTAL if is_total else UNKNOWN))
    options = [Option(uses[use], (Say("groups", use, BLANK),)) for use in order]
    return Question(f"{place} is empty. What are the counts with no group?", options)


def without_other_breakdowns(plan: Plan, found: Gathered, names: Mapping[str, str]) -> Plan:
    """The plan without the columns, and `found` without the cells, of labels that were left out."""
    others = {key for key in found.entries if key.group not in names and key.measure != PEOPLE}
    read = {
        entry.column.position
        for key, days in found.entries.items()
        if key not in others
        for entry in days.values()
    }
    spare = {e.column.position for key in others for e in found.entries[key].values()} - read
    for key in others:
        if all(entry.column.position in spare for entry in found.entries[key].values()):
            del found.entries[key]
            found.aside[:] = [aside for aside in found.aside if aside.key != key]
    blank = {key.group for key in others if key in found.entries}
    if left := sorted(blank & _sizes(found).keys()):
        found.notes.append(f"Left out, as they count the same people again: {some(left, 6)}.")
    columns = [replace(c, use=IGNORE) if c.position in spare else c for c in plan.columns]
    return replace(plan, columns=columns)
