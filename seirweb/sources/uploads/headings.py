"""What a heading says: the measure, whether it is cumulative or new, and the group."""

import re
from collections.abc import Collection
from dataclasses import dataclass

from seirweb.measures import LEVELS, MEASURES, accumulating
from seirweb.sources.uploads.labels import label_key

OTHER = "other"  # a measure that the model has no use for
_OTHER_FIGURES = (
    r"tests?|tested|negative|recovered|icu|vaccinations?|doses|population|suspected|discharged|"
    r"ventilat\w+|intubated|quarantined|isolated"
)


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
    (OTHER, "", _words(_OTHER_FIGURES)),
)
# Where a heading in camel case is split: before these words, and after the name of a count.
_CAPITALISED = (
    *(name.title() for name in MEASURES),
    *(measure.tracker_prefix for measure in MEASURES.values() if measure.tracker_prefix),
    *("Cumulative", "Currently", "Increase"),
)
_AFTER_NAME = "|".join(f"(?<={name})|(?<={name.title()})" for name in MEASURES.keys() - LEVELS)
_JOINS = re.compile(rf"(?<=[a-z])(?={'|'.join(_CAPITALISED)})|(?:{_AFTER_NAME})(?=[A-Z\d])")
_CUMULATIVE = _words(r"cumulative(?: total)?|cum|cumul|running total|(?:total )?to date")
_NEW = r"(?:(?:new|daily|weekly|monthly|inc|incident|increase|per day|per week) ?)+"
_DISEASE = r"covid(?:[- ]?19)?|coronavirus|sars[- ]?cov[- ]?2"
_CAUSES = rf"{_DISEASE}|influenza|flu|rsv|pneumonia|respiratory|(?:all|natural|any)[- ]?causes?"
_PER = r"per ?(?:(100|10|1)(?:[,. ]?000|k)|(1?[,. ]?(?:000[,. ]?000|million|m))|thousand)"
_RATE = rf"(?:crude )?rates?|{_PER}(?: (?:people|population|residents|pop))?"
_FILLER = (
    rf"(?:(?:involving|due to|from|with) )?(?:{_CAUSES})(?:[- ](?:associated|related))?|{_RATE}|"
    r"confirmed (?:and|or|&|\+) probable|confirmed|probable|conf|prob|reported|number of|"
    r"no\.? of|num|counts?"
)
_NEW_BEFORE = _words(rf"{_NEW}(?:(?:{_FILLER}) )*$")
_NEW_AFTER = re.compile(rf"\({_NEW}\)|(?<![^\W_]){_NEW}$", re.IGNORECASE)
_FILLERS = _words(_FILLER)
_RATES = _words(_RATE)
_DERIVED = _words(
    r"ratio|per ?(?:10|100|capita|cent)(?![,. ]?000)|pct|perc|percent(?:age)?|share|"
    r"proportion|avg|smoothed|rolling|(?:\d+|seven)[- ]?(?:day|d)(?: average| mean)?|"
    r"moving average|(?:last|past|previous) \d+ (?:days|weeks)|adj|adjusted|standardi[sz]ed|"
    r"margin of error|moe|annotation|standard error|(?:lower|upper) (?:ci|bound|limit|\d+)|"
    r"confidence|ci|lcl|ucl|\w+ \d{3}(?:m|ma|ea|pe|pm)"
)
# Beside a measure's name, or alone, these are no counts. "Above average income" is a group.
_STATISTICS = _words(
    r"mean|median|average|expected|excess|baseline|predicted|change|difference|active|density|"
    r"lat|latitude|lon|long|lng|longitude|index|score|rank"
)
# Other languages' words put the candidates of a question in order, and never settle one.
_ABROAD = {
    "deaths": r"mort[ie]s?|morts|decedut[ie]|decessi|d[ée]c[èe]s|(?-i:dc)|fallecid[oa]s|muertes|"
    r"defunciones|[óo]bitos?\w*|\w*todesf\w+|\w*storben\w*|tote|avlid\w+|d[øö]de|overled\w+|"
    r"zgon\w+|mortality|dead",
    "cases": r"cas[io]?s?|positivi|confirmados|contagi\w*|(?<=antal )fall|\w*f[äa]e?lle|"
    r"infizierte|infections?|infected|^confirmed$|confirmed (?:us|global|cases)|covid confirmed",
    "admissions": r"ricover\w+|ingresos|hospitali\w+|ziekenhuis\w+",
}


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
    """Whether a heading is of a share, an average, a margin or a coordinate: no count or rate."""
    spaced = _spaced(heading)
    if _STATISTICS.search(spaced) and (
        meaning_of(heading).measure or not _STATISTICS.sub("", spaced).strip()
    ):
        return True
    return bool(_DERIVED.search(spaced) or re.search(r"(?<!\d)(?<!\d )%", heading))


