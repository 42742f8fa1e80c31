"""What each column of a file of counts is for: worked out from the file, unless the user says."""

import re
from collections import Counter
from dataclasses import replace

from seirweb.measures import LEVELS, MEASURES
from seirweb.sources import text
from seirweb.sources.uploads import cells, labels, places
from seirweb.sources.uploads.answers import Answers
from seirweb.sources.uploads.columns import (
    AREA_HEADINGS,
    DATE_HEADINGS,
    GROUP_HEADINGS,
    SEX_HEADINGS,
    Column,
    chosen_uses,
    date_column,
    sample_of,
)
from seirweb.sources.uploads.dates import is_date
from seirweb.sources.uploads.headings import Meaning, is_derived, meaning_of, without_measure
from seirweb.sources.uploads.table import Table

USES = {
    "date": "Report date",
    "group": "Group names",
    **{name: measure.label for name, measure in MEASURES.items()},
    "measure": "Names of measures",
    "value": "Counts of the row's measure",
    "region": "Regions to choose from",
    "add": "A breakdown to add up",
    "ignore": "Not used",
}
KNOWN_HEADINGS = (*DATE_HEADINGS, *GROUP_HEADINGS, *AREA_HEADINGS, *MEASURES, "state", "value")
_BREAKDOWNS = ("age", "agegroup", "ageband", "agerange", *SEX_HEADINGS)
_VALUES = ("", "value", "values", "count", "counts", "n", "number")
_BOOKKEEPING = re.compile(
    r"|id|index|row|unnamed\d*|(mmwr|iso|epi)?(year|week|month|day)(number|no)?|\w*fips\w*|"
    r"pop|(total)?population|tests|notes?|comments?|remarks?|source|status|flag"
)
_COUNTS = ("value", *MEASURES)


def columns_of(table: Table, answers: Answers, *, one_date: bool = False) -> list[Column]:
    """Each column with its use. `one_date` says that all rows are of one date, given or not."""
    headings = _headings(table)
    samples = [sample_of(table, position) for position in range(len(headings))]
    columns = [Column(position, heading, "ignore") for position, heading in enumerate(headings)]
    chosen = chosen_uses(table, answers.columns, USES)
    free = [column for column in columns if chosen.get(column.position) in (None, *_COUNTS)]
    dated = _dated(table, free, samples, "date" in chosen.values())
    free = [column for column in free if column.position not in dated]
    day = next((at for at, use in chosen.items() if use == "date"), next(iter(dated), 0))
    across = any(column.is_a_date for column in dated.values())
    repeats = one_date or across or _repeats(table.cells(day))
    named = [c for c in free if c.position not in chosen and _holds_labels(c, samples, repeats)]
    counted = [] if across else _count_columns([c for c in free if c not in named], samples)
    found = dated | _label_columns(table, named, counted, samples, answers.region, repeats)
    taken = {"group", "measure"} & set(chosen.values())
    found = {at: column for at, column in found.items() if column.use not in taken}
    uses = {column.use for column in found.values()} | set(chosen.values())
    found |= _without_spares(counted, grouped="group" in uses, measured="measure" in uses)
    columns = [found.get(column.position, column) for column in columns]
    return [_as_chosen(column, chosen.get(column.position, column.use)) for column in columns]


def _headings(table: Table) -> list[str]:
    """The headings. Those that repeat are joined to the merged cell above, as `Deaths North`."""
    repeated = [heading for heading, n in Counter(table.header).items() if heading and n > 1]
    if not repeated or not table.above or sum(map(bool, table.above[-1])) < 2:
        return table.header
    headings, over = [], ""
    for upper, heading in zip(table.above[-1], table.header, strict=False):
        over = upper or over
        headings.append(f"{over} {heading}".strip() if heading in repeated or upper else heading)
    return headings


def _dated(
    table: Table, columns: list[Column], samples: list[list[str]], chosen: bool
) -> dict[int, Column]:
    """The column of dates, or the columns whose headings are dates."""
    if chosen:
        return {}
    position = date_column(table, [column.position for column in columns])
    across = [column for column in columns if is_date(column.heading)]
    days = set(samples[position]) if position is not None else set()
    if across and (not any(map(is_date, days)) or len(days) == 1 < len(across) - 2):
        return {c.position: replace(c, use="value", is_a_date=True) for c in across}
    return {c.position: replace(c, use="date") for c in columns if c.position == position}


def _repeats(days: list[str]) -> bool:
    return len(set(days)) <= 0.75 * len(days)


def _holds_labels(column: Column, samples: list[list[str]], repeats: bool) -> bool:
    """Whether a column holds labels. Wards and age bands look like counts, so headings decide."""
    key = text.key(column.heading)
    if repeats and key in (*GROUP_HEADINGS, *AREA_HEADINGS, *_BREAKDOWNS, *places.HEADINGS):
        return True
    sample = samples[column.position]
    if cells.holds_counts(sample):
        labelled = key.endswith((*GROUP_HEADINGS, *AREA_HEADINGS, "band"))
        return repeats and labelled and len(set(sample)) <= 30 and not _measure(column)
    return not (_measure(column) and any(map(cells.is_number, sample)))


def _measure(column: Column) -> str:
    return meaning_of(column.heading).measure


