"""The `seirweb` command."""

import gc
import io
import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer
from rich import progress
from rich.console import Console

from seirweb import api, paths
from seirweb.errors import InputError
from seirweb.report import sentences
from seirweb.studies.multipop.result import Result

app = typer.Typer(
    help="Explore epidemic disparity scenarios with a multi-population SEIR model.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
data = typer.Typer(help="Get and check the public data files.", no_args_is_help=True)
app.add_typer(data, name="data")

Out = Annotated[Path, typer.Option(metavar="DIR", help="The folder to write the run to.")]


def _option(kind: str, meaning: str, *names: str) -> Any:
    return typer.Option(*names, metavar=kind, help=meaning, show_default=False)


def _source(kind: str, meaning: str) -> Any:
    return typer.Argument(metavar=kind, help=meaning, show_default=False)


@app.command()
def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=1, max=65535)] = 8050,
) -> None:
    """Serve the dashboard."""
    api.serve(host=host, port=port)


@app.command()
def simulate(
    source: Annotated[str, _source("PRESET_OR_FILE", "toy-equal, toy-70-30 or a scenario.json.")],
    out: Out,
) -> None:
    """Run a scenario as it stands."""
    _announce(api.simulate(source, out=out), out)


@app.command()
def fit(
    source: Annotated[str, _source("REGION_OR_FILE", "A state (CT), CT-twin or a scenario.json.")],
    out: Out,
    method: Annotated[str | None, _option("NAME", "recommended (the default).")] = None,
    members: Annotated[int | None, _option("N", "Ensemble size (default 1000).")] = None,
    steps: Annotated[int | None, _option("K", "ESMDA steps (default 16).")] = None,
    seed: Annotated[int | None, _option("S", "Random seed (default 1).")] = None,
    until: Annotated[str | None, _option("DATE", "Last day used (default 2021-01-03).")] = None,
    deaths: Annotated[Path | None, _option("FILE", "Deaths in the tracker's layout.")] = None,
) -> None:
    """Calibrate the model to reported deaths with ESMDA."""
    with _bar("Calibrating", progress.MofNCompleteColumn()) as advance:
        result = api.fit(
            source,
            method=method,
            members=members,
            steps=steps,
            seed=seed,
            until=until,
            deaths=deaths,
            out=out,
            progress=advance,
        )
    _announce(result, out)


@app.command()
def whatif(
    source: Annotated[str, _source("REGION_OR_RUN_DIR", "CT (its stored fit) or a run's folder.")],
    out: Out,
    lockdown: Annotated[str | None, _option("DATE", "When the lockdown starts.")] = None,
    reopening: Annotated[str | None, _option("DATE", "When it ends.")] = None,
    mixing: Annotated[float | None, _option("X", "Between-group R^C, from 0 to 1.")] = None,
    scale_contacts: Annotated[
        float | None, _option("X", "Multiply all contacts from the lockdown on.")
    ] = None,
    settings: Annotated[
        list[str] | None, _option("PATH=VALUE", "Such as groups.Black.cfr=0.02.", "--set")
    ] = None,
) -> None:
    """Rerun a fit's members with levers moved."""
    result = api.whatif(
        source,
        lockdown=lockdown,
        reopening=reopening,
        mixing=mixing,
        scale_contacts=scale_contacts,
        changes=dict(map(_setting, settings or [])),
        out=out,
    )
    _announce(result, out)


@data.command()
def fetch(
    source: Annotated[str | None, _option("DIR_OR_URL", "Another copy to use.", "--from")] = None,
) -> None:
    """Download the public data files and check their hashes."""
    with _bar("Fetching", progress.DownloadColumn()) as advance:
        api.fetch_data(source, progress=advance)
    status()


@data.command()
def status() -> None:
    """List the public data files and whether they are at hand."""
    files = api.data_status()
    for file in files:
        typer.echo(f"{file.name:34}{file.state:12}{file.size / 1e6:4.1f} MB  {file.licence}")
    typer.echo(f"Downloads are kept in {paths.home() / 'downloads'}.")
    if any(file.state in ("missing", "damaged") for file in files):
        typer.echo("Run `seirweb data fetch` to get the rest.")


def main() -> None:
    gc.freeze()  # Spares the collector, and the exit, a walk over everything imported.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # Not every terminal has a χ.
    try:
        app(prog_name="seirweb")
    except InputError as error:
        typer.echo(f"Error: {error}", err=True)
        sys.exit(2)


def _setting(text: str) -> tuple[str, Any]:
    path, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"--set {text} has no value. Write it as PATH=VALUE.")
    try:
        return path.strip(), json.loads(value)
    except json.JSONDecodeError:
        return path.strip(), value.strip()


@contextmanager
def _bar(label: str, counter: progress.ProgressColumn) -> Iterator[api.Progress]:
    console = Console(stderr=True)
    with progress.Progress(
        label,
        progress.BarColumn(),
        counter,
        console=console,
        transient=True,
        disable=not console.is_terminal,
    ) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def _announce(result: Result, out: Path) -> None:
    for line in (sentences.finding(result), sentences.basis(result), *sentences.caveats(result)):
        typer.echo(line)
    if repairs := len(result.summary["repairs"]):
        typer.echo(f"{repairs} repairs to the reported counts are listed in summary.json.")
    typer.echo(f"Written to {out}.")
