"""Turn reported running totals into ones that never fall, and say what was changed."""

import numpy as np
import pandas as pd

from seirweb.sources.reclassification import partial_reports, redated

# A repeated breakdown is stale, not a quiet spell, once the total has moved on this far.
_STALE_AFTER = 10
# A last report leaps if it rises this many times more than any of the eight before it, by at least
# this many people, and the group's share of the total grows by this factor.
_LEAP_OVER_RECENT, _LEAP_PEOPLE, _LEAP_IN_SHARE = 4, 30, 1.2


def repair(
    groups: pd.DataFrame, total: pd.Series, *, by_total: bool = False
) -> tuple[pd.DataFrame, list[str]]:
    """Mend a table of running totals (dates × groups). NaN means not reported, and stays so.

    `by_total` adds the repairs of `reclassification`, which the paper's methods do not make.
    """
    mended = groups.copy()
    repairs = []
    for days in _stale_spells(groups, total):
        mended.loc[days] = np.nan
        repairs.append(
            f"{_span(days)}: left out, as every group repeats the last report but the total rose."
        )
    if len(thin := _mostly_unclassified(groups, total)):
        mended.loc[thin] = np.nan
        repairs.append(
            f"{_span(thin)}: {len(thin)} report(s) left out, as the groups account for under half "
            "as much of the total as they do later."
        )
    if by_total and len(partial := partial_reports(total)):
        mended.loc[partial] = np.nan
        repairs.append(
            f"{_span(partial)}: {len(partial)} report(s) left out, as the total is out of date or "
            "omits part of the region."
        )
    whole = total.fillna(groups.sum(axis=1))
    for name in groups.columns:
        reported = mended[name].dropna()
        strays = _strays(reported.to_numpy())
        if not strays[-1:].all():
            strays[-1] = _ends_in_a_spike(reported[~strays], groups.drop(columns=name), whole)
        repairs += [
            f"{name}, {day}: {value:,.0f} left out, as out of line with the reports beside it."
            for day, value in reported[strays].items()
        ]
        mended[name] = reported[~strays]
    if by_total:
        mended, moves = redated(mended, total)
        repairs += moves
    for name in groups.columns:
        mended[name] = _cap_at_later_totals(mended[name].dropna(), name, repairs)
    return mended, repairs


def _stale_spells(groups: pd.DataFrame, total: pd.Series) -> list[pd.Index]:
    """The runs of dates on which the groups repeat an old report while the total rises."""
    unchanged = groups.diff().abs().sum(axis=1, min_count=1) == 0
    rises = total.reindex(groups.index).diff()[unchanged]
    spells = rises.groupby((~unchanged).cumsum()[unchanged])
    return [spell.index for _, spell in spells if spell.sum() >= _STALE_AFTER]


def _mostly_unclassified(groups: pd.DataFrame, total: pd.Series) -> pd.Index:
    """Reports made before a backlog was given its races. Fitting them would date it to that day."""
    covered = (groups.sum(axis=1, min_count=1) / total[total >= _LEAP_PEOPLE]).dropna()
    return covered.index[covered < covered.tail(3).median() / 2]


def _ends_in_a_spike(reported: pd.Series, others: pd.DataFrame, total: pd.Series) -> bool:
    """A spike on the last report has no later fall to give it away, so it is judged by its size.

    A record rise to exactly another group's count is one too: a cell copied from the wrong column.
    """
    if len(reported) < 5:
        return False
    *recent, rise = np.diff(reported.to_numpy()[-10:])
    before, after = (reported / total).reindex(reported.index).iloc[-2:]
    steep = rise >= max(_LEAP_OVER_RECENT * max(recent), _LEAP_PEOPLE)
    copied = (others.loc[reported.index[-1]] == reported.iloc[-1]).any()
    record = rise >= max(*recent, _LEAP_PEOPLE)
    return bool((steep and after > _LEAP_IN_SHARE * before) or (copied and record))


def _strays(values: np.ndarray) -> np.ndarray:
    """Single reports that spike or dip. Capping at a dip would spread it over the past."""
    stray = np.zeros(len(values), dtype=bool)
    for fall in np.flatnonzero(np.diff(values) < 0):
        candidates = []
        for index in (fall, fall + 1):
            if 0 < index < len(values) - 1 and values[index - 1] <= values[index + 1]:
                gap = abs(values[index] - (values[index - 1] + values[index + 1]) / 2)
                candidates.append((gap, index))
        if candidates:
            stray[max(candidates)[1]] = True
        elif fall + 2 == len(values):  # No later report confirms that this fall lasts.
            stray[-1] = True
    return stray


def _cap_at_later_totals(reported: pd.Series, name: str, repairs: list[str]) -> pd.Series:
    """A lasting fall is a reclassification, so the later figure is the better one."""
    capped = reported[::-1].cummin()[::-1]
    for level, lowered in reported[capped < reported].groupby(capped):
        repairs.append(
            f"{name}, {_span(lowered.index)}: lowered from up to {lowered.max():,.0f} to "
            f"{level:,.0f}, a later total."
        )
    return capped


def _span(days: pd.Index) -> str:
    return f"{days[0]}" if len(days) == 1 else f"{days[0]} to {days[-1]}"
