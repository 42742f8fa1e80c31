"""How well the real counts are fitted, and what the answers depend on: `make benchmark`."""

import sys
from datetime import date
from typing import Any

import seirweb
from seirweb.studies.edits import edited
from seirweb.studies.multipop import regions, states
from seirweb.studies.statistics import Q50

CONNECTICUT: dict[str, dict[str, Any]] = {
    "Defaults": {},
    **{f"Seed {seed}": {"calibration.seed": seed} for seed in (2, 3, 4)},
    "5,000 members, 32 steps": {"calibration.members": 5000, "calibration.steps": 32},
    **{f"`early_fatality.log_sd` {sd}": {"early_fatality.log_sd": sd} for sd in (0, 0.5, 1.5)},
}


def connecticut_row(changes: dict[str, Any]) -> list[str]:
    fitted = seirweb.fit(edited(regions.load("CT"), {"calibration.keep": None} | changes))
    earlier = seirweb.whatif(fitted, lockdown="2020-03-12")
    everyone, july = fitted.summary["groups"]["All"], fitted.scenario.day(date(2020, 7, 1))
    by_july = earlier.bands["deaths"][Q50, july, -1] / fitted.bands["deaths"][Q50, july, -1] - 1
    change = earlier.summary["groups"]["All"]["deaths_change"]
    low, middle, high = (change[q] / everyone["deaths"]["q50"] for q in ("q05", "q50", "q95"))
    return [
        f"{fitted.summary['fit']['cumulative_error']:.1%}",
        f"{fitted.summary['fit']['early_fatality']['q50']:.1f}",
        f"{everyone['infections']['q50'] / everyone['population']:.0%}",
        f"{fitted.summary['groups']['Latinx']['infection_rate_ratio']['q50']:.2f}",
        f"{by_july:+.0%}",
        f"{middle:+.0%} ({low:+.0%} to {high:+.0%})",
    ]


def main() -> None:
    if not regions.has_public_data():
        sys.exit("The accuracy figures need the public data: run `seirweb data fetch`.")
    errors = [seirweb.fit(code).summary["fit"]["cumulative_error"] for code in states.STATES]
    print("|", " | ".join(states.STATES), "|")
    print("|", " | ".join(f"{error:.1%}" for error in errors), "|\n")
    for label, changes in CONNECTICUT.items():
        print("|", " | ".join([label, *connecticut_row(changes)]), "|")


if __name__ == "__main__":
    main()
