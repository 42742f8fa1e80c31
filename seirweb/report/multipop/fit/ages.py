"""The ages at which each group died or was admitted, in the model and as reported."""

from itertools import pairwise

import numpy as np

from seirweb.models.multipop.ages import in_bands
from seirweb.report import plots, style
from seirweb.report.blocks import Cell, Figure
from seirweb.report.multipop.words import Words
from seirweb.report.numbers import long_date, percent, plain_cells
from seirweb.studies.base import ALL
from seirweb.studies.multipop.fit import age_profile
from seirweb.studies.multipop.run.result import Result
from seirweb.studies.multipop.scenario.observations import CountsByAge
from seirweb.studies.statistics import with_all

_MOST_DRAWN = 4


def figure(result: Result) -> Figure:
    scenario = result.scenario
    words = Words.of(scenario)
    reported = scenario.observations.by_age(words.many) if scenario.observations else None
    firsts = _first_ages(reported, words.usual_ages)
    bands = [f"{low}-{high - 1}" for low, high in pairwise(firsts)]
    bands.append(f"{firsts[-1]}+")
    counts = with_all(np.nanmean(result.burden.outcomes, axis=-1))
    modelled = counts @ in_bands(firsts, words.many).T
    modelled /= np.maximum(modelled.sum(axis=1, keepdims=True), 1e-30)
    colours = style.colours(scenario.names)
    drawn = [*result.sound_groups[:_MOST_DRAWN]]
    if not drawn or (reported and ALL in reported.counts):
        drawn.append(ALL)
    traces, rows = [], [plain_cells("Group", *bands)]
    for name, shares in zip([*scenario.names, ALL], modelled, strict=True):
        rows.append([(name, "model"), *plain_cells(*map(percent, shares))])
        if name in drawn:
            traces.append(plots.line(bands, 100 * shares, name, colours[name]))
        if reported and name in reported.counts:
            least, most = _gathered(reported, name, firsts)
            total = np.nansum(least + most) / 2
            rows.append([(name, "reported"), *map(_cell, least, most, [total] * len(bands))])
            if name in drawn and total:
                exact = np.where(most - least < 0.02 * total, 50 * (least + most) / total, np.nan)
                dots = plots.dots(bands, exact, name, colours[name], showlegend=False)
                traces.append(dots | {"hovertemplate": f"%{{y:{plots.NUMBER}}} reported"})
    x = plots.axis(f"Age at {words.one}", type="category", showgrid=False)
    y = plots.axis(f"Share of the group's {words.many} (%)", rangemode="tozero")
    dots_from = f"; dots: {reported.source}" if reported else ""
    return Figure(
        key=f"{words.many}_by_age",
        title=f"The ages at which each group’s residents {words.suffered}",
        note=_note(result, reported, words),
        plot=plots.figure(traces, x, y, synthetic=scenario.synthetic),
        table=rows,
        source=f"Lines: model mean{dots_from}.",
        wide=True,
    )


def _first_ages(reported: CountsByAge | None, usual: tuple[int, ...]) -> list[int]:
    """The reported bands, with the youngest joined, where the usual bands join them."""
    if reported is None:
        return list(usual)
    youngest, *older = reported.ages
    return [youngest, *([age for age in older if age >= usual[1]] or older)]


def _gathered(reported: CountsByAge, name: str, firsts: list[int]) -> np.ndarray:
    """The least and the most deaths in the bands that start at `firsts`: (2, bands)."""
    return np.add.reduceat(reported.bounds(name), np.searchsorted(reported.ages, firsts), axis=1)


def _cell(least: float, most: float, total: float) -> Cell:
    if np.isnan(least):
        return "", "not reported"
    if least == most:
        return percent(least / total) if total else "–", f"{least:,.0f} in all"
    return f"{percent(least / total)} to {percent(min(most / total, 1))}", "suppressed"


def _note(result: Result, reported: CountsByAge | None, words: Words) -> str:
    source = result.fit.ages_from if result.fit else None
    if source and reported:
        until = f", which run to {long_date(reported.until)}" if reported.until else ""
        return (
            f"The model was fitted to the shares of these counts{until}, and not to their totals."
        )
    if source:
        return f"Fitted to {words.many} by age ({source}). Download the public data to see them."
    if age_profile.run_past(result.scenario):
        return "The reported ages were not fitted, because they run past the last day of data."
    return f"No ages at {words.one} were fitted, so they follow the {words.danger} curve."
