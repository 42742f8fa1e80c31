"""Calibration: ESMDA against the observations, by `recommended` or by the paper's methods."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from seirweb.errors import InputError
from seirweb.inference import drafts
from seirweb.inference.esmda import EnsembleCollapseError, Posterior, esmda
from seirweb.models.multipop.solver import solve
from seirweb.studies.base import Progress
from seirweb.studies.multipop.evidence import likelihood
from seirweb.studies.multipop.evidence.likelihood import require_fittable
from seirweb.studies.multipop.fit import age_profile, paper, prior, quality
from seirweb.studies.multipop.fit.predictions import Predictor
from seirweb.studies.multipop.fit.rt_prior import rt_prior_of
from seirweb.studies.multipop.fit.seeding import with_start
from seirweb.studies.multipop.run import fit_report, forecast
from seirweb.studies.multipop.run.conditions import conditions_of
from seirweb.studies.multipop.run.ensemble import Ensemble
from seirweb.studies.multipop.run.fit_report import FitReport, Span
from seirweb.studies.multipop.run.forward import members_of
from seirweb.studies.multipop.run.standing import standings_of
from seirweb.studies.multipop.scenario import Scenario
from seirweb.studies.multipop.scenario.method import Stage
from seirweb.studies.statistics import estimate
from seirweb.threads import available_threads, mapped

Layout = prior.LogParameters | paper.PlainParameters
# Members that a thread predicts at once. It is fixed, so that the sums are the same on any machine.
_BATCH = 512


@dataclass(frozen=True)
class _Assimilated:
    """One run of ESMDA."""

    layout: Layout
    prior: np.ndarray  # (rows, M)
    posterior: Posterior

    @property
    def ensemble(self) -> Ensemble:
        return self.layout.ensemble(self.posterior.parameters)


def calibrate(
    scenario: Scenario, progress: Progress | None = None, *, threads: int | None = None
) -> tuple[Ensemble, FitReport]:
    require_fittable(scenario)
    known = with_start(forecast.as_known(scenario))
    method, options, terms = known.method, known.options, likelihood.terms_of(known)
    predictor = Predictor(known, {term.measure for term in terms})
    threads = threads or available_threads()
    rng, reporting_rows = np.random.default_rng(options.seed), predictor.reporting_rows
    ages = age_profile.fitted_ages(scenario)
    plan: tuple[Stage | None, ...] = method.stages or (None,)
    stages: list[_Assimilated] = []

    def on_step(done: int, steps: int) -> None:
        if progress:
            progress(len(stages) * steps + done, len(plan) * steps)

    for stage in plan:
        layout: Layout
        if stage is None:
            layout, rows = prior.sample(known, options.members, rng, reporting_rows)
            if ages:
                layout = age_profile.roughly_tilted(known, layout, ages, np.random.default_rng(0))
        else:
            earlier = stages[-1].ensemble if stages else None
            layout, rows = paper.sample(known, stage, rng, reporting_rows, earlier)
        predict = _model(predictor, terms, layout, threads)
        posterior = _esmda(terms, rows, predict, layout.update_rules(options), rng, on_step)
        stages.append(_Assimilated(layout, rows, posterior))
    easing = method.easing_with_cases if reporting_rows else method.easing
    ensemble = forecast.carried_on(scenario, stages[-1].ensemble, easing, rng)
    if method.tilts_ages:
        # Its own random numbers, so that the length of a forecast does not change the fit.
        ensemble = age_profile.tilted(known, ensemble, ages, rng.spawn(1)[0])
    report = _report(predictor, terms, stages, ensemble, ages.source if ages else None)
    return ensemble.first(options.keep), report


def _model(
    predictor: Predictor, terms: list[likelihood.Term], layout: Layout, threads: int
) -> Callable[[np.ndarray], np.ndarray]:
    """The function from a matrix of parameters to its members' predictions of the terms."""
    names, uses_drafts = predictor.scenario.names, predictor.scenario.method.uses_drafts

    @np.errstate(all="ignore")  # ESMDA replaces what is not finite.
    def predict_batch(rows: np.ndarray, threads: int, drafts_from: int | None) -> np.ndarray:
        members, reporting = layout.ensemble(rows), layout.blocks.split(rows)[prior.REPORTING]
        curves = predictor.curves(members, reporting, threads=threads, drafts_from=drafts_from)
        return np.vstack(
            [term.predicted(curves[term.measure], names) for term in terms],
            dtype=np.float32 if uses_drafts else np.float64,
        )

    def predict(rows: np.ndarray, drafts_from: int | None = None) -> np.ndarray:
        firsts = range(0, rows.shape[1], _BATCH)

        def batch(first: int) -> np.ndarray:
            own = None if drafts_from is None else max(drafts_from - first, 0)
            return predict_batch(
                rows[:, first : first + _BATCH], max(threads // len(firsts), 1), own
            )

        return np.hstack(mapped(batch, firsts, threads))

    return drafts.corrected(predict) if uses_drafts else predict


def _esmda(
    terms: list[likelihood.Term],
    rows: np.ndarray,
    predict: Callable[[np.ndarray], np.ndarray],
    rules: dict[str, Any],
    rng: np.random.Generator,
    on_step: Progress,
) -> Posterior:
    try:
        return esmda(
            rows,
            predict,
            np.concatenate([term.likelihood.observed() for term in terms]),
            covariance=[term.likelihood.covariance() for term in terms],
            rng=rng,
            on_step=on_step,
            **rules,
        )
    except (EnsembleCollapseError, np.linalg.LinAlgError) as error:
        raise InputError(
            f"The calibration failed: {error}. Use more steps, or priors nearer to the data."
        ) from error


def _report(
    predictor: Predictor,
    terms: list[likelihood.Term],
    stages: list[_Assimilated],
    ensemble: Ensemble,
    ages_from: str | None,
) -> FitReport:
    scenario, last = predictor.scenario, stages[-1]
    count = sum(term.likelihood.degrees_of_freedom for term in terms)
    *earlier, chi_squared = (
        tuple(value / count for value in stage.posterior.chi_squared) for stage in stages
    )
    drawn, scores = last.layout.ensemble(last.prior), last.posterior.parameters

    def spans(members: Ensemble, rows: np.ndarray) -> dict[tuple[str, str], Span]:
        found = fit_report.spans_of(scenario, members)
        if predictor.reporting_rows:
            fractions = predictor.case_fraction(last.layout.blocks.split(rows)[prior.REPORTING])
            for name, fraction in zip(scenario.names, fractions, strict=True):
                found["case_fraction", name] = fit_report.span(fraction)
        return found

    members = members_of(scenario, ensemble)
    outputs = [scenario.outcome, "infections"]
    runs = solve(conditions_of(scenario), members, outputs)
    totals, infections = runs[scenario.outcome], runs["infections"][-1]
    series = quality.series_fits(scenario, terms, last.posterior.misfit, totals)
    first_report, last_report = fit_report.report_dates(scenario)
    return FitReport(
        cumulative_error=quality.cumulative_error(scenario, totals, as_reported=True),
        repaired_error=quality.cumulative_error(scenario, totals, as_reported=False),
        chi_squared_per_observation=chi_squared,
        observations=count,
        members_replaced=sum(stage.posterior.replaced for stage in stages),
        unknown_share=likelihood.outcome_reports(scenario).unknown_share(scenario.data_end),
        early_fatality=estimate(ensemble.early_fatality),
        rt_prior=rt_prior_of(scenario).source,
        first_stage_chi_squared=earlier[0] if earlier else (),
        series=series,
        parameters=fit_report.shifts(spans(drawn, last.prior), spans(ensemble, scores)),
        prior_rt=fit_report.residents_rt(scenario, drawn),
        first_report=first_report,
        last_report=last_report,
        repairs=len(likelihood.repairs_of(scenario)),
        ages_from=ages_from,
        standings=standings_of(scenario, totals.mean(axis=-1), infections, is_fitted=True),
    )
