"""What every study's headline and tiles are made of. Arrays hold one value for each member."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from seirweb.report.blocks import Report, Tile
from seirweb.report.numbers import Show, is_clear, rough, rough_count
from seirweb.studies.statistics import Estimate, estimate


@dataclass(frozen=True)
class Headline:
    text: str
    context: str = ""
    tiles: Sequence[Tile] = ()
    withheld: bool = False  # a warning stands in the claim's place

    def over(self, report: Report) -> Report:
        """The report with this headline before its other findings."""
        return replace(
            report,
            findings=[self.text, *report.findings],
            context=self.context,
            tiles=self.tiles,
            withheld=self.withheld,
        )


def estimate_if_any(members: np.ndarray) -> Estimate | None:
    """The estimate, unless most members have none, as when a reference has no deaths."""
    return estimate(members) if 2 * np.isfinite(members).sum() >= len(members) else None


def differs(members: np.ndarray, show: Show, none: float = 0.0) -> bool:
    at = estimate_if_any(members)
    return at is not None and is_clear(at, show, none)


def median(members: np.ndarray) -> float:
    return estimate(members)["q50"]


def tile_of(members: np.ndarray, show: Show, label: str) -> Tile:
    at = estimate(members)
    low, high = show(at["q05"]), show(at["q95"])
    return Tile(show(at["q50"]), label, "" if low == high else f"{low} to {high}")


def change_tile(change: np.ndarray, what: str) -> Tile:
    """So many "more" or "fewer" of `what`."""
    at = estimate(change)
    tile = tile_of(np.abs(change), rough_count, f"{'more' if at['q50'] > 0 else 'fewer'} {what}")
    if at["q05"] * at["q95"] >= 0:
        return replace(tile, value=rough_count(abs(at["q50"])))
    span = f"{more_or_fewer(at['q05'])} to {more_or_fewer(at['q95'])}"
    return Tile(rough_count(abs(at["q50"])), tile.label, span)


def more_or_fewer(change: float) -> str:
    return f"{rough_count(abs(change))} {'more' if change > 0 else 'fewer'}"


def gap_move(before: np.ndarray, after: np.ndarray) -> str:
    """What a what-if does to a ratio of rates, such as "narrows from 2.4 to 1.9"."""
    was, now = median(before), median(after)
    if rough(was) == rough(now):
        return f"stays at about {rough(was)}"
    if not differs(after - before, "{:.2f}".format):
        return f"does not clearly change from {rough(was)}"
    if (was > 1) != (now > 1) or rough(now) == rough(1):
        verb = "reverses," if differs(after, rough, 1) else "closes,"
    else:
        verb = "widens" if abs(math.log(now)) > abs(math.log(was)) else "narrows"
    return f"{verb} from {rough(was)} to {rough(now)}"
