"""What each column of a file of deaths by age is for."""

import re
from dataclasses import replace

from seirweb.errors import InputError
from seirweb.sources import text
from seirweb.sources.uploads import labels
from seirweb.sources.uploads.ages import parse_band
from seirweb.sources.uploads.answers import Answers, Known, some
from seirweb.sources.uploads.columns import SEX_HEADINGS, date_column, sample_of, with_use
from seirweb.sources.uploads.dates import is_date
from seirweb.sources.uploads.headings import is_derived, is_rate, meaning_of
from seirweb.sources.uploads.opening import MAX_CELLS
from seirweb.sources.uploads.plan import Plan
from seirweb.sources.uploads.planner import plan_of
from seirweb.sources.uploads.table import Table

_AGE = re.compile(r"(?i)(?<![a-z])(min)?age(s|group|grp|band|range|category|years)?(?![a-z])")
_AVERAGE = re.compile(r"(?i)median|mean|average")
_AS_OF = re.compile("(data|date)?(asof|asat|until|through)(date)?|enddate")
_FIRST_DAY = re.compile("(date|period)?(start|begin|from)(date)?")


def holds_deaths_by_age(table: Table) -> bool:
    """Whether a table of unknown kind names deaths and ages, with no date or one "as of" date."""
    if not any(meaning_of(heading).measure == "deaths" for heading in table.header):
        return False
    if _age_column(table) is None and not _ages_across(table):
        return False
    if any(map(is_date, table.header)):
        return False
    dated = date_column(table, list(range(len(table.header))))
    if dated is None:
        return True
    is_as_of = bool(_AS_OF.fullmatch(text.key(table.header[dated])))
    return is_as_of and len(set(table.cells(dated)) - {""}) <= 1


def ages_down(table: Table) -> tuple[Table, int]:
    """The table with its age bands in one column, and that column's position."""
    if (position := _age_column(table)) is not None:
        return table, position
    across = _ages_across(table)
    if not across:
        raise InputError(
            f"{table.name} has no age bands; its header is {some(table.header, 8)}. "
            "Add a column named age, with bands such as 0-17 and 85+."
        )
    kept = [position for position in range(len(table.header)) if position not in across]
    if len(table.rows) * len(across) * (len(kept) + 2) > MAX_CELLS:
        raise InputError(f"{table.name} is too large. Keep the groups that are to be fitted.")
    header = [*(table.header[position] for position in kept), "age", "deaths"]
    rows = [
        [*(row[at] for at in kept), band, row[position]]
        for row in table.rows
        for position, band in across.items()
    ]
    lines = [line for line in table.lines for _ in across]
    return replace(table, header=header, rows=rows, lines=lines, above=[]), len(kept)


def plan_by_age(table: Table, age: int, answers: Answers, known: Known) -> Plan:
    """How to read it, as for a file of counts. `age` is the position of the bands."""
    uses = {f"#{age + 1}": "add"}
    for number, key in enumerate(map(text.key, table.header), 1):
        if key in SEX_HEADINGS:
            uses[f"#{number}"] = "add"
        elif _AS_OF.fullmatch(key) and date_column(table, list(range(len(table.header)))) is None:
            uses[f"#{number}"] = "date"  # A spreadsheet's day numbers would pass for counts.
        elif _FIRST_DAY.fullmatch(key):
            uses[f"#{number}"] = "ignore"
        elif answers.measure == "admissions" and (
            measure := meaning_of(table.header[number - 1]).measure
        ):
            # The table's one measure goes by the name deaths.
            uses[f"#{number}"] = "deaths" if measure == answers.measure else "ignore"
    no_deaths = InputError(
        f"{table.name} has no column that is clearly of deaths; its header is "
        f"{some(table.header, 8)}. Name one deaths, and give counts, not rates or shares."
    )
    said = replace(answers, measure="", columns=uses | dict(answers.columns))
    if not (plan := plan_of(table, said, known, lacking=no_deaths)).meanings:
        deaths = with_use(plan.columns, "deaths")
        if deaths and not any(is_rate(column.heading) for column in deaths):
            columns = [replace(c, use="age") if c.position == age else c for c in plan.columns]
            return replace(plan, columns=columns)
    raise no_deaths


def _age_column(table: Table) -> int | None:
    """The column of age bands: one that is headed so, or a first column with no heading."""
    for position, heading in enumerate(table.header):
        sample = sample_of(table, position)
        bands = [cell for cell in sample if parse_band(cell) or labels.is_margin(cell)]
        if _AGE.search(heading):
            # "Median age" and "Deaths age 85+" hold numbers that would pass for ages.
            is_ages = not (_AVERAGE.search(heading) or parse_band(meaning_of(heading).rest))
        else:
            is_ages = not (position or heading or _ages_across(table)) and _has_bands(bands)
        if is_ages and 2 * len(bands) > len(sample) and any(map(parse_band, bands)):
            return position
    return None


def _ages_across(table: Table) -> dict[int, str]:
    """The age band, TOTAL or UNKNOWN, of each column of deaths, if the headings are of ages."""
    found = {}
    for position, heading in enumerate(table.header):
        meaning = meaning_of(heading)
        if meaning.measure in ("", "deaths") and not (is_derived(heading) or is_rate(heading)):
            label = meaning.rest or (labels.TOTAL if meaning.measure else "")
            label = re.sub(r"(?<=\d) (?=\d)", "-", label)  # from a heading such as deaths_0_17
            if parse_band(label) or labels.is_margin(label):
                found[position] = label
    return found if _has_bands(list(found.values())) else {}


def _has_bands(cells: list[str]) -> bool:
    """Whether these hold two ages or more. Whole numbers alone could be wards or quintiles."""
    bands = [cell for cell in cells if parse_band(cell)]
    return len(bands) > 1 and not all(map(str.isdecimal, bands))
