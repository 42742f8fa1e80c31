"""The many ways to write one group's name."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from functools import lru_cache

from seirweb.sources import text
from seirweb.sources.uploads.ages import overlapping, parse_band

TOTAL, UNKNOWN, EVERYONE = "Total", "Unknown", "Everyone"
ASIAN_OR_PACIFIC = "Asian or Pacific Islander"

_TOPICS = "race|ethnicity|raceethnicity|age|agegroup|sex|gender"
_SPELLINGS = {
    "White": "white|caucasian|whitecaucasian",
    "Black": "black|africanamerican|blackafricanamerican|africanamericanblack",
    "Latinx": "(hispanic|latin[xoae]|latinoa|latinao)+(origin)?(ofanyrace|anyrace|allraces)?",
    "Asian": "asian|asianamerican",
    "AIAN": "aian|nativeamerican|(americanindian|nativeamerican)(alaskan?native)?",
    "NHPI": "nho?pi|(native)?hawaiian(other)?pacificislander|nativehawaiian|pacificislander",
    "Multiracial": "multi(racial|race|ple|pleraces)|(twomore|2more)(races)?|morethanonerace",
    "Other": "other|(some)?otherraces?",
    TOTAL: "(grand)?total[set]?|totaal|(ins)?gesamt|tod[oa]s|all|overall|sum|"
    "(state|city|county|nation)wide|both(sexes|genders)?|(all|total)(groups|races?|ages|agegroups|"
    "(races?)?ethnicit(y|ies)|areas|regions|counties|districts|residents|persons|people|"
    "population|sex|sexes|genders?|combined)(combined)?",
    UNKNOWN: f"({_TOPICS}|other)?(unknown|missing|unk|not(stated|reported|known|available|"
    f"recorded|specified|disclosed))(missing|unknown|other|notreported)?({_TOPICS}|group)?|"
    "unspecified|unassigned|(statewide)?unallocated|undetermined|pending|underinvestigation|refused|declined|"
    "unbekannt|desconocido|inconnu|onbekend|uppgiftsaknas",
}
_PATTERNS = {name: re.compile(pattern) for name, pattern in _SPELLINGS.items()}
_ASIAN_OR_PACIFIC = re.compile("a(sian|sianamerican)?(pi|(other)?pacificislanders?)|aapi")
_HISPANIC = r"(?:hispanic|latin[xoae])"
_NOT_HISPANIC = rf"(?:non|not)\W*{_HISPANIC}(?:\W+(?:or\W+)?{_HISPANIC})?"
_QUALIFIERS = re.compile(rf"\b(?:{_NOT_HISPANIC}|nh|alone|only|or|and)\b")
# These mean a total or the unknown, unless a population shows that one is a group's own name.
_ALSO_NAMES = frozenset({"na", "sum", "pending", "unk", "unassigned", "undetermined", "both"})
SEXES = r"(?:fe)?males?|(?:wo)?men"
_BREAKDOWNS = {
    "age": re.compile(r"\bage[ds]?\b"),
    "sex": re.compile(rf"^(?:{SEXES}|[mf])$|\b(?:sex|sexes|genders?)\b"),
    "ethnicity": re.compile(rf"^{_NOT_HISPANIC}\W*(?:origin)?$|^(?!.*race).*\bethnicity\b"),
    "race": re.compile(rf"\b(?:races?|white|black|asian|{_HISPANIC}|pacific islander|indian)\b"),
}


@lru_cache(maxsize=4096)
def label_key(label: str) -> str:
    """A label without its case, spaces and punctuation, to compare it with others.

    `<25k` and `25k+` stay apart, as do `1-2` and `12`.
    """
    label = unicodedata.normalize("NFKC", label).casefold()
    label = re.sub(r"(?<=\d) ?[-–.] ?(?=\d)", "~", label)
    return "".join(c for c in label if unicodedata.category(c)[0] not in "PZ") or label


@lru_cache(maxsize=4096)
def usual_name(label: str) -> str:
    """The tracker's name for a race or ethnicity, TOTAL, UNKNOWN, or else the label itself."""
    words = label.casefold().replace("_", " ")
    if words in ("na", "n/a", "#n/a"):
        return UNKNOWN
    if not re.search(r"[%<>]", words):
        bare = text.key(_QUALIFIERS.sub(" ", words))
        for name, pattern in _PATTERNS.items():
            if pattern.fullmatch(bare):
                return label if name == TOTAL and re.search(_NOT_HISPANIC, words) else name
    return re.sub(r"^(\d+)[.,]0$", r"\1", label)  # as some programs write quintile 1


def group_key(label: str) -> str:
    """The same for every spelling of one group, such as `LatinX` and `Hispanic or Latino`."""
    bare = text.key(_QUALIFIERS.sub(" ", label.casefold().replace("_", " ")))
    return label_key(ASIAN_OR_PACIFIC if _ASIAN_OR_PACIFIC.fullmatch(bare) else usual_name(label))


def may_be_a_name(label: str) -> bool:
    return label.casefold() in _ALSO_NAMES


def is_margin(label: str) -> bool:
    """Whether a label means a total, or the unknown."""
    return not is_group(usual_name(label))


def breakdown_of(label: str) -> str:
    """`age`, `sex`, `ethnicity` or `race`, if the label belongs to such a breakdown."""
    if parse_band(label) and not label.isdecimal():
        return "age"
    words = label.casefold().replace("_", " ")
    for name, pattern in _BREAKDOWNS.items():
        if pattern.search(words):
            return name
    is_race = usual_name(label) in _SPELLINGS and usual_name(label) not in ("Other", TOTAL, UNKNOWN)
    return "race" if is_race or group_key(label) == label_key(ASIAN_OR_PACIFIC) else ""


def share_among(labels: Iterable[str], names: Iterable[str]) -> float:
    """The share of these labels that spell one of `names`, leaving totals and unknowns aside."""
    keys = set(map(group_key, names))
    groups = [label for label in labels if label and not is_margin(label)] if keys else []
    return sum(group_key(label) in keys for label in groups) / max(len(groups), 1)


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
        spare = overlapping({part[place] for part in kept})
        kept = [part for part in kept if part[place] not in spare]
    return kept
