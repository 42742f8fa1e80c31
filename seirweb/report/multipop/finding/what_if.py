"""A what-if's headline: the change, its effect, and what it does to the gap.

Each is claimed only if it survives what the data cannot settle.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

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
from seirweb.report.multipop.finding.change import change_of, idle_reason, is_vaccination_only
from seirweb.report.multipop.gaps.labelled_gaps import LabelledGaps
from seirweb.report.multipop.words import residents, unreached_range
from seirweb.report.numbers import ratio, rough, rough_count, rough_percent, times
from seirweb.studies.multipop.gaps.gaps import gap_ratio
from seirweb.studies.multipop.policy.readings import readings, rests_on_division
from seirweb.studies.multipop.scenario.edits import changes_made
from seirweb.studies.statistics import MEAN, estimate

_SLIGHT = 0.025  # of a ratio, which then stays about as it was whichever way it moves
_DEPENDS = "depends on how much exposure is out of the change’s reach, so neither is claimed"


class _Claim(NamedTuple):
    text: str
    context: list[str]
    tiles: list[Tile]


def headline(shown: LabelledGaps) -> Headline:
    scenario, effects = shown.result.scenario, shown.effects
    name, lead = change_of(scenario), shown.baseline.lead
    if not np.nanmax(np.abs(effects.averted)):
        if reason := idle_reason(scenario):
            return Headline(f"{name}: this cannot act here.", reason, withheld=True)
        return Headline(f"{name}: no difference to {shown.outcome}.")
    if scenario.is_unusually_sealed:
        name += ", in a sealed population"
    if rests_on_division(shown.result):
        claims = [_between_readings(shown, lead)]
    elif effects.backfires:
        claims = [_backfired(shown)]
    else:
        claims = [_effect(shown, lead), *([] if lead is None else [_gap(shown, lead)])]
    return Headline(
        f"{name}: {' '.join(claim.text for claim in claims)}",
        " ".join(sentence for claim in claims for sentence in claim.context),
        [tile for claim in claims for tile in claim.tiles],
        withheld=effects.backfires and not rests_on_division(shown.result),
    )


def _effect(shown: LabelledGaps, lead: int | None) -> _Claim:
    effects, outcome = shown.effects, shown.outcome
    change, direct = -effects.averted, _direct_tiles(shown)
    if turn := effects.averted_turns(-1):
        ends = [f"{more_or_fewer(-averted)} {outcome}" for averted in turn]
        return _Claim(
            f"whether {outcome} fall or rise {_DEPENDS}.", [_at_ends(shown, ends)], direct
        )
    tiles = [change_tile(change[-1], f"{outcome} in all"), *direct]
    if lead is not None and not direct and effects.holds_for(lead):
        tiles.append(change_tile(change[lead], f"among {shown.names[lead]} residents"))
    if not differs(change[-1], rough_count):
        return _Claim(f"no clear change in {outcome}.", [], tiles)
    return _Claim(f"{more_or_fewer(median(change[-1]))} {outcome}.", [*_taken_back(shown)], tiles)


def _direct_tiles(shown: LabelledGaps) -> list[Tile]:
    """A vaccine's direct effect, which assumes nothing about spread."""
    effects = shown.effects
    if not (is_vaccination_only(shown.result.scenario) and effects.direct):
        return []
    direct, whole = median(effects.direct.averted[-1]), median(effects.averted[-1])
    is_floor = effects.is_firm and 0 < direct * whole <= whole**2
    label = "by direct protection" if direct > 0 else "from lost direct protection"
    return [
        change_tile(
            -effects.direct.averted[-1],
            f"{label}, the firm floor" if is_floor else f"{label} alone",
        )
    ]


def _taken_back(shown: LabelledGaps) -> Iterator[str]:
    """A sentence for a what-if that averts much at first, and gives much of it back."""
    before, after = (each.result.bands[shown.outcome][MEAN] for each in (shown.baseline, shown))
    averted = (before - after)[:, -1]
    peak = int(averted.argmax())
    if averted[peak] >= 10 and 0 < averted[-1] <= averted[peak] * 2 / 3:
        yield (
            f"About {rough_count(averted[peak])} are averted by "
            f"{shown.result.scenario.dates[peak]:%B %Y}, and a later wave takes many back."
        )


