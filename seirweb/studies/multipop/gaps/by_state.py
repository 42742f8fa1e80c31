"""Every stored state's gaps, kept in one small file because running the fits takes seconds."""

import json
from dataclasses import asdict, dataclass
from functools import cache

import numpy as np

from seirweb.studies.multipop.gaps.gaps import Gaps, gap_ratio
from seirweb.studies.multipop.regions import stored
from seirweb.studies.multipop.run.result import Result
from seirweb.studies.statistics import Interval, estimate

_FILE = stored.PACKAGED / "gaps.json"
_LEVELS = ("q05", "q50", "q95")
_MEASURES = {
    "standardised": gap_ratio,
    "crude": lambda gaps: gaps.ratios(gaps.burden.crude()),
    "rate": lambda gaps: gaps.burden.crude(),
    "excess": lambda gaps: gaps.excess,
    "infections": lambda gaps: gaps.ratios(gaps.burden.standardised("infections")),
}


@dataclass(frozen=True)
class StateGaps:
    statuses: dict[str, str]  # each group's standing
    unknown_share: float
    hardest_first: dict[str, list[str]]  # the sound groups, by reference
    values: dict[str, dict[str, list[list[float]]]]  # by reference and measure: (groups, _LEVELS)

    def lead(self, reference: str) -> str | None:
        """The group that the state's own headline is about."""
        return next((name for name in self.hardest_first[reference] if name != reference), None)

    def interval(self, measure: str, group: str, reference: str) -> Interval:
        low, middle, high = self.values[reference][measure][list(self.statuses).index(group)]
        return Interval(q05=low, q50=middle, q95=high)


def gaps_of(result: Result) -> StateGaps:
    assert result.fit
    against = {name: Gaps.of(result, name) for name in result.scenario.names}
    return StateGaps(
        {name: standing.status for name, standing in result.standings.items()},
        round(result.fit.unknown_share or 0, 4),
        {name: [gaps.names[n] for n in gaps.hardest_first] for name, gaps in against.items()},
        {
            name: {key: list(map(_levels, measure(gaps))) for key, measure in _MEASURES.items()}
            for name, gaps in against.items()
        },
    )


@cache
def load() -> dict[str, StateGaps]:
    """By code. A state that has no fit is absent."""
    return {code: StateGaps(**each) for code, each in json.loads(_FILE.read_bytes()).items()}


def regenerate() -> None:
    """Rewrite the file from the stored fits (`make stored-fits`)."""
    content = {code: asdict(gaps_of(stored.result_of(code))) for code in stored.STATES_2020}
    _FILE.write_text(json.dumps(content, separators=(",", ":")))


def _levels(members: np.ndarray) -> list[float]:
    found = estimate(members)
    return [float(f"{found[level]:.5g}") for level in _LEVELS]  # type: ignore[literal-required]
