"""Where a result comes from, in plain sentences."""

import numpy as np

from seirweb.report import numbers
from seirweb.report.numbers import listed, plural
from seirweb.sources import census, interventions, nchs, respnet, tracker
from seirweb.studies.multipop.regions import lookup, paper_regions, states
from seirweb.studies.multipop.run.result import Result

_PAPER = (
    "Model: Fleurantin et al., “A study of disproportionately affected populations by "
    "race/ethnicity during the SARS-CoV-2 pandemic using multi-population SEIR modeling and "
    "ensemble data assimilation” (2021)."
)
_CREDITS = {tracker.NAME: tracker.CREDIT, nchs.NAME: nchs.CREDIT, respnet.NAME: respnet.CREDIT}


def is_prior_only(result: Result) -> bool:
    return result.fit is None and result.scenario.groups[0].course is None


def basis(result: Result) -> str:
    """Where the numbers come from, and how well they fit."""
    fit, options = result.fit, result.scenario.calibration
    if fit is None or options is None:
        kind = "the prior" if is_prior_only(result) else "given Rₜ(n) curves"
        text = f"A forward run from {kind}, fitted to no data."
    else:
        fitted = fit.measures + ([f"{result.scenario.outcome} by age"] if fit.ages_from else [])
        text = (
            f"Calibrated to {listed(fitted)} with ESMDA ({options.method}, "
            f"{options.members:,} model runs in each of {plural(options.steps, 'step')}, seed "
            f"{options.seed}; Rₜ(n) prior from {fit.rt_prior}): "
            f"cumulative error {fit.cumulative_error:.1%}, "
            f"χ² {fit.chi_squared_per_observation[-1]:.2f} per observation."
        )
        if fit.members_replaced:
            runs = options.members * (options.steps + 1)
            text += f" Of {runs:,} model runs, {fit.members_replaced:,} strayed or blew up"
            text += " and were replaced."
        if result.scenario.has_first_wave:
            factor = numbers.phrase(fit.early_fatality, "{:.1f}".format, "times its later level")
            text += f" First-wave fatality is estimated at {factor}."
    if dropped := int((~np.isfinite(result.totals["deaths"][-1])).sum()):
        text += f" {dropped:,} model runs blew up and are left out of the bands."
    return text


def data_source(result: Result) -> str:
    """Who reported the outcome; empty if the run rests on no reports."""
    scenario = result.scenario
    if scenario.observations:
        return scenario.observations.source
    return lookup.public_source(scenario) if result.fit else ""


def credits(result: Result) -> list[str]:
    scenario, outcome = result.scenario, result.scenario.outcome.title()
    found = [_PAPER]
    if source := data_source(result):
        found.append(f"{outcome}: {_CREDITS.get(source, source)}.")
    if result.fit and (ages := result.fit.ages_from):
        found.append(f"{outcome} by age: {_CREDITS.get(ages, ages)}.")
    if scenario.severity.source:
        found.append(f"Severity by age. {scenario.severity.source}")
    if scenario.region in states.STATES and not scenario.synthetic:
        found.append(f"Populations: {census.CREDIT}.")
        if scenario.turns and scenario.region not in paper_regions.REGIONS:
            found.append(f"Intervention dates: {interventions.CREDIT}.")
    if scenario.rt_curve and scenario.wants_rt_curve:
        found.append(f"Prior of Rₜ(n): {scenario.rt_curve.source}.")
    return found
