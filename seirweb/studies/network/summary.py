"""A run's headline numbers, each computed member by member."""

from typing import Any

import numpy as np

from seirweb.inference import sensitivity
from seirweb.models.network import disease, essential
from seirweb.models.network.contacts import LAYERS
from seirweb.sources.county_counts import MEASURES
from seirweb.sources.fred import UNKNOWN
from seirweb.studies.base import ALL, USUAL_REFERENCE, summary_header
from seirweb.studies.network import measures
from seirweb.studies.network.ensemble import UNEVENNESS, Ensemble
from seirweb.studies.network.parameters import NAMES
from seirweb.studies.network.scenario import REOPENINGS, Scenario
from seirweb.studies.network.tallies import PERIODS, UNDER_ORDER, Runs, period_starts
from seirweb.studies.network.year.calibrate import Fit
from seirweb.studies.statistics import estimate, with_all

Json = dict[str, Any]
County = Ensemble | Fit  # Each has the groups' names, residents and workers.
_EDGE_DAYS = 7  # A highest point this near either end of the window is no peak.


def summarise(scenario: Scenario, ensemble: Ensemble, runs: Runs) -> Json:
    county = runs.flows.sum(axis=2)
    return summary_header(scenario) | {
        **who_is_infected(scenario, ensemble, runs),
        "second_peak": _second_peak(scenario, county, ensemble),
        "reopenings": {
            code: _second_peak(scenario.reference(code), flows, ensemble)
            for code, flows in zip(REOPENINGS, ensemble.references, strict=True)
        },
        "unevenness": _unevenness(ensemble),
        "network": {
            "mean_contacts": dict(zip(LAYERS, ensemble.mean_degrees.tolist(), strict=True)),
            "away": int(ensemble.away),
            "reproduction_number": estimate(ensemble.reproduction),
        },
        "parameters": dict(zip(NAMES, ensemble.centre.tolist(), strict=True)),
        "fit": _fit(ensemble) if scenario.sampling.calibrate else None,
        "sensitivity": _sensitivity(scenario, ensemble) if scenario.sampling.sensitivity else None,
        "notes": list(scenario.notes),
    }


def who_is_infected(scenario: Scenario, ensemble: County, runs: Runs) -> Json:
    """The part of summary.json that the paper's projections and a fitted year share."""
    return {
        "end": scenario.end.isoformat(),
        "members": runs.flows.shape[1],
        "population": "generated" if scenario.population.totals else "RTI",
        "reference_group": ensemble.names[reference_group(ensemble)],
        "groups": _groups(scenario, ensemble, runs),
        "cohorts": _cohorts(runs),
        "routes": _routes(runs),
    }


def reference_group(ensemble: County) -> int:
    """White residents, or else the largest group: the model gives none an advantage."""
    if USUAL_REFERENCE in ensemble.names:
        return ensemble.names.index(USUAL_REFERENCE)
    return int((ensemble.residents * [name != UNKNOWN for name in ensemble.names]).argmax())


def group_measures(scenario: Scenario, ensemble: County, runs: Runs) -> dict[str, np.ndarray]:
    """Infections, deaths and their rates and ratios, each (members, groups and then All)."""
    flows, residents = with_all(runs.flows), with_all(ensemble.residents, axis=0)
    by_period = np.add.reduceat(flows[..., disease.INFECTED], period_starts(scenario))
    rate, under_order = by_period.sum(axis=0) / residents, by_period[UNDER_ORDER] / residents
    reference = [reference_group(ensemble)]
    return {
        "infections": by_period.sum(axis=0),
        "deaths": flows[..., disease.DIED].sum(axis=0),
        "infected_share": rate,
        "infected_share_under_order": under_order,
        "infection_rate_ratio": _over(rate, rate[:, reference]),
        "infection_rate_ratio_under_order": _over(under_order, under_order[:, reference]),
        "essential_share_of_workers": _over(
            with_all(runs.essential_workers, axis=1), with_all(ensemble.workers, axis=0)
        ),
    }


def _groups(scenario: Scenario, ensemble: County, runs: Runs) -> Json:
    found = group_measures(scenario, ensemble, runs)
    residents = with_all(ensemble.residents, axis=0)
    return {
        name: {"population": float(residents[at])} | _estimates(found, at)
        for at, name in enumerate([*ensemble.names, ALL])
    }


