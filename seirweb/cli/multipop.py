"""The main study's commands."""

from pathlib import Path
from typing import Annotated

import typer
from rich import progress

from seirweb.api import multipop as api
from seirweb.cli.common import Out, app, argument, bar, option, setting
from seirweb.report.multipop import sentences
from seirweb.studies.multipop.result import Result


@app.command()
def simulate(
    source: Annotated[str, argument("PRESET_OR_FILE", "toy-equal, toy-70-30 or a scenario.json.")],
    out: Out,
) -> None:
    """Run a scenario as it stands."""
    _announce(api.simulate(source, out=out), out)


@app.command()
def fit(
    source: Annotated[str, argument("REGION_OR_FILE", "A state (CT), CT-twin or a scenario.json.")],
    out: Out,
    method: Annotated[str | None, option("NAME", "recommended (the default).")] = None,
    members: Annotated[int | None, option("N", "Ensemble size (default 1000).")] = None,
    steps: Annotated[int | None, option("K", "ESMDA steps (default 16).")] = None,
    seed: Annotated[int | None, option("S", "Random seed (default 1).")] = None,
    until: Annotated[str | None, option("DATE", "Last day used (default 2021-01-03).")] = None,
    deaths: Annotated[Path | None, option("FILE", "Deaths in the tracker's layout.")] = None,
) -> None:
    """Calibrate the model to reported deaths with ESMDA."""
    with bar("Calibrating", progress.MofNCompleteColumn()) as advance:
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
    source: Annotated[str, argument("REGION_OR_RUN_DIR", "CT (its stored fit) or a run's folder.")],
    out: Out,
    lockdown: Annotated[str | None, option("DATE", "When the lockdown starts.")] = None,
    reopening: Annotated[str | None, option("DATE", "When it ends.")] = None,
    mixing: Annotated[float | None, option("X", "Between-group R^C, from 0 to 1.")] = None,
    scale_contacts: Annotated[
        float | None, option("X", "Multiply all contacts from the lockdown on.")
    ] = None,
    settings: Annotated[
        list[str] | None, option("PATH=VALUE", "Such as groups.Black.cfr=0.02.", "--set")
    ] = None,
) -> None:
    """Rerun a fit's members with levers moved."""
    result = api.whatif(
        source,
        lockdown=lockdown,
        reopening=reopening,
        mixing=mixing,
        scale_contacts=scale_contacts,
        changes=dict(map(setting, settings or [])),
        out=out,
    )
    _announce(result, out)


def _announce(result: Result, out: Path) -> None:
    for line in (sentences.finding(result), sentences.basis(result), *sentences.caveats(result)):
        typer.echo(line)
    if repairs := len(result.summary["repairs"]):
        typer.echo(f"{repairs} repairs to the reported counts are listed in summary.json.")
    typer.echo(f"Written to {out}.")
