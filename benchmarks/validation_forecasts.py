"""Forecasts of weekly deaths from past cut-offs, scored against flat persistence."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
from validation_common import BEFORE, run_before, table, targets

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
    sums = found.groupby("state")[["model", "before", "flat"]].sum()
    now, before = (sums[column] / sums["flat"] for column in ("model", "before"))
    mean, old_mean = (float(np.exp(np.log(ratios).mean())) for ratios in (now, before))
    worst, old_worst = (f"{ratios.max():.2f} ({ratios.idxmax()})" for ratios in (now, before))
    summary = targets(
        (
            "The geometric mean of each state's score over persistence is at most 0.8",
            f"{mean:.2f} over {len(now)} states",
            mean <= 0.8,
            f"{old_mean:.2f}",
        ),
        ("No state is over 1.5", f"At most {worst}", now.max() <= 1.5, old_worst),
    )
    by_state = ", ".join(f"{code} {ratio:.2f}" for code, ratio in now.sort_values().items())
    parts = [
        summary,
        _breakdown(found, "week", "Weeks ahead"),
        _breakdown(found, "until", "Cut-off"),
        f"Each state's score over persistence: {by_state}.",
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
    quantiles = {
        "model": _quantiles(result),
        "before": _quantiles(run_before(scenario)),
        "flat": scores.flat_persistence(history, WEEKS),
    }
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


def _breakdown(found: pd.DataFrame, by: str, title: str) -> str:
    """The scores over persistence are geometric means over the states."""
    rows = []
    for key, part in found.groupby(by):
        sums = part.groupby("state")[["model", "before", "flat"]].sum()
        logs = (np.log(sums[name] / sums["flat"]).mean() for name in ("model", "before"))
        rows.append([key, *(f"{np.exp(log):.2f}" for log in logs), f"{part['covered'].mean():.0%}"])
    return table([title, "Score over persistence", BEFORE, "In the 90% interval"], rows)
