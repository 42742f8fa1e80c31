"""The herd immunity study's headline: who has been infected when the threshold is reached."""

from dataclasses import replace

import numpy as np

from seirweb.report import numbers
from seirweb.report.blocks import Tile
from seirweb.report.headlines import Headline
from seirweb.report.herd import formatting
from seirweb.report.herd.formatting import interval_of, residents
from seirweb.report.herd.sentences import hardest_hit
from seirweb.report.numbers import percent
from seirweb.studies.herd.fitting import BEST
from seirweb.studies.herd.result import Result


def headline(result: Result) -> Headline:
    scenario = result.scenario
    if not result.spreads:
        shown = _no_epidemic(result)
    else:
        shown = _reduction(result) if result.unreduced else _threshold(result)
    where = f"{scenario.name}: an unchecked epidemic with R0 = {scenario.r0:g}, not a forecast."
    mark = "Synthetic data. " if scenario.synthetic else ""
    return replace(shown, text=mark + shown.text, context=f"{shown.context} {where}".strip())


def what_if(before: Result, after: Result, change: str) -> Headline | None:
    """The moved levers' effect, where the survey is the same and the headline omits them."""
    same = before.scenario.groups == after.scenario.groups
    if not (same and before.spreads and after.spreads) or after.unreduced:
        return None
    was, now = (percent(each.outcome.at_threshold[-1, BEST]) for each in (before, after))
    shown = headline(after)
    move = f"stays at {now}" if was == now else f"moves from {was} to {now}"
    text = f"{change}: the threshold {move} of residents{_burden(after)}."
    return replace(shown, text=f"Synthetic data. {text}" if after.scenario.synthetic else text)


def _no_epidemic(result: Result) -> Headline:
    cut = f"With {formatting.reduction(result.scenario)}, no" if result.unreduced else "No"
    tile = _tile(result.outcome.r0, "cases from each case", numbers.ratio)
    return Headline(f"{cut} epidemic grows, so there is no threshold to reach.", tiles=[tile])


def _threshold(result: Result) -> Headline:
    scenario, outcome = result.scenario, result.outcome
    overall = percent(outcome.at_threshold[-1, BEST])
    text = f"Herd immunity comes with {overall} of residents infected{_burden(result)}."
    tiles = [_tile(outcome.at_threshold[-1], "of all residents, at the threshold")]
    if (lead := hardest_hit(result, outcome.at_threshold)) is None:
        is_alike = scenario.mixing == "homogeneous" or len(scenario.groups) == 1
        why = "Everyone is taken to be alike." if is_alike else "No group clearly differs."
        return Headline(text, why, [*tiles, _tile(outcome.final_size[-1], "by the epidemic's end")])
    for name in (scenario.names[lead], scenario.reference_group):
        shares = outcome.at_threshold[scenario.names.index(name)]
        tiles.append(_tile(shares, f"of {residents(name)}"))
    return Headline(text, tiles=tiles)


def _burden(result: Result) -> str:
    shares = result.outcome.at_threshold
    if (lead := hardest_hit(result, shares)) is None:
        return ""
    return f", and {percent(shares[lead, BEST])} of {residents(result.scenario.names[lead])}"


def _reduction(result: Result) -> Headline:
    scenario, before, after = result.scenario, result.unreduced, result.outcome
    assert before
    was, now = (each.final_size[:, BEST] for each in (before, after))
    effect = f"{percent(now[-1])} of residents are ever infected, not {percent(was[-1])}"
    if not numbers.is_clear(
        interval_of(after.final_size[-1] - before.final_size[-1]), formatting.points
    ):
        effect = "no clear change in the share ever infected"
    text = f"With {formatting.reduction(scenario)}: {effect}."
    tiles = [_tile(after.final_size[-1], f"of all residents, from {percent(was[-1])}")]
    group, reference = map(scenario.names.index, (scenario.reduced_group, scenario.reference_group))
    if group != reference and was[reference] and now[reference]:
        ratios = [numbers.rough(shares[group] / shares[reference]) for shares in (was, now)]
        move = (
            f"stays at {ratios[0]}"
            if len(set(ratios)) == 1
            else "goes from {} to {}".format(*ratios)
        )
        text += f" Their share {move} times that of {residents(scenario.reference_group)}."
    for at in dict.fromkeys((group, reference)):
        label = f"of {residents(scenario.names[at])}, from {percent(was[at])}"
        tiles.append(_tile(after.final_size[at], label))
    return Headline(text, tiles=tiles)


def _tile(members: np.ndarray, label: str, show: numbers.Show = percent) -> Tile:
    value, span = formatting.cell(members, show)
    return Tile(value, label, span)
