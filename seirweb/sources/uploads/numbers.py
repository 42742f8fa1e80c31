"""Numbers that need not be whole, with a decimal point or comma and any thousands separator."""

import math
import re
import unicodedata
from collections.abc import Iterable

_PATTERNS = {
    mark: re.compile(
        rf"[-+]?(?:(?:[1-9]\d{{0,2}}(?:[{other}'’ ]\d{{2,3}})*[{other}'’ ]\d{{3}}|\d+)"
        rf"(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?"
    )
    for mark, other in (".,", ",.")
}


def parse_number(cell: str, decimal: str = ".") -> float | None:
    """The finite number in a cell, or None if it holds anything else. `12%` is 0.12."""
    if cell.isdecimal() and len(cell) <= 40:
        return float(cell)
    cell = " ".join(unicodedata.normalize("NFKC", cell).replace("−", "-").split()).lstrip("'")
    digits = cell.removesuffix("%").rstrip()
    if len(digits) > 40 or not _PATTERNS[decimal].fullmatch(digits):
        return None
    number = float(re.sub(rf"[^-+\deE{decimal}]", "", digits).replace(",", "."))
    if not math.isfinite(number):
        return None
    return number / 100 if cell.endswith("%") else number


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The marks that some cell can only be read with: `0,5` needs a comma, `1,234` neither."""
    needed: set[str] = set()
    for cell in cells:
        if "." in cell or "," in cell:
            possible = [mark for mark in ".," if parse_number(cell, mark) is not None]
            needed.update(possible if len(possible) == 1 else ())
    return needed
