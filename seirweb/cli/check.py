"""`seirweb check`, and the options for reading a file that `fit` shares with it."""

import shlex
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

import seirweb
from seirweb.cli.common import app, argument
from seirweb.errors import InputError
from seirweb.measures import MEASURES


def _option(kind: str, meaning: str) -> Any:
    return typer.Option(
        metavar=kind, help=meaning, show_default=False, rich_help_panel="Your own files"
    )


Population = Annotated[Path | None, _option("FILE", "Each group's people, in all or by age.")]
DeathsByAge = Annotated[Path | None, _option("FILE", "Deaths so far in each age band.")]
RtCurve = Annotated[Path | None, _option("FILE", "Dates and values of R_t, as its prior.")]
Contacts = Annotated[Path | None, _option("FILE", "A contact matrix, by age band or by group.")]
Start = Annotated[str | None, _option("DATE", "The model's first day.")]
Lockdown = Annotated[str | None, _option("DATE", "When a lockdown started, if one did.")]
Reopening = Annotated[str | None, _option("DATE", "When it ended.")]
Daps = Annotated[
    list[str] | None, _option("GROUP", "A disproportionately affected group; repeat for more.")
]
Region = Annotated[str | None, _option("NAME", "The region to read, if the file has several.")]
Sheet = Annotated[str | None, _option("NAME", "The workbook's sheet of counts.")]
Dates = Annotated[str | None, _option("ORDER", "day-first or month-first.")]
Kinds = Annotated[
    list[str] | None, _option("KIND", "cumulative or new; for one measure, as cases=new.")
]
Suppressed = Annotated[str | None, _option("RANGE", "What * stands for (default 1-9).")]
Columns = Annotated[
    list[str] | None,
    _option("HEADING=USE", f"date, group, {', '.join(MEASURES)}, ignore and more."),
]
Groups = Annotated[
    list[str] | None, _option("LABEL=NAME", "Count a group as another, as Unknown, or ignore it.")
]
PopulationSheet = Annotated[str | None, _option("NAME", "The workbook's sheet of populations.")]
PopulationColumns = Annotated[
    list[str] | None, _option("HEADING=USE", "group, people, age, region, add or ignore.")
]
Where = Annotated[list[str] | None, _option("COLUMN=VALUE", "Keep only these rows; repeat it.")]
Absent = Annotated[str | None, _option("MEANING", "What an absent row is: zero or missing.")]
Breakdown = Annotated[str | None, _option("NAME", "race, ethnicity, sex, age, other or all.")]
Measure = Annotated[str | None, _option("NAME", "What is counted, if no heading says.")]
Unit = Annotated[str | None, _option("UNIT", "count, or a rate such as per-100000.")]
Probable = Annotated[str | None, _option("USE", "add probable counts to the rest, or ignore them.")]
Rows = Annotated[str | None, _option("MEANING", "Alike rows: each a person, to add, or once.")]
Weeks = Annotated[str | None, _option("SYSTEM", "How weeks are numbered: iso or mmwr.")]
AsOf = Annotated[str | None, _option("DATE", "The date of a table that has none.")]
PopulationWhere = Annotated[list[str] | None, _option("COLUMN=VALUE", "--where, for populations.")]
ByAgeSheet = Annotated[str | None, _option("NAME", "--sheet, for deaths by age.")]
ByAgeColumns = Annotated[list[str] | None, _option("HEADING=USE", "--column, for deaths by age.")]
ByAgeWhere = Annotated[list[str] | None, _option("COLUMN=VALUE", "--where, for deaths by age.")]
Reading = Annotated[Path | None, _option("FILE", "Take the answers from a saved reading.")]
SaveReading = Annotated[Path | None, _option("FILE", "Save the answers, for the next export.")]


