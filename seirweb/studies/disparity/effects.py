"""What a what-if changed. Each member is set against itself, so what is unchanged cancels."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from seirweb.memory import remembered
from seirweb.studies.disparity.burden import Burden, ratio
from seirweb.studies.disparity.drafts import burden_of
from seirweb.studies.disparity.gaps import Gaps
from seirweb.studies.disparity.intent import intent
from seirweb.studies.disparity.readings import rests_on_division
from seirweb.studies.multipop.result import Result
from seirweb.studies.multipop.unreached import Unreached
from seirweb.studies.statistics import estimate, with_all
from seirweb.threads import mapped

END_MEMBERS = 48  # Only the direction of their median is read.


def gap(gaps: Gaps) -> np.ndarray:
    """Each group's age-standardised outcome per 100,000, less the reference's: (G, M)."""
    return gaps.differences(gaps.burden.standardised())


def gap_ratio(gaps: Gaps) -> np.ndarray:
    return gaps.ratios(gaps.burden.standardised())


@dataclass(frozen=True, eq=False)
class Effects:
    """Changes are the what-if's value less the baseline's, (G, M)."""

    gaps: Gaps

    @cached_property
    def direct(self) -> "Effects | None":
        """The effects of direct protection alone, if the what-if changes vaccination."""
        direct = self.gaps.result.direct
        return Effects(replace(self.gaps, result=direct)) if direct else None

    @cached_property
    def averted(self) -> np.ndarray:
        """The deaths or admissions that the what-if averts, (G and then All, M)."""
        return self._before - self.gaps.result.totals[self.gaps.outcome]

    @property
    def share_averted(self) -> np.ndarray:
        return ratio(self.averted, self._before)

    @cached_property
    def gap_change(self) -> np.ndarray:
        return gap(self.gaps) - gap(self.gaps.baseline)

    @cached_property
    def ratio_change(self) -> np.ndarray:
        """The change in the ratio of rates, (G, M). It can rise while their difference falls."""
        return gap_ratio(self.gaps) - gap_ratio(self.gaps.baseline)

    @cached_property
    def backfires(self) -> bool:
        """Whether protection does harm, or exposure good.

        That happens when a wave and its fitted transmission part ways in time.
        """
        result = self.gaps.result
        return (
            bool(result.fit) and intent(result.scenario) * estimate(self.averted[-1])["q50"] > 0.5
        )

    @cached_property
    def is_firm(self) -> bool:
        """Whether the direction of the effect on everyone may be claimed, if it is clear."""
        if self.backfires or rests_on_division(self.gaps.result):
            return False
        return not turns(self.averted_at_ends(-1))

    def holds_for(self, group: int) -> bool:
        """The same for one group."""
        return self.is_firm and not turns(self.averted_at_ends(group))

    def averted_at_ends(self, group: int) -> list[float]:
        return self._at_ends(lambda burden: -with_all(burden.total())[group])

    def gap_change_at_ends(self, group: int) -> list[float]:
        return self._at_ends(lambda burden: self.gaps.differences(burden.standardised())[group])

    def ratio_change_at_ends(self, group: int) -> list[float]:
        return self._at_ends(lambda burden: self.gaps.ratios(burden.standardised())[group])

    def _at_ends(self, measure: Callable[[Burden], np.ndarray]) -> list[float]:
        """The median change at each end of the unreached share's range, unless that is a point."""
        return [estimate(measure(after) - measure(before))["q50"] for before, after in self._ends]

    @cached_property
    def _ends(self) -> list[tuple[Burden, Burden]]:
        return _runs_at_ends(self.gaps.result)

    @property
    def _before(self) -> np.ndarray:
        return self.gaps.baseline.result.totals[self.gaps.outcome]


def turns(changes: list[float]) -> bool:
    """Whether some of these changes go up and others down."""
    return min(changes, default=0) < 0 < max(changes, default=0)


@remembered
def _runs_at_ends(result: Result) -> list[tuple[Burden, Burden]]:
    scenario, what_if = result.scenario, result.scenario.what_if
    if not (what_if and result.baseline) or what_if.unreached.least == what_if.unreached.most:
        return []
    ends = [
        what_if.model_copy(update={"unreached": Unreached(least=share, most=share)})
        for share in (what_if.unreached.least, what_if.unreached.most)
    ]
    before = _drafted(result.baseline)
    run = partial(burden_of, ensemble=result.ensemble.first(END_MEMBERS))
    afters = mapped(run, [scenario.model_copy(update={"what_if": end}) for end in ends])
    return [(before, after) for after in afters]


@remembered
def _drafted(baseline: Result) -> Burden:
    return burden_of(baseline.scenario, baseline.ensemble.first(END_MEMBERS))
