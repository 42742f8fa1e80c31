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
from seirweb.studies.projection import example, presets, scoring, states, study, tracked
from seirweb.studies.projection.result import Result

CHOOSING, CHECKING = tracked.CODES[::2], tracked.CODES[1::2]
SMALL = {"calibration.members": 1000, "calibration.steps": 12}
HEADER = (
    "| | Score ÷ persistence | Weeks in the 90% interval | Projected ÷ reported | Cases: score |"
    " Gaps in their interval |\n|---|---|---|---|---|---|"
)


def scored(changes: Mapping[str, Any], code: str) -> dict[str, float]:
    """Scores are summed over the groups and All. The rest is about All's deaths."""
    scenario = edited(presets.build(code), changes)
    result = Result(scenario, study.calibrate(scenario))
    found = result.scores

    def relative(measure: str) -> float:
        rows = found[measure].values()
        return sum(r["wis"] for r in rows) / sum(r["flat_persistence"]["wis"] for r in rows)

    total = found["deaths"][ALL]
    return {
        "deaths": relative("deaths"),
        "covered": total["coverage_90"],
        "level": total["projected"]["q50"] / total["observed"],
        "cases": relative("cases"),
        "gaps": gaps_covered(result),
    }


def gaps_covered(result: Result) -> float:
    """The share of groups whose deaths, over White residents', fell in their 90% interval."""
    observed = scoring.observed_in(result.scenario, result.scenario.projected_weeks)[1, :, :-1]
    weeks = np.isfinite(observed).all(axis=1)
    if not weeks.any():
        return np.nan
    deaths, projected = observed[weeks].sum(axis=0), result.projected[2, weeks, :-1].sum(axis=0)
    low, high = np.quantile(projected[1:] / projected[0], [0.05, 0.95], axis=1)
    ratios = deaths[1:] / deaths[0]
    return float(np.mean((low <= ratios) & (ratios <= high)))


def table(codes: Iterable[str], changes: Mapping[str, Any]) -> pd.DataFrame:
    with ProcessPoolExecutor(2) as pool:
        return pd.DataFrame(list(pool.map(partial(scored, changes), codes)), index=list(codes))


def row(label: str, rows: pd.DataFrame) -> str:
    """Ratios are geometric means over the states."""
    mean = np.exp(np.log(rows.drop(columns=["covered", "gaps"])).mean())
    cells = [f"{mean['deaths']:.2f}", f"{rows['covered'].mean():.0%}", f"{mean['level']:.2f}"]
    gaps = f"{rows['gaps'].mean():.0%}" if rows["gaps"].count() else "Groups differ"
    return f"| {' | '.join([label, *cells])} | {mean['cases']:.2f} | {gaps} |"


def undone() -> dict[str, Any]:
    """The value that each of today's settings has in a scenario that leaves it out."""
    bare = example.build().model_dump(mode="json")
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
        print(row(f"{code}, with none of the settings", table([code], undone())))


if __name__ == "__main__":
    print(HEADER)
    if "--settings" in sys.argv:
        compare_settings()
    else:
        check()
