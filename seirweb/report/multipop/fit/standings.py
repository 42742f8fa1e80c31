"""The groups whose estimates are not sound, in words."""

from collections import defaultdict
from collections.abc import Iterator

from seirweb.report.blocks import Cell
from seirweb.report.numbers import listed
from seirweb.studies.multipop.run.result import Result

NOT_ESTIMATED: Cell = ("", "not estimated")
_MOST_NAMED = 4


def not_followed(result: Result, reference: str) -> list[str]:
    """The groups that get no ratio to `reference`, because the model misses one of the two."""
    missed = [name for name, found in result.standings.items() if found.status == "not followed"]
    return result.scenario.names if reference in missed else missed


def doubts(result: Result) -> Iterator[str]:
    """A sentence for each reason that some group's estimate is not sound."""
    groups = defaultdict(list)
    for name, standing in result.standings.items():
        if standing.status != "sound":
            groups[standing].append(name)
    for standing, names in groups.items():
        which = listed(names) if len(names) <= _MOST_NAMED else f"{len(names)} groups"
        why = "each because" if len(names) > 1 else "because"
        yield f"{standing.status.capitalize()}: {which}, {why} {standing.reason}."
