"""The paper's own best fit in our model, at several scales of the hazard that it does not state."""

import json
from datetime import date
from functools import cache

import numpy as np

from seirweb.models.network import disease
from seirweb.studies.edits import edited
from seirweb.studies.network import counties, measures, presets, stored
from seirweb.studies.network.runner import Members, Runner, county_flows
from seirweb.studies.network.scenario import NINE_MONTHS

SCALES = (1.0, 0.85, 0.7, 0.55)
RUNS = 20
MIDSUMMER = date(2020, 7, 15)
_FILE = stored.FOLDER / "scales.json"


@cache
def load() -> list[dict[str, float]]:
    rows: list[dict[str, float]] = json.loads(_FILE.read_bytes())
    return rows


def regenerate() -> None:
    _FILE.write_text(json.dumps([at_scale(scale) for scale in SCALES], indent=1) + "\n")


def at_scale(scale: float) -> dict[str, float]:
    """Medians over the runs: shares infected under 1b, and the peaks of 2b and 2c against its."""
    scenario = edited(presets.load("washtenaw"), {"disease.hazard_scale": scale})
    runner = Runner(counties.network_of(scenario))
    members = Members(np.tile(scenario.parameters.values, (RUNS, 1)), np.arange(RUNS))
    flows = {
        code: np.stack(runner.run(scenario.reference(code), members, NINE_MONTHS, county_flows), 1)
        for code in ("1b", "2b", "2c")
    }
    infected = flows["1b"][..., disease.INFECTED].cumsum(axis=0) / scenario.population.residents
    found = {"by_july": infected[scenario.day(MIDSUMMER)], "by_december": infected[-1]}
    reopening = scenario.day(scenario.reopening.start)
    usual_height, usual_day = measures.second_peak(flows["1b"], reopening)
    for code in ("2b", "2c"):
        height, day = measures.second_peak(flows[code], reopening)
        found |= {f"height_{code}": height / usual_height - 1, f"delay_{code}": day - usual_day}
    return {"scale": scale} | {name: round(float(np.median(x)), 4) for name, x in found.items()}
