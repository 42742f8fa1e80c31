"""What each column of a table could be, going by its heading and by its cells."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import combinations
from math import prod

from seirweb.measures import LEVELS, MEASURES
from seirweb.sources import text
from seirweb.sources.uploads import cells, labels
from seirweb.sources.uploads.ages import parse_band
from seirweb.sources.uploads.answers import some
from seirweb.sources.uploads.columns import AREA_HEADINGS, GROUP_HEADINGS, name_of, sample_of
from seirweb.sources.uploads.dates import is_date
from seirweb.sources.uploads.headings import describes_counts, is_derived, meaning_of, status_of
from seirweb.sources.uploads.table import Table

PLACE_HEADINGS = (
    "state", "statecode", "stateabbr", "statename", "region", "location", "locationname",
    "jurisdiction", "country", "province", "county", "city", "geography", "geo", "place",
)  # fmt: skip
# Each topic's headings as `text.key` gives them, then the words that suggest it in a longer one.
_TOPICS = {
    "notes": (
        r"id|index|row(id)?|unnamed\d*|(object|f|u)id|(record|case|patient)(id|no|number)?|"
        r"(foot)?notes?|comments?|remarks?|source|flag",
        r"^$",
    ),
    "time": (
        r"(mmwr|iso|epi|cdc|calendar|report|ref)?(years?|week|month|day|quarter)(number|num|no)?|"
        r"time|(time)?period|season|refdate",
        r"\b(year|yearly|date|week|month)\b",
    ),
    "age": (
        r"ages?(group|band|range|category|cat|grp|years|min|from|start|lower)?|minage",
        r"\bages?\b",
    ),
    "sex": (r"sex[eo]?|gender|geschlecht", r"\b(sex|gender)\b"),
    "place": ("|".join(PLACE_HEADINGS), "^$"),
    "code": (
        r"\w*fips\w*|geoid|code|cod(ice|igo|e)\w+|sumlev|\w+uid",
        r"\b(code|id|iso\d?|abbr\w*)$",
    ),
    "group": ("|".join((*GROUP_HEADINGS, "origin")), r"\b(race|ethnic\w*)\b|(quint|dec|quart)ile$"),
    "area": ("|".join(AREA_HEADINGS), rf"\b({'|'.join(AREA_HEADINGS[:-1])})\b"),
    "region": ("^$", rf"\b({'|'.join(PLACE_HEADINGS)})\b"),
}
_PERIOD = re.compile(
    r"(?i)(by |year and )?(dai?l?y|week|month|quarter|year|annual|season)(ly)?( end\w*)?( date)?"
)


class Profile:
    """One column. Its type is judged on the `whole` table, and its values on the rows in use."""

    def __init__(self, whole: Table, table: Table, position: int) -> None:
        self.table, self.position = table, position
        self.heading, self.name = table.header[position], name_of(table, position)
        self.key = text.key(self.heading)
        self.tried = sample_of(whole, position)

    @cached_property
    def cells(self) -> list[str]:
        return self.table.cells(self.position)

    @cached_property
    def values(self) -> Counter[str]:
        return Counter(self.cells)

    @cached_property
    def names(self) -> list[str]:
        """Each row's label, with the spellings of one label made alike."""
        if self.is_numeric or len(self.values) > 5000:
            return self.cells
        names = labels.names_of(self.values)
        return [names[cell] for cell in self.cells]

    @cached_property
    def levels(self) -> list[str]:
        return list(dict.fromkeys(self.names))

    @cached_property
    def is_numeric(self) -> bool:
        """Whether it holds counts. Ranges alone, such as 0-17 and 18-64, are labels."""
        if self.key in MEASURES.keys() - LEVELS:
            return True
        if is_derived(self.heading) and not any(re.search("[a-z]{2}", c) for c in self.tried):
            return True  # as margins of error are, for all their signs
        if meaning_of(self.heading).measure and any(map(cells.is_number, self.tried)):
            return True
        is_banded = all(parse_band(cell) and not cells.is_number(cell) for cell in self.tried)
        return cells.holds_counts(self.tried) and not (self.tried and is_banded and self.topic)

    @property
    def is_coded(self) -> bool:
        """Whether its labels are codes, such as S08001, that a column of names may go with."""
        if self.topic:
            return self.topic == "code"
        return all(re.search(r"\d.*\d", label) for label in self.levels[:9])

    @cached_property
    def is_headed_exactly(self) -> bool:
        return any(re.fullmatch(exact, self.key) for exact, _ in _TOPICS.values())

    @cached_property
    def topic(self) -> str:
        """What the heading says that the labels are: one of `_TOPICS`, or empty."""
        words = re.sub(r"(?<=[a-z])(?=[A-Z])|[\W_]+", " ", self.heading).casefold().strip()
        exact = [name for name, (key, _) in _TOPICS.items() if re.fullmatch(key, self.key)]
        loose = [name for name, (_, word) in _TOPICS.items() if re.search(word, words)]
        loose.sort(key=lambda name: (name != "code", name == "time"))
        topic = next(iter(exact or loose), "") if words else ""
        if topic in ("region", "area") and meaning_of(self.heading).measure:
            return ""  # "Location of death" is no region.
        return "place" if topic == "region" else topic

    @cached_property
    def holds(self) -> str:
        """What the labels themselves are: a usual breakdown, `period`, `series` and so on."""
        found = [label for label in self.levels[:200] if label and not labels.is_margin(label)]
        if not found or self.is_numeric:
            return ""
        tests = {
            "period": lambda label: _PERIOD.fullmatch(label) or label.casefold() == "by total",
            "time": is_date,
            "status": lambda label: status_of(label) and not meaning_of(label).measure,
            "ethnicity": lambda label: (
                label == "Latinx" or labels.breakdown_of(label) == "ethnicity"
            ),
        }
        for name, test in tests.items():
            if all(map(test, found)) and found != ["Latinx"]:
                return name
        described = sum(map(describes_counts, found)) / len(found)
        if described >= (0.6 if self.topic == "group" else 1 / 3) and self.topic not in PLACES:
            return "series"
        kinds = Counter(map(labels.breakdown_of, found))
        [(commonest, count)] = kinds.most_common(1)
        is_mixed = sum(count > 1 for kind, count in kinds.items() if kind) > 1
        return "mixed" if is_mixed else commonest if 2 * count > len(found) else ""

    @cached_property
    def size(self) -> float:
        return sum(cells.rough(cell) * times for cell, times in self.values.items())

    @property
    def sample(self) -> str:
        filled = [cell[:30] for cell in self.values if cell]
        if self.is_numeric:
            return "; ".join(filled[:: len(filled) // 4 + 1]) or "empty"
        return some(filled, 4) or "empty"

    def is_label(self, *, repeats: bool) -> bool:
        """Wards and years look like counts, so headings decide, where a date has several rows."""
        if not self.is_numeric:
            return True
        if self.topic in ("time", "notes", "code") and self.is_headed_exactly:
            return True
        if not repeats or not self.topic or meaning_of(self.heading).measure:
            return False
        is_few = len(set(self.tried)) <= min(30, len(self.tried) / 2)
        is_loose = is_few and not labels.breakdown_of(self.heading) and self.topic != "age"
        return self.is_headed_exactly or self.topic == "code" or is_loose


PLACES = ("place", "area")


def profiles_of(whole: Table, table: Table) -> list[Profile]:
    return [Profile(whole, table, position) for position in range(len(table.header))]


def distinct(columns: Iterable[Profile]) -> int:
    """How many different rows these columns make."""
    return max(len(set(zip(*(column.names for column in columns), strict=True))), 1)


def numbered_labels(keys: Sequence[Profile], numbers: Sequence[Profile]) -> list[Profile]:
    """Columns of numbers that are really of labels: the same few tell alike rows apart."""
    unnamed = [column for column in numbers if not meaning_of(column.heading).measure]
    if not unnamed or len(numbers) < 2:
        return []
    rows, blocks = len(numbers[0].cells), distinct(key for key in keys if key.topic != "notes")
    if blocks < 3 or rows < 1.5 * blocks:
        return []
    few = [column for column in unnamed if len(column.values) <= 1.2 * rows / blocks][:8]
    for chosen in (*combinations(few, 1), *combinations(few, 2)):
        is_full = prod(len(column.values) for column in chosen) <= 1.2 * rows / blocks
        if is_full and distinct([*keys, *chosen]) >= 0.98 * rows:
            return list(chosen)
    return []
