"""What an experiment keeps of each calibration. It holds none of the reported counts."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import numpy as np
from pydantic import Field

from seirweb.measures import OUTCOMES
from seirweb.messages import Sentence
from seirweb.studies import arrays
from seirweb.studies.base import USUAL_REFERENCE
from seirweb.studies.multipop.run.result import Result
from seirweb.studies.multipop.scenario import Scenario
from seirweb.studies.multipop.scenario.calibration import MethodName
from seirweb.studies.statistics import STATISTICS, Estimate, estimate
from seirweb.studies.validation import Frozen

MEASURES = ("cfr", "mean_rt", "infections", "deaths")
UNSEEN_DAYS = OUTCOMES["deaths"].unseen_days
VARIABLES = ("rt", "infections", "deaths")
_RATES = {"attack_rate": "infections", "death_rate": "deaths"}
_RATIOS = {"infection_rate_ratio": "attack_rate", "death_rate_ratio": "death_rate"}


class Facts(Frozen):
    key: str  # `Trial.key`
    failure: Sentence = ""  # why there is no fit; the rest is then empty
    name: str = ""
    method: MethodName = "recommended"
    source: str = ""
    rt_source: str = ""  # of R_t(n)'s prior, if that was a curve
    populations: dict[str, float] = Field(default_factory=dict)
    prior_cfr: dict[str, tuple[float, float]] = Field(default_factory=dict)  # mean and sd
    dates: tuple[date, ...] = ()
    interventions: tuple[date, ...] = ()
    chi_squared: float = 0.0  # per observation
    # The settings that change what χ² measures, where they are not the method's defaults.
    weighing: dict[str, Any] = Field(default_factory=dict)
    cumulative_error: float = 0.0
    unknown_share: float | None = None
    sound_groups: tuple[str, ...] | None = None  # Version 0.2 did not record them.
    reference: str = ""


@dataclass(frozen=True, eq=False)
class Outcome:
    facts: Facts
    # (MEASURES, groups, members)
    members: np.ndarray = field(default_factory=lambda: np.zeros((len(MEASURES), 0, 0)))
    # (VARIABLES, STATISTICS, dates, groups and then All)
    bands: np.ndarray = field(
        default_factory=lambda: np.zeros((len(VARIABLES), len(STATISTICS), 0, 1))
    )
    is_stored: bool = False  # It came with the product.

    @property
    def names(self) -> list[str]:
        return list(self.facts.populations)

    @property
    def reference(self) -> str:
        """The fit's reference group. Earlier versions took White, or else the largest."""
        sizes = self.facts.populations
        usual = USUAL_REFERENCE if USUAL_REFERENCE in sizes else max(sizes, key=sizes.__getitem__)
        return self.facts.reference or usual

    def values(self, measure: str, group: str) -> np.ndarray:
        """One of MEASURES, or a crude rate or ratio of them, for a group: (members,)."""
        if measure in _RATES:
            return self.values(_RATES[measure], group) / self.facts.populations[group]
        if rate := _RATIOS.get(measure):
            with np.errstate(divide="ignore", invalid="ignore"):  # `estimate` passes over these.
                return self.values(rate, group) / self.values(rate, self.reference)
        return self.members[MEASURES.index(measure), self.names.index(group)].astype(float)

    def total(self, measure: str) -> np.ndarray:
        return self.members[MEASURES.index(measure)].sum(axis=0, dtype=float)

    def estimate(self, measure: str, group: str) -> Estimate:
        return estimate(self.values(measure, group))


def outcome_of(result: Result, key: str, every: int) -> Outcome:
    """What is kept of a fit. Its series keep one day in `every`, counted back from the last."""
    scenario, fit = result.scenario, result.fit
    assert fit
    days = np.arange(scenario.days - 1, -1, -every)[::-1]
    first = scenario.turns[0] if scenario.turns else 0
    seen = np.arange(first, max(scenario.day(scenario.data_end) - UNSEEN_DAYS, first + 1))
    mean_rt = result.ensemble.rt_on(seen).mean(axis=0)
    totals = [result.totals[name][:-1] for name in MEASURES[2:]]
    members = np.array([result.ensemble.cfr, mean_rt, *totals], dtype=np.float32)
    dates = scenario.dates
    facts = Facts(
        key=key,
        name=scenario.name,
        method=scenario.options.method,
        source=scenario.observations.source if scenario.observations else "",
        rt_source=scenario.rt_curve.source if scenario.rt_curve else "",
        populations={group.name: group.size for group in scenario.groups},
        prior_cfr={g.name: (g.cfr, g.cfr * g.cfr_spread) for g in scenario.groups},
        dates=tuple(dates[day] for day in days),
        interventions=tuple(day for day in (scenario.lockdown, scenario.reopening) if day),
        chi_squared=fit.chi_squared_per_observation[-1],
        weighing=_weighing(scenario),
        cumulative_error=fit.cumulative_error,
        unknown_share=fit.unknown_share,
        sound_groups=tuple(result.sound_groups),
        reference=result.reference_group,
    )
    bands = np.array([result.bands[name][:, days] for name in VARIABLES], dtype=np.float32)
    return Outcome(facts, members[..., np.isfinite(members).all(axis=(0, 1))], bands)


def _weighing(scenario: Scenario) -> dict[str, Any]:
    changed = scenario.options.model_dump(mode="json", exclude_defaults=True)
    found = {name: value for name, value in changed.get("paper", {}).items() if "error" in name}
    found |= {name: changed[name] for name in ("also", "cases", "unknown") if name in changed}
    return found | ({"until": str(scenario.until)} if scenario.until else {})


def to_bytes(outcomes: Sequence[Outcome]) -> bytes:
    header = {"format": 1, "fits": [one.facts.model_dump(mode="json") for one in outcomes]}
    parts = {"header": np.frombuffer(json.dumps(header).encode(), dtype=np.uint8)}
    for index, outcome in enumerate(outcomes):
        parts |= {f"members{index}": outcome.members, f"bands{index}": outcome.bands}
    return arrays.to_bytes(parts, compressed=True)


def from_bytes(content: bytes, name: str) -> list[Outcome]:
    header = arrays.from_bytes(content, name, ["header"])["header"]
    try:
        fits = [Facts(**facts) for facts in json.loads(header.tobytes())["fits"]]
    except (ValueError, TypeError, KeyError) as error:
        raise arrays.damaged(name) from error
    return [_outcome(facts, content, name, index) for index, facts in enumerate(fits)]


def _outcome(facts: Facts, content: bytes, name: str, index: int) -> Outcome:
    members, bands = arrays.from_bytes(content, name, [f"members{index}", f"bands{index}"]).values()
    groups, dates = len(facts.populations), len(facts.dates)
    expected = (len(MEASURES), groups), (len(VARIABLES), len(STATISTICS), dates, groups + 1)
    if (members.shape[:-1], bands.shape) != expected:
        raise arrays.damaged(name)
    return Outcome(facts, members, bands)
