"""What a what-if changed. Each member is set against itself, so what is unchanged cancels."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from seirweb.studies.disparity.burden import ratio
from seirweb.studies.disparity.gaps import Gaps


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

    @property
    def only_delays(self) -> bool:
        """Whether less spread merely puts a wave off, so that it undoes direct protection.

        The later wave's size then rests on transmission in months that were fitted to another
        epidemic, and not even the sign of the whole effect can be claimed.
        """
        if self.direct is None:
            return False
        return bool(np.nanmedian(self.direct.averted[-1]) * np.nanmedian(self.averted[-1]) < 0)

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

    @property
    def _before(self) -> np.ndarray:
        return self.gaps.baseline.result.totals[self.gaps.outcome]
