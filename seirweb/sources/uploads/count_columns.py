"""Which columns of numbers are counts, and of what."""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

from seirweb.measures import LEVELS, MEASURES
from seirweb.sources import text
from seirweb.sources.uploads import headings, labels
from seirweb.sources.uploads.answers import Answers, Known, Option, Question, Say, option
from seirweb.sources.uploads.columns import Column
from seirweb.sources.uploads.headings import Meaning, is_derived, is_rate, meaning_of, measures_in
from seirweb.sources.uploads.profile import Profile

PEOPLE = "people"
_PEOPLE = re.compile(
    r"(?i)(total|resident|estimated)?(pop|population)(size|total|estimate)?(\d{4})?"
)
_VALUES = re.compile(
    r"|(obs|observed|metric|data|weekly|daily)?(values?|counts?|n|number|estimate|observation)"
)


@dataclass(frozen=True)
class Candidate:
    """A column of numbers, or a label in a column that names each row's measure."""

    column: Column
    size: float
    sample: str
    says: Callable[[str], Say]  # the answer that takes it for a measure
    is_chosen: bool = False

    @property
    def group(self) -> str:
        """The group in its heading; empty for a total, or where the heading names none."""
        rest = self.column.meaning.rest
        return "" if labels.usual_name(rest) == labels.TOTAL else rest

    def given(self, use: str, meaning: Meaning | None = None) -> "Candidate":
        column = replace(self.column, use=use, meaning=meaning or self.column.meaning)
        return replace(self, column=column)


def from_columns(numbers: Sequence[Profile], chosen: Mapping[int, str]) -> list[Candidate]:
    """The columns that could be counts or rates. One that names no measure has the use `value`."""
    numbers = [c for c in numbers if c.position in chosen or not _is_no_count(c)]
    # "Prison population" can head a group's counts, but not if it dwarfs all the other columns.
    sizes = [column for column in numbers if column.key.endswith("population")]
    rest = sum(column.size for column in numbers if column not in sizes) if sizes else 0
    numbers = [
        c for c in numbers if c.position in chosen or not (c in sizes and c.size > 50 * rest > 0)
    ]
    meanings = [meaning_of(column.heading) for column in numbers]
    rests = [m.rest for m in meanings if m.measure == "deaths" and not labels.is_margin(m.rest)]
    groups = set(map(labels.label_key, filter(None, rests)))
    # Where few headings name a measure, "Hospital staff" is a group and not a count in hospital.
    are_named = "deaths" in {m.measure for m in meanings if not m.rest} or bool(groups)
    are_named |= 2 * sum(bool(meaning.measure) for meaning in meanings) > len(meanings)
    found = []
    for column in numbers:
        meaning = meaning_of(column.heading, groups)
        is_group = meaning.rest and not labels.is_margin(meaning.rest) and not are_named
        if not meaning.measure or (is_group and column.position not in chosen):
            meaning = headings.without_measure(column.heading)
            bare = headings.describes_counts(meaning.rest) and not measures_in(
                meaning.rest, abroad=True
            )
            if bare or _VALUES.fullmatch(text.key(meaning.rest)):
                meaning = replace(
                    meaning, rest="", kind=meaning.kind or headings.kind_in(column.heading)
                )
        use = chosen.get(column.position) or meaning.measure or "value"
        if column.position in chosen:
            kind = "current" if use in LEVELS else "" if meaning.kind == "current" else meaning.kind
            meaning = replace(meaning, kind=kind)
        if use in (*MEASURES, "value"):
            found.append(
                Candidate(
                    Column(column.position, column.heading, use, meaning),
                    column.size,
                    column.sample,
                    lambda use, name=column.name: Say("columns", use, name),  # type: ignore[misc]
                    column.position in chosen and use != "value",
                )
            )
    return found


def from_labels(column: Profile, sizes: Mapping[str, float], *, is_kept: bool) -> list[Candidate]:
    """The labels of a column of measures. `is_kept` says that the user chose its rows."""
    return [
        Candidate(
            Column(column.position, label, meaning.measure, meaning),
            sizes.get(label, 0),
            f"{rows:,} rows, adding up to {sizes.get(label, 0):,.0f}",
            lambda _, label=label: Say("where", label, column.name),  # type: ignore[misc]
        )
        for label, rows in column.values.items()
        if (meaning := meaning_of(label)).measure in MEASURES and (is_kept or not is_derived(label))
    ]


def names_measures(column: Profile) -> bool:
    if column.is_numeric or len(column.values) > 300 or column.topic in ("notes", "time"):
        return False
    meanings = [meaning_of(label) for label in column.values if label]
    if column.key == "section":  # Titles such as "Deaths by age" and "Deaths by area" do not.
        return len({meaning.measure for meaning in meanings} & set(MEASURES)) > 1
    bare = [m.measure for m in meanings if labels.usual_name(m.rest) in ("", labels.TOTAL)]
    named = sum(measure in MEASURES for measure in bare)
    deaths = sum(meaning.measure == "deaths" for meaning in meanings)
    return "deaths" in bare or deaths > 1 or 3 * named >= len(meanings) > 0


def is_population(column: Profile) -> bool:
    return column.is_numeric and bool(_PEOPLE.fullmatch(column.key)) and "%" not in column.heading


def leading(found: Sequence[Candidate]) -> list[Candidate]:
    """Those of the first measure that the file has: deaths, if it has any."""
    uses = {candidate.column.use for candidate in found}
    first = next((use for use in (*MEASURES, "value") if use in uses), "")
    return [candidate for candidate in found if candidate.column.use == first]


