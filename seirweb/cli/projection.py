"""The projection study's command."""

from pathlib import Path
from typing import Annotated

from rich import progress

from seirweb.api import projection as api
from seirweb.cli.common import Out, announce, app, argument, bar, option, setting


@app.command()
def project(
    source: Annotated[str, argument("REGION_OR_FILE", "CA, NC, example, a scenario or a run.")],
    out: Out,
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
) -> None:
    """Project cases and deaths by group, with equity scenarios. Also writes hub.csv."""
    with bar("Calibrating", progress.MofNCompleteColumn()) as advance:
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
            changes=dict(map(setting, settings or [])),
            out=out,
            progress=advance,
        )
    announce(result, out)
