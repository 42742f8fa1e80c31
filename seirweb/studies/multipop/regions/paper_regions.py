"""The ten regions of Fleurantin et al.: Table 2's dates, Table 3's groups, and who is a DAP."""

from dataclasses import dataclass
from datetime import date


@dataclass(frozen=True)
class PaperRegion:
    lockdown: date
    reopening: date
    daps: tuple[str, ...]  # the bold entries of the preprint's Table 3
    shares: dict[str, float]  # of the state's residents; they need not add to 1


def _region(lockdown: int, reopening: int, daps: str, **shares: float) -> PaperRegion:
    """Every lockdown began in March 2020 and ended in May."""
    return PaperRegion(
        date(2020, 3, lockdown), date(2020, 5, reopening), tuple(daps.split()), shares
    )


# Table 2's start dates are rt.live's first days, which data/states.csv has for every state.
# Table 3 prints California's AIAN and NHPI shares ten times too large; they are corrected here.
REGIONS = {
    "AK": _region(19, 27, "AIAN NHPI", White=0.65, Black=0.03, Asian=0.06, AIAN=0.15, NHPI=0.01,
                  Other=0.08),
    "CA": _region(19, 27, "Latinx", White=0.37, Black=0.06, Latinx=0.39, Asian=0.14, AIAN=0.0076,
                  NHPI=0.0039),
    "CT": _region(19, 27, "Latinx Multiracial", White=0.67, Black=0.1, Latinx=0.16, Asian=0.04,
                  Multiracial=0.02, Other=0.01),
    "DC": _region(17, 29, "Black Latinx", White=0.4196, Black=0.4453, Latinx=0.113, Asian=0.0435,
                  Other=0.01),
    "DE": _region(17, 31, "Latinx", White=0.62, Black=0.22, Latinx=0.09, Asian=0.045,
                  Multiracial=0.02),
    "HI": _region(17, 15, "Asian NHPI", White=0.25, Black=0.02, Asian=0.38, NHPI=0.1, Other=0.24),
    "MD": _region(17, 15, "Latinx", White=0.51, Black=0.29, Latinx=0.1, Asian=0.06),
    "MI": _region(17, 19, "Black", White=0.78, Black=0.14, Asian=0.035, AIAN=0.005, Other=0.03),
    "UT": _region(17, 5, "", White=0.78, Black=0.021, Latinx=0.142, Asian=0.038, AIAN=0.023,
                  NHPI=0.016, Other=0.01),
    "WA": _region(17, 28, "Latinx AIAN NHPI", White=0.69, Black=0.04, Latinx=0.13, Asian=0.08,
                  AIAN=0.01, NHPI=0.008, Multiracial=0.05, Other=0.005),
}  # fmt: skip
