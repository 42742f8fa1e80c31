"""A scenario's observations as the terms of a likelihood."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from seirweb.errors import InputError
from seirweb.inference.backlog import spread_backlogs
from seirweb.inference.counts import INTERVAL_DAYS, CountSeries, Periods, spaced
from seirweb.inference.levels import Levels, RunningTotals, Suppressed
from seirweb.sources.repairs import repair
from seirweb.studies.base import ALL
from seirweb.studies.multipop.observations import Observations, Reports
from seirweb.studies.multipop.scenario import Scenario

MIN_REPORTS = 4
# Our assumptions. Cases and admissions follow the model less closely than deaths do.
EXTRA_TOTAL_ERROR = 0.1
OCCUPANCY_ERROR, OCCUPANCY_MEMORY_DAYS = 0.15, 14.0
SURVEY_ERROR = 0.1
PAPER_REPORT_DAYS = 3  # the tracker's shortest gap; closer reports add nothing to the paper's fit

Likelihood = CountSeries | Levels | RunningTotals | Suppressed


@dataclass(frozen=True)
class Term:
    measure: str  # deaths, or one of `calibration.also`
    group: str
    likelihood: Likelihood


def observations_of(scenario: Scenario) -> Observations:
    observations = scenario.fitted_observations
    if observations is None:
        raise InputError(
            f"{scenario.name} has no reported deaths to calibrate to. For a state, run "
            "`seirweb data fetch` or give the tracker's file with --deaths. To try calibration "
            "with no download, fit the synthetic twin: `seirweb fit CT-twin`."
        )
    return observations


def require_fittable(scenario: Scenario) -> None:
    observations, end = observations_of(scenario), scenario.data_end
    table, _ = observations.death_reports.total_bounds(end)
    table = table[table.index > scenario.start].dropna(how="all")
    for group in scenario.groups:
        if group.name in table and table[group.name].max() > group.size:
            raise InputError(
                f"{group.name} has {table[group.name].max():,.0f} deaths but only "
                f"{group.size:,.0f} people. Correct one of the two."
            )
    if len(table) < MIN_REPORTS or not table.max().sum():
        raise InputError(
            f"{scenario.name} has too little to fit between {scenario.start} and {end}: "
            f"{table.max().sum():,.0f} deaths by group on {len(table)} report date(s). A fit needs "
            f"some deaths and {MIN_REPORTS} dates; use a longer series."
        )
    if scenario.wants_rt_curve and scenario.rt_curve is None:
        raise InputError(
            f"{scenario.name} has no R_t curve to use as the prior of {scenario.options.method}. "
            "For a state, run `seirweb data fetch` to get rt.live's. Or choose the prior from the "
            "intervention dates: set calibration.rt_prior to dates."
        )
    for measure in scenario.options.also:
        if not any(_extra_terms(scenario, observations, measure)):
            raise InputError(
                f"{scenario.name} has no {measure} data between {scenario.start} and {end}. "
                f"Add some, or take {measure} out of calibration.also."
            )


def terms_of(scenario: Scenario) -> list[Term]:
    """Everything that is assimilated. Nothing after `scenario.data_end` has a say."""
    observations = observations_of(scenario)
    terms = [
        Term("deaths", name, _death_likelihood(scenario, periods))
        for name, periods in death_periods(scenario).items()
    ]
    terms += _suppressed(scenario, observations.death_reports, "deaths")
    for measure in dict.fromkeys(scenario.options.also):
        terms += _extra_terms(scenario, observations, measure)
    return terms


def death_periods(scenario: Scenario, *, repaired: bool = True) -> dict[str, Periods]:
    """The deaths that are known exactly, by group."""
    observations, end = observations_of(scenario), scenario.data_end
    reports = observations.death_reports
    table = observations.repaired(end)[0] if repaired else reports.exact(end)
    return _periods(scenario, reports, table)


def repairs_of(scenario: Scenario) -> list[str]:
    """Each change made to the reports before fitting."""
    observations = scenario.fitted_observations
    if observations is None:
        return []
    table, found = observations.repaired(scenario.data_end)
    if not scenario.options.follows_paper:
        found += [
            f"{name}, week to {scenario.dates[backlog.day]}: about {backlog.excess:,.0f} deaths "
            "look like a backlog, and are fitted as spread over the earlier weeks."
            for name, periods in _periods(scenario, observations.death_reports, table).items()
            for backlog in spread_backlogs(periods)[1]
        ]
    for measure in ("cases", "admissions"):
        if measure in scenario.options.also and (reports := getattr(observations, measure)):
            found += [f"{measure.title()}: {text}" for text in _repaired(scenario, reports)[1]]
    return found


def _death_likelihood(scenario: Scenario, periods: Periods) -> Likelihood:
    if not scenario.options.follows_paper:
        return CountSeries.from_periods(spread_backlogs(periods)[0])
    # The authors fit running totals above zero, with errors of a few deaths. A group with none
    # would be free to have any number, so it keeps its last zero.
    paper, totals = scenario.options.paper, np.cumsum(periods.counts)
    first = int(np.argmax(totals > 0)) if totals[-1] else len(totals) - 1
    chosen = first + spaced(periods.ends[first:], PAPER_REPORT_DAYS)
    sd = np.clip(paper.error_share * totals[chosen], paper.error_least, paper.error_most)
    return RunningTotals(periods, chosen, sd, paper.error_days)


def _extra_terms(scenario: Scenario, observations: Observations, measure: str) -> Iterator[Term]:
    if measure == "serosurvey":
        yield from _surveys(scenario, observations)
        return
    reports: Reports | None = getattr(observations, measure)
    if reports is None:
        return
    if ALL in reports.counts and set(scenario.names) <= set(reports.counts):
        # The total would count the groups' evidence a second time.
        counts = {name: cells for name, cells in reports.counts.items() if name != ALL}
        reports = reports.model_copy(update={"counts": counts})
    if measure == "hospital":
        for name, days, counts_on in _columns(scenario, reports.exact(scenario.data_end)):
            kept = spaced(days, INTERVAL_DAYS)
            levels = Levels(days[kept], counts_on[kept], OCCUPANCY_ERROR, 1, OCCUPANCY_MEMORY_DAYS)
            yield Term(measure, name, levels)
    else:
        for name, periods in _periods(scenario, reports, _repaired(scenario, reports)[0]).items():
            yield Term(measure, name, CountSeries.from_periods(periods, EXTRA_TOTAL_ERROR))
    yield from _suppressed(scenario, reports, measure)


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
            elif measure == "hospital":
                at = at[spaced(days[at], 2 * int(OCCUPANCY_MEMORY_DAYS))]
            else:  # A running total that starts and ends in an interval was in it all along.
                at = np.unique(at[[0, -1]])
            yield Term(measure, str(name), Suppressed(starts, days[at], *bounds))


def _repaired(scenario: Scenario, reports: Reports) -> tuple[pd.DataFrame, list[str]]:
    table = reports.exact(scenario.data_end)
    if reports.periods:
        return table, []
    total = pd.Series(reports.total, pd.Index(reports.dates, dtype=object), dtype=float)
    return repair(table, total.reindex(table.index))


def _periods(scenario: Scenario, reports: Reports, table: pd.DataFrame) -> dict[str, Periods]:
    if reports.periods is None:
        return {name: Periods.from_totals(*rest) for name, *rest in _columns(scenario, table)}
    length = dict(zip(map(scenario.day, reports.dates), reports.periods, strict=True))
    return {
        name: Periods(np.maximum(days - [length[day] for day in days], 0), days, counts)
        for name, days, counts in _columns(scenario, table)
    }


def _columns(
    scenario: Scenario, table: pd.DataFrame
) -> Iterator[tuple[str, np.ndarray, np.ndarray]]:
    """Each group's report days after the start, and its counts on them."""
    days = np.array([scenario.day(day) for day in table.index], dtype=int)
    for name in table.columns:
        values = table[name].to_numpy()
        if (known := ~np.isnan(values) & (days > 0)).any():
            yield str(name), days[known], values[known]
