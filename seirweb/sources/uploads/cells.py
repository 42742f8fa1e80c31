"""One cell's count: exact, suppressed or missing. Only a zero is ever read as zero."""

import re
from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache

from seirweb.errors import InputError
from seirweb.messages import Message
from seirweb.sources import text
from seirweb.sources.uploads.answers import some
from seirweb.sources.uploads.layout import BLANKS
from seirweb.sources.uploads.numbers import decimal_marks, parse_number

# A count, a suppressed one as (least, most), or None for "not reported".
Count = float | tuple[float, float] | None

MOST = 1e10
HIDDEN = (1.0, 9.0)  # what the US National Center for Health Statistics withholds
_HIDDEN = re.compile(r"\*+|[†‡^~sx]|\[[cx]\]|\([sdx]\)|supp(ressed|\.)?|masked|redacted|withheld")
_BELOW = re.compile(r"(<=|≤|<|(?:less|fewer) than|under) ?(\d{1,4})")
_RANGE = re.compile(r"(\d{1,9}) ?(?:[-–—]|to) ?(\d{1,9})")
_FOOTNOTE = re.compile(r"(?<=\d) ?(?:[*†‡]+|[\[(][a-z ]+[\])])$")


def parse_range(cell: str) -> tuple[float, float] | None:
    """`<5` is 0 to 4; `1-9` is 1 to 9."""
    cell = cell.casefold().lstrip("'")
    if below := _BELOW.fullmatch(cell):
        most = int(below[2]) - (below[1] not in ("<=", "≤"))
        return (0.0, float(most)) if most >= 0 else None
    if (span := _RANGE.fullmatch(cell)) and int(span[1]) <= int(span[2]):
        return float(span[1]), float(span[2])
    return None


def is_blank(cell: str) -> bool:
    return cell.casefold() in BLANKS or bool(re.fullmatch(r"#[A-Z/0]+[!?]|#+", cell))


def is_number(cell: str) -> bool:
    return parse_number(cell) is not None or parse_number(cell, ",") is not None


def holds_counts(cells: Iterable[str]) -> bool:
    """Whether these are mostly counts rather than labels."""
    filled = [_FOOTNOTE.sub("", cell.casefold()) for cell in cells if not is_blank(cell)]
    filled = filled[:: len(filled) // 40 + 1]
    counts = [is_number(cell) or parse_range(cell) or _HIDDEN.fullmatch(cell) for cell in filled]
    return 2 * sum(map(bool, counts)) >= len(filled)


def bounds(count: float | tuple[float, float]) -> tuple[float, float]:
    return count if isinstance(count, tuple) else (count, count)


@lru_cache(maxsize=65_536)
def rough(cell: str) -> float:
    """A cell's number, or else 0: enough to compare the sizes of rows and columns."""
    return text.parse_count(cell) or parse_number(cell) or parse_number(cell, ",") or 0.0


def added(counts: Iterable[Count]) -> Count:
    """A sum is missing if any part is, and suppressed if any part is."""
    least = most = 0.0
    for count in counts:
        if count is None:
            return None
        low, high = bounds(count)
        least, most = least + low, most + high
    return least if least == most else (least, most)


class CountReader:
    """Reads a file's cells, and remembers those that need a note."""

    def __init__(self, cells: Iterable[str], hidden: str = "") -> None:
        stated = parse_range(hidden.strip())
        if hidden and not stated:
            raise InputError(f"Cannot read {hidden[:40]!r} as a range. Write it as 1-9 or <5.")
        self.hidden = stated or HIDDEN
        distinct = set(cells)
        marks = decimal_marks(cell for cell in distinct if text.parse_count(cell) is None)
        self._mark = max(marks, default="")
        self._read = {cell: self._parse(cell) for cell in distinct}
        self._noted: dict[str, list[tuple[str, int, str]]] = defaultdict(list)

    def read(self, cell: str, line: int, heading: str) -> Count:
        count, code = self._read[cell]
        if code:
            self._noted[code].append((cell, line, heading))
        return count

    def least(self, cell: str) -> float:
        """The least that any cell can be, without a note on it."""
        count = (self._read.get(cell) or self._parse(cell))[0]
        return 0.0 if count is None else bounds(count)[0]

    def notes(self) -> list[Message]:
        notes, (least, most) = [], self.hidden
        for code, found in self._noted.items():
            # One example of each spelling says more than three of the same.
            firsts = {cell: (line, heading) for cell, line, heading in reversed(found)}
            examples = [
                f"{repr(cell[:20]) if cell else 'blank'} (line {line}, {heading})"
                for cell, (line, heading) in sorted(firsts.items(), key=lambda item: item[1])
            ]
            cells = "1 cell" if len(found) == 1 else f"{len(found):,} cells"
            hidden = {"least": least, "most": most} if code == "cells_hidden" else {}
            notes.append(Message(code, {"cells": cells, "examples": some(examples, 4), **hidden}))
        return notes

    def _parse(self, cell: str) -> tuple[Count, str]:
        """The count, and the code of its note if it needs one."""
        if is_blank(cell):
            return None, "cells_blank"
        if _HIDDEN.fullmatch(cell.casefold()):
            return added([self.hidden]), "cells_hidden"
        bare = _FOOTNOTE.sub("", cell.casefold())
        if span := parse_range(bare):
            return added([span]), "cells_ranges"
        number = self._number(bare)
        if number is None or number > MOST or bare.endswith("%"):
            return None, "cells_not_counts"
        if number < 0:
            return None, "cells_negative"
        return abs(number), "" if number.is_integer() else "cells_not_whole"

    def _number(self, cell: str) -> float | None:
        """In a file with fractions, 1.234 is one too; elsewhere it is over a thousand."""
        readings = (
            parse_number(cell, self._mark) if self._mark else None,
            text.parse_count(cell),
            parse_number(cell),
            parse_number(cell, ","),
        )
        return next((number for number in readings if number is not None), None)
