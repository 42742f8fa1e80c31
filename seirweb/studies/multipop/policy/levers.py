"""The settings that a policy can move, with their bounds.

The ranking, the sensitivity analysis and the presets all choose from this list.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any, Literal, get_args

import numpy as np

from seirweb.studies.multipop.scenario import Scenario
from seirweb.studies.multipop.scenario.contacts import MOST_FACTOR, PERIODS, ScalingName

# One step of a lever: this factor on a number, or this many days on a date.
FACTOR, DAYS = 0.9, 7

Kind = Literal["date", "scale", "scaling", "mixing", "dap", "coverage", "cfr", "cfr_spread"]
_DAY = timedelta(days=1)


@dataclass(frozen=True)
class Lever:
    """A scenario may still refuse a value within the bounds, which take no account of others."""

    path: str
    kind: Kind
    value: Any
    least: Any = 0
    most: Any = np.inf
    protects: bool = False  # whether a higher number or a later date does
    group: int | None = None  # whose own it is

    def allows(self, value: Any) -> bool:
        return bool(np.all((self.least <= np.asarray(value)) & (np.asarray(value) <= self.most)))

    def moved(self, *, factor: float = 1, days: int = 0) -> Any:
        """A date so many days later, or a number times `factor`. Mixing stops at its most."""
        if self.kind == "date":
            return self.value + timedelta(days=days)
        if self.kind != "mixing":
            return factor * self.value
        scaled = np.minimum(np.multiply(self.value, factor), self.most).round(12)
        if scaled.ndim:
            np.fill_diagonal(scaled, 1)
        return scaled.tolist()

    def stepped(self) -> Any:
        """One step in the direction that protects. A switch goes the other way."""
        if self.kind == "dap":
            return not self.value
        if self.kind == "date":
            return self.moved(days=DAYS if self.protects else -DAYS)
        return min(self.value / FACTOR, self.most) if self.protects else self.moved(factor=FACTOR)


def levers_of(scenario: Scenario, *kinds: Kind) -> dict[str, Lever]:
    """The levers that act in this scenario, by their paths: those of these `kinds`, or all."""
    return {lever.path: lever for lever in _levers(scenario) if not kinds or lever.kind in kinds}


def as_json(value: Any) -> Any:
    return value.isoformat() if isinstance(value, date) else value


def _levers(scenario: Scenario) -> Iterator[Lever]:
    if scenario.lockdown and scenario.reopening:
        first, last = scenario.start + _DAY, scenario.end - _DAY
        yield Lever("lockdown", "date", scenario.lockdown, first, last)
        yield Lever("reopening", "date", scenario.reopening, first, date.max, protects=True)
    for whose in ("dap", "ndap"):
        profile, path = getattr(scenario.contacts, whose), f"contacts.{whose}"
        yield Lever(f"{path}.scale", "scale", profile.scale, most=MOST_FACTOR)
        for period in PERIODS[1:] if scenario.turns else ():
            for name in get_args(ScalingName):
                value = getattr(getattr(profile, period), name)
                yield Lever(f"{path}.{period}.{name}", "scaling", value, most=MOST_FACTOR)
    periods = PERIODS if scenario.turns else PERIODS[:1]
    for name in ["at_random"] if scenario.mixing.at_random else periods:
        yield Lever(f"mixing.{name}", "mixing", getattr(scenario.mixing, name), most=1)
    for n, group in enumerate(scenario.groups):
        path = f"groups.{n}"
        if scenario.turns:
            yield Lever(f"{path}.dap", "dap", group.dap, most=1, group=n)
        if scenario.vaccination:
            yield Lever(
                f"{path}.coverage", "coverage", group.coverage, most=1, protects=True, group=n
            )
        yield Lever(f"{path}.cfr", "cfr", group.cfr, group=n)
        yield Lever(f"{path}.cfr_spread", "cfr_spread", group.cfr_spread, group=n)