def _gap(shown: LabelledGaps, lead: int) -> _Claim:
    effects, whose = shown.effects, f"gap for {residents(shown.names[lead])}"
    before, after = gap_ratio(shown.baseline)[lead], gap_ratio(shown)[lead]
    was = median(before)
    is_slight = estimate(np.abs(after - before))["q95"] <= _SLIGHT * was
    turn = None if is_slight and rough(was) == rough(median(after)) else effects.ratio_turns(lead)
    if turn and max(map(abs, turn)) > _SLIGHT * was:
        text = f"Whether the {whose} narrows or widens from {rough(was)} times {_DEPENDS}."
        if not effects.is_firm:
            text = f"The same goes for the {whose}."
        ends = [f"{ratio(was + move)} times" for move in turn]
        return _Claim(text, [_at_ends(shown, [f"{ends[0]} in place of {ratio(was)}", ends[1]])], [])
    move = f"stays at about {rough(was)}" if turn else gap_move(before, after)
    context = [] if turn else [*_how_it_moves(shown, lead, before, after)]
    return _Claim(
        f"The {whose} {move} times {shown.rate_of_reference}.",
        [*context, *_untouched(shown, lead)],
        [tile_of(after, times, _ratio_label(shown, was))],
    )


def _ratio_label(shown: LabelledGaps, was: float) -> str:
    return f"the {shown.reference_name} {shown.words.one} rate, from {times(was)}"


def _at_ends(shown: LabelledGaps, found: list[str]) -> str:
    least, most = unreached_range(shown.result.scenario)
    return f"With {least} out of reach, the model gives {found[0]}; with {most}, {found[1]}."


def _backfired(shown: LabelledGaps) -> _Claim:
    found = more_or_fewer(-median(shown.effects.averted[-1]))
    why = (
        f"It gives {found} {shown.outcome}, the opposite of what such a change does, because it "
        "moves a wave, or the transmission that was fitted to it, into other months."
    )
    return _Claim("the model cannot say what this would do here.", [why], _direct_tiles(shown))


def _between_readings(shown: LabelledGaps, lead: int | None) -> _Claim:
    burdens, outcome = readings(shown.result), shown.outcome
    before = shown.baseline.burden.total().sum(axis=0)
    changes = [median(burden.total().sum(axis=0) - before) for burden in burdens]
    ends = sorted((min(changes), max(changes)), key=abs)

    def span(none: str) -> str:
        return " to ".join(more_or_fewer(end) if round(end) else none for end in ends)

    text = f"anything from {span('no change')} {outcome}."
    tiles = [Tile(span("0"), f"{outcome} in all")]
    if lead is not None:
        ratios = [median(shown.ratios(burden.standardised())[lead]) for burden in burdens]
        low, high, was = min(ratios), max(ratios), median(gap_ratio(shown.baseline)[lead])
        text += (
            f" The gap for {residents(shown.names[lead])}, now {rough(was)}, would be between "
            f"{rough(low)} and {rough(high)} times {shown.rate_of_reference}."
        )
        tiles.append(Tile(f"{times(low)} to {times(high)}", _ratio_label(shown, was)))
    why = f"{shown.undivided} The range spans both readings; the figures show only this fit’s."
    return _Claim(text, [why], tiles)


def _untouched(shown: LabelledGaps, lead: int) -> Iterator[str]:
    """Why a change to the more exposed groups' contacts passes the headline's group by."""
    scenario = shown.result.scenario
    is_theirs = all(path.startswith("contacts.dap.") for path in changes_made(scenario))
    if is_theirs and not scenario.groups[lead].dap:
        yield f"{shown.names[lead]} residents are not among the groups marked as more exposed."


def _how_it_moves(
    shown: LabelledGaps, lead: int, before: np.ndarray, after: np.ndarray
) -> Iterator[str]:
    """How much of a clear gap is closed, or why it moves against its own group's fortunes."""
    if not differs(before, rough, 1):
        return
    at = estimate((before - after) / np.where(before > 1, before - 1, np.nan))
    own, everyone = (median(shown.effects.averted[index]) for index in (lead, -1))
    narrows, widens = at["q05"] > 0.005, at["q95"] < -0.005
    if (narrows and own < 0) or (widens and own > 0):
        way, other_way = ("falls", "rises") if narrows else ("rises", "falls")
        yield f"The ratio {way} only because the {shown.reference_name} rate {other_way} faster."
    elif narrows and own > 0 and everyone > 0 and at["q95"] < 1:
        low, middle, high = (rough_percent(at[level]) for level in ("q05", "q50", "q95"))
        yield f"That closes {middle} of the gap" + ("." if low == high else f" ({low} to {high}).")
