"""Which columns of a population table hold people, and whose people each heading names."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from seirweb.sources.uploads import labels
from seirweb.sources.uploads.ages import parse_band
from seirweb.sources.uploads.answers import Known, Option, Question, Say, some
from seirweb.sources.uploads.cells import rough
from seirweb.sources.uploads.headings import is_derived, is_rate
from seirweb.sources.uploads.labels import TOTAL
from seirweb.sources.uploads.profile import Profile

PLAIN = re.compile(
    r"(total|tot|resident|estimated)?(pop|population|people|persons|residents)(size|total|count|"
    r"estimates?|est)?(\d{4})?(in)?(thousands|millions|000s?)?|\d{4}population|size|count|number|"
    r"n|(obs)?value|estimate"
)
_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")
_SCALES = {
    1_000: r"\bthousands\b|[('’]000s?\b|\b1,?000s\b|"
    r"\b(?:in|x) ?1[,. ]?000\b|\b(?:tausend|milliers)\b",
    1_000_000: r"\bmillions\b",
}
_FILLER = re.compile(
    r"(?i)^(?:estimate|total population|pop(?:ulation)?(?: of)?)\b[ :-]*|[ -]+pop(?:ulation)?$|"
    r"\(?(?:in )?(?:thousands|millions)\)?"
)
_STEPS = re.compile(r"!!|(?<=Estimate); |: - ")
_SEX = re.compile(rf"(?i)\b(?:{labels.SEXES})\b")


class Whose(NamedTuple):
    group: str = TOTAL
    age: str = TOTAL
    sex: str = TOTAL


def whose(paths: Sequence[str]) -> dict[str, Whose]:
    """What each label names. Subtotals, and the races within Hispanic origin, are left out."""
    steps = {path: _steps(path) for path in paths}
    parents = {tuple(found[:n]) for found, _, _ in steps.values() for n in range(1, len(found))}
    named = {}
    for path, (found, age, sex) in steps.items():
        races = [n for n, step in enumerate(found) if _is_a_race(step)]
        if races[:1] == [len(found) - 1] or (not races and tuple(found) not in parents):
            named[path] = Whose(found[-1] if found else TOTAL, age, sex)
    return named


def could_be_people(column: Profile) -> bool:
    is_share = all("%" in cell for cell in column.tried) or is_rate(column.heading)
    return (
        bool(column.heading) and not is_share and not is_derived(column.heading.replace("!!", " "))
    )


def of_one_year(columns: Sequence[Profile], known: Known) -> None:
    """Ask which year, if the headings give several."""
    years: dict[int, list[Profile]] = {}
    for column in columns:
        if found := _YEAR.findall(column.heading):
            years.setdefault(int(found[-1]), []).append(column)
    if len(years) < 2:
        return
    order = sorted(years, key=lambda year: (year > known.year, abs(year - known.year)))
    # Beside a year's people there may be its births, its deaths and its change.
    kept = {
        year: found if are_groups(found, known) else [max(found, key=lambda column: column.size)]
        for year, found in years.items()
    }
    raise Question(
        f"{columns[0].table.name}: which year is to be read?",
        [Option(str(year), _as_people(kept[year]), kept[year][0].sample) for year in order],
        assumed=f"Of {len(years)} years, {order[0]} is read.",
    )


def are_groups(columns: Sequence[Profile], known: Known) -> bool:
    """Whether these headings name races, or the groups that have counts."""
    names = {found.group for found in whose([column.heading for column in columns]).values()}
    matching = labels.matched(names - {TOTAL}, known.groups)
    return len(matching) > 1 or sum(labels.breakdown_of(name) == "race" for name in names) > 1


def beside_groups(columns: Sequence[Profile]) -> list[Profile]:
    """The columns that give a row's people: by age, or else in all, or else by sex."""
    named = whose([column.heading for column in columns])
    own = {c: named[c.heading] for c in columns if named.get(c.heading, Whose("")).group == TOTAL}
    if any(found.age != TOTAL for found in own.values()):
        return list(own)
    plain = [column for column in columns if PLAIN.fullmatch(column.key)]
    totals = [column for column, found in own.items() if found == Whose()]
    rivals = plain or totals or list(columns)
    if len(rivals) == 1 or len({column.size for column in rivals}) == 1:
        return rivals[:1]
    if own and not (plain or totals):
        return list(own)
    rivals.sort(key=lambda column: -column.size)
    if len(rivals) > 2 and rivals[0].size == sum(column.size for column in rivals[1:]):
        return rivals[:1]
    whole = [c for c in rivals if all(rough(cell).is_integer() for cell in c.tried)]
    raise Question(
        f"{columns[0].table.name}: which of {some([c.heading for c in rivals])} holds the people?",
        [Option(c.heading, _as_people([c]), c.sample) for c in dict.fromkeys([*whole, *rivals])],
        likely=len(whole) == 1,
    )


def scale_in(words: str) -> int:
    """1,000 if a heading or a title says that its numbers are thousands; and so for millions."""
    words = words.casefold().replace("_", " ")
    return next((scale for scale, pattern in _SCALES.items() if re.search(pattern, words)), 1)


def _as_people(columns: Sequence[Profile]) -> tuple[Say, ...]:
    return tuple(Say("columns", "people", column.name) for column in columns)


def _is_a_race(step: str) -> bool:
    name = labels.usual_name(step)
    return name == "Other" or (
        labels.breakdown_of(step) == "race" and (name != step or "race" not in step)
    )


def _steps(path: str) -> tuple[list[str], str, str]:
    """A label's steps that name groups, then its age band and its sex."""
    groups, age, sex = [], TOTAL, TOTAL
    for step in _STEPS.split(path):
        step = _FILLER.sub("", re.sub(r"(?<!\d)_|_(?!\d)", " ", _YEAR.sub("", step)).strip(" :-()"))
        step = step.strip(" :-,")
        if found := _SEX.search(step):
            rest = _SEX.sub("", step).strip(" :-,")
            if not rest or parse_band(rest) or labels.breakdown_of(rest) or labels.is_margin(rest):
                sex, step = found[0].title(), rest
        if parse_band(step):
            age = step
        elif (
            step
            and labels.usual_name(step) != TOTAL
            and not PLAIN.fullmatch(labels.label_key(step))
        ):
            groups.append(step)
    return groups, age, sex
