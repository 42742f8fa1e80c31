"""Trajectories in the Scenario Modeling Hub's eleven columns: hub.csv, and a submission."""

import io
from collections.abc import Sequence
from datetime import timedelta
from importlib.util import find_spec

import numpy as np
import pandas as pd

from seirweb.errors import InputError
from seirweb.inference.scores import LEVELS
from seirweb.sources import hub
from seirweb.studies.base import ALL, as_text
from seirweb.studies.projection import states
from seirweb.studies.projection.fit import VARIABLES
from seirweb.studies.projection.result import Result
from seirweb.studies.projection.scenario import Scenario

FILE = "hub.csv"
SUBMISSION = "2024-06-25-seirweb-RIFTcov.parquet"  # the round, the team and the model
_TASK = ["origin_date", "scenario_id", "target", "horizon", "location", "race_ethnicity"]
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


def check(scenarios: Sequence[Scenario]) -> None:
    """Refuse, before any calibration, what the hub would not accept."""
    if sorted(scenario.region for scenario in scenarios) != sorted(states.STATES):
        raise InputError("The hub takes California and North Carolina together. Give CA NC.")
    for scenario in scenarios:
        dates = ("start", "cutoff", "end")
        usual = [Scenario.model_fields[name].default for name in dates]
        if [getattr(scenario, name) for name in dates] != usual:
            raise InputError(
                f"The hub's round is fitted from {usual[0]} to {usual[1]} and ends on {usual[2]}. "
                "Leave out --until and --end."
            )
        state = states.STATES[scenario.region]
        if (set(scenario.names), scenario.location) != (set(state.older), state.location):
            raise InputError(
                f"The hub needs {state.name} as location {state.location}, with the groups "
                f"{', '.join(state.older)}. Start from the preset {scenario.region}."
            )
    if not find_spec("pyarrow"):
        raise InputError(
            "A hub submission is a Parquet file, which needs pyarrow. Install seirweb with its "
            "`hub` extra, or run `pip install pyarrow`."
        )


def parquet(results: Sequence[Result]) -> bytes:
    """Every state's samples, and then their 23 quantiles."""
    samples = pd.concat(map(table, results), ignore_index=True).assign(output_type_id=np.nan)
    quantiles = samples.groupby(_TASK, sort=False)["value"].quantile(LEVELS)
    summaries = quantiles.rename_axis([*_TASK, "output_type_id"]).reset_index()
    rows = pd.concat([samples, summaries.assign(output_type="quantile")], ignore_index=True)
    buffer = io.BytesIO()
    whole_numbers = dict.fromkeys(("horizon", "run_grouping", "stochastic_run"), "Int32")
    rows.astype(whole_numbers).to_parquet(buffer, index=False, compression="gzip")
    return buffer.getvalue()
