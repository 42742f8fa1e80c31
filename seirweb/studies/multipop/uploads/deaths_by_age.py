"""A user's deaths by age, matched with a scenario's groups."""

from collections import defaultdict

from seirweb.errors import InputError
from seirweb.sources.uploads import labels
from seirweb.sources.uploads.answers import some
from seirweb.sources.uploads.cells import Count, added
from seirweb.sources.uploads.deaths_by_age import AgeCounts
from seirweb.studies.base import ALL
from seirweb.studies.edits import Changes
from seirweb.studies.multipop.evidence.likelihood import observations_of
from seirweb.studies.multipop.scenario import Scenario


def changes(scenario: Scenario, read: AgeCounts) -> Changes:
    """The values by path that put these deaths by age in place of the scenario's, with notes."""
    observations = observations_of(scenario)
    names = _names(read, scenario)
    if not names:
        raise InputError(
            f"{read.source} has deaths by age for {some(read.counts, 8)}, but the groups of "
            f"{scenario.name} are {some(scenario.names, 8)}. Use those names, or give everyone's "
            "deaths by age with no groups."
        )
    rows: dict[str, list[list[Count]]] = defaultdict(list)
    for label, name in names.items():
        rows[name].append(read.counts[label])
    counts = {name: list(map(added, zip(*same, strict=True))) for name, same in rows.items()}
    notes = [*observations.notes, *read.notes]
    if strangers := [label for label in read.counts if label not in names]:
        notes.append(f"Deaths by age match no group, and are left out: {some(strangers, 30)}.")
    if ALL not in counts and (absent := [name for name in scenario.names if name not in counts]):
        notes.append(f"{read.source} has no deaths by age for {some(absent, 30)}.")
    by_age = {"source": read.source[:300], "until": read.until, "ages": read.ages, "counts": counts}
    return {
        f"observations.{scenario.outcome}_by_age": by_age,
        "observations.notes": list(dict.fromkeys(notes)),
    }


def _names(read: AgeCounts, scenario: Scenario) -> dict[str, str]:
    """The scenario's name for each of the file's groups that has one."""
    if labels.TOTAL in read.counts:
        return {labels.TOTAL: ALL}
    found = labels.matched(read.counts, scenario.names)
    if scenario.names == [labels.EVERYONE] and not found:
        return dict.fromkeys(read.counts, ALL)
    return found
