"""A fitted year in words."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from seirweb.report.blocks import Tile
from seirweb.report.headlines import (
    Headline,
    change_tile,
    differs,
    median,
    more_or_fewer,
    tile_of,
)
from seirweb.report.multipop.words import residents
from seirweb.report.network import formatting
from seirweb.report.numbers import listed, long_date, rough, rough_count, rough_percent, times
from seirweb.sources.county_counts import MEASURES
from seirweb.studies.network import cost, summary
from seirweb.studies.network.year.result import YearResult

_POOR_TOTAL, _POOR_BLOCKS = 0.25, 0.5
_ENOUGH_CASES = 30  # With fewer, a group's gap is mostly the luck of a few households.
_WORDS = {"cases": "cases", "admissions": "hospital admissions", "deaths": "deaths"}
_IF = "This assumes that nobody reacts to the change."
LIMITS = (
    "These counts cannot separate spread at work from casual spread, so the runs differ widely in "
    "how they divide it. Trust a change to both more than a change to one.",
    "In a what-if nobody reacts to a larger or smaller wave, so real changes would be smaller. "
    "The contact regained also stands for masks, testing, the season and returning students.",
    "Each run takes the reporting rates that fit it best, so totals are met almost by "
    "construction. The counts say little about how many were infected.",
)


def headline(result: YearResult) -> Headline:
    scenario = result.scenario
    found = _withheld(result) or (_what_if(result) if result.baseline else _finding(result))
    when = f"{scenario.population.label}, {long_date(scenario.start)} to {long_date(scenario.end)}"
    if scenario.fitted_until < scenario.end:
        when += f", forecast after {long_date(scenario.fitted_until)}"
    mark = "Synthetic data. " if scenario.synthetic else ""
    return replace(found, text=mark + found.text, context=f"{found.context} {when}.".strip())


def change_of(result: YearResult) -> str:
    """What a what-if changes, in words."""
    scenario, parts = result.scenario, []
    regained, essential, usual = scenario.regained, scenario.essential, scenario.as_it_happened
    factors = {"work ": regained.work, "casual ": regained.casual}
    for kind, factor in (
        {"": regained.work} if regained.work == regained.casual else factors
    ).items():
        if factor != 1:
            since = f" from {long_date(regained.start)}" if regained.start else ""
            size = f"{abs(factor - 1):.0%} {'more' if factor > 1 else 'less'}"
            parts.append(f"{size} {kind}contact regained{since}")
    if essential.unevenness > 1 and essential.groups:
        who = listed(essential.groups)
        parts.append(f"{who} workers {essential.unevenness:g} times as often in essential work")
    if essential.contact != usual.essential.contact:
        parts.append(f"{essential.contact:.0%} of contact in essential workplaces")
    if essential.scale != 1:
        parts.append(f"{essential.scale:g} times as many essential workplaces")
    if scenario.reopening.schools:
        parts.append(f"schools back at {scenario.reopening.schools:.0%} of contact")
    return f"With {listed(parts)}" if parts else ""


def fitted_measures(result: YearResult) -> list[str]:
    errors = zip(MEASURES, result.ensemble.total_errors, strict=True)
    return [name for name, error in errors if np.isfinite(error)]


def case_ratios(result: YearResult) -> np.ndarray:
    """Cases per resident over the reference group's, (groups, members)."""
    rates = result.total("cases")[:-1] / result.ensemble.residents[:, None]
    reference = rates[summary.reference_group(result.ensemble)]
    return rates / np.where(reference > 0, reference, np.nan)


def hardest_hit(result: YearResult) -> int | None:
    """The group whose cases per resident are clearly and furthest above the reference's."""
    ratios, cases = case_ratios(result), result.total("cases")
    above = [
        g
        for g, row in enumerate(ratios)
        if median(cases[g]) >= _ENOUGH_CASES and differs(row, rough, 1) and median(row) > 1
    ]
    return max(above, key=lambda g: median(ratios[g]), default=None)


def verdict(result: YearResult) -> str:
    errors = dict(zip(MEASURES, result.ensemble.block_errors, strict=True))
    parts = [f"{_WORDS[name]} by {rough_percent(errors[name])}" for name in fitted_measures(result)]
    return f"The fit misses a fortnight's {listed(parts)}."


def warnings(result: YearResult) -> Iterator[str]:
    regained = result.scenario.regained
    if regained.work != regained.casual:
        yield "The counts cannot separate work from casual spread, so this rests on assumptions."


def basis(result: YearResult) -> str:
    scenario, year = result.scenario, result.scenario.year
    assert year
    return (
        f"A contact network of {scenario.population.residents:,} residents, from "
        f"{formatting.population(scenario)}; seed {scenario.seed}. Calibrated by ESMDA "
        f"({year.members} model runs, {year.steps} steps); the best {result.ensemble.size} go on, "
        "with the same random numbers in every what-if."
    )


def _withheld(result: YearResult) -> Headline | None:
    fit = result.ensemble
    if np.nanmax(np.abs(fit.total_errors)) <= _POOR_TOTAL and (
        np.nanmin(fit.block_errors) <= _POOR_BLOCKS
    ):
        return None
    text = "Do not rely on this fit: the model misses the reported counts."
    return Headline(text, "Check the dates and the counts, or use more steps.", withheld=True)


def _finding(result: YearResult) -> Headline:
    share = result.mean_regained
    about = "about" if median(share) >= 0.5 else "only about"
    text = (
        f"The counts fit a county that regained {about} {rough_percent(median(share))} of the "
        "risky contact it gave up."
    )
    tiles = [tile_of(share, rough_percent, "of lost contact regained, inferred")]
    tiles += [_total(result, name) for name in fitted_measures(result) if name != "admissions"]
    return Headline(text, "They are not by race, so no gap is estimated.", tiles)


def _total(result: YearResult, name: str) -> Tile:
    tile = tile_of(result.total(name)[-1], rough_count, f"{_WORDS[name]} in the model")
    row = cost.reported(result.scenario).get(result.scenario.end)
    count = row[MEASURES.index(name)] if row else None
    return tile if count is None else replace(tile, label=f"{tile.label}; {count:,.0f} reported")


def _what_if(result: YearResult) -> Headline:
    name = change_of(result)
    if not result.change("infections").any():
        return Headline(f"{name or 'With these settings'}: nothing changes in the model.")
    measures = fitted_measures(result)
    # Admissions are counted better than cases, and are less left to chance than deaths.
    outcome = "admissions" if "admissions" in measures else measures[0]
    change = result.change(outcome)[-1]
    effect = f"no clear change in {_WORDS[outcome]}"
    if differs(change, rough_count):
        effect = f"{more_or_fewer(median(change))} {_WORDS[outcome]}"
    tiles = [change_tile(result.change(each)[-1], _WORDS[each]) for each in measures]
    if (lead := hardest_hit(result)) is None:
        return Headline(f"{name}: {effect}.", f"{_IF} It opens no clear gap between groups.", tiles)
    ratios = case_ratios(result)[lead]
    reference = result.names[summary.reference_group(result.ensemble)]
    gap = f"{residents(result.names[lead])} have {rough(median(ratios))} times the {reference}"
    tiles = [tile_of(ratios, times, f"the {reference} case rate"), *tiles[:2]]
    return Headline(f"{name}: {effect}. {gap} case rate.", _IF, tiles)
