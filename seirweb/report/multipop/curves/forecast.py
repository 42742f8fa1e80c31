"""A forecast as the weekly counts that will be reported, after those that were."""

from datetime import timedelta

import pandas as pd

from seirweb.report import plots, style
from seirweb.report.blocks import Figure
from seirweb.report.numbers import cell, long_date, people, plain_cells, rough_count
from seirweb.studies.base import ALL
from seirweb.studies.multipop.run.result import Result

_LEVELS = [0.05, 0.5, 0.95]
_PAST = timedelta(weeks=12)


def figures(result: Result, reported: dict[str, pd.DataFrame], *, is_firm: bool) -> list[Figure]:
    """One figure, or none without a whole week of forecast. `reported` is by group and week."""
    scenario, table = result.scenario, result.forecast
    if table is None or table.empty:
        return []
    wide = table.pivot(index="target_end_date", columns=["group", "quantile"], values="value")
    low, middle, high = wide[ALL][_LEVELS].to_numpy().T
    bars = plots.whiskers(low, middle, high, style.INK)
    traces = [plots.dots(wide.index, middle, "Forecast", style.INK, error_y=bars)]
    if reported:
        weeks = pd.concat({name: dots["least"] for name, dots in reported.items()}, axis=1)
        total = weeks[weeks.index > scenario.data_end - _PAST].sort_index().dropna().sum(axis=1)
        line = plots.line(total.index, total, "Reported", style.MUTED, mode="lines+markers")
        traces.insert(0, line)
    groups = [ALL, *scenario.names]
    rows = [
        [(long_date(day), ""), *(cell(*week[name][_LEVELS], people) for name in groups)]  # type: ignore[call-arg]
        for day, (_, week) in zip(wide.index, wide.iterrows(), strict=True)
    ]
    plot = plots.figure(
        traces,
        plots.date_axis(),
        plots.axis(f"{scenario.outcome.title()} a week", rangemode="tozero"),
        synthetic=scenario.synthetic,
        shapes=[plots.rule(x=scenario.data_end, dash="dot")],
    )
    what = "With the changes, about" if result.baseline else "About"
    finding = (
        f"{what} {rough_count(middle[-1])} {scenario.outcome} are forecast in the week to "
        f"{long_date(wide.index[-1])}"
    )
    return [
        Figure(
            key="forecast",
            title=finding if is_firm else f"Weekly {scenario.outcome} ahead in the model",
            note="All the groups together. The forecast uses nothing reported after "
            f"{long_date(scenario.data_end)}.",
            plot=plot,
            table=[plain_cells("Week to", *groups), *rows],
            source="Dots: median; bars: 90% interval, with the noise of reporting.",
            wide=True,
            in_briefing=True,
        )
    ]
