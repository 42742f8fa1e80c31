"""Old events that were reported in one batch, and would otherwise be fitted as a wave."""

from dataclasses import dataclass, replace

import numpy as np

from seirweb.inference.counts import CountSeries, Periods

NEIGHBOURS = 3  # weeks on either side
LEAP = 3.0  # over the busiest of them
LEAST_EXCESS = 30


@dataclass(frozen=True)
class Backlog:
    day: int  # the report that ends its week
    excess: float


def spread_backlogs(periods: Periods) -> tuple[Periods, list[Backlog]]:
    """Move each batch's excess to the earlier periods, in proportion. The last total is kept."""
    series = CountSeries.from_periods(periods)
    lengths = np.add.reduceat(periods.ends - periods.starts, series.firsts)
    rates, counts = series.counts / lengths, periods.counts.copy()
    edges, found = np.append(series.firsts, len(counts)), []
    # A series' first weeks may truly rise this fast.
    for week in range(2 * NEIGHBOURS, len(rates)):
        around = np.delete(rates[week - NEIGHBOURS : week + NEIGHBOURS + 1], NEIGHBOURS)
        usual, before = np.median(around), slice(week - NEIGHBOURS, week)
        # What the weeks just before fell short by is only late, which the likelihood allows for.
        late = np.maximum(usual - rates[before], 0) @ lengths[before]
        rate = rates[week] - late / lengths[week]
        excess = (rate - usual) * lengths[week]
        earlier, own = counts[: edges[week]], counts[edges[week] : edges[week + 1]]
        if rate > LEAP * around.max() and LEAST_EXCESS <= excess < earlier.sum():
            earlier *= 1 + excess / earlier.sum()
            own *= 1 - excess / own.sum()
            found.append(Backlog(int(series.days[week]), float(excess)))
    return replace(periods, counts=counts), found
