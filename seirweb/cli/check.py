"""`seirweb check`, and the options for reading a file that `fit` shares with it."""

from pathlib import Path
from typing import Annotated, Any

import typer

from seirweb.cli.common import app, argument
from seirweb.errors import InputError
from seirweb.measures import MEASURES
from seirweb.studies.base import as_text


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
    ranges: Annotated[
        bool, typer.Option("--ranges", help="Add each total's least and most.")
    ] = False,
) -> None:
    """Print a file as it is read, with notes on stderr."""
    from seirweb.api.check import check

    checked = check(file, population=population, **reading(context.params))
    table = checked.table
    if not ranges and list(table.columns[-2:]) == ["least", "most"]:
        table = table.drop(columns=["least", "most"])
    table = table.map(_inert).rename(columns=_inert)
    typer.echo(table.to_csv(index=False, float_format="%.12g", lineterminator="\n"), nl=False)
    for note in checked.notes:
        typer.echo(note, err=True)


def reading(options: dict[str, Any]) -> dict[str, Any]:
    """The keywords of `seirweb.check`, from a command's options by name."""
    plain = ("region", "sheet", "dates", "suppressed", "population_sheet")
    kinds = [kind if "=" in kind else f"={kind}" for kind in options["counts"] or ()]
    return {name: options[name] for name in plain} | {
        "counts": _pairs(kinds, "--counts"),
        "columns": _pairs(options["column"], "--column"),
        "groups": _pairs(options["group"], "--group"),
        "population_columns": _pairs(options["population_column"], "--population-column"),
    }


def _pairs(items: list[str] | None, flag: str) -> dict[str, str]:
    for item in items or ():
        if "=" not in item:
            raise InputError(f"{flag} {item} has no value. Write it as NAME=VALUE.")
    pairs = (item.rpartition("=") for item in items or ())
    return {name.strip(): value.strip() for name, _, value in pairs}


def _inert(cell: Any) -> Any:
    return as_text(cell) if isinstance(cell, str) else cell
