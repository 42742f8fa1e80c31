"""hub.csv: the trajectories in the Scenario Modeling Hub's eleven columns."""

from datetime import timedelta

import numpy as np
import pandas as pd

from seirweb.sources import hub
from seirweb.studies.base import ALL, as_text
from seirweb.studies.projection.fit import VARIABLES
from seirweb.studies.projection.result import Result

FILE = "hub.csv"
_TARGETS = {"infections": "inc inf", "cases": "inc case", "deaths": "inc death"}
_GROUPS = {ours: theirs for theirs, ours in hub.GROUPS.items()} | {ALL: "overall"}


def table(result: Result) -> pd.DataFrame:
    """The trajectories with disparities kept, the only scenario that the hub's phase 1 takes."""
    scenario = result.scenario
    # Rounded before they are added, so that `overall` is the sum of the rows as written.
    values = result.projected.round(2)
    values[:, :, -1] = values[:, :, :-1].sum(axis=2).round(2)
    target, week, group, member = np.indices(values.shape).reshape(4, -1)
    names = [as_text(_GROUPS.get(name, name)) for name in result.names]
    return pd.DataFrame(
        {
            "origin_date": str(scenario.cutoff + timedelta(days=1)),
            "scenario_id": f"A-{scenario.start}",
            "target": pd.Index([_TARGETS[name] for name in VARIABLES])[target],
            "horizon": week + 1,
            "location": as_text(scenario.location or scenario.region or scenario.name),
            "race_ethnicity": pd.Index(names)[group],
            "output_type": "sample",
            "output_type_id": "NA",
            "run_grouping": member + 1,
            "stochastic_run": 1,
            "value": values.ravel(),
        }
    )
