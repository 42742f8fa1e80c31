"""A run's headline numbers, each computed member by member."""

from datetime import date
from typing import Any

import numpy as np

from seirweb.studies.base import ALL, summary_header
from seirweb.studies.multipop.run.fit_report import FitReport, barely_constrained
from seirweb.studies.multipop.run.standing import Standing
from seirweb.studies.multipop.scenario import Scenario
from seirweb.studies.statistics import estimate


def summarise(
    scenario: Scenario,
    fit: FitReport | None,
    totals: dict[str, np.ndarray],
    by_age: dict[str, np.ndarray],
    standings: dict[str, Standing],
    reference_group: str,
    repairs: list[str],
) -> dict[str, Any]:
    """The content of summary.json. Arrays have a row for each group, and then one for All."""
    sizes = np.array([group.size for group in scenario.groups])
    reference = scenario.names.index(reference_group)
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
    measures |= totals
    sound = int(np.isfinite(deaths[-1]).sum())
    reported = reported_totals(scenario, scenario.data_end)
    return {
        **summary_header(scenario),
        "revision": scenario.revision,
        "disease": scenario.disease.name,
        "outcome": scenario.outcome,
        "end": scenario.end.isoformat(),
        "until": scenario.data_end.isoformat(),
        "method": scenario.options.method if fit else None,
        "members": sound,
        "members_dropped": deaths.shape[1] - sound,
        "reference_group": reference_group,
        "groups": {
            name: {"population": float(people[index])}
            | {measure: estimate(values[index]) for measure, values in measures.items()}
            | {measure: values[index].tolist() for measure, values in by_age.items()}
            | {"reported_deaths": None}
            | {
                f"reported_{scenario.outcome}": _as_json(*reported[name])
                if name in reported
                else None
            }
            | {"standing": standings[name].model_dump() if name in standings else None}
            for index, name in enumerate([*scenario.names, ALL])
        },
        "fit": fit.model_dump(mode="json") if fit else None,
        "rt_barely_constrained": [
            [first.isoformat(), last.isoformat()]
            for first, last, _ in barely_constrained(scenario, fit)
        ],
        "notes": list(map(str, scenario.all_notes)),
        "repairs": list(repairs),
    }


def reported_totals(scenario: Scenario, end: date) -> dict[str, tuple[float, float]]:
    """The least and the most of the last total up to `end`, for each group that has one and All."""
    totals = scenario.reports.last_totals(end) if scenario.reports else {}
    least, most = np.sum([(0, 0), *totals.values()], axis=0).tolist()
    return totals | {ALL: (least, most)} if totals else {}


def _as_json(least: float, most: float) -> float | list[float | None]:
    return least if least == most else [least, None if np.isinf(most) else most]
