"""What the commands share."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

import seirweb
from seirweb.errors import InputError

if TYPE_CHECKING:
    from seirweb.studies.base import Progress, StudyResult

app = typer.Typer(
    help="Explore epidemic disparity scenarios with a multi-population SEIR model.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)


def _print_version(asked: bool) -> None:
    if asked:
        typer.echo(f"seirweb {seirweb.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option(
            "--version", help="Show the version and exit.", callback=_print_version, is_eager=True
        ),
    ] = False,
) -> None:
    pass


Out = Annotated[Path, typer.Option(metavar="DIR", help="The folder to write the run to.")]


def option(kind: str, meaning: str, *names: str) -> Any:
    return typer.Option(*names, metavar=kind, help=meaning, show_default=False)


def argument(kind: str, meaning: str) -> Any:
    return typer.Argument(metavar=kind, help=meaning, show_default=False)


def path_and_value(text: str) -> tuple[str, Any]:
    path, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"--set {text} has no value. Write it as PATH=VALUE.")
    try:
        return path.strip(), json.loads(value)
    except json.JSONDecodeError:
        return path.strip(), value.strip()


@contextmanager
def bar(label: str, counter: Literal["steps", "share", "bytes"]) -> Iterator["Progress"]:
    from rich import progress
    from rich.console import Console

    columns = {
        "steps": progress.MofNCompleteColumn,
        "share": progress.TaskProgressColumn,
        "bytes": progress.DownloadColumn,
    }
    console = Console(stderr=True)
    with progress.Progress(
        label,
        progress.BarColumn(),
        columns[counter](),
        console=console,
        transient=True,
        disable=not console.is_terminal,
    ) as shown:
        task = shown.add_task(label, total=None)
        yield lambda done, total: shown.update(task, completed=done, total=total)


def announce(result: "StudyResult", out: Path | None) -> None:
    from seirweb.report.plain_text import summary
    from seirweb.report.view import opening_of

    for line in summary(opening_of(result)):
        typer.echo(line)
    if out:
        typer.echo(f"Written to {out}.")
