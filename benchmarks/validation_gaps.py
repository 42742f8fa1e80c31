"""Twins whose groups differ in fatality, in infection or in both: can a fit tell which?"""

from dataclasses import replace

import numpy as np
import pandas as pd
from validation_common import span, table
from validation_twins import EQUAL_RATES, blank_twin, death_reports, true_curves, true_members

import seirweb
from seirweb.studies.edits import edited
from seirweb.studies.multipop.scenario import Scenario
from seirweb.studies.multipop.scenario.calibration import Calibration
from seirweb.studies.multipop.scenario.observations import Reports

SEEDS = range(12)
# Whether the groups differ in fatality, and whether in infection.
KINDS = {"Fatality only": (True, False), "Infection only": (False, True), "Both": (True, True)}
FATALITY, TRANSMISSION, REPORTING = (1.0, 2.0), (1.02, 1.2), (0.65, 1.2)  # against White residents'
RATIOS = ("infection", "fatality")


def section() -> str:
    found = pd.DataFrame([row for kind in KINDS for seed in SEEDS for row in _scored(kind, seed)])
    covered = found.pivot_table("covered", ["fit", "kind"], "ratio")
    width = found.pivot_table("width", ["fit", "kind"], "ratio", aggfunc="median")
    off = found.pivot_table("off", ["fit", "kind"], "ratio", aggfunc="median")
    rows = [
        [kind, fit]
        + [f"{off[ratio][fit, kind]:.2f} ({width[ratio][fit, kind]:.1f})" for ratio in RATIOS]
        for kind in KINDS
        for fit in found["fit"].unique()
    ]
    held = span(covered.to_numpy().flat, ".0%")
    header = ["Groups differ in", "Fit", "Infection ratio", "Fatality ratio"]
    return f"{table(header, rows)}\n\nThe 90% intervals hold {held} of the true ratios."


def _scored(kind: str, seed: int) -> list[dict[str, object]]:
    rng = np.random.default_rng([seed, len(kind), 2])
    scenario = blank_twin(EQUAL_RATES)
    truth, groups = true_members(scenario, EQUAL_RATES, rng), len(scenario.groups)

    def factors(limits: tuple[float, float]) -> np.ndarray:
        return np.append(1, rng.uniform(*limits, groups - 1))[:, None]

    in_fatality, in_infection = KINDS[kind]
    if in_fatality:
        truth = replace(truth, cfr=truth.cfr * factors(FATALITY))
    if in_infection:
        truth = replace(truth, rt=truth.rt * factors(TRANSMISSION))
    runs = true_curves(scenario, truth)
    observations = death_reports(scenario, runs["deaths"][..., 0], rng)
    cases = _cases(scenario, runs["infections"][..., 0] * factors(REPORTING).T, rng)
    changes = {"observations": observations.model_copy(update={"cases": cases})}
    scenario = edited(scenario, changes | {"calibration": Calibration(seed=seed)})
    fits = {
        "Default": seirweb.fit(scenario),
        "Deaths only": seirweb.fit(scenario, deaths_only=True),
    }
    sizes = scenario.populations.sum(axis=1)[:, None]
    rows = []
    for label, result in fits.items():
        pairs = {
            "infection": (result.totals["infections"][:-1] / sizes, runs["infections"][-1] / sizes),
            "fatality": (result.ensemble.cfr, truth.cfr),
        }
        for ratio, (members, true) in pairs.items():
            for n in [n for n in range(1, groups) if runs["deaths"][-1, n, 0] >= 30]:
                over = members[n] / members[0] / (true[n] / true[0])
                low, middle, high = np.nanquantile(over, [0.05, 0.5, 0.95])
                scores = {"covered": float(low <= 1 <= high), "width": high / low, "off": middle}
                rows.append({"kind": kind, "fit": label, "ratio": ratio} | scores)
    return rows


def _cases(scenario: Scenario, findable: np.ndarray, rng: np.random.Generator) -> Reports:
    """Testing grows over the year, race is known for fewer and fewer, and one batch comes late."""
    days = np.array([day for day in range(45, scenario.days) if day % 7 in (3, 6)])
    tested = np.interp(days, [45, 150, 311], np.sort(rng.uniform(0.08, 0.45, 3)))
    noise = rng.gamma(25, 1 / 25, len(days))
    new = (
        np.diff(findable[days - rng.integers(6, 13)], axis=0, prepend=0) * (tested * noise)[:, None]
    )
    late = rng.integers(10, len(days) - 15)
    new[late + 6] += new[late : late + 6].sum(axis=0) / 2
    new[late : late + 6] /= 2
    counts = rng.poisson(new)
    known = rng.binomial(counts, np.linspace(0.85, rng.uniform(0.4, 0.8), len(days))[:, None])
    return Reports(
        dates=tuple(scenario.dates[day] for day in days),
        counts=dict(zip(scenario.names, known.cumsum(axis=0).T.tolist(), strict=True)),
        total=counts.sum(axis=1).cumsum().tolist(),
    )
