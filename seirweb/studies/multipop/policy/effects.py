"""What a what-if changed. Each member is set against itself, so what is unchanged cancels."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from seirweb.memory import remembered
from seirweb.studies.multipop.gaps.gaps import Gaps, gap, gap_ratio
from seirweb.studies.multipop.policy.drafts import burden_of
from seirweb.studies.multipop.policy.intent import intent
from seirweb.studies.multipop.policy.readings import rests_on_division
from seirweb.studies.multipop.run.burden import Burden, ratio
from seirweb.studies.multipop.run.forward import outside_of
from seirweb.studies.multipop.run.result import Result
from seirweb.studies.statistics import estimate, with_all

END_MEMBERS = 48  # Only the direction of their median is read.
_NEAREST, _AGREEING = 24, 0.9  # members at each end, and the share of them that settles it
Ends = tuple[float, float]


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
        return not self.averted_turns(-1)

    def holds_for(self, group: int) -> bool:
        """The same for one group."""
        return self.is_firm and not self.averted_turns(group)

    def averted_turns(self, group: int) -> Ends | None:
        return self._turns(self.averted[group], lambda burden: -with_all(burden.total())[group])

    def gap_turns(self, group: int) -> Ends | None:
        return self._turns(
            self.gap_change[group],
            lambda burden: self.gaps.differences(burden.standardised())[group],
        )

    def ratio_turns(self, group: int) -> Ends | None:
        return self._turns(
            self.ratio_change[group], lambda burden: self.gaps.ratios(burden.standardised())[group]
        )

    def _turns(self, change: np.ndarray, measure: Callable[[Burden], np.ndarray]) -> Ends | None:
        """The median change at the two ends of the unreached share's range, if their signs differ.

        The ends need a run of their own only if the members drawn nearest to them leave a doubt.
        """
        what_if = self.gaps.result.scenario.what_if
        if what_if is None or what_if.unreached.least == what_if.unreached.most:
            return None
        in_order = change[np.argsort(what_if.unreached.draws(len(change)))]
        nearest = np.array([in_order[:_NEAREST], in_order[-_NEAREST:]])
        if any((way * nearest >= 0).mean(axis=1).min() >= _AGREEING for way in (1, -1)):
            return None
        before, *afters = _runs_at_ends(self.gaps.result)
        low, high = (estimate(measure(after) - measure(before))["q50"] for after in afters)
        return (low, high) if low * high < 0 else None

    @property
    def _before(self) -> np.ndarray:
        return self.gaps.baseline.result.totals[self.gaps.outcome]


@remembered
def _runs_at_ends(result: Result) -> list[Burden]:
    """The baseline's burden, and then the what-if's at each end of its range."""
    scenario, count = result.scenario, min(END_MEMBERS, result.ensemble.size)
    # Both ends go through one run, as the same members twice over.
    twice = result.ensemble.chosen(np.tile(np.arange(count), 2))
    outside = outside_of(scenario, twice)
    assert outside
    assert result.baseline
    shares = np.repeat([scenario.unreached.least, scenario.unreached.most], count)
    both = burden_of(scenario, twice, replace(outside, share=shares), threads=None)
    halves = np.split(np.array([both.infections, both.outcomes]), 2, axis=-1)
    return [_drafted(result.baseline), *(Burden(both.people, *half) for half in halves)]


@remembered
def _drafted(baseline: Result) -> Burden:
    return burden_of(baseline.scenario, baseline.ensemble.first(END_MEMBERS), outside=None)
