"""Turn reported running totals into ones that never fall, and say what was changed."""

import numpy as np
import pandas as pd

# A repeated breakdown is stale, not a quiet spell, once the total has moved on this far.
_STALE_AFTER = 20


def repair(groups: pd.DataFrame, total: pd.Series) -> tuple[pd.DataFrame, list[str]]:
    """Mend a table of running totals (dates × groups). NaN means not reported, and stays so."""
    mended = groups.copy()
    repairs = []
    unchanged = groups.diff().abs().sum(axis=1, min_count=1) == 0
    for day in groups.index[unchanged & (total.diff() >= _STALE_AFTER)]:
        mended.loc[day] = np.nan
        repairs.append(
            f"{day}: left out, as every group repeats the last report but the total rose."
        )
    for name in groups.columns:
        reported = mended[name].dropna()
        strays = _strays(reported.to_numpy())
        repairs += [
            f"{name}, {day}: {value:,.0f} left out, as out of line with the reports beside it."
            for day, value in reported[strays].items()
        ]
        mended[name] = _cap_at_later_totals(reported[~strays], name, repairs)
    return mended, repairs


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
        first, last = lowered.index[0], lowered.index[-1]
        when = f"{first}" if first == last else f"{first} to {last}"
        repairs.append(
            f"{name}, {when}: lowered from up to {lowered.max():,.0f} to {level:,.0f}, "
            "a later total."
        )
    return capped
