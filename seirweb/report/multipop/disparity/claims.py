"""The gaps in plain sentences. None claims a difference whose 90% interval includes none."""

from collections.abc import Iterator

import numpy as np

from seirweb.report.multipop.disparity.causes import chance, period_words, undercounted
from seirweb.report.multipop.disparity.labelled_gaps import (
    INSEPARABLE,
    LabelledGaps,
    differs,
    median,
    phrase,
    signed_number,
)
from seirweb.report.multipop.sentences import is_prior_only
from seirweb.report.multipop.standings import doubts
from seirweb.report.numbers import listed, number, people, ratio
from seirweb.studies.disparity.cases import case_counts
from seirweb.studies.disparity.effects import Effects, gap, gap_ratio

_MOST_NAMED = 3
_PARTS = {
    "age": "age structure",
    "infection": "how many were infected and when",
    "fatality": "fatality",
}
ONE_GROUP = "There is only one group, so there is no gap to measure."


def sentences(shown: LabelledGaps) -> Iterator[str]:
    if not shown.others:
        yield ONE_GROUP
    elif is_prior_only(shown.result):
        yield "No gap is estimated until the model is calibrated to deaths."
    else:
        if shown.result.baseline:
            yield from _averted(shown)
            yield from _gap_changes(shown)
        yield from _gaps(shown)
        yield from _cases(shown)
        yield from _doubts(shown)


def _clear_gaps(shown: LabelledGaps, ratios: np.ndarray, excess: np.ndarray) -> list[int]:
    """The groups with a clear gap, by excess deaths: the largest ratio may be a tiny group's."""
    clear = [index for index in shown.steady_others if differs(ratios[index], ratio, 1)]
    return sorted(clear, key=lambda index: -median(excess[index]))[:_MOST_NAMED]


def _gaps(shown: LabelledGaps) -> Iterator[str]:
    if not shown.steady_others:
        return
    ratios, reference = gap_ratio(shown), shown.reference_name
    opening = "With the changes, at" if shown.result.baseline else "At"
    if shown.result.scenario.until:
        opening = f"Forecast days included, and {opening.lower()}"
    clear = _clear_gaps(shown, ratios, shown.excess_deaths)
    if not clear:
        yield (
            f"{opening} equal ages, no group's death rate differs clearly from {reference} "
            "residents'."
        )
        return
    first, *rest = clear
    died = "would have died" if shown.result.baseline else "died"
    text = (
        f"{opening} equal ages, {shown.names[first]} residents {died} at an estimated "
        f"{phrase(ratios[first], ratio, f'times the rate of {reference} residents')}"
    )
    others = [f"{shown.names[n]} residents at {phrase(ratios[n], ratio, 'times')}" for n in rest]
    yield f"{listed([text, *others])}.{_crude(shown, first)}"
    yield from _excess(shown, clear)
    if shown.result.baseline is None:
        yield from _split(shown, first)
        yield from _transmission(shown, clear)


def _crude(shown: LabelledGaps, index: int) -> str:
    """A sentence on the crude ratio, if it hides some of the gap."""
    crude = shown.ratios(shown.burden.crude("deaths"))[index]
    hidden = gap_ratio(shown)[index] - crude
    if not differs(hidden, ratio) or median(hidden) < 0:
        return ""
    return (
        f" {shown.names[index]} residents are younger, so their crude ratio is lower: "
        f"{phrase(crude, ratio)}."
    )


def _counts(shown: LabelledGaps, groups: list[int], fewer: np.ndarray) -> str:
    """Changes by group, such as "120 fewer deaths among Black residents (…) and 30 more …"."""
    parts: list[str] = []
    for index in groups:
        sign = np.sign(median(fewer[index]))
        words = ("fewer" if sign > 0 else "more") + ("" if parts else " deaths")
        among = f"{words} among {shown.names[index]} residents"
        parts.append(phrase(sign * fewer[index], people, among))
    return listed(parts)


def _excess(shown: LabelledGaps, groups: list[int]) -> Iterator[str]:
    excess = shown.excess_deaths
    if above := [n for n in groups if differs(excess[n], people) and median(excess[n]) > 0]:
        yield (
            f"At {shown.reference_name} residents' death rate for each age, there would have been "
            f"{_counts(shown, above, excess)}."
        )