def _cohorts(runs: Runs) -> Json:
    rate = _over(runs.by_cohort.sum(axis=0), runs.cohort_sizes)
    under_order = _over(runs.by_cohort[UNDER_ORDER], runs.cohort_sizes)
    reference = [essential.OTHER_WORKERS]
    found = {
        "people": runs.cohort_sizes,
        "infected_share": rate,
        "infected_share_under_order": under_order,
        "infection_rate_ratio": _over(rate, rate[:, reference]),
        "infection_rate_ratio_under_order": _over(under_order, under_order[:, reference]),
    }
    return {name: _estimates(found, at) for at, name in enumerate(essential.COHORTS)}


def _routes(runs: Runs) -> Json:
    caught = runs.by_route[..., : len(LAYERS)]
    shares = dict(zip(PERIODS, _over(caught, caught.sum(axis=-1, keepdims=True)), strict=True))
    return {layer: _estimates(shares, at) for at, layer in enumerate(LAYERS)}


def _second_peak(scenario: Scenario, flows: np.ndarray, ensemble: Ensemble) -> Json:
    """The second peak, with days counted from the start and changes from 1b run by run."""
    reopening, usual = scenario.day(scenario.reopening.start), scenario.reference("1b")
    height, day = measures.second_peak(flows, reopening)
    usual_height, usual_day = measures.second_peak(
        ensemble.references[list(REOPENINGS).index("1b")], usual.day(usual.reopening.start)
    )
    found = {
        "active_cases": height,
        "day": day,
        "height_change": _over(height, usual_height) - 1,
        "delay": day - usual_day,
        "infected_share": flows[..., disease.INFECTED].sum(axis=0) / ensemble.residents.sum(),
    }
    return _estimates(found) | {
        "share_without_a_wave": float(np.mean(day < reopening + _EDGE_DAYS)),
        "share_still_rising": float(np.mean(day >= len(flows) - _EDGE_DAYS)),
    }


def _unevenness(ensemble: Ensemble) -> Json:
    rates = ensemble.uneven / ensemble.residents
    ratios = _over(rates, rates[..., [reference_group(ensemble)]])
    by_level = {f"{level:g}": ratio for level, ratio in zip(UNEVENNESS, ratios, strict=True)}
    return {name: _estimates(by_level, at) for at, name in enumerate(ensemble.names)}


def _fit(ensemble: Ensemble) -> Json:
    fitted = [(at, name) for at, name in enumerate(MEASURES) if np.isfinite(ensemble.errors[0, at])]
    found = {"relative_error": ensemble.errors, "reporting_rate": ensemble.reporting}
    heights, days = ensemble.rival_peaks.swapaxes(0, 1)
    usual = list(REOPENINGS).index("1b")
    changes = np.nan_to_num(_over(heights, heights[usual]) - 1)
    return {
        "measures": {
            name: {"best_relative_error": float(ensemble.errors[0, at])} | _estimates(found, at)
            for at, name in fitted
        },
        "runs_within_tolerance": int(ensemble.within_tolerance),
        "first_stage": {
            "costs": ensemble.rival_costs.tolist(),
            "height_change": dict(zip(REOPENINGS, changes.tolist(), strict=True)),
            "delay": dict(zip(REOPENINGS, (days - days[usual]).tolist(), strict=True)),
        },
    }


def _sensitivity(scenario: Scenario, ensemble: Ensemble) -> Json:
    coefficients = np.vstack([ensemble.prcc_over_time[-1], ensemble.prcc_of_peak])
    chances = sensitivity.p_values(coefficients, scenario.sampling.samples)
    return {
        output: {
            name: {"prcc": float(coefficients[row, at]), "p": float(chances[row, at])}
            for at, name in enumerate(NAMES)
        }
        for row, output in enumerate(("cases_after_90_days", "peak_height", "peak_day"))
    }


def _estimates(found: dict[str, np.ndarray], column: int | slice = slice(None)) -> Json:
    """Each measure's estimate; None if no member has it, as with a ratio to no infections."""
    columns = {name: values[..., column].astype(float) for name, values in found.items()}
    return {name: estimate(x) if np.isfinite(x).any() else None for name, x in columns.items()}


def _over(top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
    return top / np.where(bottom > 0, bottom, np.nan)
