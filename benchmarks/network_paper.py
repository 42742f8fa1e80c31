"""The network study beside Renardy and Kirschner's results. Nothing is tuned to them.

The last part needs the county's counts (`seirweb data fetch`).
"""

import numpy as np

from seirweb.report.network.formatting import change
from seirweb.report.network.view import VIEW
from seirweb.studies.edits import edited
from seirweb.studies.network import presets, scales
from seirweb.studies.network.result import Result
from seirweb.studies.network.study import projected


def show(title: str, result: Result) -> None:
    print(f"\n{title}\n{VIEW.report(result).basis}")
    for code, peak in result.summary["reopenings"].items():
        height, delay = peak["height_change"], peak["delay"]
        print(
            f"{code}: height {change(height['mean'])} ({change(height['q05'])} to "
            f"{change(height['q95'])}), day {delay['mean']:+.0f} ({delay['q05']:+.0f} to "
            f"{delay['q95']:+.0f}), infected {peak['infected_share']['q50']:.0%}, "
            f"still rising in {peak['share_still_rising']:.0%} of runs"
        )


def main() -> None:
    scenario = presets.load("washtenaw")
    ours = projected(scenario, None)
    show("Our calibration: means over runs, and 90% intervals", ours)
    for code, changes in ours.summary["fit"]["first_stage"]["height_change"].items():
        delays = ours.summary["fit"]["first_stage"]["delay"][code]
        print(f"{code}, best first-stage samples: {np.round(changes, 2)} {delays}")
    plain = {"sampling.sensitivity": False, "sampling.keep": 20}
    theirs = projected(edited(scenario, plain | {"sampling.calibrate": False}), None)
    show("The paper's P0, uncalibrated", theirs)
    normalised = projected(edited(scenario, plain | {"disease.r0_of": "resident"}), None)
    print(f"\nR0 as the average resident's\n{VIEW.report(normalised).basis}")
    print("\nThe paper's P0 at several scales of the hazard, as stored")
    for row in scales.load():
        print(row)


if __name__ == "__main__":
    main()