def _split(shown: LabelledGaps, index: int) -> Iterator[str]:
    parts = {words: shown.split[part][index] for part, words in _PARTS.items()}
    clear = [
        phrase(members, signed_number, f"from {words}", "mean")
        for words, members in parts.items()
        if differs(members, number)
    ]
    if not clear:
        return
    unclear = [words for words, members in parts.items() if not differs(members, number)]
    rest = f", with nothing clear from {' or '.join(unclear)}" if unclear else ""
    yield (
        f"The difference in deaths per 100,000 between {shown.names[index]} and "
        f"{shown.reference_name} residents is made up of {listed(clear)}{rest}. {INSEPARABLE}"
    )


def _transmission(shown: LabelledGaps, groups: list[int]) -> Iterator[str]:
    chances, higher = shown.chance_of_higher_rt(), []
    for n in groups:
        periods = [
            f"{period_words(shown, period)} (probability {chance(chances[period][n])})"
            for period, rt in shown.result.detail.period_rt.items()
            if chances[period][n] > 0.5 and differs(shown.differences(rt)[n], ratio)
        ]
        higher += [f"for {shown.names[n]} residents {listed(periods)}"] if periods else []
    if higher:
        yield f"Transmission, Rₜ(n), was above {shown.reference_name} residents' {listed(higher)}."


def _cases(shown: LabelledGaps) -> Iterator[str]:
    counts = None if shown.result.baseline else case_counts(shown)
    if counts and (missed := undercounted(shown, counts)):
        ratios = shown.ratios(counts.infections_per_case)
        index = max(missed, key=lambda n: median(counts.infections[n] * (1 - 1 / ratios[n])))
        words = f"times as many infections as each among {shown.reference_name} residents"
        yield (
            f"Case counts may understate the burden on {shown.names[index]} residents: each of "
            f"their reported cases stands for an estimated {phrase(ratios[index], ratio, words)}."
        )


def _averted(shown: LabelledGaps) -> Iterator[str]:
    averted = Effects(shown).deaths_averted
    clear = [n for n in shown.everyone if shown.is_steady(n) and differs(averted[n], people)]
    if clear:
        clear.sort(key=lambda index: -abs(median(averted[index])))
        yield f"The changes mean {_counts(shown, clear[:_MOST_NAMED], averted)}."


def _gap_changes(shown: LabelledGaps) -> Iterator[str]:
    """The baseline's leading gap, moved or not, and the other that moves for most people."""
    effects, before = Effects(shown), shown.baseline
    leading = _clear_gaps(shown, gap_ratio(before), before.excess_deaths)[:1]
    others = [n for n in shown.steady_others if n not in leading]
    moved = [n for n in others if differs(effects.gap_change[n], number)]

    def weight(index: int) -> float:
        return -abs(median(effects.gap_change[index])) * shown.burden.sizes[index]

    for index in sorted(leading + sorted(moved, key=weight)[:1], key=weight):
        change = effects.gap_change[index]
        yield _gap_change(shown, index, change) + _ratio_change(effects.ratio_change[index], change)


def _gap_change(shown: LabelledGaps, index: int, change: np.ndarray) -> str:
    name, reference = shown.names[index], shown.reference_name
    subject = f"The age-standardised gap between {name} and {reference} residents"
    if not differs(change, number):
        return f"{subject} does not clearly change."
    was, now, sign = gap(shown.baseline)[index], gap(shown)[index], np.sign(median(change))
    size = phrase(sign * change, number, "deaths per 100,000")
    if not differs(was, number):
        return (
            f"Against {reference} residents', the age-standardised death rate of {name} residents "
            f"{'rises' if sign > 0 else 'falls'} by {size}, from no clear gap in the baseline."
        )
    verb = "widens" if sign * median(was) > 0 else "narrows"
    if median(now) * median(was) < 0 and differs(now, number):
        verb = "reverses, moving"
    return f"{subject} {verb} by {size}, from {number(abs(median(was)))} in the baseline."


def _ratio_change(change: np.ndarray, gap_change: np.ndarray) -> str:
    """A sentence on the ratio of rates, if it moves otherwise than their difference."""
    sign = np.sign(median(change))
    agrees = differs(gap_change, number) and sign * median(gap_change) > 0
    if agrees or not differs(change, ratio):
        return ""
    verb = "rises" if sign > 0 else "falls"
    return f" Yet the ratio of their rates {verb}, by {phrase(sign * change, ratio)}."


def _doubts(shown: LabelledGaps) -> Iterator[str]:
    if not shown.is_steady(shown.reference):
        reason = shown.result.standings[shown.reference_name].reason
        yield (
            f"No gap is claimed from the reference group, {shown.reference_name}, because {reason}."
        )
    elif not shown.steady_others:
        yield f"No gap is claimed, as only {shown.reference_name} residents' estimate is sound."
    yield from doubts(shown.result)
