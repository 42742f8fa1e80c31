"""Fit the network to a whole series of cases, admissions and deaths with ESMDA."""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from seirweb.errors import InputError
from seirweb.inference.counts import Periods, spaced, stabilise, stabilise_mean
from seirweb.inference.esmda import EnsembleCollapseError, decreasing_inflation, esmda
from seirweb.inference.priors import uncorrelated_scores
from seirweb.models.network.contacts import CASUAL, WORK
from seirweb.models.network.population import NOWHERE
from seirweb.studies.network import cost, measures
from seirweb.studies.network.parameters import NAMES
from seirweb.studies.network.runner import Adjust, Runner, county_flows
from seirweb.studies.network.scenario import Scenario
from seirweb.studies.network.tallies import Runs, runs_of
from seirweb.studies.network.year import members, reporting
from seirweb.studies.network.year.members import Drawn

_BLOCK_DAYS, _BLOCK_ERROR = 14, 0.15
# The counts cannot tell these apart, but the update would settle on one mixture. So each member
# keeps its own draw of them, and its other parameters make up for it.
_NEVER_UPDATED = [NAMES.index(name) for name in ("work", "casual")]
_INFLATION_SPAN = 40.0


@dataclass(frozen=True, eq=False)
class Fit(Drawn):
    """The kept members, the best first, and the county of G groups that they ran in."""

    rates: np.ndarray  # (M, spring and later, 3) from the model's counts to reported ones
    # Of the median, relative to the last total fitted; NaN for a count that was not.
    total_errors: np.ndarray  # (3,)
    block_errors: np.ndarray  # (3,) the fortnights' misses, added without their signs
    names: tuple[str, ...]
    residents: np.ndarray  # (G,)
    workers: np.ndarray  # (G,)
    away: np.ndarray  # () residents of closed dormitories
    mean_degrees: np.ndarray  # (layers,)

    @property
    def size(self) -> int:
        return len(self.seeds)

    @property
    def lost_transmission(self) -> np.ndarray:
        """The weighted contacts that the order took away, (M, work and casual)."""
        of = dict(zip(NAMES, self.parameters.T, strict=True))
        lost = [of["work"], of["casual"] * (1 - of["shutdown_casual"])]
        return np.column_stack(lost) * self.mean_degrees[[WORK, CASUAL]]


class _Trial(NamedTuple):
    members: Drawn
    rates: np.ndarray
    blocks: dict[int, np.ndarray]  # (blocks, M) as reported, for each count that is fitted


def planned_runs(scenario: Scenario) -> int:
    assert scenario.year
    return scenario.year.members * (scenario.year.steps + 2) + scenario.sampling.keep


def fit_of(scenario: Scenario, runner: Runner) -> Fit:
    scenario, counts = scenario.as_it_happened, cost.targets(scenario)
    assert scenario.year
    blocks = {at: _blocks(series) for at, series in enumerate(counts.T) if (series > 0).any()}
    rng = np.random.default_rng(scenario.seed)
    prior = uncorrelated_scores(members.size(scenario), scenario.year.members, rng)
    luck = rng.standard_normal((scenario.year.members, *reporting.USUAL.shape))

    def tried(scores: np.ndarray) -> _Trial:
        scores = scores.copy()
        scores[_NEVER_UPDATED] = prior[_NEVER_UPDATED]
        found = members.drawn(scenario, scores)
        flows = runner.run(
            scenario, found.members, scenario.days, county_flows, adjust=_adjust(scenario, found)
        )
        new = measures.new_reportable(np.stack(flows, axis=1))
        rates = reporting.fitted_rates(scenario, new, blocks, luck)
        totals = np.pad(reporting.as_reported(scenario, new, rates), ((1, 0), (0, 0), (0, 0)))
        return _Trial(found, rates, {at: b.modelled(totals[..., at]) for at, b in blocks.items()})

    def misfit(trial: _Trial) -> np.ndarray:
        """In standard deviations: of each block, and of each rate from its prior."""
        rows = [
            stabilise_mean(trial.blocks[at], _BLOCK_ERROR)
            - stabilise(block.counts[:, None], _BLOCK_ERROR)
            for at, block in blocks.items()
        ]
        unusual = np.log(trial.rates / reporting.USUAL) / reporting.LOG_SD
        return np.concatenate([*rows, *(unusual[..., at].T for at in blocks)])

    size = sum(len(block.counts) + len(reporting.USUAL) for block in blocks.values())
    try:
        posterior = esmda(
            prior,
            lambda scores: misfit(tried(scores)),
            np.zeros(size),
            covariance=np.ones(size),
            inflation=decreasing_inflation(scenario.year.steps, _INFLATION_SPAN),
            rng=rng,
        )
    except EnsembleCollapseError as error:
        raise InputError(f"Calibration failed: {error}. Use less extreme settings.") from error
    # A run's own luck is no parameter, so the update cannot mend a run that it led astray.
    last = tried(posterior.parameters)
    kept = np.argsort(np.sum(misfit(last) ** 2, axis=0), kind="stable")[: scenario.sampling.keep]
    errors = np.full((2, 3), np.nan)
    for at, block in blocks.items():
        modelled, total = last.blocks[at][:, kept], block.counts.sum()
        errors[0, at] = np.median(modelled.sum(axis=0)) / total - 1
        errors[1, at] = np.abs(np.median(modelled, axis=1) - block.counts).sum() / total
    people = runner.network.population
    return Fit(
        **{name: values[kept] for name, values in vars(last.members).items()},
        rates=last.rates[kept],
        total_errors=errors[0],
        block_errors=errors[1],
        names=people.names,
        residents=people.by_group(),
        workers=people.by_group(people.workplace != NOWHERE),
        away=np.array(people.size - len(runner.network.present)),
        mean_degrees=runner.network.mean_degrees,
    )


def runs_under(scenario: Scenario, fit: Fit, runner: Runner) -> Runs:
    return runs_of(scenario, fit.members, runner, _adjust(scenario, fit))


def _adjust(scenario: Scenario, found: Drawn) -> Adjust:
    return partial(members.adjusted, scenario, found, members.regained(scenario, found))


def _blocks(series: np.ndarray) -> Periods:
    """New counts in about a fortnight each, from running totals (days,). Days count from 1."""
    days = np.flatnonzero(~np.isnan(series))
    totals = np.minimum.accumulate(series[days][::-1])[::-1]  # A fall corrects earlier totals.
    ends = spaced(days, _BLOCK_DAYS)
    return Periods.from_totals(days[ends] + 1, totals[ends])
