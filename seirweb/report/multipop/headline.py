"""The one headline rule, which the page, the briefing and the terminal all follow.

It names the hardest-hit group that has a sound estimate, by the age-standardised rate of the
outcome that was observed, against the reference group. Infections never lead.
"""

from dataclasses import replace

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
from seirweb.report.multipop import caveats
from seirweb.report.multipop.change import change_of, idle_reason, is_vaccination_only
from seirweb.report.multipop.disparity.labelled_gaps import LabelledGaps
from seirweb.report.multipop.sentences import is_prior_only
from seirweb.report.multipop.verdict import is_poor
from seirweb.report.multipop.words import at_equal_ages, months, residents
from seirweb.report.numbers import long_date, rough, rough_count, rough_percent, times
from seirweb.studies.disparity.effects import Effects, gap_ratio
from seirweb.studies.multipop.edits import moved_levers
from seirweb.studies.multipop.seasons import ASSUMED
from seirweb.studies.statistics import estimate


def headline(shown: LabelledGaps) -> Headline:
    scenario = shown.result.scenario
    found = _withheld(shown) or (_what_if(shown) if shown.result.baseline else _finding(shown))
    when = f"{scenario.name}, {months(scenario)}"
    if scenario.until:
        when += f", forecast after {long_date(scenario.data_end)}"
    if any(note.startswith(ASSUMED) for note in scenario.notes):
        when += (
            f". Counts are for an assumed {rough(scenario.populations.sum() / 1e6)} million people"
        )
    return replace(
        found,
        text=f"Synthetic data. {found.text}" if scenario.synthetic else found.text,
        context=f"{found.context} {when}.".strip(),
    )


def _withheld(shown: LabelledGaps) -> Headline | None:
    if is_prior_only(shown.result):
        text = f"Not calibrated yet, so nothing is claimed about {shown.outcome}."
        return Headline(text, "The bands show only what is assumed beforehand.", withheld=True)
    if is_poor(shown.result):
        text = f"Do not rely on this fit: the model misses the reported {shown.outcome}."
        return Headline(text, "Check the data, or try more steps or other priors.", withheld=True)
    return None


def _finding(shown: LabelledGaps) -> Headline:
    if shown.lead is None:
        return _no_gap(shown)
    ratios, name = gap_ratio(shown)[shown.lead], shown.names[shown.lead]
    claim = (
        f"{residents(name)} {shown.words.suffered} at {rough(median(ratios))} times "
        f"{_rate_of_reference(shown)}"
    )
    if not differs(ratios, rough, 1):
        opening = "No clear gap: " if not _any_clearly_above(shown) else "An uncertain gap: "
    elif median(ratios) < 1:
        opening = f"{residents(shown.reference_name)} were hit hardest. Next, "
    else:
        opening = ""
    if caveats.is_mostly_guesswork(shown.result):
        claim += f", counting only {shown.outcome} of known {caveats.trait(shown.result)}"
    text = f"{opening}{claim}."
    return Headline(text[0].upper() + text[1:], tiles=_tiles(shown, shown.lead))


def _any_clearly_above(shown: LabelledGaps) -> bool:
    ratios = gap_ratio(shown)[shown.steady_others]
    return any(differs(each, rough, 1) and median(each) > 1 for each in ratios)


def _rate_of_reference(shown: LabelledGaps) -> str:
    return f"the {shown.reference_name} rate{at_equal_ages(shown.result.scenario)}"


def _no_gap(shown: LabelledGaps) -> Headline:
    total = shown.result.totals[shown.outcome][-1]
    tiles = [tile_of(total, rough_count, f"{shown.outcome} in all")]
    if not shown.others:
        text = f"The model estimates {rough_count(median(total))} {shown.outcome}."
        return Headline(text, "With one group there is no gap to measure.", tiles)
    if shown.is_steady(shown.reference):
        text = f"No gap is claimed: only {residents(shown.reference_name)} have a sound estimate."
        return Headline(text, "", tiles, withheld=True)
    reason = shown.result.standings[shown.reference_name].reason
    text = f"No gap is claimed from the reference group, because {reason}."
    return Headline(text, "Choose another reference group.", tiles, withheld=True)


