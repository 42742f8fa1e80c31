"""`seirweb experiment`."""

from typing import Annotated

import seirweb
from seirweb.cli.common import Out, announce, app, argument, bar, option, path_and_value

_PRESETS = (
    "ct-cfr, ct-table-5, ct-table-6, ct-table-7, ct-cfr-recommended, ct-methods, dc-mixing, "
    "dc-mixing-recommended, ten-regions, all-states, or a scenario.json."
)


@app.command()
def experiment(
    source: Annotated[str, argument("PRESET_OR_FILE", _PRESETS)],
    out: Out,
    region: Annotated[str | None, option("NAME", "A state, CT-twin or a fit's folder.")] = None,
    method: Annotated[str | None, option("NAME", "recommended or paper-1, -2 or -3.")] = None,
    members: Annotated[int | None, option("N", "Ensemble size (default 1000).")] = None,
    steps: Annotated[int | None, option("K", "ESMDA steps (default 16).")] = None,
    seed: Annotated[int | None, option("S", "Random seed (default 1).")] = None,
    rt_prior: Annotated[str | None, option("NAME", "curve (rt.live's) or dates.")] = None,
    levels: Annotated[str | None, option("X,Y", "A sweep's levels of R^C.")] = None,
    states: Annotated[str | None, option("A,B", "The states to fit, such as CT,TX.")] = None,
    settings: Annotated[
        list[str] | None, option("PATH=VALUE", "Such as priors.0.cfr=0.005.", "--set")
    ] = None,
) -> None:
    """Run many calibrations side by side: over mixing, priors or states."""
    with bar("Calibrating", "share") as advance:
        result = seirweb.experiment(
            source,
            region=region,
            method=method,
            members=members,
            steps=steps,
            seed=seed,
            rt_prior=rt_prior,
            levels=None if levels is None else levels.split(","),
            states=None if states is None else states.split(","),
            changes=dict(map(path_and_value, settings or [])),
            out=out,
            progress=advance,
        )
    announce(result, out)
