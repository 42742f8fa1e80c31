"""The states as equal tiles, each near its place on the map and shaded by its class."""

from bisect import bisect_right
from dataclasses import dataclass
from itertools import pairwise

from seirweb.report.glossary import spelled
from seirweb.report.numbers import interval
from seirweb.report.states.choice import DOUBTS, Choice, Entry, Scale

_GRID = """
.. .. .. .. .. .. .. .. .. .. ME
.. .. .. .. .. WI .. .. .. VT NH
WA ID MT ND MN IL MI .. NY MA ..
OR NV WY SD IA IN OH PA NJ CT RI
CA UT CO NE MO KY WV VA MD DE ..
.. AZ NM KS AR TN NC SC DC .. ..
.. .. .. OK LA MS AL GA .. .. ..
AK HI .. TX .. .. .. .. FL .. ..
"""
_PLACES = {
    code: (row, column)
    for row, line in enumerate(_GRID.strip().splitlines(), 1)
    for column, code in enumerate(line.split(), 1)
}
_DARKEST = 5  # Class 0 is for a group that fared better than the reference.


@dataclass(frozen=True)
class StateTile:
    entry: Entry
    row: int
    column: int
    look: str  # a class of assets/states.css
    value: str
    description: str


def tiles(choice: Choice) -> list[StateTile]:
    """In reading order, which is the order that the Tab key follows."""
    entries = sorted(choice.entries, key=lambda entry: _PLACES[entry.code])
    return [_tile(choice, entry) for entry in entries]


def legend(choice: Choice) -> list[tuple[str, str]]:
    """Each look and its meaning: every class, and the doubts that are on the map."""
    scale = choice.scale
    edges = [f"{edge:,g}" for edge in scale.edges]
    classes = [f"under {edges[0]}", *map(" to ".join, pairwise(edges)), f"{edges[-1]} or more"]
    statuses = {entry.status for entry in choice.entries}
    return [(_shade(scale, index), text) for index, text in enumerate(classes)] + [
        (_pattern(status), f"{status}: {why}")
        for status, why in DOUBTS.items()
        if status in statuses
    ]


def _tile(choice: Choice, entry: Entry) -> StateTile:
    scale, at, place = choice.scale, entry.found, _PLACES[entry.code]
    if entry.status != "sound" or at is None:
        return StateTile(entry, *place, _pattern(entry.status), "", f"{entry.name}: {entry.status}")
    printed = float(f"{at['q50']:.2g}")
    look, value = _shade(scale, bisect_right(scale.edges, printed)), scale.show(at["q50"])
    text = f"{entry.name}, {spelled(entry.group)}: {value}{interval(at, scale.show)}"
    return StateTile(entry, *place, look, value, text)


def _shade(scale: Scale, index: int) -> str:
    return f"shade-{index + _DARKEST - len(scale.edges)}"


def _pattern(status: str) -> str:
    return status.replace(" ", "-")
