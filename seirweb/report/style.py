"""Colours and type shared by every figure."""

from collections.abc import Sequence
from itertools import cycle

from seirweb.sources.tracker import GROUPS
from seirweb.studies.base import ALL

INK, MUTED, GRID = "#1c2733", "#55626f", "#e6eaee"
WHAT_IF = "#7b3294"  # no group's colour
FONT = {"family": "Inter, system-ui, sans-serif", "size": 12, "color": INK}

# Okabe and Ito's colour-blind-safe set, with indigo and olive for its yellow and black.
_PALETTE = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#332288", "#88802b")
_FIXED = dict(zip(GROUPS, _PALETTE, strict=True)) | {"NDAP": _PALETTE[0], "DAP": _PALETTE[1]}


def colours(names: Sequence[str]) -> dict[str, str]:
    """A known group has the same colour everywhere; others take what is left, in order."""
    taken = {_FIXED.get(name) for name in names}
    spare = cycle([colour for colour in _PALETTE if colour not in taken] or _PALETTE)
    return {name: _FIXED.get(name) or next(spare) for name in names} | {ALL: INK}


def darker(colour: str) -> str:
    """A shade of the colour that is legible as small text on white."""
    return "#" + bytes(round(0.72 * part) for part in bytes.fromhex(colour[1:])).hex()


def translucent(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"
