"""A scenario's observations as the terms of a likelihood."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from seirweb.errors import InputError
from seirweb.inference.backlog import spread_backlogs
from seirweb.inference.counts import INTERVAL_DAYS, CountSeries, Periods, spaced
from seirweb.inference.levels import Levels, RunningTotals, Suppressed
from seirweb.inference.shares import PartOfTotal
from seirweb.measures import MEASURES, Events, Level
from seirweb.messages import Message
from seirweb.studies.base import ALL
from seirweb.studies.multipop.evidence import case_evidence
from seirweb.studies.multipop.evidence.periods import columns_of, periods_of, repaired
from seirweb.studies.multipop.scenario import Scenario
from seirweb.studies.multipop.scenario.observations import Observations, Reports

MIN_REPORTS = 4
SURVEY_ERROR = 0.1  # our assumption
PAPER_REPORT_DAYS = 3  # the tracker's shortest gap; closer reports add nothing to the paper's fit

Likelihood = CountSeries | Levels | PartOfTotal | RunningTotals | Suppressed


@dataclass(frozen=True)
class Term:
    measure: str  # one of MEASURES, or `serosurvey`
    group: str
    likelihood: Likelihood

    def predicted(self, curves: np.ndarray, names: list[str]) -> np.ndarray:
        """What members with these curves of the measure, (days, G, M), predict for the term."""
        if isinstance(self.likelihood, PartOfTotal):
            return self.likelihood.predicted(curves)
        own = curves.sum(axis=1) if self.group == ALL else curves[:, names.index(self.group)]
        return self.likelihood.predicted(own)


def observations_of(scenario: Scenario) -> Observations:
    observations = scenario.fitted_observations
    if observations is None:
        raise InputError(Message("no_reports", {"name": scenario.name, "what": scenario.outcome}))
    return observations


def outcome_reports(scenario: Scenario) -> Reports:
    """The reports of the outcome, as a fit sees them."""
    reports = observations_of(scenario).of(scenario.outcome)
    assert reports
    return reports


def require_fittable(scenario: Scenario) -> None:
    outcome, end = scenario.outcome, scenario.data_end
    table, _ = outcome_reports(scenario).total_bounds(end)
    table = table[table.index > scenario.start].dropna(how="all")
    for group in scenario.groups:
        if group.name in table and table[group.name].max() > group.size:
            raise InputError(
                f"{group.name} has {table[group.name].max():,.0f} {outcome} but only "
                f"{group.size:,.0f} people. Correct one of the two."
            )
    if len(table) < MIN_REPORTS or not table.max().sum():
        raise InputError(
            f"{scenario.name} has too little to fit between {scenario.start} and {end}: "
            f"{table.max().sum():,.0f} {outcome} by group on {len(table)} report date(s). A fit "
            f"needs some {outcome} and {MIN_REPORTS} dates; use a longer series."
        )
    if scenario.wants_rt_curve and scenario.rt_curve is None:
        facts = {"name": scenario.name, "method": scenario.options.method}
        raise InputError(Message("no_rt_curve", facts))
    for measure in scenario.options.also:
        if not any(_terms(scenario, measure)):
            raise InputError(
                f"{scenario.name} has no {measure} data between {scenario.start} and {end}. "
                f"Add some, or take {measure} out of calibration.also."
            )


def fitted_measures(scenario: Scenario) -> list[str]:
    """The outcome, what `calibration.also` names, and cases if the method takes them unasked."""
    cases = scenario.observations.cases if scenario.observations else None
    takes_cases = cases and scenario.method.fits_cases
    unasked = ["cases"] if takes_cases and any(_terms(scenario, "cases")) else []
    return list(dict.fromkeys([scenario.outcome, *unasked, *scenario.options.also]))


def terms_of(scenario: Scenario) -> list[Term]:
    """Everything that is assimilated. Nothing after `scenario.data_end` has a say."""
    return [term for measure in fitted_measures(scenario) for term in _terms(scenario, measure)]


def outcome_periods(scenario: Scenario, *, as_reported: bool = False) -> dict[str, Periods]:
    """The outcome where it is known exactly, by group: repaired, but with backlogs in place."""
    reports = outcome_reports(scenario)
    table = reports.exact(scenario.data_end) if as_reported else repaired(scenario, reports)[0]
    return periods_of(scenario, reports, table)


def outcome_series(scenario: Scenario, periods: Periods) -> CountSeries:
    return _series(scenario.method.outcome.errors, periods)


def repairs_of(scenario: Scenario) -> list[str]:
    """Each change made to the reports before fitting."""
    observations = scenario.fitted_observations
    if observations is None:
        return []
    found = repaired(scenario, outcome_reports(scenario))[1]
    if scenario.method.spreads_backlogs:
        found += [
            f"{name}, week to {scenario.dates[backlog.day]}: about {backlog.excess:,.0f} "
            f"{scenario.outcome} look like a backlog, and are fitted as spread over the earlier "
            "weeks."
            for name, periods in outcome_periods(scenario).items()
            for backlog in spread_backlogs(periods)[1]
        ]
    for name in fitted_measures(scenario)[1:]:
        if name in MEASURES and not MEASURES[name].is_level and (reports := observations.of(name)):
            found += [f"{name.title()}: {text}" for text in repaired(scenario, reports)[1]]
    return found


def _terms(scenario: Scenario, measure: str) -> Iterator[Term]:
    observations = observations_of(scenario)
    if measure == "serosurvey":
        yield from _surveys(scenario, observations)
        return
    if (reports := observations.of(measure)) is None:
        return
    if measure == "cases" and (total := case_evidence.region_total(scenario, reports)):
        yield Term(measure, ALL, _series(MEASURES[measure].kind, spread_backlogs(total)[0]))
        for name, shares in case_evidence.group_shares(scenario, reports, total).items():
            yield Term(measure, name, shares)
        return
    if ALL in reports.counts and set(scenario.names) <= set(reports.counts):
        # The total would count the groups' evidence a second time.
        counts = {name: cells for name, cells in reports.counts.items() if name != ALL}
        reports = reports.model_copy(update={"counts": counts})
    for name, likelihood in _exact_counts(scenario, measure, reports):
        yield Term(measure, name, likelihood)
    yield from _suppressed(scenario, reports, measure)


def _exact_counts(
    scenario: Scenario, measure: str, reports: Reports
) -> Iterator[tuple[str, Likelihood]]:
    kind = MEASURES[measure].kind
    if isinstance(kind, Level):
        for name, days, counts in columns_of(scenario, reports.exact(scenario.data_end)):
            kept = spaced(days, INTERVAL_DAYS)
            yield name, Levels(days[kept], counts[kept], kind.error, 1, kind.memory_days)
        return
    for name, periods in periods_of(scenario, reports, repaired(scenario, reports)[0]).items():
        if measure != scenario.outcome:
            yield name, _series(kind, spread_backlogs(periods)[0])
        elif scenario.method.fits_running_totals:
            yield name, _running_totals(scenario, periods)
        else:
            fitted = spread_backlogs(periods)[0] if scenario.method.spreads_backlogs else periods
            yield name, outcome_series(scenario, fitted)


def _series(kind: Events | Level, periods: Periods) -> CountSeries:
    assert isinstance(kind, Events)
    return CountSeries.from_periods(periods, kind.total_error, kind.week_error)


def _running_totals(scenario: Scenario, periods: Periods) -> RunningTotals:
    # The authors fit running totals above zero, with errors of a few deaths. A group with none
    # would be free to have any number, so it keeps its last zero.
    paper, totals = scenario.options.paper, np.cumsum(periods.counts)
    first = int(np.argmax(totals > 0)) if totals[-1] else len(totals) - 1
    chosen = first + spaced(periods.ends[first:], PAPER_REPORT_DAYS)
    sd = np.clip(paper.error_share * totals[chosen], paper.error_least, paper.error_most)
    return RunningTotals(periods, chosen, sd, paper.error_days)


def _surveys(scenario: Scenario, observations: Observations) -> Iterator[Term]:
    sizes = {group.name: group.size for group in scenario.groups}
    sizes[ALL] = sum(sizes.values())
    for survey in observations.serosurvey:
        if scenario.start < survey.date <= scenario.data_end:
            day = max(scenario.day(survey.date) - scenario.options.reporting.antibody_delay, 0)
            positive = np.array([survey.prevalence * survey.tested])
            scale = survey.tested / sizes[survey.group]
            levels = Levels(np.array([day]), positive, SURVEY_ERROR, scale)
            yield Term("serosurvey", survey.group, levels)


def _suppressed(scenario: Scenario, reports: Reports, measure: str) -> Iterator[Term]:
    least, most = reports.bounds(scenario.data_end)
    days = np.array([scenario.day(day) for day in least.index], dtype=int)
    for name in least.columns:
        cells = np.column_stack([least[name], most[name]]).round()
        hidden = (least[name] < most[name]).to_numpy() & (days > 0)
        for bounds in np.unique(cells[hidden], axis=0):
            at = np.flatnonzero(hidden & (cells == bounds).all(axis=1))
            starts = None
            if reports.periods:
                starts = np.maximum(days[at] - np.array(reports.periods)[at], 0)
            elif isinstance(kind := MEASURES[measure].kind, Level):
                at = at[spaced(days[at], 2 * int(kind.memory_days))]
            else:  # A running total that starts and ends in an interval was in it all along.
                at = np.unique(at[[0, -1]])
            yield Term(measure, str(name), Suppressed(starts, days[at], *bounds))
