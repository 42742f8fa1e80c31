"""Backtests of the projection inside its calibration window, against flat persistence.

Each fits to a cut-off and is scored on the weeks from there to 2020-11-14. With `--settings`, it
compares the candidates from which the recommended method's defaults were chosen.
"""

import sys
from collections.abc import Iterable, Mapping
from datetime import date, timedelta
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from seirweb.inference import scores
from seirweb.studies.edits import edited
from seirweb.studies.projection import scoring, states, study
from seirweb.studies.projection.result import Result
from seirweb.studies.projection.series import MEASURES

LAST = date(2020, 11, 14)
CHOOSING = [date(2020, 6, 27) + timedelta(weeks=3 * step) for step in range(6)]
# None of these had a say in the choice, though their weeks overlap with those that had.
CHECKING = [date(2020, 7, 4), date(2020, 8, 1), date(2020, 9, 5), date(2020, 10, 3)]
SMALL = {"calibration.members": 1000, "calibration.steps": 14}
STARTING = {"swing_half_life": 8, "caution": 0.45, "trend_step": 0.02, "fatality_step": 0.04}
CANDIDATES: list[dict[str, float]] = [
    *({"caution": caution} for caution in (0, 0.1, 0.2, 0.3, 0.45)),
    *({"swing_half_life": 3, "caution": caution} for caution in (0, 0.1, 0.2, 0.3)),
    {"swing_half_life": 1000, "caution": 0.3},
    {"swing_step": 0.1},
    {"trend_step": 0.04},
    {"fatality_step": 0.07},
]


def backtest(changes: Mapping[str, Any], cutoffs: Iterable[date]) -> pd.DataFrame:
    """A row for each state, cut-off, measure, week ahead and group."""
    tables = []
    for code, cutoff in product(states.STATES, cutoffs):
        scenario = edited(
            states.with_public_data(states.build(code), required=True),
            {"cutoff": cutoff, "end": LAST, **changes},
        )
        table = scored(Result(scenario, study.calibrate(scenario)))
        tables.append(table.assign(state=code, cutoff=cutoff))
    return pd.concat(tables)


def scored(result: Result) -> pd.DataFrame:
    scenario = result.scenario
    observed = scoring.observed_in(scenario, scenario.projected_weeks)[..., :-1]
    history = scoring.observed_in(scenario, scenario.fitted_weeks)[..., :-1]
    ours = scores.quantiles_of(result.projected[1:, :, :-1])
    flat = scores.flat_persistence(history.swapaxes(1, 2), observed.shape[1]).swapaxes(1, 2)
    columns = {
        "wis": scores.weighted_interval_score(ours, observed),
        "flat": scores.weighted_interval_score(flat, observed),
        **{f"{n}%": scores.covered(ours, observed, n / 100) for n in scoring.INTERVALS},
        "flat 90%": scores.covered(flat, observed, 0.9),
    }
    index = pd.MultiIndex.from_product(
        [MEASURES, range(1, observed.shape[1] + 1), scenario.names],
        names=["measure", "ahead", "group"],
    )
    return pd.DataFrame({name: v.ravel() for name, v in columns.items()}, index).reset_index()


def row(label: str, table: pd.DataFrame) -> str:
    """Scores are relative to flat persistence: the geometric mean over states and cut-offs."""
    cells = [label]
    for measure in ("deaths", "cases"):
        rows = table[table["measure"] == measure]
        sums = rows.groupby(["state", "cutoff"])[["wis", "flat"]].sum()
        cells.append(f"{np.exp(np.log(sums['wis'] / sums['flat']).mean()):.2f}")
        cells.append(" / ".join(f"{rows[f'{n}%'].mean():.0%}" for n in scoring.INTERVALS))
    return f"| {' | '.join(cells)} |"


def compare_settings() -> None:
    for candidate in CANDIDATES:
        drift = {f"calibration.drift.{name}": v for name, v in (STARTING | candidate).items()}
        label = ", ".join(f"`{name}` {value}" for name, value in candidate.items())
        print(row(label, backtest(SMALL | drift, CHOOSING)))
    drift = {f"calibration.drift.{name}": value for name, value in STARTING.items()}
    print(row("`outlook.spread` 1.3", backtest(SMALL | drift | {"outlook.spread": 1.3}, CHOOSING)))


def check_defaults() -> None:
    table = backtest({}, CHECKING)
    print(row("`recommended`", table))
    for (code, cutoff), rows in table.groupby(["state", "cutoff"]):
        print(row(f"{code} from {cutoff}", rows))
    for first, last in ((1, 4), (5, 8), (9, 19)):
        print(row(f"{first} to {last} weeks ahead", table[table["ahead"].between(first, last)]))
    print(row("`paper`", backtest({"calibration.method": "paper"}, CHECKING)))
    print(table.groupby("measure")["flat 90%"].mean().round(2).to_string())


if __name__ == "__main__":
    print("| | Deaths: score | Coverage | Cases: score | Coverage |\n|---|---|---|---|---|")
    if "--settings" in sys.argv:
        compare_settings()
    else:
        check_defaults()