def _count_columns(columns: list[Column], samples: list[list[str]]) -> list[Column]:
    """The columns of counts. Their headings name measures, or groups such as `Hospital staff`."""
    columns = [c for c in columns if not _BOOKKEEPING.fullmatch(text.key(c.heading))]
    columns = [
        column
        for column in columns
        if not is_derived(column.heading)
        and not any("%" in c for c in samples[column.position][:5])
    ]
    meanings = [meaning_of(column.heading) for column in columns]
    groups = {labels.label_key(m.rest) for m in meanings if m.measure == "deaths" and _is_group(m)}
    if groups or 2 * sum(bool(meaning.measure) for meaning in meanings) > len(meanings):
        meanings = [meaning_of(column.heading, groups) for column in columns]
        return [
            replace(column, use=meaning.measure, meaning=meaning)
            for column, meaning in zip(columns, meanings, strict=True)
            if meaning.measure in MEASURES
        ]
    counted = []
    for column, meaning in zip(columns, meanings, strict=True):
        if not meaning.measure or _is_group(meaning):
            meaning = without_measure(column.heading)
            meaning = replace(meaning, rest="") if text.key(meaning.rest) in _VALUES else meaning
        if meaning.measure in ("", *MEASURES):
            counted.append(replace(column, use=meaning.measure or "value", meaning=meaning))
    return counted


def _is_group(meaning: Meaning) -> bool:
    return bool(meaning.rest) and labels.is_group(labels.usual_name(meaning.rest))


def _label_columns(
    table: Table,
    named: list[Column],
    counted: list[Column],
    samples: list[list[str]],
    region: str,
    repeats: bool,
) -> dict[int, Column]:
    uses, others = {}, []
    for column in named:
        key, values = text.key(column.heading), set(samples[column.position])
        measures = [m for m in map(meaning_of, values) if m.measure in MEASURES and not m.rest]
        if measures and (
            3 * len(measures) >= len(values) or "deaths" in {m.measure for m in measures}
        ):
            uses[column] = "measure"
        elif key in places.HEADINGS:
            uses[column] = "region"
        elif key in _BREAKDOWNS:
            uses[column] = "add"
        elif key in (*GROUP_HEADINGS, *AREA_HEADINGS) or (
            repeats
            and not _BOOKKEEPING.fullmatch(key or "unheaded")
            and not all(map(is_date, values))
        ):
            others.append(column)
    in_headings = {labels.label_key(c.meaning.rest) for c in counted if _is_group(c.meaning)}
    group = _group_column(table, others, uses, region, wide=len(in_headings) > 1)
    for column in others:
        is_area = text.key(column.heading) in AREA_HEADINGS[:-1]
        uses[column] = "region" if is_area or (group is None and repeats) else "ignore"
    if group:
        uses[group] = "group"
    return {column.position: replace(column, use=use) for column, use in uses.items()}


def _group_column(
    table: Table, others: list[Column], uses: dict[Column, str], region: str, *, wide: bool
) -> Column | None:
    """The column headed as groups; else the likeliest one, unless the file is `wide` by group."""
    by_key = {text.key(column.heading): column for column in others}
    if stated := [by_key[key] for key in GROUP_HEADINGS if key in by_key]:
        return stated[0]
    if wide:
        return None
    areas = [by_key[key] for key in AREA_HEADINGS if key in by_key]
    regions = [c for c, use in uses.items() if use == "region"]
    regions = [c for c in regions if not places.holds(table, c.position, region)]
    regions.sort(key=lambda column: -len(set(table.cells(column.position))))
    sexes = [c for c in uses if text.key(c.heading) in SEX_HEADINGS]
    candidates = [*areas, *others, *regions, *sexes]
    varied = [column for column in candidates if len(set(table.cells(column.position))) > 1]
    return next(iter(varied or areas), None)


def _without_spares(counted: list[Column], *, grouped: bool, measured: bool) -> dict[int, Column]:
    """Drop columns that repeat others, and take counts that name no measure for deaths."""
    if grouped:
        best = {
            use: min(_oddness(c) for c in counted if c.use == use)
            for use in {c.use for c in counted}
        }
        kept = [column for column in counted if _oddness(column) == best[column.use]]
        unnamed = [column for column in kept if column.use == "value" and column.meaning.rest]
        if len(unnamed) > 1 or any(column.use == "deaths" for column in kept):
            kept = [column for column in kept if column.use != "value"]
    else:
        # The tracker's Ethnicity_* columns count the people of its race columns over again.
        kept = [
            c for c in counted if not re.match(r"(?i)ethnicity\W*\w", c.meaning.rest)
        ] or counted
    unnamed_use = "value" if measured else "deaths"
    return {c.position: replace(c, use="ignore") for c in counted} | {
        c.position: replace(c, use=unnamed_use) if c.use == "value" else c for c in kept
    }


def _oddness(column: Column) -> int:
    """A rank, lowest first, that prefers `deaths` to `care home deaths` beside a group column."""
    return int(
        _is_group(column.meaning) or labels.usual_name(column.meaning.rest) == labels.UNKNOWN
    )


def _as_chosen(column: Column, use: str) -> Column:
    if use == column.use:
        return column
    meaning = column.meaning if column.meaning != Meaning() else meaning_of(column.heading)
    kind = "current" if use in LEVELS else "" if meaning.kind == "current" else meaning.kind
    return replace(column, use=use, meaning=replace(meaning, kind=kind))
