"""Forecasts of weekly deaths from past cut-offs, scored against flat persistence."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
from validation_common import table, targets

import seirweb
from seirweb.inference import scores
from seirweb.inference.counts import with_noise
from seirweb.studies.multipop import paper_regions
from seirweb.studies.multipop.scenario import Scenario

WEEKS = 4
CUT_OFFS = [date(2020, 6, 7) + timedelta(weeks=6 * n) for n in range(6)]  # Sundays


def section() -> str:
    rows, skipped = [], []
    for code in paper_regions.REGIONS:
        for until in CUT_OFFS:
            try:
                rows += _scored(code, until)
            except seirweb.InputError:
                skipped.append(f"{code} on {until}")
    found = pd.DataFrame(rows)
    last = found[found["week"] == WEEKS]
    model, flat = last["model"].mean(), last["flat"].mean()
    summary = targets(
        (
            "Four weeks ahead, a lower weighted interval score than flat persistence",
            f"{model:.1f} against {flat:.1f} deaths a week, a ratio of {model / flat:.2f}; "
            f"lower in {(last['model'] < last['flat']).sum()} of {len(last)} forecasts",
            model < flat,
        )
    )
    parts = [
        summary,
        _breakdown(found, "week", "Weeks ahead"),
        _breakdown(last, "region", "Region, four weeks ahead"),
        _breakdown(last, "until", "Cut-off, four weeks ahead"),
    ]
    return "\n\n".join(parts + [f"Too few reports to fit: {', '.join(skipped)}."] * bool(skipped))


def _scored(code: str, until: date) -> list[dict[str, object]]:
    result = seirweb.fit(code, until=until, forecast_days=7 * WEEKS)
    scenario = result.scenario
    # `detail` keeps every seventh day, counting back from the last.
    expected = np.diff(result.detail.to_date["deaths"][-WEEKS - 1 :].sum(axis=1), axis=0)
    expected = expected[:, np.isfinite(expected).all(axis=0)]
    model = scores.quantiles_of(with_noise(expected, np.random.default_rng(0)))
    flat = scores.flat_persistence(_weekly_deaths(scenario, until), WEEKS)
    observed = _weekly_deaths(scenario, scenario.end)[-WEEKS:]
    columns = {
        "week": np.arange(1, WEEKS + 1),
        "model": scores.weighted_interval_score(model, observed),
        "flat": scores.weighted_interval_score(flat, observed),
        "covered": scores.covered(model, observed, 0.9),
        "flat_covered": scores.covered(flat, observed, 0.9),
    }
    return [
        {"region": code, "until": until} | {name: values[n] for name, values in columns.items()}
        for n in range(WEEKS)
    ]


def _weekly_deaths(scenario: Scenario, end: date) -> np.ndarray:
    """All the groups' deaths in the weeks up to `end`, as known and repaired on that day."""
    assert scenario.observations
    totals = scenario.observations.repaired(end)[0].rename(index=scenario.day)
    sundays = np.arange(scenario.day(end), totals.dropna(how="all").index[0] - 1, -7)[::-1]
    # A group adds nothing before its first report, and a report left out is interpolated.
    known = [column.dropna() for _, column in totals.items()]
    return np.diff(sum(np.interp(sundays, c.index, c.to_numpy()) for c in known if len(c)))


def _breakdown(found: pd.DataFrame, by: str, title: str) -> str:
    header = [title, "Forecasts", "Score", "Flat", "Ratio", "In 90% interval", "Flat's"]
    rows = [
        [
            key,
            len(part),
            f"{part['model'].mean():.1f}",
            f"{part['flat'].mean():.1f}",
            f"{part['model'].mean() / part['flat'].mean():.2f}",
            f"{part['covered'].mean():.0%}",
            f"{part['flat_covered'].mean():.0%}",
        ]
        for key, part in found.groupby(by)
    ]
    return table(header, rows)
