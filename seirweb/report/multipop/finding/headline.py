"""The one headline rule, which the page, the briefing and the terminal all follow.

It names the hardest-hit group that has a sound estimate, by the age-standardised rate of the
outcome that was observed, against the reference group. Infections never lead.
"""

from dataclasses import replace

from seirweb.report.blocks import Tile
from seirweb.report.headlines import Headline, change_tile, differs, median, tile_of
from seirweb.report.multipop.finding import caveats, what_if
from seirweb.report.multipop.fit.basis import is_prior_only
from seirweb.report.multipop.fit.verdict import is_poor
from seirweb.report.multipop.gaps.labelled_gaps import LabelledGaps
from seirweb.report.multipop.words import months, residents
from seirweb.report.numbers import long_date, rough, rough_count, times
from seirweb.studies.multipop.gaps.gaps import gap_ratio


def headline(shown: LabelledGaps) -> Headline:
    scenario = shown.result.scenario
    found = _withheld(shown) or (what_if.headline if shown.result.baseline else _finding)(shown)
    when = f"{scenario.name}, {months(scenario)}"
    if scenario.until:
        when += f", forecast after {long_date(scenario.data_end)}"
    if scenario.has_notice("assumed_people"):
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
        f"{shown.rate_of_reference}"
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
    if shown.outcome == "deaths" and shown.result.divides_gaps:
        infections = shown.ratios(shown.burden.standardised("infections"))[lead]
        third = tile_of(infections, times, f"the {reference} infection rate, inferred")
    else:
        third = tile_of(
            shown.burden.crude()[lead], rough_count, f"{words.many} per 100,000 {name} residents"
        )
    return [
        tile_of(gap_ratio(shown)[lead], times, f"the {reference} {words.one} rate"),
        change_tile(shown.excess[lead], f"{words.many} than at {reference} rates"),
        third,
    ]