def without_spare_rates(found: Sequence[Candidate]) -> list[Candidate]:
    """Rates are read only for want of counts."""
    counts = [c for c in found if c.is_chosen or not is_rate(c.column.heading)]
    if not any(c.column.use != "value" or not c.group for c in counts) and len(counts) < 2:
        return list(found)
    lacking = "deaths" not in {c.column.use for c in counts}
    return [c for c in found if c in counts or (lacking and c.column.use == "deaths")]


def are_groups(found: Sequence[Candidate], known: Known, *, beside_groups: bool) -> bool:
    """Whether these headings name the groups. `beside_groups`: a column is headed as groups."""
    groups = {
        labels.label_key(c.group): c for c in found if c.group and not labels.is_margin(c.group)
    }
    names = [candidate.group for candidate in groups.values()]
    races = sum(labels.breakdown_of(name) == "race" for name in names)
    if races > 1 or (
        len(names) > 1 and labels.share_among(names, known.groups) >= 0.5 and not beside_groups
    ):
        return True
    if beside_groups or not names:
        return False
    bare = [candidate for candidate in found if not candidate.column.meaning.rest]
    if not bare:
        return len(names) > 1
    # "Care home deaths" and "hospital deaths" beside "deaths" are groups only if they make it up.
    whole = sum(candidate.size for candidate in groups.values())
    return len(names) > 1 and any(0.7 * c.size <= whole <= 1.05 * c.size for c in bare)


def one_of_each(
    file: str, found: Sequence[Candidate], answers: Answers, *, wide: bool
) -> list[Candidate]:
    """The candidates to read, so that no group's measure is read twice."""
    if wide:  # The tracker's Ethnicity_* columns count the people of its race columns over again.
        again = re.compile(r"(?i)ethnicity\W*\w")
        if any(labels.breakdown_of(candidate.group) == "race" for candidate in found):
            found = [c for c in found if c.is_chosen or not again.match(c.group)]
    rivals = defaultdict(list)
    for candidate in found:
        name = (
            candidate.group
            if labels.is_margin(candidate.group)
            else labels.usual_name(candidate.group)
        )
        key = labels.label_key(name) if wide else ""
        rivals[candidate.column.use, key].append(candidate)
    first = leading(found)[0].column.use
    kept = []
    for (use, _), same in rivals.items():
        if not (chosen := [candidate for candidate in same if candidate.is_chosen]):
            same = [c for c in same if wide or not c.group] or same
            chosen = _by_status(file, same, answers.probable, asks=use == first)
            if _are_rivals(chosen):
                if use == first:
                    raise _rival_question(file, same, found if wide else same)
                continue
        kept += chosen
    return kept


def _is_no_count(column: Profile) -> bool:
    is_share = any("%" in cell for cell in column.tried[:5])
    return is_share or is_derived(column.heading) or is_population(column) or not column.key


def _by_status(file: str, same: list[Candidate], said: str, *, asks: bool) -> list[Candidate]:
    """Confirmed and probable counts are added, unless the file has their sum."""
    by_status = defaultdict(list)
    for candidate in same:
        by_status[headings.status_of(candidate.column.heading)].append(candidate)
    plain, confirmed, probable = by_status[""], by_status["confirmed"], by_status["probable"]
    if said == "ignore" or not probable:
        return (confirmed or plain if said else plain or confirmed) or same
    if not plain:
        return same
    if confirmed or (
        not said and (not asks or any(c.column.meaning.rest != c.group for c in plain))
    ):
        return plain
    if not said:
        names = f"{probable[0].column.heading} is beside {plain[0].column.heading}"
        raise Question(
            f"{file}: {names}. Are the probable ones to be added, or are they in it already?",
            [option("probable", "add"), option("probable", "ignore")],
        )
    return same


def _are_rivals(same: Sequence[Candidate]) -> bool:
    """Whether these differ in more than being running totals or new, confirmed or probable."""
    columns = [candidate.column for candidate in same]
    forms = {(c.column.meaning.kind, headings.status_of(c.column.heading), c.size) for c in same}
    causes = {headings.cause_of(column.heading) for column in columns}
    if (
        len(
            {
                candidate.group.casefold()
                for candidate in same
                if not labels.breakdown_of(candidate.group)
            }
        )
        > 1
    ):
        return True
    return (len(causes) > 1 and len(forms) > 1) or len({form[:2] for form in forms}) < len(forms)


def _rival_question(file: str, same: Sequence[Candidate], found: Sequence[Candidate]) -> Question:
    use = same[0].column.use

    def cause(candidate: Candidate) -> str:
        return headings.cause_of(candidate.column.heading)

    def rank(candidate: Candidate) -> tuple[bool, bool]:
        is_disease = cause(candidate) in ("covid", "influenza", "flu", "rsv")
        return cause(candidate) != "covid", not is_disease

    order = sorted(same, key=rank)
    by_cause = found is not same and len(set(map(cause, same))) == len(same)
    options = []
    for candidate in order:
        alike = [
            c for c in found if by_cause and c.column.use == use and cause(c) == cause(candidate)
        ]
        says = tuple(c.says(use) for c in alike or [candidate])
        options.append(Option(candidate.column.heading, says, candidate.sample))
    are_parts = all(labels.breakdown_of(c.group) in ("age", "sex") for c in same)
    if are_parts and found is same and options[0].says[0].topic == "columns":
        says = tuple(candidate.says(use) for candidate in same)
        options.insert(0, Option("Their sum", says, "their sum"))
    names = " and ".join(candidate.column.heading for candidate in same[:2])
    return Question(
        f"{file}: the columns {names}{' and others' if same[2:] else ''} give different {use}. "
        "Which is to be read?",
        options,
        likely=rank(order[0]) < rank(order[1]) or len(options) > len(order),
    )
