"""The many ways to write one group's name."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable

from seirweb.sources import text

TOTAL, UNKNOWN, EVERYONE = "Total", "Unknown", "Everyone"

_SPELLINGS = {
    "White": "white|caucasian|whitecaucasian",
    "Black": "black|africanamerican|blackafricanamerican|africanamericanblack",
    "Latinx": "(hispanic|latin[xoae]|latinoa|latinao)+(origin)?(ofanyrace|anyrace|allraces)?",
    "Asian": "asian|asianamerican",
    "AIAN": "aian|nativeamerican|(americanindian|nativeamerican)(alaskan?native)?",
    "NHPI": "nho?pi|(native)?hawaiian(other)?pacificislander|nativehawaiian|pacificislander",
    "Multiracial": "multi(racial|race|ple|pleraces)|(twomore|2more)(races)?|morethanonerace",
    "Other": "other|(some)?otherraces?",
    TOTAL: "(grand)?totals?|all|overall|sum|statewide|citywide|countywide|"
    "(all|total)(groups|races|raceethnicities|ages|areas|residents|persons|people|population|"
    "sexes|combined)|bothsexes",
    UNKNOWN: "(race|ethnicity|raceethnicity|other)?(unknown|missing|unk)(missing|other)?"
    "(race|ethnicity|raceethnicity|group|age)?|not(stated|reported|known|available|recorded|"
    "specified)|unspecified|unassigned|undetermined|pending|underinvestigation",
}
_PATTERNS = {name: re.compile(pattern) for name, pattern in _SPELLINGS.items()}
_NOT_HISPANIC = r"\b(?:(?:non|not)\W*hispanic(?:\W+(?:or\W+)?latin[xoa])?|nh|alone|only)\b"


def label_key(label: str) -> str:
    """A label without its case, spaces and punctuation, to compare it with others.

    `<25k` and `25k+` stay apart, as do `1-2` and `12`.
    """
    label = unicodedata.normalize("NFKC", label).casefold()
    label = re.sub(r"(?<=\d) ?[-–.] ?(?=\d)", "~", label)
    return "".join(c for c in label if unicodedata.category(c)[0] not in "PZ") or label


def usual_name(label: str) -> str:
    """The tracker's name for a race or ethnicity, TOTAL, UNKNOWN, or else the label itself."""
    words = label.casefold().replace("_", " ")
    if words in ("na", "n/a", "#n/a"):
        return UNKNOWN
    if not re.search(r"[%<>]", words):
        bare = text.key(re.sub(rf"{_NOT_HISPANIC}|\b(?:or|and)\b", " ", words))
        for name, pattern in _PATTERNS.items():
            if pattern.fullmatch(bare):
                return name
    return label


def group_key(label: str) -> str:
    """The same for every spelling of one group, such as `LatinX` and `Hispanic or Latino`."""
    return label_key(usual_name(label))


def matched(labels: Iterable[str], names: Collection[str]) -> dict[str, str]:
    """Each label that spells one of `names`, with that name. The closer spelling wins."""
    known = {group_key(name): name for name in names} | {label_key(name): name for name in names}
    found = {label: known.get(label_key(label)) or known.get(group_key(label)) for label in labels}
    return {label: name for label, name in found.items() if name}


def names_of(labels: Iterable[str]) -> dict[str, str]:
    """Each label's group. Spellings of one name go by the commonest of them."""
    spellings = defaultdict(list)
    for label, _ in Counter(labels).most_common():
        spellings[group_key(label)].append(label)
    return {label: usual_name(alike[0]) for alike in spellings.values() for label in alike}


def is_group(name: str) -> bool:
    return name not in (TOTAL, UNKNOWN)


def parts_to_add(parts: Iterable[tuple[str, ...]]) -> list[tuple[str, ...]]:
    """The parts of breakdowns, such as by sex, that make the whole: a total alone, if given."""
    kept = list(dict.fromkeys(parts))
    for place in range(min(map(len, kept))):
        kept = [part for part in kept if part[place] == TOTAL] or kept
    return kept
