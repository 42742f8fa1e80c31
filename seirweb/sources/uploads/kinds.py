"""Running totals or new counts? The user's word first, then the headings, then the numbers."""

from collections.abc import Iterable, Sequence
from datetime import date
from itertools import pairwise
from statistics import mode

import numpy as np

from seirweb.measures import LEVELS, MEASURES
from seirweb.sources.uploads.answers import Answers, Option, Question, Say, require_choice
from seirweb.sources.uploads.cells import Count, bounds

KINDS = {
    "cumulative": "Running totals",
    "new": "New in each report",
    "current": "Counted on the day",
}


def kinds_for(measure: str) -> dict[str, str]:
    return {k: words for k, words in KINDS.items() if k != "current" or measure in LEVELS}


def noun_for(measure: str) -> str:
    """What a message calls counts that may be a level or the events that raise it."""
    return f"{measure} counts" if measure in LEVELS else measure


def check_answers(answers: Answers) -> None:
    for measure, kind in answers.counts.items():
        if measure:
            require_choice(measure, MEASURES, "A measure")
        require_choice(kind, kinds_for(measure), f"The kind of {measure or 'counts'}")


def kind_question(
    name: str, measure: str, columns: Iterable[Sequence[Count]], *, alone: bool
) -> Question:
    third = f", or {MEASURES[measure].label.lower()} on the day" if measure in LEVELS else ""
    values = max(map(_middles, columns), key=np.sum)
    steps = np.diff(values)
    falls = -steps[steps < 0].sum() > 0.1 * steps[steps > 0].sum()
    first, likely = "new" if falls else "cumulative", bool(falls)
    if not falls:
        likely = len(values) > 5 and bool(steps.any()) and not _taking_off([values])
    elif measure in LEVELS:  # Most patients stay overnight, so a level is smoother than a count.
        likely = len(values) > 60
        first = "current" if np.sum(np.diff(steps) ** 2) < 3 * values.sum() else "new"
    about = "" if measure == "deaths" and alone else measure
    options = [
        Option(words, (Say("counts", kind, about),))
        for kind, words in sorted(kinds_for(measure).items(), key=lambda item: item[0] != first)
    ]
    sample = ", ".join(f"{value:g}" for value in values[-6:])
    return Question(
        f"{name}: are the {noun_for(measure)} running totals, or new in each report{third}? "
        f"They end {sample}.",
        options,
        likely=likely,
    )


def evident_kind(columns: Iterable[Sequence[Count]]) -> str:
    """`cumulative` or `new` if the numbers leave no real doubt; empty if they could be either."""
    series = [_middles(counts) for counts in columns]
    series = [values for values in series if len(values) > 1]
    if not series:
        return ""
    steps = np.concatenate([np.diff(values) for values in series])
    rises, falls = steps[steps > 0], -steps[steps < 0]
    moves = len(rises) + len(falls)
    lasting = np.concatenate([np.diff(_without_strays(values)) for values in series])
    lost, gained = -lasting[lasting < 0].sum(), lasting[lasting > 0].sum()
    reports = max(map(len, series))
    if len(falls) <= 0.25 * moves and lost <= 0.05 * gained and falls.sum() <= 2 * gained:
        # New counts also only rise while an outbreak takes off, so that proves nothing.
        enough = (reports >= 8 and len(rises) >= 4) or (reports >= 4 and len(rises) >= 12)
        steady = len(falls) <= 0.1 * moves or reports >= 20
        return "cumulative" if enough and steady and not _taking_off(series) else ""
    if len(falls) >= max(3, 0.25 * moves) and falls.sum() >= 0.25 * rises.sum():
        return "new"
    return ""


def periods_of(dates: Sequence[date]) -> tuple[list[int], bool]:
    """The days that each new count covers, and whether reports are missing between them.

    A week absent from weekly reports is unknown. Where reports come unevenly, as on weekdays only,
    each covers the days since the last.
    """
    gaps = [(later - earlier).days for earlier, later in pairwise(dates)] or [1]
    usual = mode(gaps)
    if usual >= 28:
        return [min(gap, 31) for gap in (gaps[0], *gaps)][: len(dates)], max(gaps) > 31
    regular = usual > 1 or gaps.count(1) >= 0.9 * len(gaps)
    if regular and not any(gap % usual for gap in gaps):
        return [usual] * len(dates), max(gaps) > usual
    return [usual, *gaps], False


def _middles(counts: Sequence[Count]) -> np.ndarray:
    return np.array([sum(bounds(count)) / 2 for count in counts if count is not None])


def _without_strays(values: np.ndarray) -> np.ndarray:
    padded = np.pad(values, 1, mode="edge")
    return np.median([padded[:-2], values, padded[2:]], axis=0)


def _taking_off(series: list[np.ndarray]) -> bool:
    """Whether the last reports are still growing by half from each to the next."""
    last = np.sum([values[-4:] for values in series if len(values) >= 4], axis=0)
    return bool(np.all(last[1:] >= 1.5 * last[:-1]))