@app.command()
def check(
    context: typer.Context,
    file: Annotated[Path, argument("FILE", "Counts, populations, deaths by age, R_t or contacts.")],
    population: Population = None,
    region: Region = None,
    sheet: Sheet = None,
    dates: Dates = None,
    counts: Kinds = None,
    suppressed: Suppressed = None,
    column: Columns = None,
    group: Groups = None,
    population_sheet: PopulationSheet = None,
    population_column: PopulationColumns = None,
    where: Where = None,
    absent: Absent = None,
    breakdown: Breakdown = None,
    measure: Measure = None,
    unit: Unit = None,
    probable: Probable = None,
    rows: Rows = None,
    weeks: Weeks = None,
    as_of: AsOf = None,
    population_where: PopulationWhere = None,
    by_age_sheet: ByAgeSheet = None,
    by_age_column: ByAgeColumns = None,
    by_age_where: ByAgeWhere = None,
    reading: Reading = None,
    save_reading: SaveReading = None,
    ranges: Annotated[
        bool, typer.Option("--ranges", help="Add each total's least and most.")
    ] = False,
) -> None:
    """Print a file as it is read, with notes on stderr."""
    from seirweb.studies.base import as_text

    def inert(cell: Any) -> Any:
        return as_text(cell) if isinstance(cell, str) else cell

    with advising():
        checked = seirweb.check(file, population=population, **keywords(context.params))
    table = checked.table
    if not ranges and list(table.columns[-2:]) == ["least", "most"]:
        table = table.drop(columns=["least", "most"])
    table = table.map(inert).rename(columns=inert)
    typer.echo(table.to_csv(index=False, float_format="%.12g", lineterminator="\n"), nl=False)
    for note in (*checked.notes, *checked.accounts):
        typer.echo(note, err=True)


@contextmanager
def advising() -> Iterator[None]:
    """Follow any open questions with this command as it would be with their likeliest answers."""
    from seirweb.sources.uploads.asking import Questions

    try:
        yield
    except Questions as questions:
        flags = questions.likeliest_flags()
        if not flags or (len(questions.each) == 1 and not questions.is_likely):
            raise
        lead = "With the likeliest answers:" if questions.is_likely else "Fill in the capitals:"
        command = shlex.join(["seirweb", *sys.argv[1:], *flags])
        raise InputError(f"{questions}\n{lead}\n  {command}") from None


def keywords(options: dict[str, Any]) -> dict[str, Any]:
    """The keywords of `seirweb.check`, from a command's options by name."""
    plain = (
        "region sheet dates suppressed absent breakdown measure unit probable rows weeks as_of "
        "population_sheet by_age_sheet reading save_reading"
    )
    kinds = [kind if "=" in kind else f"={kind}" for kind in options["counts"] or ()]
    return {name: options[name] for name in plain.split()} | {
        "counts": _pairs(kinds, "--counts"),
        "columns": _pairs(options["column"], "--column"),
        "groups": _pairs(options["group"], "--group"),
        "population_columns": _pairs(options["population_column"], "--population-column"),
        "by_age_columns": _pairs(options["by_age_column"], "--by-age-column"),
        **{name: _filters(options[name]) for name in ("where", "population_where", "by_age_where")},
    }


def _filters(items: list[str] | None) -> dict[str, list[str]]:
    """The cells to keep, by column. A cell such as >=65 may itself hold the sign."""
    kept: dict[str, list[str]] = {}
    for item in items or ():
        column, sign, value = item.partition("=")
        if not sign:
            raise InputError(f"The filter {item} has no value. Write it as COLUMN=VALUE.")
        kept.setdefault(column.strip(), []).append(value.strip())
    return kept


def _pairs(items: list[str] | None, flag: str) -> dict[str, str]:
    for item in items or ():
        if "=" not in item:
            raise InputError(f"{flag} {item} has no value. Write it as NAME=VALUE.")
    pairs = (item.rpartition("=") for item in items or ())
    return {name.strip(): value.strip() for name, _, value in pairs}
