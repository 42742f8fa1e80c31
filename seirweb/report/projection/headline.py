"""A projection's headline and tiles, by the same rule as the main study's."""

from dataclasses import replace

from seirweb.report.blocks import Tile
from seirweb.report.headlines import (
    Headline,
    change_tile,
    differs,
    gap_move,
    median,
    more_or_fewer,
    tile_of,
)
from seirweb.report.multipop.words import residents
from seirweb.report.numbers import estimate_cell, long_date, rough, rough_count, times
from seirweb.report.projection import sentences
from seirweb.studies.base import ALL
from seirweb.studies.projection.result import Result


def headline(result: Result) -> Headline:
    return _in_context(result, _withheld(result) or _finding(result))


def what_if(before: Result, after: Result, change: str) -> Headline | None:
    """What the levers did, member by member. None for a new fit or another span of weeks."""
    if before.fit is not after.fit or before.weeks != after.weeks or _withheld(after):
        return None
    moved, lead = after.deaths - before.deaths, sentences.lead_group(before)
    if not moved.any():
        return None
    effect = "no clear change in deaths"
    if differs(moved[-1], rough_count):
        effect = f"{more_or_fewer(median(moved[-1]))} deaths"
    text, tiles = f"{change}: {effect}.", [change_tile(moved[-1], "deaths in all")]
    if lead is not None:
        name = after.names[lead]
        was, now = before.standardised_ratio[lead], after.standardised_ratio[lead]
        text += f" The gap for {residents(name)} {gap_move(was, now)} times {_rate(after)}."
        label = f"the {after.scenario.reference} death rate, from {times(median(was))}"
        tiles += [change_tile(moved[lead], f"among {name} residents"), tile_of(now, times, label)]
    return _in_context(after, Headline(text, tiles=tiles))


def _in_context(result: Result, found: Headline) -> Headline:
    scenario = result.scenario
    when = (
        f"{scenario.name}, projected to {long_date(result.weeks[-1])} from counts to "
        f"{long_date(scenario.cutoff)}."
    )
    mark = "Synthetic data. " if sentences.is_synthetic(scenario) else ""
    return replace(found, text=mark + found.text, context=f"{found.context} {when}".strip())


def _withheld(result: Result) -> Headline | None:
    if result.fit.error.max() <= sentences.USELESS_ERROR:
        return None
    text = "Do not rely on this projection: the model misses the counts that it was fitted to."
    return Headline(text, "Check the data, or use more steps.", withheld=True)


def _finding(result: Result) -> Headline:
    total, lead = result.totals["deaths"][-1], sentences.lead_group(result)
    tiles = [tile_of(total, rough_count, "deaths projected in all")]
    if lead is None:
        text = f"The model projects {rough_count(median(total))} deaths."
        why = "No gap is claimed: that takes enough deaths in two groups."
        return Headline(text, why, [*tiles, *_what_happened(result)])
    ratios, reference = result.standardised_ratio[lead], result.scenario.reference
    text = (
        f"{residents(result.names[lead])} are projected to die at {rough(median(ratios))} times "
        f"{_rate(result)}."
    )
    if not differs(ratios, rough, 1):
        text = f"No clear gap: {text}"
    elif median(ratios) < 1:
        text = f"{residents(reference)} are projected to be hit hardest. Next, {text}"
    beyond = f"{result.names[lead]} deaths than at {reference} rates"
    excess = change_tile(result.excess_deaths[lead], beyond)
    gap = tile_of(ratios, times, f"the {reference} death rate")
    return Headline(text, tiles=[gap, *tiles, *(_what_happened(result) or [excess])])


def _what_happened(result: Result) -> list[Tile]:
    score = result.scores.get("deaths", {}).get(ALL)
    if not score:
        return []
    middle, span = estimate_cell(score["projected"], rough_count)
    kind = "synthetic deaths" if sentences.is_scored_on_synthetic(result) else "deaths reported"
    weeks = len(result.scenario.projected_weeks)
    label = f"{kind} in {'those' if score['weeks'] == weeks else score['weeks']} weeks"
    return [Tile(rough_count(score["observed"]), label, f"projected: {middle}; {span}")]


def _rate(result: Result) -> str:
    scenario = result.scenario
    return f"the {scenario.reference} rate{', at equal ages' if scenario.has_ages else ''}"
