"""Calibration: ESMDA against the observations, by `recommended` or by the paper's methods."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from seirweb.errors import InputError
from seirweb.inference.esmda import EnsembleCollapseError, Posterior, decreasing_inflation, esmda
from seirweb.studies.base import ALL, Progress
from seirweb.studies.multipop import evidence, fit_report, forecast, measures, paper, prior
from seirweb.studies.multipop.ensemble import Ensemble
from seirweb.studies.multipop.evidence import require_fittable
from seirweb.studies.multipop.fit_report import FitReport, Span
from seirweb.studies.multipop.forward import setting_of
from seirweb.studies.multipop.scenario import Scenario
from seirweb.studies.multipop.seeding import with_start
from seirweb.studies.statistics import estimate

Layout = prior.LogParameters | paper.PlainParameters


@dataclass(frozen=True)
class _Stage:
    """One run of ESMDA."""

    ensemble: Ensemble
    chi_squared: tuple[float, ...]
    misfit: np.ndarray
    replaced: int
    parameters: tuple[fit_report.Shift, ...]
    prior_rt: tuple[Span, ...]
    deaths: np.ndarray  # (days, G, M)


def calibrate(
    scenario: Scenario, progress: Progress | None = None, *, threads: int | None = None
) -> tuple[Ensemble, FitReport]:
    require_fittable(scenario)
    known = with_start(forecast.as_known(scenario))
    options, terms = known.options, evidence.terms_of(known)
    rng = np.random.default_rng(options.seed)
    plan = paper.stages(known) if options.follows_paper else [True]
    stages: list[_Stage] = []

    def on_step(done: int, steps: int) -> None:
        if progress:
            progress(len(stages) * steps + done, len(plan) * steps)

    for continuous in plan:
        layout: Layout
        if options.follows_paper:
            earlier = stages[-1].ensemble if stages else None
            layout, drawn = paper.sample(known, rng, continuous=continuous, earlier=earlier)
        else:
            layout, drawn = prior.sample(known, options.members, rng)
        stages.append(_assimilate(known, terms, layout, drawn, rng, on_step, threads))
    ensemble = forecast.carried_on(scenario, stages[-1].ensemble, rng)
    return ensemble.first(options.keep), _report(known, terms, stages)


def _assimilate(
    scenario: Scenario,
    terms: list[evidence.Term],
    layout: Layout,
    drawn: np.ndarray,
    rng: np.random.Generator,
    on_step: Progress,
    threads: int | None,
) -> _Stage:
    setting, size = setting_of(scenario), len(drawn)
    reporting = measures.CaseReporting(scenario)

    def curves_of(rows: np.ndarray) -> dict[str, np.ndarray]:
        return measures.curves(
            scenario, setting, layout.ensemble(rows[:size]), rows[size:], threads
        )

    def predict(rows: np.ndarray) -> np.ndarray:
        with np.errstate(invalid="ignore", over="ignore"):  # ESMDA replaces what is not finite.
            curves = curves_of(rows)
            return np.vstack(
                [term.likelihood.predicted(_column(scenario, curves, term)) for term in terms]
            )

    def spans_of(rows: np.ndarray) -> dict[tuple[str, str], Span]:
        spans = fit_report.spans_of(scenario, layout.ensemble(rows[:size]))
        if len(rows) > size:
            fractions = reporting.fraction(rows[size:]).mean(axis=0)
            for name, members in zip(scenario.names, fractions, strict=True):
                spans["case_fraction", name] = fit_report.span(members)
        return spans

    extra = reporting.sample(drawn.shape[1], rng)
    rows = np.vstack([drawn, extra]) if len(extra) else drawn
    posterior = _esmda(scenario, terms, rows, size, predict, rng, on_step)
    return _Stage(
        ensemble=layout.ensemble(posterior.parameters[:size]),
        chi_squared=posterior.chi_squared,
        misfit=posterior.misfit,
        replaced=posterior.replaced,
        parameters=fit_report.shifts(spans_of(rows), spans_of(posterior.parameters)),
        prior_rt=fit_report.residents_rt(scenario, layout.ensemble(drawn)),
        deaths=curves_of(posterior.parameters)["deaths"],
    )


def _esmda(
    scenario: Scenario,
    terms: list[evidence.Term],
    rows: np.ndarray,
    size: int,
    predict: Callable[[np.ndarray], np.ndarray],
    rng: np.random.Generator,
    on_step: Progress,
) -> Posterior:
    """The first `size` rows are the model's parameters; the rest are log-odds of reporting."""
    options, by_paper = scenario.options, scenario.options.follows_paper
    equal = np.full(options.steps, float(options.steps))
    try:
        return esmda(
            rows,
            predict,
            np.concatenate([term.likelihood.observed() for term in terms]),
            covariance=[term.likelihood.covariance() for term in terms],
            inflation=equal if by_paper else decreasing_inflation(options.steps),
            rng=rng,
            on_step=on_step,
            square_root=not by_paper,
            variance_kept=options.paper.variance_kept if by_paper else None,
            floor=np.where(np.arange(len(rows)) < size, paper.FLOOR, -np.inf) if by_paper else None,
        )
    except (EnsembleCollapseError, np.linalg.LinAlgError) as error:
        raise InputError(
            f"The calibration failed: {error}. Use more steps, or priors nearer to the data."
        ) from error


def _column(scenario: Scenario, curves: dict[str, np.ndarray], term: evidence.Term) -> np.ndarray:
    values = curves[term.measure]
    return values.sum(axis=1) if term.group == ALL else values[:, scenario.names.index(term.group)]


def _report(scenario: Scenario, terms: list[evidence.Term], stages: list[_Stage]) -> FitReport:
    count, last = sum(term.likelihood.degrees_of_freedom for term in terms), stages[-1]
    *earlier, chi_squared = (tuple(value / count for value in s.chi_squared) for s in stages)
    series, cumulative_error = fit_report.series_fits(scenario, terms, last.misfit, last.deaths)
    first_report, last_report = fit_report.report_dates(scenario)
    return FitReport(
        cumulative_error=cumulative_error,
        chi_squared_per_observation=chi_squared,
        observations=count,
        members_replaced=sum(stage.replaced for stage in stages),
        unknown_share=evidence.observations_of(scenario).unknown_share(scenario.data_end),
        early_fatality=estimate(last.ensemble.early_fatality),
        rt_prior=prior.rt_source(scenario),
        first_stage_chi_squared=earlier[0] if earlier else (),
        series=series,
        parameters=last.parameters,
        prior_rt=last.prior_rt,
        first_report=first_report,
        last_report=last_report,
        repairs=len(evidence.repairs_of(scenario)),
    )