def is_rate(heading: str) -> bool:
    return bool(_RATES.search(_spaced(heading)))


def rate_base(heading: str) -> int:
    """The 100,000 of "per 100,000"; 0 if the heading gives none."""
    found = [*_words(_PER).finditer(_spaced(heading))]
    if not found:
        return 0
    if found[0][2] or re.search(r"000\W?000", heading):
        return 1_000_000
    return int(found[0][1] or 1) * 1000


def cause_of(heading: str) -> str:
    """The causes that a heading names. COVID-19 is `covid`, however it is spelled."""
    spaced = _words(_DISEASE).sub("covid", _spaced(heading).casefold())
    return " ".join(dict.fromkeys(_words(_CAUSES).findall(spaced)))


def status_of(heading: str) -> str:
    """`confirmed` or `probable`, if the heading names just one of them."""
    found = {
        w.casefold()[:4] for w in _words("conf(?:irmed)?|prob(?:able)?").findall(_spaced(heading))
    }
    return {"conf": "confirmed", "prob": "probable"}[found.pop()] if len(found) == 1 else ""


def measures_in(words: str, *, abroad: bool = False) -> list[str]:
    """The measures that a title or a name mentions; if `abroad`, in other languages too."""
    spaced = _spaced(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", words))
    found = [name for name, _, pattern in _MEASURES if pattern.search(spaced)]
    if "admissions" in found:  # "Hospital admissions" are not people in hospital too.
        found = [name for name in found if name not in LEVELS]
    found += [name for name in _ABROAD if abroad and _words(_ABROAD[name]).search(spaced)]
    return [name for name in dict.fromkeys(found) if name != OTHER]


def is_other_figure(heading: str) -> bool:
    return meaning_of(heading).measure == OTHER


def without_foreign_measure(heading: str) -> str:
    return _trimmed(_words("|".join(_ABROAD.values())).sub("", _spaced(heading)))


def describes_counts(label: str) -> bool:
    """Whether a label says what is counted, or how, and not who: `Weekly rate`, `All causes`."""
    spaced = _spaced(label)
    rest = meaning_of(label).rest if measures_in(label) else spaced
    rest = _words(rf"{_NEW}|number|total|all|value").sub("", _CUMULATIVE.sub("", rest))
    rest = without_foreign_measure(_FILLERS.sub("", rest))
    is_figure = is_derived(label) and not _STATISTICS.fullmatch(spaced)  # "Average" is a group.
    return is_figure or (not rest and spaced.casefold() not in ("", "total", "all"))


def kind_in(label: str) -> str:
    """`cumulative` or `new`, if a label such as `Weekly rate` says which."""
    spaced = _spaced(label)
    is_new = re.fullmatch(rf"(?i)new|{_NEW}(?:rates?|counts?|numbers?)", spaced)
    return "cumulative" if _CUMULATIVE.search(spaced) else "new" if is_new else ""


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
    rest = {"tot": "Total", "number": "", "n": ""}.get(rest.casefold(), rest)
    if measure == "admissions" and not kind and rest.casefold() in ("patients", "current"):
        return Meaning("hospital", "current")
    return Meaning(measure, kind, rest)


def _spaced(heading: str) -> str:
    """`newDeaths`, `DeathsWhite` and `deaths_white` as words. `McLean` stays whole."""
    heading = re.sub(r"\Bdeaths|deaths\B", r" \g<0> ", _JOINS.sub(" ", heading[:200]))
    return " ".join(heading.replace("_", " ").split())


def _trimmed(label: str) -> str:
    label = " ".join(re.sub(r"\(\s*\)", "", label).split()).strip(" _-–:,./|")
    return label[1:-1] if re.fullmatch(r"\([^()]*\)", label) else label
