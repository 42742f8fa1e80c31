"""`seirweb brief`."""

from pathlib import Path
from typing import Annotated

import typer

import seirweb
from seirweb.cli.common import app, argument, option


@app.command()
def brief(
    runs: Annotated[list[Path], argument("RUN_DIR...", "One to four runs, the baseline first.")],
    out: Annotated[Path, option("FILE.html", "The file to write.")],
    reference: Annotated[str | None, option("GROUP", "Measure gaps against this group.")] = None,
    appendix: Annotated[bool, typer.Option("--appendix", help="Add the assumptions.")] = False,
) -> None:
    """Write a two-page briefing: one HTML file that opens offline, prints and presents."""
    seirweb.brief(*runs, out=out, reference=reference, appendix=appendix)
    typer.echo(f"Written to {out}.")
