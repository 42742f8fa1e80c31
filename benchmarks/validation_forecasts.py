"""Forecasts of weekly deaths from past cut-offs, scored against flat persistence."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
from validation_common import saved, table

import seirweb
from seirweb.inference import scores
from seirweb.sources.repairs import repair
from seirweb.studies.multipop.regions import stored
from seirweb.studies.multipop.run.result import Result
from seirweb.studies.multipop.scenario import Scenario

WEEKS = 4
CUT_OFFS = [date(2020, 7, 19) + timedelta(weeks=n) for n in (0, 6, 12, 18, 21, 24, 27)]  # Sundays
# The method's settings were chosen on these states, so they are not scored.
CHOSEN_ON = (
    "AL", "AZ", "CO", "IA", "ID", "IL", "KS", "LA", "MA", "ME", "MN", "MT", "NC", "NH", "NM", "OH",
    "OK", "OR", "SD", "TN", "VA", "VT", "WI",
)  # fmt: skip


def section() -> str:
    rows, skipped = [], []
    for code in [code for code in stored.STATES_2020 if code not in CHOSEN_ON]:
        for until in CUT_OFFS:
            try:
                rows.append(_scored(code, until))
            except seirweb.InputError:
                skipped.append(f"{code} on {until}")
    found = pd.concat(rows)
    ratios = _over_persistence(found)
    rounded = ratios.map("{:.2f}".format)
    link = saved("forecasts", ["state", "score_over_persistence"], rounded.items())
    best, *_, worst = (f"{ratio:.2f} ({code})" for code, ratio in ratios.sort_values().items())
    parts = [
        f"The geometric mean over {len(ratios)} states is {_geometric_mean(ratios):.2f}. "
        f"[Single states]({link}) run from {best} to {worst}.",
        _breakdown(found, "week", "Weeks ahead"),
        _breakdown(found, "until", "Cut-off"),
    ]
    if skipped:
        parts.append(f"Too few reports to fit: {', '.join(skipped)}.")
    return "\n\n".join(parts)


def _scored(code: str, until: date) -> pd.DataFrame:
    result = seirweb.fit(code, until=until, forecast_days=7 * WEEKS)
    scenario = result.scenario
    assert scenario.observations
    past = _running_total(scenario, until)
    history = np.diff(past.to_numpy()[::-7][::-1])
    if len(history) < 2:
        raise seirweb.InputError("Persistence needs two weeks of reports.")
    ahead = scenario.day(until) + 7 * np.arange(WEEKS + 1)
    observed = np.diff(_running_total(scenario, scenario.observations.dates[-1]).reindex(ahead))
    quantiles = {"model": _quantiles(result), "flat": scores.flat_persistence(history, WEEKS)}
    columns = {name: scores.weighted_interval_score(q, observed) for name, q in quantiles.items()}
    columns["covered"] = scores.covered(quantiles["model"], observed, 0.9)
    return pd.DataFrame(columns).assign(state=code, until=until, week=np.arange(1, WEEKS + 1))


def _quantiles(result: Result) -> np.ndarray:
    """Those of forecast.csv for all the groups together: (weeks, levels)."""
    assert result.forecast is not None
    return result.forecast.query("group == 'All'")["value"].to_numpy().reshape(WEEKS, -1)


def _running_total(scenario: Scenario, end: date) -> pd.Series:
    """All the groups' deaths by day, up to the last sound report as known on `end`.

    Stray and stale reports are interpolated over, but batches stay where they were reported.
    """
    reports = scenario.reports
    assert reports
    exact = reports.exact(end)
    totals = repair(exact, reports.column(reports.total).reindex(exact.index))[0]
    totals = totals.dropna(how="all").rename(index=scenario.day)
    days = np.arange(totals.index[0], totals.index[-1] + 1)
    known = [column.dropna() for _, column in totals.items()]
    return pd.Series(sum(np.interp(days, c.index, c.to_numpy()) for c in known if len(c)), days)


def _over_persistence(found: pd.DataFrame) -> pd.Series:
    sums = found.groupby("state")[["model", "flat"]].sum()
    return sums["model"] / sums["flat"]


def _geometric_mean(ratios: pd.Series) -> float:
    return float(np.exp(np.log(ratios).mean()))


def _breakdown(found: pd.DataFrame, by: str, title: str) -> str:
    keys, parts = zip(*found.groupby(by), strict=True)
    rows = [
        ["Score", *(f"{_geometric_mean(_over_persistence(part)):.2f}" for part in parts)],
        ["In the 90% interval", *(f"{part['covered'].mean():.0%}" for part in parts)],
    ]
    return table([title, *map(str, keys)], rows)
