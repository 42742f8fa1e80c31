"""The network study's command."""

from pathlib import Path
from typing import Annotated

import seirweb
from seirweb.cli.common import Out, announce, app, argument, bar, option, path_and_value


@app.command()
def network(
    source: Annotated[
        str,
        argument("PRESET_OR_FILE", "washtenaw-2020, washtenaw, town, a scenario or a population."),
    ],
    out: Out,
    reopening: Annotated[str | None, option("CODE", "1a, 1b, 1c, 2a, 2b or 2c.")] = None,
    unevenness: Annotated[
        float | None, option("X", "Black and Latinx workers are X times as often essential.")
    ] = None,
    population: Annotated[
        Path | None, option("DIR_OR_ZIP", "A county's RTI/FRED synthetic population.")
    ] = None,
    counts: Annotated[
        Path | None, option("FILE", "Running totals of cases, admissions or deaths to fit.")
    ] = None,
    settings: Annotated[
        list[str] | None, option("PATH=VALUE", "Such as reopening.work=0.8.", "--set")
    ] = None,
) -> None:
    """Reopen a county on a contact network of all its residents."""
    with bar("Running", "steps") as advance:
        result = seirweb.network(
            source,
            reopening=reopening,
            unevenness=unevenness,
            population=population,
            counts=counts,
            changes=dict(map(path_and_value, settings or [])),
            out=out,
            progress=advance,
        )
    announce(result, out)
