"""What a heading says: the measure, whether it is cumulative or new, and the group."""

import re
from collections.abc import Collection
from dataclasses import dataclass

from seirweb.measures import LEVELS, MEASURES, accumulating
from seirweb.sources.uploads.labels import label_key

OTHER = "other"  # a measure that the model has no use for


def _words(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![^\W_])(?:{pattern})(?![^\W_])", re.IGNORECASE)


def _precedence(name: str) -> tuple[int, bool]:
    """The table's order, but "current hospitalisations" is tried before "hospitalisations"."""
    return list(MEASURES).index(accumulating(name)), name not in LEVELS


# In order of precedence, each with the kind that its words imply.
_MEASURES = (
    *(
        (name, "current" if name in LEVELS else "", _words(MEASURES[name].headings))
        for name in sorted(MEASURES, key=_precedence)
    ),
    *(
        (name, "", _words(level.shared_headings))
        for name, level in LEVELS.items()
        if level.shared_headings
    ),
    (OTHER, "", _words(r"tests?|tested|negative|recovered|icu|vaccinat\w+|doses|population")),
)
# Where a heading in camel case is split: before these words, and after the name of a count.
_CAPITALISED = (
    *(name.title() for name in MEASURES),
    *(measure.tracker_prefix for measure in MEASURES.values() if measure.tracker_prefix),
    *("Cumulative", "Currently", "Increase"),
)
_AFTER_NAME = "|".join(f"(?<={name})|(?<={name.title()})" for name in MEASURES.keys() - LEVELS)
_JOINS = re.compile(rf"(?<=[a-z])(?={'|'.join(_CAPITALISED)})|(?:{_AFTER_NAME})(?=[A-Z])")
_CUMULATIVE = _words(r"cumulative(?: total)?|cum|cumul|running total|(?:total )?to date")
_NEW = r"(?:(?:new|daily|weekly|monthly|inc|incident|increase|per day|per week) ?)+"
_FILLER = r"covid(?:[- ]?19)?|confirmed|probable|reported|number of|no\.? of|num|counts?"
_NEW_BEFORE = _words(rf"{_NEW}(?:(?:{_FILLER}) )*$")
_NEW_AFTER = re.compile(rf"\({_NEW}\)|(?<![^\W_]){_NEW}$", re.IGNORECASE)
_FILLERS = _words(_FILLER)
_DERIVED = _words(
    r"rates?|ratio|per ?(?:[\d,. ]+k?|capita|million|thousand)|pct|percent(?:age)?|share|avg|"
    r"smoothed|rolling|\d+[- ]?day (?:average|mean)|moving average"
)


@dataclass(frozen=True)
class Meaning:
    measure: str = ""  # one of MEASURES, OTHER, or empty if the heading names none
    kind: str = ""  # cumulative, new, current, or empty if it does not say
    rest: str = ""  # what is left of the heading: a group's label, if anything


def meaning_of(heading: str, groups: Collection[str] = ()) -> Meaning:
    """What a heading says. `groups`, as label keys, tell the measure in `Hosp_Case workers`."""
    spaced = _spaced(heading)
    found = [
        _around(match, measure, kind)
        for measure, kind, pattern in _MEASURES
        for match in pattern.finditer(spaced)
    ]
    if not found:
        return without_measure(heading)
    return next((meaning for meaning in found if label_key(meaning.rest) in groups), found[0])


def without_measure(heading: str) -> Meaning:
    """A heading that is a group's label, such as `Hospital staff` or `New Town (cumulative)`."""
    rest, cumulative = _CUMULATIVE.subn("", heading)
    rest, new = re.subn(rf"(?i)\({_NEW}\)|^{_NEW}$|^{_NEW}_?(?=(count|value)s?$)", "", rest)
    return Meaning("", "cumulative" if cumulative else "new" if new else "", _trimmed(rest))


def is_derived(heading: str) -> bool:
    """Whether a heading is of a rate, a share or an average, rather than a count."""
    return bool(_DERIVED.search(_spaced(heading)) or re.search(r"(?<!\d)(?<!\d )%", heading))


def _around(match: re.Match[str], measure: str, kind: str) -> Meaning:
    """A heading's meaning, from the words before and after its measure.

    "New" marks new counts only just before the measure or at the end, so New Haven keeps its name.
    """
    before, new_before = _NEW_BEFORE.subn("", match.string[: match.start()])
    after, new_after = _NEW_AFTER.subn("", match.string[match.end() :])
    rest, cumulative = _CUMULATIVE.subn("", f"{before} {after}")
    if not kind:
        kind = "cumulative" if cumulative else "new" if new_before or new_after else ""
        measure = accumulating(measure) if kind else measure
    rest = re.sub(r"^(?:in|among|of|for) ", "", _trimmed(_FILLERS.sub("", rest)))
    return Meaning(measure, kind, rest)


def _spaced(heading: str) -> str:
    """`newDeaths`, `DeathsWhite` and `deaths_white` as words. `McLean` stays whole."""
    heading = _JOINS.sub(" ", heading[:200])
    return " ".join(heading.replace("_", " ").split())


def _trimmed(label: str) -> str:
    label = " ".join(re.sub(r"\(\s*\)", "", label).split()).strip(" _-–:,./|")
    return label[1:-1] if re.fullmatch(r"\([^()]*\)", label) else label
