"""A run's headline numbers, each computed member by member."""

from datetime import date
from typing import Any

import numpy as np

from seirweb.studies.base import summary_header
from seirweb.studies.multipop.fit_report import FitReport, barely_constrained
from seirweb.studies.multipop.scenario import ALL, Scenario
from seirweb.studies.multipop.standing import Standing
from seirweb.studies.statistics import estimate


def summarise(
    scenario: Scenario,
    fit: FitReport | None,
    totals: dict[str, np.ndarray],
    baseline_totals: dict[str, np.ndarray] | None,
    deaths_by_age: np.ndarray,
    standings: dict[str, Standing],
    repairs: list[str],
) -> dict[str, Any]:
    """The content of summary.json. Arrays have a row for each group, and then one for All."""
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
    reported = reported_totals(scenario, scenario.data_end)
    return {
        **summary_header(scenario),
        "revision": scenario.revision,
        "end": scenario.end.isoformat(),
        "until": scenario.data_end.isoformat(),
        "method": scenario.options.method if fit else None,
        "members": sound,
        "members_dropped": deaths.shape[1] - sound,
        "reference_group": scenario.names[reference],
        "groups": {
            name: {"population": float(people[index])}
            | {measure: estimate(values[index]) for measure, values in measures.items()}
            | {"deaths_by_age": deaths_by_age[index].tolist()}
            | {"reported_deaths": _as_json(*reported[name]) if name in reported else None}
            | {"standing": standings[name].model_dump() if name in standings else None}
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


def reported_totals(scenario: Scenario, end: date) -> dict[str, tuple[float, float]]:
    """The least and the most of the last total up to `end`, for each group that has one and All."""
    totals = scenario.observations.last_totals(end) if scenario.observations else {}
    least, most = np.sum([(0, 0), *totals.values()], axis=0).tolist()
    return totals | {ALL: (least, most)} if totals else {}


def _as_json(least: float, most: float) -> float | list[float | None]:
    return least if least == most else [least, None if np.isinf(most) else most]