def _tiles(shown: LabelledGaps, lead: int) -> list[Tile]:
    words, name, reference = shown.words, shown.names[lead], shown.reference_name
    if shown.outcome == "deaths":
        infections = shown.ratios(shown.burden.standardised("infections"))[lead]
        third = tile_of(infections, times, f"the {reference} infection rate, inferred")
    else:
        third = tile_of(
            shown.burden.crude()[lead], rough_count, f"admissions per 100,000 {name} residents"
        )
    return [
        tile_of(gap_ratio(shown)[lead], times, f"the {reference} {words.one} rate"),
        change_tile(shown.excess[lead], f"{words.many} than at {reference} rates"),
        third,
    ]


def _what_if(shown: LabelledGaps) -> Headline:
    scenario, whole = shown.result.scenario, Effects(shown)
    # The indirect effect of a vaccine rests on the assumed immunity, so it does not lead.
    effects = whole.direct if whole.direct and is_vaccination_only(scenario) else whole
    change, name, lead = -effects.averted, change_of(scenario), shown.baseline.lead
    if not np.nanmax(np.abs(whole.averted)):
        if reason := idle_reason(scenario):
            return Headline(f"{name}: this cannot act here.", reason, withheld=True)
        return Headline(f"{name}: no difference to {shown.outcome}.")
    effect = f"no clear change in {shown.outcome}"
    if differs(change[-1], rough_count):
        effect = f"{more_or_fewer(median(change[-1]))} {shown.outcome}"
    tiles = [change_tile(change[-1], f"{shown.outcome} in all")]
    if effects is not whole:
        effect += (
            " by direct protection" if median(change[-1]) < 0 else ", as direct protection is lost"
        )
        spread = change_tile(-whole.averted[-1], "with the effect on spread, far less sure")
        if whole.only_delays:
            spread = Tile("Unclear", "with the effect on spread, which moves the wave in time")
        tiles = [change_tile(change[-1], f"{shown.outcome}, direct effect"), spread]
    if lead is None:
        return Headline(f"{name}: {effect}.", tiles=tiles)
    if effects is whole:
        tiles.append(change_tile(change[lead], f"among {shown.names[lead]} residents"))
    # A gap that narrows because the reference fares worse is no achievement.
    is_gain = median(change[lead]) < 0 and median(change[-1]) < 0
    before, after = gap_ratio(shown.baseline)[lead], gap_ratio(effects.gaps)[lead]
    label = f"the {shown.reference_name} {shown.words.one} rate, from {times(median(before))}"
    tiles.append(tile_of(after, times, label))
    gap = f"The gap for {residents(shown.names[lead])} {gap_move(before, after)}"
    text = f"{name}: {effect}. {gap} times {_rate_of_reference(shown)}."
    context = _share_closed(before, after) if is_gain else ""
    return Headline(text, f"{context} {_untouched(shown, lead)}".strip(), tiles)


def _untouched(shown: LabelledGaps, lead: int) -> str:
    """Why a change to the more exposed groups' contacts passes the headline's group by."""
    scenario = shown.result.scenario
    paths = [path for path, _ in moved_levers(scenario)]
    if scenario.groups[lead].dap or not all(path.startswith("contacts.dap.") for path in paths):
        return ""
    return f"{shown.names[lead]} residents are not among the groups marked as more exposed."


def _share_closed(before: np.ndarray, after: np.ndarray) -> str:
    """A sentence on how much of a clear gap is closed, if a part of it clearly is."""
    at = estimate((before - after) / np.where(before > 1, before - 1, np.nan))
    if not (differs(before, rough, 1) and at["q05"] > 0.005 and at["q95"] < 1):
        return ""
    low, middle, high = (rough_percent(at[level]) for level in ("q05", "q50", "q95"))
    return f"That closes {middle} of the gap" + ("." if low == high else f" ({low} to {high}).")
