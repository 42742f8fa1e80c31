"""Age bands as people write them, and how to share them out over other bands."""

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from seirweb.errors import InputError

Band = tuple[int, int]  # from the first age up to, but not including, the second
NO_END = 200  # the end of a band such as 85+

_NOISE = r"\b(?:aged?|ages|pop(?:ulation)?|years?|yrs?|y|old|of|total)\b|(?<=\d)y(?:ears?|rs?)?\b"


def parse_band(label: str) -> Band | None:
    """`0-4`, `5 to 9 years`, `under 18`, `85+`, or one year of age."""
    words = re.sub(r"(?<=\d)_(?=\d)", "-", label.casefold()).replace("_", " ")
    words = re.sub(r"^y ?(lt|ge|(?=\d))", lambda m: {"lt": "<", "ge": ">="}.get(m[1], ""), words)
    words = re.sub(r"\([a-z ]+\)$", "", words)  # as in "0-17 years (children)"
    words = re.sub(r"^age(?=\d)", "", " ".join(re.sub(_NOISE, " ", words).split())).strip("':() ")
    if span := re.fullmatch(r"(\d{1,3})(?: ?(?:[-–—]|to|and|through) ?)(\d{1,3})", words):
        band = int(span[1]), int(span[2]) + 1
    elif under := re.fullmatch(r"(<=|≤|<|under|less than|below) ?(\d{1,3})", words):
        band = 0, int(under[2]) + (under[1] in ("<=", "≤"))
    elif over := re.fullmatch(
        r"(\d{1,3}) ?(?:\+|plus|(?:and|or|&) (?:over|older|above|up|more)|over)", words
    ):
        band = int(over[1]), NO_END
    elif over := re.fullmatch(r"(>=|≥|>|over) ?(\d{1,3})", words):
        band = int(over[2]) + (over[1] in (">", "over")), NO_END
    elif re.fullmatch(r"\d{1,3}", words):
        band = int(words), int(words) + 1
    else:
        return None
    return band if band[0] < band[1] and band[0] <= 125 else None


def band_name(band: Band) -> str:
    first, end = band
    if end == NO_END:
        return f"{first}+"
    return str(first) if end == first + 1 else f"{first}-{end - 1}"


def unreadable_band(place: str, label: str) -> InputError:
    return InputError(
        f"{place}: cannot read {label[:40]!r} as an age band. "
        "Write it as 5-9 or 85+; if a spreadsheet turns that into a date, as 5 to 9."
    )


def overlapping(labels: Iterable[str]) -> set[str]:
    """The age bands to leave out, such as 65+ beside 60-69 and 70+, for the rest to follow on."""
    bands = {label: band for label in labels if (band := parse_band(label))}
    if len(bands) < 3:
        return set()
    chains: dict[int, list[str]] = {min(bands.values())[0]: []}  # the finest, by where it ends
    for label in sorted(bands, key=lambda label: (bands[label], label)):
        low, high = bands[label]
        if low in chains and len(chains[low]) >= len(chains.get(high, ())):
            chains[high] = [*chains[low], label]
    return set(bands) - set(chains.get(max(high for _, high in bands.values()), bands))


def tiled(bands: dict[str, Band], where: str) -> dict[str, Band]:
    """The bands, youngest first, checked to follow on from each other.

    Lone ages such as 0, 5, 10 start their bands, and 0-5, 5-10 are taken to meet at 5.
    """
    order = sorted(bands, key=bands.__getitem__)
    lone = len(order) > 1 and all(high - low == 1 for low, high in bands.values())
    oldest = bands[order[-1]][0] if lone else 0  # Single years end with one for all who are older.
    spaced = lone and (oldest - bands[order[-2]][0] > 1 or oldest >= 80)
    result = dict(bands) | ({order[-1]: (bands[order[-1]][0], NO_END)} if spaced else {})
    for younger, older in pairwise(order):
        (low, high), start = result[younger], bands[older][0]
        if start == high + 1 and bands[older][1] == NO_END:  # 50-64, then "over 65"
            result[older] = high, NO_END
        elif low < start and (lone or start == high - 1):
            result[younger] = low, start
        elif start != high:
            fault = "overlap" if start < high else f"leave out the ages from {high}"
            raise InputError(
                f"{where}: the age bands {younger!r} and {older!r} {fault}. "
                "Give bands that follow on from each other."
            )
    return {label: result[label] for label in order}


def shares(bands: Sequence[Band], edges: Sequence[int], usual: np.ndarray) -> np.ndarray:
    """The part of each band that falls between each pair of `edges`: (bands, edges - 1).

    Ages within a band follow `usual`, people between the edges. An even spread would put over a
    third of `65+` above 90.
    """
    younger = np.concatenate([[0.0], np.cumsum(usual)])
    rows = []
    for low, high in bands:
        reach = np.clip(edges, min(low, edges[-1] - 1), high)
        people = np.diff(np.interp(reach, edges, younger))
        rows.append(people / people.sum())
    return np.array(rows)
