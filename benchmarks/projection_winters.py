"""The projection from 14 November 2020 against what the tracker reported to 6 March 2021.

Alternate states, by postal code, choose the settings and check them. With `--settings`, this
undoes each setting in turn on the choosing states. It needs `seirweb data fetch`.
"""

import sys
from collections.abc import Iterable, Mapping
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from seirweb.studies.base import ALL
from seirweb.studies.edits import edited, value_at
from seirweb.studies.projection import presets, states, study, tracked
from seirweb.studies.projection.result import Result
from seirweb.studies.projection.scenario import Scenario

CHOOSING, CHECKING = tracked.CODES[::2], tracked.CODES[1::2]
SMALL = {"calibration.members": 1000, "calibration.steps": 12}
HEADER = (
    "| | Score ÷ persistence | Weeks in the 90% interval | Projected ÷ reported | Cases: score |"
    "\n|---|---|---|---|---|"
)


def scored(changes: Mapping[str, Any], code: str) -> dict[str, float]:
    """Scores are summed over the groups and All. The rest is about All's deaths."""
    scenario = edited(presets.build(code), changes)
    found = Result(scenario, study.calibrate(scenario)).scores

    def relative(measure: str) -> float:
        rows = found[measure].values()
        return sum(r["wis"] for r in rows) / sum(r["flat_persistence"]["wis"] for r in rows)

    total = found["deaths"][ALL]
    return {
        "deaths": relative("deaths"),
        "covered": total["coverage_90"],
        "level": total["projected"]["q50"] / total["observed"],
        "cases": relative("cases"),
    }


def table(codes: Iterable[str], changes: Mapping[str, Any]) -> pd.DataFrame:
    with ProcessPoolExecutor(2) as pool:
        return pd.DataFrame(list(pool.map(partial(scored, changes), codes)), index=list(codes))


def row(label: str, rows: pd.DataFrame) -> str:
    """Ratios are geometric means over the states."""
    mean = np.exp(np.log(rows.drop(columns="covered")).mean())
    cells = [f"{mean['deaths']:.2f}", f"{rows['covered'].mean():.0%}", f"{mean['level']:.2f}"]
    return f"| {' | '.join([label, *cells])} | {mean['cases']:.2f} |"


def undone() -> dict[str, Any]:
    """The value that each of today's settings has in a scenario that leaves it out."""
    bare = Scenario.model_construct().model_dump(mode="json", warnings=False)
    return {path: value_at(bare, path) for path in (*presets.SETTINGS, "disease.to_death")}


def compare_settings() -> None:
    print(row("Today's settings", table(CHOOSING, SMALL)))
    for path, value in undone().items():
        if not path.startswith("outlook"):
            print(row(f"`{path}` {value}", table(CHOOSING, SMALL | {path: value})), flush=True)


def check() -> None:
    checked = table(CHECKING, {})
    print(row(f"{len(CHECKING)} checking states", checked))
    for code in CHECKING:
        print(row(code, checked.loc[[code]]))
    print(row("The same, with none of the settings", table(CHECKING, undone())))
    print(row("The same, by the paper's method", table(CHECKING, {"calibration.method": "paper"})))
    for code in states.STATES:
        print(row(code, table([code], {})))


if __name__ == "__main__":
    print(HEADER)
    if "--settings" in sys.argv:
        compare_settings()
    else:
        check()
