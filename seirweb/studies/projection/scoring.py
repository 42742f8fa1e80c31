"""What was observed, and how the projection scores against it."""

from datetime import date
from typing import Any

import numpy as np

from seirweb.inference import scores as rules
from seirweb.studies.base import ALL
from seirweb.studies.projection.scenario import Scenario
from seirweb.studies.projection.series import MEASURES
from seirweb.studies.statistics import estimate

INTERVALS = (50, 90, 95)


def observed_in(scenario: Scenario, weeks: list[date], *, published: bool = False) -> np.ndarray:
    """The observed counts, (MEASURES, weeks, groups and All), from `observed` or else `reports`.

    `published` leaves out the deaths that stand for suppressed counts.
    """
    hidden_as = 0 if published else scenario.calibration.hidden_as
    found = np.full((len(MEASURES), len(weeks), len(scenario.groups) + 1), np.nan)
    for source in (scenario.observed, scenario.reports):
        if source:
            counts = source.counts([*scenario.names, ALL], weeks, hidden_as)
            # The projected All is the sum of the groups, which leaves out people of unknown group.
            summed = counts[..., :-1].sum(axis=-1)
            counts[..., -1] = np.where(np.isnan(summed), counts[..., -1], summed)
            found = np.where(np.isnan(found), counts, found)
    return found


def scores(scenario: Scenario, projected: np.ndarray) -> dict[str, dict[str, Any]]:
    """Scores by measure and group, of `projected`: (MEASURES, weeks, groups and All, M)."""
    observed = observed_in(scenario, scenario.projected_weeks)
    history = observed_in(scenario, scenario.fitted_weeks)
    found: dict[str, dict[str, Any]] = {}
    for m, g in np.argwhere(np.isfinite(observed).any(axis=1)):
        name = [*scenario.names, ALL][g]
        score = _score(rules.quantiles_of(projected[m, :, g]), observed[m, :, g])
        seen = np.isfinite(observed[m, :, g])
        score["observed"] = float(observed[m, seen, g].sum())
        score["projected"] = estimate(projected[m, seen, g].sum(axis=0))
        past = history[m, :, g]
        if np.isfinite(past).sum() >= 2:
            flat = rules.flat_persistence(past, observed.shape[1])
            score["flat_persistence"] = _score(flat, observed[m, :, g])
        found.setdefault(MEASURES[m], {})[name] = score
    return found


def _score(quantiles: np.ndarray, observed: np.ndarray) -> dict[str, Any]:
    return {
        "weeks": int(np.isfinite(observed).sum()),
        "wis": float(np.nanmean(rules.weighted_interval_score(quantiles, observed))),
        **{
            f"coverage_{share}": float(np.nanmean(rules.covered(quantiles, observed, share / 100)))
            for share in INTERVALS
        },
    }
