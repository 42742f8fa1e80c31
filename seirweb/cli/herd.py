"""The herd immunity study's command."""

from pathlib import Path
from typing import Annotated

import typer

import seirweb
from seirweb.cli.common import Out, announce, app, argument, option, path_and_value

_SOURCE = "nyc, long-island, a serosurvey (CSV or XLSX) or a scenario.json."
_MIXING = "assortative, proportionate, susceptibility or homogeneous."


@app.command()
def herd(
    source: Annotated[str, argument("PLACE_OR_FILE", _SOURCE)],
    out: Out,
    mixing: Annotated[str | None, option("MODEL", _MIXING)] = None,
    r0: Annotated[float | None, option("X", "Basic reproduction number (default 3).")] = None,
    epsilon: Annotated[float | None, option("X", "Share of contacts kept within a group.")] = None,
    block_groups: Annotated[
        Path | None, option("FILE", "Residents by neighbourhood, to fit epsilon to.")
    ] = None,
    region: Annotated[str | None, option("NAME", "The place, if a table holds several.")] = None,
    settings: Annotated[
        list[str] | None, option("PATH=VALUE", "Such as reduction.share=0.25.", "--set")
    ] = None,
) -> None:
    """Find the herd immunity threshold under unequal exposure, from a serosurvey."""
    result = seirweb.herd(
        source,
        mixing=mixing,
        r0=r0,
        epsilon=epsilon,
        block_groups=block_groups,
        region=region,
        changes=dict(map(path_and_value, settings or [])),
        out=out,
    )
    for note in result.summary["notes"]:
        typer.echo(note, err=True)
    announce(result, out)
