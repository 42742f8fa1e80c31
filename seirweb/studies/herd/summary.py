"""A run's numbers as summary.json holds them. Shares are fractions."""

from typing import Any

import numpy as np

from seirweb.models.herd.fit import deviance
from seirweb.studies.base import ALL, summary_header
from seirweb.studies.herd.fitting import BEST, DRAWS
from seirweb.studies.herd.solution import Solution
from seirweb.studies.herd.sweeps import EPSILONS, Curve
from seirweb.studies.statistics import estimate


def estimated(members: np.ndarray) -> dict[str, Any]:
    """The best fit's value, and the mean and quantiles over the survey's draws."""
    return {"best_fit": float(np.nan_to_num(members[BEST]))} | estimate(members[DRAWS])


def summarise(result: Solution) -> dict[str, Any]:
    scenario, outcome, course = result.scenario, result.outcome, result.course
    overall = {
        "herd_immunity_threshold": outcome.at_threshold[-1],
        "final_size": outcome.final_size[-1],
        "r0": outcome.r0,
        "survey_implied_r0": result.fit.epidemics.r0,
    }
    index = scenario.exposure.among(scenario.groups) if scenario.exposure else None
    return (
        summary_header(scenario)
        | {name: float(members[BEST]) for name, members in overall.items()}
        | {
            "intervals": {name: estimated(members) for name, members in overall.items()},
            "mixing": scenario.mixing,
            "epsilon": float(result.epidemics.within[BEST]),
            "census_epsilon": scenario.census_epsilon,
            "reference_group": scenario.reference_group,
            "peak_day": course.peak_day if course.threshold_day is not None else None,
            "threshold_day": course.threshold_day,
            "groups": _groups(result),
            "next_generation_matrix": result.epidemics[:1].next_generation()[BEST].tolist(),
            "exposure_index": None if index is None else index.tolist(),
            "fit": {
                "deviance": deviance(
                    scenario.positive, scenario.tested, result.fit.recovered[:, BEST]
                ),
                "draws": scenario.draws,
                "draws_not_reached": int((~result.fit.matched).sum()),
            },
            "against_r0": _curves(result),
            "sensitivity": {
                name: {"values": list(found.values), "epsilons": list(EPSILONS)}
                | {"herd_immunity_threshold": [_listed(row) for row in found.thresholds]}
                for name, found in result.sensitivities.items()
            },
            "notes": [*scenario.notes, *(scenario.exposure.notes if scenario.exposure else ())],
        }
    )


def _groups(result: Solution) -> dict[str, dict[str, Any]]:
    scenario, outcome = result.scenario, result.outcome
    level = "susceptibility" if scenario.mixing == "susceptibility" else "activity"
    measures = {
        f"{level}_ratio": result.ratios,
        "attack_rate_at_threshold": outcome.at_threshold,
        "final_size": outcome.final_size,
    }
    if result.unreduced:
        measures["final_size_change"] = outcome.final_size - result.unreduced.final_size
    counts = {
        name: [*map(int, values), int(values.sum())]
        for name, values in (
            ("population", scenario.populations),
            ("tested", scenario.tested),
            ("positive", scenario.positive),
        )
    }
    return {
        group: {name: values[row] for name, values in counts.items()}
        | {name: estimated(values[row]) for name, values in measures.items() if row < len(values)}
        for row, group in enumerate([*scenario.names, ALL])
    }


def _curves(result: Solution) -> dict[str, Any]:
    def both(curve: Curve) -> dict[str, Any]:
        thresholds, sizes = _listed(curve.threshold), _listed(curve.final_size)
        return {"herd_immunity_threshold": thresholds, "final_size": sizes}

    curves = result.curves
    return {
        "r0": curves.r0.tolist(),
        "models": {name: both(curve) for name, curve in curves.models.items()},
        "epsilons": {f"{epsilon:g}": both(curve) for epsilon, curve in curves.epsilons.items()},
        "with_reduction": both(curves.reduced) if curves.reduced else None,
        "tkachenko": {name: _listed(values) for name, values in curves.tkachenko.items()},
    }


def _listed(values: np.ndarray) -> list[float | None]:
    return [None if np.isnan(value) else round(value, 6) for value in values.tolist()]
