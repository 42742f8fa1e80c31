"""Columns of numbers whose headings name no measure: groups, other figures, or foreign words."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from seirweb.errors import InputError
from seirweb.measures import LEVELS, MEASURES
from seirweb.sources.uploads import (
    count_columns,
    headings,
    labels,
)
from seirweb.sources.uploads.answers import Option, Question, option, some
from seirweb.sources.uploads.count_columns import Candidate
from seirweb.sources.uploads.headings import measures_in
from seirweb.sources.uploads.labels import breakdown_of, share_among
from seirweb.sources.uploads.plan import Survey, titles_of

_TOTAL = re.compile(r"(?i)\btot(al[et]?|aal)?\b")


def with_measures(survey: Survey, found: Sequence[Candidate]) -> list[Candidate]:
    """The candidates, with those that name no measure given one, left out or asked about."""
    named = [_counting(c, c.column.use) for c in found if c.column.use != "value"]
    unnamed = [c for c in found if c.column.use == "value"]
    uses = {candidate.column.use for candidate in named}
    if said := survey.answers.measure:
        if not unnamed and said not in uses:
            raise InputError(f"{survey.file} has no {said}: its headings name other measures.")
        return [*named, *(_counting(c, said) for c in unnamed if said not in uses)]
    foreign = {
        measure
        for heading in (candidate.column.heading for candidate in unnamed if candidate.group)
        for measure in set(measures_in(heading, abroad=True)) - set(measures_in(heading))
    }
    totals = [c for c in count_columns.leading(named) if not c.group]
    as_groups = count_columns.are_groups(
        [*unnamed, *totals], survey.known, beside_groups=survey.has_stated_groups()
    )
    # Beside a named measure, unnamed columns are read only as its groups or as foreign deaths.
    is_wanted = as_groups and not foreign and survey.is_plain()
    is_wanted &= len(totals) == len(named) or len(named) < len(unnamed)
    is_wanted |= "deaths" in foreign - uses and not any(c.is_chosen for c in named)
    if named and not is_wanted:
        return named
    if not (as_groups or foreign):
        unnamed = [c for c in unnamed if not c.column.meaning.rest] or unnamed
    whole = sum(candidate.size for candidate in unnamed)
    if as_groups and totals and 0.7 * totals[0].size <= whole <= 1.05 * totals[0].size:
        measure = totals[0].column.use
    else:
        measure = _measure_of(survey, unnamed, as_groups=as_groups, is_foreign=bool(foreign))
    return [*named, *(_counting(candidate, measure) for candidate in unnamed)]


def _measure_of(
    survey: Survey, unnamed: list[Candidate], *, as_groups: bool, is_foreign: bool
) -> str:
    """What unnamed numbers count: as the title says, or deaths if nothing says otherwise."""
    titles = [*survey.about(), *titles_of(survey.table)]
    titled = {measure for title in titles for measure in measures_in(title)}
    words = [*titles, survey.file, *(c.column.heading for c in unnamed if is_foreign)]
    hints = Counter(m for word in words for m in measures_in(word, abroad=True))
    if not hints:  # Rows that were filtered out can still show what the file is about.
        rest = {cell for at in survey.used for cell in survey.whole.cells(at)}
        hints = Counter(m for cell in sorted(rest)[:200] for m in measures_in(cell))
    varied = [c for c in survey.labels if len(c.levels) > 1 and c.topic in ("", "group", "area")]
    varied += survey.with_use("group") + [c for c in survey.labels if c.key == "group"]
    is_bare = len(unnamed) == 1 and not unnamed[0].group
    is_clear = survey.is_plain() and not is_foreign
    is_clear &= is_bare or (as_groups if len(unnamed) > 1 else not varied)
    # Beside tests or patients, the other columns are more such figures and not groups.
    figures = (c.heading for c in survey.numbers if not count_columns.is_population(c))
    is_clear &= is_bare or not any(map(headings.is_other_figure, figures))
    if varied and len(unnamed) > 1:
        names = [candidate.group for candidate in unnamed]
        is_usual = sum(map(bool, map(breakdown_of, names))) > 1
        is_clear &= is_usual or share_among(names, survey.known.groups) > 0.5
    if not survey.needs_dates and (is_bare or as_groups):
        return "deaths"  # The file was given as one of deaths by age.
    if is_clear and len(titled) == 1:
        return titled.pop()
    if is_clear and set(hints) <= {"deaths"}:
        return "deaths"
    may_be_groups = not survey.has_stated_groups()
    raise _question(survey.file, unnamed, hints, may_be_groups=may_be_groups)


def _question(
    file: str, unnamed: Sequence[Candidate], hints: Counter[str], *, may_be_groups: bool
) -> Question:
    """Which of these columns holds what, or what they all count if each is a group."""
    hinted = {c: "".join(measures_in(c.column.heading, abroad=True)[:1]) for c in unnamed}
    marked = [candidate for candidate in unnamed if hinted[candidate]]
    measures = sorted(MEASURES, key=lambda name: -hints[name])
    if len(unnamed) == 1:
        prompt = f"{file}: what does the column {unnamed[0].column.heading} count?"
        options = [option("measure", name) for name in measures]
        return Question(f"{prompt} It holds {unnamed[0].sample}.", options, likely=bool(hints))
    sample = f"each column is a group: {some([c.column.heading for c in unnamed])}"
    together = [option("measure", name, sample) for name in measures] if may_be_groups else []
    only_totals = all(_TOTAL.search(c.column.heading.replace("_", " ")) for c in marked)
    is_wide = len(set(hinted.values())) == 1 or (len(marked) == 1 and only_totals)
    columns = [
        Option(f"{c.column.heading}: {MEASURES[use].label.lower()}", (c.says(use),), c.sample)
        for c in sorted(unnamed, key=lambda c: (hinted[c] != "deaths", not hinted[c]))
        for use in [hinted[c] or "deaths"]
    ]
    is_wide &= may_be_groups
    return Question(
        f"{file}: no heading says which numbers are the deaths. What is to be read?",
        [*together, *columns[: len(marked) or None]] if is_wide else columns,
        likely=bool(hints) if is_wide else bool(marked),
    )


def _counting(candidate: Candidate, measure: str) -> Candidate:
    """An unnamed column as a count of `measure`, with any foreign word for that taken out."""
    meaning = candidate.column.meaning
    is_foreign = measures_in(meaning.rest, abroad=True) != measures_in(meaning.rest)
    if is_foreign and not meaning.measure:
        rest = headings.without_foreign_measure(meaning.rest)
        meaning = replace(meaning, rest=labels.TOTAL if _TOTAL.search(rest) else rest)
    is_level = measure in LEVELS and candidate.column.use == "value"
    return candidate.given(measure, replace(meaning, kind="current") if is_level else meaning)
