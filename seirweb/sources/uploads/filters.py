"""Keeping some of a table's rows: those that a user names, and those of one region."""

import csv
import re
from collections.abc import Collection, Mapping, Sequence
from functools import cache

from seirweb import paths
from seirweb.errors import InputError
from seirweb.sources import text
from seirweb.sources.uploads.answers import Answers, Known, Option, Question, Say, option, some
from seirweb.sources.uploads.columns import position_of
from seirweb.sources.uploads.labels import group_key, label_key
from seirweb.sources.uploads.profile import PLACES, Profile, profiles_of
from seirweb.sources.uploads.table import Table

MOST_CHOICES = 5000
BLANK = "(blank)"


def narrowed(
    table: Table, answers: Answers, known: Known, uses: Mapping[int, str]
) -> tuple[Table, dict[int, str], str]:
    """The rows to read, the use of each column that chose them, and the region's name in it."""
    whole, used = table, {}
    for name, wanted in answers.where.items():
        position = position_of(table, name)
        table = _where(table, position, [wanted] if isinstance(wanted, str) else wanted)
        used[position] = "where"
    region = answers.region or known.region
    if not region:
        return table, used, ""
    # A region that is only known from elsewhere is looked for only among places.
    topics = (*PLACES, "code", "") if answers.region else PLACES
    columns = [
        column
        for column in profiles_of(whole, table)
        if uses.get(column.position) == "region"
        or (
            column.position not in uses and column.topic in topics and column.is_label(repeats=True)
        )
    ]
    if not answers.region and is_state(region):  # The state of New York is not the county.
        columns = [
            c
            for c in columns
            if 2 * sum(map(is_state, c.values)) >= len(c.values)
            or "state" in c.key
            or "," in c.cells[0]
        ]
    for loosely in (False, True):
        holding = {c: found for c in columns if (found := _spellings(c, region, loosely=loosely))}
        if holding:
            # "New York" is a state and one of its counties. The wider place is meant.
            column = max(holding, key=lambda c: sum(c.values[cell] for cell in holding[c]))
            spelled = set(holding[column])
            kept = table.only([row for row, cell in enumerate(column.cells) if cell in spelled])
            if blanks := column.values[""]:
                kept = kept.noting(f"Rows with no {column.heading} are left out: {blanks:,}.")
            is_one = len(set(map(place_key, spelled))) == 1
            used[column.position] = "region" if is_one else "where"
            return kept, used, holding[column][0] if is_one else region
    return table, used, ""


def no_such_region(column: Profile, wanted: str, *, by_flag: bool) -> Question:
    """`by_flag` says that the user named the region, and so can name another."""
    names = sorted(filter(None, column.values))
    prompt = (
        f"{column.table.name} has no rows for {wanted[:80]}: its column {column.heading} holds "
        f"{some(names, 5)}. Choose one."
    )
    choices = [option("region", name) if by_flag else only(column, name) for name in names]
    return Question(prompt, choices[:MOST_CHOICES], likely=False)


def only(column: Profile, label: str, sample: str = "") -> Option:
    """The answer that keeps the rows with this label."""
    says = (Say("where", label or BLANK, column.name),)
    return Option(f"Only {label or BLANK}", says, sample)


def one_region(table: Table, answers: Answers, known: Known) -> tuple[Table, str]:
    """The rows of one region, for a table that is not by group; and its name, if it was chosen."""
    table, used, region = narrowed(table, answers, known, {})
    wanted = "" if region else answers.region or known.region
    for column in profiles_of(table, table):
        if column.topic == "place" and column.position not in used:
            if wanted:
                raise no_such_region(column, wanted, by_flag=True)
            if len(column.levels) > 1:
                choices = [option("region", name) for name in column.levels[:MOST_CHOICES] if name]
                raise Question(f"{table.name} has several regions. Which?", choices, likely=False)
    return table, region


def unmatched(region: str, files: Collection[str]) -> InputError:
    return InputError(
        f"No column of regions in {some(files)} holds {region[:80]}, so no rows can be chosen by "
        "it. Correct the region, or leave it out."
    )


def place_key(place: str) -> str:
    key = label_key(re.sub(r"^0*(\d+)(?:[.,]0+)?$", r"\1", place))  # Spreadsheets drop the 0 of 06.
    return _state_codes().get(key, key)


def is_state(place: str) -> bool:
    return place_key(place) in _state_codes().values()


def _where(table: Table, position: int, wanted: Sequence[str]) -> Table:
    cells = table.cells(position)
    found, kept = dict.fromkeys(cells), set()
    for value in wanted:
        key = group_key("" if value == BLANK else value)
        if not (alike := {cell for cell in found if group_key(cell) == key}):
            raise InputError(
                f"{table.name} has no row whose {table.header[position]} is {value[:80]!r}. "
                f"Choose from {some([cell or BLANK for cell in found], 12)}."
            )
        # "White" is not also "White, non-Hispanic" in a file that has both.
        exact = {cell for cell in alike if text.key(cell) == text.key(value)}
        kept |= alike if key == "total" else exact or alike
    return table.only([row for row, cell in enumerate(cells) if cell in kept])


def _spellings(column: Profile, region: str, *, loosely: bool) -> list[str]:
    """The cells that name a region. `loosely`, Cook is in "Tract 1, Cook County, Illinois"."""
    if not loosely:
        key = place_key(region)
        return [cell for cell in column.values if cell and place_key(cell) == key]
    wanted = _pieces(region)
    return [cell for cell in column.values if cell and wanted <= _pieces(cell)]


def _pieces(place: str) -> set[str]:
    bare = re.sub(r"(?i) (county|parish|city)\b(?=[,;]|$)", "", place)
    return {place_key(piece.strip()) for piece in re.split("[,;]", bare)}


@cache
def _state_codes() -> dict[str, str]:
    with (paths.DATA / "states.csv").open(encoding="utf-8", newline="") as file:
        return {label_key(row[1]): label_key(row[0]) for row in list(csv.reader(file))[1:]}
