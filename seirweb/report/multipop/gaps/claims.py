"""What there is to say of the gaps beyond the headline, and never again what it says.

No sentence claims a difference whose 90% interval includes none.
"""

from collections.abc import Iterator

import numpy as np

from seirweb.report.headlines import differs, median
from seirweb.report.multipop.fit.basis import is_prior_only
from seirweb.report.multipop.fit.standings import doubts
from seirweb.report.multipop.fit.verdict import is_poor
from seirweb.report.multipop.gaps.causes import chance, period_words, undercounted
from seirweb.report.multipop.gaps.labelled_gaps import LabelledGaps, phrase
from seirweb.report.multipop.words import at_equal_ages, residents
from seirweb.report.numbers import listed, ratio, rough, rough_count, with_sign
from seirweb.studies.multipop.gaps.cases import case_counts
from seirweb.studies.multipop.gaps.gaps import gap, gap_ratio

_MOST_NAMED = 3
ONE_GROUP = "There is only one group, so there is no gap to measure."


def sentences(shown: LabelledGaps) -> Iterator[str]:
    if not shown.others or is_prior_only(shown.result) or is_poor(shown.result):
        return
    lead = shown.baseline.lead
    if shown.result.baseline:
        yield from _averted(shown)
        yield from () if lead is None else _difference(shown, lead)
    elif lead is not None:
        yield from _other_gaps(shown)
        yield from _crude(shown, lead)
        if shown.result.divides_gaps:
            yield from _split(shown, lead)
            yield from _transmission(shown, lead)
        else:
            yield f"The data cannot divide the gap between exposure and severity. {shown.undivided}"
        yield from _cases(shown)
    yield from doubts(shown.result)


def _other_gaps(shown: LabelledGaps) -> Iterator[str]:
    ratios = gap_ratio(shown)
    others = [n for n in shown.hardest_first if n in shown.steady_others and n != shown.lead]
    if clear := [n for n in others if differs(ratios[n], rough, 1)][:_MOST_NAMED]:
        each = [
            f"{phrase(ratios[n], rough, 'times')} for {residents(shown.names[n])}" for n in clear
        ]
        yield (f"Against {shown.rate_of_reference}, the {shown.words.one} rate was {listed(each)}.")


def _crude(shown: LabelledGaps, index: int) -> Iterator[str]:
    """A sentence on the crude ratio, if it hides some of the gap."""
    crude = shown.ratios(shown.burden.crude())[index]
    hidden = gap_ratio(shown)[index] - crude
    if differs(hidden, "{:.1f}".format) and median(hidden) > 0:
        yield (
            f"{shown.names[index]} residents are younger, which hides some of the gap: with no "
            f"allowance for age, their rate is {phrase(crude, rough, 'times')} the "
            f"{shown.reference_name} rate."
        )


def _split(shown: LabelledGaps, index: int) -> Iterator[str]:
    names = {"age": "age structure"} if shown.result.scenario.has_ages else {}
    names |= {"infection": "how many were infected and when", "fatality": shown.words.danger}
    parts = {words: shown.split[part][index] for part, words in names.items()}
    clear = [
        phrase(members, with_sign(rough), f"from {words}", "mean")
        for words, members in parts.items()
        if differs(members, rough)
    ]
    if not clear:
        return
    unclear = [words for words, members in parts.items() if not differs(members, rough)]
    rest = f", with nothing clear from {' or '.join(unclear)}" if unclear else ""
    yield (
        f"The difference in {shown.outcome} per 100,000 between {shown.names[index]} and "
        f"{shown.reference_name} residents is made up of {listed(clear)}{rest}. {shown.inseparable}"
    )


def _transmission(shown: LabelledGaps, index: int) -> Iterator[str]:
    chances = shown.chance_of_higher_rt()
    periods = [
        f"{period_words(shown, period)} (probability {chance(chances[period][index])})"
        for period, rt in shown.result.detail.period_rt.items()
        if chances[period][index] > 0.5 and differs(shown.differences(rt)[index], ratio)
    ]
    if periods:
        yield (
            f"Transmission among {shown.names[index]} residents was above {shown.reference_name} "
            f"residents' {listed(periods)}."
        )


def _cases(shown: LabelledGaps) -> Iterator[str]:
    counts = case_counts(shown)
    if counts and (missed := undercounted(shown, counts)):
        ratios = shown.ratios(counts.infections_per_case)
        index = max(missed, key=lambda n: median(counts.infections[n] * (1 - 1 / ratios[n])))
        words = f"times as many infections as each among {shown.reference_name} residents"
        yield (
            f"Case counts may understate the burden on {residents(shown.names[index])}: each of "
            f"their reported cases stands for an estimated {phrase(ratios[index], rough, words)}."
        )


def _averted(shown: LabelledGaps) -> Iterator[str]:
    averted, groups = shown.effects.averted, shown.baseline.hardest_first
    clear = [n for n in groups if differs(averted[n], rough_count) and shown.effects.holds_for(n)]
    parts: list[str] = []
    for index in sorted(clear, key=lambda n: -abs(median(averted[n])))[:_MOST_NAMED]:
        sign = np.sign(median(averted[index]))
        words = ("fewer" if sign > 0 else "more") + ("" if parts else f" {shown.outcome}")
        among = f"{words} among {residents(shown.names[index])}"
        parts.append(phrase(sign * averted[index], rough_count, among))
    if parts:
        yield f"That means {listed(parts)}."


def _difference(shown: LabelledGaps, index: int) -> Iterator[str]:
    """The gap as a difference of rates, which can fall while their ratio does not."""
    effects = shown.effects
    is_clear = effects.is_firm and differs(effects.gap_change[index], rough)
    if not is_clear or effects.gap_turns(index):
        return
    before, after = gap(shown.baseline)[index], gap(shown)[index]

    def side(members: np.ndarray) -> str:
        return f"{rough(abs(median(members)))} {'above' if median(members) > 0 else 'below'}"

    if side(before) != side(after):
        yield (
            f"In {shown.outcome} per 100,000{at_equal_ages(shown.result.scenario)}, "
            f"{shown.names[index]} residents go from {side(before)} {shown.reference_name} "
            f"residents to {side(after)}."
        )
