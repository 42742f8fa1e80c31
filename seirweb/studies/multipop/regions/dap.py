"""Who is a disproportionately affected population, by section 1.1 of Fleurantin et al."""

import math
from collections.abc import Mapping
from datetime import date

import pandas as pd

from seirweb.sources.repairs import repair
from seirweb.studies.validation import Frozen

MIN_RATIO, MIN_COUNT = 1.33, 30
JUDGED_ON = ("deaths", "cases")
CRITERIA = (
    "A group meets the criteria if its share of cases or deaths is at least 33% above its share of "
    "residents, stays above it when those of unknown race are counted, and rests on 30 or more "
    "(Fleurantin et al., section 1.1)."
)


class Verdict(Frozen):
    """Whether a group meets the criteria. The reason has no counts, so that it can be stored."""

    meets: bool
    reason: str


def classify(
    counts: Mapping[str, pd.DataFrame], shares: Mapping[str, float], end: date
) -> dict[str, Verdict]:
    """Each group's verdict on its last sound report up to `end`.

    `counts` has running totals (dates × groups, Total and Unknown) under "deaths" and "cases".
    `shares` are the groups' shares of all residents.
    """
    findings: dict[str, list[tuple[bool, str]]] = {name: [] for name in shares}
    for measure, whole in counts.items():
        table = whole[whole.index <= end].reindex(columns=[*shares, "Total", "Unknown"])
        groups = whole.drop(columns=["Total", "Unknown"], errors="ignore").loc[table.index]
        sound = repair(groups, table["Total"])[0].reindex(columns=list(shares))
        classified = groups.sum(axis=1)
        total = table["Total"].fillna(classified + table["Unknown"].fillna(0))
        known = (total - table["Unknown"]).fillna(classified)
        for name, share in shares.items():
            if (day := sound[name].last_valid_index()) is None:
                continue
            meets, words = _judge(measure, sound[name][day], known[day], total[day], share)
            if (latest := table[name].last_valid_index()) != day:
                words += f" (on {day!s}; the report of {latest!s} is out of line)"
            findings[name].append((meets, words))
    return {name: _verdict(found) for name, found in findings.items()}


def _judge(
    measure: str, count: float, known: float, total: float, share: float
) -> tuple[bool, str]:
    if count < MIN_COUNT:
        return False, f"Fewer than {MIN_COUNT} {measure}, too few to judge"
    # Rounded down, so that a ratio never prints as passing when it does not.
    ratio, with_unknown = (
        math.floor(100 * count / max(whole, count) / share + 1e-9) / 100 for whole in (known, total)
    )
    words = f"{ratio:.2f} times its share of {measure}"
    if ratio < MIN_RATIO:
        return False, f"{words}, under {MIN_RATIO}"
    if with_unknown <= 1:
        return False, f"{words}, but {with_unknown:.2f} with unknown race counted"
    return True, f"{words}, and {with_unknown:.2f} with unknown race counted"


def _verdict(findings: list[tuple[bool, str]]) -> Verdict:
    deciding_first = sorted(findings, key=lambda finding: not finding[0])
    reason = " ".join(f"{words}." for _, words in deciding_first)
    return Verdict(
        meets=any(meets for meets, _ in findings), reason=reason or "No counts are reported."
    )
