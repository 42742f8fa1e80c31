"""A run's headline numbers, each computed member by member."""

from typing import Any

import numpy as np

from seirweb.studies.base import summary_header
from seirweb.studies.multipop.fit_report import FitReport, barely_constrained
from seirweb.studies.multipop.scenario import ALL, Scenario
from seirweb.studies.statistics import estimate


def summarise(
    scenario: Scenario,
    fit: FitReport | None,
    totals: dict[str, np.ndarray],
    baseline_totals: dict[str, np.ndarray] | None,
    repairs: list[str],
) -> dict[str, Any]:
    sizes = np.array([group.size for group in scenario.groups])
    reference = int(sizes.argmax())
    people = np.append(sizes, sizes.sum())
    deaths, infections = totals["deaths"], totals["infections"]
    attack = infections / people[:, None]
    with np.errstate(divide="ignore", invalid="ignore"):  # `estimate` passes over these.
        measures = {
            "deaths": deaths,
            "infections": infections,
            "deaths_per_infection": deaths / infections,
            "infection_rate_ratio": attack / attack[reference],
        }
    if baseline_totals:
        measures |= {f"{name}_change": totals[name] - baseline_totals[name] for name in totals}
    sound = int(np.isfinite(deaths[-1]).sum())
    observations = scenario.observations
    return {
        **summary_header(scenario),
        "end": scenario.end.isoformat(),
        "until": scenario.data_end.isoformat(),
        "method": scenario.options.method if fit else None,
        "members": sound,
        "members_dropped": deaths.shape[1] - sound,
        "reference_group": scenario.names[reference],
        "groups": {
            name: {"population": float(people[index])}
            | {measure: estimate(values[index]) for measure, values in measures.items()}
            for index, name in enumerate([*scenario.names, ALL])
        },
        "fit": fit.model_dump(mode="json") if fit else None,
        "rt_barely_constrained": [
            [first.isoformat(), last.isoformat()]
            for first, last, _ in barely_constrained(scenario, fit)
        ],
        "notes": [*scenario.notes, *(observations.notes if observations else ())],
        "repairs": list(repairs),
    }
