"""A result as a document. Pages, Compare, exports and the briefing all draw from this.

Every string is plain text, which each of them escapes. Only text inside a Plotly figure is markup:
pass users' words through `plots.plain` there.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np

from seirweb.messages import Sentence

Json = dict[str, Any]
# A value, then its interval or remark, which may be empty.
Cell = tuple[str, str]
Rows = list[list[Cell]]  # The first row is the header.


@dataclass(frozen=True)
class Figure:
    key: str  # unique in its report; also the name of the exported image
    title: str
    note: str
    plot: Json
    table: Rows  # the alternative for those who cannot see the figure
    source: str  # what the marks mean and where they come from
    wide: bool = False
    in_briefing: bool = False  # evidence for the briefing's second page
    leads: bool = False  # the one picture that proves the headline
    scenario: str = ""  # the run that it shows, for a copy that has to stand alone
    credit: str = ""  # whose numbers these are; a copy that stands alone otherwise names seirweb

    @property
    def caption(self) -> str:
        return f"{self.source} Source: {self.credit}.".lstrip() if self.credit else self.source


@dataclass(frozen=True)
class Table:
    title: str
    note: str
    rows: Rows
    in_briefing: bool = False


@dataclass(frozen=True)
class Text:
    title: str
    paragraphs: Sequence[str] = ()
    items: Sequence[str] = ()


Block = Figure | Table | Text


class Later(Sequence[Block]):
    """Blocks that are made only if their section is opened."""

    def __init__(self, make: Callable[[], Sequence[Block]]) -> None:
        self._made = cache(make)

    def __bool__(self) -> bool:
        return True

    def __len__(self) -> int:
        return len(self._made())

    def __getitem__(self, index: Any) -> Any:
        return self._made()[index]


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Measure:
    """A headline number that Compare sets beside other runs' of the same label and group."""

    label: str
    group: str
    members: np.ndarray  # one value a member; one in all if there is no uncertainty
    style: str = "people"  # people, percent (of a fraction), ratio or number
    centre: float | None = None  # a best fit, to print instead of the members' median


@dataclass(frozen=True)
class Variable:
    """A variable of the result's series that Compare can overlay."""

    title: str
    counts_people: bool = True
    unit: str = ""  # where it does not


@dataclass(frozen=True)
class Tile:
    """A number under the headline."""

    value: str
    label: str
    interval: str = ""


@dataclass(frozen=True)
class Report:
    """A result's words and numbers. Its figures, which cost more, come from `View.sections`."""

    findings: Sequence[str]  # the first is the headline, which the others do not repeat
    context: str = ""  # the quiet line under the headline: where and when
    tiles: Sequence[Tile] = ()  # up to three
    withheld: bool = False  # the headline is a warning, in place of a claim
    is_firm: bool = True  # false where only the headline may say what a what-if does
    warnings: Sequence[Sentence] = ()  # what changes this result's meaning, the gravest first
    change: str = ""  # what a what-if changes
    verdict: str = ""  # how good the fit is, in one short sentence
    badges: Sequence[str] = ()
    caveats: Sequence[str] = ()  # what is always true, for "About these numbers"; gravest first
    basis: str = ""  # the method, its size and seed, and how well it fits
    data_gaps: Sequence[Sentence] = ()
    stand_ins: Sequence[Sentence] = ()  # those of the gaps that say what was assumed for data
    credits: Sequence[str] = ()
    measures: Sequence[Measure] = ()
    variables: Mapping[str, Variable] = field(default_factory=dict)
    # Runs with the same non-empty pairing have the same members, and are subtracted one by one.
    pairing: str = ""

    @property
    def trust(self) -> list[str]:
        """How far to trust the result. With no verdict, the caveats and the basis have to say."""
        return [self.verdict] if self.verdict else [*self.caveats, self.basis]
