"""`seirweb data`."""

from typing import Annotated

import typer

import seirweb
from seirweb.cli.common import app, bar, option

data = typer.Typer(help="Get and check the public data files.", no_args_is_help=True)
app.add_typer(data, name="data")


@data.command()
def fetch(
    source: Annotated[str | None, option("DIR_OR_URL", "Another copy to use.", "--from")] = None,
) -> None:
    """Download the public data files and check their hashes."""
    with bar("Fetching", "bytes") as advance:
        seirweb.fetch_data(source, progress=advance)
    status()


@data.command()
def status() -> None:
    """List the public data files and whether they are at hand."""
    from seirweb import paths
    from seirweb.sources import downloads

    files = seirweb.data_status()
    for file in files:
        typer.echo(f"{file.name:34}{file.state:12}{file.size / 1e6:4.1f} MB  {file.licence}")
        if file.state in ("missing", "damaged"):
            typer.echo(f"  {downloads.manifest()[file.name]['url']}")
    typer.echo(f"Downloads are kept in {paths.home() / 'downloads'}.")
    if any(file.state in ("missing", "damaged") for file in files):
        typer.echo("Run `seirweb data fetch` to get the rest.")
