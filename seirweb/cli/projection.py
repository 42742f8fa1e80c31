"""The projection study's command."""

from pathlib import Path
from typing import Annotated

import typer

from seirweb.cli.common import announce, app, argument, bar, option, path_and_value
from seirweb.errors import InputError


@app.command()
def project(
    sources: Annotated[
        list[str], argument("REGION_OR_FILE...", "States such as CA, example, scenarios or runs.")
    ],
    out: Annotated[
        Path | None, option("DIR", "The folder for the run; several get a folder each inside.")
    ] = None,
    method: Annotated[str | None, option("NAME", "recommended (the default) or paper.")] = None,
    members: Annotated[int | None, option("N", "Ensemble size (default 2000).")] = None,
    steps: Annotated[int | None, option("K", "ESMDA steps (default 20).")] = None,
    seed: Annotated[int | None, option("S", "Random seed (default 1).")] = None,
    until: Annotated[str | None, option("DATE", "Last day fitted (default 2020-11-14).")] = None,
    end: Annotated[str | None, option("DATE", "Last day projected (default 2021-04-03).")] = None,
    reports: Annotated[Path | None, option("FILE", "Weekly cases and deaths to fit.")] = None,
    mobility: Annotated[Path | None, option("FILE", "Mobility by pair of groups.")] = None,
    observed: Annotated[Path | None, option("FILE", "Weekly counts to score against.")] = None,
    settings: Annotated[
        list[str] | None, option("PATH=VALUE", "Such as vaccine.efficacy=0.7.", "--set")
    ] = None,
    hub_submission: Annotated[
        bool, typer.Option("--hub-submission", help="For CA NC: also write the hub's Parquet file.")
    ] = False,
) -> None:
    """Project cases and deaths by group, with equity scenarios. Also writes hub.csv."""
    from seirweb.api import projection as api
    from seirweb.api.common import given

    changes = dict(map(path_and_value, settings or []))
    if hub_submission:
        api.check_submission(sources, given({"cutoff": until, "end": end}) | changes)
    elif out is None:
        raise InputError("Give --out DIR, the folder to write the run to.")
    names = [Path(source).stem for source in sources]
    if len(set(names)) < len(names):
        raise InputError("Two of these would share a folder. Project them one at a time.")
    results = []
    for source, name in zip(sources, names, strict=True):
        target = out / name if out and len(sources) > 1 else out
        with bar("Calibrating", "steps") as advance:
            result = api.project(
                source,
                method=method,
                members=members,
                steps=steps,
                seed=seed,
                until=until,
                end=end,
                reports=reports,
                mobility=mobility,
                observed=observed,
                changes=changes,
                out=target,
                progress=advance,
            )
        announce(result, target)
        results.append(result)
    if hub_submission:
        typer.echo(f"The submission is {api.write_submission(results, out or Path())}.")
