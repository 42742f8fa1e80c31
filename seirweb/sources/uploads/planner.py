"""From a table of counts and what was said of it to the plan for reading it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from seirweb.errors import InputError
from seirweb.measures import MEASURES
from seirweb.sources.uploads import cells, count_columns, line_lists, shapes, unnamed
from seirweb.sources.uploads.answers import Answers, Known, Option, Question, some
from seirweb.sources.uploads.count_columns import Candidate
from seirweb.sources.uploads.headings import Meaning
from seirweb.sources.uploads.labels import breakdown_of
from seirweb.sources.uploads.plan import Plan, Survey
from seirweb.sources.uploads.profile import Profile
from seirweb.sources.uploads.table import Table


def plan_of(
    table: Table, answers: Answers, known: Known, *, lacking: InputError | None = None
) -> Plan:
    """`lacking` is for a table that needs no dates: the error to raise if it has no counts."""
    whole = shapes.with_sections(shapes.with_dates(shapes.plain(table), answers), answers)
    survey = Survey(whole, answers, known, needs_dates=not lacking)
    found = count_columns.from_columns(survey.numbers, survey.uses)
    if not lacking and line_lists.is_line_list(survey, found):
        return line_lists.plan_of(survey)
    if survey.across:
        found = [c for c in found if c.is_chosen] or [_dates_as_one(survey)]
    if not found:
        raise lacking or Question(
            f"{table.name} has no column that is clearly a count; its header is "
            f"{some(table.header, 8)}. Shares and averages cannot be read as counts.",
            flags="--column HEADING=deaths if one does count them, or --rows person for a list",
        )
    found = count_columns.without_spare_rates(found)
    values = [c for c in found if c.column.use == "value"]
    naming = survey.with_use("measure") or [
        c for c in survey.labels if values and count_columns.names_measures(c)
    ]
    if naming and values and (len(values) == len(found) or survey.with_use("measure")):
        return _by_rows(survey, naming[0], values)
    found = unnamed.with_measures(survey, found)
    wide = _is_wide(survey, found)
    kept = count_columns.one_of_each(survey.file, found, survey.answers, wide=wide)
    return _finished(survey, kept, wide=wide)


def _dates_as_one(survey: Survey) -> Candidate:
    """The columns of dates, which all count the same thing, as one candidate."""
    last = survey.profiles[survey.across[-1]]
    [found] = count_columns.from_columns([last], {last.position: "value"})
    return found.given("value", Meaning())


def _is_wide(survey: Survey, found: Sequence[Candidate]) -> bool:
    lead = count_columns.leading(found)
    has_areas = any(c.topic in ("", "area") and len(c.levels) > 1 for c in survey.labels)
    are_parts = all(breakdown_of(c.group) in ("age", "sex") for c in lead if c.group)
    if survey.with_use("group") or (has_areas and are_parts and not survey.answers.breakdown):
        return False
    if count_columns.are_groups(lead, survey.known, beside_groups=survey.has_stated_groups()):
        return True
    # One group alone, as in "Deaths_White" beside "Deaths_Total".
    is_named = all(c.column.meaning.rest and c.column.meaning.measure for c in lead)
    groups = {c.group for c in lead if c.group}
    is_usual = len(groups) == 1 and bool(breakdown_of(min(groups)))
    is_lone = not any(c.topic in ("group", "area") or len(c.levels) > 1 for c in survey.labels)
    return is_lone and len(groups) == 1 and (is_named or is_usual or survey.is_plain())


def _by_rows(survey: Survey, naming: Profile, values: list[Candidate]) -> Plan:
    """A table in which one column names each row's measure."""
    survey.labels = [column for column in survey.labels if column is not naming]
    survey.uses[naming.position] = "measure"
    in_headings = count_columns.are_groups(
        values, survey.known, beside_groups=survey.has_stated_groups()
    )
    if not in_headings:
        stated = [c for c in values if survey.uses.get(c.column.position) == "value"]
        values = stated or [c for c in values if not c.column.meaning.rest] or values
        if not stated and values[0].column.meaning.rest and len(survey.numbers) > 1:
            raise Question(
                f"{survey.file}: which column holds the count of each row's {naming.heading}?",
                [Option(c.column.heading, (c.says("value"),), c.sample) for c in values],
                likely=False,
            )
        values = count_columns.one_of_each(survey.file, values, survey.answers, wide=False)
    sizes: dict[str, float] = defaultdict(float)
    for label, cell in zip(
        naming.cells, survey.profiles[values[0].column.position].cells, strict=True
    ):
        sizes[label] += cells.rough(cell)
    found = count_columns.from_labels(naming, sizes, is_kept=naming.position in survey.used)
    if not found:
        raise InputError(
            f"{survey.file}: the column {naming.heading} holds {naming.sample}, and none is a "
            f"count of {some(MEASURES, 9)}. Add such rows."
        )
    found = count_columns.without_spare_rates(found)
    wide = not in_headings and _is_wide(survey, found)
    kept = count_columns.one_of_each(survey.file, found, survey.answers, wide=wide)
    meanings = {
        c.column.heading: replace(c.column.meaning, rest=c.column.meaning.rest if wide else "")
        for c in kept
    }
    if unused := [repr(label) for label in naming.values if label not in meanings]:
        survey.table = survey.table.noting(f"Rows of other measures are left out: {some(unused)}.")
    plan = _finished(survey, values, wide=in_headings, grouped=wide)
    return replace(plan, meanings=meanings)


def _finished(
    survey: Survey, kept: Sequence[Candidate], *, wide: bool, grouped: bool = False
) -> Plan:
    counted = [
        c.column if wide else replace(c.column, meaning=replace(c.column.meaning, rest=""))
        for c in kept
    ]
    lead = [candidate.column.position for candidate in count_columns.leading(kept)]
    if survey.across:
        first = counted[0]
        counted = [
            replace(first, position=at, heading=survey.whole.header[at], is_a_date=True)
            for at in survey.across
        ]
        lead = survey.across[:: len(survey.across) // 30 + 1]
    survey.uses |= survey.dimensions(lead, grouped=wide or grouped).uses()
    return survey.plan(counted)
